//! The analyser's settings, and its classification of the input.

use std::ops::RangeInclusive;

use super::{HIGHEST_HZ, LOWEST_HZ};

#[derive(Clone, Debug, PartialEq)]
pub struct AnalysisSettings {
    /// Within 55 to 1200.
    pub range_hz: RangeInclusive<f32>,
    /// The RMS below which nothing counts as a voice.
    pub gate: f32,
    /// The high-pass's corner as a fraction of the sung pitch.
    pub low_cut: f32,
    /// The levelling amount, from 0 to 1: how far each grain is brought to a common level.
    pub evening: f32,
    /// The gain of consonants and breath.
    pub consonants: f32,
    /// Plays the last good grains, whatever the input does.
    pub freeze: bool,
}

impl Default for AnalysisSettings {
    fn default() -> Self {
        Self {
            range_hz: LOWEST_HZ..=HIGHEST_HZ,
            gate: 1e-3,
            low_cut: 0.4,
            evening: 0.0,
            consonants: 1.0,
            freeze: false,
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum InputClass {
    #[default]
    Nothing,
    /// Sound that stays under the gate.
    TooQuiet,
    /// `Hum` and `Noise` are both the noise floor alone: mains hum, or any other steady sound.
    Hum,
    Noise,
    /// Unvoiced sound above the noise floor.
    Breath,
    Voice,
}
