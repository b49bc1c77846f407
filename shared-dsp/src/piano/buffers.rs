//! The buffers in which up to a grid step of samples is worked out at once, so that filters stay in registers.

use crate::simd::*;
use crate::time::CONTROL_PERIOD;

/// One sample of eight keys. It is aligned, so that it never lies across two cache lines.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(32))]
pub(super) struct AlignedLanes(pub Lanes);

impl AlignedLanes {
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S) -> f32x8<S> {
        load(simd, &self.0)
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, x: f32x8<S>) {
        self.0 = x.to_array();
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, x: f32x8<S>) {
        self.set(self.get(x.simd) + x);
    }

    /// One step of a one-pole low-pass that has this state. Gives the mean of its old and new state, which is
    /// nearly the same at every rate.
    #[inline(always)]
    pub fn low_pass<S: Simd>(&mut self, x: f32x8<S>, corner: &AlignedLanes) -> f32x8<S> {
        let before = self.get(x.simd);
        let step = (x - before) * corner.get(x.simd);
        self.set(before + step);
        before + step * 0.5
    }
}

/// What the keys put on the bridge in one sample, not yet added across lanes.
#[derive(Clone, Copy, Default)]
pub(super) struct Forces {
    pub mid: AlignedLanes,
    pub side: AlignedLanes,
    /// What all keys feel of each other.
    pub shared: AlignedLanes,
    /// Strings that move against each other rock the bridge.
    pub rocking: AlignedLanes,
}

/// All that drives the soundboard in a span.
#[derive(Default)]
pub(super) struct SoundboardInput {
    pub forces: [Forces; CONTROL_PERIOD],
    /// The strings' pull along their length.
    pub tension: [f32; CONTROL_PERIOD],
    /// What jolts the board's dense modes, and the frame.
    pub wood: [f32; CONTROL_PERIOD],
    pub frame: [f32; CONTROL_PERIOD],
    /// The shock of notes' starts, which the frame feels.
    pub transient: [f32; CONTROL_PERIOD],
    /// The hammers' rattle, and the felt's noise on the strings.
    pub rattle: [f32; CONTROL_PERIOD],
    pub felt_noise: [f32; CONTROL_PERIOD],
}
