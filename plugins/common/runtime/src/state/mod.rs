//! Everything that is saved: parameters, the document, the set-up, and the name of the preset they came from.
//!
//! A state is nice-plug's JSON: `params` by ID, and text `fields`. A preset file is the same thing.

mod bank;
mod changes;
pub mod default_midi_map;
pub mod files;
pub mod finder;
pub mod folders;
mod format;
mod handover;
mod history;
pub mod library;
mod loaded_presets;
pub mod mapping;
mod open;
mod patch;

pub mod presets;
mod programs;
mod saved;
mod settings;
mod setup;
mod sound;
mod store;
mod swap;
mod text;
mod zoom;

pub use bank::Bank;
pub use format::{FieldError, Origin, repair};
pub use handover::Handover;
pub use history::Direction;
pub use open::OpenProject;
pub use patch::parse_plain;
pub use patch::{Patch, PresetError};
pub use saved::Saved;
pub use settings::{Common, registry, specs};
pub(crate) use settings::{settings, update_settings};
pub use setup::PreparedSetup;
pub use setup::Setup;
pub use sound::Sound;
pub use store::{EditError, Notice, Store};
pub use text::write_all;
pub use zoom::ZOOM_LIMITS;
