//! A comb filter with feedback and feed-forward, with its own delay for each voice.

use super::design::{COEFFICIENTS, COMB_LENGTH};
use crate::prefault::prefault;
use crate::ramp::LaneRamp;
use crate::simd::*;

type Line = [Lanes; COMB_LENGTH];

/// The delay lines of one [`ModelFilters`](super::ModelFilters). They are kept apart, so that the filters can be copied
/// and reset without the heap. They never need clearing.
pub struct CombMemory(Box<[Lanes]>);

impl Default for CombMemory {
    fn default() -> Self {
        let mut lines = vec![Lanes::default(); 2 * COMB_LENGTH];
        prefault(&mut lines);
        Self(lines.into())
    }
}

impl CombMemory {
    pub(super) fn line(&mut self, channel: usize) -> &mut Line {
        &mut self.0.as_chunks_mut().0[channel]
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Comb {
    position: usize,
    /// The samples that each lane's note has written. Anything older reads as silence.
    ages: Lanes,
}

impl Comb {
    pub fn clear_lane(&mut self, lane: usize) {
        self.ages[lane] = 0.0;
    }

    #[inline(always)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        line: &mut Line,
        coefficients: &[LaneRamp; COEFFICIENTS],
        audio: &mut [Lanes],
        offset: usize,
    ) {
        let ([delay, feedback, sign, gain, ..], mut ages, zero) =
            (coefficients, load(simd, &self.ages), splat(simd, 0.0));
        for (sample, at) in audio.iter_mut().zip(offset..) {
            let delay = delay.at(simd, at);
            let (whole, mut taps) = (delay.to_int::<i32x8<S>>(), [Lanes::default(); 2]);
            for (lane, whole) in whole.to_array().into_iter().enumerate() {
                for (further, tap) in taps.iter_mut().enumerate() {
                    tap[lane] =
                        line[self.position.wrapping_sub(whole as usize + further) % COMB_LENGTH][lane];
                }
            }
            let whole = whole.to_float::<f32x8<S>>();
            let near = ages.simd_ge(whole).select(load(simd, &taps[0]), zero);
            let delayed =
                near + (ages.simd_gt(whole).select(load(simd, &taps[1]), zero) - near) * (delay - whole);
            let written = load(simd, sample) + delayed * feedback.at(simd, at);
            (line[self.position % COMB_LENGTH], ages) = (written.to_array(), ages + 1.0);
            self.position = self.position.wrapping_add(1);
            *sample = ((written + delayed * sign.at(simd, at)) * gain.at(simd, at)).to_array();
        }
        self.ages = ages.to_array();
    }
}
