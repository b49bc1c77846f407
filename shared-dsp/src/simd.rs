//! Eight-lane vectors, with the instruction set chosen at run time.
//!
//! Voices are stored one per lane, as [`Lanes`]. A kernel is an `#[inline(always)]` function that is generic over
//! [`Simd`] and is called through [`dispatch!`](crate::dispatch). The vector width is the same on every instruction
//! set, so all of them give the same bits, provided that kernels keep `mul_add` (which only some fuse) out of feedback
//! loops and phases.
//!
//! The sine is an odd minimax polynomial over a whole cycle, so it needs no range folding. [`exp2`] reduces its range
//! as Moshier's Cephes `exp2f` does, but sums a Taylor series. The saturator is the rational tanh approximation from
//! music-dsp, as in Batchelor's sndkit, "Softclip".
//!
//! A sine has the same bits on every processor, so a project sounds the same on each.
//!
//! ```
//! use shared_dsp::{dispatch, simd::*};
//!
//! let sine = |level| dispatch!(level, simd => sin_turns(splat(simd, 1.0 / 12.0))[0]);
//! assert_eq!(sine(Level::best()), sine(Level::baseline()));
//! assert!((sine(Level::best()) - 0.5).abs() < 2e-6);
//! ```

pub use fearless_simd::prelude::*;
pub use fearless_simd::{f32x4, f32x8, i32x8, u32x8};

/// The number of voices in one vector.
pub const LANES: usize = 8;

/// One value for each voice of a vector, as stored in memory.
pub type Lanes = [f32; LANES];

#[cfg(target_arch = "x86_64")]
type Baseline = fearless_simd::Sse2;
#[cfg(target_arch = "aarch64")]
type Baseline = fearless_simd::Neon;

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub enum Level {
    /// SSE2 or NEON.
    Baseline(Baseline),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
}

impl Level {
    /// The fastest instruction set that this processor supports.
    pub fn best() -> Self {
        #[cfg(target_arch = "x86_64")]
        if let Some(avx2) = fearless_simd::Level::new().as_avx2() {
            return Self::Avx2(avx2);
        }
        Self::baseline()
    }

    /// The instruction set that every processor of this architecture has.
    pub fn baseline() -> Self {
        #[cfg(target_arch = "x86_64")]
        let token = fearless_simd::Level::new().as_sse2();
        #[cfg(target_arch = "aarch64")]
        let token = fearless_simd::Level::new().as_neon();
        Self::Baseline(token.expect("the architecture guarantees its baseline"))
    }
}

/// `dispatch!(level, simd => kernel(simd, ...))` compiles the kernel for each [`Level`] and runs one.
#[macro_export]
macro_rules! dispatch {
    ($level:expr, $simd:ident => $body:expr) => {
        match $level {
            $crate::simd::Level::Baseline($simd) => $crate::simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            #[cfg(target_arch = "x86_64")]
            $crate::simd::Level::Avx2($simd) => $crate::simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
        }
    };
}

#[inline(always)]
pub fn load<S: Simd>(simd: S, lanes: &Lanes) -> f32x8<S> {
    f32x8::load_array_ref(simd, lanes)
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> f32x8<S> {
    f32x8::splat(simd, value)
}

/// The indices of the set bits, lowest first.
#[inline(always)]
pub fn set_bits(mut bits: u128) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (bits != 0).then(|| bits.trailing_zeros() as usize)?;
        bits &= bits - 1;
        Some(lowest)
    })
}

/// The lanes whose bits are set.
#[inline(always)]
pub fn lanes_of(bits: u8) -> impl Iterator<Item = usize> {
    set_bits(bits.into())
}

/// The sum of the lanes, added in the same order on every instruction set.
#[inline(always)]
pub fn sum<S: Simd>(x: f32x8<S>) -> f32 {
    let (low, high) = x.split();
    let [a, b, c, d] = (low + high).to_array();
    (a + c) + (b + d)
}

const TURN: f32 = 4_294_967_296.0;
/// Adding this leaves no fraction bits in an `f32` of magnitude under 2²².
const ROUNDER: f32 = 12_582_912.0;

/// The nearest whole number, for |x| < 2²². SSE2 has no rounding instruction.
#[inline(always)]
pub fn round<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    (x + ROUNDER) - ROUNDER
}

/// Converts a 32-bit wrapping phase to cycles ("turns"), from −0.5 to 0.5.
#[inline(always)]
pub(crate) fn signed_turns<S: Simd>(phase: u32x8<S>) -> f32x8<S> {
    phase.cast_signed().to_float::<f32x8<S>>() * (1.0 / TURN)
}

/// Converts a frequency in cycles per sample to a 32-bit phase increment. It is capped just below half a cycle.
#[inline(always)]
pub(crate) fn phase_step<S: Simd>(turns: f32x8<S>) -> u32x8<S> {
    (turns.min(0.499) * TURN).to_int::<i32x8<S>>().cast_unsigned()
}

/// sin(2π·turns), within 1e-6.
#[inline(always)]
pub fn sin_turns<S: Simd>(turns: f32x8<S>) -> f32x8<S> {
    let x = turns - round(turns);
    let x2 = x * x;
    let x4 = x2 * x2;
    // The zeros are exact, and the remaining factor is a minimax fit. This order keeps the dependency chain short.
    let rest = (x2 * -64.834_68 + 25.132_73) + ((x2 * -38.123_196 + 67.043_9) + x4 * 12.233_302) * x4;
    x * (-x2 + 0.25) * rest
}

/// 2^x within 3e-7 (relative), for x from −126 to 126; clamped beyond.
#[inline(always)]
pub fn exp2<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    let shifted = x.max(-126.0).min(126.0) + ROUNDER;
    let f = x.max(-126.0).min(126.0) - (shifted - ROUNDER);
    let scale = f32x8::from_bits((shifted.to_bits() + 127) << 23);
    // The Taylor series of 2^f, on ±0.5.
    let tail = ((f * 1.540_353e-4 + 1.333_355_8e-3) * f + 9.618_129e-3) * f + 5.550_411e-2;
    (((tail * f + 0.240_226_5) * f + std::f32::consts::LN_2) * f + 1.0) * scale
}

/// A smooth saturator close to tanh: slope 1 at zero, flat at ±1 from ±3 on.
#[inline(always)]
pub(crate) fn saturate<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    let x = x.max(-3.0).min(3.0);
    let x2 = x * x;
    x * (x2 + 27.0) / (x2 * 9.0 + 27.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sine_and_exponential_meet_their_error_bounds_with_the_same_bits_on_every_level() {
        for step in -4000..4000 {
            let x = step as f32 / 397.0;
            let [best, baseline] = [Level::best(), Level::baseline()].map(
                |level| dispatch!(level, simd => (sin_turns(splat(simd, x))[0], exp2(splat(simd, x))[0])),
            );
            assert_eq!(best, baseline);
            assert!((f64::from(best.0) - (f64::from(x) * std::f64::consts::TAU).sin()).abs() < 1e-6, "{x}");
            assert!((f64::from(best.1) / f64::from(x).exp2() - 1.0).abs() < 3e-7, "{x}");
        }
    }
}
