//! The DAHDSR envelope of SFZ and SoundFont: delay, attack, hold, decay, sustain and release. It differs from
//! `envelope.rs` because those formats define its stages and curves.
//!
//! An exponential decay is linear in decibels and stops at the sustain level. Its stated time is for a fall of 78 dB in
//! SFZ, as in sfizz, and of 96 dB in a SoundFont. A SoundFont's modulation envelope has a convex attack, and falls
//! linearly from 1 to 0 in its stated time.

use super::route::{Stage, TARGETS, Target};
use crate::math::db_to_gain;

/// The fall, in nepers, that a stated decay or release time covers.
const PLAIN_FALL: f32 = 9.0;
const CENTS_FALL: f32 = 11.05;
const CENTS_RANGE_DB: f32 = 96.0;
/// The shortest decay or release. A faster one would click.
const SHORTEST_FALL_SECONDS: f32 = 0.006;
/// The longest decay or release, which ensures that every note ends.
pub(super) const LONGEST_FALL_SECONDS: f32 = 102.0;
/// −80 dB.
const SILENT: f32 = 1e-4;
/// SoundFont's value for a time of zero, and its longest time, both in timecents.
const NO_TIME_CENTS: f32 = -12_000.0;
const LONGEST_CENTS: f32 = 8000.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Units {
    /// SFZ's units: seconds, hertz, and sustain as a level. Every envelope decays exponentially.
    #[default]
    Plain,
    /// SoundFont's units: times in cents relative to one second, rates in cents above key 0, and sustain as a drop in
    /// thousandths. Only the amplitude envelope decays exponentially.
    Cents,
}

pub(super) fn seconds(value: f32, units: Units) -> f32 {
    match units {
        Units::Plain => value.max(0.0),
        Units::Cents if value <= NO_TIME_CENTS => 0.0,
        Units::Cents => (value.min(LONGEST_CENTS) / 1200.0).exp2(),
    }
}

#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
enum Phase {
    #[default]
    Delay,
    Attack,
    Hold,
    Decay,
    Release,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Dahdsr {
    /// The lengths of the delay, attack and hold stages.
    times: [f32; 3],
    start: f32,
    sustain: f32,
    /// The decay and release speeds, in nepers per second. For a linear envelope they are in full ranges per second.
    speeds: [f32; 2],
    is_linear: bool,
    phase: Phase,
    elapsed: f32,
    pub level: f32,
}

impl Dahdsr {
    /// Sets the times and levels of envelope `number`. The envelope continues from its present position.
    pub fn set(&mut self, values: &[f32; TARGETS], number: u8, units: Units) {
        let value = |stage| values[Target::Envelope(number, stage).index()];
        self.is_linear = units == Units::Cents && number > 0;
        let (fall, sustain) = match (units, value(Stage::Sustain)) {
            (Units::Plain, level) => (PLAIN_FALL, level),
            (_, fall) if self.is_linear => (1.0, 1.0 - fall / 1000.0),
            (_, fall) => (CENTS_FALL, db_to_gain(-CENTS_RANGE_DB * fall / 1000.0)),
        };
        self.times = [Stage::Delay, Stage::Attack, Stage::Hold].map(|stage| seconds(value(stage), units));
        self.speeds = [Stage::Decay, Stage::Release]
            .map(|stage| fall / seconds(value(stage), units).max(SHORTEST_FALL_SECONDS));
        self.speeds = self.speeds.map(|speed| speed.max(fall / LONGEST_FALL_SECONDS));
        (self.start, self.sustain) = (value(Stage::Start).clamp(0.0, 1.0), sustain.clamp(0.0, 1.0));
    }

    pub fn release(&mut self) {
        self.phase = Phase::Release;
    }

    /// Interrupts the release. The envelope keeps its level, unless that is above the sustain level.
    pub fn catch(&mut self) {
        if self.phase == Phase::Release {
            self.phase = Phase::Decay;
        }
    }

    /// Releases the envelope over `seconds`, unless it is already being released faster.
    pub fn fade(&mut self, seconds: f32) {
        let speed = PLAIN_FALL / seconds.max(SHORTEST_FALL_SECONDS);
        self.speeds[1] = if self.phase == Phase::Release { self.speeds[1].max(speed) } else { speed };
        self.release();
    }

    pub fn has_ended(&self) -> bool {
        self.phase >= Phase::Decay && self.level < SILENT
    }

    #[inline]
    pub fn advance(&mut self, mut seconds: f32) {
        while self.phase < Phase::Decay {
            let length = self.times[self.phase as usize];
            if self.elapsed + seconds < length {
                self.elapsed += seconds;
                self.level = match self.phase {
                    Phase::Delay => self.start,
                    Phase::Attack if self.is_linear => convex(self.elapsed / length),
                    Phase::Attack => self.start + (1.0 - self.start) * self.elapsed / length,
                    _ => 1.0,
                };
                return;
            }
            seconds = (seconds - (length - self.elapsed).max(0.0)).max(0.0);
            let next = [Phase::Attack, Phase::Hold, Phase::Decay][self.phase as usize];
            (self.phase, self.elapsed, self.level) = (next, 0.0, 1.0);
        }
        let is_released = self.phase == Phase::Release;
        let (fall, floor) =
            (self.speeds[usize::from(is_released)] * seconds, self.sustain * f32::from(!is_released));
        if self.level > floor {
            self.level =
                if self.is_linear { self.level - fall } else { self.level * (-fall).exp() }.max(floor);
        }
    }
}

/// SoundFont's convex curve, from 0 to 1.
pub fn convex(x: f32) -> f32 {
    (1.0 + 40.0 / CENTS_RANGE_DB * x.log10()).clamp(0.0, 1.0)
}
