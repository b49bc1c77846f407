//! Pitch detection: live with a `Tracker`, or for a whole sound with [`detect`].
//!
//! [`detect`] takes the median of the tracker's estimates, each weighted by its level.
//!
//! That is the lower weighted median (Wikipedia, "Weighted median"). The agreement test and the second pass for low
//! strings are our own. `tracker.rs` and `correlation.rs` give the tracker's sources.
//!
//! A steady tone is found within 2 cents, and silence has no pitch.
//!
//! ```
//! use shared_dsp::pitch::detect;
//!
//! let step = std::f32::consts::TAU * 440.0 / 48_000.0;
//! let tone: Vec<f32> = (0..24_000).map(|n| (step * n as f32).sin()).collect();
//! let hz = detect(&tone, 48_000.0, 27.0..=4200.0).unwrap();
//! assert!((1200.0 * (hz / 440.0).log2()).abs() < 2.0);
//! assert_eq!(detect(&[0.0; 24_000], 48_000.0, 27.0..=4200.0), None);
//! ```

mod correlation;
#[cfg(test)]
mod tests;
mod tracker;

use std::ops::RangeInclusive;

pub(crate) use correlation::{dot, vertex};
pub(crate) use tracker::{Estimate, Tracker};

use crate::simd::Level;

/// [`detect`] analyses this much of a sound.
const ANALYSIS_SECONDS: f32 = 4.0;

/// The analysis starts where the sound reaches this fraction of its peak, which skips any leading silence.
const START_FRACTION: f32 = 0.05;
/// The gate is this fraction of the peak, so that it follows the recording's level.
const GATE_FRACTION: f32 = 1e-3;
/// Latency does not matter here, so the window is longer than a live tracker's.
const WINDOW_SECONDS: f32 = 0.04;
/// A pitch up to this may come from a low string, whose upper partials are too inharmonic to repeat.
const LOW_STRING_HZ: f32 = 130.0;
/// Such a sound is analysed again with this as the highest pitch, which filters out those partials.
const DULL_HIGHEST_HZ: f32 = 330.0;
/// Frames within this distance of the median agree with it. Vibrato stays within it, while octave and fifth errors do
/// not.
const AGREEING_OCTAVES: f32 = 0.25;
/// The agreeing frames must hold this fraction of the summed RMS, so that a few chance frames cannot give noise a
/// pitch.
const MIN_AGREEING_FRACTION: f32 = 0.25;

/// The pitch in Hz at which a mono sound spends most of its energy, or `None` if it has no clear pitch.
pub fn detect(mono: &[f32], rate: f32, range_hz: RangeInclusive<f32>) -> Option<f32> {
    let peak = mono.iter().fold(0.0_f32, |peak, x| peak.max(x.abs()));
    let sound = &mono[mono.iter().position(|x| x.abs() > START_FRACTION * peak)?..];
    let sound = &sound[..sound.len().min((ANALYSIS_SECONDS * rate) as usize)];
    let wide = median_pitch(sound, peak, rate, range_hz.clone());
    let low = *range_hz.start()..=range_hz.end().min(DULL_HIGHEST_HZ);
    if wide.is_some_and(|hz| hz > LOW_STRING_HZ) || low.is_empty() {
        return wide;
    }
    median_pitch(sound, peak, rate, low).or(wide)
}

fn median_pitch(sound: &[f32], peak: f32, rate: f32, range_hz: RangeInclusive<f32>) -> Option<f32> {
    const HOP_SECONDS: f32 = 0.01;
    let mut tracker = Tracker::new(rate, Level::best(), range_hz, WINDOW_SECONDS);
    let (mut voiced, mut total) = (Vec::new(), 0.0);
    for hop in sound.chunks(((HOP_SECONDS * rate) as usize).max(1)) {
        tracker.push(hop);
        let estimate = tracker.estimate(GATE_FRACTION * peak, HOP_SECONDS);
        total += estimate.rms;
        voiced.extend(estimate.hz.map(|hz| (hz, estimate.rms)));
    }
    voiced.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut rest = 0.5 * voiced.iter().map(|frame| frame.1).sum::<f32>();
    let median = voiced.iter().find(|frame| {
        rest -= frame.1;
        rest <= 0.0
    })?;
    let near = voiced.iter().filter(|frame| (frame.0 / median.0).log2().abs() < AGREEING_OCTAVES);
    (near.map(|frame| frame.1).sum::<f32>() > MIN_AGREEING_FRACTION * total).then_some(median.0)
}
