//! SFZ and SF2 libraries: what a project keeps of one, and how its files are found, read and shared.

mod finder;
mod loaded;
mod reading;
mod reference;
mod relinking;
mod samples;

use quartet_ui::FileKind;

pub use loaded::{Loaded, some_of};
pub use reading::{Prepared, open};
pub use reference::{Embedded, Reference};
pub use relinking::relink;

pub const KIND: FileKind = FileKind { name: "an SFZ or SF2 library", extensions: &["sfz", "sf2", "sf3"] };
