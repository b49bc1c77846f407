//! The note grid's state, and the buttons that act on its selection.

use egui::{Pos2, Rect};
use shared_dsp::song::{BEAT, Measure, Note};

use super::view::Scroll;
use crate::Gui;
use crate::layout::cut_left;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Action {
    Move,
    Lengthen,
    Select,
}

pub(super) struct Drag {
    pub action: Action,
    pub from: Pos2,
    /// The tick and row at which the drag began. `notes` holds the selected notes as they were then.
    pub(super) origin: (f32, usize),
    pub(super) notes: Vec<Note>,
    /// Whether the press that began the drag also created the note.
    pub(super) added: bool,
    /// Whether the notes will be duplicated when they first move.
    pub(super) copying: bool,
}

#[derive(Default)]
pub struct NoteGrid {
    pub(super) scroll: Option<Scroll>,
    /// Indices into the measure's notes.
    pub(super) selection: Vec<usize>,
    pub(super) drag: Option<Drag>,
    /// The note last touched, whose length and velocity new ones get.
    pub(super) model: Option<Note>,
    pub(super) copied: Vec<Note>,
}

impl NoteGrid {
    /// Resets the grid for another measure, keeping the clipboard.
    pub fn turn_page(&mut self) {
        *self = Self { copied: std::mem::take(&mut self.copied), ..Self::default() };
    }

    pub fn deselect(&mut self) {
        (self.selection, self.drag) = (Vec::new(), None);
    }

    pub(in crate::song) fn buttons(&mut self, gui: &mut Gui, bar: &mut Rect, measure: &mut Measure) {
        let mut button = |text: &str, enabled: bool, help: &str| {
            gui.dimmed(!enabled, |gui| gui.button(cut_left(bar, 54.0), text, help)) && enabled
        };
        if button(
            "Copy",
            !measure.notes.is_empty(),
            "Copy the selected notes, or all of them. Shift-drag selects several.",
        ) {
            let chosen = self.selection.iter().filter_map(|&index| measure.notes.get(index));
            self.copied =
                if self.selection.is_empty() { measure.notes.clone() } else { chosen.copied().collect() };
        }
        if button(
            "Paste",
            !self.copied.is_empty(),
            "Put the copied notes at their own place, or after it if they are there already.",
        ) {
            self.paste(measure);
        }
        if button(
            "Delete",
            !self.selection.is_empty(),
            "Remove the selected notes. A right-click removes one.",
        ) {
            self.selection.sort_unstable();
            let mut indices = 0..;
            measure
                .notes
                .retain(|_| indices.next().is_none_or(|index| self.selection.binary_search(&index).is_err()));
            self.deselect();
        }
        if button("Clear", !measure.notes.is_empty(), "Remove every note in the grid.") {
            measure.notes.clear();
            self.deselect();
        }
    }

    /// The measure grows to hold what is pasted.
    fn paste(&mut self, measure: &mut Measure) {
        let first = self.copied.iter().map(|note| note.start).min().unwrap_or(0);
        let last = self.copied.iter().map(|note| note.start).max().unwrap_or(0);
        let unit = if last - first >= 2 * BEAT { 4 * BEAT } else { BEAT };
        let stride = (last - first + 1).next_multiple_of(unit);
        let lead = self.copied[0];
        let is_taken = |shift: u32| {
            measure
                .notes
                .iter()
                .any(|note| (note.start, note.key, note.part) == (lead.start + shift, lead.key, lead.part))
        };
        let Some(shift) = (0..Measure::LONGEST.saturating_sub(last))
            .step_by(stride as usize)
            .find(|&shift| !is_taken(shift))
        else {
            return;
        };
        self.selection = (measure.notes.len()..).take(self.copied.len()).collect();
        measure.notes.extend(self.copied.iter().map(|note| Note { start: note.start + shift, ..*note }));
        if last + shift >= measure.ticks() {
            measure.length = (last + shift + 1).next_multiple_of(4 * BEAT);
        }
    }
}
