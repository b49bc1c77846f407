//! An adaptive stereo-to-mono downmix that keeps a voice wherever it is panned and whatever its polarity.
//!
//! Each channel is weighted by its level, and the weaker one is inverted if the two would cancel. For a single source
//! in both channels, this gives their principal component. The result is as loud as the louder channel, and identical
//! channels give their mean.
//!
//! ```
//! use shared_dsp::{downmix::Downmix, time::CONTROL_PERIOD};
//!
//! let (mut downmix, mut mono) = (Downmix::new(48_000.0), [0.0; CONTROL_PERIOD]);
//! for _ in 0..40 {
//!     downmix.tick(None);
//!     downmix.process([&[0.5; CONTROL_PERIOD], &[-0.5; CONTROL_PERIOD]], &mut mono);
//! }
//! assert!((mono[0] - 0.5).abs() < 1e-3);
//! ```

use crate::math::one_pole;
use crate::ramp::RampArray;
use crate::time::CONTROL_PERIOD;

/// The time constants over which the channels are compared, and with which the weights follow.
const MEAN_SECONDS: f32 = 0.1;
const WEIGHT_SECONDS: f32 = 0.002;
/// A channel's polarity flips only when the correlation opposes the present polarity by more than this. Weakly
/// correlated channels keep their polarity.
const INVERT_CORRELATION: f32 = 0.3;
/// A signal below −120 dBFS carries no information, so the weights are held during silence.
const SILENT_POWER: f32 = 1e-12;

#[derive(Clone)]
pub struct Downmix {
    /// Left², right² and left·right: summed since the last tick, and smoothed.
    sums: [f32; 3],
    means: [f32; 3],
    signs: [f32; 2],
    weights: [f32; 2],
    ramps: RampArray<2>,
    speeds: [f32; 2],
    is_new: bool,
}

impl Downmix {
    pub fn new(rate: f32) -> Self {
        let speeds =
            [MEAN_SECONDS, WEIGHT_SECONDS].map(|seconds| one_pole(seconds, rate / CONTROL_PERIOD as f32));
        let (sums, means, ramps) = Default::default();
        Self { sums, means, signs: [1.0; 2], weights: [0.5; 2], ramps, speeds, is_new: true }
    }

    /// Call this on each control tick. `fixed` overrides the adaptive weights for left and right.
    pub fn tick(&mut self, fixed: Option<[f32; 2]>) {
        let (sums, is_new) = (std::mem::take(&mut self.sums), std::mem::take(&mut self.is_new));
        let mut wanted = fixed;
        if sums[0] + sums[1] > SILENT_POWER * CONTROL_PERIOD as f32 {
            self.means.iter_mut().zip(sums).for_each(|(mean, sum)| *mean += self.speeds[0] * (sum - *mean));
            wanted = fixed.or_else(|| Some(self.best()));
        }
        let Some(wanted) = wanted.or(is_new.then_some(self.weights)) else { return };
        let speed = if is_new { 1.0 } else { self.speeds[1] };
        self.weights = [0, 1].map(|side| self.weights[side] + speed * (wanted[side] - self.weights[side]));
        self.ramps.ramp_to(self.weights, is_new);
    }

    fn best(&mut self) -> [f32; 2] {
        let [left, right, both] = self.means;
        let levels = [left.sqrt(), right.sqrt()];
        if both * self.signs[0] * self.signs[1] < -INVERT_CORRELATION * levels[0] * levels[1] {
            self.signs[usize::from(right <= left)] *= -1.0;
        }
        [0, 1].map(|side| self.signs[side] * levels[side] * levels[0].max(levels[1]) / (left + right))
    }

    /// Downmixes a block, which must not cross a control tick.
    pub fn process(&mut self, [left, right]: [&[f32]; 2], mono: &mut [f32]) {
        let [mut lefts, mut rights, mut boths] = self.sums;
        for (mono, (left, right)) in mono.iter_mut().zip(left.iter().zip(right)) {
            let weights = self.ramps.advance();
            *mono = weights[0] * left + weights[1] * right;
            (lefts, rights, boths) = (lefts + left * left, rights + right * right, boths + left * right);
        }
        self.sums = [lefts, rights, boths];
    }
}
