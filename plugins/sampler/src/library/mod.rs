//! Sample libraries: what a project keeps of one, and how its files are found, read, streamed and shared.

mod file;
mod format;
mod loaded;
mod package;
mod performance;
mod preload;
mod prepared;
mod reading;
mod reference;
mod relinking;
mod samples;

use quartet_ui::FileKind;

pub use loaded::{KNOBS, Loaded, some_of};
pub use performance::Performance;
pub use prepared::Prepared;
pub use reading::{Request, open};
pub use reference::{Embedded, Reference};
pub use relinking::relink;

pub const KIND: FileKind = FileKind {
    name: "a library (SFZ, SoundFont, Decent Sampler or Bitwig)",
    extensions: &["sfz", "sf2", "sf3", "dspreset", "dslibrary", "dsbundle", "multisample"],
};
