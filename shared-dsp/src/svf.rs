//! One step of the trapezoidal state-variable filter (Zavalishin's topology-preserving transform).
//!
//! The voice filter, the drums and the equaliser all use this step. Two other filters have their own arithmetic, and
//! their headers say why: `butterworth.rs` and `piano/resonator.rs`.

use std::ops::{Add, Mul, Sub};

use crate::simd::*;

/// Filters one sample of one signal or of a vector of voices, and returns the band-pass and low-pass outputs.
///
/// `g` is tan(π·cutoff/rate), and `scale` is 1 / (1 + g·(g + k)) for the damping k.
#[inline(always)]
pub(crate) fn step<T>(state: &mut [T; 2], x: T, g: T, scale: T) -> (T, T)
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T>,
{
    let band = (state[0] + (x - state[1]) * g) * scale;
    let low = state[1] + band * g;
    *state = [band + band - state[0], low + low - state[1]];
    (band, low)
}

/// Runs [`step`] for a vector of voices, computing the scale from the damping `k`.
#[inline(always)]
pub(crate) fn step_voices<S: Simd>(
    state: &mut [f32x8<S>; 2],
    x: f32x8<S>,
    g: f32x8<S>,
    k: f32x8<S>,
) -> (f32x8<S>, f32x8<S>) {
    step(state, x, g, (g * (g + k) + 1.0).recip())
}
