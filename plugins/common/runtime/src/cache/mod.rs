//! The cache of what is costly to prepare: decoded and analysed samples, libraries and wavetables.
//!
//! All instances of a plugin share it. Its keys are hashes of content, so two copies of a sample are one entry, and an entry
//! cannot go stale. A library's samples are too large to hash, so their keys are made of the file's path, size and date.

mod audio;
mod entries;
mod memory;

pub use audio::{audio_key, deserialize_audio, share_audio};
pub(crate) use entries::{CacheUser, trim};
pub use entries::{Key, Retention, find, insert, replace};
pub use memory::{OutOfMemory, ensure_memory};
