//! The editor kit, tried on the smallest plugin that it can carry.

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
