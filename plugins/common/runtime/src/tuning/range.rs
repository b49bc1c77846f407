//! Limits the pitches from a Scala file or an MTS-ESP master to those that an engine can play.

use std::ops::RangeInclusive;

use shared_dsp::tuning::Tuning;

/// From 4 Hz to 22 kHz. A scale of wide steps runs far beyond either end.
const PITCHES: RangeInclusive<f32> = -12.0..=137.0;

/// Builds a tuning in which a key is silent if it has no pitch, or one that is out of range.
pub(super) fn playable(pitch: impl Fn(u8) -> Option<f32>) -> Tuning {
    let mut silent = 0;
    let tuning = Tuning::from_fn(|key| {
        let pitch = pitch(key).filter(|pitch| PITCHES.contains(pitch));
        silent |= u128::from(pitch.is_none()) << key;
        pitch.unwrap_or(key.into())
    });
    tuning.with_silent_keys(silent)
}
