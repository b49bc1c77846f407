//! Pitch: followed live by a [`Tracker`], or found for a whole sound by [`detect`].

mod correlation;
#[cfg(test)]
mod tests;
mod tracker;

use std::ops::RangeInclusive;

pub(crate) use correlation::{dot, vertex};
pub(crate) use tracker::{Estimate, Tracker};

use crate::simd::Level;

/// [`detect`] listens to this much of a sound.
const LISTEN_SECONDS: f32 = 4.0;

/// The pitch in Hz at which a mono sound spends most of its energy, or `None` if it has no clear pitch.
pub fn detect(mono: &[f32], rate: f32, range_hz: RangeInclusive<f32>) -> Option<f32> {
    let peak = mono.iter().fold(0.0_f32, |peak, x| peak.max(x.abs()));
    let sound = &mono[mono.iter().position(|x| x.abs() > 0.05 * peak)?..];
    let sound = &sound[..sound.len().min((LISTEN_SECONDS * rate) as usize)];
    let wide = median_pitch(sound, peak, rate, range_hz.clone());
    // The upper partials of a low string are too far out of tune to repeat, so it gets a duller hearing.
    let low = *range_hz.start()..=range_hz.end().min(330.0);
    if wide.is_some_and(|hz| hz > 130.0) || low.is_empty() {
        return wide;
    }
    median_pitch(sound, peak, rate, low).or(wide)
}

fn median_pitch(sound: &[f32], peak: f32, rate: f32, range_hz: RangeInclusive<f32>) -> Option<f32> {
    const HOP_SECONDS: f32 = 0.01;
    let mut tracker = Tracker::new(rate, Level::best(), range_hz, 0.04);
    let (mut voiced, mut total) = (Vec::new(), 0.0);
    for hop in sound.chunks(((HOP_SECONDS * rate) as usize).max(1)) {
        tracker.push(hop);
        let estimate = tracker.estimate(1e-3 * peak, HOP_SECONDS);
        total += estimate.rms;
        voiced.extend(estimate.hz.map(|hz| (hz, estimate.rms)));
    }
    voiced.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut rest = 0.5 * voiced.iter().map(|frame| frame.1).sum::<f32>();
    let median = voiced.iter().find(|frame| {
        rest -= frame.1;
        rest <= 0.0
    })?;
    let near = voiced.iter().filter(|frame| (frame.0 / median.0).log2().abs() < 0.25);
    (near.map(|frame| frame.1).sum::<f32>() > 0.25 * total).then_some(median.0)
}
