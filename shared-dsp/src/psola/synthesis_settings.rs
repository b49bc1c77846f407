//! The synthesiser's settings, and the target of each voice.

use super::tone::ToneSettings;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SynthesisSettings {
    /// Within ±12.
    pub formant_semitones: f32,
    /// The time that a glide takes to cover 95 % of its distance.
    pub glide_seconds: f32,
    /// How much of the singer's vibrato to keep, from 0 to 1.
    pub vibrato: f32,
    /// From 0 to 1.
    pub humanise: f32,
    pub tone: ToneSettings,
}

/// The target of one voice. It may change on every tick.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct VoiceTarget {
    /// A fractional MIDI key.
    pub key: f32,
    pub gain: f32,
    /// From −1 to 1.
    pub pan: f32,
}
