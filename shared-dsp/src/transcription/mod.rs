//! Turns a sung line into notes: a pitch track, its division into notes, and note events as the singer goes.
//!
//! A [`FrameTracker`] makes a [`PitchFrame`] every 10 ms. A [`Segmenter`] divides those frames into notes, and revises
//! its latest notes as more frames arrive, so it serves a look-ahead of any length. [`notes_of`] divides a whole take.
//!
//! Two tones of half a second are found as two notes. The second begins where its pitch has settled, three frames after the step.
//!
//! ```
//! use shared_dsp::transcription::{PitchFrame, notes_of};
//!
//! let frames: Vec<_> = (0..100).map(|n| PitchFrame::new(Some(if n < 50 { 57.2 } else { 59.0 }), [-20.0; 3])).collect();
//! let notes = notes_of(&frames);
//! assert_eq!(Vec::from_iter(notes.iter().map(|note| (note.start, note.centre))), [(0, 57.2), (53, 59.0)]);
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
