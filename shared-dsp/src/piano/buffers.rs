//! Buffers for up to one control period. Each stage processes a whole block at a time, so that its filter states stay
//! in registers.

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

    /// Runs one step of a one-pole low-pass whose state is `self`. Returns the mean of the old and new states, which is
    /// nearly independent of the sample rate.
    #[inline(always)]
    pub fn low_pass<S: Simd>(&mut self, x: f32x8<S>, corner: &AlignedLanes) -> f32x8<S> {
        let before = self.get(x.simd);
        let step = (x - before) * corner.get(x.simd);
        self.set(before + step);
        before + step * 0.5
    }
}

/// The keys' forces on the bridge in one sample, not yet summed across lanes.
#[derive(Clone, Copy, Default)]
pub(super) struct Forces {
    pub mid: AlignedLanes,
    pub side: AlignedLanes,
    /// The two inputs of the diffuse sound.
    pub diffuse: [AlignedLanes; 2],
    /// The force on the shared bridge, which couples the keys to each other.
    pub shared: AlignedLanes,
    /// Strings that move against each other rock the bridge.
    pub rocking: AlignedLanes,
}

/// All inputs to the soundboard for one block.
#[derive(Default)]
pub(super) struct SoundboardInput {
    pub forces: [Forces; CONTROL_PERIOD],
    /// The strings' longitudinal force.
    pub tension: [f32; CONTROL_PERIOD],
    /// The noise that excites the soundboard's dense modes, and the frame.
    pub wood: [f32; CONTROL_PERIOD],
    pub frame: [f32; CONTROL_PERIOD],
    /// The attack transients, which excite the frame.
    pub transient: [f32; CONTROL_PERIOD],
    /// The hammers' rattle, and the felt's noise on the strings.
    pub rattle: [f32; CONTROL_PERIOD],
    pub felt_noise: [f32; CONTROL_PERIOD],
}
