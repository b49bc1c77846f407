//! A two-pole Butterworth filter for one signal, as a trapezoidal state-variable filter (after Zavalishin).

use std::f32::consts::{PI, SQRT_2};

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Butterworth {
    /// Of the band state and of the input less the low state: in the high-pass, and in each state's step.
    /// Multiplied out like this, a sample waits for only three operations of the last.
    weights: [[f32; 2]; 3],
    state: [f32; 2],
}

impl Butterworth {
    pub fn new(hz: f32, rate: f32) -> Self {
        let mut filter = Self::default();
        filter.tune(hz, rate);
        filter
    }

    /// Safe while the filter runs.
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
