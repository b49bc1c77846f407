//! Chooses the length of the analysis window to suit the sound.
//!
//! A window that is too short lets neighbouring partials beat, and one that is too long blurs vibrato and speech.
//! Either way the magnitudes change from frame to frame, so the length with the least spectral flux is chosen.
//!
//! Liuni et al. also analyse at several resolutions and keep the best ("An Entropy Based Method for Local
//! Time-adaptation of the Spectrogram", 2011), by Rényi entropy and anew as the sound goes on. Judging by steadiness,
//! once for the whole sound, is our own design.

use serde::{Deserialize, Serialize};

use super::onsets::Onset;
use super::stft::{OVERLAP, SHORTEST, StftFrame, fast_size};
use crate::audio::Audio;

/// Window lengths in seconds, each with a penalty in decibels relative to the middle lengths.
const CANDIDATES: [(f32, f32); 5] = [(0.023, 3.0), (0.034, 0.0), (0.046, 0.0), (0.068, 1.0), (0.092, 1.5)];
/// One window's length around each attack cannot be stretched. This is the penalty if those windows cover the whole
/// sound.
const CROWDING_DB: f32 = 12.0;
const PROBES: usize = 48;

/// Flux below −40 dB counts as none, so that for a steady sound the penalties decide.
const MIN_FLUX_FRACTION: f32 = 1e-4;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Window {
    #[default]
    Auto,
    /// For drums and speech.
    Short,
    Medium,
    /// For bass and chords.
    Long,
}

impl Window {
    /// The length in samples.
    pub(super) fn size(self, audio: &Audio, attacks: &[Onset]) -> usize {
        let size = |seconds: f32| fast_size((seconds * audio.rate() as f32).min(audio.frames() as f32 / 3.0));
        match self {
            Self::Short => size(CANDIDATES[0].0),
            Self::Medium => size(CANDIDATES[2].0),
            Self::Long => size(CANDIDATES[4].0),
            Self::Auto => {
                let probes = probes(audio, size(CANDIDATES[4].0), attacks);
                let density = attacks.len().saturating_sub(2) as f32 / audio.frames().max(1) as f32;
                let score = |size: usize, cost: f32| {
                    (size, flux_db(audio, size, &probes) + cost + CROWDING_DB * density * size as f32)
                };
                let scored = CANDIDATES.map(|(seconds, cost)| score(size(seconds), cost));
                scored.into_iter().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(SHORTEST, |best| best.0)
            }
        }
    }
}

/// Positions at which frames of `size` contain no attack. Two frames that contain the same attack look alike, but say
/// nothing about the partials.
pub(super) fn probes(audio: &Audio, size: usize, attacks: &[Onset]) -> Vec<usize> {
    let probes = (0..PROBES).map(|probe| (2 * probe + 1) * audio.frames() / (2 * PROBES));
    probes.filter(|at| attacks.iter().all(|attack| attack.at.abs_diff(*at) > size * 5 / 8)).collect()
}

/// The spectral flux: how much the spectrum's shape changes in one hop, averaged over the sound and weighted by level.
pub(super) fn flux_db(audio: &Audio, size: usize, probes: &[usize]) -> f32 {
    let mut transform = StftFrame::new(size);
    let (mut total, mut weights) = (0.0, 1e-20);
    for centre in probes.iter().map(|&at| at as isize) {
        let [a, b] = [-1, 1].map(|side| {
            let mut power = vec![0.0; size / 2];
            transform.add_power(audio, centre + side * (size / OVERLAP / 2) as isize, &mut power);
            power
        });
        let shared: f32 = a.iter().zip(&b).map(|(a, b)| a.sqrt() * b.sqrt()).sum();
        let (a, b) = (a.iter().sum::<f32>().sqrt(), b.iter().sum::<f32>().sqrt());
        let (similarity, weight) = (shared / (a * b + 1e-20), a.min(b));
        total += weight * 10.0 * ((1.0 - similarity * similarity).max(0.0) + MIN_FLUX_FRACTION).log10();
        weights += weight;
    }
    total / weights
}
