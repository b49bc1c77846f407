//! Decides when notes begin and end while the singer goes on, for a MIDI output. A decision cannot be taken back.

use super::segmenter::{Segment, Segmenter};

/// A sounding note is replaced when its centre has moved this far from its pitch when it began.
const MOVED_SEMITONES: f32 = 2.0;

#[derive(Clone, Copy, Default)]
pub struct LiveNotes {
    /// The sounding note as it was when it began, and the frame at which that was.
    sounding: Option<(Segment, usize)>,
}

impl LiveNotes {
    /// Call it once for each frame, which may be any number of frames behind the segmenter's latest. Returns true if the
    /// [`note`](Self::note) has changed.
    pub fn advance(&mut self, segmenter: &Segmenter, frame: usize) -> bool {
        let note = segmenter.note_at(frame);
        let has_changed = match (self.sounding, note) {
            (Some((old, since)), Some(new)) => {
                new.start > since || (new.centre - old.centre).abs() > MOVED_SEMITONES
            }
            (old, new) => old.is_some() != new.is_some(),
        };
        if has_changed {
            self.sounding = note.map(|note| (note, frame));
        }
        has_changed
    }

    /// The note that is sounding, as it was known when it began.
    pub fn note(&self) -> Option<Segment> {
        self.sounding.map(|(note, _)| note)
    }
}
