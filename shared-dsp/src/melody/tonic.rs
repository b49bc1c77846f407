//! Finds the semitone that a singer means, through the scoop and the vibrato at the start of a note.
//!
//! It is the interquartile mean of the newest readings, rounded with hysteresis.
//!
//! The mean is that of Wikipedia, "Interquartile mean", but drops whole readings only. Its use on a sung
//! note, with this window and hysteresis, is our own.

pub(super) const READING_SECONDS: f32 = 0.005;
/// The choice is final after this many readings.
const READINGS: usize = 60;
/// It rests on the newest of them: about one cycle of vibrato.
pub(super) const WINDOW: usize = 38;

/// Until the choice is final the mean must stray this far to change it, so that it does not flip to and fro.
const WAVERING_SEMITONES: f32 = 0.7;

/// The same for the fraction of that semitone, which picks the note of a finer scale.
const WAVERING_FRACTION: f32 = 0.2;
/// Just under half a semitone.
const LARGEST_FRACTION: f32 = 0.499;

#[derive(Clone)]
pub(super) struct TonicDetector {
    readings: [f32; READINGS],
    count: usize,
    seconds: f32,
    pub key: i32,
    /// What was sung, so near to `key` that it rounds to it.
    pub pitch: f32,
}

fn near(pitch: f32, key: i32) -> f32 {
    key as f32 + (pitch - key as f32).clamp(-LARGEST_FRACTION, LARGEST_FRACTION)
}

/// The mean of the middle half of up to [`WINDOW`] readings, which a stray octave cannot move.
pub(super) fn interquartile_mean(readings: &[f32]) -> f32 {
    let sorted = &mut [0.0; WINDOW][..readings.len()];
    sorted.copy_from_slice(readings);
    sorted.sort_unstable_by(f32::total_cmp);
    let middle = &sorted[sorted.len() / 4..sorted.len() - sorted.len() / 4];
    middle.iter().sum::<f32>() / middle.len() as f32
}

impl TonicDetector {
    pub fn new(pitch: f32) -> Self {
        let key = pitch.round() as i32;
        Self { readings: [0.0; READINGS], count: 0, seconds: 0.0, key, pitch: near(pitch, key) }
    }

    pub fn push_pitch(&mut self, key: f32, seconds: f32) {
        self.seconds += seconds;
        if self.count == READINGS || self.seconds < self.count as f32 * READING_SECONDS {
            return;
        }
        self.readings[self.count] = key;
        self.count += 1;
        let mean = interquartile_mean(
            &self.readings[self.count - (2 * self.count / 3).clamp(1, WINDOW)..self.count],
        );
        let is_final = self.count == READINGS;
        self.follow(mean, if is_final { 0.5 } else { WAVERING_SEMITONES }, is_final);
    }

    /// Takes the pitch that the singer seems to mean. Tells whether that is over `hysteresis` from the semitone so far.
    pub fn follow(&mut self, mean: f32, hysteresis: f32, is_final: bool) -> bool {
        let has_moved = (mean - self.key as f32).abs() > hysteresis;
        if has_moved {
            self.key = mean.round() as i32;
        }
        if has_moved || is_final || (mean - self.pitch).abs() > WAVERING_FRACTION {
            self.pitch = near(mean, self.key);
        }
        has_moved
    }
}
