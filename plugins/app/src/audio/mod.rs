//! The audio devices, and what runs on their thread.

mod devices;
mod engine;
mod file_player;
mod recorder;
mod streams;

pub use devices::{Direction, list_devices};
pub use engine::{LONGEST_BLOCK, MAX_EVENTS, Shared};
pub use file_player::FilePlayer;
pub use recorder::Recorder;
pub use streams::{Stream, open_input, open_output};
