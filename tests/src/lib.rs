//! What the tests share: playing built bundles, reading audio, and driving editors.

pub mod daw;
pub mod editor;
mod keyboard;
mod loudness;
mod monkey;
mod play;
mod raster;
pub mod signal;
pub mod singer;

pub use keyboard::check_keyboard;
pub use loudness::loudness;
pub use monkey::check_undo;
pub use play::{assert_unguarded, bundle, load, loading_everything, play, render, sample_file};
pub use quartet_host::midi::MidiFile;
pub use quartet_host::*;
