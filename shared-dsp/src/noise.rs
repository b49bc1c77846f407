//! A noise generator for a vector of voices. Its level in the audible band is the same at every sample rate.
//!
//! The generator is Marsaglia's xorshift32, as in [`random`](crate::random).
//!
//! Dark noise is as loud at 96 kHz as at 48 kHz, within half a decibel.
//!
//! ```
//! use shared_dsp::{dispatch, noise::Noise, ramp::Update, random::Random, simd::*, time::CONTROL_PERIOD};
//!
//! let level_db = |rate: f32| {
//!     let (mut noise, mut out) = (Noise::default(), vec![Lanes::default(); rate as usize]);
//!     noise.start(0, &mut Random::new(1));
//!     dispatch!(Level::best(), simd => {
//!         noise.set(splat(simd, 1.0), 1000.0, rate, Update::Start(u8::MAX));
//!         out.chunks_mut(CONTROL_PERIOD).for_each(|block| noise.add(simd, &mut [block], 0));
//!     });
//!     10.0 * (out.iter().map(|lanes| lanes[0] * lanes[0]).sum::<f32>() / rate).log10()
//! };
//! assert!((level_db(96_000.0) - level_db(48_000.0)).abs() < 0.5);
//! ```

use crate::ramp::{LaneRamp, Update};
use crate::random::Random;
use crate::simd::*;

/// The rate at which white noise spans ±1.
const REFERENCE_RATE: f32 = 48_000.0;

/// A xorshift32 generator in each lane.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct WhiteNoise([u32; LANES]);

impl WhiteNoise {
    pub fn seed(&mut self, lane: usize, random: &mut Random) {
        self.0[lane] = Random::new(random.bits()).bits();
    }

    /// The gain that keeps the noise's power per hertz the same at the sample rate `rate`.
    pub fn gain(rate: f32) -> f32 {
        (rate / REFERENCE_RATE).sqrt()
    }

    /// From −1 to 1.
    #[inline(always)]
    pub fn next<S: Simd>(&mut self, simd: S) -> f32x8<S> {
        let mut x = u32x8::load_array_ref(simd, &self.0);
        x ^= x << 13;
        x ^= x >> 17;
        x ^= x << 5;
        self.0 = x.to_array();
        signed_turns(x) * 2.0
    }
}

/// White noise through a one-pole low-pass.
#[derive(Clone, Debug, Default)]
pub struct Noise {
    white: WhiteNoise,
    state: Lanes,
    coefficient: f32,
    gain: LaneRamp,
}

impl Noise {
    pub fn start(&mut self, lane: usize, random: &mut Random) {
        self.white.seed(lane, random);
        self.state[lane] = 0.0;
    }

    /// Sets the level and the cutoff. A lower cutoff is compensated to about the same loudness.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, level: f32x8<S>, cutoff_hz: f32, rate: f32, update: Update) {
        let turn = std::f32::consts::TAU * cutoff_hz / rate;
        self.coefficient = turn / (1.0 + turn);
        self.gain.set_target(level * (WhiteNoise::gain(rate) * (20_000.0 / cutoff_hz).sqrt().sqrt()), update);
    }

    /// Adds the same noise to each of `channels`.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, channels: &mut [&mut [Lanes]], offset: usize) {
        if self.gain.rests_at(0.0) {
            return;
        }
        let mut state = load(simd, &self.state);
        for i in 0..channels[0].len() {
            state += (self.white.next(simd) - state) * self.coefficient;
            for channel in &mut *channels {
                channel[i] = (load(simd, &channel[i]) + state * self.gain.at(simd, offset + i)).to_array();
            }
        }
        self.state = state.to_array();
    }
}
