//! Pitch correction for a sung voice: snapping to a scale, retune speed, harmony notes and key detection.
//!
//! Pitches are fractional MIDI keys. In this example a pitch 30 cents below E4 is corrected to E4, and a third above
//! that in C major is G4.
//!
//! ```
//! use shared_dsp::correction::{Corrector, NoteSet};
//! use shared_dsp::{melody::Mode, tuning::Tuning};
//!
//! let notes = NoteSet::of_classes(Mode::Major.classes(0), &Tuning::EQUAL);
//! let corrected = Corrector::default().push_pitch(Some(63.7), &notes, 0.001).unwrap();
//! assert!((corrected.pitch - 64.0).abs() < 1e-3);
//! assert_eq!(notes.step(corrected.note, 2), 67.0);
//! ```

mod corrector;
mod key_finder;
mod notes;
#[cfg(test)]
mod tests;
mod tolerance;
mod vibrato_centre;
mod voice_leading;

pub use corrector::{Corrected, Corrector, Guide};
pub use key_finder::KeyFinder;
pub use notes::NoteSet;
pub use voice_leading::lead_voices;
