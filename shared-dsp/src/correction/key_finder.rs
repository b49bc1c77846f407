//! Key detection: suggests the musical key of the singing so far.
//!
//! Each major and minor key is scored by how long the singer has held its notes. Membership of the scale counts most,
//! because correction depends on the scale. The tonic triad adds a small weight, which distinguishes a major key from
//! its relative minor. The weights are our own.

use crate::melody::Mode;

/// Older notes are forgotten with this time constant, which counts only time spent on held notes.
const MEMORY_SECONDS: f32 = 40.0;
/// A suggestion needs this many seconds of held notes, on at least this many pitch classes.
const MIN_SECONDS: f32 = 1.5;
const MIN_NOTES: usize = 3;
/// A pitch class counts towards that minimum if it has this fraction of the total time.
const USED_FRACTION: f32 = 0.05;
/// A pitch counts as held while it is within this distance of its own running mean, which has this time constant.
const HELD_SEMITONES: f32 = 0.6;
const MEAN_SECONDS: f32 = 0.05;
/// The extra weights of the tonic, third and fifth. Every note of the scale also has a weight of 1.
const TRIAD_WEIGHTS: [f32; 3] = [0.3, 0.15, 0.2];

#[derive(Clone, Default)]
pub struct KeyFinder {
    /// The time spent on each pitch class, from C.
    seconds: [f32; 12],
    mean: f32,
}

impl KeyFinder {
    /// Takes the pitch that was sung for the last `seconds`.
    pub fn push_pitch(&mut self, pitch: f32, seconds: f32) {
        self.mean += (pitch - self.mean) * (seconds / MEAN_SECONDS).min(1.0);
        if (pitch - self.mean).abs() < HELD_SEMITONES {
            self.seconds.iter_mut().for_each(|time| *time *= 1.0 - seconds / MEMORY_SECONDS);
            self.seconds[(self.mean.round() as i32).rem_euclid(12) as usize] += seconds;
        }
    }

    /// The tonic in semitones above C, and major or minor.
    pub fn suggestion(&self) -> Option<(i32, Mode)> {
        let total: f32 = self.seconds.iter().sum();
        let used = self.seconds.iter().filter(|&&time| time > USED_FRACTION * total).count();
        if total < MIN_SECONDS || used < MIN_NOTES {
            return None;
        }
        let score = |&(tonic, mode): &(i32, Mode)| {
            let time = |semitones: i32| self.seconds[((tonic + semitones) % 12) as usize];
            let triad = [0, 2, 4]
                .into_iter()
                .zip(TRIAD_WEIGHTS)
                .map(|(place, weight)| weight * time(mode.notes()[place]));
            mode.notes().iter().map(|&semitones| time(semitones)).chain(triad).sum::<f32>()
        };
        let keys =
            [Mode::Minor, Mode::Major].into_iter().flat_map(|mode| (0..12).map(move |tonic| (tonic, mode)));
        keys.max_by(|a, b| score(a).total_cmp(&score(b)))
    }
}
