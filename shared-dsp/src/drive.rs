//! Soft saturation for a vector of voices, with 2× oversampling. It uses no CPU while it is off.
//!
//! The method is waveshaping with antiderivative anti-aliasing. See `shaper.rs` for the algorithm and its sources.
//!
//! At full drive, a 12 dB increase at the input raises the output's peak by less than 2 dB.
//!
//! ```
//! use shared_dsp::{dispatch, drive::Drive, math::gain_to_db, ramp::Update, simd::*, time::CONTROL_PERIOD};
//!
//! let peak_db = |level: f32| {
//!     let mut drive = Drive::default();
//!     let mut audio: Vec<Lanes> = (0..4800).map(|n| [level * (0.03 * n as f32).sin(); LANES]).collect();
//!     dispatch!(Level::best(), simd => {
//!         drive.set(true, splat(simd, 1.0), 48_000.0, Update::Start(u8::MAX));
//!         audio.chunks_mut(CONTROL_PERIOD).for_each(|block| drive.process(simd, 0, block, 0));
//!     });
//!     gain_to_db(audio.iter().map(|lanes| lanes[0]).fold(0.0, f32::max))
//! };
//! assert!((0.0..2.0).contains(&(peak_db(1.0) - peak_db(0.25))));
//! ```

use crate::crossfade::Crossfade;
use crate::ramp::{LaneRamp, Update};
use crate::shaper::{Curve, Shaper, ShaperGains};
use crate::simd::*;

/// The gain into the curve at full drive: 24 dB.
const OCTAVES: f32 = 4.0;
/// The RMS level at which the output is about as loud as the input.
const NOMINAL: f32 = 0.45;
/// The saturation fades in over the first fifth of the amount's range.
const FADE_IN: f32 = 5.0;

#[derive(Clone, Debug, Default)]
pub struct Drive {
    on: Crossfade<bool>,
    shapers: [Shaper; 2],
    drive: LaneRamp,
    wet: LaneRamp,
    dry: LaneRamp,
}

impl Drive {
    /// Sets the drive `amount`, from 0 to 1. `on` must be true if any voice can have an amount above 0.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, on: bool, amount: f32x8<S>, rate: f32, update: Update) {
        if self.on.set(amount.token(), on, rate, update) && on {
            self.clear(0..LANES);
        }
        if self.on.new || self.on.is_fading() {
            self.clear(update.starting());
        }
        let amount = amount.max(0.0).min(1.0);
        let (drive, share) = (exp2(amount * OCTAVES), (amount * FADE_IN).min(1.0));
        self.drive.set_target(drive, update);
        self.wet.set_target(share * ((drive * drive).recip() + NOMINAL * NOMINAL).sqrt(), update);
        self.dry.set_target(-share + 1.0, update);
    }

    /// Copies the left channel's state to the right channel. Call it when voices change from mono to stereo.
    pub fn copy_left_to_right(&mut self) {
        self.shapers[1] = self.shapers[0];
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, channel: usize, audio: &mut [Lanes], offset: usize) {
        if !self.on.new && !self.on.is_fading() {
            return;
        }
        for (sample, at) in audio.iter_mut().zip(offset..) {
            let amounts = ShaperGains {
                drive: self.drive.at(simd, at),
                wet: self.wet.at(simd, at),
                dry: self.dry.at(simd, at),
            };
            let x = load(simd, sample);
            let y = self.shapers[channel].process_2x(Curve::Soft, amounts, x);
            let (new, old) = if self.on.new { (y, x) } else { (x, y) };
            *sample = (new + (old - new) * self.on.old_share(simd, at)).to_array();
        }
    }

    /// What one lane's present drive makes of these values, with no filtering.
    #[inline(always)]
    pub fn curve<S: Simd>(&self, lane: usize, x: f32x8<S>) -> f32x8<S> {
        let ([_, drive], [_, wet], [_, dry]) =
            (self.drive.ends_of(lane), self.wet.ends_of(lane), self.dry.ends_of(lane));
        Curve::Soft.mean(x * drive, x * drive) * wet + x * dry
    }

    fn clear(&mut self, lanes: impl Iterator<Item = usize>) {
        lanes.for_each(|lane| self.shapers.iter_mut().for_each(|shaper| shaper.clear_lane(lane)));
    }
}
