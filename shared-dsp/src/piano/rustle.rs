//! The soft noise of felt leaving the strings and of the frame shaking under a blow.

use crate::math::one_pole;
use crate::random::Random;

const AT_REST: f32 = 1e-7;

#[derive(Clone, Copy)]
pub(super) struct Rustle {
    random: Random,
    level: f32,
    fall: f32,
    /// Two one-pole low-passes at 1.3 kHz.
    smoothing: f32,
    smoothed: [f32; 2],
    /// Keeps the noise's density the same at every rate.
    gain: f32,
}

impl Rustle {
    pub fn new(rate: f32) -> Self {
        Self {
            random: Random::new(5),
            level: 0.0,
            fall: 1.0 - one_pole(0.045, rate),
            smoothing: one_pole(1.2e-4, rate),
            smoothed: [0.0; 2],
            gain: (rate / 700.0).sqrt(),
        }
    }

    /// Adds a burst of about this RMS.
    pub fn add(&mut self, level: f32) {
        self.level += level * self.gain;
    }

    pub fn is_sounding(&self) -> bool {
        self.level > AT_REST
    }

    #[inline(always)]
    pub fn advance(&mut self) -> f32 {
        if !self.is_sounding() {
            return 0.0;
        }
        self.level *= self.fall;
        self.smoothed[0] += self.smoothing * (self.level * self.random.bipolar() - self.smoothed[0]);
        self.smoothed[1] += self.smoothing * (self.smoothed[0] - self.smoothed[1]);
        self.smoothed[1]
    }
}
