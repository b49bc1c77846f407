//! Fractional-delay interpolation with six taps of a windowed sinc.
//!
//! Grains need a short kernel and a new fraction for each read, and not the steep cutoff of `polyphase.rs`. This
//! kernel's error is below −60 dB up to a tenth of the sample rate, which covers a voice's harmonics.
//!
//! The method is band-limited interpolation from a table (Smith, "Digital Audio Resampling Home Page").

use std::f32::consts::PI;
use std::sync::OnceLock;

use crate::simd::*;
use crate::time::CONTROL_PERIOD;

/// One phase of the kernel fills a vector. Its first and last taps are zero.
pub(super) const TAPS: usize = LANES;
/// The number of taps before the sample at or just before the read position.
pub(super) const BEFORE: usize = TAPS / 2 - 1;
const PHASES: usize = 512;

/// One control period of one signal.
pub(super) type Block = [f32; CONTROL_PERIOD];

#[derive(Clone, Copy)]
pub(super) struct Sinc(&'static [Lanes]);

impl Sinc {
    pub fn new() -> Self {
        static TABLE: OnceLock<Vec<Lanes>> = OnceLock::new();
        let row = |phase: usize| {
            let row: Lanes = std::array::from_fn(|tap| {
                let x = PI * (tap as f32 - BEFORE as f32 - phase as f32 / PHASES as f32);
                let window = 0.44 + 0.5 * (x / 3.0).cos() + 0.06 * (x / 1.5).cos();
                if x == 0.0 { 1.0 } else { f32::from(x.abs() < 3.0 * PI) * window * x.sin() / x }
            });
            let total: f32 = row.iter().sum();
            row.map(|tap| tap / total)
        };
        Self(TABLE.get_or_init(|| (0..=PHASES).map(row).collect()))
    }

    #[inline(always)]
    fn row(self, fraction: f32) -> &'static Lanes {
        &self.0[((fraction * PHASES as f32 + 0.5) as usize).min(PHASES)]
    }

    /// The value `offset` samples after `samples[BEFORE]`.
    #[inline(always)]
    pub fn at<S: Simd>(self, simd: S, samples: &[f32], offset: f32) -> f32 {
        let whole = offset as usize;
        sum(f32x8::from_slice(simd, &samples[whole..][..TAPS]) * load(simd, self.row(offset - whole as f32)))
    }

    /// Adds a block of values to `out`. The first is `fraction` after `samples[BEFORE]`, and the rest are `step` apart.
    #[inline(always)]
    pub fn add<S: Simd>(
        self,
        simd: S,
        samples: &[f32],
        fraction: f32,
        step: f32,
        gain: f32,
        out: &mut Block,
    ) {
        if step != 1.0 {
            for (index, out) in out.iter_mut().enumerate() {
                *out += gain * self.at(simd, samples, fraction + index as f32 * step);
            }
            return;
        }
        let (row, samples) =
            ((load(simd, self.row(fraction)) * gain).to_array(), &samples[..CONTROL_PERIOD + TAPS]);
        for (index, out) in out.as_chunks_mut::<LANES>().0.iter_mut().enumerate() {
            let mut total = load(simd, out);
            for tap in 1..TAPS - 1 {
                total = f32x8::from_slice(simd, &samples[index * LANES + tap..][..LANES])
                    .mul_add(row[tap], total);
            }
            *out = total.to_array();
        }
    }
}
