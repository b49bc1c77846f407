//! Finds the centre of a regular vibrato from its turning points. The method is our own.
//!
//! `psola/vibrato.rs` also separates vibrato from pitch, with low-pass filters. Those give a smooth deviation at every
//! moment, which resynthesis needs, but they lag behind every change of note. Choosing a note needs the opposite: this
//! tracker reports a centre only during a regular vibrato, and notices at once when the pitch leaves it.

/// A turning point is confirmed when the pitch has come back by this much.
const TURN_SEMITONES: f32 = 0.12;
/// The shortest and longest half cycle of a vibrato, which correspond to 9 and 3.6 Hz.
const HALF_CYCLE_SECONDS: [f32; 2] = [0.055, 0.14];
/// The largest peak-to-peak depth of a vibrato.
const WIDEST_SEMITONES: f32 = 2.6;
/// A half cycle may overshoot the previous one by this much, plus this fraction of its depth, and still belong to the
/// same vibrato.
const OVERSHOOT_SEMITONES: f32 = 0.12;
const OVERSHOOT_FRACTION: f32 = 0.4;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct VibratoCentre {
    /// The most extreme pitch of the present half cycle, and the time since it occurred.
    extreme: f32,
    extreme_seconds: f32,
    is_rising: bool,
    /// The last two turning points, newest first, and the time since the newest.
    turns: [f32; 2],
    turn_seconds: f32,
    /// The number of consecutive half cycles whose length and depth fit a vibrato.
    halves: u32,
}

impl VibratoCentre {
    pub fn new(pitch: f32) -> Self {
        Self { extreme: pitch, turns: [pitch; 2], turn_seconds: f32::MAX, ..Self::default() }
    }

    /// Takes the pitch of the last `seconds`, and returns the vibrato's centre while there is a vibrato.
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
