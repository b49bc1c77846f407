//! A small offline CLAP host for the built bundles.

mod bundle;
mod callbacks;
mod cue;
mod instance;
mod processor;
mod take;

pub use bundle::{Bundle, Description, Param, Recipe};
pub use clack_host::events::event_types::NoteExpressionType;
pub use cue::{Address, Cue, Position};
pub use instance::{Instance, Layout};
pub use processor::{Block, Processor, is_processing};
pub use take::{Blocks, Stereo, Take};
