//! The normalised autocorrelation of the newest samples of a signal.
//!
//! r(τ) = Σ x[n]·x[n−τ] / √(Σ x[n]² · Σ x[n−τ]²), summed over one window, or over τ samples if that is longer. It is 1
//! at the period, even for a sound that swells or fades. As in YIN (de Cheveigné and Kawahara), a peak counts only as
//! far as it stands above the mean of the shorter lags, which distinguishes a tone from rumble.

use crate::simd::*;

/// The norm is at least this fraction of the sum of the two energies. Segments more than 13 dB apart then do not count
/// as a repeat, whatever their shapes.
const MIN_NORM_FRACTION: f32 = 0.21;
/// A peak below this is too weak to be a voice, and is skipped.
const MIN_PEAK_CORRELATION: f32 = 0.2;
/// Clarity is divided by 1 minus the mean, so the mean is capped below 1.
const MAX_MEAN_CORRELATION: f32 = 0.99;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Peak {
    /// In fractional samples.
    pub lag: f32,
    /// 1 for an exact repeat, and about 0 for none.
    pub clarity: f32,
    /// The peak's curvature relative to that at lag 0. It shows how well the high frequencies repeat, which they do not
    /// in coloured noise.
    pub sharpness: f32,
}

/// Σ a·b over the length of `a`.
#[inline(always)]
pub(crate) fn dot<S: Simd>(simd: S, a: &[f32], b: &[f32]) -> f32 {
    let ((a_pairs, a_rest), (b_pairs, b_rest)) = (a.as_chunks::<16>(), b[..a.len()].as_chunks::<16>());
    let mut totals = [splat(simd, 0.0); 2];
    for (a, b) in a_pairs.iter().zip(b_pairs) {
        totals[0] += f32x8::from_slice(simd, &a[..8]) * f32x8::from_slice(simd, &b[..8]);
        totals[1] += f32x8::from_slice(simd, &a[8..]) * f32x8::from_slice(simd, &b[8..]);
    }
    sum(totals[0] + totals[1]) + a_rest.iter().zip(b_rest).map(|(a, b)| a * b).sum::<f32>()
}

/// Fits a parabola through three evenly spaced values. Returns its vertex's offset from the middle one, and its height.
pub(crate) fn vertex([before, middle, after]: [f32; 3]) -> (f32, f32) {
    let offset = (0.5 * (after - before) / (2.0 * middle - before - after).max(1e-12)).clamp(-1.0, 1.0);
    (offset, middle + 0.25 * (after - before) * offset)
}

/// The number of lags computed at a time.
const BATCH: usize = 4 * LANES;

pub(super) struct Correlation {
    window: usize,
    /// Element `n` is the energy of the newest `n` samples.
    energy: Vec<f32>,
    r: Vec<f32>,
}

impl Correlation {
    pub fn new(longest_lag: usize, window: usize) -> Self {
        let lags = (longest_lag + 2).next_multiple_of(BATCH);
        Self { window, energy: vec![0.0; lags + lags.max(window) + 1], r: vec![0.0; lags + LANES] }
    }

    /// How many samples [`update`](Self::update) reads.
    pub fn reach(&self) -> usize {
        self.energy.len() - 1
    }

    /// Computes the correlation. `x` holds the newest sample first.
    #[inline(always)]
    pub fn update<S: Simd>(&mut self, simd: S, x: &[f32], longest_lag: usize) {
        let mut total = 0.0;
        for (energy, x) in self.energy[1..].iter_mut().zip(x) {
            total += x * x;
            *energy = total;
        }
        for first in (0..longest_lag + 2).step_by(BATCH) {
            let width = self.window.max(first + BATCH / 2);
            let mut products = [splat(simd, 0.0); BATCH / LANES];
            for (&new, old) in x[..width].iter().zip(x[first..].windows(BATCH)) {
                for (index, product) in products.iter_mut().enumerate() {
                    *product += f32x8::from_slice(simd, &old[index * LANES..][..LANES]) * new;
                }
            }
            let new = self.energy[width];
            for (index, product) in products.into_iter().enumerate() {
                let lag = first + index * LANES;
                let old = f32x8::from_slice(simd, &self.energy[lag + width..][..LANES])
                    - f32x8::from_slice(simd, &self.energy[lag..][..LANES]);
                let norm = (old * new).sqrt().max((old + new) * MIN_NORM_FRACTION) + 1e-30;
                (product / norm).store_slice(&mut self.r[lag..][..LANES]);
            }
        }
    }

    /// Calls `found` with each peak between two lags, shortest first.
    #[inline(always)]
    pub fn peaks<S: Simd>(&self, simd: S, shortest: usize, longest: usize, mut found: impl FnMut(Peak)) {
        let mut totals = splat(simd, 0.0);
        for first in (1..=longest).step_by(LANES) {
            let r = &self.r[first - 1..][..LANES + 2];
            let [before, here, after] = [0, 1, 2].map(
                #[inline(always)]
                |at| f32x8::from_slice(simd, &r[at..][..LANES]),
            );
            let mut maxima =
                (here.simd_gt(before.max(MIN_PEAK_CORRELATION)) & here.simd_ge(after)).to_bitmask();
            while maxima != 0 {
                let lane = maxima.trailing_zeros() as usize;
                maxima &= maxima - 1;
                if (shortest..=longest).contains(&(first + lane)) {
                    found(self.peak(first + lane, sum(totals) + r[1..=lane + 1].iter().sum::<f32>()));
                }
            }
            totals += here;
        }
    }

    /// `total` is the sum of r up to the lag.
    fn peak(&self, lag: usize, total: f32) -> Peak {
        let r = [self.r[lag - 1], self.r[lag], self.r[lag + 1]];
        let ((offset, height), mean) = (vertex(r), (total / lag as f32).clamp(0.0, MAX_MEAN_CORRELATION));
        let sharpness = ((r[1] - 0.5 * (r[0] + r[2])) / (1.0 - self.r[1]).max(1e-9)).min(1.0);
        Peak { lag: lag as f32 + offset, clarity: (height.min(1.0) - mean) / (1.0 - mean), sharpness }
    }
}
