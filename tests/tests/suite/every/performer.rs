//! A seeded random player, with a minimal model of the keys and pedals that it holds down.

use std::collections::BTreeSet;

use quartet_tests::{Address, HostEvent, NoteExpressionType};
use shared_dsp::random::Random;

use super::controllers::rpn;

#[derive(Clone, Copy, PartialEq)]
struct Held {
    address: Address,
    /// Whether the key is down. If not, only the pedal holds the note.
    down: bool,
}

/// A note-on that has had no note-off, though another may have taken its place.
#[derive(Clone, Copy)]
struct Open {
    address: Address,
    at: usize,
}

/// 0.2 s at 48 kHz.
const LONGEST_OVERLAP: usize = 9600;

fn fits(wanted: Address, address: Address) -> bool {
    let same_id = wanted.id < 0 || wanted.id == address.id || address.id < 0 && wanted.key >= 0;
    same_id && [-1, address.channel].contains(&wanted.channel) && [-1, address.key].contains(&wanted.key)
}

fn same_key(a: Address, b: Address) -> bool {
    (a.channel, a.key) == (b.channel, b.key)
}

pub struct Performer {
    /// The sample of the next event.
    pub now: usize,
    /// Whether the performer also sets up MPE zones. No switch parameter may then change while it plays.
    pub sets_zones: bool,
    /// How many note-offs went to the older of two notes.
    pub late_offs: usize,
    random: Random,
    keys: &'static [i16],
    bends: bool,
    notes: Vec<Held>,
    open: Vec<Open>,
    pedals: [bool; 16],
    /// The number of member channels in the lower and the upper MPE zone.
    zones: [i16; 2],
    next_id: i32,
}

impl Performer {
    pub fn new(seed: u32, keys: &'static [i16], bends: bool) -> Self {
        let (now, sets_zones, late_offs, notes, open, pedals, zones, next_id) = Default::default();
        Self {
            now,
            sets_zones,
            late_offs,
            random: Random::new(seed),
            keys,
            bends,
            notes,
            open,
            pedals,
            zones,
            next_id,
        }
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.random.unit() * count as f32) as usize
    }

    /// The keys that should be sounding.
    pub fn sounding(&self) -> BTreeSet<i16> {
        self.notes.iter().map(|note| note.address.key).collect()
    }

    /// Generates the events for one sample.
    pub fn play(&mut self) -> Vec<HostEvent> {
        let (zone, count) = (self.below(2), self.below(16));
        match self.below(40) {
            0 if self.sets_zones => {
                self.zones[zone] = count as i16;
                if count > 0 {
                    self.zones[1 - zone] = self.zones[1 - zone].min(14 - count as i16).max(0);
                }
                self.drop_unheld();
                rpn(15 * zone as u8, 6, count as u8, 0)
            }
            1 if self.bends => rpn(count as u8, self.below(2) as u8, 1 + self.below(5) as u8, 0),
            _ => vec![self.one()],
        }
    }

    fn one(&mut self) -> HostEvent {
        // Half of it falls on four channels, so that events meet.
        let channel = if self.below(2) == 0 { [0, 1, 2, 15][self.below(4)] } else { self.below(16) as i16 };
        let (channel, key) = (channel, self.keys[self.below(self.keys.len())]);
        let (status, value) = (channel as u8, 40 + self.below(88) as u8);
        let anywhere = Address { channel, key, id: -1 };
        let pick = self.below(self.notes.len());
        let held = self.notes.get(pick).map_or(anywhere, |note| note.address);
        let event = match self.below(26) {
            0..=3 if self.notes.len() < 7 => HostEvent::Midi([0x90 | status, key as u8, value]),
            4 | 5 if self.notes.len() < 7 => {
                self.next_id += 1;
                HostEvent::NoteOn(Address { id: self.next_id, ..anywhere }, f64::from(value) / 127.0)
            }
            6 | 20 | 21 if self.notes.len() < 7 => {
                HostEvent::Midi([0x90 | held.channel as u8, held.key as u8, value])
            }
            7 => HostEvent::Midi([0x90 | held.channel as u8, held.key as u8, 0]),
            8 => HostEvent::Midi([0x80 | status, key as u8, 64]),
            9 => HostEvent::NoteOff(
                [
                    Address { channel: -1, ..anywhere },
                    Address { key: -1, ..anywhere },
                    Address { channel: -1, key: -1, ..held },
                ][self.below(3)],
            ),
            10 | 11 => HostEvent::Midi([0xb0 | status, 64, [0, 127][self.below(2)]]),
            12 => HostEvent::Midi([0xb0 | status, 123, 0]),
            13 | 14 if self.bends => HostEvent::Midi([0xe0 | status, value, self.below(128) as u8]),
            15 if self.bends => {
                HostEvent::Expression(held, NoteExpressionType::Tuning, f64::from(self.random.bipolar()))
            }
            16 => HostEvent::Midi([[0xd0 | status, value, 0], [0xb0 | status, 74, value]][self.below(2)]),
            17 => HostEvent::Midi([0xb0 | status, [120, 121][self.below(2)], 0]),
            18 => HostEvent::Midi([0xb0 | status, [7, 11][self.below(2)], 107 + value / 6]),
            19 => HostEvent::Midi([0xb0 | status, 10, value / 2 + 16]),
            22 => HostEvent::NoteOff(Address { id: -1, ..held }),
            _ => HostEvent::NoteOff(held),
        };
        self.follow(event);
        event
    }

    /// Releases only the keys and pedals that the model holds, so a plugin that disagrees is left sounding. Call it
    /// late enough that the note-offs cannot be mistaken for overlaps.
    pub fn let_go(&mut self) -> Vec<HostEvent> {
        assert!(self.open.iter().all(|note| self.now - note.at > LONGEST_OVERLAP));
        let keys = self.notes.iter().filter(|note| note.down).map(|note| HostEvent::NoteOff(note.address));
        let pedals = (0..16)
            .filter(|&channel| self.pedals[usize::from(channel)])
            .map(|channel| HostEvent::Midi([0xb0 | channel, 64, 0]));
        let events: Vec<HostEvent> = keys.chain(pedals).collect();
        events.iter().for_each(|&event| self.follow(event));
        events
    }

    fn follow(&mut self, event: HostEvent) {
        let midi = |status: u8, key: i16| Address { channel: i16::from(status & 15), key, id: -1 };
        match event {
            HostEvent::Midi([status @ 0x90..0xa0, key, 1..128]) => self.press(midi(status, key.into())),
            HostEvent::NoteOn(address, _) => self.press(address),
            HostEvent::Midi([status @ 0x80..0xa0, key, _]) => self.end(midi(status, key.into())),
            HostEvent::NoteOff(address) => self.end(address),
            HostEvent::Midi([status @ 0xb0..0xc0, number @ (120 | 123), _]) => {
                let own = midi(status, -1);
                self.open.retain(|note| !fits(own, note.address));
                let zones = self.zones;
                let is_ruled = |note: &Held| {
                    [note.address.channel, main_of(zones, note.address.channel).unwrap_or(-1)]
                        .contains(&own.channel)
                };
                self.notes.retain(|note| number != 120 || !is_ruled(note));
                self.notes.iter_mut().filter(|note| is_ruled(note)).for_each(|note| note.down = false);
            }
            HostEvent::Midi([status @ 0xb0..0xc0, number @ (64 | 121), value]) => {
                self.pedals[usize::from(status & 15)] = number == 64 && value >= 64
            }
            _ => {}
        }
        self.drop_unheld();
    }

    /// Drops the notes that nothing holds. The pedal of a zone's master channel holds that zone's notes, and the first
    /// channel's pedal holds all others.
    fn drop_unheld(&mut self) {
        self.notes.retain(|Held { address, down }| {
            let main = main_of(self.zones, address.channel).unwrap_or(0);
            *down || self.pedals[main as usize] || self.pedals[address.channel as usize]
        });
    }

    fn press(&mut self, address: Address) {
        self.notes
            .retain(|note| !same_key(note.address, address) || note.down && !fits(address, note.address));
        self.notes.push(Held { address, down: true });
        if let [.., oldest, _] = self.open_on(address)[..] {
            self.open.remove(oldest);
        }
        self.open.push(Open { address, at: self.now });
    }

    fn open_on(&self, address: Address) -> Vec<usize> {
        (0..self.open.len()).filter(|&at| same_key(self.open[at].address, address)).collect()
    }

    /// Applies a note-off to the model.
    fn end(&mut self, mut wanted: Address) {
        if let [first, second] = self.open_on(wanted)[..]
            && let [older, newer] = [first, second].map(|at| self.open[at])
            && fits(wanted, older.address)
            && fits(wanted, newer.address)
            && self.now - newer.at < (newer.at - older.at).min(LONGEST_OVERLAP + 1)
        {
            self.late_offs += 1;
            self.open.remove(first);
            if fits(older.address, newer.address) {
                return;
            }
            wanted = older.address;
        } else {
            self.open.retain(|note| !fits(wanted, note.address));
        }
        self.notes.iter_mut().for_each(|note| note.down &= !fits(wanted, note.address));
    }
}

fn main_of([lower, upper]: [i16; 2], channel: i16) -> Option<i16> {
    match channel {
        _ if (1..=lower).contains(&channel) => Some(0),
        _ if (15 - upper..15).contains(&channel) => Some(15),
        _ => None,
    }
}
