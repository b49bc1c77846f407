//! What the tests share: playing built bundles, reading audio, and driving editors.

pub mod daw;
pub mod editor;
mod loudness;
mod monkey;
mod play;
mod raster;
pub mod signal;
pub mod singer;

pub use loudness::loudness;
pub use monkey::check_undo;
pub use play::{assert_unguarded, bundle, load, loading_everything, play, render, sample_file};
pub use xtask::Plugin;
pub use xtask::host::*;
pub use xtask::midi::MidiFile;
