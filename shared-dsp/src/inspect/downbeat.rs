//! Finds where a song's bars begin, given the length of its beats.

use super::beat_grid::{BeatGrid, highest};
use super::chroma::Chromagram;
use super::onsets::Onset;

const BAR_BEATS: f64 = 4.0;
/// An onset within this time of a line of the grid is on it.
const NEAR_SECONDS: f64 = 0.025;
const PHASE_STEP_SECONDS: f64 = 0.002;

pub(super) fn first_frame(
    sound: &[f32],
    rate: f32,
    onsets: &[Onset],
    chromagram: &Chromagram,
    grid: BeatGrid,
) -> usize {
    let (period, seconds) = (grid.period, sound.len() as f64 / f64::from(rate));
    let bar = BAR_BEATS * period;
    let on = |phase: f64, period: f64| {
        let nearness = |onset: &Onset| {
            let turns = (f64::from(onset.seconds) - phase) / period;
            (1.0 - (turns - turns.round()).abs() * period / NEAR_SECONDS).max(0.0)
        };
        onsets.iter().map(|onset| nearness(onset) * f64::from(onset.strength)).sum::<f64>()
    };
    let phases = (0..(period / PHASE_STEP_SECONDS) as u32).map(|step| f64::from(step) * PHASE_STEP_SECONDS);
    let beat = highest(phases, |phase| on(phase, period)).unwrap_or(0.0);
    let change = |phase: f64| {
        (1..(seconds / bar) as u32)
            .map(|count| f64::from(chromagram.change(phase + f64::from(count) * bar, 2.0 * period)))
            .sum()
    };
    let phase = highest((0..4).map(|count| beat + f64::from(count) * period), change).unwrap_or(beat);
    let bars = ((f64::from(onsets[0].seconds) - 2.0 * NEAR_SECONDS - phase) / bar).ceil();
    (((phase + bars * bar) * f64::from(rate)) as usize).min(sound.len() - 1)
}
