//! The sequencer: named measures of notes, arranged in slots and tracks, and a player that follows a transport.
//!
//! A [`Song`] is edited and saved. Its [`Timeline`] is the flat list of notes that a [`Player`] plays.
//!
//! A one-beat measure repeats on every beat of a four-beat measure in the same slot.
//!
//! ```
//! use shared_dsp::song::{BEAT, Measure, Note, Song};
//!
//! let pulse = Measure { length: BEAT, notes: vec![Note::new(0, BEAT / 2, 36)], ..Measure::default() };
//! let mut song = Song { measures: vec![Measure::default(), pulse], ..Song::default() };
//! song.slots[0] = [Some(0), Some(1), None];
//! let starts: Vec<u32> = song.timeline().notes().iter().map(|note| note.start).collect();
//! assert_eq!(starts, [0, BEAT, 2 * BEAT, 3 * BEAT]);
//! ```

mod arrange;
pub(crate) mod clock;
mod measure;
pub mod midi;
mod player;
mod recorder;
mod scale;
#[cfg(test)]
mod tests;

use std::ops::Range;

use serde::{Deserialize, Serialize};

pub use clock::BEAT;
pub use measure::{Measure, Note};
pub use player::{Command, Player, PlayerEvent, Status};
pub use recorder::Take;
pub use scale::{Scale, ScaleKind};

#[doc(hidden)]
pub use crate::released_names::song::*;

/// The number of measures that can play at once in one slot.
pub const TRACKS: usize = 3;
pub const MAX_SLOTS: usize = 256;
const DEFAULT_SLOTS: usize = 8;
/// The limit on a timeline's notes, which bounds the memory of a song with very many repeats.
const MAX_PLAYED: usize = 1_000_000;

/// For each track, an index into [`Song::measures`].
pub type Slot = [Option<usize>; TRACKS];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Song {
    pub measures: Vec<Measure>,
    /// A slot lasts as long as its longest measure, and shorter ones repeat to fill it.
    pub slots: Vec<Slot>,
    pub muted: [bool; TRACKS],
    pub looping: bool,
    /// Whether the host's transport starts the song and sets its tempo.
    pub follow_host: bool,
    /// The tempo when the host does not set it.
    pub bpm: f64,
}

impl Default for Song {
    fn default() -> Self {
        let slots = vec![Slot::default(); DEFAULT_SLOTS];
        Self {
            measures: Vec::new(),
            slots,
            muted: [false; TRACKS],
            looping: true,
            follow_host: true,
            bpm: crate::time::DEFAULT_BPM,
        }
    }
}

impl Song {
    pub fn measure_at(&self, slot: usize, track: usize) -> Option<&Measure> {
        self.measures.get((*self.slots.get(slot)?.get(track)?)?)
    }

    /// The ticks that each slot takes. An empty slot is a rest of four beats.
    pub fn spans(&self) -> impl Iterator<Item = Range<u32>> {
        (0..self.slots.len().min(MAX_SLOTS)).scan(0, |start, slot| {
            let lengths = (0..TRACKS).filter_map(|track| self.measure_at(slot, track)).map(Measure::ticks);
            let span = *start..*start + lengths.max().unwrap_or(4 * BEAT);
            *start = span.end;
            Some(span)
        })
    }

    /// The song ends with its last slot that holds a measure.
    pub fn ticks(&self) -> u32 {
        let filled = |slot: usize| (0..TRACKS).any(|track| self.measure_at(slot, track).is_some());
        self.spans().enumerate().filter(|(slot, _)| filled(*slot)).last().map_or(0, |(_, span)| span.end)
    }

    /// Removes a measure from the song and from every slot.
    pub fn remove_measure(&mut self, index: usize) {
        self.measures.remove(index);
        for cell in self.slots.iter_mut().flatten() {
            *cell = cell.filter(|&used| used != index).map(|used| used - usize::from(used > index));
        }
    }

    /// Flattens the song into its played notes, with swing applied, in order of time, and with each track's index added
    /// to its notes' parts.
    pub fn timeline(&self) -> Timeline {
        let mut notes = Vec::new();
        for (slot, span) in self.spans().enumerate() {
            for track in (0..TRACKS).filter(|&track| !self.muted[track]) {
                let Some(measure) = self.measure_at(slot, track) else { continue };
                for offset in span.clone().step_by(measure.ticks() as usize) {
                    let placed = measure.played().map(|note| Note {
                        start: note.start + offset,
                        part: note.part.saturating_add(track as u8),
                        ..note
                    });
                    notes.extend(placed.filter(|note| note.start < span.end).take(MAX_PLAYED - notes.len()));
                }
            }
        }
        notes.sort_by_key(|note| (note.start, note.part, note.key, note.length));
        let bpm = if self.bpm.is_finite() { self.bpm.clamp(10.0, 999.0) } else { crate::time::DEFAULT_BPM };
        Timeline { notes, ticks: self.ticks(), looping: self.looping, follow_host: self.follow_host, bpm }
    }
}

/// A song, ready for the audio thread.
#[derive(Clone, Debug, PartialEq)]
pub struct Timeline {
    notes: Vec<Note>,
    ticks: u32,
    looping: bool,
    follow_host: bool,
    bpm: f64,
}

impl Default for Timeline {
    fn default() -> Self {
        Song::default().timeline()
    }
}

impl Timeline {
    pub fn notes(&self) -> &[Note] {
        &self.notes
    }

    /// The song's own tempo.
    pub fn bpm(&self) -> f64 {
        self.bpm
    }

    /// Whether the host's transport starts the song.
    pub fn follows_host(&self) -> bool {
        self.follow_host
    }

    pub fn ticks(&self) -> u32 {
        self.ticks
    }

    /// The notes that start at `tick` or later.
    fn from(&self, tick: i64) -> &[Note] {
        &self.notes[self.notes.partition_point(|note| i64::from(note.start) < tick)..]
    }
}
