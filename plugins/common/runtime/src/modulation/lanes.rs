//! The offsets of the voice targets for a SIMD vector of voices.

use shared_dsp::event::Note;
use shared_dsp::simd::*;

use super::voices::{VoiceMatrix, VoiceRouting};

/// Only the targets that are modulated cost anything. There can be up to 128 targets.
#[derive(Clone)]
pub struct LaneOffsets<const TARGETS: usize> {
    lanes: [Lanes; TARGETS],
    /// A bit for each target that something has been added to.
    modulated: u128,
}

impl<const TARGETS: usize> Default for LaneOffsets<TARGETS> {
    fn default() -> Self {
        const { assert!(TARGETS <= u128::BITS as usize) };
        Self { lanes: [Lanes::default(); TARGETS], modulated: 0 }
    }
}

impl<const TARGETS: usize> LaneOffsets<TARGETS> {
    /// Begin a control tick with the host's per-note modulation alone. `note` gives the note of each `active` lane.
    #[inline(always)]
    pub fn begin(&mut self, matrix: &VoiceMatrix, part: usize, active: u8, note: impl Fn(usize) -> Note) {
        for target in set_bits(std::mem::take(&mut self.modulated)) {
            self.lanes[target] = Lanes::default();
        }
        for lane in lanes_of(if matrix.host.is_used() { active } else { 0 }) {
            matrix.host.for_each_offset(part, note(lane), |target, offset| {
                self.lanes[target][lane] += offset;
                self.modulated |= 1 << target;
            });
        }
    }

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, routing: &VoiceRouting, sources: &[Lanes]) {
        let mut amount = splat(simd, routing.amount);
        if let Some(target) = routing.amount_target {
            amount += load(simd, &self.lanes[target]);
        }
        let sum = &mut self.lanes[routing.target];
        *sum = (load(simd, sum) + load(simd, &sources[routing.source]) * amount).to_array();
        self.modulated |= 1 << routing.target;
    }

    /// Become a copy of `other`. Returns whether that changed anything.
    #[inline(always)]
    pub fn copy_from<S: Simd>(&mut self, simd: S, other: &Self) -> bool {
        let mut changed = self.modulated != other.modulated;
        for target in set_bits(std::mem::replace(&mut self.modulated, other.modulated) | other.modulated) {
            changed |= !load(simd, &self.lanes[target]).simd_eq(load(simd, &other.lanes[target])).all_true();
            self.lanes[target] = other.lanes[target];
        }
        changed
    }

    /// Whether any of the `count` targets from `first` on is modulated.
    #[inline(always)]
    pub fn is_modulated(&self, first: usize, count: usize) -> bool {
        self.modulated >> first & ((1 << count) - 1) != 0
    }

    #[inline(always)]
    pub fn of(&self, target: usize) -> &Lanes {
        &self.lanes[target]
    }
}
