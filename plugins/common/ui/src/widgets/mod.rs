//! The widgets, as methods of [`Gui`](super::Gui). Each fills the rectangle that it is given.

mod accessible;
mod buttons;
mod containers;
mod controls;
mod displays;
mod envelope;
pub(super) mod keyboard;
mod knob;
mod menu;
pub(super) mod number;
mod ring;
mod spectrum;
