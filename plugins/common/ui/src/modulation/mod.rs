//! The editor's side of modulation: the ranges on the knobs, the row of sources, and the list of routings.
//!
//! All three show the same list of entries, which holds the slots and the document's routings alike.

mod entries;
mod list;
mod macro_row;
mod rings;
mod shape_editor;
mod source_row;

pub(crate) use entries::remove;
pub use entries::{Entry, entries};
pub use list::routing_list;
pub use macro_row::{MACRO_ROW_HEIGHT, macro_row};
pub(crate) use rings::mark_knobs;
pub use shape_editor::{DrawnLfo, ShapeEditor, lfo_clock};
pub use source_row::{SOURCE_ROW_HEIGHT, source_row};
pub(crate) use source_row::{route, source_for};
