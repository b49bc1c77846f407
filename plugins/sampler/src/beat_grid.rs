//! Where the beats of a loop or a song lie.

use shared_dsp::inspect::Kind;

use crate::document::Verdict;

pub const BAR_BEATS: f64 = 4.0;

/// Places are fractions of the recording's length.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct BeatGrid {
    /// The place of the first downbeat.
    pub first: f64,
    /// How many beats the whole recording lasts.
    pub beats: f64,
}

impl BeatGrid {
    /// The grid of a recording with this many frames, if it is a loop.
    pub fn of(verdict: &Verdict, frames: usize) -> Option<Self> {
        let beats =
            verdict.beats.filter(|&beats| verdict.kind == Kind::Loop && (0.1..1e4).contains(&beats))?;
        Some(Self { first: verdict.downbeat.min(frames) as f64 / frames.max(1) as f64, beats: beats.into() })
    }

    /// Counted from the first downbeat.
    pub fn beat_at(self, place: f64) -> f64 {
        (place - self.first) * self.beats
    }

    pub fn place_of(self, beat: f64) -> f64 {
        self.first + beat / self.beats
    }

    /// The beats between two places that are multiples of `step`.
    pub fn every(self, step: f64, [from, to]: [f64; 2]) -> impl Iterator<Item = f64> {
        let first = (self.beat_at(from) / step - 1e-6).ceil();
        (0..)
            .map(move |index| (first + f64::from(index)) * step)
            .take_while(move |&beat| self.place_of(beat) < to)
    }
}
