//! Finds where a voice's level dips and recovers, as it does between two syllables on one pitch. The method is our own.

use super::frames::PitchFrame;

/// The level that is watched is this much that of the upper formants, and otherwise that of the whole sound.
const BRIGHT_FRACTION: f32 = 0.56; //T 0 1
/// The peak before a dip is forgotten at this speed, so that a slow fade is no dip.
const FORGET_DB_PER_FRAME: f32 = 0.47; //T 0.02 0.8
/// A dip that is this deep on both sides begins a new note, even on the same pitch.
const NEW_NOTE_FALL_DB: f32 = 3.22; //T 2 16
const NEW_NOTE_RISE_DB: f32 = 4.49; //T 2 12

const LARGEST_SAG_SEMITONES: f32 = 1.1; //T 0.2 2
const UNVOICED_SAG_SEMITONES: f32 = 1.26; //T 0 3
const SAG_DB_PER_SEMITONE: f32 = 10.0; //T 0 10
const KEY_SPEED: f32 = 0.55; //T 0.05 1
const HIGH_FRACTION: f32 = 0.54; //T 0 1
const LEVEL_SPEED: f32 = 0.61; //T 0.2 1

#[derive(Clone, Copy, Default)]
pub(super) struct DipDetector {
    /// The level before the dip, and the lowest level since.
    levels: Option<(f32, f32)>,
    /// The smoothed pitch and level.
 key: Option<f32>,
 level: Option<f32>,
/// How far the present frame lies below the level before it.
    pub depth_db: f32,
}

impl DipDetector {
    /// Returns true at the frame where a dip has ended.
    pub fn push(&mut self, frame: PitchFrame) -> bool {
        // A consonant also lowers the pitch for a moment.
        let sag = match (frame.key, self.key) {
            (Some(key), Some(usual)) => (usual - key).abs().min(LARGEST_SAG_SEMITONES),
            (None, _) => UNVOICED_SAG_SEMITONES,
            _ => 0.0,
        };
        self.key = frame.key.map(|key| self.key.map_or(key, |usual| usual + KEY_SPEED * (key - usual))).or(self.key);
        let level = frame.level_db + BRIGHT_FRACTION * (frame.bright_db - frame.level_db) + HIGH_FRACTION * (frame.high_db - frame.level_db) - SAG_DB_PER_SEMITONE * sag;
        let level = self.level.map_or(level, |last| last + LEVEL_SPEED * (level - last));
        self.level = Some(level);
        let (peak, lowest) = self.levels.unwrap_or((level, level));
        let (peak, lowest) = (peak - FORGET_DB_PER_FRAME, lowest.min(level));
        let has_ended = peak - lowest > NEW_NOTE_FALL_DB && level - lowest > NEW_NOTE_RISE_DB;
        let is_new_peak = has_ended || level > peak && peak - lowest <= NEW_NOTE_FALL_DB;
        self.levels = Some(if is_new_peak { (level, level) } else { (peak, lowest) });
        self.depth_db = if is_new_peak { 0.0 } else { (peak - level).max(0.0) };
        has_ended
    }
}
