//! One learned note: where it is in the song, its pitch as it was sung, and what the user has changed.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use shared_dsp::transcription::trend;

pub const HARMONIES: usize = 4;
/// The most frames in all of a project's notes: two hours of singing.
pub(super) const MAX_FRAMES: usize = 720_000;
/// A voice that is further than this from a note's curve, on average, is not the one that was heard.
pub const MISMATCH_SEMITONES: f32 = 0.2;
/// Each part of a split note has at least this many frames.
const SHORTEST_PART: usize = 3;
/// Notes are not joined across a rest of more than this many frames.
const LONGEST_JOINED_REST: f64 = 100.0;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A value of `None` follows the knob.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct NoteEdit {
    /// The pitch to move the note to. Without one, that is the nearest note of the scale.
    #[serde(skip_serializing_if = "is_default")]
    pub target: Option<f32>,
    #[serde(skip_serializing_if = "is_default")]
    pub amount: Option<f32>,
    #[serde(skip_serializing_if = "is_default")]
    pub drift: Option<f32>,
    #[serde(skip_serializing_if = "is_default")]
    pub vibrato: Option<f32>,
    #[serde(skip_serializing_if = "is_default")]
    pub formant_semitones: f32,
    #[serde(skip_serializing_if = "is_default")]
    pub level_db: f32,
    /// Whether the lead passes as it was sung, whatever the values above are.
    #[serde(skip_serializing_if = "is_default")]
    pub untouched: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub harmony_muted: [bool; HARMONIES],
    /// Steps of the scale that are added to each harmony voice's own.
    #[serde(skip_serializing_if = "is_default")]
    pub harmony_degrees: [i8; HARMONIES],
}

impl NoteEdit {
    pub const FORMANT_SEMITONES: f32 = 12.0;
    pub const LEVEL_DB: [f32; 2] = [-48.0, 12.0];
    pub const DEGREES: i8 = 14;

    /// The edit that takes effect.
    pub fn effective(self) -> Self {
        let Self { harmony_muted, harmony_degrees, untouched, .. } = self;
        if untouched {
            Self { amount: Some(0.0), untouched, harmony_muted, harmony_degrees, ..Self::default() }
        } else {
            self
        }
    }

    /// This edit with the note moved to a pitch, fully unless it has an amount of its own.
    pub fn moved_to(self, target: f32) -> Self {
        Self {
            target: Some(target.clamp(0.0, 127.0)),
            amount: self.amount.or(Some(1.0)),
            untouched: false,
            ..self
        }
    }

    fn is_valid(&self) -> bool {
        [self.amount, self.drift, self.vibrato]
            .into_iter()
            .flatten()
            .all(|share| (0.0..=1.0).contains(&share))
            && self.target.is_none_or(|target| (0.0..=127.0).contains(&target))
            && self.formant_semitones.abs() <= Self::FORMANT_SEMITONES
            && (Self::LEVEL_DB[0]..=Self::LEVEL_DB[1]).contains(&self.level_db)
            && self.harmony_degrees.iter().all(|degrees| (-Self::DEGREES..=Self::DEGREES).contains(degrees))
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SungNote {
    /// In quarter notes from the start of the song.
    pub start: f64,
    pub end: f64,
    /// The pitch that a listener hears, as a fractional key.
    pub centre: f32,
    /// From 0 to 1.
    pub velocity: f32,
    /// The pitch in frames that are spread evenly over the note, in cents above key 0, or 0 where it is unvoiced.
    pub curve: Arc<[u16]>,
    /// Whether listening began or ended inside it, so that a later pass may hear more of it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_partial: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    pub edit: NoteEdit,
}

impl SungNote {
    pub(super) fn is_valid(&self) -> bool {
        (-1e9..self.end).contains(&self.start)
            && self.end < 1e9
            && (0.0..=127.0).contains(&self.centre)
            && (0.0..=1.0).contains(&self.velocity)
            && !self.curve.is_empty()
            && self.edit.is_valid()
    }

    pub fn beats(&self) -> Range<f64> {
        self.start..self.end
    }

    fn beats_per_frame(&self) -> f64 {
        (self.end - self.start) / self.curve.len() as f64
    }

    /// The frame of the curve that is nearest to a beat.
    pub fn frame_at(&self, beat: f64) -> usize {
        (((beat - self.start) / self.beats_per_frame()) as usize).min(self.curve.len() - 1)
    }

    pub fn beat_of(&self, frame: usize) -> f64 {
        self.start + (frame as f64 + 0.5) * self.beats_per_frame()
    }

    pub fn key(&self, frame: usize) -> Option<f32> {
        self.curve.get(frame).filter(|&&cents| cents != 0).map(|&cents| f32::from(cents) / 100.0)
    }

    /// The pitch at a frame without its vibrato.
    pub fn trend(&self, frame: usize) -> f32 {
        trend(|frame| self.key(frame), 0..self.curve.len(), self.centre, frame)
    }

    /// How far a pitch at a beat is from the curve, up to a semitone. Octaves do not count, and neither does a frame of timing.
    pub fn misfit(&self, beat: f64, key: f32) -> Option<f32> {
        let frame = self.frame_at(beat);
        let own = self.key(frame)?;
        let key = key - 12.0 * ((key - own) / 12.0).round();
        let near = [frame.saturating_sub(1), frame + 1].into_iter().filter_map(|frame| self.key(frame));
        let (low, high) = near.fold((own, own), |(low, high), key| (low.min(key), high.max(key)));
        Some((low - key).max(key - high).clamp(0.0, 1.0))
    }

    /// A part of this note, with its centre found again.
    fn with_curve(&self, beats: Range<f64>, curve: Arc<[u16]>) -> Self {
        let mut voiced = Vec::from_iter(curve.iter().filter(|&&cents| cents != 0));
        voiced.sort_unstable();
        let centre =
            voiced.get(voiced.len() / 2).map_or(self.centre, |&&cents| (f32::from(cents) / 100.0).min(127.0));
        Self { start: beats.start, end: beats.end, centre, curve, is_partial: false, ..self.clone() }
    }

    /// The part of this note that lies within these beats, with its centre kept, if that is at least half of it.
    pub(super) fn trimmed(&self, beats: Range<f64>) -> Option<Self> {
        let (start, end) = (self.start.max(beats.start), self.end.min(beats.end));
        let frame = |beat: f64| {
            (((beat - self.start) / self.beats_per_frame()).round() as usize).min(self.curve.len())
        };
        let curve =
            self.curve.get(frame(start)..frame(end)).filter(|curve| 2 * curve.len() >= self.curve.len())?;
        Some(Self { start, end, curve: curve.into(), ..self.clone() })
    }

    /// Each part keeps the edit. One that was moved is moved by as many semitones.
    pub(super) fn split(&self, beat: f64) -> Option<[Self; 2]> {
        let frame = Some(self.frame_at(beat))
            .filter(|&frame| frame >= SHORTEST_PART && frame + SHORTEST_PART <= self.curve.len())?;
        let (middle, (first, second)) =
            (self.start + frame as f64 * self.beats_per_frame(), self.curve.split_at(frame));
        Some(
            [
                self.with_curve(self.start..middle, first.into()),
                self.with_curve(middle..self.end, second.into()),
            ]
            .map(|mut part| {
                part.edit.target = part
                    .edit
                    .target
                    .map(|target| (target + (part.centre - self.centre).round()).clamp(0.0, 127.0));
                part
            }),
        )
    }

    pub(super) fn can_join(&self, next: &Self) -> bool {
        next.start - self.end <= LONGEST_JOINED_REST * self.beats_per_frame()
    }

    /// One note in place of these neighbours, with the edit of the longest.
    pub(super) fn joined(notes: &[Self]) -> Self {
        let [first, .., last] = notes else { return notes[0].clone() };
        let longest = notes.iter().max_by_key(|note| note.curve.len()).unwrap_or(first);
        let count =
            ((last.end - first.start) / longest.beats_per_frame()).round().min(MAX_FRAMES as f64) as usize;
        let cents = |frame: usize| {
            let beat = first.start + (frame as f64 + 0.5) / count as f64 * (last.end - first.start);
            let note =
                notes.get(notes.partition_point(|note| note.end <= beat)).filter(|note| note.start <= beat);
            note.map_or(0, |note| note.curve[note.frame_at(beat)])
        };
        longest.with_curve(first.start..last.end, (0..count).map(cents).collect())
    }
}
