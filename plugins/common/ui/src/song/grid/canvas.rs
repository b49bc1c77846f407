//! The note grid's configuration, and the events that it returns to a page.

use egui::Color32;
use shared_dsp::math::key_name;
use shared_dsp::song::{Measure, Note};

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

/// A page's configuration of its note grid.
pub struct Canvas<'a> {
    pub rows: &'a [Row],
    /// A colour for each part. The last is used for any further parts.
    pub colours: &'a [Color32],
    /// The part of new notes.
    pub part: u8,
    /// The length of a new note, until another has been touched.
    pub length: u32,
    /// Ticks from the measure's start.
    pub playhead: Option<u32>,
    /// Whether a click on a note removes it, as on a drum machine.
    pub toggles: bool,
    /// Returns the backing track's level between two ticks, from 0 to 1.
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
