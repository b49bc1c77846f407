//! The voices of a library, gathered by the note that began them.

use std::sync::OnceLock;

use super::inputs::{Controllers, Touch};
use super::instrument::Library;
use super::keyboard::{Keyboard, is_within};
use super::reel::{self, DESIGN};
use super::region::{Region, Trigger};
use super::route::CONTROLLERS;
use super::voice::{Bench, Voice};
use crate::dispatch;
use crate::event::{Event, Note, cc};
use crate::polyphase::Kernel;
use crate::random::Random;
use crate::simd::Level;
use crate::voices::CUT_SECONDS;

/// So many regions sound at once. Beyond them the faintest fade out, in the spare voices.
const VOICES: usize = 256;
const SPARE_VOICES: usize = 64;

/// A note, in the slot that [`Voices`](crate::voices::Voices) has given it.
#[derive(Clone, Copy, Default)]
struct Slot {
    first: Option<u16>,
    touch: Touch,
    pitch: f32,
    /// Whether its key, and its pedals too, have yet to let go.
    is_down: bool,
    is_held: bool,
    has_sounded: bool,
}

/// A voice in use, with what other notes need to know of its region.
#[derive(Clone, Copy)]
struct Seat {
    next: Option<u16>,
    /// Counts up with each set of regions that begin together.
    order: u64,
    group: u32,
    off_by: Option<u32>,
    off_seconds: Option<f32>,
}

/// A slot must be given the same library from its `strike` until it has ended.
pub struct Player {
    simd: Level,
    bench: Bench,
    keyboard: Keyboard,
    slots: Vec<Slot>,
    seats: Vec<Option<Seat>>,
    voices: Vec<Voice>,
    random: Random,
    order: u64,
    is_odd: bool,
}

impl Player {
    pub fn new(rate: f32, simd: Level, slots: usize) -> Self {
        static KERNELS: OnceLock<Vec<Kernel>> = OnceLock::new();
        let controllers = Controllers { values: [0.0; CONTROLLERS], bend: 0.0, edition: 0 };
        let kernels = KERNELS.get_or_init(|| DESIGN.kernels());
        Self {
            simd,
            bench: Bench { rate, controllers, kernels, window: reel::window() },
            keyboard: Keyboard::new(),
            slots: vec![Slot::default(); slots],
            seats: vec![None; VOICES + SPARE_VOICES],
            voices: vec![Voice::default(); VOICES + SPARE_VOICES],
            random: Random::new(0),
            order: 0,
            is_odd: false,
        }
    }

    /// Put the controllers, the key switch and the round robins where this library has them at first.
    pub fn rewind(&mut self, library: &Library) {
        let Keyboard { switch, last, turns, .. } = &mut self.keyboard;
        (*switch, *last) = (library.instrument.first_switch, [None; 2]);
        turns[..library.instrument.regions.len()].fill(0);
        (self.random, self.is_odd, self.bench.controllers.bend) = (Random::new(0), false, 0.0);
        self.bench.controllers.values.fill(0.0);
        library.instrument.controllers.iter().for_each(|&(number, value)| self.set_controller(number, value));
    }

    /// As [`rewind`](Self::rewind), but the key switch, the bend and all controllers except the pedals stay.
    pub fn restart(&mut self, library: &Library) {
        let (switch, bend, mut values) =
            (self.keyboard.switch, self.bench.controllers.bend, self.bench.controllers.values);
        self.rewind(library);
        for pedal in [library.instrument.sustain_controller.unwrap_or(cc::SUSTAIN), cc::SOSTENUTO, cc::SOFT] {
            values[usize::from(pedal)] = self.controller(pedal.into());
        }
        (self.keyboard.switch, self.bench.controllers.bend) = (switch, bend);
        self.bench.controllers.values = values;
        self.bench.controllers.edition = self.bench.controllers.edition.wrapping_add(1);
    }

    pub fn silence(&mut self) {
        self.slots.fill(Slot::default());
        self.seats.fill(None);
        self.keyboard.down = 0;
    }

    pub fn controller(&self, number: u16) -> f32 {
        self.bench.controllers.values[usize::from(number) % CONTROLLERS]
    }

    pub fn set_controller(&mut self, number: u16, value: f32) {
        let controllers = &mut self.bench.controllers;
        controllers.values[usize::from(number) % CONTROLLERS] = value;
        controllers.edition = controllers.edition.wrapping_add(1);
    }

    /// The key switch that was last pressed.
    pub fn switch(&self) -> Option<u8> {
        self.keyboard.switch
    }

    /// Hear every event, before the notes that it begins. Regions that a controller begins sound in `slot`.
    pub fn listen(&mut self, library: &Library, event: Event, slot: usize) {
        let keyboard = &mut self.keyboard;
        match event {
            Event::NoteOn { note: Note { key: key @ ..128, .. }, .. } => {
                keyboard.down |= 1 << key;
                keyboard.last = [keyboard.last[1], Some(key)];
                keyboard.switch = Some(key).filter(|_| library.switches >> key & 1 == 1).or(keyboard.switch);
            }
            Event::NoteOff { target, .. } | Event::Choke { target } => {
                keyboard.down &= target.key.map_or(0, |key| !(1 << (key & 127)));
            }
            Event::Bend { value, .. } => {
                self.bench.controllers.bend = value;
                self.set_controller(0, self.controller(0));
            }
            // Libraries use the numbers of the channel's modes as controllers of their own, which no message moves.
            Event::Control { number: number @ cc::ALL_SOUND_OFF.., .. } => match number {
                cc::RESET_CONTROLLERS => {
                    for number in [cc::MOD_WHEEL, cc::SUSTAIN, cc::SOSTENUTO, cc::SOFT].map(u16::from) {
                        let first = library.instrument.controllers.iter().rfind(|first| first.0 == number);
                        self.set_controller(number, first.map_or(0.0, |first| first.1));
                    }
                }
                _ => keyboard.down = 0,
            },
            Event::Control { number, value, channel } => {
                let (number, before) = (u16::from(number), self.controller(number.into()));
                self.set_controller(number, value);
                let enters = |trigger| {
                    matches!(trigger, Trigger::Controller(own, range)
                        if own == number && is_within(value, range) && !is_within(before, range))
                };
                self.slots[slot].touch = Touch { channel, velocity: 1.0, ..Touch::default() };
                self.begin(library, &library.by_controller, slot, enters);
            }
            _ => {}
        }
    }

    /// Begin a note with the regions of `key`, at `pitch`. What the slot was playing fades out.
    pub fn strike(&mut self, library: &Library, slot: usize, note: Note, pitch: f32, velocity: f32) {
        self.each(slot, |voice| {
            voice.end(Some(CUT_SECONDS));
            voice.is_off = true;
        });
        self.is_odd ^= true;
        let touch = Touch {
            key: note.key & 127,
            channel: note.channel,
            velocity,
            is_odd: !self.is_odd,
            ..Touch::default()
        };
        let first = self.slots[slot].first;
        self.slots[slot] = Slot { first, touch, pitch, is_down: true, is_held: true, has_sounded: false };
        let is_legato = (self.keyboard.down & !library.switches).count_ones() > 1;
        let joined = if is_legato { Trigger::Legato } else { Trigger::First };
        let regions = &library.by_key[usize::from(touch.key)];
        self.slots[slot].has_sounded =
            self.begin(library, regions, slot, |trigger| trigger == Trigger::Attack || trigger == joined);
    }

    /// The slot's key has come up. A second call does nothing.
    pub fn lift(&mut self, library: &Library, slot: usize) {
        if std::mem::take(&mut self.slots[slot].is_down) {
            let regions = &library.instrument.regions;
            self.each(slot, |voice| {
                if regions.get(usize::from(voice.region)).is_some_and(|region| region.ignores_pedals) {
                    voice.release();
                }
            });
            let regions = &library.by_key[usize::from(self.slots[slot].touch.key)];
            self.begin(library, regions, slot, |trigger| trigger == Trigger::KeyUp);
        }
    }

    /// Its pedals have let go too.
    pub fn release(&mut self, library: &Library, slot: usize) {
        let Slot { first, has_sounded, touch, .. } = self.slots[slot];
        self.lift(library, slot);
        if std::mem::take(&mut self.slots[slot].is_held) {
            self.each(slot, Voice::release);
            let is_alive = first.is_some() || !has_sounded;
            let wanted = |trigger| trigger == Trigger::LateRelease || trigger == Trigger::Release && is_alive;
            self.begin(library, &library.by_key[usize::from(touch.key)], slot, wanted);
        }
    }

    /// Drop the slot's voices at once.
    pub fn stop(&mut self, slot: usize) {
        let mut next = std::mem::take(&mut self.slots[slot]).first;
        while let Some(index) = next {
            next = self.seats[usize::from(index)].take().and_then(|seat| seat.next);
        }
    }

    pub fn sounds(&self, slot: usize) -> bool {
        self.slots[slot].first.is_some()
    }

    /// Add up to [`GRID`](crate::time::GRID) samples of a slot. `pitch` is its key's, if it has one, and `semitones` bend it.
    pub fn add_to(
        &mut self,
        library: &Library,
        slot: usize,
        (pitch, semitones): (Option<f32>, f32),
        pressure: f32,
        output: &mut [[f32; 2]],
    ) {
        let Self { slots, seats, voices, bench, .. } = self;
        let slot = &mut slots[slot];
        slot.touch.held_seconds += f32::from(slot.is_held) * output.len() as f32 / bench.rate;
        (slot.pitch, slot.touch.pressure) = (pitch.unwrap_or(slot.pitch), pressure);
        let (mut next, mut kept) = (slot.first.take(), None);
        while let Some(index) = next {
            let (seat, voice) = (&mut seats[usize::from(index)], &mut voices[usize::from(index)]);
            next = seat.as_mut().and_then(|seat| std::mem::replace(&mut seat.next, kept));
            voice.pitch = pitch.filter(|_| !voice.is_off).unwrap_or(voice.pitch);
            voice.touch.pressure = pressure;
            if dispatch!(self.simd, simd => voice.add_to(simd, library, semitones, bench, output)) {
                kept = Some(index);
            } else {
                *seat = None;
            }
        }
        slot.first = kept;
    }

    fn each(&mut self, slot: usize, mut act: impl FnMut(&mut Voice)) {
        let mut next = self.slots[slot].first;
        while let Some(index) = next.map(usize::from) {
            act(&mut self.voices[index]);
            next = self.seats[index].and_then(|seat| seat.next);
        }
    }

    /// Tells whether any region began.
    fn begin(
        &mut self,
        library: &Library,
        regions: &[u16],
        slot: usize,
        wanted: impl Fn(Trigger) -> bool,
    ) -> bool {
        let (mut touch, mut has_begun) = (None, false);
        self.order += 1;
        for &index in regions {
            let region = &library.instrument.regions[usize::from(index)];
            if !wanted(region.trigger) {
                continue;
            }
            let touch =
                *touch.get_or_insert_with(|| Touch { seed: self.random.bits(), ..self.slots[slot].touch });
            if !self.keyboard.allows(region, index, &touch, &self.bench.controllers) {
                continue;
            }
            self.make_way(region, &touch);
            let Some(free) = self.seats.iter().position(Option::is_none) else { break };
            let is_keyless = matches!(region.trigger, Trigger::Controller(..));
            let pitch = if is_keyless { region.root.unwrap_or(60.0) } else { self.slots[slot].pitch };
            // Each region draws its own detuning and offset.
            let touch = Touch { seed: self.random.bits(), ..touch };
            let Some(voice) = Voice::new(library, index, touch, pitch, &self.bench) else { continue };
            let Region { group, off_by, off_seconds, .. } = *region;
            let next = self.slots[slot].first.replace(free as u16);
            (self.voices[free], self.seats[free]) =
                (voice, Some(Seat { next, order: self.order, group, off_by, off_seconds }));
            has_begun = true;
        }
        has_begun
    }

    /// End what the region chokes, and what would be too many beside it.
    fn make_way(&mut self, region: &Region, touch: &Touch) {
        let in_group = |seat: &Seat, _: &Voice| seat.group == region.group;
        let on_key = |seat: &Seat, voice: &Voice| {
            let may_end = region.ends_louder || voice.touch.velocity <= touch.velocity;
            seat.group == region.group && voice.touch.key == touch.key && may_end
        };
        self.limit(Some(1), |seat, _| seat.off_by == Some(region.group), false);
        self.limit(region.polyphony, in_group, false);
        self.limit(region.key_polyphony, on_key, false);
        self.limit(Some(VOICES as u16), |_, _| true, true);
    }

    /// Leave room for one more among so many. The oldest give way, or for `theft` the faintest of the released.
    fn limit(&mut self, most: Option<u16>, counts: impl Fn(&Seat, &Voice) -> bool, theft: bool) {
        let Some(most) = most.map(|most| usize::from(most.max(1))) else { return };
        loop {
            let seated = self
                .seats
                .iter()
                .zip(&mut self.voices)
                .filter_map(|(seat, voice)| Some((seat.as_ref()?, voice)));
            let mut count = 0;
            let rank = |(seat, voice): &(&Seat, &mut Voice)| match voice.is_released && theft {
                true => u64::from(voice.level().to_bits()),
                false => (1 << 32) + seat.order,
            };
            let first = seated
                .filter(|(seat, voice)| {
                    !voice.is_off && (theft || seat.order < self.order) && counts(seat, voice)
                })
                .inspect(|_| count += 1)
                .min_by_key(rank);
            let Some((seat, voice)) = first.filter(|_| count >= most) else { return };
            voice.end(if theft { Some(CUT_SECONDS) } else { seat.off_seconds });
            voice.is_off = true;
        }
    }
}
