//! Measures how a song's or a loop's accents fall on a grid of beats.

use super::onsets::Onset;

/// An onset counts less the further it is from a line of the grid, and not at all from this far.
pub(super) const NEAR_SECONDS: f64 = 0.04;
/// The bands in which a snare or a clap is louder than a kick or a hi-hat: 300 Hz to 4.8 kHz.
const SNARE_BANDS: std::ops::Range<usize> = 2..6;

/// Evenly spaced lines, in seconds.
#[derive(Clone, Copy, Debug)]
pub(super) struct Grid {
    /// The time of one line. In a grid of beats, it is a downbeat.
    pub origin: f64,
    pub period: f64,
}

impl Grid {
    /// The grid of every `count`th line.
    pub fn every(self, count: f64) -> Self {
        Self { period: count * self.period, ..self }
    }

    /// The same lines, with the origin this many periods later.
    pub fn shifted(self, periods: f64) -> Self {
        Self { origin: self.origin + periods * self.period, ..self }
    }

    /// The time of the line nearest to an onset.
    pub fn line_at(self, onset: &Onset) -> f64 {
        self.shifted(((f64::from(onset.seconds) - self.origin) / self.period).round()).origin
    }

    /// From 1 for an onset on a line, to 0.
    pub fn nearness(self, onset: &Onset) -> f64 {
        (1.0 - (f64::from(onset.seconds) - self.line_at(onset)).abs() / NEAR_SECONDS).max(0.0)
    }

    /// The fraction of the onsets' weight that falls on the lines.
    pub fn share(self, onsets: &[Onset], weight: impl Fn(&Onset) -> f32) -> f64 {
        let total: f64 = onsets.iter().map(|onset| f64::from(weight(onset))).sum();
        let near: f64 = onsets.iter().map(|onset| self.nearness(onset) * f64::from(weight(onset))).sum();
        near / total.max(f64::MIN_POSITIVE)
    }

    /// From 1 if the snare falls only on the second and fourth beats, to −1 if only on the first and third. At twice
    /// the right tempo a backbeat falls on the third beat, and at half of it between the beats.
    pub fn backbeat(self, onsets: &[Onset]) -> f64 {
        let snare = |onset: &Onset| onset.bands[SNARE_BANDS].iter().sum::<f32>().powi(2);
        self.shifted(1.0).every(2.0).share(onsets, snare) - self.every(2.0).share(onsets, snare)
    }
}

/// The candidate with the highest score.
pub(super) fn highest<T>(candidates: impl IntoIterator<Item = T>, score: impl Fn(&T) -> f64) -> Option<T> {
    let scored = candidates.into_iter().map(|candidate| (score(&candidate), candidate));
    scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
}
