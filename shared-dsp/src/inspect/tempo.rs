//! Tempo estimation: decides whether onsets form a loop, and of how many beats.
//!
//! Onsets lie on a grid if their phases relative to it agree, so that their mean phasor has a length near 1. Every
//! tempo is tried with its beats and their usual subdivisions. When the onsets leave the tempo ambiguous, a prior
//! decides: most loops are cut to 4, 8 or 16 beats near 120 BPM. A backbeat then settles between half and twice
//! the tempo.

use std::f32::consts::TAU;
use std::ops::RangeInclusive;

use realfft::num_complex::Complex32;

use super::metre::{Grid, highest};
use super::onsets::{self, Onset};

/// The length analysed. It is long enough to show any tempo, and short enough for a human tempo to stay steady.
const ANALYSIS_SECONDS: f32 = 30.0;
/// A smaller rise, relative to the level reached, may be the shimmer of a held note.
const MIN_CONTRAST: f32 = 0.12;
/// Onsets this soon after the first are part of it, as in a flam or the bursts of a clap.
const OPENING_SECONDS: f32 = 0.15;
/// A first onset within this time of the start marks the first beat.
const LATE_SECONDS: f32 = 0.07;
/// The strength of a strong onset. Tremolo and the beating of a choir seldom exceed it.
const STRONG_ONSET_STRENGTH: f32 = 0.15;
/// A pattern has at least this many strong onsets after the first, and its onsets extend over this fraction of its
/// length.
const MIN_ONSETS: usize = 2;
const MIN_REACH: f32 = 0.45;
/// Total onset strength per second: the minimum for a sparse pattern, and for one that is busier than a tremolo on a
/// note.
const SPARSE_DENSITY: f32 = 0.1;
const BUSY_DENSITY: f32 = 0.9;

/// The tempos tried. Music at 180 BPM is rarer than music at 90 BPM with the same onsets.
const TEMPOS: RangeInclusive<f32> = 60.0..=178.0;
/// The centre and standard deviation of the Gaussian tempo prior. The octave around the centre runs from 86 to 172 BPM.
const USUAL_BPM: f32 = 122.0;
const SPREAD_OCTAVES: f32 = 0.8;
/// Tempos that give no whole beat count are tried at this relative spacing, which drifts by a sixteenth note over
/// `ANALYSIS_SECONDS`.
const TEMPO_STEP: f32 = 0.001;
/// The prior weight of a beat count, relative to a power of two: for three times a power of two, whole bars, any other
/// whole count and a fractional count.
const TRIPLE_WEIGHT: f32 = 0.7;
const BARS_WEIGHT: f32 = 0.6;
const ODD_WEIGHT: f32 = 0.45;
const FREE_WEIGHT: f32 = 0.4;
/// Music above this tempo normally has eighth notes too. With fewer onsets per beat than this, half the tempo is more
/// likely.
const FAST_BPM: f32 = 156.0;
const FAST_ONSETS: f32 = 1.5;
const SPARSE_WEIGHT: f32 = 0.5;
/// A tempo is e to this power times likelier if all of the snare falls on its second and fourth beats. Many loops have
/// no backbeat at any tempo, so the lack of one counts for nothing.
const BACKBEAT_WEIGHT: f64 = 3.0;
/// The subdivisions of a beat. Triplets and swung sixteenths lie on sixths of a beat.
const GRIDS: [f32; 5] = [1.0, 2.0, 4.0, 6.0, 8.0];
/// Added to every fit, so that the prior decides when no grid fits the onsets.
const FIT_FLOOR: f32 = 0.1;
/// Onsets keep time if their fit reaches the first value, and are as exact as a sequencer's if it reaches the second.
const STEADY_FIT: f32 = 0.3;
const STRICT_FIT: f32 = 0.75;
/// By chance, n onsets reach a fit of the first value over √n with one of the few usual counts, and of the second value
/// over √n with one of all counts.
const CHANCE_FITS: [f32; 2] = [1.2, 2.2];

pub(super) struct TempoAnalysis {
    onsets: Vec<Onset>,
    /// The length of the whole sound.
    pub seconds: f32,
}

impl TempoAnalysis {
    pub fn of(sound: &[f32], rate: f32) -> Self {
        let detected = &sound[..sound.len().min((ANALYSIS_SECONDS * rate) as usize)];
        Self { onsets: onsets::find(detected, rate, MIN_CONTRAST), seconds: sound.len() as f32 / rate }
    }

    /// Whether the sound has repeated onsets throughout.
    pub fn is_pattern(&self) -> bool {
        let firm = || self.later().filter(|onset| onset.strength >= STRONG_ONSET_STRENGTH);
        let reach = self.later().last().map_or(0.0, |last| last.seconds / self.seconds.min(ANALYSIS_SECONDS));
        firm().count() >= MIN_ONSETS && reach >= MIN_REACH && self.density() >= SPARSE_DENSITY
    }

    pub fn is_busy(&self) -> bool {
        self.is_pattern() && self.density() >= BUSY_DENSITY
    }

    /// Whether the strokes lie on the grid of this many beats.
    pub fn fits_grid(&self, beats: f32) -> bool {
        let chance = CHANCE_FITS[usize::from(count_prior(beats) < TRIPLE_WEIGHT)];
        self.best_fit(beats) >= STEADY_FIT.max(chance / (self.onsets.len() as f32).sqrt())
    }

    /// Whether the onsets fit that grid more exactly than a randomly cut tremolo could.
    pub fn fits_grid_strictly(&self, beats: f32) -> bool {
        let chance = CHANCE_FITS[1] / (self.onsets.len() as f32).sqrt();
        count_prior(beats) == 1.0 && self.best_fit(beats) >= STRICT_FIT.max(chance)
    }

    /// Whether the onsets fail to fit the grid of `other` beats, and fit that of `beats` more than twice as well.
    pub fn fits_far_better(&self, beats: f32, other: f32) -> bool {
        !self.fits_grid(other) && self.best_fit(beats) > 2.0 * self.best_fit(other)
    }

    /// The most likely beat count. It is whole unless the sound was not cut on a beat.
    pub fn beats(&self) -> Option<f32> {
        let [fewest, most] = [TEMPOS.start(), TEMPOS.end()].map(|bpm| bpm * self.seconds / 60.0);
        let whole = (fewest.ceil().max(2.0) as u32..=most as u32).map(|count| count as f32);
        let free = std::iter::successors(Some(fewest.max(2.0)), |count| Some(count * (1.0 + TEMPO_STEP)));
        let score = |beats: f32| {
            let fits = self.fits(beats);
            let fit = fits.into_iter().fold(0.0, f32::max) + fits.iter().sum::<f32>() / fits.len() as f32;
            f64::from((fit + FIT_FLOOR) * count_prior(beats) * self.likelihood(beats * 60.0 / self.seconds))
        };
        let counts = whole.chain(free.take_while(|&count| count <= most));
        let best = highest(counts, |&beats| score(beats))?;
        // The same onsets fit half and twice the tempo, but a backbeat fits only one of the three.
        let is_allowed = |beats: &f32| (fewest.max(2.0)..=most).contains(beats);
        highest([0.5 * best, 2.0 * best].into_iter().filter(is_allowed).chain([best]), |&beats| {
            score(beats) * (BACKBEAT_WEIGHT * self.grid(beats).backbeat(&self.onsets).max(0.0)).exp()
        })
    }

    /// The beats of a loop that begins on a downbeat. An encoder's delay or a careless cut may move them a little.
    fn grid(&self, beats: f32) -> Grid {
        let opening =
            self.onsets.first().map(|first| first.seconds).filter(|&seconds| seconds < LATE_SECONDS);
        Grid { origin: f64::from(opening.unwrap_or(0.0)), period: f64::from(self.seconds / beats) }
    }

    fn likelihood(&self, bpm: f32) -> f32 {
        let onsets_in_beat = self.onsets.len() as f32 / self.seconds.min(ANALYSIS_SECONDS) * 60.0 / bpm;
        let is_sparse = bpm > FAST_BPM && onsets_in_beat < FAST_ONSETS;
        tempo_prior(bpm) * if is_sparse { SPARSE_WEIGHT } else { 1.0 }
    }

    fn later(&self) -> impl Iterator<Item = &Onset> {
        self.onsets.iter().filter(|onset| onset.seconds > self.onsets[0].seconds + OPENING_SECONDS)
    }

    fn density(&self) -> f32 {
        self.later().map(|onset| onset.strength).sum::<f32>() / self.seconds.min(ANALYSIS_SECONDS)
    }

    fn best_fit(&self, beats: f32) -> f32 {
        self.fits(beats).into_iter().fold(0.0, f32::max)
    }

    /// The fit to each subdivision, from 0 to 1.
    fn fits(&self, beats: f32) -> [f32; GRIDS.len()] {
        let total = self.onsets.iter().map(|onset| onset.strength).sum::<f32>().max(f32::MIN_POSITIVE);
        let [whole, halves, quarters, sixths, eighths] = GRIDS.map(|parts| {
            let turn = TAU * parts * beats / self.seconds;
            let phasors =
                self.onsets.iter().map(|onset| Complex32::from_polar(onset.strength, turn * onset.seconds));
            phasors.sum::<Complex32>().norm() / total
        });
        // Swing leaves the beats in place. If the beats do not fit, the sixths are really the sixteenths of a faster
        // tempo.
        [whole, halves, quarters, sixths.min(2.0 * whole.max(halves)), eighths]
    }
}

pub(super) fn tempo_prior(bpm: f32) -> f32 {
    let deviations = (bpm / USUAL_BPM).log2() / SPREAD_OCTAVES;
    (-0.5 * deviations * deviations).exp()
}

fn count_prior(beats: f32) -> f32 {
    match beats as u32 {
        _ if beats.fract() != 0.0 => FREE_WEIGHT,
        count if count.is_power_of_two() => 1.0,
        count if count % 3 == 0 && (count / 3).is_power_of_two() => TRIPLE_WEIGHT,
        count if count % 4 == 0 => BARS_WEIGHT,
        _ => ODD_WEIGHT,
    }
}
