//! The ways in which reading a wavetable can fail.

use shared_dsp::audio::ReadError;

/// Displays as a phrase that follows the file's name.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("is over 32 MB, the limit for wavetables")]
    TooLarge,
    /// The file is not a .wt, and could not be read as audio either.
    #[error(transparent)]
    Audio(#[from] ReadError),
    #[error("ends inside its header")]
    TruncatedHeader,
    #[error("ends before its first frame does")]
    TruncatedFrame,
    /// The text says what is wrong.
    #[error("is damaged: {0}")]
    Damaged(String),
    #[error("is silent")]
    Silent,
    #[error("is too short to be a cycle")]
    TooShort,
    #[error("has no clear pitch by which to cut it into frames, and is too long to be one cycle")]
    NoPitch,
}
