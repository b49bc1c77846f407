//! What a listener is asked for, and what it says that it hears.

use std::ops::RangeInclusive;

use super::{HIGHEST_HZ, LOWEST_HZ};

#[derive(Clone, Debug, PartialEq)]
pub struct AnalysisSettings {
    /// Within 55 to 1200.
    pub range_hz: RangeInclusive<f32>,
    /// The RMS under which nothing counts as a voice.
    pub gate: f32,
    /// The high-pass's corner as a share of the sung pitch.
    pub low_cut: f32,
    /// How far each grain is brought to one level, from 0 to 1.
    pub evening: f32,
    /// The gain of consonants and breath.
    pub consonants: f32,
    /// Sing from the last good grains whatever comes in.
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
    /// Only the room: the mains, or any other steady sound.
    Hum,
    Noise,
    /// Something above the room that has no pitch.
    Breath,
    Voice,
}
