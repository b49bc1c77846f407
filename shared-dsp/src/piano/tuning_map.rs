//! Maps a tuning onto the piano's strings: which strings a key should use, and the pitch of idle strings.
//!
//! If a tuning keeps every key near its usual pitch, each key uses its own strings. Otherwise a note goes to the
//! strings that were designed for about its pitch, so that it has the stiffness, decay and damper of that register.

use super::keyboard::{HIGHEST_KEY, KEYS, LOWEST_KEY};
use crate::tuning::Tuning;

/// A key keeps its own strings up to this far from their pitch, which covers every concert pitch in use.
const OWN_SEMITONES: f32 = 3.0;
/// Pitches within this distance, a tenth of a cent, count as equal.
pub(super) const SAME_SEMITONES: f32 = 1e-3;

pub(super) struct TuningMap {
    tuning: Tuning,
    /// Semitones that are added to every pitch.
    pub transpose: i32,
    /// Whether notes go to strings by their pitch.
    by_pitch: bool,
    /// Whether the tuning is equal temperament, at whatever concert pitch.
    pub is_equal: bool,
    /// The pitch of each key's strings while no note is using them.
    pub rest: [f32; KEYS],
}

impl TuningMap {
    pub fn new(tuning: &Tuning, transpose: i32) -> Self {
        let strays =
            || (0..128).filter(|&key| tuning.plays(key)).map(|key| tuning.pitch(key.into()) - f32::from(key));
        let (by_pitch, first) = (strays().any(|stray| stray.abs() > OWN_SEMITONES), strays().next());
        let is_equal =
            !by_pitch && strays().all(|stray| (stray - first.unwrap_or(0.0)).abs() < SAME_SEMITONES);
        let rest = std::array::from_fn(|index| {
            let key = i32::from(LOWEST_KEY) + index as i32 - transpose;
            let is_own = !by_pitch && u8::try_from(key).is_ok_and(|key| tuning.plays(key));
            transpose as f32 + if is_own { tuning.pitch(key) } else { tuning.nearest(key as f32) }
        });
        Self { tuning: tuning.clone(), transpose, by_pitch, is_equal, rest }
    }

    pub fn pitch(&self, key: u8, transpose: i32) -> f32 {
        self.tuning.pitch(key.into()) + transpose as f32
    }

    /// The fractional key whose strings suit `key` best. Returns `None` if the key is silent or outside the piano's
    /// range.
    pub fn home(&self, key: u8) -> Option<f32> {
        let home = if self.by_pitch {
            self.pitch(key, self.transpose)
        } else {
            f32::from(key) + self.transpose as f32
        };
        let range = f32::from(LOWEST_KEY)..=f32::from(HIGHEST_KEY);
        (self.tuning.plays(key) && range.contains(&home.round())).then_some(home)
    }
}
