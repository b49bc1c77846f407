//! A library's envelope: delay, attack, hold, decay, sustain and release.
//!
//! An exponential fall is straight in decibels and stops at the sustain. Its time is for 78 dB in SFZ, as sfizz has
//! it, and for 96 dB in a SoundFont. That format's free envelope rises convexly, and falls from 1 to 0 in its time.

use super::route::{Stage, TARGETS, Target};
use crate::math::db_to_gain;

/// Nepers in the time of a fall.
const PLAIN_FALL: f32 = 9.0;
const CENTS_FALL: f32 = 11.05;
const CENTS_RANGE_DB: f32 = 96.0;
/// No fall is quicker, or it would click.
const SHORTEST_FALL_SECONDS: f32 = 0.006;
/// And none is slower, so that every note ends.
pub(super) const LONGEST_FALL_SECONDS: f32 = 102.0;
/// −80 dB.
const SILENT: f32 = 1e-4;
/// SoundFont's word for no time at all, and its longest time.
const NO_TIME_CENTS: f32 = -12_000.0;
const LONGEST_CENTS: f32 = 8000.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Units {
    /// SFZ's: seconds, hertz, and sustain as a level. Every envelope falls exponentially.
    #[default]
    Plain,
    /// SoundFont's: times in cents from a second, rates in cents from key 0, and sustain as a fall in thousandths.
    /// Only the amplitude falls exponentially.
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
    /// The lengths of the first three phases.
    times: [f32; 3],
    start: f32,
    sustain: f32,
    /// How fast it decays and is released: in nepers a second, or in its range a second if it is linear.
    speeds: [f32; 2],
    is_linear: bool,
    phase: Phase,
    elapsed: f32,
    pub level: f32,
}

impl Dahdsr {
    /// Take its shape. It goes on from where it is.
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

    /// Release it in this time, or in its own if it is already falling faster.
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
