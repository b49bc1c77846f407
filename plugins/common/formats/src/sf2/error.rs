//! The ways in which reading a SoundFont can fail.

use crate::library::no_such_program;

/// Displays as a phrase that follows the file's name.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot be read: {0}")]
    Io(#[from] std::io::Error),
    #[error("is not a SoundFont")]
    NotSoundFont,
    /// The text says what is wrong.
    #[error("is damaged: {0}")]
    Damaged(String),
    /// The text names the limit that the file exceeds.
    #[error("is too large: {0}")]
    TooLarge(String),
    #[error("holds no samples")]
    NoSamples,
    #[error("has no presets")]
    NoPresets,
    /// The file lacks the requested [`Program`](crate::library::Program) number.
    #[error("{}", no_such_program(*.0))]
    NoSuchProgram(u16),
}
