//! Quartet's commands, and the CLAP host that `render` and the tests use.

pub mod build;
pub mod fit_piano;
pub mod host;
pub mod ids;
pub mod inspect;
pub mod install;
mod mac;
pub mod midi;
pub mod package;
mod platform;
mod plugin;
pub mod python;
pub mod reference;
pub mod render;
mod requirements;
pub mod speed;
mod sung_notes;
mod whole_file;
pub mod wine;

pub use platform::Platform;
pub use plugin::Plugin;
