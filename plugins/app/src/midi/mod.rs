//! The sources of live MIDI: the system's ports, JACK's ports and the computer's keys.

mod computer_keys;
#[cfg(target_os = "linux")]
mod jack_ports;
mod ports;
mod queue;

pub use computer_keys::ComputerKeys;
pub use ports::{MidiInputs, Port};
pub use queue::MidiQueue;
