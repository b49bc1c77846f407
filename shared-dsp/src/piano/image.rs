//! The places of eight keys in the stereo image.

use rustfft::num_complex::Complex32;

use super::buffers::AlignedLanes;
use super::instrument::KeyProperties;
use super::property::Property;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

#[derive(Default)]
pub(super) struct Image {
    /// The fraction of each key's signal that goes straight to the side signal.
    pub pan: Lanes,
    /// What the microphones' places add to that, its change per sample, and its target.
    pub placed: AlignedLanes,
    pub step: AlignedLanes,
    pub target: Lanes,
    /// Each key's gains into the two inputs of the diffuse sound.
    pub diffuse: [AlignedLanes; 2],
}

impl Image {
    /// Gives the keys the places that they have until they are struck, which is where they ring in sympathy.
    pub fn rest(&mut self, own: &[KeyProperties; LANES]) {
        self.pan = own.map(|own| own[Property::Pan]);
        self.diffuse = [AlignedLanes(own.map(|own| own[Property::Diffusion])), AlignedLanes::default()];
    }

    /// Jumps to the microphones' present places.
    pub fn settle(&mut self) {
        (self.placed.0, self.step) = (self.target, AlignedLanes::default());
    }

    pub fn diffuse_gain(&self, lane: usize) -> Complex32 {
        Complex32::new(self.diffuse[0].0[lane], -self.diffuse[1].0[lane])
    }

    /// The second input lags the first by a quarter of a cycle.
    pub fn set_diffuse_gain(&mut self, lane: usize, gain: Complex32) {
        (self.diffuse[0].0[lane], self.diffuse[1].0[lane]) = (gain.re, -gain.im);
    }

    #[inline(always)]
    pub fn tick<S: Simd>(&mut self, simd: S) {
        /// A gap under this is left, so that the step never becomes a denormal number.
        const ARRIVED: f32 = 1e-6;
        let gap = load(simd, &self.target) - self.placed.get(simd);
        self.step
            .set(gap.abs().simd_lt(ARRIVED).select(splat(simd, 0.0), gap * (1.0 / CONTROL_PERIOD as f32)));
    }
}
