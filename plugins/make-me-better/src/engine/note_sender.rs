//! Sends the sung notes to the host as MIDI.

use quartet_runtime::{NoteOutput, OutputEvent};
use shared_dsp::correction::NoteSet;
use shared_dsp::transcription::{LiveNotes, Segmenter};
use shared_dsp::tuning::Tuning;

use super::settings::NoteOutputSettings;
use crate::take::velocity_of;

const CHANNEL: u8 = 0;
/// A smaller change of bend is not sent.
const BEND_STEP_SEMITONES: f32 = 0.01;
/// A frame that is further than this from its note belongs to a slide or is an error, and does not bend it.
const WIDEST_BEND_SEMITONES: f32 = 3.0;

#[derive(Default)]
pub struct NoteSender {
    settings: Option<NoteOutputSettings>,
    /// How many frames the output is behind the input.
    frames_behind: usize,
    notes: LiveNotes,
    key: Option<u8>,
    bend_semitones: f32,
}

/// The key that plays nearest to a pitch.
fn nearest_key(tuning: &Tuning, pitch: f32) -> Option<u8> {
    let distance = |key: &u8| (tuning.pitch((*key).into()) - pitch).abs();
    (0..128).filter(|&key| tuning.plays(key)).min_by(|a, b| distance(a).total_cmp(&distance(b)))
}

impl NoteSender {
    pub fn set(&mut self, settings: Option<NoteOutputSettings>, frames_behind: usize) {
        (self.settings, self.frames_behind) = (settings, frames_behind);
    }

    /// The segmenter has been cleared. A key that is still down is released at the next frame.
    pub fn forget(&mut self) {
        self.notes = LiveNotes::default();
    }

    /// Call this after each frame. `offset` is its last sample in the span.
    pub fn push_frame(
        &mut self,
        segmenter: &Segmenter,
        (tuning, scale): (&Tuning, Option<&NoteSet>),
        offset: usize,
        out: &mut NoteOutput,
    ) {
        let frame = segmenter.count().saturating_sub(self.frames_behind + 1);
        let Some(settings) = self.settings else { return (self.notes, self.key) = Default::default() };
        let has_changed = self.notes.advance(segmenter, frame);
        let note = self.notes.note();
        if let Some(key) = self.key.take_if(|_| has_changed || note.is_none()) {
            out.send(offset, OutputEvent::NoteOff { channel: CHANNEL, key });
        }
        let begun = note.filter(|_| has_changed);
        if let Some(note) = begun {
            self.key = nearest_key(
                tuning,
                scale.and_then(|scale| scale.nearest(note.centre)).unwrap_or(note.centre),
            );
        }
        // The bend comes first, so that a note starts at its own pitch.
        let sung = segmenter.frame(frame).and_then(|frame| frame.key);
        let bend = match settings.bend_range.zip(self.key) {
            Some((_, key)) => sung
                .map(|sung| sung - tuning.pitch(key.into()))
                .filter(|bend| bend.abs() < WIDEST_BEND_SEMITONES),
            None => settings.bend_range.is_none().then_some(0.0),
        };
        let bend = bend.or(begun.map(|_| 0.0));
        if let Some(bend) = bend.filter(|bend| (bend - self.bend_semitones).abs() >= BEND_STEP_SEMITONES) {
            self.bend_semitones = bend;
            let value = (bend / settings.bend_range.unwrap_or(1.0).max(0.01)).clamp(-1.0, 1.0);
            out.send(offset, OutputEvent::Bend { channel: CHANNEL, value });
        }
        if let Some((note, key)) = begun.zip(self.key) {
            out.send(offset, OutputEvent::NoteOn { channel: CHANNEL, key, velocity: velocity_of(&note) });
        }
    }
}
