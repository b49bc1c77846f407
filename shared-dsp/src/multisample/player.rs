//! Plays a library. Its voices, one per sounding region, are grouped by the note that triggered them.

use std::sync::OnceLock;

use super::controllers::Controllers;
use super::inputs::{Inputs, NoteState};
use super::instrument::Library;
use super::keyboard::{KeyboardState, is_within};
use super::playhead::{self, DESIGN};
use super::pool::Pool;
use super::region::{Region, Trigger};
use super::route::extended;
use super::voice::{Bend, Life, RenderContext};
use crate::dispatch;
use crate::event::{Event, Expression, Note, cc};
use crate::polyphase::Kernel;
use crate::random::Random;
use crate::simd::Level;
use crate::time::CONTROL_PERIOD;
use crate::voices::CUT_SECONDS;

/// The number of stereo outputs that regions can name, the main one included.
pub const OUTPUTS: usize = 17;

/// The audio of a note's regions that play on other outputs than the note does. Each output is `None` until a region adds to it.
pub type OtherOutputs = [Option<[[f32; 2]; CONTROL_PERIOD]>; OUTPUTS];

/// A note, in the slot that the [`VoiceAllocator`](crate::voices::VoiceAllocator) assigned to it.
#[derive(Clone, Copy, Default)]
struct NoteSlot {
    note_state: NoteState,
    pitch: f32,
    /// The pitch wheel's position and range.
    wheel: (f32, f32),
    /// Whether the note's key is still down, and whether its key or a pedal still holds it.
    is_down: bool,
    is_held: bool,
    has_sounded: bool,
    /// Whether its release regions have been triggered. A note that the pedal has caught does not trigger them again.
    has_been_released: bool,
    /// That of the first region that it started.
    output: Option<u8>,
}

/// A multisample player. A slot must be given the same library from its `note_on` until it has ended.
pub struct Player {
    simd: Level,
    context: RenderContext,
    keyboard: KeyboardState,
    slots: Vec<NoteSlot>,
    pool: Pool,
    random: Random,
    /// For the regions that a random controller triggers.
    trigger_random: Random,
    is_odd: bool,
    regions_started: u32,
}

impl Player {
    pub fn new(rate: f32, simd: Level, slots: usize) -> Self {
        static KERNELS: OnceLock<Vec<Kernel>> = OnceLock::new();
        let (controllers, kernels) = (Controllers::new(), KERNELS.get_or_init(|| DESIGN.kernels()));
        let scratch = playhead::scratch();
        Self {
            simd,
            context: RenderContext { rate, controllers, kernels, scratch, is_offline: false, late_voices: 0 },
            keyboard: KeyboardState::new(),
            slots: vec![NoteSlot::default(); slots],
            pool: Pool::new(slots),
            random: Random::new(0),
            trigger_random: Random::new(1),
            is_odd: false,
            regions_started: 0,
        }
    }

    /// Resets the controllers, the key switch and the round robins to this library's initial values.
    pub fn reset(&mut self, library: &Library) {
        self.restart(library);
        self.keyboard.switch = library.instrument.first_switch;
        self.context.controllers.clear();
        for &(number, value) in &library.instrument.controllers {
            self.move_controller(library, number, value);
        }
    }

    /// Like [`reset`](Self::reset), but keeps the key switch, the bend and all controllers except the pedals.
    pub fn restart(&mut self, library: &Library) {
        (self.keyboard.last, self.keyboard.last_played) = ([None; 2], None);
        self.keyboard.round_robins[..library.instrument.regions.len()].fill(0);
        (self.random, self.trigger_random, self.is_odd) = (Random::new(0), Random::new(1), false);
        self.context.controllers.key_pressures.fill(0.0);
        let sustain = library.instrument.sustain_controller.unwrap_or(cc::SUSTAIN);
        self.rest(library, None, &[sustain, cc::SOSTENUTO, cc::SOFT]);
    }

    /// Returns controllers to their initial values.
    fn rest(&mut self, library: &Library, channel: Option<u8>, numbers: &[u8]) {
        for number in numbers.iter().map(|&number| u16::from(number)) {
            let first = library.instrument.controllers.iter().rfind(|first| first.0 == number);
            self.context.controllers.set(channel, number, first.map_or(0.0, |first| first.1));
        }
    }

    pub fn silence(&mut self) {
        self.slots.fill(NoteSlot::default());
        self.pool.clear();
        self.keyboard.down = 0;
    }

    /// Chooses whether each MIDI channel has its own controllers, chokes and polyphony limits.
    pub fn set_multitimbral(&mut self, is_multitimbral: bool) {
        self.context.controllers.is_multitimbral = is_multitimbral;
    }

    /// Chooses whether rendering waits for streamed audio that is late, instead of fading its voice.
    pub fn set_offline(&mut self, is_offline: bool) {
        self.context.is_offline = is_offline;
    }

    /// The number of voices that have faded since the last call, because their streamed audio was late or could not be read.
    pub fn take_late_voices(&mut self) -> u32 {
        std::mem::take(&mut self.context.late_voices)
    }

    /// The number of regions that have been started so far. It wraps around.
    pub fn regions_started(&self) -> u32 {
        self.regions_started
    }

    pub fn controller(&self, number: u16) -> f32 {
        self.context.controllers.get(None, number)
    }

    pub fn set_controller(&mut self, number: u16, value: f32) {
        self.context.controllers.set(None, number, value);
    }

    /// Sets a controller, and those that the library links to it.
    pub fn move_controller(&mut self, library: &Library, number: u16, value: f32) {
        self.set_controller(number, value);
        self.context.controllers.follow(&library.instrument.links, number, value);
    }

    /// The key switch that was last pressed.
    pub fn switch(&self) -> Option<u8> {
        self.keyboard.switch
    }

    /// Selects a key switch. Any other key does nothing.
    pub fn select_switch(&mut self, library: &Library, key: u8) {
        if key < 128 && library.switches >> key & 1 == 1 {
            self.keyboard.switch = Some(key);
            self.context.controllers.follow(&library.instrument.links, extended::KEY, key.into());
        }
    }

    /// Call this with every event, before starting the notes that the event causes. Regions that a controller triggers
    /// sound in `slot`.
    pub fn handle_event(&mut self, library: &Library, event: Event, slot: usize) {
        match event {
            Event::NoteOn { note: note @ Note { key: key @ ..128, .. }, velocity } => {
                self.keyboard.down |= 1 << key;
                self.keyboard.last = [self.keyboard.last[1], Some(key)];
                self.select_switch(library, key);
                self.follow_gate(library, note.channel, slot);
                self.trigger_by_note(library, self.state_of(library, note, velocity), slot);
            }
            Event::NoteOff { target, velocity } => {
                self.keyboard.down &= target.key.map_or(0, |key| !(1 << (key & 127)));
                let held = self.slots.iter_mut().filter(|slot| slot.is_down).map(|slot| &mut slot.note_state);
                held.filter(|note| target.key.is_none_or(|key| key == note.key))
                    .for_each(|note| note.release_velocity = velocity);
                let channel = target.channel.unwrap_or(0);
                self.follow_gate(library, channel, slot);
                if let Some(key) = target.key {
                    self.trigger_by_key(
                        library,
                        (channel, key),
                        (extended::RELEASE_VELOCITY, velocity),
                        slot,
                    );
                }
            }
            Event::Choke { target } => self.keyboard.down &= target.key.map_or(0, |key| !(1 << (key & 127))),
            Event::Expression { target, value: Expression::Pressure(pressure) } => {
                if let Some(key) = target.key.map(|key| key & 127) {
                    self.context.controllers.key_pressures[usize::from(key)] = pressure;
                    self.trigger_by_key(
                        library,
                        (target.channel.unwrap_or(0), key),
                        (extended::KEY_PRESSURE, pressure),
                        slot,
                    );
                }
            }
            Event::Bend { channel, value } => {
                self.control(library, channel, (extended::BEND, 0.5 + 0.5 * value), slot)
            }
            Event::Pressure { channel, value } => {
                self.control(library, channel, (extended::CHANNEL_PRESSURE, value), slot)
            }
            // Libraries use the numbers of the channel mode messages as internal controllers, so these messages must
            // not set them.
            Event::Control { channel, number: cc::RESET_CONTROLLERS, .. } => {
                self.rest(library, Some(channel), &[cc::MOD_WHEEL, cc::SUSTAIN, cc::SOSTENUTO, cc::SOFT]);
            }
            Event::Control { number: cc::ALL_SOUND_OFF.., .. } => self.keyboard.down = 0,
            Event::Control { channel, number, value } => {
                self.control(library, channel, (number.into(), value), slot)
            }
            _ => {}
        }
    }

    /// Sets a controller, and starts the regions whose range it has entered.
    fn control(&mut self, library: &Library, channel: u8, (number, value): (u16, f32), slot: usize) {
        let controllers = &mut self.context.controllers;
        let before = controllers.get(Some(channel), number);
        controllers.set(Some(channel), number, value);
        controllers.follow(&library.instrument.links, number, value);
        self.slots[slot].note_state = NoteState { channel, velocity: 1.0, ..NoteState::default() };
        self.begin(library, &library.by_controller, slot, |region| {
            matches!(region.trigger, Trigger::Controller(own, range)
                if own == number && is_within(value, range) && !is_within(before, range))
        });
    }

    fn follow_gate(&mut self, library: &Library, channel: u8, slot: usize) {
        // Any change of a controller makes every voice read its routes again, so the gate moves only if it matters.
        if library.uses(extended::GATE as u8) || !library.by_controller.is_empty() {
            self.control(library, channel, (extended::GATE, f32::from(self.keyboard.down != 0)), slot);
        }
    }

    /// Starts the regions of an extended controller that belongs to one key.
    fn trigger_by_key(
        &mut self,
        library: &Library,
        (channel, key): (u8, u8),
        (number, value): (u16, f32),
        slot: usize,
    ) {
        self.slots[slot].note_state =
            NoteState { channel, key: key & 127, velocity: 1.0, ..NoteState::default() };
        self.begin(library, &library.by_controller, slot, |region| {
            matches!(region.trigger, Trigger::Controller(own, range) if own == number && is_within(value, range))
                && covers(region, key)
        });
    }

    /// Starts the regions of the extended controllers that every note-on sends.
    fn trigger_by_note(&mut self, library: &Library, note_state: NoteState, slot: usize) {
        self.slots[slot].note_state = note_state;
        let chance = self.trigger_random.unit();
        self.begin(library, &library.by_controller, slot, |region| {
            let Trigger::Controller(number, range) = region.trigger else { return false };
            let value = match number {
                extended::VELOCITY => note_state.velocity,
                extended::KEY => f32::from(note_state.key) / 127.0,
                extended::RANDOM | extended::BIPOLAR_RANDOM => chance,
                extended::ALTERNATE => note_state.is_odd.into(),
                extended::INTERVAL => note_state.interval.into(),
                extended::DISTANCE => note_state.interval.unsigned_abs().into(),
                _ => return false,
            };
            is_within(value, range) && covers(region, note_state.key)
        });
    }

    /// The sources of a note that begins now.
    fn state_of(&self, library: &Library, note: Note, velocity: f32) -> NoteState {
        let key = note.key & 127;
        NoteState {
            key,
            channel: note.channel,
            velocity,
            interval: self.keyboard.last_played.map_or(0, |last| key as i8 - last as i8),
            is_odd: self.is_odd,
            is_legato: (self.keyboard.down & !library.switches).count_ones() > 1,
            ..NoteState::default()
        }
    }

    /// Starts a note with the regions of its key, at `pitch`. Anything that the slot was playing fades out.
    pub fn note_on(&mut self, library: &Library, slot: usize, note: Note, pitch: f32, velocity: f32) {
        self.pool.each(slot, |entry, voice| {
            voice.fade(CUT_SECONDS);
            entry.life = Life::Stolen;
        });
        let note_state = self.state_of(library, note, velocity);
        self.is_odd ^= true;
        if !library.is_control_key(note_state.key) {
            self.keyboard.last_played = Some(note_state.key);
        }
        self.slots[slot] =
            NoteSlot { note_state, pitch, is_down: true, is_held: true, ..NoteSlot::default() };
        let joined = if note_state.is_legato { Trigger::Legato } else { Trigger::First };
        self.slots[slot].has_sounded = self.begin_key(library, slot, &[Trigger::Attack, joined]);
    }

    /// Call this when the slot's key is released, even if a pedal holds the note. A second call does nothing.
    pub fn key_up(&mut self, library: &Library, slot: usize) {
        if std::mem::take(&mut self.slots[slot].is_down) {
            self.release_voices(library, slot, |region| region.ignores_pedals);
            self.begin_key(library, slot, &[Trigger::KeyUp]);
        }
    }

    /// Call this when neither the key nor a pedal holds the slot's note any longer.
    pub fn release(&mut self, library: &Library, slot: usize) {
        let is_alive = self.pool.is_sounding(slot) || !self.slots[slot].has_sounded;
        self.key_up(library, slot);
        if std::mem::take(&mut self.slots[slot].is_held) {
            self.release_voices(library, slot, |_| true);
            if !std::mem::replace(&mut self.slots[slot].has_been_released, true) {
                self.begin_key(
                    library,
                    slot,
                    &[Trigger::LateRelease, Trigger::Release][..1 + usize::from(is_alive)],
                );
            }
        }
    }

    fn release_voices(&mut self, library: &Library, slot: usize, wanted: impl Fn(&Region) -> bool) {
        self.pool.each(slot, |entry, voice| {
            let region =
                library.instrument.regions.get(usize::from(voice.region)).filter(|region| wanted(region));
            if let Some(region) = region.filter(|_| entry.life == Life::Held && voice.obeys_note_off()) {
                voice.release(region, None);
                entry.life = Life::Released;
            }
        });
    }

    /// Call this when the pedal goes down while the slot's note is in its release. The note keeps the level that it has left.
    pub fn catch(&mut self, library: &Library, slot: usize) {
        self.slots[slot].is_held = true;
        self.pool.each(slot, |entry, voice| {
            let region = library.instrument.regions.get(usize::from(voice.region));
            if let Some(region) =
                region.filter(|region| entry.life == Life::Released && !region.ignores_pedals)
            {
                voice.catch(region);
                entry.life = Life::Held;
            }
        });
    }

    /// Stops the slot's voices at once.
    pub fn stop(&mut self, slot: usize) {
        self.slots[slot] = NoteSlot::default();
        self.pool.retain(slot, |_, _| false);
    }

    pub fn is_sounding(&self, slot: usize) -> bool {
        self.pool.is_sounding(slot)
    }

    /// Tells a slot the pitch wheel's position, from −1 to 1, and the range in semitones with which its bend includes that. A region
    /// with a range of its own then uses that instead.
    pub fn set_wheel(&mut self, slot: usize, position: f32, range: f32) {
        self.slots[slot].wheel = (position, range);
    }

    /// Adds up to [`CONTROL_PERIOD`] samples of a slot to `output`. `pitch` is the pitch
    /// of the slot's key, if it has one, and `semitones` is its bend.
    pub fn add_to(
        &mut self,
        library: &Library,
        slot: usize,
        (pitch, semitones): (Option<f32>, f32),
        pressure: f32,
        output: &mut [[f32; 2]],
    ) {
        self.add_to_outputs(library, slot, (pitch, semitones), pressure, (output, None));
    }

    /// The output of a slot's note, which is that of its first region.
    pub fn output(&self, slot: usize) -> u8 {
        self.slots[slot].output.unwrap_or(0)
    }

    /// Like [`add_to`](Self::add_to), but regions that are not on the note's own [`output`](Self::output) are added to the start of `others`.
    pub fn add_to_outputs(
        &mut self,
        library: &Library,
        slot: usize,
        (pitch, semitones): (Option<f32>, f32),
        pressure: f32,
        (output, mut others): (&mut [[f32; 2]], Option<&mut OtherOutputs>),
    ) {
        let Self { slots, pool, context, simd, .. } = self;
        let note = &mut slots[slot];
        note.note_state.held_seconds += f32::from(note.is_held) * output.len() as f32 / context.rate;
        (note.pitch, note.note_state.pressure) = (pitch.unwrap_or(note.pitch), pressure);
        let bend = Bend { semitones, wheel: note.wheel };
        pool.retain(slot, |entry, voice| {
            voice.pitch = pitch.filter(|_| entry.life < Life::Choked).unwrap_or(voice.pitch);
            voice.note_state.pressure = pressure;
            let own = library.instrument.regions.get(usize::from(voice.region)).map(|region| region.output);
            let own = own.filter(|&own| own != note.output.unwrap_or(0));
            let output = match own.and_then(|own| others.as_deref_mut()?.get_mut(usize::from(own))) {
                Some(other) => &mut other.get_or_insert_default()[..output.len()],
                None => &mut *output,
            };
            let goes_on =
                dispatch!(*simd, simd => voice.add_to(simd, library, (bend, entry.life), context, output));
            entry.level = voice.level();
            goes_on
        });
    }

    /// Starts the regions of the slot's key that have one of these triggers.
    fn begin_key(&mut self, library: &Library, slot: usize, triggers: &[Trigger]) -> bool {
        let regions = &library.by_key[usize::from(self.slots[slot].note_state.key)];
        self.begin(library, regions, slot, |region| triggers.contains(&region.trigger))
    }

    /// Starts those of `regions` that are wanted and whose conditions hold. Returns true if any started.
    fn begin(
        &mut self,
        library: &Library,
        regions: &[u16],
        slot: usize,
        wanted: impl Fn(&Region) -> bool,
    ) -> bool {
        let Self { slots, pool, context, keyboard, random, regions_started, .. } = self;
        let (note, instrument) = (&mut slots[slot], &library.instrument);
        let (mut drawn, mut has_begun) = (None, false);
        for &index in regions {
            let region = &instrument.regions[usize::from(index)];
            if !wanted(region) {
                continue;
            }
            let note_state = *drawn.get_or_insert_with(|| {
                pool.begin_note();
                NoteState { seed: random.bits(), ..note.note_state }
            });
            let inputs = Inputs { note: &note_state, controllers: &context.controllers, instrument };
            if !keyboard.allows(region, index, inputs) {
                continue;
            }
            let is_keyless = matches!(region.trigger, Trigger::Controller(..));
            let pitch = if is_keyless { region.root.unwrap_or(60.0) } else { note.pitch };
            // Each region draws its own detuning and offset.
            let own_state = NoteState { seed: random.bits(), ..note_state };
            pool.add(library, index, slot, inputs).start(library, index, own_state, pitch, context);
            note.output = note.output.or((!is_keyless).then_some(region.output));
            (has_begun, *regions_started) = (true, regions_started.wrapping_add(1));
        }
        has_begun
    }
}

/// Whether a region that a controller triggers listens to this key. One with no keys listens to all.
fn covers(region: &Region, key: u8) -> bool {
    region.keys[0] > region.keys[1] || (region.keys[0]..=region.keys[1]).contains(&key)
}
