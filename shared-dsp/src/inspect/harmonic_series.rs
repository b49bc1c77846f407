//! How well partials fit the harmonics of one pitch.
//!
//! A good pitch explains most of the partials, and has few missing harmonics. A pitch that is an octave too high fails
//! the first test, and one that is an octave too low fails the second. Each harmonic's frequency is predicted from the
//! last one found, so the series may be stretched, as a stiff string's is.

use std::ops::RangeInclusive;

use super::partials::Partial;

/// A partial may deviate from its predicted frequency by this fraction of it, but by no more than the second fraction
/// of the fundamental.
const TOLERANCE: f32 = 0.025;
const WIDEST_TOLERANCE: f32 = 0.15;
/// Higher harmonics lie so close that any partial fits one.
const MAX_HARMONICS: f32 = 24.0;
/// Partials above the last harmonic count against a pitch with only this weight, because a bright bass note has many.
const BEYOND_WEIGHT: f32 = 0.5;
/// Candidate pitches come from this many of the strongest partials, each taken as every harmonic up to this number.
const CANDIDATE_PARTIALS: usize = 6;
const CANDIDATE_HARMONICS: u8 = 8;
/// A partial that follows n missing harmonics is weighted by this value to the power √n.
const GAP_WEIGHT: f32 = 0.6;
/// A harmonic with less than this fraction of the next one's weight counts as partly missing.
const FILLING_FRACTION: f32 = 0.3;
/// The pitch is measured from harmonics up to this one, preferring lower ones, which stiffness detunes least.
const TRUE_HARMONICS: f32 = 4.0;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct HarmonicSeries {
    pub hz: f32,
    /// From 0 to 1: the fraction of the partials' weight that the series explains, reduced for missing harmonics.
    pub fit: f32,
    /// The fraction of the sound's power that the series' partials hold.
    pub share: f32,
    /// The sum of those partials' weights. It is 1 for a sine, and more for a richer tone.
    pub richness: f32,
}

pub(super) fn near(partials: &[Partial], hz: f32) -> HarmonicSeries {
    let (mut series, mut spacing, mut last) = (HarmonicSeries { hz, ..HarmonicSeries::default() }, hz, 0.0);
    let (mut measured_by, mut last_weight) = (0.0, f32::INFINITY);
    for number in (1..=MAX_HARMONICS as u8).map(f32::from) {
        let (place, reach) = (number * spacing, (TOLERANCE * number).min(WIDEST_TOLERANCE) * hz);
        let found = partials.iter().filter(|partial| (partial.hz - place).abs() < reach);
        let Some(partial) = found.max_by(|a, b| a.weight.total_cmp(&b.weight)) else { continue };
        let gap = number - last - (last_weight / (FILLING_FRACTION * partial.weight)).min(1.0);
        series.fit += partial.weight * GAP_WEIGHT.powf(gap.sqrt());
        series.share += partial.share;
        series.richness += partial.weight;
        (spacing, last, last_weight) = (partial.hz / number, number, partial.weight);
        let trust = partial.weight / (number * number);
        if number <= TRUE_HARMONICS && trust > measured_by {
            (series.hz, measured_by) = (spacing, trust);
        }
    }
    let counted = |partial: &Partial| {
        partial.weight * if partial.hz > MAX_HARMONICS * hz { BEYOND_WEIGHT } else { 1.0 }
    };
    series.fit /= partials.iter().map(counted).sum::<f32>().max(f32::MIN_POSITIVE);
    series
}

pub(super) fn best(partials: &[Partial], range_hz: RangeInclusive<f32>) -> Option<HarmonicSeries> {
    let mut strongest = partials.to_vec();
    strongest.sort_by(|a, b| b.weight.total_cmp(&a.weight));
    let pitches = strongest
        .iter()
        .take(CANDIDATE_PARTIALS)
        .flat_map(|partial| (1..=CANDIDATE_HARMONICS).map(|number| partial.hz / f32::from(number)));
    let fitted = pitches.filter(|hz| range_hz.contains(hz)).map(|hz| near(partials, hz));
    fitted.max_by(|a, b| a.fit.total_cmp(&b.fit))
}
