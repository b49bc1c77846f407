//! The time of a note whose loop follows the song: how far along its path it should be, and how it ends on a downbeat.
//!
//! A clip's bar-long note is released just as its loop comes round. Left to its release, it would play the downbeat again under the
//! next note's, so it ends at the loop's seam instead.

use shared_dsp::time_stretch::PlaybackPath;

/// A note that is released up to this long before the seam ends there.
pub const RELEASED_EARLY_SECONDS: f32 = 0.05;
/// Within this time of the seam, a note counts as being on it.
pub const ON_SEAM_SECONDS: f32 = 0.01;
/// The fade that ends at the seam, and the shortest fade, for a note that is already there.
const FADE_SECONDS: [f32; 2] = [0.003, 0.000_4];
/// A note that starts this near to the top of its path starts exactly there, and so keeps its attack.
const SNAP_SECONDS: f64 = 0.001;

#[derive(Clone, Copy, Default)]
pub struct LoopClock {
    /// The frames along the path to the next sample that is rendered, without Position.
    distance: f64,
    /// The frames that Position adds.
    offset: f64,
    /// Frames for each output sample.
    step: f64,
    /// The output samples so far.
    age: usize,
    /// Set once the note has left the time that `distance` keeps, as it does when it is scrubbed.
    pub is_lost: bool,
    /// The samples until the note is silent, and the length of its fade.
    ending: Option<(f32, f32)>,
}

impl LoopClock {
    /// Sets the speed and Position, and the distance if the song gives it.
    pub fn set(&mut self, step: f64, offset: f64, distance: Option<f64>) {
        (self.step, self.offset, self.distance) = (step, offset, distance.unwrap_or(self.distance));
    }

    pub fn due(&self) -> f64 {
        self.distance + self.offset
    }

    /// Where a note should start now. `length` is that of its path, and `rate` that of its sound.
    pub fn start(&self, length: f64, rate: f64) -> f64 {
        let top = (self.due() / length).round() * length;
        if (self.due() - top).abs() < SNAP_SECONDS * rate { top } else { self.due() }
    }

    /// Applies the ending to samples that have just been rendered. Returns false once the note has ended.
    #[inline]
    pub fn advance(&mut self, frames: &mut [[f32; 2]]) -> bool {
        (self.distance, self.age) =
            (self.distance + self.step * frames.len() as f64, self.age + frames.len());
        self.fade(frames)
    }

    #[inline]
    fn fade(&mut self, frames: &mut [[f32; 2]]) -> bool {
        let Some((left, length)) = &mut self.ending else { return true };
        for frame in frames {
            *left -= 1.0;
            *frame = frame.map(|x| x * (*left / *length).clamp(0.0, 1.0));
        }
        *left > 0.0
    }

    /// Ends the note at its loop's seam, if that comes within `ahead_seconds` or has just passed. `unplayed` has been rendered already.
    /// Returns whether the note is ending.
    pub fn end_at_seam(
        &mut self,
        path: &PlaybackPath,
        ahead_seconds: f32,
        rate: f32,
        unplayed: &mut [[f32; 2]],
    ) -> bool {
        let Some(span) = path.repeat.filter(|_| self.ending.is_none() && self.step > 0.0) else {
            return self.ending.is_some();
        };
        let [from, to] = [span.start, span.end].map(|frame| frame.clamp(path.start, path.end));
        let first_seam = if path.reverse { path.end - from } else { to - path.start } as f64;
        let (heard, length) =
            (self.due() - self.step * unplayed.len() as f64 - first_seam, (to - from).max(1) as f64);
        let since = (heard.rem_euclid(length) / self.step) as f32;
        let until = (if heard < 0.0 && self.due() >= 0.0 { -heard } else { (-heard).rem_euclid(length) }
            / self.step) as f32;
        // A note that has only just begun on the seam is a short note, and not the end of a bar.
        let is_long = self.age as f32 > RELEASED_EARLY_SECONDS * rate;
        let [fade, shortest] = FADE_SECONDS.map(|seconds| seconds * rate);
        self.ending = match () {
            () if is_long && heard >= 0.0 && since < ON_SEAM_SECONDS * rate => Some((shortest, shortest)),
            () if until < ahead_seconds * rate => Some((until.max(shortest), until.clamp(shortest, fade))),
            () => None,
        };
        self.fade(unplayed);
        self.ending.is_some()
    }
}
