//! One long-lived harmony voice, with its own formant shift, delay and pan.

use super::analysis::PsolaAnalyser;
use super::synthesis::PsolaSynth;
use super::synthesis_settings::{SynthesisSettings, VoiceTarget};
use crate::delay::DelayLine;
use crate::math::pan_gains;
use crate::ramp::{Ramp, RampArray};
use crate::simd::{LANES, Level};
use crate::time::CONTROL_PERIOD;

/// The voice fades in and out over this time.
const FADE_SECONDS: f32 = 0.015;
/// The shortest delay that a delay line can interpolate.
const SHORTEST_DELAY: f32 = 2.0;

pub struct HarmonyVoice {
    synth: PsolaSynth,
    envelope: Ramp,
    line: DelayLine,
    /// The delay in samples, and the left and right gains.
    place: RampArray<3>,
    /// The number of samples until the delay line is empty.
    ringing: usize,
    rate: f32,
}

impl HarmonyVoice {
    pub const LONGEST_DELAY_SECONDS: f32 = 0.1;

    /// Voices with different seeds get different random drift.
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

    /// With `jump`, the delay, gain and pan change at once. Otherwise they ramp over one control period.
    pub fn set(&mut self, singing: &SynthesisSettings, delay_seconds: f32, gain: f32, pan: f32, jump: bool) {
        self.synth.set(singing);
        let delay = delay_seconds.min(Self::LONGEST_DELAY_SECONDS) * self.rate + SHORTEST_DELAY;
        let [left, right] = pan_gains(pan);
        self.place.ramp_to([delay, gain * left, gain * right], jump || self.ringing == 0);
    }

    /// The key that the voice is playing now.
    pub fn key(&self) -> Option<f32> {
        self.synth.key(0)
    }

    pub fn is_silent(&self) -> bool {
        self.ringing == 0
    }

    /// Call this after the analyser's tick, with the key to play, if any. `voices` is as for [`PsolaSynth::tick`].
    pub fn tick(&mut self, analyser: &PsolaAnalyser, key: Option<f32>, voices: usize) {
        let voice_target = key.map(|key| VoiceTarget { key, gain: 1.0, pan: 0.0 });
        self.envelope.ramp_to(f32::from(key.is_some()), (FADE_SECONDS * self.rate) as usize);
        match voice_target {
            Some(voice_target) => self.synth.set_voice_target(0, voice_target, false),
            None if self.envelope.rests_at(0.0) && self.key().is_some() => self.synth.stop(0),
            None => {}
        }
        self.synth.tick(analyser, voices);
        if let Some(voice_target) = voice_target.filter(|_| self.key().is_none()) {
            self.synth.start(analyser, 0, 0, voice_target, voice_target.key);
        }
        self.ringing = match self.key() {
            Some(_) => (Self::LONGEST_DELAY_SECONDS * self.rate) as usize + 2 * CONTROL_PERIOD,
            None => self.ringing.saturating_sub(CONTROL_PERIOD),
        };
    }

    /// Adds the voice to left and right, starting `offset` samples after the control tick.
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
