//! The notes that the arpeggiator has started and not yet ended.

use super::held_keys::{Key, MAX_KEYS};
use crate::event::{Event, Note, Target};

/// MIDI's default, for keyboards that do not sense release velocity.
pub(super) const RELEASE_VELOCITY: f32 = 0.5;

#[derive(Clone, Copy, Debug)]
pub(super) struct ActiveNote {
    pub note: Note,
    /// The held key that generated this note, and that key's sequence number.
    pub source: Note,
    pub arrival: u64,
    /// Whether the note started in the present step.
    pub is_fresh: bool,
}

pub(super) struct ActiveNotes {
    /// The notes of the present step and, briefly, those of the previous step.
    pub list: Vec<ActiveNote>,
    /// Note IDs count down from −2, so that they cannot collide with a host's.
    last_id: i32,
}

impl ActiveNotes {
    pub fn new() -> Self {
        Self { list: Vec::with_capacity(3 * MAX_KEYS), last_id: -1 }
    }

    /// Starts a note. It inherits its key's per-note expression and channel, and so that channel's bend and pressure.
    pub fn begin(&mut self, source: &Key, key: u8, velocity: f32, emit: &mut impl FnMut(Event)) {
        if self.list.len() == self.list.capacity() {
            return;
        }
        self.last_id = self.last_id.checked_sub(1).unwrap_or(-2);
        let note = Note { channel: source.note.channel, key, id: Some(self.last_id) };
        self.list.push(ActiveNote { note, source: source.note, arrival: source.arrival, is_fresh: true });
        emit(Event::NoteOn { note, velocity });
        for &value in source.expressions.iter().flatten() {
            emit(Event::Expression { target: note.into(), value });
        }
    }

    pub fn release(&mut self, ends: impl Fn(&ActiveNote) -> bool, emit: &mut impl FnMut(Event)) {
        self.take(ends).for_each(|target| emit(Event::NoteOff { target, velocity: RELEASE_VELOCITY }));
    }

    pub fn choke(&mut self, ends: impl Fn(&ActiveNote) -> bool, emit: &mut impl FnMut(Event)) {
        self.take(ends).for_each(|target| emit(Event::Choke { target }));
    }

    fn take(&mut self, ends: impl Fn(&ActiveNote) -> bool) -> impl Iterator<Item = Target> {
        self.list.extract_if(.., move |sounding| ends(sounding)).map(|sounding| sounding.note.into())
    }
}
