//! One frame of a short-time Fourier transform under a Hann window, and the lengths that it may have.
//!
//! See Smith, Spectral Audio Signal Processing, "The Short-Time Fourier Transform".

use std::f32::consts::TAU;
use std::sync::Arc;

use realfft::num_complex::Complex32;
use realfft::{RealFftPlanner, RealToComplex};

use crate::audio::Audio;
use crate::portable_math;

pub(super) const SHORTEST: usize = 128;
pub(super) const LONGEST: usize = 16_384;

/// The number of frames that cover each sample.
pub(super) const OVERLAP: usize = 4;

/// The nearest length that is a power of two, or three times one.
pub(super) fn fast_size(samples: f32) -> usize {
    let sizes = (SHORTEST.ilog2()..LONGEST.ilog2()).flat_map(|power| [1 << power, 3 << (power - 1)]);
    let distance = |size: &usize| (*size as f32 / samples.max(1.0)).ln().abs();
    sizes.chain([LONGEST]).min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap_or(SHORTEST)
}

pub(super) fn hann(size: usize) -> Vec<f32> {
    (0..size).map(|n| 0.5 - 0.5 * portable_math::cos(TAU * n as f32 / size as f32)).collect()
}

/// Hann-windowed spectra, scaled so that an unnormalised inverse FFT gives the windowed sound back.
pub(super) struct StftFrame {
    fft: Arc<dyn RealToComplex<f32>>,
    window: Vec<f32>,
    frame: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl StftFrame {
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

    pub fn size(&self) -> usize {
        self.frame.len()
    }

    /// Returns every bin except the Nyquist bin. `samples` is zero-padded on both sides.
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

    /// Adds each bin's power, summed over the channels, to `power`.
    pub fn add_power(&mut self, audio: &Audio, centre: isize, power: &mut [f32]) {
        for channel in audio.channels() {
            power
                .iter_mut()
                .zip(self.spectrum(channel, centre))
                .for_each(|(power, bin)| *power += bin.norm_sqr());
        }
    }
}
