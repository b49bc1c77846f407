//! The buffers in which up to a grid step of samples is worked out at once, so that filters stay in registers.

use crate::simd::*;
use crate::time::GRID;

/// One sample of eight keys. It is aligned, so that it never lies across two cache lines.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(32))]
pub(super) struct Row(pub Lanes);

impl Row {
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
    pub fn follow<S: Simd>(&mut self, x: f32x8<S>, corner: &Row) -> f32x8<S> {
        let before = self.get(x.simd);
        let step = (x - before) * corner.get(x.simd);
        self.set(before + step);
        before + step * 0.5
    }
}

/// What the keys put on the bridge in one sample, not yet added across lanes.
#[derive(Clone, Copy, Default)]
pub(super) struct Forces {
    pub mid: Row,
    pub side: Row,
    /// What all keys feel of each other.
    pub shared: Row,
    /// Strings that move against each other rock the bridge.
    pub rocking: Row,
}

/// All that drives the soundboard in a span.
#[derive(Default)]
pub(super) struct Drive {
    pub forces: [Forces; GRID],
    /// The strings' pull along their length.
    pub tension: [f32; GRID],
    /// What jolts the board's dense modes, and the frame.
    pub wood: [f32; GRID],
    pub iron: [f32; GRID],
    /// The shock of notes' starts, which the frame feels.
    pub shock: [f32; GRID],
    /// The hammers' rattle, and the felt's noise on the strings.
    pub rattle: [f32; GRID],
    pub rustle: [f32; GRID],
}
