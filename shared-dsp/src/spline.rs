//! Stores periodic waves as cubic B-splines, built from their harmonics.
//!
//! The spline's high-frequency droop is compensated for each harmonic when the points are computed. In a cycle of N
//! points, the image of harmonic h then has (h / (N − h))⁴ of that harmonic's amplitude (Unser, "Splines: a perfect
//! fit", 1999).

use std::f32::consts::PI;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use crate::simd::*;

/// Each cycle is stored with this many extra points, so that reads never have to wrap.
pub(crate) const GUARD_POINTS: usize = 4;

/// Appends a cycle from one point before phase −0.5 to three after 0.5. `harmonics` begin with the first; each is
/// half the amplitude of a cosine, with its phase.
pub(crate) fn push_cycle(
    points: &mut Vec<f32>,
    harmonics: impl Iterator<Item = Complex32>,
    length: usize,
    planner: &mut RealFftPlanner<f32>,
) {
    let (mut spectrum, mut cycle) = (vec![Complex32::ZERO; length / 2 + 1], vec![0.0; length]);
    for (h, harmonic) in (1..length / 2).zip(harmonics) {
        let x = PI * h as f32 / length as f32;
        spectrum[h] = harmonic * (x / x.sin()).powi(4);
    }
    planner.plan_fft_inverse(length).process(&mut spectrum, &mut cycle).expect("the lengths match");
    points.extend(cycle[length / 2 - 1..].iter().chain(&cycle).take(length + GUARD_POINTS));
}

/// Returns the index of the first of the four points around a phase, and the phase's fractional distance past the
/// second point.
#[inline(always)]
pub(crate) fn locate<S: Simd>(turns: f32x8<S>, length: f32x8<S>) -> (i32x8<S>, f32x8<S>) {
    let position = (turns - round(turns) + 0.5) * length;
    let whole = position.to_int::<i32x8<S>>();
    (whole, position - whole.to_float::<f32x8<S>>())
}

/// Like [`locate`], for a 32-bit wrapping phase and a length below 2¹⁶. A float phase would be too coarse for a bright
/// cycle of thousands of points.
#[inline(always)]
pub(crate) fn locate_exactly<S: Simd>(phase: u32x8<S>, length: u32x8<S>) -> (i32x8<S>, f32x8<S>) {
    let phase = phase + (1 << 31);
    let position = (phase >> 16) * length + (((phase & 0xffff) * length) >> 16);
    (
        (position >> 16).cast_signed(),
        (position & 0xffff).cast_signed().to_float::<f32x8<S>>() * (1.0 / 65_536.0),
    )
}

/// Evaluates the spline through each lane's four points, at the fraction `t` past the second point.
#[inline(always)]
pub(crate) fn value<S: Simd>(rows: &[f32x4<S>; LANES], t: f32x8<S>) -> f32x8<S> {
    let (low, high) =
        (transpose(rows[0], rows[1], rows[2], rows[3]), transpose(rows[4], rows[5], rows[6], rows[7]));
    let [a, b, c, d] =
        [low[0].combine(high[0]), low[1].combine(high[1]), low[2].combine(high[2]), low[3].combine(high[3])];
    let (outer, cubic) = (a + c, (d - a) * (1.0 / 6.0) + (b - c) * 0.5);
    ((cubic * t + (outer * 0.5 - b)) * t + (c - a) * 0.5) * t + (outer * (1.0 / 6.0) + b * (2.0 / 3.0))
}

/// Transposes four points of each of four lanes, so that each vector holds the same point of every lane.
#[inline(always)]
fn transpose<S: Simd>(a: f32x4<S>, b: f32x4<S>, c: f32x4<S>, d: f32x4<S>) -> [f32x4<S>; 4] {
    let (even, odd) = (a.interleave(c), b.interleave(d));
    let (first, second) = (even.0.interleave(odd.0), even.1.interleave(odd.1));
    [first.0, first.1, second.0, second.1]
}
