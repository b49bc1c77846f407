//! The cache of what is costly to prepare: decoded and analysed samples, libraries and wavetables.
//!
//! All instances of a plugin share it. Its keys are hashes of content, so two copies of a sample are one entry, and an entry
//! cannot go stale.

mod audio;
mod entries;
mod memory;

pub use audio::{audio_key, deserialize_audio, share_audio};
pub(crate) use entries::{CacheUser, trim};
pub use entries::{Key, Retention, find, insert};
pub use memory::{OutOfMemory, ensure_memory};
