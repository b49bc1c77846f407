//! The files and melodies that `cargo xtask render` can import into a state.

use std::path::Path;

use crate::product::Product;
use crate::state::Patch;

#[derive(Clone, Copy, Debug)]
pub enum Import<'a> {
    Melody(&'a str),
    /// A sample or a library, with the zero-based program number if the library has several.
    Sample(&'a Path, Option<u16>),
    Song(&'a Path),
    /// A DX7 bank, with the zero-based voice number.
    Dx7(&'a Path, u16),
    Wavetable(&'a Path),
    /// A folder or an SFZ of a piano's notes, to fit the model to.
    Recordings(&'a Path),
}

impl Import<'_> {
    /// The error message for a plugin that does not support this kind of import.
    pub fn refused<P: Product>(self) -> String {
        let (flag, takers) = match self {
            Self::Melody(_) => ("--melody", "make-me-better"),
            Self::Sample(..) => ("--sample", "sampler"),
            Self::Song(_) => ("--song", "synth, sampler"),
            Self::Dx7(..) => ("--dx7", "synth"),
            Self::Wavetable(_) => ("--wavetable", "synth"),
            Self::Recordings(_) => ("recordings", "piano"),
        };
        format!("{} does not take {flag}; it is for: {takers}", P::ID)
    }
}

pub trait Importer: Product {
    /// The factory preset to import into when none is named. `None` means the default preset.
    fn starting_preset(_import: Import) -> Option<&'static str> {
        None
    }

    /// Imports a melody or a file into a patch. Returns remarks for the user, or a one-line error.
    fn import(import: Import, _patch: &mut Patch<Self>) -> Result<Vec<String>, String> {
        Err(import.refused::<Self>())
    }
}
