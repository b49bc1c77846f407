//! A melody's steps, and how they are written as degrees.

use std::fmt::{self, Display, Formatter};

pub const MAX_STEPS: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pitch {
    /// From 1 to 8.
    pub degree: u8,
    /// In semitones.
    pub accidental: i8,
    pub octave: i8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    Note(Pitch),
    Hold,
    Rest,
}

impl Display for Step {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let marks = |count: i8, up: &str, down: &str| {
            if count > 0 { up } else { down }.repeat(count.unsigned_abs().into())
        };
        match *self {
            Self::Note(pitch) => {
                write!(
                    f,
                    "{}{}{}",
                    marks(pitch.accidental, "#", "b"),
                    pitch.degree,
                    marks(pitch.octave, "'", "_")
                )
            }
            Self::Hold => f.write_str("-"),
            Self::Rest => f.write_str("x"),
        }
    }
}
