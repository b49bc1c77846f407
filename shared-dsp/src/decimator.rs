//! Brings a vector of oversampled voices down to the sample rate, with the half-band filters of `shaper.rs`.
//!
//! ```
//! use shared_dsp::{decimator::Decimator, dispatch, simd::*};
//!
//! let mut audio = vec![[1.0; LANES]; 4000];
//! let audio = dispatch!(Level::best(), simd => Decimator::default().process(simd, 4, &mut audio));
//! assert!(audio.len() == 1000 && (audio[999][0] - 1.0).abs() < 1e-4);
//! ```

use crate::shaper::{HalfBand, SECTIONS, half_band_coefficients};
use crate::simd::*;

#[derive(Clone, Copy, Debug)]
pub struct Decimator {
    coefficients: [f32; SECTIONS],
    stages: [HalfBand; 2],
}

impl Default for Decimator {
    fn default() -> Self {
        Self { coefficients: half_band_coefficients(), stages: Default::default() }
    }
}

impl Decimator {
    pub fn clear_lane(&mut self, lane: usize) {
        self.stages.iter_mut().flat_map(|stage| &mut stage.0).for_each(|state| state[lane] = 0.0);
    }

    /// Reduces the rate by a `factor` of 1, 2 or 4, in place, and returns the part of `audio` that holds the result.
    #[inline(always)]
    pub fn process<'a, S: Simd>(
        &mut self,
        simd: S,
        factor: usize,
        mut audio: &'a mut [Lanes],
    ) -> &'a [Lanes] {
        for stage in self.stages.iter_mut().take(factor.ilog2() as usize) {
            let half = audio.len() / 2;
            for at in 0..half {
                let pair = [load(simd, &audio[2 * at]), load(simd, &audio[2 * at + 1])];
                audio[at] = stage.down(&self.coefficients, pair).to_array();
            }
            audio = &mut audio[..half];
        }
        audio
    }
}
