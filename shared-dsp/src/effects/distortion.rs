//! Distortion with 4× oversampling, make-up gain and a tone control.
//!
//! The method is waveshaping with antiderivative anti-aliasing. See `shaper.rs` for the algorithm and its sources.

use super::Effect;
use crate::dc::{self, StereoDcBlocker};
use crate::math::{db_to_gain, one_pole};
use crate::ramp::RampArray;
use crate::shaper::{Curve, Shaper, ShaperGains};
use crate::simd::*;

/// The amplitude at which the output is about as loud as the input, at any drive.
const NOMINAL: f32 = 0.25;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DistortionSettings {
    pub curve: Curve,
    pub drive_db: f32,
    /// The corner of a gentle low-pass after the curve.
    pub tone_hz: f32,
    pub mix: f32,
}

pub struct Distortion {
    rate: f32,
    simd: Level,
    curve: Curve,
    /// Lanes 0 and 1 carry the wet channels. Lanes 2 and 3 carry the dry channels through the same oversampling
    /// filters, which keeps them in phase.
    shaper: Shaper,
    /// Drive, make-up, tone and mix.
    controls: RampArray<4>,
    dc: StereoDcBlocker,
    tone: [f32; 2],
}

impl Effect for Distortion {
    type Settings = DistortionSettings;

    fn new(rate: f32, simd: Level) -> Self {
        let (curve, shaper, controls, tone) = Default::default();
        Self { rate, simd, curve, shaper, controls, dc: StereoDcBlocker::new(rate), tone }
    }

    fn set(&mut self, settings: &DistortionSettings, restart: bool) {
        if restart {
            (0..4).for_each(|lane| self.shaper.clear_lane(lane));
            self.dc.clear();
            (self.curve, self.tone) = (settings.curve, [0.0; 2]);
        }
        let drive = db_to_gain(settings.drive_db);
        let tone = one_pole(1.0 / (std::f32::consts::TAU * settings.tone_hz), self.rate);
        self.controls.ramp_to([drive, (0.7 * NOMINAL).hypot(1.0 / drive), tone, settings.mix], restart);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        crate::dispatch!(self.simd, simd => self.run(simd, left, right));
    }

    fn memory_seconds(&self) -> f32 {
        dc::SECONDS
    }

    fn can_ramp(from: &DistortionSettings, to: &DistortionSettings) -> bool {
        from.curve == to.curve
    }
}

impl Distortion {
    #[inline(always)]
    fn run<S: Simd>(&mut self, simd: S, left: &mut [f32], right: &mut [f32]) {
        let is_wet = load(simd, &[1.0, 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0]);
        for (left, right) in left.iter_mut().zip(right) {
            let [drive, makeup, tone, mix] = self.controls.advance();
            let amounts = ShaperGains { drive: splat(simd, drive), wet: is_wet * makeup, dry: -is_wet + 1.0 };
            let x = load(simd, &[*left, *right, *left, *right, 0.0, 0.0, 0.0, 0.0]);
            let y = self.shaper.process_4x(self.curve, amounts, x).to_array();
            let wet = self.dc.remove([y[0], y[1]]);
            for (side, out) in [left, right].into_iter().enumerate() {
                self.tone[side] += (wet[side] - self.tone[side]) * tone;
                *out = y[side + 2] + (self.tone[side] - y[side + 2]) * mix;
            }
        }
    }
}
