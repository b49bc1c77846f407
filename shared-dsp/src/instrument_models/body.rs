//! An instrument's body, as a few strong low modes and a dense, randomised set of higher ones.
//!
//! The method is modal synthesis (Smith, Physical Audio Signal Processing, "Modal Expansion").

use std::f32::consts::PI;

use super::rate::RATE;
use crate::portable_math;
use crate::random::Random;

const MODES: usize = 40;

pub(super) struct ModalBody {
    /// Frequency, Q and gain of each strong mode.
    pub modes: &'static [(f32, f32, f32)],
    /// The frequency range of the dense modes, their Q, and their gain as a function of frequency.
    pub dense_hz: (f32, f32),
    pub dense_q: f32,
    pub dense_gain: fn(f32) -> f32,
    /// The gain of the string signal that bypasses the modes.
    pub direct: f32,
}

impl ModalBody {
    /// Filters the bridge force in place. Each mode is a band-pass filter.
    pub fn radiate(&self, signal: &mut [f32]) {
        let (mut random, (low, high)) = (Random::new(5), self.dense_hz);
        let (mut feed, mut first, mut second) = ([0.0; MODES], [0.0; MODES], [0.0; MODES]);
        for mode in 0..MODES {
            let (hz, q, gain) = self.modes.get(mode).copied().unwrap_or_else(|| {
                let place =
                    ((mode - self.modes.len()) as f32 + random.unit()) / (MODES - self.modes.len()) as f32;
                let hz = low * portable_math::pow(high / low, place);
                (
                    hz,
                    self.dense_q,
                    (self.dense_gain)(hz) * (0.5 + 0.5 * random.unit()).copysign(random.bipolar()),
                )
            });
            let radius = portable_math::exp(-PI * hz / (q * RATE));
            feed[mode] = gain * (1.0 - radius * radius) / 2.0;
            (first[mode], second[mode]) =
                (2.0 * radius * portable_math::cos(2.0 * PI * hz / RATE), -radius * radius);
        }
        let (mut last, mut earlier, mut inputs) = ([0.0; MODES], [0.0; MODES], [0.0; 2]);
        for x in signal {
            let (slope, mut sums) = (*x - inputs[1], [0.0; 8]);
            for mode in 0..MODES {
                let y = feed[mode] * slope + first[mode] * last[mode] + second[mode] * earlier[mode];
                (earlier[mode], last[mode]) = (last[mode], y);
                sums[mode % 8] += y;
            }
            inputs = [*x, inputs[0]];
            *x = self.direct * *x + sums.iter().sum::<f32>();
        }
    }
}
