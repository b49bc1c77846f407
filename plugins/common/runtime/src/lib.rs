//! What the four plugins share. A plugin implements [`Product`], [`editor::Editable`] and [`Importer`], and
//! calls [`export!`]; the kit supplies the front to the host, parameters, state, presets and the editor's frame.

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
