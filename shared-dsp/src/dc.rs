//! Taking the DC out of waves that sync, saturation or a moving gain has made lopsided.
//!
//! The usual blocker takes a one-pole low-pass of the signal away from it (Smith, Introduction to Digital
//! Filters, "DC Blocker"). Its corner must stay far under the bass, so it lets slow beats through. For voices we
//! first take away two such poles in series, 1 − 1/(1 + s)². That hardly turns the phase of a harmonic or lowers
//! it, so its corner can be higher, and follow the pitch.
//!
//! A wave that lies wholly above zero comes to swing about it, and is as large as before.
//!
//! ```
//! use shared_dsp::{dc::DcBlockers, dispatch, ramp::Update, simd::*, time::CONTROL_PERIOD};
//!
//! let wave = |n: usize| 1.0 + (std::f32::consts::TAU * 100.0 * n as f32 / 48_000.0).sin();
//! let mut audio: Vec<Lanes> = (0..19_200).map(|n| [wave(n); LANES]).collect();
//! let mut blockers = DcBlockers::default();
//! dispatch!(Level::best(), simd => {
//!     blockers.set(splat(simd, 100.0), 48_000.0, Update::Start(u8::MAX));
//!     audio.chunks_mut(CONTROL_PERIOD).for_each(|block| blockers.process(simd, 0, block, 0));
//! });
//! assert!((18_000..19_200).all(|n| (audio[n][0] - (wave(n) - 1.0)).abs() < 0.1));
//! ```

use std::f32::consts::TAU;
use std::ops::{Add, Mul, Sub};

use crate::ramp::{LaneRamp, Update};
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

/// The usual blocker's time constant, which costs 0.3 dB at 20 Hz.
pub(crate) const SECONDS: f32 = 0.03;
/// What is left of the DC is no longer heard to end under this: −80 dB.
const SETTLED: f32 = 1e-4;
/// A voice's corner as a share of its lowest partial, which so gains 0.2 dB.
const CORNER_FRACTION: f32 = 1.0 / 6.0;
/// Up to this corner, noise under a high note loses no more than 0.2 dB at 20 Hz.
const HIGHEST_CORNER_HZ: f32 = 30.0;

/// The DC of one channel of a vector of voices, after each of the poles in series, and then in the usual blocker.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DcFilterState([Lanes; 3]);

impl DcFilterState {
    /// The poles' coefficient for a voice whose lowest partial is `hz`.
    #[inline(always)]
    pub fn coefficient(hz: f32, rate: f32) -> f32 {
        (hz * CORNER_FRACTION).min(HIGHEST_CORNER_HZ) * (TAU / rate)
    }

    /// The usual blocker's coefficient.
    #[inline(always)]
    pub fn slow_coefficient(rate: f32) -> f32 {
        1.0 / (SECONDS * rate)
    }

    pub fn clear_lane(&mut self, lane: usize) {
        self.0.iter_mut().for_each(|mean| mean[lane] = 0.0);
    }

    #[inline(always)]
    pub fn remove<S: Simd>(&mut self, x: f32x8<S>, coefficient: f32x8<S>, slow_coefficient: f32) -> f32x8<S> {
        let simd = x.token();
        let mut means = [load(simd, &self.0[0]), load(simd, &self.0[1]), load(simd, &self.0[2])];
        let rest = remove(&mut means, x, coefficient, splat(simd, slow_coefficient));
        self.0 = [means[0].to_array(), means[1].to_array(), means[2].to_array()];
        rest
    }
}

/// One sample of one voice, or of a vector of them.
#[inline(always)]
fn remove<T>(means: &mut [T; 3], x: T, coefficient: T, slow_coefficient: T) -> T
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T>,
{
    let [first, second, slow] = *means;
    let rest = x - second;
    // In this order each waits on two operations of the last sample's, not three.
    *means = [
        first + x * coefficient - first * coefficient,
        second + first * coefficient - second * coefficient,
        slow + rest * slow_coefficient - slow * slow_coefficient,
    ];
    rest - slow
}

/// Left and right blockers for a vector of voices.
#[derive(Clone, Debug, Default)]
pub struct DcBlockers {
    means: [DcFilterState; 2],
    coefficient: LaneRamp,
    slow_coefficient: f32,
}

impl DcBlockers {
    /// Follow each voice's lowest partial on a grid line, or clear and set the lanes whose notes start.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, lowest_hz: f32x8<S>, rate: f32, update: Update) {
        let coefficients = lowest_hz.to_array().map(|hz| DcFilterState::coefficient(hz, rate));
        self.coefficient.set_target(load(lowest_hz.token(), &coefficients), update);
        self.slow_coefficient = DcFilterState::slow_coefficient(rate);
        update.starting().for_each(|lane| self.means.iter_mut().for_each(|means| means.clear_lane(lane)));
    }

    /// Make the right channel continue from the left one, when voices turn from mono to stereo.
    pub fn copy_left_to_right(&mut self) {
        self.means[1] = self.means[0];
    }

    /// Whether a voice that has fallen silent leaves nothing more in the left channel.
    pub fn is_settled(&self, lane: usize) -> bool {
        self.means[0].0.iter().all(|mean| mean[lane].abs() < SETTLED)
    }

    /// Treat one channel (0 or 1) in place. `offset` is the first sample's distance from the grid line.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, channel: usize, audio: &mut [Lanes], offset: usize) {
        let mut means = self.means[channel];
        for (sample, at) in audio.iter_mut().zip(offset..) {
            *sample = means
                .remove(load(simd, sample), self.coefficient.at(simd, at), self.slow_coefficient)
                .to_array();
        }
        self.means[channel] = means;
    }

    /// Treat one voice of the left channel in place.
    #[inline(always)]
    pub fn process_lane<S: Simd>(&mut self, simd: S, lane: usize, audio: &mut [f32], offset: usize) {
        let mut means = self.means[0].0.map(|mean| mean[lane]);
        let mut coefficients = [Lanes::default(); CONTROL_PERIOD / LANES];
        for (coefficients, at) in coefficients.iter_mut().zip((offset..).step_by(LANES)) {
            *coefficients = self.coefficient.at_lane(simd, lane, at).to_array();
        }
        for (sample, &coefficient) in audio.iter_mut().zip(coefficients.as_flattened()) {
            *sample = remove(&mut means, *sample, coefficient, self.slow_coefficient);
        }
        self.means[0].0.iter_mut().zip(means).for_each(|(kept, mean)| kept[lane] = mean);
    }

    /// Treat a left and a right side in place, as the first two lanes of the left channel.
    #[inline(always)]
    pub fn process_pair<S: Simd>(&mut self, simd: S, [left, right]: [&mut [f32]; 2], offset: usize) {
        let mut means = self.means[0];
        for ((left, right), at) in left.iter_mut().zip(right).zip(offset..) {
            let pair = load(simd, &[*left, *right, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
            [*left, *right, ..] =
                means.remove(pair, self.coefficient.at(simd, at), self.slow_coefficient).to_array();
        }
        self.means[0] = means;
    }
}

/// The one-pole blocker, for a stereo mix whose pitch is not known.
#[derive(Clone, Copy, Debug)]
pub(crate) struct StereoDcBlocker {
    coefficient: f32,
    means: [f32; 2],
}

impl StereoDcBlocker {
    pub fn new(rate: f32) -> Self {
        Self { coefficient: DcFilterState::slow_coefficient(rate), means: [0.0; 2] }
    }

    pub fn clear(&mut self) {
        self.means = [0.0; 2];
    }

    #[inline(always)]
    pub fn remove(&mut self, frame: [f32; 2]) -> [f32; 2] {
        [0, 1].map(|side| {
            self.means[side] += (frame[side] - self.means[side]) * self.coefficient;
            frame[side] - self.means[side]
        })
    }
}
