//! Turns a sung line into notes: a pitch track, its division into notes, and note events as the singer goes.
//!
//! A [`FrameTracker`] makes a [`PitchFrame`] every 10 ms. A [`Segmenter`] divides those frames into notes, and revises
//! its latest notes as more frames arrive, so it serves a look-ahead of any length. [`notes_of`] divides a whole take.
//!
//! Two tones of half a second are found as two notes.
//!
//! ```
//! use shared_dsp::transcription::{PitchFrame, notes_of};
//!
//! let frames: Vec<_> = (0..100).map(|n| PitchFrame::new(Some(if n < 50 { 57.2 } else { 59.0 }), [-20.0; 3])).collect();
//! let notes = notes_of(&frames);
//! assert!(notes.len() == 2 && notes[0].centre == 57.2 && notes[1].start.abs_diff(50) < 3);
//! ```

mod dips;
mod frames;
mod live_notes;
mod segmenter;
#[cfg(test)]
mod tests;

pub use frames::{FRAME_SECONDS, FrameTracker, PitchFrame, trend};
pub use live_notes::LiveNotes;
pub use segmenter::{Segment, Segmenter, notes_of};
