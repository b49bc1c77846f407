//! One voice that lasts, with a formant, a delay and a place of its own.

use super::analysis::PsolaAnalyser;
use super::synthesis::PsolaSynth;
use super::synthesis_settings::{SynthesisSettings, VoiceTarget};
use crate::delay::DelayLine;
use crate::math::pan_gains;
use crate::ramp::{Ramp, RampArray};
use crate::simd::{LANES, Level};
use crate::time::CONTROL_PERIOD;

/// It comes and goes over this long.
const FADE_SECONDS: f32 = 0.015;
/// The least that a delay line can be read at.
const SHORTEST_DELAY: f32 = 2.0;

pub struct HarmonyVoice {
    synth: PsolaSynth,
    envelope: Ramp,
    line: DelayLine,
    /// The delay in samples, and the left and right gains.
    place: RampArray<3>,
    /// Samples until the delay has given out all that was sung.
    ringing: usize,
    rate: f32,
}

impl HarmonyVoice {
    pub const LONGEST_DELAY_SECONDS: f32 = 0.1;

    /// Soloists with different seeds stray differently.
    pub fn new(rate: f32, simd: Level, seed: u32) -> Self {
        let line = DelayLine::new((Self::LONGEST_DELAY_SECONDS * rate + SHORTEST_DELAY) as usize);
        let (envelope, place, ringing) = Default::default();
        Self { synth: PsolaSynth::new(rate, simd, seed), envelope, line, place, ringing, rate }
    }

    pub fn clear(&mut self) {
        self.synth.clear();
        self.line.clear();
        (self.envelope, self.ringing) = Default::default();
    }

    /// With `jump` the place is taken at once, and otherwise within a tick.
    pub fn set(&mut self, singing: &SynthesisSettings, delay_seconds: f32, gain: f32, pan: f32, jump: bool) {
        self.synth.set(singing);
        let delay = delay_seconds.min(Self::LONGEST_DELAY_SECONDS) * self.rate + SHORTEST_DELAY;
        let [left, right] = pan_gains(pan);
        self.place.ramp_to([delay, gain * left, gain * right], jump || self.ringing == 0);
    }

    /// The key that it is singing now.
    pub fn key(&self) -> Option<f32> {
        self.synth.key(0)
    }

    pub fn is_silent(&self) -> bool {
        self.ringing == 0
    }

    /// Call after the listener's tick with the key to sing, if any. `voices` is as for a [`PsolaSynth`].
    pub fn tick(&mut self, analyser: &PsolaAnalyser, key: Option<f32>, voices: usize) {
        let part = key.map(|key| VoiceTarget { key, gain: 1.0, pan: 0.0 });
        self.envelope.ramp_to(f32::from(key.is_some()), (FADE_SECONDS * self.rate) as usize);
        match part {
            Some(part) => self.synth.set_voice_target(0, part, false),
            None if self.envelope.rests_at(0.0) && self.key().is_some() => self.synth.stop(0),
            None => {}
        }
        self.synth.tick(analyser, voices);
        if let Some(part) = part.filter(|_| self.key().is_none()) {
            self.synth.start(analyser, 0, 0, part, part.key);
        }
        self.ringing = match self.key() {
            Some(_) => (Self::LONGEST_DELAY_SECONDS * self.rate) as usize + 2 * CONTROL_PERIOD,
            None => self.ringing.saturating_sub(CONTROL_PERIOD),
        };
    }

    /// Adds the voice to left and right, from `offset` past the grid line.
    pub fn render(&mut self, analyser: &PsolaAnalyser, offset: usize, [left, right]: [&mut [f32]; 2]) {
        if self.ringing == 0 {
            return;
        }
        let (levels, sung) =
            (&mut [[0.0; LANES]; CONTROL_PERIOD][..left.len()], &mut [0.0; CONTROL_PERIOD][..left.len()]);
        levels.iter_mut().for_each(|levels| levels[0] = self.envelope.advance());
        self.synth.render(analyser, offset, levels, [sung, &mut [0.0; CONTROL_PERIOD][..left.len()]]);
        for ((left, right), &x) in left.iter_mut().zip(right).zip(&*sung) {
            let [delay, left_gain, right_gain] = self.place.advance();
            self.line.push(x);
            let x = self.line.tap_between(delay);
            (*left, *right) = (*left + x * left_gain, *right + x * right_gain);
        }
    }
}
