//! Finds the middle of a regular vibrato from its turning points.
//!
//! A low-pass would lag behind every change of note. This knows at once when the pitch has left its swing. The
//! method is our own.

/// The pitch has turned when it has come back by this much.
const TURN_SEMITONES: f32 = 0.12;
/// Half a cycle of vibrato lasts between these: 3.6 to 9 Hz.
const HALF_CYCLE_SECONDS: [f32; 2] = [0.055, 0.14];
/// No vibrato spans more.
const WIDEST_SEMITONES: f32 = 2.6;
/// A swing may overshoot the last by this much and this share of its span, and still be the same vibrato.
const OVERSHOOT_SEMITONES: f32 = 0.12;
const OVERSHOOT_FRACTION: f32 = 0.4;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct VibratoCentre {
    /// The furthest pitch of the present half cycle, and the time since.
    extreme: f32,
    extreme_seconds: f32,
    is_rising: bool,
    /// The last two turning points, the newest first, and the time since that one.
    turns: [f32; 2],
    turn_seconds: f32,
    /// Half cycles in a row that were like a vibrato's.
    halves: u32,
}

impl VibratoCentre {
    pub fn new(pitch: f32) -> Self {
        Self { extreme: pitch, turns: [pitch; 2], turn_seconds: f32::MAX, ..Self::default() }
    }

    /// Gives the vibrato's middle, while there is one.
    pub fn push_pitch(&mut self, pitch: f32, seconds: f32) -> Option<f32> {
        (self.extreme_seconds, self.turn_seconds) =
            (self.extreme_seconds + seconds, self.turn_seconds + seconds);
        let onward = if self.is_rising { pitch - self.extreme } else { self.extreme - pitch };
        if onward > 0.0 {
            (self.extreme, self.extreme_seconds) = (pitch, 0.0);
        } else if onward < -TURN_SEMITONES {
            self.turn(pitch);
        }
        let (middle, span) = (0.5 * (self.turns[0] + self.turns[1]), (self.turns[0] - self.turns[1]).abs());
        let has_left = self.halves > 0
            && (pitch - middle).abs() > (0.5 + OVERSHOOT_FRACTION) * span + OVERSHOOT_SEMITONES;
        if has_left || self.turn_seconds > 1.5 * HALF_CYCLE_SECONDS[1] {
            self.halves = 0;
        }
        (self.halves >= 2).then_some(middle)
    }

    fn turn(&mut self, pitch: f32) {
        let [shortest, longest] = HALF_CYCLE_SECONDS;
        let is_regular = (shortest..longest).contains(&(self.turn_seconds - self.extreme_seconds))
            && (self.extreme - self.turns[0]).abs() < WIDEST_SEMITONES;
        self.halves = if is_regular { self.halves.saturating_add(1) } else { 0 };
        (self.turns, self.turn_seconds) = ([self.extreme, self.turns[0]], self.extreme_seconds);
        (self.extreme, self.extreme_seconds, self.is_rising) = (pitch, 0.0, !self.is_rising);
    }
}
