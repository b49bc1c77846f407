//! The keys that are held by fingers, pedals or the latch.

use crate::event::{Event, Expression, INTERNAL_CHANNEL, Note, Target, cc};
use crate::voices::{Action, State, VoiceAllocator};

/// When more than this many keys are held, the oldest is dropped.
pub(super) const MAX_KEYS: usize = 32;
/// Tuning, pressure, brightness, gain and pan.
const EXPRESSIONS: usize = 5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Key {
    pub note: Note,
    pub velocity: f32,
    /// The key's sequence number, counted from 1 in the order of pressing.
    pub arrival: u64,
    /// The key's latest value of each kind of per-note expression.
    pub expressions: [Option<Expression>; EXPRESSIONS],
    /// The key's slot in the pedal logic, or `None` if only the latch holds it.
    slot: Option<usize>,
}

pub(super) struct HeldKeys {
    /// A voice allocator that is used only for its pedal logic. Its slots represent keys and make no sound.
    pedals: VoiceAllocator,
    /// The oldest first.
    list: Vec<Key>,
    pub arrivals: u64,
}

impl HeldKeys {
    pub fn new() -> Self {
        let mut pedals = VoiceAllocator::new(MAX_KEYS);
        // As for a decaying sound, a soft repeat under the pedal does not replace the louder key.
        pedals.set_sustain(0.0);
        Self { pedals, list: Vec::with_capacity(MAX_KEYS), arrivals: 0 }
    }

    /// Forgets the keys, and also the pedal positions if `pedals` is set.
    pub fn clear(&mut self, pedals: bool) {
        self.list.clear();
        if pedals { self.pedals.reset() } else { self.pedals.silence() }
    }

    pub fn set_mpe(&mut self, mpe: bool) {
        self.pedals.set_bend(0.0, mpe);
    }

    pub fn all(&self) -> &[Key] {
        &self.list
    }

    pub fn has(&self, arrival: u64) -> bool {
        self.list.iter().any(|key| key.arrival == arrival)
    }

    /// Whether a finger is on the key.
    pub fn is_down(&self, key: &Key) -> bool {
        key.slot.is_some_and(|slot| self.pedals.slots()[slot].state == State::Down)
    }

    /// Drops each key that only the latch holds, unless `latches` returns true for its channel.
    pub fn unlatch(&mut self, latches: impl Fn(u8) -> bool) {
        self.list.retain(|key| key.slot.is_some() || latches(key.note.channel));
    }

    /// Updates the keys from an event. `latches` tells whether the latch is on for a channel.
    pub fn handle(&mut self, event: Event, latches: impl Fn(u8) -> bool) {
        let Self { pedals, list, arrivals } = self;
        match event {
            Event::NoteOn { note, .. } if latches(note.channel) => {
                let is_new_chord = !list.iter().any(|key| key.slot.is_some() && latches(key.note.channel));
                list.retain(|key| key.slot.is_some() || !is_new_chord);
            }
            Event::Choke { target } => list.retain(|key| !target.matches(key.note)),
            Event::Expression { target, value } => {
                let kind = std::mem::discriminant(&value);
                for key in list.iter_mut().filter(|key| target.matches(key.note)) {
                    let is_free =
                        |old: &&mut Option<_>| old.is_none_or(|old| std::mem::discriminant(&old) == kind);
                    key.expressions.iter_mut().find(is_free).into_iter().for_each(|old| *old = Some(value));
                }
            }
            _ => {}
        }
        let mut ended = 0u64;
        pedals.handle(event, &mut |pedals, action| match action {
            Action::Start(slot) => {
                let (note, velocity) = (pedals.slots()[slot].note, pedals.slots()[slot].velocity);
                let is_same = |key: &Key| (key.note.channel, key.note.key) == (note.channel, note.key);
                list.retain(|key| key.slot.is_some() || !is_same(key));
                if list.len() == MAX_KEYS {
                    list.remove(list.iter().position(|key| key.slot.is_none()).unwrap_or(0));
                }
                *arrivals += 1;
                let expressions = [None; EXPRESSIONS];
                list.push(Key { note, velocity, arrival: *arrivals, expressions, slot: Some(slot) });
            }
            Action::Release { slot, .. } => {
                list.iter_mut().filter(|key| key.slot == Some(slot)).for_each(|key| key.slot = None);
                ended |= 1 << slot;
            }
            Action::Cut(slot) => {
                list.retain(|key| key.slot != Some(slot));
                ended |= 1 << slot;
            }
            Action::Move { .. } => {}
        });
        (0..2 * MAX_KEYS).filter(|slot| ended >> slot & 1 == 1).for_each(|slot| pedals.finish(slot));

        // A message that ends all notes is a request for silence, so it also releases the latched keys.
        let stopped = match event {
            Event::NoteOff { target: Target { channel, key: None, id: None }, .. } => {
                channel.map_or(u32::MAX, |channel| 1 << channel.min(INTERNAL_CHANNEL))
            }
            Event::Control { channel, number: cc::ALL_SOUND_OFF | cc::ALL_NOTES_OFF.., .. } => {
                pedals.channels_controlled_by(channel)
            }
            _ => 0,
        };
        self.unlatch(|channel| latches(channel) && stopped >> channel & 1 == 0);
    }
}
