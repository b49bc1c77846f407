//! Onset detection for time-stretching and slicing.
//!
//! An attack raises many bands above their maximum of the last 30 ms (after Böck and Widmer's SuperFlux, 2013), which
//! vibrato and the pulses of a low voice do not. The waveform then gives its exact sample.
//!
//! `inspect/onsets.rs` is a second onset detector, for tempo estimation. It ignores quiet transients and weights the
//! others by rhythmic importance, with 5 ms precision. This one must find every transient that the vocoder would smear,
//! and locate it exactly.

use super::stft::{OVERLAP, StftFrame, fast_size};
use crate::audio::Audio;

/// Half of the vocoder's shortest window, because onsets need time resolution more than frequency resolution.
const FRAME_SECONDS: f32 = 0.011;
const BANDS: usize = 16;
const HIGHEST_HZ: f32 = 16_000.0;
/// The earlier frames that the present one is compared with.
const PAST: std::ops::Range<usize> = 3..13;
/// Bands are ignored this far below the loudest.
const RANGE_DB: f32 = 66.0;
/// An onset is timed from the bands within this range of the loudest. A quieter sound just before it is masked.
const HEARD_RANGE_DB: f32 = 55.0;
/// The smallest rise that counts, averaged over all bands.
const THRESHOLD_DB: f32 = 2.5;

/// The loudest band counts as at least this loud, so that a silent file has no attacks.
const SILENCE_DB: f32 = -120.0;
/// A rise must be the highest for this many frames to either side, since overlapping frames share an attack.
const PEAK_FRAMES: usize = 2;
/// An attack's loudness is the highest in this many frames, since its peak comes after its rise.
const LOUDNESS_FRAMES: usize = 6;
/// Keeps every strength above zero, so that the strongest can be divided by.
const MIN_STRENGTH: f32 = 1e-6;
/// The energy before a jump is raised by this fraction of the nearby total, so that a faint sound after silence does
/// not count as a jump.
const JUMP_FLOOR_FRACTION: f64 = 1e-3;
/// A frame's window reaches an attack before its centre does, so the rise is half complete this much too early, plus
/// this much per decibel of rise. Both values are fitted to the onsets of drum loops and mixes.
const EARLY_SECONDS: f32 = 0.002;
const EARLY_SECONDS_PER_DB: f32 = 4e-5;
/// If the estimates from the bands and the waveform agree within this time, the waveform's is the more exact.
const AGREEING_SECONDS: f32 = 0.001;
/// Frames between two reports of progress.
const PROGRESS_FRAMES: usize = 1024;

#[derive(Clone, Copy, Debug)]
pub(super) struct Onset {
    /// The sample at which the high frequencies jump.
    pub at: usize,
    /// The perceived onset, where the bands together have risen halfway. In a mix, a cymbal may come slightly before or
    /// after the drum.
    pub heard: usize,
    /// Above zero; larger for a more sudden and louder attack.
    pub strength: f32,
}

/// Finds all onsets in order of time, however close together. Returns `None` if `progress` returns false.
pub(super) fn find(audio: &Audio, progress: &mut dyn FnMut(f32) -> bool) -> Option<Vec<Onset>> {
    let rate = audio.rate() as f32;
    let size = fast_size(FRAME_SECONDS * rate);
    let levels = band_levels(audio, size, progress)?;
    let top = levels.iter().flatten().fold(SILENCE_DB, |top: f32, level| top.max(*level));
    let floor = top - RANGE_DB;
    let [rises, heard_rises] = [floor, top - HEARD_RANGE_DB].map(|floor| rises(&levels, floor));
    let mut attacks = Vec::new();
    for (frame, &rise) in rises.iter().enumerate() {
        let near = frame.saturating_sub(PEAK_FRAMES)..(frame + PEAK_FRAMES + 1).min(rises.len());
        if rise > THRESHOLD_DB && rises[near].iter().all(|&other| other <= rise) {
            let loudest = levels[frame..]
                .iter()
                .take(LOUDNESS_FRAMES)
                .flatten()
                .fold(floor, |top, level| top.max(*level));
            let at = refine_position(audio, frame * size / OVERLAP, size);
            let heard = half_rise_position(&heard_rises, frame, size / OVERLAP, rate).unwrap_or(at);
            let differs = |seconds: f32| heard.abs_diff(at) as f32 > seconds * rate;
            attacks.push(Onset {
                at,
                heard: if differs(AGREEING_SECONDS) && !differs(FRAME_SECONDS) { heard } else { at },
                strength: rise.sqrt() * ((loudest - floor) / RANGE_DB).powi(2) + MIN_STRENGTH,
            });
        }
    }
    attacks.sort_by_key(|attack| attack.at);
    Some(attacks)
}

/// For each frame, the mean rise in decibels of its bands above both their recent maximum and `floor`.
fn rises(levels: &[[f32; BANDS]], floor: f32) -> Vec<f32> {
    let rise = |frame: usize| {
        let past = &levels[frame.saturating_sub(PAST.end - 1)..(frame + 1).saturating_sub(PAST.start)];
        let above =
            |band: usize| levels[frame][band] - past.iter().fold(floor, |top, bands| top.max(bands[band]));
        (0..BANDS).map(|band| above(band).max(0.0)).sum::<f32>() / BANDS as f32
    };
    (0..levels.len()).map(rise).collect()
}

/// The sample at which the rise that peaks near `frame` is half done.
fn half_rise_position(rises: &[f32], frame: usize, hop: usize, rate: f32) -> Option<usize> {
    let near = frame..(frame + PEAK_FRAMES + 1).min(rises.len());
    let peak = near.max_by(|&a, &b| rises[a].total_cmp(&rises[b]))?;
    let half = rises[peak] / 2.0;
    let below = rises[..peak].iter().rposition(|&rise| rise < half)?;
    let beyond = (half - rises[below]) / (rises[below + 1] - rises[below]);
    let early = EARLY_SECONDS + EARLY_SECONDS_PER_DB * rises[peak];
    Some(below * hop + (beyond * hop as f32 + early * rate) as usize)
}

/// Keeps only the strongest of any onsets within `distance` of each other.
pub(super) fn spaced(attacks: &[Onset], distance: usize) -> Vec<Onset> {
    let mut kept: Vec<Onset> = Vec::new();
    for &attack in attacks {
        match kept.last_mut() {
            Some(last) if attack.at < last.at + distance.max(1) => {
                *last = if attack.strength > last.strength { attack } else { *last };
            }
            _ => kept.push(attack),
        }
    }
    kept
}

fn band_levels(
    audio: &Audio,
    size: usize,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Option<Vec<[f32; BANDS]>> {
    let top = (HIGHEST_HZ / audio.rate() as f32).min(0.5) * size as f32;
    // Bands widen with frequency, and hold two bins at least.
    let edges: [usize; BANDS + 1] = std::array::from_fn(|band| {
        let spare = (top - 2.0 * BANDS as f32).max(1.0);
        2 * band + spare.powf(band as f32 / BANDS as f32) as usize - 1
    });
    let (mut transform, mut power) = (StftFrame::new(size), vec![0.0; size / 2]);
    let frames = audio.frames().div_ceil(size / OVERLAP);
    let levels = |frame: usize| {
        power.fill(0.0);
        transform.add_power(audio, (frame * size / OVERLAP) as isize, &mut power);
        let level =
            |band: usize| 10.0 * (power[edges[band]..edges[band + 1]].iter().sum::<f32>() + 1e-20).log10();
        (!frame.is_multiple_of(PROGRESS_FRAMES) || progress(frame as f32 / frames as f32))
            .then(|| std::array::from_fn(level))
    };
    (0..frames).map(levels).collect()
}

/// The sample near `centre` at which the slope's energy jumps the most.
fn refine_position(audio: &Audio, centre: usize, size: usize) -> usize {
    let (after, before) = (size / 4, size / 2);
    let first = centre as isize - (size + before) as isize;
    let mut sums = vec![0.0f64];
    for n in 0..before + size + size / 2 + after {
        sums.push(sums[n] + f64::from(slope_energy(audio, first + n as isize, 1)));
    }
    let floor = JUMP_FLOOR_FRACTION * sums[sums.len() - 1] + 1e-30;
    let jump = |n: &usize| (sums[n + after] - sums[*n]) / (sums[*n] - sums[n - before] + floor);
    let best = (before..sums.len() - after).max_by(|a, b| jump(a).total_cmp(&jump(b))).unwrap_or(0);
    (first + best as isize).clamp(0, audio.frames() as isize - 1) as usize
}

/// The energy of the first difference over `count` samples, in which high frequencies count the most.
pub(super) fn slope_energy(audio: &Audio, from: isize, count: usize) -> f32 {
    let energy = |samples: &Vec<f32>| {
        let at = |n: isize| samples.get(n as usize).copied().unwrap_or(0.0);
        (from..from + count as isize).map(|n| (at(n) - at(n - 1)).powi(2)).sum::<f32>()
    };
    audio.channels().iter().map(energy).sum()
}
