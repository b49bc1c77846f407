//! The length of the analysis window, suited to the sound.
//!
//! A window that is too short lets neighbouring partials beat, and one that is too long blurs vibrato and
//! speech. Either way the magnitudes differ from one frame to the next, so the steadiest length is taken.

use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};
use serde::{Deserialize, Serialize};

use super::attacks::Attack;
use crate::audio::Audio;

pub(super) const SHORTEST: usize = 128;
pub(super) const LONGEST: usize = 16_384;

/// Frames that cover each sample.
pub(super) const OVERLAP: usize = 4;

/// Lengths in seconds, each with the decibels by which it must beat the middle ones.
const CANDIDATES: [(f32, f32); 5] = [(0.023, 3.0), (0.034, 0.0), (0.046, 0.0), (0.068, 1.0), (0.092, 1.5)];
/// A window's length around each attack cannot be stretched. This is the cost if that is all of the sound.
const CROWDING_DB: f32 = 12.0;
const PROBES: usize = 48;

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
    pub(super) fn size(self, audio: &Audio, attacks: &[Attack]) -> usize {
        let size = |seconds: f32| fast_size((seconds * audio.rate() as f32).min(audio.frames() as f32 / 3.0));
        match self {
            Self::Short => size(CANDIDATES[0].0),
            Self::Medium => size(CANDIDATES[2].0),
            Self::Long => size(CANDIDATES[4].0),
            Self::Auto => {
                // Two frames that hold the same attack are alike, but tell nothing of the partials.
                let reach = size(CANDIDATES[4].0) * 5 / 8;
                let probes = (0..PROBES).map(|probe| (2 * probe + 1) * audio.frames() / (2 * PROBES));
                let probes: Vec<_> = probes
                    .filter(|at| attacks.iter().all(|attack| attack.at.abs_diff(*at) > reach))
                    .collect();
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

/// The nearest length that is a power of two, or three times one.
pub(super) fn fast_size(samples: f32) -> usize {
    let sizes = (SHORTEST.ilog2()..LONGEST.ilog2()).flat_map(|power| [1 << power, 3 << (power - 1)]);
    let distance = |size: &usize| (*size as f32 / samples.max(1.0)).ln().abs();
    sizes.chain([LONGEST]).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(SHORTEST)
}

/// How much the spectrum's shape changes in a hop, on average where the sound is loud.
fn flux_db(audio: &Audio, size: usize, probes: &[usize]) -> f32 {
    let mut transform = Transform::new(size);
    let (mut total, mut weights) = (0.0, 1e-20);
    for centre in probes.iter().map(|&at| at as isize) {
        let [a, b] = [-1, 1].map(|side| {
            let mut power = vec![0.0; size / 2];
            transform.add_power(audio, centre + side * (size / OVERLAP / 2) as isize, &mut power);
            power
        });
        let shared: f32 = a.iter().zip(&b).map(|(a, b)| a.sqrt() * b.sqrt()).sum();
        let (a, b) = (a.iter().sum::<f32>().sqrt(), b.iter().sum::<f32>().sqrt());
        let (likeness, weight) = (shared / (a * b + 1e-20), a.min(b));
        total += weight * 10.0 * ((1.0 - likeness * likeness).max(0.0) + 1e-4).log10();
        weights += weight;
    }
    total / weights
}

pub(super) fn hann(size: usize) -> Vec<f32> {
    (0..size).map(|n| 0.5 - 0.5 * (TAU * n as f32 / size as f32).cos()).collect()
}

/// Hann-windowed spectra, scaled so that an unnormalised inverse FFT gives the windowed sound back.
pub(super) struct Transform {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    frame: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl Transform {
    pub fn new(size: usize) -> Self {
        let fft = RealFftPlanner::new().plan_fft_forward(size);
        let window = hann(size).iter().map(|w| w / size as f32).collect();
        Self {
            window,
            frame: fft.make_input_vec(),
            spectrum: fft.make_output_vec(),
            scratch: fft.make_scratch_vec(),
            fft,
        }
    }

    /// Every bin but Nyquist's. Silence lies on both sides of `samples`.
    pub fn spectrum(&mut self, samples: &[f32], centre: isize) -> &[Complex32] {
        let size = self.frame.len();
        let first = centre - size as isize / 2;
        let (skipped, from) =
            ((-first).clamp(0, size as isize) as usize, first.clamp(0, samples.len() as isize));
        self.frame.fill(0.0);
        let present = self.window[skipped..].iter().zip(&samples[from as usize..]);
        self.frame[skipped..].iter_mut().zip(present).for_each(|(out, (w, x))| *out = w * x);
        self.fft
            .process_with_scratch(&mut self.frame, &mut self.spectrum, &mut self.scratch)
            .expect("sizes match");
        &self.spectrum[..size / 2]
    }

    /// Add each bin's power in all channels to `power`.
    pub fn add_power(&mut self, audio: &Audio, centre: isize, power: &mut [f32]) {
        for channel in audio.channels() {
            power
                .iter_mut()
                .zip(self.spectrum(channel, centre))
                .for_each(|(power, bin)| *power += bin.norm_sqr());
        }
    }
}
