//! The CLAP wrapper.

mod context_menu;
mod entry;
mod extensions;
mod gui;
mod instance;
mod latency;
mod presets;
mod process;
mod text;

pub use clap_sys::entry::clap_plugin_entry as ClapEntry;
pub(super) use entry::{Export, Library, entry};
