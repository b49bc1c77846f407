//! Checks, frame by frame, that the voice is still the one whose notes were learned at this place in the song.

use crate::take::MISMATCH_SEMITONES;

/// The misfit is smoothed by this fraction in each frame.
const SMOOTHING: f32 = 0.15;
/// After a mismatch, this many frames in a row must fit within this distance.
const RECOVERY_FRAMES: u32 = 20;
const RECOVERY_SEMITONES: f32 = 0.08;
/// It takes about this many frames to notice a mismatch. With enough look-ahead, that is made up for.
const NOTICING_FRAMES: usize = 6;

#[derive(Clone, Copy, Default)]
pub struct TakeCheck {
    misfit: f32,
    /// After a mismatch, the number of frames that must still fit.
    recovering: u32,
    /// A bit for each recent frame that did not match, the newest lowest.
    mismatches: u64,
    frames: usize,
}

impl TakeCheck {
    /// The song has started or jumped, so the voice is trusted again.
    pub fn restart(&mut self) {
        (self.misfit, self.recovering) = (0.0, 0);
    }

    /// Takes a frame's distance from the learned curve, if both have a pitch there. Returns whether the voice matches.
    pub fn push(&mut self, misfit: Option<f32>) -> bool {
        if let Some(misfit) = misfit {
            self.misfit += SMOOTHING * (misfit - self.misfit);
            self.recovering = match self.recovering {
                0 if self.misfit <= MISMATCH_SEMITONES => 0,
                1.. if misfit < RECOVERY_SEMITONES => self.recovering - 1,
                _ => RECOVERY_FRAMES,
            };
        }
        (self.mismatches, self.frames) =
            (self.mismatches << 1 | u64::from(self.recovering > 0), self.frames + 1);
        self.recovering == 0
    }

    /// Whether the voice matches at a frame, counted from the first that was pushed.
    pub fn matches(&self, frame: usize) -> bool {
        self.mismatches >> self.frames.saturating_sub(frame + NOTICING_FRAMES + 1).min(63) & 1 == 0
    }
}
