//! A feed-forward compressor with linked channels and a soft knee.
//!
//! The gain reduction is computed in decibels and smoothed by a decoupled peak detector (Giannoulis, Massberg and
//! Reiss), so the attack and release times do not depend on the amount of reduction.

use super::Effect;
use crate::dc::StereoDcBlocker;
use crate::math::{db_to_gain, gain_to_db, one_pole};
use crate::ramp::RampArray;
use crate::simd::Level;

const KNEE_DB: f32 = 6.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct CompressorSettings {
    pub threshold_db: f32,
    pub ratio: f32,
    pub attack: f32,
    pub release: f32,
    pub makeup_db: f32,
}

pub struct Compressor {
    rate: f32,
    /// Threshold, slope, attack, release and make-up.
    controls: RampArray<5>,
    peak_db: f32,
    reduction_db: f32,
    /// A fast attack flattens only the taller side of an asymmetric wave, which creates DC.
    dc: StereoDcBlocker,
}

impl Compressor {
    pub fn reduction_db(&self) -> f32 {
        self.reduction_db
    }
}

impl Effect for Compressor {
    type Settings = CompressorSettings;

    fn new(rate: f32, _: Level) -> Self {
        Self {
            rate,
            controls: RampArray::default(),
            peak_db: 0.0,
            reduction_db: 0.0,
            dc: StereoDcBlocker::new(rate),
        }
    }

    fn set(&mut self, settings: &CompressorSettings, restart: bool) {
        if restart {
            (self.peak_db, self.reduction_db) = (0.0, 0.0);
            self.dc.clear();
        }
        let [attack, release] =
            [settings.attack, settings.release].map(|seconds| one_pole(seconds, self.rate));
        let slope = 1.0 - 1.0 / settings.ratio;
        self.controls.ramp_to([settings.threshold_db, slope, attack, release, settings.makeup_db], restart);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        for (left, right) in left.iter_mut().zip(right) {
            let [threshold_db, slope, attack, release, makeup_db] = self.controls.advance();
            let over = gain_to_db(left.abs().max(right.abs())) - threshold_db;
            let in_knee = (over + 0.5 * KNEE_DB).clamp(0.0, KNEE_DB);
            let wanted = slope * (in_knee * in_knee / (2.0 * KNEE_DB) + (over - 0.5 * KNEE_DB).max(0.0));
            self.peak_db = wanted.max(self.peak_db + (wanted - self.peak_db) * release);
            self.reduction_db += (self.peak_db - self.reduction_db) * attack;
            let gain = db_to_gain(makeup_db - self.reduction_db);
            [*left, *right] = self.dc.remove([*left * gain, *right * gain]);
        }
    }

    fn memory_seconds(&self) -> f32 {
        // Long enough for the gain to recover, even at the slowest release.
        2.0
    }
}
