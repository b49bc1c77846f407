//! A feedback delay whose repeats grow darker. `read_head.rs` changes its delay time without bending the pitch.
//!
//! It is a feedback comb filter (Smith, Physical Audio Signal Processing, "Feedback Comb Filters") with a one-pole
//! low-pass in its loop.

mod read_head;

use super::Effect;
use crate::dc::StereoDcBlocker;
use crate::delay::DelayLine;
use crate::math::{gain_to_db, one_pole};
use crate::ramp::RampArray;
use crate::simd::Level;
use read_head::{FADE_SECONDS, ReadHead, SEARCH_SECONDS};

const LONGEST_SECONDS: f32 = 5.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EchoSettings {
    /// A time over five seconds is halved until it fits, which keeps it on the beat.
    pub seconds: f32,
    /// 0 to 0.95.
    pub feedback: f32,
    pub tone_hz: f32,
    /// The ping-pong amount, from 0, where repeats stay in place, to 1, where they alternate between left and right.
    pub bounce: f32,
    pub mix: f32,
}

impl EchoSettings {
    /// The time until the repeats are `db` under the input.
    pub fn tail_seconds(&self, db: f32) -> f32 {
        let fall_db = db + gain_to_db(super::mix_gains(self.mix).1);
        let repeats = if fall_db > 0.0 { 1.0 + fall_db / -gain_to_db(self.feedback) } else { 0.0 };
        self.fitted_seconds() * repeats.floor()
    }

    fn fitted_seconds(&self) -> f32 {
        self.seconds / (self.seconds / LONGEST_SECONDS).log2().ceil().max(0.0).exp2()
    }
}

pub struct Echo {
    rate: f32,
    /// Feedback, tone, bounce, dry and wet.
    controls: RampArray<5>,
    lines: [DelayLine; 2],
    tone: [f32; 2],
    head: ReadHead,
    /// A short, low note contains DC, which every repeat would bring back.
    dc: StereoDcBlocker,
}

impl Effect for Echo {
    type Settings = EchoSettings;

    fn new(rate: f32, _: Level) -> Self {
        let longest = ((LONGEST_SECONDS + SEARCH_SECONDS + FADE_SECONDS) * rate) as usize;
        let lines = [(); 2].map(|()| DelayLine::new(longest));
        Self {
            rate,
            controls: RampArray::default(),
            lines,
            tone: [0.0; 2],
            head: ReadHead::new(rate),
            dc: StereoDcBlocker::new(rate),
        }
    }

    fn set(&mut self, settings: &EchoSettings, restart: bool) {
        self.head.set_delay(((settings.fitted_seconds() * self.rate).round() as usize).max(1), restart);
        if restart {
            self.lines.iter_mut().for_each(DelayLine::clear);
            self.tone = [0.0; 2];
            self.dc.clear();
        }
        let tone = one_pole(1.0 / (std::f32::consts::TAU * settings.tone_hz), self.rate);
        let (dry, wet) = super::mix_gains(settings.mix);
        self.controls.ramp_to([settings.feedback, tone, settings.bounce, dry, wet], restart);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        for (left, right) in left.iter_mut().zip(right) {
            let [feedback, tone, bounce, dry, wet] = self.controls.advance();
            let repeats = self.head.read(&self.lines, left.abs().max(right.abs()));
            for (repeat, state) in repeats.into_iter().zip(&mut self.tone) {
                *state += (repeat - *state) * tone;
            }
            let [from_left, from_right] = self.tone;
            let swap = (from_right - from_left) * bounce;
            let [to_left, to_right] = self.dc.remove([*left, *right]);
            self.lines[0]
                .push(to_left + (0.7 * to_right - 0.3 * to_left) * bounce + (from_left + swap) * feedback);
            self.lines[1].push(to_right * (1.0 - bounce) + (from_right - swap) * feedback);
            (*left, *right) = (*left * dry + from_left * wet, *right * dry + from_right * wet);
        }
    }

    fn memory_seconds(&self) -> f32 {
        self.head.longest() as f32 / self.rate + FADE_SECONDS
    }
}
