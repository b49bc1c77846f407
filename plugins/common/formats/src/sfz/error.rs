//! The ways in which reading an SFZ instrument can fail.

use crate::library::no_such_program;

/// Displays as a phrase that follows the file's name.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("is not text, as an SFZ file is")]
    NotText,
    /// The text names the limit that the file exceeds.
    #[error("is too large: {0}")]
    TooLarge(String),
    #[error("has a runaway #define: {name} grows beyond {limit} characters")]
    RunawayDefine { name: String, limit: usize },
    /// The named file includes itself, directly or through others, or includes are nested too deeply.
    #[error("has an #include loop: {0} comes to include itself")]
    IncludeLoop(String),
    /// The instrument has no regions, probably because the named file could not be included.
    #[error("has no regions, and includes {0}, which is missing")]
    MissingInclude(String),
    #[error("has no region with a sample")]
    NoRegions,
    /// The file lacks the requested [`Program`](crate::library::Program) number.
    #[error("{}", no_such_program(*.0))]
    NoSuchProgram(u16),
}
