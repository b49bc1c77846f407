//! The effects rack, which any plugin can have one or several of.
//!
//! A plugin describes each rack with a [`RackLayout`]. It reads the rack's parameters into [`RackSettings`], keeps
//! [`EffectOrders`] in its document, and runs a [`Rack`] in its engine. `quartet_ui::rack_page` is the editor's page for it.

mod chain;
mod effects;
mod kinds;
mod layout;

pub use chain::{Rack, RackMeters, RackSettings};
pub use kinds::{EffectKind, EffectSettings};
pub use layout::{EffectOrder, EffectOrders, RackLayout, UnknownEffect};
