//! Decides how strongly a pitch is pulled to its note, so that slides and notes far from the scale can be left alone.

use crate::math::{one_pole, smoothstep};

/// The distance from the note at which the pull has fallen to half, at the least and at the greatest tolerance.
const REACH_SEMITONES: [f32; 2] = [0.7, 0.1];
/// The pitch is smoothed with each of these time constants in turn. The difference between the results measures its speed.
const SMOOTHING_SECONDS: [f32; 2] = [0.04, 0.08];
/// The speed at which the pull has fallen to half.
const SLIDE_SEMITONES_PER_SECOND: f32 = 1.6;
/// The pull comes in more slowly than it lets go, so a pitch that only passes a note is hardly touched.
const GRIP_SECONDS: f32 = 0.07;
const RELEASE_SECONDS: f32 = 0.02;
/// The tolerance takes full effect from this setting on, so that there is no jump next to 0.
const FULL_EFFECT: f32 = 0.2;

#[derive(Clone, Copy, Default)]
pub(super) struct Tolerance {
    smoothed: [f32; 2],
    pull: f32,
}

impl Tolerance {
    pub fn new(pitch: f32) -> Self {
        Self { smoothed: [pitch; 2], pull: 0.0 }
    }

    /// From 0 to 1. `pitch` is that of the last `seconds`, without vibrato as far as that is known.
    pub fn pull(&mut self, tolerance: f32, pitch: f32, note: f32, seconds: f32) -> f32 {
        if tolerance == 0.0 {
            *self = Self { smoothed: [pitch; 2], pull: 1.0 };
            return 1.0;
        }
        let ([quick, slow], rate) = (&mut self.smoothed, 1.0 / seconds);
        *quick += one_pole(SMOOTHING_SECONDS[0], rate) * (pitch - *quick);
        *slow += one_pole(SMOOTHING_SECONDS[1], rate) * (*quick - *slow);
        let reach = REACH_SEMITONES[0] + tolerance * (REACH_SEMITONES[1] - REACH_SEMITONES[0]);
        let speed = (*quick - *slow).abs() / SMOOTHING_SECONDS[1];
        // 1 up to three quarters of the limit, and 0 from five quarters.
        let within = |value: f32, limit: f32| smoothstep((2.5 - 2.0 * value / limit).clamp(0.0, 1.0));
        let wanted = within((*quick - note).abs(), reach) * within(speed, SLIDE_SEMITONES_PER_SECOND);
        self.pull += one_pole(if wanted > self.pull { GRIP_SECONDS } else { RELEASE_SECONDS }, rate)
            * (wanted - self.pull);
        1.0 - (tolerance / FULL_EFFECT).min(1.0) * (1.0 - self.pull)
    }
}
