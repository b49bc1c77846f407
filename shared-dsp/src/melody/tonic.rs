//! Finds the semitone that a singer intends, despite the scoop and vibrato at the start of a note.
//!
//! The estimate is the interquartile mean of the newest readings, rounded with hysteresis.
//!
//! The mean is that of Wikipedia, "Interquartile mean", but drops only whole readings. Its use on a sung note, with
//! this window and hysteresis, is our own.

pub(super) const READING_SECONDS: f32 = 0.005;
/// The choice is final after this many readings.
const READINGS: usize = 60;
/// The choice uses this many of the newest readings, which is about one vibrato cycle.
pub(super) const WINDOW: usize = 38;

/// Until the choice is final, the mean must move this far to change it, so that it does not flip back and forth.
const WAVERING_SEMITONES: f32 = 0.7;

/// The same hysteresis for the fractional pitch, which selects the note in a microtonal scale.
const WAVERING_FRACTION: f32 = 0.2;
/// Just under half a semitone.
const LARGEST_FRACTION: f32 = 0.499;

#[derive(Clone)]
pub(super) struct TonicDetector {
    readings: [f32; READINGS],
    count: usize,
    seconds: f32,
    pub key: i32,
    /// The sung pitch, limited so that it rounds to `key`.
    pub pitch: f32,
}

fn near(pitch: f32, key: i32) -> f32 {
    key as f32 + (pitch - key as f32).clamp(-LARGEST_FRACTION, LARGEST_FRACTION)
}

/// The mean of the middle half of up to [`WINDOW`] readings. An occasional octave error does not affect it.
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

    /// Takes a new estimate of the pitch. Returns true if it is more than `hysteresis` from the present semitone.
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
