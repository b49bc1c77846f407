//! Handles a quiet lead-in between a note's start and its first attack, when it is too short for the vocoder to
//! stretch.
//!
//! The end of the lead-in plays as recorded. If there is too little time, its start is skipped. If there is too much,
//! it is preceded by silence.

use super::Sample;
use super::frame_scheduler::next_attack;
use super::path::{Cursor, PlaybackPath};

/// The vocoder needs this many windows before an attack to place it: half a window plus two and a half hops.
const NEEDED_WINDOWS: f64 = 1.125;
/// This much is always played, so that a note's fade-in does not soften the attack.
const KEPT_SECONDS: f64 = 0.002;
/// A lead-in has at most this fraction of its attack's power. Anything louder is part of the sound.
const QUIET_FRACTION: f32 = 0.1;
/// An attack's power is that of its first 20 ms, which hold a period down to 50 Hz.
const ATTACK_SECONDS: f64 = 0.02;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct LeadIn {
    /// Where the sound begins to play.
    pub cursor: Cursor,
    /// How far the stretched playhead is ahead of `cursor`.
    pub lag: f64,
    /// The distance from `cursor` to the perceived onset.
    distance: f64,
}

impl LeadIn {
    /// The lead-in of a note that starts at `cursor`, if it has one.
    pub fn find(sample: &Sample, path: &PlaybackPath, cursor: Cursor, speed: f64) -> Option<Self> {
        if !sample.stretches_lead_in || speed == 1.0 || speed == 0.0 || cursor.direction < 0.0 {
            return None;
        }
        let (length, attack) = next_attack(sample, path, cursor).filter(|(_, attack)| !attack.looped)?;
        let (size, rate) = (sample.spectrogram.size as f64, f64::from(sample.audio().rate()));
        let (perceptual_delay, least) = (sample.perceptual_delay(attack.at), (KEPT_SECONDS * rate).ceil());
        let room = length.min((length + perceptual_delay) / speed - perceptual_delay);
        if length <= least || room > NEEDED_WINDOWS * size {
            return None;
        }
        let power = |from: f64, count: f64| sample.power(from as usize, count as usize);
        // With under a window to go, the player stays with the recording until the attack has passed.
        let kept = room.min(size - 1.0).max(least).floor();
        (power(cursor.at, length) <= QUIET_FRACTION * power(attack.at, ATTACK_SECONDS * rate)).then_some(
            Self {
                cursor: Cursor { at: attack.at - kept, ..cursor },
                lag: kept - length,
                distance: kept + perceptual_delay,
            },
        )
    }

    /// Pauses for up to `most` samples, and returns their number. That is 0 when the sound is due to start, or the
    /// speed is 0.
    pub fn pause(&mut self, speed: f64, most: usize) -> usize {
        let spare = if speed > 0.0 { (self.distance - self.lag) / speed - self.distance } else { 0.0 };
        let count = (spare as usize).min(most);
        self.lag += count as f64 * speed;
        count
    }
}
