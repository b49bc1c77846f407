//! Separates a singer's vibrato from the note that they intend.
//!
//! The centre is the sung key through two one-pole low-passes, and the deviation is the remainder.
//!
//! Rossignol et al. also split a pitch track into vibrato and a flat melody ("Vibrato: detection, estimation,
//! extraction, modification", DAFx 1999). Doing it live with these filters is our own design.
//!
//! `correction/vibrato_centre.rs` finds the centre from turning points instead. That method does not lag behind a
//! change of note, so it suits choosing notes. But its result moves in steps and exists only during a regular vibrato,
//! while resynthesis needs a smooth deviation at every moment.

use std::f64::consts::TAU;

use crate::math::one_pole;

/// A leap of more than this is a new note.
const LEAP_SEMITONES: f32 = 1.8;
/// A held sound keeps a vibrato at this typical rate, and at most this depth.
const USUAL_HZ: f64 = 5.5;
const DEEPEST_SEMITONES: f32 = 0.7;

/// A new note is still finding its pitch, so the centre's time constant starts as this fraction of the note's age.
const CENTRE_AGE_FRACTION: f32 = 0.3;
/// The time constant grows to this value, which passes little of a vibrato at the typical rate.
const CENTRE_SECONDS: f32 = 0.11;
/// The vibrato's depth is averaged over this time, which is more than one cycle.
const DEPTH_SECONDS: f32 = 0.3;

#[derive(Clone, Copy, Default)]
pub(crate) struct VibratoSeparator {
    /// The sung key, smoothed once and twice.
    centre: [f32; 2],
    /// The distance from the centre in semitones, and its mean square.
    pub deviation: f32,
    power: f32,
}

impl VibratoSeparator {
    /// Takes the key sung for the last `seconds`, in a note that has lasted for `age_seconds`.
    pub fn push_pitch(&mut self, key: f32, seconds: f32, age_seconds: f32) {
        if age_seconds <= seconds || (key - self.centre[1]).abs() > LEAP_SEMITONES {
            self.centre = [key; 2];
        }
        let speed = one_pole((CENTRE_AGE_FRACTION * age_seconds).min(CENTRE_SECONDS), 1.0 / seconds);
        self.centre[0] += speed * (key - self.centre[0]);
        self.centre[1] += speed * (self.centre[0] - self.centre[1]);
        self.deviation = key - self.centre[1];
        self.power += seconds / DEPTH_SECONDS * (self.deviation * self.deviation - self.power);
    }

    /// The most recent sung key.
    pub fn key(&self) -> f32 {
        self.centre[1] + self.deviation
    }

    /// A separator that has settled on `key`, with this vibrato depth.
    pub fn steady(key: f32, depth_semitones: f32) -> Self {
        Self { centre: [key; 2], deviation: 0.0, power: 0.5 * depth_semitones * depth_semitones }
    }

    pub fn centre(&self) -> f32 {
        self.centre[1]
    }

    pub fn depth(&self) -> f32 {
        (2.0 * self.power).sqrt().min(DEEPEST_SEMITONES)
    }

    /// A synthetic vibrato as deep as the singer's, at a time in seconds.
    pub fn synthesise(&self, seconds: f64) -> f32 {
        self.depth() * (TAU * USUAL_HZ * seconds).sin() as f32
    }
}
