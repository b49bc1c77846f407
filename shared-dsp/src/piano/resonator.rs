//! The two-pole section that strings, hammers and soundboard are built from.
//!
//! It is Chamberlin's two-integrator loop, scaled to need two multiplications:
//! low += spring·band, band += damping·(x − band − low). Its coefficients keep their precision when the
//! poles are far below the sample rate, and x − band − band′ is an all-pass whatever their rounding.

use std::f64::consts::TAU;

use crate::simd::*;

/// The poles stay this far from the Nyquist frequency, in radians.
const HIGHEST_ANGLE: f64 = 2.8;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Poles {
    pub spring: f32,
    pub damping: f32,
}

impl Poles {
    /// Poles at `centre` with a half-width of `width`, both in cycles a sample.
    pub fn new(centre: f64, width: f64) -> Self {
        let radius = (-TAU * width).exp();
        let half_sine = (0.5 * (TAU * centre).min(HIGHEST_ANGLE)).sin();
        let damping = 1.0 - radius * radius;
        let stiffness = (1.0 - radius).powi(2) + 4.0 * radius * half_sine * half_sine;
        Self { spring: (stiffness / damping) as f32, damping: damping as f32 }
    }

    /// The all-pass's phase lag in cycles, at the frequency whose half angle has this sine and cosine.
    pub fn lag(self, (sin, cos): (f64, f64)) -> f64 {
        let (spring, damping) = (f64::from(self.spring), f64::from(self.damping));
        let real = spring * damping - 2.0 * (2.0 - damping) * sin * sin;
        2.0 * (2.0 * damping * sin * cos).atan2(real) / TAU
    }
}

/// The state of eight sections.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(32))]
pub(super) struct Resonators {
    pub low: Lanes,
    pub band: Lanes,
}

impl Resonators {
    /// Steps on, and gives the band state before and after. Their mean is a band-pass of unit gain.
    #[inline(always)]
    pub fn step<S: Simd>(&mut self, x: f32x8<S>, spring: f32x8<S>, damping: f32x8<S>) -> [f32x8<S>; 2] {
        let before = load(x.simd, &self.band);
        let low = load(x.simd, &self.low) + spring * before;
        let after = before + damping * (x - (before + low));
        (self.low, self.band) = (low.to_array(), after.to_array());
        [before, after]
    }

    #[inline(always)]
    pub fn all_pass<S: Simd>(&mut self, x: f32x8<S>, spring: f32x8<S>, damping: f32x8<S>) -> f32x8<S> {
        let [before, after] = self.step(x, spring, damping);
        (x - before) - after
    }
}
