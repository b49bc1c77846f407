//! Standard MIDI files, to and from a flat list of notes.
//!
//! MIDI cannot express a note's cents and source, so they are stored in a sequencer-specific event before the note.
//! Other programs ignore that event.
//!
//! The format is that of the International MIDI Association's Standard MIDI-File Format Spec. 1.1.
//!
//! A note that is 14 cents flat comes back from a file in its place, at its pitch and tempo.
//!
//! ```
//! use shared_dsp::song::{BEAT, Measure, Note, Song, midi};
//!
//! let notes = vec![Note { cents: -14.0, ..Note::new(BEAT, BEAT, 64) }];
//! let measure = Measure { notes: notes.clone(), ..Measure::default() };
//! let mut song = Song { measures: vec![measure], bpm: 100.0, ..Song::default() };
//! song.slots[0][0] = Some(0);
//! let file = midi::write(&song.timeline(), &[midi::Part { name: "Lead", channel: 0, program: None }]);
//! let import = midi::read(&file).unwrap();
//! assert_eq!((import.notes, import.bpm), (notes, Some(100.0)));
//! ```

mod read;
mod running_status;
mod signature;
mod write;

pub use read::{Channel, Import, read, standard_form};
pub use write::{Part, write};
