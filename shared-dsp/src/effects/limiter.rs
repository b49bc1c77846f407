//! A peak limiter with no latency.
//!
//! The gain follows the held peak instantly, through a soft knee that starts 3 dB below the ceiling and never reaches
//! it. The first rising edge of an overload is therefore rounded instead of clipped, and the rest is only turned down.
//! Below the knee the signal is unchanged.
//!
//! Holding the louder channel's peak for one period of the lowest note follows `limiter_lad_N` in the Faust libraries.
//! That limiter uses look-ahead. The knee that replaces the look-ahead is our own.

use super::Effect;
use crate::math::{db_to_gain, gain_to_db, one_pole};
use crate::ramp::RampArray;
use crate::simd::Level;

const KNEE: f32 = std::f32::consts::FRAC_1_SQRT_2;
/// Longer than a period of the lowest note, so the gain does not ripple with the wave.
const HOLD_SECONDS: f32 = 0.04;

/// Peaks above this fraction of the held peak restart the hold. Otherwise a steady tone would pump.
const RENEWING_PEAK_FRACTION: f32 = 0.97;
/// The held peak falls by at most this fraction per sample, so it stays above any level that did not restart the hold.
const MAX_RELEASE_FRACTION: f32 = 0.03;
/// The knee uses this fraction of the headroom below the ceiling, so that rounding errors cannot exceed the ceiling.
const KNEE_ROOM_FRACTION: f32 = 0.999;

#[derive(Clone, Debug)]
pub struct Limiter {
    rate: f32,
    /// Ceiling and release.
    controls: RampArray<2>,
    peak: f32,
    hold: u32,
    gain: f32,
}

impl Limiter {
    /// `ceiling` is an amplitude.
    pub fn new(rate: f32, ceiling: f32, release_seconds: f32) -> Self {
        let mut limiter = Self { rate, controls: RampArray::default(), peak: 0.0, hold: 0, gain: 1.0 };
        limiter.set(ceiling, release_seconds, true);
        limiter
    }

    pub fn set(&mut self, ceiling: f32, release_seconds: f32, jump: bool) {
        self.controls.ramp_to([ceiling, one_pole(release_seconds, self.rate)], jump);
    }

    pub fn reset(&mut self) {
        (self.peak, self.hold, self.gain) = (0.0, 0, 1.0);
    }

    pub fn reduction_db(&self) -> f32 {
        -gain_to_db(self.gain)
    }

    fn gain_under(&self, ceiling: f32) -> f32 {
        let knee = KNEE * ceiling;
        let (room, over) = (ceiling - knee, (self.peak - knee).max(0.0));
        ((knee + KNEE_ROOM_FRACTION * room * over / (over * over + room * room).sqrt()) / self.peak).min(1.0)
    }

    pub fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        // Positive floats sort as their bits do, and an integer maximum vectorises.
        let top = f32::from_bits(left.iter().chain(&*right).fold(0, |top, x| top.max(x.abs().to_bits())));
        if let Some([ceiling, _]) = self.controls.resting() {
            if top.max(self.peak) <= KNEE * ceiling {
                self.gain = 1.0;
                return;
            }
            if top <= RENEWING_PEAK_FRACTION * self.peak
                && self.hold as usize >= left.len()
                && self.gain == self.gain_under(ceiling)
            {
                self.hold -= left.len() as u32;
                return left.iter_mut().chain(right).for_each(|x| *x *= self.gain);
            }
        }
        for (left, right) in left.iter_mut().zip(right) {
            let [ceiling, release] = self.controls.advance();
            let (knee, level) = (KNEE * ceiling, left.abs().max(right.abs()));
            if level <= knee && self.peak <= knee {
                self.gain = 1.0;
                continue;
            }
            if level > RENEWING_PEAK_FRACTION * self.peak {
                (self.peak, self.hold) = (self.peak.max(level), (HOLD_SECONDS * self.rate) as u32);
            } else if self.hold > 0 {
                self.hold -= 1;
            } else {
                self.peak -= self.peak * release.min(MAX_RELEASE_FRACTION);
            }
            self.gain = self.gain_under(ceiling);
            (*left, *right) = (*left * self.gain, *right * self.gain);
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct LimiterSettings {
    pub ceiling_db: f32,
    pub release: f32,
}

/// Lets the limiter be used as an effect that the user can switch off.
impl Effect for Limiter {
    type Settings = LimiterSettings;

    fn new(rate: f32, _: Level) -> Self {
        Self::new(rate, 1.0, 0.1)
    }

    fn set(&mut self, settings: &LimiterSettings, restart: bool) {
        if restart {
            self.reset();
        }
        self.set(db_to_gain(settings.ceiling_db), settings.release, restart);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        self.process(left, right);
    }
}
