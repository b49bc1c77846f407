//! A small VST3 host.
//!
//! All its `unsafe` code is calls through VST3's interfaces, made in the order that the format requires.

// VST3's enumerations are signed on some systems and unsigned on others.
#![allow(clippy::unnecessary_cast)]

mod audio;
mod host;
mod lists;
mod menu;
mod plugin;
mod text;

pub use plugin::Vst3;
