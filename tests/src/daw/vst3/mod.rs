//! A small VST3 host.
//!
//! Its `unsafe` is all calls through VST3's interfaces, made in the order that the format lays down.

// VST3's enumerations are signed on some systems and unsigned on others.
#![allow(clippy::unnecessary_cast)]

mod audio;
mod host;
mod lists;
mod menu;
mod plugin;
mod text;

pub use plugin::Vst3;
