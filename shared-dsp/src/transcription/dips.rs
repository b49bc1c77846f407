//! Finds the consonant between two syllables, which begins a new note even on the same pitch. The method is our own.
//!
//! A voiced consonant such as l, m or n dips the level of the upper formants, and disturbs the pitch for a moment. Both are folded into one
//! level in decibels, in which a dip is a fall followed by a rise.

use super::frames::PitchFrame;

/// The dip's level is the mean of the frame's two upper bands, less this much for each semitone by which the pitch is unsteady.
const DB_PER_SEMITONE: f32 = 10.0;
/// The pitch counts as at most this unsteady, which an unvoiced frame does too.
const UNSTEADIEST_SEMITONES: f32 = 0.78;
/// The pitch and the level are smoothed by these fractions in each frame.
const KEY_SMOOTHING: f32 = 0.67;
const LEVEL_SMOOTHING: f32 = 0.6;
/// The peak before a dip is forgotten at this speed, so that a slow fade is no dip.
const FORGET_DB_PER_FRAME: f32 = 0.44;
/// A dip falls and rises by at least this much.
const FALL_DB: f32 = 3.0;
const RISE_DB: f32 = 3.6;

#[derive(Clone, Copy, Default)]
pub(super) struct DipDetector {
    /// The smoothed pitch and level.
    key: Option<f32>,
    level: Option<f32>,
    /// The level before the dip, and the lowest level since.
    extremes: Option<(f32, f32)>,
    /// How far the present frame lies below the level before it.
    pub depth_db: f32,
}

impl DipDetector {
    /// Returns true at the frame where a dip has ended.
    pub fn push(&mut self, frame: PitchFrame) -> bool {
        let unsteadiness =
            frame.key.map_or(f32::MAX, |key| self.key.map_or(0.0, |usual| (usual - key).abs()));
        self.key = frame
            .key
            .map(|key| self.key.map_or(key, |usual| usual + KEY_SMOOTHING * (key - usual)))
            .or(self.key);
        let [_, bright, high] = frame.levels_db;
        let level = 0.5 * (bright + high) - DB_PER_SEMITONE * unsteadiness.min(UNSTEADIEST_SEMITONES);
        let level =
            *self.level.insert(self.level.map_or(level, |last| last + LEVEL_SMOOTHING * (level - last)));

        let (peak, lowest) = self.extremes.unwrap_or((level, level));
        let (peak, lowest) = (peak - FORGET_DB_PER_FRAME, lowest.min(level));
        let has_fallen = peak - lowest > FALL_DB;
        let has_ended = has_fallen && level - lowest > RISE_DB;
        let is_new_peak = has_ended || level > peak && !has_fallen;
        self.extremes = Some(if is_new_peak { (level, level) } else { (peak, lowest) });
        self.depth_db = if is_new_peak { 0.0 } else { (peak - level).max(0.0) };
        has_ended
    }
}
