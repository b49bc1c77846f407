//! Onset detection for tempo estimation. An onset is a moment when many bands rise above their recent maximum.
//!
//! Levels are square roots of amplitudes, so that a hi-hat counts beside a kick, while a ghost note hardly counts.
//!
//! `time_stretch/onsets.rs` is a second onset detector with a different goal. It must find every transient, however
//! quiet, to the exact sample, so it works in decibels and refines each position on the waveform. This one needs only 5
//! ms precision, but its strengths must reflect rhythmic weight, and the thresholds in `tempo.rs` are tuned to them.

use super::stft::Stft;

const FRAME_SECONDS: f32 = 0.023;
const HOP_SECONDS: f32 = 0.005;
/// The upper edges of the bands. They are octaves, because the level of noise fluctuates too much in narrower bands.
const EDGES_HZ: [f32; 8] = [150.0, 300.0, 600.0, 1200.0, 2400.0, 4800.0, 9600.0, 19_200.0];
/// The earlier hops that the present one is compared with. They span a period of the lowest note.
const PAST: std::ops::Range<usize> = 4..12;
/// Rises within this many hops count as one onset, as a flam does.
const CLOSEST_HOPS: usize = 10;
/// An onset must rise by this fraction of the sound's highest level.
const MIN_STRENGTH: f32 = 0.04;

pub(super) type Bands = [f32; EDGES_HZ.len()];

#[derive(Clone, Copy, Debug)]
pub(super) struct Onset {
    pub seconds: f32,
    /// The onset's rise relative to the sound's highest level, up to 1.
    pub strength: f32,
    /// Each band's part of the strength, from the lowest band up.
    pub bands: Bands,
}

/// An onset must also rise by `min_contrast` times the level that it reaches.
pub(super) fn find(sound: &[f32], rate: f32, min_contrast: f32) -> Vec<Onset> {
    let (length, hop) = (((FRAME_SECONDS * rate) as usize).max(2), ((HOP_SECONDS * rate) as usize).max(1));
    let frames = Stft { length, hop, size: length.next_power_of_two() };
    let mut levels: Vec<Bands> = Vec::new();
    frames.each(sound, |power| {
        let mut first = 0;
        levels.push(EDGES_HZ.map(|hz| {
            let end = ((hz / rate * frames.size as f32).ceil() as usize).min(power.len());
            power[std::mem::replace(&mut first, end)..end].iter().sum::<f32>().powf(0.25)
        }));
    });
    // A sound that is cut off clicks in its last frames.
    levels.truncate(levels.len().saturating_sub(length / hop));
    let band_rises = |at: usize| -> Bands {
        let past = &levels[(at + 1).saturating_sub(PAST.end)..(at + 1).saturating_sub(PAST.start)];
        let above = |band: usize| levels[at][band] - past.iter().fold(0.0, |top, bands| bands[band].max(top));
        std::array::from_fn(|band| above(band).max(0.0))
    };
    let rises: Vec<f32> = (0..levels.len()).map(|at| band_rises(at).iter().sum()).collect();
    let top = levels.iter().map(|bands| bands.iter().sum()).fold(0.0, f32::max);
    let is_onset = |&at: &usize| {
        let (before, after) = (&rises[at.saturating_sub(CLOSEST_HOPS)..at], &rises[at..]);
        rises[at] > (MIN_STRENGTH * top).max(min_contrast * levels[at].iter().sum::<f32>())
            && before.iter().all(|&other| other < rises[at])
            && after.iter().take(CLOSEST_HOPS).all(|&other| other <= rises[at])
    };
    let onset = |at: usize| Onset {
        seconds: (at * hop) as f32 / rate,
        strength: rises[at] / top,
        bands: band_rises(at).map(|rise| rise / top),
    };
    (0..rises.len()).filter(is_onset).map(onset).collect()
}
