//! A three-band equaliser: a low shelf, a peak and a high shelf.
//!
//! Each band mixes the input, band-pass and low-pass of a trapezoidal state-variable filter (after Simper). That gives
//! the usual bilinear biquad's response, with coefficients that are safe to ramp.

use std::f32::consts::{PI, SQRT_2};

use super::Effect;
use crate::math::{db_to_gain, gain_to_db};
use crate::ramp::RampArray;
use crate::simd::Level;
use crate::svf;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct EqualiserSettings {
    pub low_hz: f32,
    pub low_db: f32,
    pub peak_hz: f32,
    pub peak_db: f32,
    pub peak_q: f32,
    pub high_hz: f32,
    pub high_db: f32,
}

impl EqualiserSettings {
    /// For each band: the prewarped frequency g, the damping k, and the gains of the input, band-pass and low-pass.
    fn bands(&self, rate: f32) -> [[f32; 5]; 3] {
        let [low, peak, high] = [self.low_db, self.peak_db, self.high_db].map(|db| db_to_gain(0.5 * db));
        let k = 1.0 / (self.peak_q * peak);
        [
            [warp(self.low_hz, rate) / low.sqrt(), SQRT_2, 1.0, SQRT_2 * (low - 1.0), low * low - 1.0],
            [warp(self.peak_hz, rate), k, 1.0, k * (peak * peak - 1.0), 0.0],
            [
                warp(self.high_hz, rate) * high.sqrt(),
                SQRT_2,
                high * high,
                SQRT_2 * (1.0 - high) * high,
                1.0 - high * high,
            ],
        ]
    }

    pub fn response_db(&self, hz: f32, rate: f32) -> f32 {
        let gain = |[g, k, input, band, low]: [f32; 5]| {
            let s = realfft::num_complex::Complex32::new(0.0, warp(hz, rate) / g);
            ((s * band + low) / (s * s + s * k + 1.0) + input).norm()
        };
        gain_to_db(self.bands(rate).map(gain).iter().product())
    }
}

fn warp(hz: f32, rate: f32) -> f32 {
    (PI * (hz / rate).min(0.49)).tan()
}

pub struct Equaliser {
    rate: f32,
    bands: [RampArray<5>; 3],
    /// Two integrators for each band and channel.
    states: [[[f32; 2]; 2]; 3],
}

impl Effect for Equaliser {
    type Settings = EqualiserSettings;

    fn new(rate: f32, _: Level) -> Self {
        Self { rate, bands: Default::default(), states: Default::default() }
    }

    fn set(&mut self, settings: &EqualiserSettings, restart: bool) {
        if restart {
            self.states = Default::default();
        }
        for (ramps, band) in self.bands.iter_mut().zip(settings.bands(self.rate)) {
            ramps.ramp_to(band, restart);
        }
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        for (left, right) in left.iter_mut().zip(right) {
            for (ramps, states) in self.bands.iter_mut().zip(&mut self.states) {
                let [g, k, input_share, band_share, low_share] = ramps.advance();
                let scale = 1.0 / (1.0 + g * (g + k));
                for (x, state) in [&mut *left, &mut *right].into_iter().zip(states) {
                    let (band, low) = svf::step(state, *x, g, scale);
                    *x = *x * input_share + band * band_share + low * low_share;
                }
            }
        }
    }
}
