//! Finds where a song's bars begin, given the length of its beats.
//!
//! Bars tend to begin with a bass note or a kick and with a change of chord, and songs tend to begin with a bar. The
//! weights of these cues are fitted to the songs listed in `docs/measurements.md`.

use super::chroma::Chromagram;
use super::metre::{Grid, NEAR_SECONDS, highest};
use super::onsets::Onset;

const BAR_BEATS: u8 = 4;
/// The spacing of the phases that are tried within a beat.
const PHASE_STEP_SECONDS: f64 = 0.004;

/// The weights of the onsets on the beats, the bass on the downbeats, and the snare on the backbeats.
const BEAT_WEIGHT: f64 = 3.5;
const BASS_WEIGHT: f64 = 7.0;
const BACKBEAT_WEIGHT: f64 = 1.5;
/// The weights of the change of harmony between the beats and between the bars on either side of a bar line.
const BEAT_CHANGE_WEIGHT: f64 = 8.0;
const BAR_CHANGE_WEIGHT: f64 = 3.0;
/// The weight of a song's first onset. It is half the fitted value, since a recording may be cut anywhere.
const OPENING_WEIGHT: f64 = 2.0;

/// An attack is where the level in the first span after a moment most exceeds that in the second span before it.
const ATTACK_SECONDS: [f64; 2] = [0.002, 0.006];
/// The level before an attack is raised by this fraction of the nearby mean, so that silence does not divide by zero.
const FLOOR_FRACTION: f32 = 0.2;

/// The grid of beats of this length whose origin is the likeliest downbeat.
pub(super) fn grid(onsets: &[Onset], chromagram: &Chromagram, period: f64) -> Option<Grid> {
    let steps = (period / PHASE_STEP_SECONDS) as usize;
    let phased = |step: usize| Grid { origin: period * step as f64 / steps as f64, period };
    let shares: Vec<f64> =
        (0..steps).map(|step| phased(step).share(onsets, |onset| onset.strength)).collect();
    let is_peak = |&step: &usize| {
        shares[step] > shares[(step + steps - 1) % steps] && shares[step] >= shares[(step + 1) % steps]
    };
    let grids = (0..steps)
        .filter(is_peak)
        .flat_map(|step| (0..BAR_BEATS).map(move |beat| phased(step).shifted(f64::from(beat))));
    highest(grids, |&beats| {
        let bars = beats.every(f64::from(BAR_BEATS));
        BEAT_WEIGHT * beats.share(onsets, |onset| onset.strength)
            + BASS_WEIGHT * bars.share(onsets, |onset| onset.bands[0].powi(2))
            + BACKBEAT_WEIGHT * beats.backbeat(onsets)
            + BEAT_CHANGE_WEIGHT * chromagram.change(bars, beats.period)
            + BAR_CHANGE_WEIGHT * chromagram.change(bars, bars.period)
            + OPENING_WEIGHT * bars.nearness(&onsets[0])
    })
}

/// The frame of the first bar line that has an onset.
pub(super) fn first_frame(sound: &[f32], rate: f64, onsets: &[Onset], beats: Grid) -> usize {
    let bars = beats.every(f64::from(BAR_BEATS));
    let first = onsets.iter().find(|onset| bars.nearness(onset) > 0.0).unwrap_or(&onsets[0]);
    let seconds = bars.line_at(first) + attack_offset(sound, rate, beats);
    ((seconds * rate).round() as usize).min(sound.len() - 1)
}

/// The seconds from the grid's lines to the attacks on them. Onsets are timed too coarsely, and one attack alone may be
/// masked, so this averages the waveform's slope over every beat.
fn attack_offset(sound: &[f32], rate: f64, beats: Grid) -> f64 {
    let [after, before] = ATTACK_SECONDS.map(|seconds| (seconds * rate).ceil() as usize);
    let reach = (NEAR_SECONDS * rate) as usize;
    let mut slopes = vec![0.0; 2 * reach];
    let starts = (0..).map(|beat| {
        ((beats.shifted(f64::from(beat)).origin * rate).round() as usize).saturating_sub(reach + 1)
    });
    for start in starts.take_while(|&start| start < sound.len()).filter(|&start| start > 0) {
        for (slope, pair) in slopes.iter_mut().zip(sound[start..].windows(2)) {
            *slope += (pair[1] - pair[0]).abs();
        }
    }
    let mean = |part: &[f32]| part.iter().sum::<f32>() / part.len() as f32;
    let floor = FLOOR_FRACTION * mean(&slopes) + f32::MIN_POSITIVE;
    let jump =
        |&at: &usize| f64::from(mean(&slopes[at..at + after]) / (mean(&slopes[at - before..at]) + floor));
    highest(before..slopes.len().saturating_sub(after), jump)
        .map_or(0.0, |at| (at as f64 - reach as f64) / rate)
}
