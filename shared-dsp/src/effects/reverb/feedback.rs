//! The feedback loops of both reverb algorithms: their lengths and their damping.
//!
//! Each loop's loss is a first-order filter, set from the loop's length and the decay time (Smith, Physical Audio
//! Signal Processing, "Delay-Line Damping Filter Design").

use super::settings::ReverbSettings;
use crate::ramp::RampArray;

/// Above this corner, damping shortens the decay.
const DAMPING_HZ: f32 = 4500.0;

/// At full damping, the highs' decay rate exceeds the lows' by this many times the lows' rate.
const FULL_DAMPING_RATIO: f32 = 6.0;

/// The loss in each of `N` feedback loops: 60 dB in the decay time, and more above the damping corner.
pub(super) struct DampingFilters<const N: usize> {
    rate: f32,
    low_gains: RampArray<N>,
    high_gains: RampArray<N>,
    corner: f32,
    states: [f32; N],
}

impl<const N: usize> DampingFilters<N> {
    pub fn new(rate: f32) -> Self {
        let g = (std::f32::consts::PI * (DAMPING_HZ / rate).min(0.4)).tan();
        Self {
            rate,
            low_gains: RampArray::default(),
            high_gains: RampArray::default(),
            corner: g / (1.0 + g),
            states: [0.0; N],
        }
    }

    pub fn set(&mut self, delays: &[usize; N], settings: &ReverbSettings, restart: bool) {
        if restart {
            self.states = [0.0; N];
        }
        let gains =
            |decay: f32| delays.map(|delay| 1e-3f32.powf(delay as f32 / (decay.max(0.01) * self.rate)));
        self.low_gains.ramp_to(gains(settings.decay), restart);
        self.high_gains.ramp_to(
            gains(settings.decay / (1.0 + FULL_DAMPING_RATIO * settings.damping * settings.damping)),
            restart,
        );
    }

    #[inline]
    pub fn apply(&mut self, signals: &mut [f32; N]) {
        let (low_gains, high_gains) = (self.low_gains.advance(), self.high_gains.advance());
        for i in 0..N {
            let low = self.states[i] + (signals[i] - self.states[i]) * self.corner;
            self.states[i] = 2.0 * low - self.states[i];
            signals[i] = low * low_gains[i] + (signals[i] - low) * high_gains[i];
        }
    }
}

/// Converts ascending times to ascending prime numbers of samples, so that the delays' echoes do not coincide.
pub(super) fn prime_delays<const N: usize>(milliseconds: [f32; N], rate: f32) -> [usize; N] {
    let is_prime = |n: &usize| (2..).take_while(|d| d * d <= *n).all(|d| !n.is_multiple_of(d));
    let mut last = 1;
    milliseconds.map(|ms| {
        last = (((ms * 1e-3 * rate) as usize).max(last + 1)..).find(is_prime).unwrap_or(2);
        last
    })
}
