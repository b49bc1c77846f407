//! Why a document cannot be played.

use crate::cache::OutOfMemory;
use crate::modulation::{RoutingError, TooManyCorners};
use crate::rack::UnknownEffect;

/// Displays as a clause, which follows a colon in a message.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum DocumentError {
    /// It breaks one of the plugin's own rules or limits.
    #[error("{0}")]
    Invalid(String),
    #[error(transparent)]
    Routing(#[from] RoutingError),
    #[error(transparent)]
    Drawing(#[from] TooManyCorners),
    #[error(transparent)]
    Effect(#[from] UnknownEffect),
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
    /// The plugin panicked on it.
    #[error("its data is damaged")]
    Damaged,
}
