//! DC blockers, for waves that hard sync, saturation or a changing gain has made asymmetric.
//!
//! The standard blocker subtracts a one-pole low-pass of the signal from the signal (Smith, Introduction to Digital
//! Filters, "DC Blocker"). Its cutoff must stay far below the bass, so it lets slow beating through. For voices we
//! first subtract two such poles in series, 1 − 1/(1 + s)². That stage barely changes a harmonic's phase or level, so
//! its cutoff can be higher and can track the pitch.
//!
//! In this example a wave that lies entirely above zero ends up centred on zero, with its amplitude unchanged.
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

/// The standard blocker's time constant, which loses 0.3 dB at 20 Hz.
pub(crate) const SECONDS: f32 = 0.03;
/// Residual DC below this level (−80 dB) can be cut off without an audible click.
const SETTLED: f32 = 1e-4;
/// A voice's cutoff as a fraction of its lowest partial. At this ratio the partial gains 0.2 dB.
const CORNER_FRACTION: f32 = 1.0 / 6.0;
/// The highest cutoff, chosen so that noise below a high note loses at most 0.2 dB at 20 Hz.
const HIGHEST_CORNER_HZ: f32 = 30.0;

/// The DC estimates for one channel of a vector of voices: after each of the two series poles, and in the standard
/// blocker.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct DcFilterState([Lanes; 3]);

impl DcFilterState {
    /// The coefficient of the two series poles, for a voice whose lowest partial is at `hz`.
    #[inline(always)]
    pub fn coefficient(hz: f32, rate: f32) -> f32 {
        (hz * CORNER_FRACTION).min(HIGHEST_CORNER_HZ) * (TAU / rate)
    }

    /// The coefficient of the standard blocker.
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

/// Removes the DC from one sample of one voice, or of a vector of voices.
#[inline(always)]
fn remove<T>(means: &mut [T; 3], x: T, coefficient: T, slow_coefficient: T) -> T
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<Output = T>,
{
    let [first, second, slow] = *means;
    let rest = x - second;
    // In this order each state depends on two operations of the previous sample instead of three.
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
    /// Tracks each voice's lowest partial on a control tick, or resets and tunes the lanes whose notes start.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, lowest_hz: f32x8<S>, rate: f32, update: Update) {
        let coefficients = lowest_hz.to_array().map(|hz| DcFilterState::coefficient(hz, rate));
        self.coefficient.set_target(load(lowest_hz.token(), &coefficients), update);
        self.slow_coefficient = DcFilterState::slow_coefficient(rate);
        update.starting().for_each(|lane| self.means.iter_mut().for_each(|means| means.clear_lane(lane)));
    }

    /// Copies the left channel's state to the right channel. Call it when voices change from mono to stereo.
    pub fn copy_left_to_right(&mut self) {
        self.means[1] = self.means[0];
    }

    /// Whether the left channel's state has decayed, so that a silent voice produces no further output.
    pub fn is_settled(&self, lane: usize) -> bool {
        self.means[0].0.iter().all(|mean| mean[lane].abs() < SETTLED)
    }

    /// Filters one channel (0 or 1) in place. `offset` is the number of samples since the last control tick.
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

    /// Filters one voice in place, using that lane of the left channel's state.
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

    /// Filters a stereo pair in place, using the first two lanes of the left channel's state.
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
