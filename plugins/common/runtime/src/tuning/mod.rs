//! The project's tuning: its saved form, its form for the audio thread, and the link to an MTS-ESP master.

mod built_in;
mod choice;
mod mts;
mod range;

pub use built_in::BUILT_IN;
pub use choice::Prepared;
pub use choice::{Choice, ScalaText};
pub use mts::{MtsClient, MtsLibrary};
