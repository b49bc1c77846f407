//! A whole sound that is put aside: for comparison, or because a preset has replaced it before it was saved.

use std::sync::Arc;

use super::format::Origin;
use crate::product::{Data, Product};

/// Each sound takes a few kilobytes, apart from the data that its document shares with others.
const MAX_UNSAVED: usize = 1000;

pub struct Sound<P: Product> {
    pub origin: Origin,
    pub values: Vec<f32>,
    pub document: Arc<P::Document>,
}

impl<P: Product> Clone for Sound<P> {
    fn clone(&self) -> Self {
        Self { origin: self.origin.clone(), values: self.values.clone(), document: self.document.clone() }
    }
}

/// The two sounds of an A/B comparison, of which one is playing.
pub(super) struct Comparison<P: Product> {
    pub is_b: bool,
    /// The sound that is not playing. `None` until the user first compares or copies.
    pub other: Option<Sound<P>>,
    /// The other sound's prepared data, kept so that switching back is quick.
    pub _data: Option<Arc<Data<P>>>,
}

impl<P: Product> Default for Comparison<P> {
    fn default() -> Self {
        Self { is_b: false, other: None, _data: None }
    }
}

/// The sounds that were replaced before they were saved, the newest last.
pub(super) struct Unsaved<P: Product>(pub Vec<Sound<P>>);

impl<P: Product> Default for Unsaved<P> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<P: Product> Unsaved<P> {
    /// Adds a sound as the newest, and removes any identical earlier entry.
    pub fn keep(&mut self, sound: Sound<P>) {
        self.0.retain(|old| !(Arc::ptr_eq(&old.document, &sound.document) && old.values == sound.values));
        self.0.push(sound);
        self.0.drain(..self.0.len().saturating_sub(MAX_UNSAVED));
    }
}
