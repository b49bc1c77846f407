//! The selected notes, and the one way in which the page changes the take.

use std::collections::BTreeSet;

use quartet_ui::Live;

use crate::MakeMeBetter;
use crate::take::{SungNote, Take};

/// A note is known by its start, so the selection survives edits, undo and new passes.
#[derive(Clone, Default)]
pub struct Selection(BTreeSet<u64>);

impl Selection {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn contains(&self, note: &SungNote) -> bool {
        self.0.contains(&note.start.to_bits())
    }

    pub fn set(&mut self, note: &SungNote, is_selected: bool) {
        match is_selected {
            true => self.0.insert(note.start.to_bits()),
            false => self.0.remove(&note.start.to_bits()),
        };
    }

    pub fn keep_existing(&mut self, take: &Take) {
        self.0.retain(|&bits| {
            take.index_at(f64::from_bits(bits), 0.0)
                .is_some_and(|index| take.notes()[index].start.to_bits() == bits)
        });
    }
}

/// A change that changes nothing is no step of undo.
pub fn edit_take(live: &Live<MakeMeBetter>, change: impl FnOnce(&mut Take)) {
    let before = live.store().document().take.clone();
    let mut take = before.clone();
    change(&mut take);
    if take != before
        && let Err(cause) = live.store().edit(|document| document.take = take)
    {
        live.store().report_error(format!("The notes are unchanged: {cause}."));
    }
}
