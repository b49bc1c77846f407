//! A handle to the open project, for background work that may outlast it.

use std::sync::Arc;

use super::saved::Saved;
use super::store::{EditError, Store};
use crate::jobs::Progress;
use crate::params::Param;
use crate::product::Product;

/// Edits through this handle fail once another project or another whole sound has been loaded.
pub struct OpenProject<P: Product> {
    saved: Arc<Saved<P>>,
    loads: u64,
    /// That of the job which holds this. A cancelled job changes nothing.
    progress: Option<Arc<Progress>>,
}

impl<P: Product> OpenProject<P> {
    pub fn new(saved: Arc<Saved<P>>) -> Self {
        Self { loads: saved.store.loads(), saved, progress: None }
    }

    pub fn for_job(self, progress: &Arc<Progress>) -> Self {
        Self { progress: Some(progress.clone()), ..self }
    }

    pub fn store(&self) -> &Store<P> {
        &self.saved.store
    }

    pub fn document(&self) -> Arc<P::Document> {
        self.saved.store.document()
    }

    /// As [`Store::edit`]. In the same step, the parameters in `reset` go back to their defaults.
    pub fn edit(&self, reset: &[Param], change: impl FnOnce(&mut P::Document)) -> Result<(), EditError> {
        self.edit_and_set(&reset.iter().map(|&param| (param, None)).collect::<Vec<_>>(), change)
    }

    /// Like [`edit`](Self::edit), but each parameter can be set to a plain value. `None` means its default.
    pub fn edit_and_set(
        &self,
        values: &[(Param, Option<f32>)],
        change: impl FnOnce(&mut P::Document),
    ) -> Result<(), EditError> {
        if self.progress.as_ref().is_some_and(|progress| progress.is_cancelled()) {
            return Err(EditError::Cancelled);
        }
        let Saved { params, store, .. } = &*self.saved;
        store.edit_since(self.loads, change, || {
            if !values.is_empty() {
                store.outbox.post_values_changed();
            }
            let set = |&(param, value): &(Param, Option<f32>)| {
                let index = params.index_of(param);
                let old = params.value(index);
                params.set(index, value.unwrap_or(params.specs[index].default));
                (index, old)
            };
            values.iter().map(set).collect()
        })
    }
}
