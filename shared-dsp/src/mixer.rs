//! Sums voices into a stereo output. It accepts vectors with one voice per lane, and single voices that were vectorised
//! over time.
//!
//! ```
//! use shared_dsp::mixer::{AmpEnvelope, VoiceMixer};
//! use shared_dsp::ramp::{LaneRamp, Update};
//! use shared_dsp::{dispatch, simd::*};
//!
//! let (mut mix, mut gain, [mut left, mut right]) = (VoiceMixer::new(1), LaneRamp::default(), [[0.0]; 2]);
//! dispatch!(Level::best(), simd => {
//!     gain.set_target(splat(simd, 0.5), Update::Start(u8::MAX));
//!     mix.add(simd, [&[[1.0; LANES]]; 2], &AmpEnvelope::full(), &[gain; 2], 0b111, 0);
//!     mix.write(simd, &mut [&mut left, &mut right]);
//! });
//! assert_eq!(left, [1.5]);
//! ```

use crate::envelope::{EnvelopeRates, Envelopes};
use crate::ramp::LaneRamp;
use crate::simd::*;
use crate::time::{CONTROL_PERIOD, copy_block};

#[doc(hidden)]
pub use crate::released_names::mixer::*;

/// One block of one voice's samples, padded with zeros to the control period.
pub type MonoBlock = [f32; CONTROL_PERIOD];

/// Copies one lane out of a block of vectors.
#[inline(always)]
pub fn extract_lane(audio: &[Lanes], lane: usize) -> MonoBlock {
    let mut row = [0.0; CONTROL_PERIOD];
    row.iter_mut().zip(audio).for_each(|(x, lanes)| *x = lanes[lane % LANES]);
    row
}

/// The amplitude envelopes of a vector of voices over one block. They are not stepped while all of them are constant.
pub struct AmpEnvelope {
    /// The levels at the end of the block.
    levels: Lanes,
    moving: Option<[Lanes; CONTROL_PERIOD]>,
}

impl AmpEnvelope {
    /// A constant gain of 1, for voices that need no envelope.
    #[inline(always)]
    pub fn full() -> Self {
        Self { levels: [1.0; LANES], moving: None }
    }

    /// Advances the envelopes by `count` samples, which is at most [`CONTROL_PERIOD`].
    #[inline(always)]
    pub fn advance<S: Simd>(
        &mut self,
        simd: S,
        envelopes: &mut Envelopes,
        rates: &EnvelopeRates,
        count: usize,
    ) {
        if envelopes.is_steady(simd, rates) {
            self.moving = None;
        } else {
            envelopes.render(
                simd,
                rates,
                &mut self.moving.insert([Lanes::default(); CONTROL_PERIOD])[..count],
            );
        }
        self.levels = *envelopes.levels();
    }
}

/// The stereo sum of voices over one block of up to [`CONTROL_PERIOD`] samples.
pub struct VoiceMixer {
    count: usize,
    /// The sum of the vectors, not yet summed across lanes.
    vectors: Option<[[Lanes; CONTROL_PERIOD]; 2]>,
    rows: [MonoBlock; 2],
}

impl VoiceMixer {
    #[inline(always)]
    pub fn new(count: usize) -> Self {
        Self { count, vectors: None, rows: [[0.0; CONTROL_PERIOD]; 2] }
    }

    /// The number of samples in the block.
    #[inline(always)]
    pub fn count(&self) -> usize {
        self.count
    }

    /// Adds the lanes whose bits are set in `active`. `offset` is the number of samples since the last control tick.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        audio: [&[Lanes]; 2],
        amp: &AmpEnvelope,
        gains: &[LaneRamp; 2],
        active: u8,
        offset: usize,
    ) {
        let active = <f32x8<S> as SimdBase<S>>::Mask::from_bitmask(simd, active.into());
        let sides = match &mut self.vectors {
            Some(sides) => sides,
            none => none.insert([[Lanes::default(); CONTROL_PERIOD]; 2]),
        };
        for side in 0..2 {
            let gains = gains[side];
            for (i, (sum, x)) in sides[side].iter_mut().zip(audio[side]).enumerate() {
                let level = amp.moving.as_ref().map_or(&amp.levels, |levels| &levels[i]);
                let x = load(simd, x) * gains.at(simd, offset + i) * load(simd, level);
                *sum = (load(simd, sum) + active.select(x, splat(simd, 0.0))).to_array();
            }
        }
    }

    /// Adds one voice, using the envelope and gains of its lane.
    #[inline(always)]
    pub fn add_single_voice<S: Simd>(
        &mut self,
        simd: S,
        audio: [&MonoBlock; 2],
        amp: &AmpEnvelope,
        gains: &[LaneRamp; 2],
        lane: usize,
        offset: usize,
    ) {
        let amp = amp
            .moving
            .as_ref()
            .map_or([amp.levels[lane]; CONTROL_PERIOD], |levels| extract_lane(levels, lane));
        for side in 0..2 {
            for (n, sum) in self.rows[side].as_chunks_mut().0.iter_mut().enumerate() {
                let x = load(simd, &audio[side].as_chunks().0[n])
                    * gains[side].at_lane(simd, lane, offset + n * LANES);
                *sum = (load(simd, sum) + x * load(simd, &amp.as_chunks().0[n])).to_array();
            }
        }
    }

    /// Writes the sum to `out`, which must be as long as the block.
    #[inline(always)]
    pub fn write<S: Simd>(&self, simd: S, out: &mut [&mut [f32]; 2]) {
        for (side, out) in out.iter_mut().enumerate() {
            copy_block(out, &self.rows[side]);
            if let Some(sides) = &self.vectors {
                for (out, lanes) in out.iter_mut().zip(&sides[side]) {
                    *out += sum(load(simd, lanes));
                }
            }
        }
    }
}
