//! A piece of an engine's settings that is read again only when one of its own parameters has changed.

use std::ops::Deref;

/// [`Reader::update`](super::Reader::update) fills it. With sections, modulating or automating one knob costs the reading of its
/// section, and not of every parameter.
#[derive(Clone, Copy, Debug, Default)]
pub struct Section<T> {
    value: T,
    is_new: bool,
}

impl<T> Section<T> {
    /// Whether the latest reading may have changed it. If not, the engine has these values already.
    #[inline]
    pub fn is_new(&self) -> bool {
        self.is_new
    }

    #[inline]
    pub fn set(&mut self, value: T) {
        *self = Self { value, is_new: true };
    }

    #[inline]
    pub(super) fn keep(&mut self) {
        self.is_new = false;
    }
}

impl<T> Deref for Section<T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        &self.value
    }
}
