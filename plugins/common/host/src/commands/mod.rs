//! The commands that both `quartet` and `cargo xtask` offer. The caller says where the bundles are.

pub mod fit_piano;
pub mod inspect;
pub mod install;
pub mod render;
mod sung_notes;
mod usage;

pub use usage::run;
