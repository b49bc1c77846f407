//! The reverb's settings and its tail length.

use crate::effects::mix_gains;
use crate::math::gain_to_db;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ReverbKind {
    #[default]
    Hall,
    Moorer,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ReverbSettings {
    pub kind: ReverbKind,
    /// The time in which the lows and mids fall by 60 dB.
    pub decay: f32,
    /// 0 to 1: how much sooner the highs die.
    pub damping: f32,
    /// Up to 0.25 s.
    pub predelay: f32,
    /// 0 is mono, 1 is full stereo.
    pub width: f32,
    pub mix: f32,
}

impl ReverbSettings {
    /// The time from the end of the input until the reverb is `db` below the input's level.
    pub fn tail_seconds(&self, db: f32) -> f32 {
        let fall_db = db + gain_to_db(self.wet_gain());
        if fall_db > 0.0 { self.predelay + self.decay * fall_db / 60.0 } else { 0.0 }
    }

    /// A longer tail holds more power. Compensating for half of that, in decibels, keeps the mix control consistent.
    pub(super) fn wet_gain(&self) -> f32 {
        mix_gains(self.mix).1 * self.decay.max(0.1).powf(-0.25)
    }
}
