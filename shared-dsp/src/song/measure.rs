//! A measure: a named pattern of notes, with its own length, grid, swing and key.

use serde::{Deserialize, Serialize};

use super::clock::BEAT;
use super::scale::Scale;

fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Note {
    pub start: u32,
    /// A note may extend beyond its measure.
    pub length: u32,
    pub key: u8,
    /// 1 to 127.
    pub velocity: u8,
    /// The instrument that plays the note, as an offset from its track's instrument.
    #[serde(default, skip_serializing_if = "is_default")]
    pub part: u8,
    /// The note's detuning from its key, within ±50.
    #[serde(default, skip_serializing_if = "is_default")]
    pub cents: f32,
    /// The string or zone that must play the note.
    #[serde(default, skip_serializing_if = "is_default")]
    pub source: Option<u8>,
}

impl Note {
    pub const fn new(start: u32, length: u32, key: u8) -> Self {
        Self { start, length, key, velocity: 100, part: 0, cents: 0.0, source: None }
    }

    pub fn end(&self) -> u32 {
        self.start.saturating_add(self.length)
    }

    /// The key with its cents.
    pub fn pitch(&self) -> f32 {
        f32::from(self.key) + self.cents / 100.0
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Measure {
    pub name: String,
    /// Notes that start beyond this length are kept, but not played.
    pub length: u32,
    /// The grid.
    pub step: u32,
    /// From 0 to 1. Every second step is late by up to half a step; two thirds gives triplets.
    pub swing: f32,
    pub scale: Scale,
    pub notes: Vec<Note>,
}

impl Default for Measure {
    fn default() -> Self {
        Self {
            name: String::new(),
            length: 4 * BEAT,
            step: BEAT / 4,
            swing: 0.0,
            scale: Scale::default(),
            notes: Vec::new(),
        }
    }
}

impl Measure {
    /// 4,096 bars of four beats.
    pub const LONGEST: u32 = 16_384 * BEAT;

    /// The length, clamped to its valid range.
    pub fn ticks(&self) -> u32 {
        self.length.clamp(BEAT / 16, Self::LONGEST)
    }

    /// The grid step, clamped to its valid range.
    pub fn step_ticks(&self) -> u32 {
        self.step.clamp(BEAT / 32, 4 * BEAT)
    }

    /// Changes the measure's key and scale. If both scales have the same number of notes, each note keeps its degree.
    /// Otherwise it moves to the nearest note of the new scale.
    pub fn set_scale(&mut self, scale: Scale) {
        self.notes.iter_mut().for_each(|note| note.key = self.scale.transpose_to(note.key, scale));
        self.scale = scale;
    }

    /// Adds a note that was played live, quantised to the nearest step. It replaces any note of the same key and part
    /// on that step.
    pub fn record(&mut self, played: Note) {
        let step = self.step_ticks();
        let before = played.start % self.ticks() / step * step;
        let steps = [before.saturating_sub(step), before, before + step];
        let nearest =
            steps.into_iter().min_by_key(|&tick| self.swung(tick).abs_diff(played.start % self.ticks()));
        let start = nearest.filter(|&tick| tick < self.ticks()).unwrap_or(0);
        let note =
            Note { start, length: (played.length.saturating_add(step / 2) / step).max(1) * step, ..played };
        self.notes.retain(|old| (old.start, old.key, old.part) != (note.start, note.key, note.part));
        self.notes.push(note);
    }

    /// The notes within the measure, with swing applied and values clamped to their ranges.
    pub(super) fn played(&self) -> impl Iterator<Item = Note> {
        self.notes.iter().filter(|note| note.start < self.ticks()).map(|note| {
            let start = self.swung(note.start).min(self.ticks() - 1);
            Note {
                start,
                length: self.swung(note.start + note.length.min(Self::LONGEST)).saturating_sub(start).max(1),
                key: note.key.min(127),
                velocity: note.velocity.clamp(1, 127),
                cents: if note.cents.is_finite() { note.cents.clamp(-50.0, 50.0) } else { 0.0 },
                ..*note
            }
        })
    }

    fn swung(&self, tick: u32) -> u32 {
        let step = self.step_ticks();
        let from_strong_step = step - (tick % (2 * step)).abs_diff(step);
        tick + (from_strong_step as f32 * self.swing.clamp(0.0, 1.0) / 2.0).round() as u32
    }
}
