//! The tuned lead. It is one of three sounds, which fade into each other:
//!
//! - the dry input, while nothing would change it;
//! - the input shifted in stereo, while Keep Input is on;
//! - a mono voice like those of the harmony, otherwise and while the sound is frozen.

use shared_dsp::math::db_to_gain;
use shared_dsp::psola::{HarmonyVoice, LeadTarget, LeadVoice, PsolaAnalyser, SynthesisSettings};
use shared_dsp::ramp::Ramp;
use shared_dsp::simd::Level;

use super::settings::{Lags, Settings};
use crate::take::NoteEdit;

/// The crossfade time between the dry input and its corrected copy.
const FADE_SECONDS: f32 = 0.015;

/// The lead's pitch, as it was sung and as it is to sound.
#[derive(Clone, Copy)]
pub struct LeadPitch {
    pub sung: f32,
    pub wanted: f32,
    /// See [`LeadTarget::flatten`].
    pub flatten: f32,
}

pub struct Lead {
    pub shifted: LeadVoice,
    mono: HarmonyVoice,
    /// The gain of the dry input.
    untouched: Ramp,
    is_left_alone: bool,
    keeps_input: bool,
    /// Whether the next tick is the first since the engine was silent.
    is_starting: bool,
    synthesis: SynthesisSettings,
    gain: f32,
    /// The formant and the gain that the mono voice has now.
    mono_has: (f32, f32),
    key: Option<f32>,
    rate: f32,
}

impl Lead {
    pub fn new(rate: f32, simd: Level, seed: u32) -> Self {
        let (untouched, is_left_alone, keeps_input, synthesis, gain, mono_has, key) = Default::default();
        let (shifted, mono) = (LeadVoice::new(rate, simd), HarmonyVoice::new(rate, simd, seed));
        Self {
            shifted,
            mono,
            untouched,
            is_left_alone,
            keeps_input,
            is_starting: true,
            synthesis,
            gain,
            mono_has,
            key,
            rate,
        }
    }

    pub fn clear(&mut self) {
        self.shifted.clear();
        self.mono.clear();
        (self.is_starting, self.key) = (true, None);
    }

    /// `synthesis` is that of the harmony. `is_left_alone` is whether the lead would be identical to the input.
    pub fn configure(
        &mut self,
        settings: &Settings,
        synthesis: SynthesisSettings,
        [is_on, is_left_alone]: [bool; 2],
        jump: bool,
    ) {
        (self.synthesis, self.gain) = (SynthesisSettings { humanise: 0.0, ..synthesis }, settings.tune.gain);
        (self.is_left_alone, self.keeps_input) = (is_left_alone, settings.tune.keeps_input);
        self.is_starting |= jump;
        self.mono.set(&self.synthesis, 0.0, self.gain, 0.0, jump);
        self.mono_has = (self.synthesis.formant_semitones, self.gain);
        self.shifted.set(Lags::of(settings, self.rate).lead, synthesis.tone);
        let gain = if is_on && is_left_alone { self.gain } else { 0.0 };
        self.untouched.ramp_to(gain, if jump { 0 } else { (FADE_SECONDS * self.rate) as usize });
    }

    pub fn is_silent(&self) -> bool {
        self.mono.is_silent() && self.shifted.is_silent()
    }

    /// Whether it is only the dry input, at unity gain or less.
    pub fn is_untouched(&self) -> bool {
        (f32::MIN_POSITIVE..=1.0).contains(&self.untouched.value()) && self.is_silent()
    }

    pub fn key(&self) -> Option<f32> {
        self.key
    }

    /// Call this after the analyser's tick. `voices` is the number of voices that sing, this one included.
    pub fn tick(
        &mut self,
        analyser: &PsolaAnalyser,
        pitch: Option<LeadPitch>,
        edit: &NoteEdit,
        voices: usize,
    ) {
        let pitch = pitch.filter(|_| !self.is_left_alone);
        let formant = (self.synthesis.formant_semitones + edit.formant_semitones).clamp(-12.0, 12.0);
        let gain = if edit.level_db == 0.0 { self.gain } else { self.gain * db_to_gain(edit.level_db) };
        let is_shifted = self.keeps_input && !analyser.is_holding();
        let target = pitch.filter(|_| is_shifted).map(|pitch| {
            let mut target = LeadTarget::unchanged(pitch.sung);
            (target.semitones, target.flatten) = (pitch.wanted - pitch.sung, pitch.flatten);
            (target.formant_semitones, target.gain) = (formant, gain);
            target
        });
        self.shifted.tick(analyser, target, std::mem::take(&mut self.is_starting));
        self.key = pitch.map(|pitch| pitch.wanted);
        if !is_shifted && self.mono_has != (formant, gain) {
            let step = |now: f32, wanted: f32| {
                if (wanted - now).abs() < 1e-3 { wanted } else { now + 0.1 * (wanted - now) }
            };
            self.mono_has = (formant, step(self.mono_has.1, gain));
            self.mono.set(
                &SynthesisSettings { formant_semitones: formant, ..self.synthesis },
                0.0,
                self.mono_has.1,
                0.0,
                false,
            );
        }
        self.mono.tick(analyser, self.key.filter(|_| !is_shifted), voices);
    }

    pub fn render(
        &mut self,
        analyser: &PsolaAnalyser,
        offset: usize,
        dry: [&[f32]; 2],
        [left, right]: [&mut [f32]; 2],
    ) {
        self.mono.render(analyser, offset, [left, right]);
        self.shifted.render(offset, [left, right]);
        if !self.untouched.rests_at(0.0) {
            for index in 0..left.len() {
                let gain = self.untouched.advance();
                (left[index], right[index]) =
                    (left[index] + gain * dry[0][index], right[index] + gain * dry[1][index]);
            }
        }
    }
}
