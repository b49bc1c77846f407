//! Linear ramps that smooth parameter changes, one step per sample.
//!
//! A gain fades in even steps, with no click, and ends in exact silence.
//!
//! ```
//! use shared_dsp::ramp::Ramp;
//!
//! let mut gain = Ramp::new(1.0);
//! gain.ramp_to(0.0, 4);
//! assert_eq!([(); 5].map(|()| gain.advance()), [0.75, 0.5, 0.25, 0.0, 0.0]);
//! ```

use crate::simd::*;
use crate::time::CONTROL_PERIOD;

#[doc(hidden)]
pub use crate::released_names::ramp::*;

#[derive(Clone, Copy, Debug, Default)]
pub struct Ramp {
    target: f32,
    step: f32,
    left: u32,
}

impl Ramp {
    pub const fn new(value: f32) -> Self {
        Self { target: value, step: 0.0, left: 0 }
    }

    /// Ramps to `target` over `samples` samples, or jumps if that is 0. Repeating the same target does not restart a
    /// running ramp.
    #[inline]
    pub fn ramp_to(&mut self, target: f32, samples: usize) {
        if samples == 0 {
            *self = Self::new(target);
        } else if target != self.target {
            *self = Self { target, step: (target - self.value()) / samples as f32, left: samples as u32 };
        }
    }

    /// Advances by one sample and returns the new value.
    #[inline]
    pub fn advance(&mut self) -> f32 {
        self.left = self.left.saturating_sub(1);
        self.value()
    }

    /// Multiplies each sample by the ramp's next value.
    #[inline]
    pub fn scale(&mut self, samples: &mut [f32]) {
        match (self.left, self.target) {
            (0, 1.0) => {}
            (0, gain) => samples.iter_mut().for_each(|x| *x *= gain),
            _ => samples.iter_mut().for_each(|x| *x *= self.advance()),
        }
    }

    /// Advances as `samples` calls of [`advance`](Self::advance) would.
    #[inline]
    pub fn skip(&mut self, samples: usize) {
        self.left = self.left.saturating_sub(samples as u32);
    }

    #[inline]
    pub fn value(&self) -> f32 {
        self.target - self.step * self.left as f32
    }

    pub fn target(&self) -> f32 {
        self.target
    }

    #[inline]
    pub fn rests_at(&self, value: f32) -> bool {
        self.left == 0 && self.target == value
    }
}

/// The left and right gains of a stereo signal. Each ramps to a new value over one control period.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Fader([Ramp; 2]);

impl Default for Fader {
    fn default() -> Self {
        Self([Ramp::new(1.0); 2])
    }
}

impl Fader {
    #[inline]
    pub fn set_target(&mut self, gains: [f32; 2], jump: bool) {
        self.0
            .iter_mut()
            .zip(gains)
            .for_each(|(ramp, gain)| ramp.ramp_to(gain, if jump { 0 } else { CONTROL_PERIOD }));
    }

    #[inline]
    pub fn process(&mut self, audio: [&mut [f32]; 2]) {
        self.0.iter_mut().zip(audio).for_each(|(ramp, side)| ramp.scale(side));
    }
}

/// Several coefficients that ramp together.
#[derive(Clone, Copy, Debug)]
pub(crate) struct RampArray<const N: usize> {
    target: [f32; N],
    step: [f32; N],
    left: u32,
}

impl<const N: usize> Default for RampArray<N> {
    fn default() -> Self {
        Self { target: [0.0; N], step: [0.0; N], left: 0 }
    }
}

impl<const N: usize> RampArray<N> {
    /// Ramps to `target` over one control period, or at once if `jump` is set.
    pub fn ramp_to(&mut self, target: [f32; N], jump: bool) {
        if jump {
            *self = Self { target, ..Self::default() };
        } else if target != self.target {
            let now = self.values();
            let step = std::array::from_fn(|i| (target[i] - now[i]) / CONTROL_PERIOD as f32);
            *self = Self { target, step, left: CONTROL_PERIOD as u32 };
        }
    }

    #[inline]
    pub fn advance(&mut self) -> [f32; N] {
        if self.left == 0 {
            return self.target;
        }
        self.left -= 1;
        self.values()
    }

    /// The values, or `None` while they are ramping.
    pub fn resting(&self) -> Option<[f32; N]> {
        (self.left == 0).then_some(self.target)
    }

    fn values(&self) -> [f32; N] {
        std::array::from_fn(|i| self.target[i] - self.step[i] * self.left as f32)
    }
}

/// Why the controls of a vector of voices are being set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Update {
    /// A control tick. Every lane ramps to its new value by the next tick.
    Tick,
    /// Notes start in the lanes whose bits are set. Those lanes jump to their values, and the others continue
    /// unchanged.
    Start(u8),
}

impl Update {
    /// Whether the lane takes a new value.
    #[inline(always)]
    pub fn touches(self, lane: usize) -> bool {
        match self {
            Self::Tick => true,
            Self::Start(lanes) => lanes >> lane & 1 == 1,
        }
    }

    /// The lanes whose notes begin.
    #[inline(always)]
    pub(crate) fn starting(self) -> impl Iterator<Item = usize> {
        (0..LANES).filter(move |&lane| self != Self::Tick && self.touches(lane))
    }

    /// Updates a ramp's values at the previous control tick (`from`) and the next (`to`), so that it heads for
    /// `target`.
    #[inline(always)]
    pub(crate) fn apply<T: Copy>(self, from: &mut [T; LANES], to: &mut [T; LANES], target: [T; LANES]) {
        if self == Self::Tick {
            (*from, *to) = (*to, target);
        } else {
            for lane in self.starting() {
                (from[lane], to[lane]) = (target[lane], target[lane]);
            }
        }
    }
}

/// One control value per voice of a vector, interpolated linearly between control ticks.
#[derive(Clone, Copy, Debug, Default)]
pub struct LaneRamp {
    from: Lanes,
    to: Lanes,
}

impl LaneRamp {
    #[inline(always)]
    pub fn set_target<S: Simd>(&mut self, target: f32x8<S>, update: Update) {
        update.apply(&mut self.from, &mut self.to, target.to_array());
    }

    /// The values `offset` samples after the control tick.
    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, offset: usize) -> f32x8<S> {
        let from = load(simd, &self.from);
        from + (load(simd, &self.to) - from) * Self::progress(offset)
    }

    /// One lane's values at eight consecutive samples, starting `offset` samples after the control tick.
    #[inline(always)]
    pub fn at_lane<S: Simd>(&self, simd: S, lane: usize, offset: usize) -> f32x8<S> {
        Self::progress_vector(simd, offset) * (self.to[lane] - self.from[lane]) + self.from[lane]
    }

    #[inline(always)]
    pub(crate) fn progress_vector<S: Simd>(simd: S, offset: usize) -> f32x8<S> {
        (load(simd, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0]) + offset as i32 as f32)
            * (1.0 / CONTROL_PERIOD as f32)
    }

    /// One lane's values at the previous control tick and the next.
    #[inline(always)]
    pub(crate) fn ends_of(&self, lane: usize) -> [f32; 2] {
        [self.from[lane], self.to[lane]]
    }

    /// The values at the previous control tick and the next.
    #[inline(always)]
    pub(crate) fn ends<S: Simd>(&self, simd: S) -> [f32x8<S>; 2] {
        [load(simd, &self.from), load(simd, &self.to)]
    }

    /// Whether every lane stays at `value` until the next control tick.
    #[inline(always)]
    pub fn rests_at(&self, value: f32) -> bool {
        self.from == [value; LANES] && self.to == [value; LANES]
    }

    /// The fraction of the control period that has elapsed after the sample at `offset`.
    #[inline(always)]
    pub(crate) fn progress(offset: usize) -> f32 {
        (offset as i32 + 1) as f32 / CONTROL_PERIOD as f32
    }
}
