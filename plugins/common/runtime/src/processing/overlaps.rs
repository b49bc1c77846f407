//! Decides which note a note-off belongs to, when a key was struck again before its previous note had ended.
//!
//! Legato editing and long gates end a note shortly after the next one has begun on the same key. A lost note-off, or a
//! pad that triggers twice, also produces two note-ons and then a note-off, but no second note-off will come. So unless
//! note IDs settle it, a note-off goes to the older note only if the overlap is short, and shorter than the time
//! between the two note-ons.

use shared_dsp::event::{Event, INTERNAL_CHANNEL, Note, Target, cc};

/// Longer than legato overlaps, and shorter than a player takes to try a stuck key again.
const LONGEST_OVERLAP_SECONDS: f32 = 0.2;
const KEYS: usize = 128;

#[derive(Clone, Copy)]
struct Struck {
    note: Note,
    at: u64,
}

/// The last two notes of one key that have had no note-off.
#[derive(Clone, Copy, Default)]
struct Key {
    older: Option<Struck>,
    newer: Option<Struck>,
}

pub(super) struct Overlaps {
    /// The 128 keys of each channel in turn.
    keys: Box<[Key]>,
    /// The longest overlap, in samples.
    longest: u64,
}

impl Overlaps {
    pub fn new(rate: f32) -> Self {
        let keys = vec![Key::default(); usize::from(INTERNAL_CHANNEL) * KEYS].into();
        Self { keys, longest: (LONGEST_OVERLAP_SECONDS * rate) as u64 }
    }

    pub fn clear(&mut self) {
        self.keys.fill(Key::default());
    }

    /// Returns the event to send to the engine, if any. If the older note has no ID of its own, the engine already
    /// released it when the newer one began, so its note-off is dropped.
    pub fn pass(&mut self, event: Event, now: u64) -> Option<Event> {
        match event {
            Event::NoteOn { note, .. } => {
                if let Some(key) = self.key(note.into()) {
                    *key = Key { older: key.newer, newer: Some(Struck { note, at: now }) };
                }
            }
            Event::NoteOff { target, velocity } => {
                if let Some([older, newer]) = self.take_late(target, now) {
                    let is_its_own = !Target::from(older).matches(newer);
                    return is_its_own.then_some(Event::NoteOff { target: older.into(), velocity });
                }
                self.forget(target);
            }
            Event::Choke { target } => self.forget(target),
            Event::Control { channel, number: cc::ALL_SOUND_OFF | cc::ALL_NOTES_OFF.., .. } => {
                self.forget(Target { channel: Some(channel), ..Target::default() });
            }
            _ => {}
        }
        Some(event)
    }

    fn key(&mut self, target: Target) -> Option<&mut Key> {
        self.keys.get_mut(usize::from(target.channel?) * KEYS + usize::from(target.key?))
    }

    /// Returns the key's older and newer notes, if the note-off matches both and belongs to the older.
    fn take_late(&mut self, target: Target, now: u64) -> Option<[Note; 2]> {
        let longest = self.longest;
        let key = self.key(target)?;
        let (older, newer) = (key.older?, key.newer?);
        let is_soon = now - newer.at <= longest && now - newer.at < newer.at - older.at;
        key.older.take_if(|_| is_soon && target.matches(older.note) && target.matches(newer.note))?;
        Some([older.note, newer.note])
    }

    fn forget(&mut self, target: Target) {
        let forget = |key: &mut Key| {
            key.older.take_if(|older| target.matches(older.note));
            if key.newer.take_if(|newer| target.matches(newer.note)).is_some() {
                key.newer = key.older.take();
            }
        };
        match self.key(target) {
            Some(key) => forget(key),
            None => self.keys.iter_mut().for_each(forget),
        }
    }
}
