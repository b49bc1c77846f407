//! Which of the held keys a step plays.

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

/// The octave, and then the key and its channel, or else its arrival.
type Rank = (u8, u64);

/// How far an arpeggio has got.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct OrderPosition {
    /// The latest key's arrival, when a note was last played.
    pub last_arrival: u64,
    last: Rank,
    falling: bool,
    /// The place in the order, less the count of notes since the song's start. While it stays the same, each
    /// place in the song has its own note, through loops and seeks.
    offset: i64,
    /// The state of the keys and settings for which `offset` holds.
    revision: u64,
}

/// The keys in each octave, in rising order. Those over key 127 are left out.
pub(super) struct NoteOrder {
    entries: Vec<OrderEntry>,
    order: Order,
    /// Counts up whenever the rungs or the count of notes may have changed.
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
            // Of a key that is held twice, under two IDs or by a pedal, the louder plays.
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

    /// The rungs for the song's `count`th note. With `restart` the order starts from its beginning, and otherwise
    /// it goes on from the last note, whatever keys have come and gone. There must be a rung.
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

/// Each even note is drawn freely, and each odd one from those that its two neighbours leave.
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
