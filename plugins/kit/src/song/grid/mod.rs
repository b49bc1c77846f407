//! The note grid: time across, pitch up, and each note's velocity underneath.

mod controls;
mod mouse;
mod paint;
mod view;

use egui::{Color32, Rect};
use shared_dsp::math::key_name;
use shared_dsp::song::{BEAT, Measure, Note};

use crate::editor::Gui;
use crate::editor::layout::cut_left;
pub use controls::grid_controls;
use mouse::Drag;
use view::{Frame, Scroll};

pub struct Row {
    pub key: u8,
    pub label: String,
    /// The tonic's rows stand out.
    pub marked: bool,
    /// A black key's row is darker.
    pub shaded: bool,
}

impl Row {
    /// From the top down: the keys of the measure's scale, and any other that one of its notes has.
    pub fn of_scale(measure: &Measure) -> Vec<Self> {
        let used = measure.notes.iter().fold(0u128, |keys, note| keys | 1 << (note.key & 127));
        let row = |key: u8| {
            let label = key_name(key.into());
            Self { key, marked: key % 12 == measure.scale.tonic % 12, shaded: label.contains('#'), label }
        };
        (0..128).rev().filter(|&key| measure.scale.contains(key) || used >> key & 1 == 1).map(row).collect()
    }
}

/// How a page wants its grid.
pub struct Canvas<'a> {
    pub rows: &'a [Row],
    /// One for each part; the last serves for any beyond.
    pub colours: &'a [Color32],
    /// The part of new notes.
    pub part: u8,
    /// The length of a new note, until another has been touched.
    pub length: u32,
    /// Ticks from the measure's start.
    pub playhead: Option<u32>,
    /// Whether a click on a note removes it, as on a drum machine.
    pub toggles: bool,
    /// The level of a backing at a span of ticks, from 0 to 1.
    pub backdrop: Option<&'a dyn Fn(f32, f32) -> f32>,
}

pub enum GridEvent {
    /// A note was drawn, or moved to another key, or a row's label was clicked.
    Audition(Note),
    /// The note at this index was double-clicked.
    Open(usize),
    /// The ruler was clicked.
    Seek(u32),
}

#[derive(Default)]
pub struct NoteGrid {
    scroll: Option<Scroll>,
    /// Indices into the measure's notes.
    selection: Vec<usize>,
    drag: Option<Drag>,
    /// The note last touched, whose length and velocity new ones get.
    model: Option<Note>,
    copied: Vec<Note>,
}

impl NoteGrid {
    pub fn show(
        &mut self,
        gui: &mut Gui,
        rect: Rect,
        measure: &mut Measure,
        canvas: &Canvas,
    ) -> Option<GridEvent> {
        self.selection.retain(|&index| index < measure.notes.len());
        let mut frame = Frame::new(rect, measure, canvas.rows, self.scroll);
        if let Some(tick) = canvas.playhead.filter(|_| !gui.ui.rect_contains_pointer(rect)) {
            frame.reveal(tick);
        }
        let event = self.respond(gui, &mut frame, measure, canvas);
        self.paint(gui, &frame, measure, canvas);
        frame.scrollbars(gui);
        self.scroll = Some(frame.scroll);
        event
    }

    /// Another measure is shown from now on. The clipboard stays.
    pub fn turn_page(&mut self) {
        *self = Self { copied: std::mem::take(&mut self.copied), ..Self::default() };
    }

    pub(super) fn deselect(&mut self) {
        (self.selection, self.drag) = (Vec::new(), None);
    }

    pub(super) fn buttons(&mut self, gui: &mut Gui, bar: &mut Rect, measure: &mut Measure) {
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
