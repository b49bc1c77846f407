//! Turns what Listen has heard into notes, and merges those with the notes that are known already.

use std::sync::Arc;

use shared_dsp::transcription::{PitchFrame, Segment, notes_of};

use super::Take;
use super::note::{MISMATCH_SEMITONES, NoteEdit, SungNote};

/// The levels that become the lowest and the highest velocity.
const VELOCITY_DB: [f32; 2] = [-56.0, -6.0];
/// A note that begins or ends within this many frames of its pass's ends may have been cut off.
const EDGE_FRAMES: usize = 5;
/// A known note that is overlapped by no more than this fraction of its length was only touched by a neighbour.
const TOUCHED_FRACTION: f64 = 0.3;

#[derive(Clone, Copy, Debug)]
pub struct HeardFrame {
    /// The song's position at the middle of the frame.
    pub beat: f64,
    pub frame: PitchFrame,
}

pub fn velocity_of(note: &Segment) -> f32 {
    ((note.level_db - VELOCITY_DB[0]) / (VELOCITY_DB[1] - VELOCITY_DB[0])).clamp(0.05, 1.0)
}

/// The notes of a pass, which is a stretch of the song that was played without a stop or a jump.
pub fn notes_of_pass(pass: &[HeardFrame]) -> Vec<SungNote> {
    // The beat between two frames, rounded to keep the project's text short.
    let border = |frame: usize| {
        let beat = 0.5 * (pass[frame.saturating_sub(1)].beat + pass[frame.min(pass.len() - 1)].beat);
        (beat * 1e4).round() / 1e4
    };
    let cents = |heard: &HeardFrame| heard.frame.key.map_or(0, |key| (100.0 * key).round() as u16);
    let segments = notes_of(&Vec::from_iter(pass.iter().map(|heard| heard.frame)));
    let notes = segments.iter().map(|segment| SungNote {
        start: border(segment.start),
        end: border(segment.end),
        centre: (1000.0 * segment.centre).round() / 1000.0,
        velocity: (100.0 * velocity_of(segment)).round() / 100.0,
        curve: pass[segment.start..segment.end].iter().map(cents).collect(),
        is_partial: segment.start < EDGE_FRAMES || segment.end + EDGE_FRAMES > pass.len(),
        edit: NoteEdit::default(),
    });
    let mut notes = Vec::from_iter(notes.filter(SungNote::is_valid));
    // A host's position can step back a little without a jump.
    notes.dedup_by(|later, earlier| later.start < earlier.end);
    notes
}

impl Take {
    /// This take with the notes of a new pass. Known notes stay, with their edits, wherever the same voice was heard again or none was.
    pub fn with_pass(&self, heard: &[SungNote]) -> Self {
        let heard = Self(Arc::new(heard.into()));
        let kept = Self(Arc::new(self.notes().iter().filter(|old| !heard.replaces(old)).cloned().collect()));
        let added = heard.notes().iter().filter_map(|new| {
            // The longest part of it that no known note covers.
            let known = &kept.notes()[kept.within(new.beats())];
            let starts = [new.start].into_iter().chain(known.iter().map(|note| note.end));
            let ends = known.iter().map(|note| note.start).chain([new.end]);
            starts.zip(ends).find_map(|(start, end)| new.trimmed(start..end))
        });
        let mut notes = Vec::from_iter(kept.notes().iter().cloned().chain(added));
        notes.sort_by(|a, b| a.start.total_cmp(&b.start));
        Self(Arc::new(notes))
    }

    /// Whether these newly heard notes take the place of a known one.
    fn replaces(&self, old: &SungNote) -> bool {
        let overlapping = &self.notes()[self.within(old.beats())];
        let frames = overlapping
            .iter()
            .flat_map(|new| (0..new.curve.len()).map(move |frame| (new.beat_of(frame), new.key(frame))));
        let misfits = Vec::from_iter(
            frames
                .filter(|(beat, _)| old.beats().contains(beat))
                .filter_map(|(beat, key)| old.misfit(beat, key?)),
        );
        let is_heard = misfits.len() as f64 > TOUCHED_FRACTION * old.curve.len() as f64;
        let differs = misfits.iter().sum::<f32>() > MISMATCH_SEMITONES * misfits.len() as f32;
        let is_completed = old.is_partial
            && old.edit == NoteEdit::default()
            && overlapping.iter().any(|new| !new.is_partial);
        is_heard && (differs || is_completed)
    }
}
