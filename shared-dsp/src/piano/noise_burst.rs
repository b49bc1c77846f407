//! A noise burst, for felt leaving the strings or the frame shaking under a strike.
//!
//! It is white noise under an exponential decay, through two one-pole low-passes.
//!
//! Michon's Faust-STK `piano.dsp` excites its strings with such noise, through four poles, to stand for the soundboard.
//! Its use for felt and frame, and the values, are our own.

use crate::math::one_pole;
use crate::random::Random;

/// −140 dB: the noise has ended, and the piano may sleep.
const AT_REST_LEVEL: f32 = 1e-7;

/// The gain is 1 at this sample rate. At higher rates it compensates for the power that the low-passes remove.
const UNIT_GAIN_RATE_HZ: f32 = 700.0;
const RUMBLE_DRAWS_HZ: f32 = 4000.0;

#[derive(Clone, Copy)]
pub(super) struct NoiseBurst {
    random: Random,
    level: f32,
    fall: f32,
    smoothing: f32,
    smoothed: [f32; 2],
    /// Keeps the noise's density the same at every rate.
    gain: f32,
    /// The random values drawn for each sample, the fraction of the way to the next, and the present one.
    draws: f32,
    phase: f32,
    value: f32,
}

impl NoiseBurst {
    /// Takes the time constants of the burst's decay and of its low-passes.
    pub fn new(seed: u32, [fall_seconds, smoothing_seconds]: [f32; 2], rate: f32) -> Self {
        Self {
            random: Random::new(seed),
            level: 0.0,
            fall: 1.0 - one_pole(fall_seconds, rate),
            smoothing: one_pole(smoothing_seconds, rate),
            smoothed: [0.0; 2],
            gain: (rate / UNIT_GAIN_RATE_HZ).sqrt(),
            draws: 1.0,
            phase: 0.0,
            value: 0.0,
        }
    }

    /// A low rumble that is the same noise at every sample rate, since its values are drawn at a rate of their own.
    pub fn rumble(seed: u32, seconds: [f32; 2], rate: f32) -> Self {
        let gain = (RUMBLE_DRAWS_HZ / UNIT_GAIN_RATE_HZ).sqrt();
        Self { gain, draws: RUMBLE_DRAWS_HZ / rate, ..Self::new(seed, seconds, rate) }
    }

    /// Adds a burst of about this RMS.
    pub fn add(&mut self, level: f32) {
        self.level += level * self.gain;
    }

    pub fn is_sounding(&self) -> bool {
        self.level > AT_REST_LEVEL
    }

    #[inline(always)]
    pub fn mix_into(&mut self, out: &mut [f32]) {
        let mut burst = *self;
        for out in out {
            if !burst.is_sounding() {
                break;
            }
            burst.level *= burst.fall;
            burst.phase += burst.draws;
            if burst.phase >= 1.0 {
                (burst.phase, burst.value) = (burst.phase - 1.0, burst.random.bipolar());
            }
            burst.smoothed[0] += burst.smoothing * (burst.level * burst.value - burst.smoothed[0]);
            burst.smoothed[1] += burst.smoothing * (burst.smoothed[0] - burst.smoothed[1]);
            *out += burst.smoothed[1];
        }
        *self = burst;
    }
}
