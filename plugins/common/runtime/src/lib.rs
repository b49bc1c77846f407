//! The runtime that the four plugins share: parameters, state, presets, and the code that runs an engine. A plugin
//! implements [`Product`] and [`Importer`] from this crate and `Editable` from the UI crate, and calls the wrapper
//! crate's `export!`.

pub mod cache;
mod document_error;
pub mod editor_channel;
pub mod engine;
pub mod fault;
pub mod guards;
pub mod host_menu;
mod import;
pub mod jobs;
pub mod modulation;
mod note_output;
pub mod offline;
pub mod outbox;
pub mod params;
pub mod processing;
mod product;
pub mod rack;
#[doc(hidden)]
pub mod request;
pub mod scala_files;
pub mod song;
pub mod state;
mod tail;
pub mod tuning;

pub use document_error::DocumentError;
pub use import::{Import, Importer};
pub use note_output::{NoteOutput, OutputEvent};

pub use product::{
    Change, Command, Data, FactoryPreset, Identity, NoteName, Product, Role, Settings, View, weigh_audio,
};
pub use state::{EditError, OpenProject, Patch, Store};
pub use tail::{TAIL_DB, tail_of};

/// The files under the plugin's `presets/`, for [`Product::PRESETS`]. Needs `build = "../common/runtime/embed_presets.rs"`.
#[macro_export]
macro_rules! factory_presets {
    () => {
        include!(concat!(env!("OUT_DIR"), "/presets.rs"))
    };
}
