//! A seeded random player, with the simplest model of what it holds down.

use std::collections::BTreeSet;

use quartet_tests::{Address, Cue, NoteExpressionType};
use shared_dsp::random::Random;

#[derive(Clone, Copy, PartialEq)]
struct Held {
    address: Address,
    /// Else only the pedal holds it.
    down: bool,
}

pub struct Performer {
    random: Random,
    keys: &'static [i16],
    bends: bool,
    notes: Vec<Held>,
    pedals: [bool; 16],
    next_id: i32,
}

impl Performer {
    pub fn new(seed: u32, keys: &'static [i16], bends: bool) -> Self {
        Self { random: Random::new(seed), keys, bends, notes: Vec::new(), pedals: [false; 16], next_id: 0 }
    }

    pub fn below(&mut self, count: usize) -> usize {
        (self.random.unit() * count as f32) as usize
    }

    /// The keys that should be sounding.
    pub fn sounding(&self) -> BTreeSet<i16> {
        self.notes.iter().map(|note| note.address.key).collect()
    }

    pub fn play(&mut self) -> Cue {
        // Half of it falls on three channels, so that events meet.
        let channels = if self.below(2) == 0 { 3 } else { 16 };
        let (channel, key) = (self.below(channels) as i16, self.keys[self.below(self.keys.len())]);
        let (status, value) = (channel as u8, 40 + self.below(88) as u8);
        let anywhere = Address { channel, key, id: -1 };
        let pick = self.below(self.notes.len());
        let held = self.notes.get(pick).map_or(anywhere, |note| note.address);
        let cue = match self.below(20) {
            0..=3 if self.notes.len() < 7 => Cue::Midi([0x90 | status, key as u8, value]),
            4 | 5 if self.notes.len() < 7 => {
                self.next_id += 1;
                Cue::NoteOn(Address { id: self.next_id, ..anywhere }, f64::from(value) / 127.0)
            }
            6 if self.notes.len() < 7 => Cue::Midi([0x90 | held.channel as u8, held.key as u8, value]),
            7 => Cue::Midi([0x90 | held.channel as u8, held.key as u8, 0]),
            8 => Cue::Midi([0x80 | status, key as u8, 64]),
            9 => Cue::NoteOff(
                [
                    Address { channel: -1, ..anywhere },
                    Address { key: -1, ..anywhere },
                    Address { channel: -1, key: -1, ..held },
                ][self.below(3)],
            ),
            10 | 11 => Cue::Midi([0xb0 | status, 64, [0, 127][self.below(2)]]),
            12 => Cue::Midi([0xb0 | status, 123, 0]),
            13 | 14 if self.bends => Cue::Midi([0xe0 | status, value, self.below(128) as u8]),
            15 if self.bends => {
                Cue::Expression(held, NoteExpressionType::Tuning, f64::from(self.random.bipolar()))
            }
            16 => Cue::Midi([[0xd0 | status, value, 0], [0xb0 | status, 74, value]][self.below(2)]),
            _ => Cue::NoteOff(held),
        };
        self.follow(cue);
        cue
    }

    /// Lift just the keys and pedals that the model has down. A plugin that disagrees is left sounding.
    pub fn let_go(&mut self) -> Vec<Cue> {
        let keys = self.notes.iter().filter(|note| note.down).map(|note| Cue::NoteOff(note.address));
        let pedals = (0..16)
            .filter(|&channel| self.pedals[usize::from(channel)])
            .map(|channel| Cue::Midi([0xb0 | channel, 64, 0]));
        let cues: Vec<Cue> = keys.chain(pedals).collect();
        cues.iter().for_each(|&cue| self.follow(cue));
        cues
    }

    fn follow(&mut self, cue: Cue) {
        let midi = |status: u8, key: i16| Address { channel: i16::from(status & 15), key, id: -1 };
        match cue {
            Cue::Midi([status @ 0x90..0xa0, key, 1..128]) => self.press(midi(status, key.into())),
            Cue::NoteOn(address, _) => self.press(address),
            Cue::Midi([status @ 0x80..0xa0, key, _]) => self.lift(midi(status, key.into())),
            Cue::NoteOff(address) => self.lift(address),
            Cue::Midi([status @ 0xb0..0xc0, 123, _]) => self.lift(midi(status, -1)),
            Cue::Midi([status @ 0xb0..0xc0, 64, value]) => {
                self.pedals[usize::from(status & 15)] = value >= 64
            }
            _ => {}
        }
        // The first channel's pedal holds all channels, as on an MPE keyboard.
        self.notes.retain(|note| note.down || self.pedals[0] || self.pedals[note.address.channel as usize]);
    }

    fn press(&mut self, address: Address) {
        let same_key =
            |note: &Held| (note.address.channel, note.address.key) == (address.channel, address.key);
        self.notes.retain(|note| !same_key(note) || note.down && note.address.id >= 0 && address.id >= 0);
        self.notes.push(Held { address, down: true });
    }

    fn lift(&mut self, wanted: Address) {
        for Held { address, down } in &mut self.notes {
            let same_id = wanted.id < 0 || wanted.id == address.id || address.id < 0 && wanted.key >= 0;
            *down &= !(same_id
                && [-1, address.channel].contains(&wanted.channel)
                && [-1, address.key].contains(&wanted.key));
        }
    }
}
