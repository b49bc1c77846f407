//! What `render` can put into a state.

use std::path::Path;

use crate::product::Product;
use crate::state::Patch;

#[derive(Clone, Copy, Debug)]
pub enum Import<'a> {
    Melody(&'a str),
    /// With the program, from 0, if it is a library that has several.
    Sample(&'a Path, Option<u16>),
    Song(&'a Path),
    /// With the voice, from 0.
    Dx7(&'a Path, u16),
    Wavetable(&'a Path),
}

impl Import<'_> {
    /// The error of a plugin that has no use for this.
    pub fn refused<P: Product>(self) -> String {
        let (flag, takers) = match self {
            Self::Melody(_) => ("--melody", "make-me-better"),
            Self::Sample(..) => ("--sample", "sampler"),
            Self::Song(_) => ("--song", "synth, sampler"),
            Self::Dx7(..) => ("--dx7", "synth"),
            Self::Wavetable(_) => ("--wavetable", "synth"),
        };
        format!("{} does not take {flag}; it is for: {takers}", P::ID)
    }
}

pub trait Importer: Product {
    /// The factory preset that this goes into when none is named, if not the default.
    fn starting_preset(_import: Import) -> Option<&'static str> {
        None
    }

    /// Put a melody or a file into a patch. Gives remarks for the user, or a one-line error.
    fn import(import: Import, _patch: &mut Patch<Self>) -> Result<Vec<String>, String> {
        Err(import.refused::<Self>())
    }
}
