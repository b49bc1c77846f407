//! Fits one grid of beats to the onsets of a whole song.
//!
//! The onsets' autocorrelation gives a pulse roughly: music repeats after a beat, a bar and two bars. The exact pulse
//! is the one nearby at which the onsets' phases agree best from the start of the song to its end. That pulse may be
//! half or twice the beat, so the backbeat and the density of the onsets choose among the three. `tempo.rs` serves
//! loops instead, whose length gives the exact tempo.

use std::f64::consts::TAU;
use std::ops::RangeInclusive;

use realfft::num_complex::Complex64;

use super::chroma::Chromagram;
use super::downbeat;
use super::metre::{Grid, highest};
use super::onsets::Onset;
use super::tempo::tempo_prior;

const TEMPOS: RangeInclusive<f64> = 55.0..=200.0;
/// Fewer onsets than this may fit a grid by chance.
const MIN_ONSETS: usize = 16;
/// The autocorrelation's resolution, and how far to either side each pair of onsets is spread, in those steps.
const LAG_SECONDS: f64 = 0.005;
const SPREAD_LAGS: usize = 4;
/// The lags, in beats, at which music in four repeats.
const REPEAT_BEATS: [f64; 5] = [0.5, 1.0, 2.0, 4.0, 8.0];
/// The relative spacing of the rough tempos, and how far from the best one the exact tempo is sought.
const ROUGH_STEP: f64 = 0.001;
const EXACT_REACH: f64 = 0.005;
/// Neighbouring exact tempos drift apart by this many beats over the song, in the first search and in the second.
const DRIFT_BEATS: [f64; 2] = [0.03, 0.001];
/// The subdivisions of a beat that onsets may lie on.
const SUBDIVISIONS: [f64; 5] = [1.0, 2.0, 3.0, 4.0, 6.0];
/// The beat is steady if the fit to some subdivision reaches the first value, and the second over the root of the
/// number of onsets, which chance does not.
const STEADY_FIT: f64 = 0.2;
const CHANCE_FIT: f64 = 3.6;
/// A tempo is e to this power times likelier if all of the snare falls on its second and fourth beats.
const BACKBEAT_WEIGHT: f64 = 2.0;
/// The centre and standard deviation of the Gaussian prior on the number of onsets in a beat.
const USUAL_ONSETS: f64 = 2.3;
const SPREAD_OCTAVES: f64 = 0.7;
/// A gap between onsets counts as no longer than this.
const PAUSE_SECONDS: f64 = 1.0;

/// The grid of beats, with a downbeat as its origin. Returns `None` if the onsets keep to no grid.
pub(super) fn find(onsets: &[Onset], chromagram: &Chromagram) -> Option<Grid> {
    if onsets.len() < MIN_ONSETS {
        return None;
    }
    let [longest, shortest] = [TEMPOS.start(), TEMPOS.end()].map(|bpm| 60.0 / bpm);
    let correlation = autocorrelation(onsets, longest * REPEAT_BEATS[REPEAT_BEATS.len() - 1]);
    let repetition = |period: f64| {
        let repeats = REPEAT_BEATS.map(|beats| correlation[(beats * period / LAG_SECONDS).round() as usize]);
        f64::from(repeats.iter().sum::<f32>() * tempo_prior((60.0 / period) as f32))
    };
    let periods = std::iter::successors(Some(shortest), |period| Some(period * (1.0 + ROUGH_STEP)));
    let rough = highest(periods.take_while(|&period| period <= longest), |&period| repetition(period))?;
    let pulse = exact_period(onsets, rough);
    let fit = fits(onsets, pulse).into_iter().fold(0.0, f64::max);
    if fit < STEADY_FIT.max(CHANCE_FIT / (onsets.len() as f64).sqrt()) {
        return None;
    }
    let octaves = [pulse, 0.5 * pulse, 2.0 * pulse]
        .into_iter()
        .filter(|&period| period == pulse || (shortest..=longest).contains(&period));
    highest(octaves.filter_map(|period| downbeat::grid(onsets, chromagram, period)), |grid| {
        let prior = f64::from(tempo_prior((60.0 / grid.period) as f32));
        prior * density_prior(onsets, grid.period) * (BACKBEAT_WEIGHT * grid.backbeat(onsets)).exp()
    })
}

/// How usual the number of onsets in a beat is. Pauses are left out.
fn density_prior(onsets: &[Onset], period: f64) -> f64 {
    let gaps = onsets.windows(2).map(|pair| f64::from(pair[1].seconds - pair[0].seconds).min(PAUSE_SECONDS));
    let onsets_in_beat = period * (onsets.len() - 1) as f64 / gaps.sum::<f64>();
    let deviations = (onsets_in_beat / USUAL_ONSETS).log2() / SPREAD_OCTAVES;
    (-0.5 * deviations * deviations).exp()
}

/// How alike the onsets are that lie each lag apart. Bands are compared one by one, so a kick matches a kick.
fn autocorrelation(onsets: &[Onset], seconds: f64) -> Vec<f32> {
    let mut sums = vec![0.0; (seconds / LAG_SECONDS) as usize + 2 * SPREAD_LAGS];
    for (index, first) in onsets.iter().enumerate() {
        for second in &onsets[index + 1..] {
            let lag = (f64::from(second.seconds - first.seconds) / LAG_SECONDS).round() as usize;
            let Some(sum) = sums.get_mut(lag) else { break };
            *sum += first.bands.iter().zip(second.bands).map(|(a, b)| a * b).sum::<f32>();
        }
    }
    let spread = |lag: usize| {
        let near = lag.saturating_sub(SPREAD_LAGS)..sums.len().min(lag + SPREAD_LAGS + 1);
        near.map(|other| sums[other] * (SPREAD_LAGS + 1 - lag.abs_diff(other)) as f32).sum()
    };
    (0..sums.len()).map(spread).collect()
}

fn exact_period(onsets: &[Onset], rough: f64) -> f64 {
    let beats = f64::from(onsets[onsets.len() - 1].seconds - onsets[0].seconds) / rough;
    let (mut period, mut reach) = (rough, EXACT_REACH);
    for step in DRIFT_BEATS.map(|drift| drift / beats) {
        let steps = (reach / step).ceil() as i32;
        let periods = (-steps..=steps).map(|count| period * (1.0 + step * f64::from(count)));
        period = highest(periods, |&period| fits(onsets, period).iter().map(|fit| fit * fit).sum())
            .unwrap_or(period);
        reach = step;
    }
    period
}

/// The length of the onsets' mean phasor at each subdivision, from 0 to 1.
fn fits(onsets: &[Onset], period: f64) -> [f64; SUBDIVISIONS.len()] {
    let (mut sums, mut total) = ([Complex64::ZERO; SUBDIVISIONS.len()], 0.0);
    for onset in onsets {
        let (phasor, strength) =
            (Complex64::cis(TAU * f64::from(onset.seconds) / period), f64::from(onset.strength));
        for (sum, parts) in sums.iter_mut().zip(SUBDIVISIONS) {
            *sum += strength * phasor.powu(parts as u32);
        }
        total += strength;
    }
    sums.map(|sum| sum.norm() / total)
}
