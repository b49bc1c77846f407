//! The [`StringDesign`] coefficients of eight keys, stored as one table so that a single loop can interpolate all of
//! them.

use super::admittance::REFLECTIONS;
use super::buffers::AlignedLanes;
use super::string_design::{MAX_SECTIONS, MAX_STRINGS, StringDesign};
use crate::simd::*;

// The rows of the table.
pub(super) const DELAY: usize = 0;
pub(super) const PITCH: usize = DELAY + MAX_STRINGS;
pub(super) const GAIN: usize = PITCH + 1;
pub(super) const POLE: usize = GAIN + 1;
pub(super) const UNISON: usize = POLE + 1;
pub(super) const BRIDGE: usize = UNISON + 1;
pub(super) const REFLECTION: usize = BRIDGE + 1;
const SECTIONS: usize = REFLECTION + REFLECTIONS;

type Table = [AlignedLanes; SECTIONS + 2 * MAX_SECTIONS];

pub(super) struct Coefficients {
    pub now: Table,
    target: Table,
    step: Table,
    glide_left: u32,
    /// How many dispersion sections are in use.
    pub sections: usize,
}

impl Coefficients {
    pub fn new(sections: usize) -> Self {
        let zeros = [AlignedLanes::default(); _];
        Self { now: zeros, target: zeros, step: zeros, glide_left: 0, sections }
    }

    /// The spring and damping of each dispersion section.
    pub fn poles(&self) -> &[[AlignedLanes; 2]] {
        self.now[SECTIONS..][..2 * self.sections].as_chunks().0
    }

    /// The shortest delay of the first `strings` strings, from now until the glide ends.
    pub fn shortest_delay(&self, strings: usize) -> f32 {
        let rows = self.now[DELAY..][..strings].iter().chain(&self.target[DELAY..][..strings]);
        rows.flat_map(|row| row.0).fold(f32::MAX, f32::min)
    }

    /// Sets a lane's target for the next [`glide`](Self::glide).
    pub fn set_target(&mut self, lane: usize, design: &StringDesign) {
        let rest = [design.pitch, design.gain, design.pole, design.unison, design.bridge];
        let sections = design.sections.iter().flat_map(|poles| [poles.spring, poles.damping]);
        let values = design.delay.into_iter().chain(rest).chain(design.returns).chain(sections);
        self.target.iter_mut().zip(values).for_each(|(row, value)| row.0[lane] = value);
    }

    /// Moves every lane linearly to its target over `samples` samples.
    pub fn glide(&mut self, samples: u32) {
        self.glide_left = samples.max(1);
        for ((step, target), now) in self.step.iter_mut().zip(&self.target).zip(&self.now) {
            step.0 = std::array::from_fn(|lane| (target.0[lane] - now.0[lane]) / self.glide_left as f32);
        }
    }

    /// Jumps to the targets. The strings must be silent.
    pub fn jump(&mut self) {
        self.now = self.target;
        self.glide(1);
    }

    /// Jumps one lane to its target, while the others keep gliding.
    pub fn jump_lane(&mut self, lane: usize) {
        for ((step, target), now) in self.step.iter_mut().zip(&self.target).zip(&mut self.now) {
            (step.0[lane], now.0[lane]) = (0.0, target.0[lane]);
        }
    }

    pub fn is_gliding(&self) -> bool {
        self.glide_left > 0
    }

    /// Advances the glide by one sample. Returns false if there is no glide.
    #[inline(always)]
    pub fn advance_glide<S: Simd>(&mut self, simd: S) -> bool {
        let Some(left) = self.glide_left.checked_sub(1) else { return false };
        self.glide_left = left;
        for row in 0..SECTIONS + 2 * self.sections {
            self.now[row].set(self.target[row].get(simd) - self.step[row].get(simd) * left as f32);
        }
        true
    }
}
