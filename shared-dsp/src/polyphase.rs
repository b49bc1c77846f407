//! The kernels of polyphase windowed-sinc resampling (Smith and Gossett, 1984).
//!
//! There is one Kaiser-windowed kernel for each whole tone of upward transposition, so that the cutoff follows the
//! resampling ratio. Both sample engines, `time_stretch` and `multisample`, use these kernels.

use std::f64::consts::PI;

use crate::simd::*;

/// The length of one input sample in fixed-point positions.
pub const ONE: u64 = 1 << 32;

const KERNELS_PER_OCTAVE: f64 = 6.0;
/// The number of phases at a ratio of 1. Interpolating between this many gives an error of at most −98 dB.
const PHASES: f64 = 128.0;

pub struct KernelDesign {
    /// The number of taps at a ratio of 1.
    pub taps: usize,
    /// The cutoff, as a fraction of the lower sample rate.
    pub cutoff: f64,
    pub kaiser_beta: f64,
    /// The highest resampling ratio that has its own kernel.
    pub max_scale: f64,
}

impl KernelDesign {
    pub fn kernels(&self) -> Vec<Kernel> {
        let count = (self.max_scale.log2() * KERNELS_PER_OCTAVE) as usize + 1;
        (0..count).map(|n| Kernel::new(self, (n as f64 / KERNELS_PER_OCTAVE).exp2())).collect()
    }
}

pub struct Kernel {
    pub taps: usize,
    phases: usize,
    /// `phases + 1` rows of `taps`.
    rows: Vec<Weights>,
}

/// Aligned so that no load straddles two cache lines.
#[derive(Clone, Copy)]
#[repr(align(32))]
struct Weights(Lanes);

impl Kernel {
    pub fn for_step(kernels: &[Self], step: f64) -> &Self {
        &kernels[(((step as f32).log2() * KERNELS_PER_OCTAVE as f32 + 0.5) as usize).min(kernels.len() - 1)]
    }

    fn new(design: &KernelDesign, scale: f64) -> Self {
        let (taps, phases) = (
            ((design.taps as f64 * scale) as usize).next_multiple_of(LANES),
            (PHASES / scale).ceil() as usize,
        );
        let half = (taps / 2) as f64;
        let value = |x: f64| {
            let angle = 2.0 * PI * design.cutoff * x / scale;
            let sinc = if x == 0.0 { 1.0 } else { angle.sin() / angle };
            sinc * (bessel_i0(design.kaiser_beta * (1.0 - (x / half).powi(2)).max(0.0).sqrt()) - 1.0)
        };
        let row = |phase: usize| {
            let row: Vec<_> =
                (0..taps).map(|tap| value(tap as f64 + 1.0 - half - phase as f64 / phases as f64)).collect();
            let total: f64 = row.iter().sum();
            row.into_iter().map(move |x| (x / total) as f32)
        };
        let rows: Vec<_> = (0..=phases).flat_map(row).collect();
        Self { taps, phases, rows: rows.as_chunks().0.iter().copied().map(Weights).collect() }
    }
}

fn bessel_i0(x: f64) -> f64 {
    (1..=20).rev().fold(1.0, |sum, k| 1.0 + sum * (x * x / f64::from(4 * k * k)))
}

/// Fills `output` by interpolating one or two input channels, starting at `position` and advancing by `step`. `taps`
/// must be the kernel's length.
#[inline(always)]
pub fn resample<S: Simd>(
    simd: S,
    (kernel, taps): (&Kernel, usize),
    (mut position, step): (u64, u64),
    (left, right): (&[f32], Option<&[f32]>),
    output: &mut [[f32; 2]],
) {
    // Each sum depends on its previous term, so two sums are interleaved to hide the latency: two channels, or two
    // consecutive samples of one channel.
    if let Some(right) = right {
        for frame in output {
            [*frame] = convolve(simd, kernel, taps, [position], [left, right]);
            position += step;
        }
    } else {
        for frames in output.chunks_mut(2) {
            let positions = [position, position + step * (frames.len() as u64 - 1)];
            let [[first], [last]] = convolve(simd, kernel, taps, positions, [left]);
            (frames[0], frames[frames.len() - 1]) = ([first; 2], [last; 2]);
            position += 2 * step;
        }
    }
}

/// Interpolates each input at each position.
#[inline(always)]
fn convolve<S: Simd, const M: usize, const N: usize>(
    simd: S,
    kernel: &Kernel,
    taps: usize,
    positions: [u64; M],
    inputs: [&[f32]; N],
) -> [[f32; N]; M] {
    let count = taps / LANES;
    let (mut between, mut rows) = ([splat(simd, 0.0); M], [[&kernel.rows[..count]; 2]; M]);
    let mut vectors = [[&inputs[0].as_chunks().0[..count]; N]; M];
    for at in 0..M {
        let phase = positions[at] % ONE * kernel.phases as u64;
        between[at] = splat(simd, (phase % ONE) as u32 as f32 / ONE as f32);
        let (below, above) = kernel.rows[(phase / ONE) as usize * count..].split_at(count);
        rows[at] = [below, &above[..count]];
        let first = (positions[at] / ONE) as usize + 1 - taps / 2;
        for channel in 0..N {
            vectors[at][channel] = &inputs[channel][first..].as_chunks().0[..count];
        }
    }
    let mut totals = [[splat(simd, 0.0); N]; M];
    for n in 0..count {
        for at in 0..M {
            let low = load(simd, &rows[at][0][n].0);
            let weights = (load(simd, &rows[at][1][n].0) - low).mul_add(between[at], low);
            for channel in 0..N {
                totals[at][channel] =
                    weights.mul_add(load(simd, &vectors[at][channel][n]), totals[at][channel]);
            }
        }
    }
    let mut output = [[0.0; N]; M];
    for at in 0..M {
        for channel in 0..N {
            output[at][channel] = sum(totals[at][channel]);
        }
    }
    output
}
