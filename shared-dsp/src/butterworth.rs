//! A two-pole Butterworth filter for one signal, as a trapezoidal state-variable filter (after Zavalishin).
//!
//! This is the same filter as in `svf.rs`, but with its coefficients multiplied out. That shortens the dependency chain
//! between samples, which limits the speed of a scalar filter. The two forms round differently, so merging them would
//! change the output.

use std::f32::consts::{PI, SQRT_2};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Butterworth {
    /// The weights of the band state and of (input − low state) in three sums: the high-pass output and the increments
    /// of the two states. In this multiplied-out form, each sample depends on only three operations of the previous
    /// one.
    weights: [[f32; 2]; 3],
    state: [f32; 2],
}

impl Butterworth {
    pub fn new(hz: f32, rate: f32) -> Self {
        let mut filter = Self::default();
        filter.tune(hz, rate);
        filter
    }

    /// Sets the cutoff. It is safe to call while the filter is running.
    pub fn tune(&mut self, hz: f32, rate: f32) {
        let g = (PI * (hz / rate).min(0.45)).tan();
        let high = [-(g + SQRT_2), 1.0].map(|weight| weight / (1.0 + g * (g + SQRT_2)));
        self.weights = [
            high,
            high.map(|weight| 2.0 * g * weight),
            [2.0 * g * (1.0 + g * high[0]), 2.0 * g * g * high[1]],
        ];
    }

    pub fn clear(&mut self) {
        self.state = [0.0; 2];
    }

    #[inline(always)]
    pub fn low_pass(&mut self, x: f32) -> f32 {
        self.step(x).0
    }

    #[inline(always)]
    pub fn high_pass(&mut self, x: f32) -> f32 {
        self.step(x).1
    }

    #[inline(always)]
    fn step(&mut self, x: f32) -> (f32, f32) {
        let ([band, low], rest) = (self.state, x - self.state[1]);
        let [high, band_step, low_step] = self.weights;
        self.state = [
            (band + band_step[0] * band) + band_step[1] * rest,
            (low + low_step[0] * band) + low_step[1] * rest,
        ];
        (0.5 * (low + self.state[1]), high[0] * band + high[1] * rest)
    }
}
