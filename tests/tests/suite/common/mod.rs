//! The shared editor, tested on the smallest possible plugin.

mod browser;
mod controls;
mod history;
mod menus;
mod midi;
mod presets;
mod probe;
mod runtime;
pub mod toy;
mod tuning;
