//! The take: the notes that Listen has learned, by their place in the song, with the user's edits. It holds no audio.

mod learning;
mod note;
#[cfg(test)]
mod tests;

use std::ops::Range;
use std::sync::Arc;

pub use learning::{HeardFrame, notes_of_pass, velocity_of};
use note::MAX_FRAMES;
pub use note::{HARMONIES, MISMATCH_SEMITONES, NoteEdit, SungNote};
use serde::{Deserialize, Serialize};
use shared_dsp::song::{BEAT, Measure, Note, Song};

/// The most notes in a project.
const MAX_NOTES: usize = 30_000;

/// Clones share the notes, which are in order and do not overlap.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Take(Arc<Vec<SungNote>>);

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum TakeError {
    #[error("it has more than {MAX_NOTES} learned notes, or more than two hours of them")]
    TooLong,
    #[error("its learned note {0} is damaged")]
    Damaged(usize),
}

impl Take {
    pub fn notes(&self) -> &[SungNote] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn check(&self) -> Result<(), TakeError> {
        if self.0.len() > MAX_NOTES || self.0.iter().map(|note| note.curve.len()).sum::<usize>() > MAX_FRAMES
        {
            return Err(TakeError::TooLong);
        }
        let is_damaged = |&index: &usize| {
            !self.0[index].is_valid() || index > 0 && self.0[index].start < self.0[index - 1].end
        };
        (0..self.0.len()).find(is_damaged).map_or(Ok(()), |index| Err(TakeError::Damaged(index + 1)))
    }

    /// For [`Product::weigh`](quartet_runtime::Product::weigh).
    pub fn weigh(&self, count: &mut dyn FnMut(usize, usize)) {
        count(self.0.as_ptr() as usize, size_of_val(self.notes()));
    }

    /// The indices of the notes that overlap these beats.
    pub fn within(&self, beats: Range<f64>) -> Range<usize> {
        let first = self.0.partition_point(|note| note.end <= beats.start);
        first..self.0.partition_point(|note| note.start < beats.end).max(first)
    }

    /// The index of the note at a beat, or else of the nearest one within `margin` beats.
    pub fn index_at(&self, beat: f64, margin: f64) -> Option<usize> {
        let distance = |&index: &usize| (self.0[index].start - beat).max(beat - self.0[index].end);
        self.within(beat - margin..(beat + margin).next_up())
            .min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    fn notes_mut(&mut self) -> &mut Vec<SungNote> {
        Arc::make_mut(&mut self.0)
    }

    /// Changes the edits of the notes that `is_chosen` picks.
    pub fn edit(
        &mut self,
        is_chosen: impl Fn(&SungNote) -> bool,
        mut change: impl FnMut(&SungNote) -> NoteEdit,
    ) {
        for note in self.notes_mut().iter_mut().filter(|note| is_chosen(note)) {
            note.edit = change(note);
        }
    }

    pub fn remove(&mut self, is_chosen: impl Fn(&SungNote) -> bool) {
        self.notes_mut().retain(|note| !is_chosen(note));
    }

    /// Splits the note at a beat, unless a part would be too short.
    pub fn split(&mut self, beat: f64) {
        if let Some((index, parts)) =
            self.index_at(beat, 0.0).and_then(|index| Some((index, self.0[index].split(beat)?)))
        {
            self.notes_mut().splice(index..=index, parts);
        }
    }

    /// Joins each run of neighbouring notes that `is_chosen` picks, but not across a long rest.
    pub fn join(&mut self, is_chosen: impl Fn(&SungNote) -> bool) {
        let runs = self.0.chunk_by(|a, b| is_chosen(a) && is_chosen(b) && a.can_join(b));
        *self = Self(Arc::new(runs.map(SungNote::joined).collect()));
    }

    /// The notes as one measure from the start of the song. `key` gives each one's MIDI key.
    pub fn to_song(&self, bpm: f64, key: impl Fn(&SungNote) -> u8) -> Song {
        let tick = |beat: f64| ((beat * f64::from(BEAT)).round() as u32).min(Measure::LONGEST);
        let notes = self.0.iter().filter(|note| tick(note.start) < tick(note.end)).map(|note| Note {
            velocity: ((127.0 * note.velocity).round() as u8).max(1),
            ..Note::new(tick(note.start), tick(note.end) - tick(note.start), key(note))
        });
        let length = self.0.last().map_or(0, |last| tick(last.end)).next_multiple_of(BEAT);
        let measure = Measure { length, notes: notes.collect(), ..Measure::default() };
        Song { measures: vec![measure], slots: vec![[Some(0), None, None]], bpm, ..Song::default() }
    }
}
