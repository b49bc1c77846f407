//! Readers of other programs' files. Each takes bytes and returns plain data or a typed error. Nothing here opens a
//! file.

pub mod archive;
pub mod bitwig;
pub mod byte_range;
pub mod decent;
pub mod dx7;
pub mod library;
mod riff;
pub mod scala;
pub mod sf2;
pub mod sfz;
pub mod text;
pub mod wavetable;
pub mod xml;
