//! A small CLAP host for Quartet's own bundles, and the commands that are built on it. The app, xtask and the tests
//! share it.

pub mod commands;
mod hosting;
pub mod midi;
mod plugin;
mod whole_file;

pub use hosting::*;
pub use plugin::{FORMATS, Plugin};
pub use whole_file::write_whole;
