//! Readers of other programs' files. Bytes go in and plain data comes out; nothing here opens a file.

pub mod dx7;
pub mod library;
mod riff;
pub mod scala;
pub mod sf2;
pub mod sfz;
pub mod text;
pub mod wavetable;
