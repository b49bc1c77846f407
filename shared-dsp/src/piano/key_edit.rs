//! The changes that a technician makes to one key.

/// The default changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct KeyEdit {
    pub level_db: f32,
    pub cents: f32,
    /// It is added to the [`Action`](super::Action)'s.
    pub hardness: f32,
    /// Each one doubles the key's decay times.
    pub decay_doublings: f32,
}
