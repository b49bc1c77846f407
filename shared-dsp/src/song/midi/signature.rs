//! The signature by which the reader recognises the events that the writer added.

/// The prefix of our sequencer-specific events: the manufacturer ID for non-commercial use, followed by a name.
pub(super) const SIGNATURE: &[u8] = b"\x7DQt";
