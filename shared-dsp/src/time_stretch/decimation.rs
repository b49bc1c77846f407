//! Decimation by two, through a half-band filter: a sinc under a Blackman window.
//!
//! The filter has no delay. It is flat up to 0.69 of the new Nyquist frequency, and aliasing into that band is 70 dB
//! down.

use std::f32::consts::PI;

/// The number of non-zero taps on each side of the middle one.
const TAPS: usize = 9;
const REACH: usize = 2 * TAPS - 1;

/// Sample `n` of the result is at the time of sample `2 * n`.
pub(super) fn decimate_by_two(samples: &[f32]) -> Vec<f32> {
    let taps: [f32; TAPS] = std::array::from_fn(|tap| {
        let angle = PI * (2 * tap + 1) as f32;
        let along = angle / (REACH + 1) as f32;
        (angle / 2.0).sin() / angle * (0.42 + 0.5 * along.cos() + 0.08 * (2.0 * along).cos())
    });
    let padded = [&[0.0; REACH], samples, &[0.0; REACH]].concat();
    let filtered = |near: &[f32]| {
        let pair = |tap: usize| near[REACH - 1 - 2 * tap] + near[REACH + 1 + 2 * tap];
        (0..TAPS).fold(0.5 * near[REACH], |sum, tap| sum + taps[tap] * pair(tap))
    };
    padded.windows(2 * REACH + 1).step_by(2).map(filtered).collect()
}
