//! Chooses which of the held keys each step plays.

use std::ops::Range;

use super::held_keys::{Key, MAX_KEYS};
use super::settings::{MAX_OCTAVES, Order, Settings};
use crate::random::Random;

/// One key in one octave.
#[derive(Clone, Copy, Debug)]
pub(super) struct OrderEntry {
    /// An index into the keys.
    pub index: usize,
    pub key: u8,
    rank: Rank,
}

/// A sort key: the octave, followed by either the key and its channel or the key's sequence number.
type Rank = (u8, u64);

/// The arpeggio's position in the note order.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct OrderPosition {
    /// The newest key's sequence number at the time when the last note was played.
    pub last_arrival: u64,
    last: Rank,
    falling: bool,
    /// The position in the order minus the number of notes since the song's start. While it is constant, each song
    /// position maps to the same note, even across loops and seeks.
    offset: i64,
    /// The revision of the keys and settings for which `offset` is valid.
    revision: u64,
}

/// The held keys repeated in each octave, in ascending order. Notes above key 127 are left out.
pub(super) struct NoteOrder {
    entries: Vec<OrderEntry>,
    order: Order,
    /// Increases whenever the entries or the number of notes may have changed.
    revision: u64,
}

impl NoteOrder {
    pub fn new() -> Self {
        Self { entries: Vec::with_capacity(MAX_KEYS * MAX_OCTAVES), order: Order::Up, revision: 0 }
    }

    pub fn build(&mut self, keys: &[Key], settings: &Settings) {
        (self.order, self.revision) = (settings.order, self.revision + 1);
        self.entries.clear();
        let pitch = |key: &Key| u64::from(key.note.key) << 8 | u64::from(key.note.channel);
        for (index, key) in keys.iter().enumerate().filter(|(_, key)| settings.arpeggiates(key.note.channel))
        {
            // If a key is held twice, under two note IDs or by a pedal, only the louder one plays.
            let is_louder = |other: &Key| (other.velocity, other.arrival) > (key.velocity, key.arrival);
            if keys.iter().any(|other| pitch(other) == pitch(key) && is_louder(other)) {
                continue;
            }
            let rank = if settings.order == Order::AsPlayed { key.arrival } else { pitch(key) };
            let octaves = (0..settings.octaves.clamp(1, MAX_OCTAVES) as u8).map(|octave| OrderEntry {
                index,
                key: (key.note.key & 127) + 12 * octave,
                rank: (octave, rank),
            });
            self.entries.extend(octaves.filter(|entry| entry.key < 128));
        }
        self.entries.sort_unstable_by_key(|entry| entry.rank);
    }

    pub fn entries(&self) -> &[OrderEntry] {
        &self.entries
    }

    /// Returns the entries to play as the song's `count`th note. With `restart` the order starts from its beginning.
    /// Otherwise it continues from the last note, even if keys have been added or removed. There must be at least one
    /// entry.
    pub fn select(&self, progress: &mut OrderPosition, count: i64, restart: bool, seed: u32) -> Range<usize> {
        let entries = self.entries.len();
        let cycle = match self.order {
            Order::UpDown => (2 * entries - 2).max(1),
            Order::Chord => usize::from(self.entries[entries - 1].rank.0) + 1,
            _ => entries,
        };
        if restart || progress.revision != self.revision {
            let place = if restart { 0 } else { self.place_after(progress, cycle) };
            (progress.offset, progress.revision) = (place as i64 - count, self.revision);
        }
        let place = (count + progress.offset).rem_euclid(cycle as i64) as usize;
        let first = match self.order {
            Order::Up | Order::AsPlayed => place,
            Order::Down => entries - 1 - place,
            Order::UpDown => place.min(cycle - place),
            Order::Random => random_entry(count, entries, seed),
            Order::Chord => self.entries.partition_point(|entry| usize::from(entry.rank.0) < place),
        };
        (progress.last, progress.falling) = (self.entries[first].rank, place >= entries);
        match self.order {
            Order::Chord => first..self.entries.partition_point(|entry| usize::from(entry.rank.0) <= place),
            _ => first..first + 1,
        }
    }

    fn place_after(&self, progress: &OrderPosition, cycle: usize) -> usize {
        let entries = self.entries.len();
        let under = self.entries.partition_point(|entry| entry.rank < progress.last);
        let above = self.entries.partition_point(|entry| entry.rank <= progress.last);
        match self.order {
            Order::Down => entries - under,
            Order::UpDown if under > 0 && (progress.falling || above == entries) => cycle + 1 - under,
            Order::Chord => usize::from(progress.last.0) + 1,
            _ => above,
        }
    }
}

/// Picks a random entry without repeats. Even-numbered notes are drawn freely, and odd-numbered ones from the entries
/// that neither neighbour uses.
fn random_entry(count: i64, entries: usize, seed: u32) -> usize {
    let draw = |count: i64, choices: usize| {
        let mut random = Random::new(Random::new(count as u32).bits() ^ seed);
        (random.unit() * choices as f32) as usize
    };
    if count % 2 == 0 || entries < 3 {
        return draw(count, entries);
    }
    let taken = [draw(count - 1, entries), draw(count + 1, entries)];
    let left = || (0..entries).filter(|entry| !taken.contains(entry));
    left().nth(draw(count, left().count())).unwrap_or(0)
}
