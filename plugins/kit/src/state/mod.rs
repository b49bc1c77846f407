//! Everything that is saved: parameters, the document, the set-up, and the name of the preset they came from.
//!
//! A state is nice-plug's JSON: `params` by ID, and text `fields`. A preset file is the same thing.

mod bank;
mod changes;
pub mod files;
pub mod folders;
mod format;
mod handover;
mod history;
pub(crate) mod learned;
pub(crate) mod library;
pub(crate) mod mapping;
mod open;
mod patch;
pub(crate) mod patience;
pub(crate) mod presets;
mod programs;
mod saved;
mod settings;
mod setup;
mod sound;
mod store;
mod swap;
mod text;
mod zoom;

pub(crate) use bank::Bank;
pub(crate) use format::repair;
pub use handover::Handover;
pub(crate) use history::Direction;
pub use open::OpenProject;
pub use patch::Patch;
pub(crate) use patch::parse_plain;
pub(crate) use saved::Saved;
pub(crate) use settings::settings;
pub use settings::{Common, specs};
pub(crate) use setup::PreparedSetup;
pub use setup::Setup;
pub(crate) use sound::Sound;
pub use store::{EditError, Notice, Store};
pub(crate) use text::write_all;
pub(crate) use zoom::ZOOM_LIMITS;
