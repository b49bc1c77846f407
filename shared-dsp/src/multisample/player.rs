//! Plays a library. Its voices, one per sounding region, are grouped by the note that triggered them.

use std::sync::OnceLock;

use super::inputs::{Controllers, NoteState};
use super::instrument::Library;
use super::keyboard::{KeyboardState, is_within};
use super::playhead::{self, DESIGN};
use super::region::{Region, Trigger};
use super::route::CONTROLLERS;
use super::voice::{RegionVoice, RenderContext};
use crate::dispatch;
use crate::event::{Event, Note, cc};
use crate::polyphase::Kernel;
use crate::random::Random;
use crate::simd::Level;
use crate::time::CONTROL_PERIOD;
use crate::voices::CUT_SECONDS;

/// The number of regions that can sound at once. Beyond it voices are stolen, and the spare voices let them fade out.
const VOICES: usize = 256;
const SPARE_VOICES: usize = 64;

/// The number of stereo outputs that regions can name, the main one included.
pub const OUTPUTS: usize = 17;

/// The audio of a note's regions that play on other outputs than the note does. Each output is `None` until a region adds to it.
pub type OtherOutputs = [Option<[[f32; 2]; CONTROL_PERIOD]>; OUTPUTS];

/// A note, in the slot that the [`VoiceAllocator`](crate::voices::VoiceAllocator) assigned to it.
#[derive(Clone, Copy, Default)]
struct NoteSlot {
    first: Option<u16>,
    note_state: NoteState,
    pitch: f32,
    /// Whether the note's key is still down, and whether its key or a pedal still holds it.
    is_down: bool,
    is_held: bool,
    has_sounded: bool,
    /// That of the first region that it started.
    output: Option<u8>,
}

/// A voice in use, with the parts of its region that choking and polyphony limits need.
#[derive(Clone, Copy)]
struct VoiceSlot {
    next: Option<u16>,
    /// Increases with each set of regions that start together.
    order: u64,
    group: u32,
    off_by: Option<u32>,
    off_seconds: Option<f32>,
    output: u8,
}

/// A multisample player. A slot must be given the same library from its `note_on` until it has ended.
pub struct Player {
    simd: Level,
    context: RenderContext,
    keyboard: KeyboardState,
    slots: Vec<NoteSlot>,
    voice_slots: Vec<Option<VoiceSlot>>,
    voices: Vec<RegionVoice>,
    random: Random,
    order: u64,
    is_odd: bool,
}

impl Player {
    pub fn new(rate: f32, simd: Level, slots: usize) -> Self {
        static KERNELS: OnceLock<Vec<Kernel>> = OnceLock::new();
        let controllers = Controllers { values: [0.0; CONTROLLERS], bend: 0.0, revision: 0 };
        let kernels = KERNELS.get_or_init(|| DESIGN.kernels());
        Self {
            simd,
            context: RenderContext { rate, controllers, kernels, scratch: playhead::scratch() },
            keyboard: KeyboardState::new(),
            slots: vec![NoteSlot::default(); slots],
            voice_slots: vec![None; VOICES + SPARE_VOICES],
            voices: vec![RegionVoice::default(); VOICES + SPARE_VOICES],
            random: Random::new(0),
            order: 0,
            is_odd: false,
        }
    }

    /// Resets the controllers, the key switch and the round robins to this library's initial values.
    pub fn reset(&mut self, library: &Library) {
        let KeyboardState { switch, last, round_robins, .. } = &mut self.keyboard;
        (*switch, *last) = (library.instrument.first_switch, [None; 2]);
        round_robins[..library.instrument.regions.len()].fill(0);
        (self.random, self.is_odd, self.context.controllers.bend) = (Random::new(0), false, 0.0);
        self.context.controllers.values.fill(0.0);
        library.instrument.controllers.iter().for_each(|&(number, value)| self.set_controller(number, value));
    }

    /// Like [`reset`](Self::reset), but keeps the key switch, the bend and all controllers except the pedals.
    pub fn restart(&mut self, library: &Library) {
        let (switch, bend, mut values) =
            (self.keyboard.switch, self.context.controllers.bend, self.context.controllers.values);
        self.reset(library);
        for pedal in [library.instrument.sustain_controller.unwrap_or(cc::SUSTAIN), cc::SOSTENUTO, cc::SOFT] {
            values[usize::from(pedal)] = self.controller(pedal.into());
        }
        (self.keyboard.switch, self.context.controllers.bend) = (switch, bend);
        self.context.controllers.values = values;
        self.context.controllers.revision = self.context.controllers.revision.wrapping_add(1);
    }

    pub fn silence(&mut self) {
        self.slots.fill(NoteSlot::default());
        self.voice_slots.fill(None);
        self.keyboard.down = 0;
    }

    pub fn controller(&self, number: u16) -> f32 {
        self.context.controllers.values[usize::from(number) % CONTROLLERS]
    }

    pub fn set_controller(&mut self, number: u16, value: f32) {
        let controllers = &mut self.context.controllers;
        controllers.values[usize::from(number) % CONTROLLERS] = value;
        controllers.revision = controllers.revision.wrapping_add(1);
    }

    /// The key switch that was last pressed.
    pub fn switch(&self) -> Option<u8> {
        self.keyboard.switch
    }

    /// Call this with every event, before starting the notes that the event causes. Regions that a controller triggers
    /// sound in `slot`.
    pub fn handle_event(&mut self, library: &Library, event: Event, slot: usize) {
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
                self.context.controllers.bend = value;
                self.set_controller(0, self.controller(0));
            }
            // Libraries use the numbers of the channel mode messages as internal controllers, so these messages must
            // not set them.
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
                self.slots[slot].note_state = NoteState { channel, velocity: 1.0, ..NoteState::default() };
                self.begin(library, &library.by_controller, slot, enters);
            }
            _ => {}
        }
    }

    /// Starts a note with the regions of its key, at `pitch`. Anything that the slot was playing fades out.
    pub fn note_on(&mut self, library: &Library, slot: usize, note: Note, pitch: f32, velocity: f32) {
        self.each(slot, |voice| {
            voice.end(Some(CUT_SECONDS));
            voice.is_off = true;
        });
        self.is_odd ^= true;
        let note_state = NoteState {
            key: note.key & 127,
            channel: note.channel,
            velocity,
            is_odd: !self.is_odd,
            ..NoteState::default()
        };
        let first = self.slots[slot].first;
        self.slots[slot] = NoteSlot {
            first,
            note_state,
            pitch,
            is_down: true,
            is_held: true,
            has_sounded: false,
            output: None,
        };
        let is_legato = (self.keyboard.down & !library.switches).count_ones() > 1;
        let joined = if is_legato { Trigger::Legato } else { Trigger::First };
        let regions = &library.by_key[usize::from(note_state.key)];
        self.slots[slot].has_sounded =
            self.begin(library, regions, slot, |trigger| trigger == Trigger::Attack || trigger == joined);
    }

    /// Call this when the slot's key is released, even if a pedal holds the note. A second call does nothing.
    pub fn key_up(&mut self, library: &Library, slot: usize) {
        if std::mem::take(&mut self.slots[slot].is_down) {
            let regions = &library.instrument.regions;
            self.each(slot, |voice| {
                if regions.get(usize::from(voice.region)).is_some_and(|region| region.ignores_pedals) {
                    voice.release();
                }
            });
            let regions = &library.by_key[usize::from(self.slots[slot].note_state.key)];
            self.begin(library, regions, slot, |trigger| trigger == Trigger::KeyUp);
        }
    }

    /// Call this when neither the key nor a pedal holds the slot's note any longer.
    pub fn release(&mut self, library: &Library, slot: usize) {
        let NoteSlot { first, has_sounded, note_state, .. } = self.slots[slot];
        self.key_up(library, slot);
        if std::mem::take(&mut self.slots[slot].is_held) {
            self.each(slot, RegionVoice::release);
            let is_alive = first.is_some() || !has_sounded;
            let wanted = |trigger| trigger == Trigger::LateRelease || trigger == Trigger::Release && is_alive;
            self.begin(library, &library.by_key[usize::from(note_state.key)], slot, wanted);
        }
    }

    /// Stops the slot's voices at once.
    pub fn stop(&mut self, slot: usize) {
        let mut next = std::mem::take(&mut self.slots[slot]).first;
        while let Some(index) = next {
            next = self.voice_slots[usize::from(index)].take().and_then(|voice_slot| voice_slot.next);
        }
    }

    pub fn is_sounding(&self, slot: usize) -> bool {
        self.slots[slot].first.is_some()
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
        let Self { slots, voice_slots, voices, context, .. } = self;
        let slot = &mut slots[slot];
        slot.note_state.held_seconds += f32::from(slot.is_held) * output.len() as f32 / context.rate;
        (slot.pitch, slot.note_state.pressure) = (pitch.unwrap_or(slot.pitch), pressure);
        let (mut next, mut kept) = (slot.first.take(), None);
        while let Some(index) = next {
            let (voice_slot, voice) = (&mut voice_slots[usize::from(index)], &mut voices[usize::from(index)]);
            next = voice_slot.as_mut().and_then(|voice_slot| std::mem::replace(&mut voice_slot.next, kept));
            voice.pitch = pitch.filter(|_| !voice.is_off).unwrap_or(voice.pitch);
            voice.note_state.pressure = pressure;
            let own =
                voice_slot.map(|voice_slot| voice_slot.output).filter(|&own| own != slot.output.unwrap_or(0));
            let output = match own.and_then(|own| others.as_deref_mut()?.get_mut(usize::from(own))) {
                Some(other) => &mut other.get_or_insert_default()[..output.len()],
                None => &mut *output,
            };
            if dispatch!(self.simd, simd => voice.add_to(simd, library, semitones, context, output)) {
                kept = Some(index);
            } else {
                *voice_slot = None;
            }
        }
        slot.first = kept;
    }

    fn each(&mut self, slot: usize, mut act: impl FnMut(&mut RegionVoice)) {
        let mut next = self.slots[slot].first;
        while let Some(index) = next.map(usize::from) {
            act(&mut self.voices[index]);
            next = self.voice_slots[index].and_then(|voice_slot| voice_slot.next);
        }
    }

    /// Starts those of `regions` whose trigger and conditions match. Returns true if any started.
    fn begin(
        &mut self,
        library: &Library,
        regions: &[u16],
        slot: usize,
        wanted: impl Fn(Trigger) -> bool,
    ) -> bool {
        let (mut note_state, mut has_begun) = (None, false);
        self.order += 1;
        for &index in regions {
            let region = &library.instrument.regions[usize::from(index)];
            if !wanted(region.trigger) {
                continue;
            }
            let note_state = *note_state
                .get_or_insert_with(|| NoteState { seed: self.random.bits(), ..self.slots[slot].note_state });
            if !self.keyboard.allows(region, index, &note_state, &self.context.controllers) {
                continue;
            }
            self.choke_and_steal(region, &note_state);
            let Some(free) = self.voice_slots.iter().position(Option::is_none) else { break };
            let is_keyless = matches!(region.trigger, Trigger::Controller(..));
            let pitch = if is_keyless { region.root.unwrap_or(60.0) } else { self.slots[slot].pitch };
            // Each region draws its own detuning and offset.
            let note_state = NoteState { seed: self.random.bits(), ..note_state };
            let Some(voice) = RegionVoice::new(library, index, note_state, pitch, &self.context) else {
                continue;
            };
            let Region { group, off_by, off_seconds, output, .. } = *region;
            self.slots[slot].output = self.slots[slot].output.or((!is_keyless).then_some(output));
            let next = self.slots[slot].first.replace(free as u16);
            (self.voices[free], self.voice_slots[free]) =
                (voice, Some(VoiceSlot { next, order: self.order, group, off_by, off_seconds, output }));
            has_begun = true;
        }
        has_begun
    }

    /// Ends the voices that the region chokes, and those that would exceed a polyphony limit.
    fn choke_and_steal(&mut self, region: &Region, note_state: &NoteState) {
        let in_group = |voice_slot: &VoiceSlot, _: &RegionVoice| voice_slot.group == region.group;
        let on_key = |voice_slot: &VoiceSlot, voice: &RegionVoice| {
            let may_end = region.ends_louder || voice.note_state.velocity <= note_state.velocity;
            voice_slot.group == region.group && voice.note_state.key == note_state.key && may_end
        };
        self.limit(Some(1), |voice_slot, _| voice_slot.off_by == Some(region.group), false);
        self.limit(region.polyphony, in_group, false);
        self.limit(region.key_polyphony, on_key, false);
        self.limit(Some(VOICES as u16), |_, _| true, true);
    }

    /// Ends voices until one more fits within `most`. The oldest go first. With `is_stealing`, the quietest released
    /// voices go before them.
    fn limit(
        &mut self,
        most: Option<u16>,
        counts: impl Fn(&VoiceSlot, &RegionVoice) -> bool,
        is_stealing: bool,
    ) {
        let Some(most) = most.map(|most| usize::from(most.max(1))) else { return };
        loop {
            let active = self
                .voice_slots
                .iter()
                .zip(&mut self.voices)
                .filter_map(|(voice_slot, voice)| Some((voice_slot.as_ref()?, voice)));
            let mut count = 0;
            let rank = |(voice_slot, voice): &(&VoiceSlot, &mut RegionVoice)| match voice.is_released
                && is_stealing
            {
                true => u64::from(voice.level().to_bits()),
                false => (1 << 32) + voice_slot.order,
            };
            let first = active
                .filter(|(voice_slot, voice)| {
                    !voice.is_off
                        && (is_stealing || voice_slot.order < self.order)
                        && counts(voice_slot, voice)
                })
                .inspect(|_| count += 1)
                .min_by_key(rank);
            let Some((voice_slot, voice)) = first.filter(|_| count >= most) else { return };
            voice.end(if is_stealing { Some(CUT_SECONDS) } else { voice_slot.off_seconds });
            voice.is_off = true;
        }
    }
}
