//! Everything that is saved: parameters, the document, and the name of the preset they came from.
//!
//! A state is nice-plug's JSON: `params` by ID, and text `fields`. A preset file is the same thing.

pub mod files;
mod format;
mod patch;
pub(crate) mod presets;
mod saved;
mod store;

pub(crate) use format::{Origin, repair};
pub use patch::Patch;
pub(crate) use patch::parse_plain;
pub(crate) use saved::Saved;
pub use store::{Notice, Store};

use crate::params::{Reader, Spec, declare};
use crate::product::{Product, Settings};

/// The ID of the level in every plugin's header.
pub(crate) const OUTPUT_ID: &str = "output";

/// The product's settings, and the gain that the shell applies after it.
pub(crate) fn settings<P: Product>(reader: &mut Reader) -> (Settings<P>, f32) {
    let output = reader.gain(OUTPUT_ID, "Output", 0.0, "The level of the whole plugin.");
    (P::settings(reader), output)
}

/// Every parameter of a product.
pub fn specs<P: Product>() -> Vec<Spec> {
    declare(|reader| drop(settings::<P>(reader)))
}
