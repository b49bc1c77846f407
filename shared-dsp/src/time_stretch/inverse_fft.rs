//! The inverse FFT of a real signal, through a complex one of half the size (Sorensen et al., 1987).
//!
//! With M bins, Z[k] = X[k] + X*[M−k] + i·e^(iπk/M)·(X[k] − X*[M−k]) transforms into the even samples as its real part
//! and the odd ones as its imaginary part. `realfft` does this step one bin at a time. Here the real and imaginary
//! parts are separate arrays, so the step vectorises.

use std::f32::consts::PI;
use std::sync::Arc;

use rustfft::num_complex::Complex32;
use rustfft::{Fft, FftPlanner};

use crate::portable_math;

pub(super) struct InverseRealFft {
    fft: Arc<dyn Fft<f32>>,
    cos: Vec<f32>,
    sin: Vec<f32>,
}

impl InverseRealFft {
    pub fn new(bins: usize) -> Self {
        let angles = (0..bins).map(|bin| PI * bin as f32 / bins as f32);
        let (sin, cos) = angles.map(|angle| (portable_math::sin(angle), portable_math::cos(angle))).unzip();
        Self { fft: FftPlanner::new().plan_fft_inverse(bins), cos, sin }
    }

    /// `real` and `imaginary` have one more bin than `pairs`, for the Nyquist frequency. The result is not normalised.
    #[inline(always)]
    pub fn run(&self, real: &[f32], imaginary: &[f32], pairs: &mut [Complex32], scratch: &mut [Complex32]) {
        let bins = pairs.len();
        let (cos, sin) = (&self.cos[..bins], &self.sin[..bins]);
        let bin = real[..bins].iter().zip(&imaginary[..bins]);
        let mirrored = real[1..=bins].iter().rev().zip(imaginary[1..=bins].iter().rev());
        for (((pair, (cos, sin)), (a, b)), (c, d)) in
            pairs.iter_mut().zip(cos.iter().zip(sin)).zip(bin).zip(mirrored)
        {
            let (across, along) = (a - c, b + d);
            *pair =
                Complex32::new(a + c - (sin * across + cos * along), b - d + (cos * across - sin * along));
        }
        self.fft.process_with_scratch(pairs, &mut scratch[..self.fft.get_inplace_scratch_len()]);
    }
}
