//! Loading a bundle, and calling its plugins as a host does.

mod bundle;
mod callbacks;
mod event;
mod habits;
mod instance;
mod presets;
mod processor;
mod take;

pub use bundle::{Bundle, Description, Param, Recipe, library_of};
pub use callbacks::{Heard, MENU_ENTRIES};
pub use clack_host::events::event_types::NoteExpressionType;
pub use event::{Address, HostEvent, Position, Signature, param_number};
pub use habits::{Habits, Suspension};
pub use instance::{Guards, Instance, ListedParam};
pub use presets::ListedPreset;
pub use processor::{Block, Buffers, Layout, Process, Processor, as_audio_thread, is_processing};
pub use take::{Blocks, Stereo, Take};
