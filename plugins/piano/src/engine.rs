//! The engine: plays the chosen piano from events, through the effects rack and a room reverb.

use std::sync::Arc;

use quartet_runtime::engine::{Engine, Span};
use quartet_runtime::rack::{Rack, RackMeters, RackSettings};
use shared_dsp::effects::{Limiter, Reverb, ReverbSettings, Switched};
use shared_dsp::event::{Event, Note};
use shared_dsp::math::{gain_to_db, hz_to_key};
use shared_dsp::piano::{Character, KEYS, KeyEdit, LOWEST_KEY, Microphones, Piano, StringSettings, Voicing};
use shared_dsp::ramp::Fader;
use shared_dsp::simd::Level;
use shared_dsp::time::{CONTROL_PERIOD, DEFAULT_BPM, Transport};
use shared_dsp::tuning::Tuning;
use shared_dsp::voices::{Action, Pedals, State, VoiceAllocator};

use crate::audition::Audition;
use crate::document::{Data, RACK};
use crate::electric::{Adjustments, Amplifier, AmplifierSettings, ElectricPiano, REED, TINE};

/// The allocator only tracks which keys are down. The strings of a stolen note ring on.
const NOTES: usize = 128;
/// Marks a key that is outside the piano's range.
const NO_STRINGS: u8 = 0;
const A4_KEY: i32 = 69;
/// The limiter's ceiling, just under full scale, for ten-finger fortissimos.
const CEILING: f32 = 0.97;
/// The level range of the strings' display, up to the hardest blow.
const VIEW_DB: (f32, f32) = (-80.0, -14.0);

#[derive(Clone, Copy, PartialEq)]
pub enum Instrument {
    Acoustic,
    Tine,
    Reed,
}

impl Instrument {
    /// Its index among the engine's electric pianos.
    fn electric(self) -> Option<usize> {
        (self as usize).checked_sub(1)
    }
}

pub struct Settings {
    pub instrument: Instrument,
    pub voicing: Voicing,
    pub character: Character,
    pub microphones: Microphones,
    pub adjustments: Adjustments,
    pub amplifier: AmplifierSettings,
    pub rack: RackSettings,
    pub room: Option<ReverbSettings>,
    /// Semitones by which every key is transposed.
    pub shift: i32,
    pub bend_range: f32,
}

#[derive(Clone, PartialEq)]
pub struct View {
    /// How strongly each key's strings move, from 0 to 255.
    pub strings: [u8; KEYS],
    /// Bit `n` is set while key `n`'s own damper is up.
    pub held: u128,
    pub pedals: Pedals,
    /// The velocity of the last note.
    pub velocity: Option<f32>,
    pub rack: RackMeters,
}

impl Default for View {
    fn default() -> Self {
        Self {
            strings: [0; KEYS],
            held: 0,
            pedals: Pedals::default(),
            velocity: None,
            rack: RackMeters::default(),
        }
    }
}

/// Plays the sound that is waiting in [`Data::audition`], or stops playing if there is none.
#[derive(Clone, Copy)]
pub struct StartAudition;

/// A note on an electric piano.
#[derive(Clone, Copy)]
struct ElectricNote {
    piano: usize,
    /// The transposition under which it was struck.
    shift: i32,
}

pub struct PianoEngine {
    instrument: Instrument,
    piano: Piano,
    electrics: [ElectricPiano; 2],
    amplifier: Amplifier,
    electric_notes: [Option<ElectricNote>; 2 * NOTES],
    /// The electric pianos take their A4 and temperament from these.
    pitch_settings: StringSettings,
    /// Whether the project's tuning is equal temperament. Any other tuning overrides the temperament setting.
    is_equal: bool,
    key_edits: [KeyEdit; KEYS],
    rack: Rack,
    bpm: f64,
    /// Whether the host's transport is running.
    is_playing: bool,
    voices: VoiceAllocator,
    /// For each slot, the key whose strings it plays, or [`NO_STRINGS`].
    strings: [u8; 2 * NOTES],
    /// The strings whose dampers a key or the sostenuto pedal holds up.
    held: u128,
    tuning: Tuning,
    shift: i32,
    velocity: Option<f32>,
    /// MIDI volume and pan. The strings are shared, so one channel's values apply to all.
    fader: Fader,
    room: Switched<Reverb>,
    limiter: Limiter,
    audition: Audition,
    data: Option<Arc<Data>>,
    /// Whether it has yet to be configured, which first happens as the plugin is activated.
    is_new: bool,
}

impl PianoEngine {
    /// Damps the strings that no key or pedal holds any more.
    fn follow_keys(&mut self, release_velocity: f32) {
        let (mut held, mut bars, mut ended) = (0, [0u128; 2], [false; 2 * NOTES]);
        for (slot, voice) in self.voices.sounding() {
            let key = self.strings[slot];
            ended[slot] = voice.state < State::Pedalled;
            if !ended[slot] {
                let is_held = voice.state == State::Down || voice.caught;
                held |= u128::from(key != NO_STRINGS && is_held) << key;
                if let Some(note) = self.electric_notes[slot] {
                    bars[note.piano] |= u128::from(is_held) << (voice.note.key & 127);
                }
            }
        }
        self.electrics.iter_mut().zip(bars).for_each(|(piano, held)| piano.hold(held, release_velocity));
        if ended != [false; 2 * NOTES] {
            (0..ended.len()).filter(|&slot| ended[slot]).for_each(|slot| self.voices.finish(slot));
        }
        let released = std::mem::replace(&mut self.held, held) & !held;
        if released != 0 {
            (0..128)
                .filter(|key| released >> key & 1 == 1)
                .for_each(|key| self.piano.release(key, release_velocity));
        }
    }

    /// Passes on bends and pedals.
    fn follow_controllers(&mut self) {
        for (slot, _) in self.voices.sounding() {
            self.piano.detune(self.strings[slot], self.voices.detune(slot));
        }
        self.tune_bars();
        // The pedals belong to the chosen instrument, so the others' dampers fall.
        let pedals = |piano| {
            if self.instrument.electric() == piano { self.voices.pedals() } else { Pedals::default() }
        };
        self.piano.press_pedals(pedals(None).sustain, pedals(None).soft);
        self.electrics
            .iter_mut()
            .enumerate()
            .for_each(|(index, piano)| piano.press_pedals(pedals(Some(index))));
    }

    /// A slot's pitch on an electric piano, without its bend. Their partials are harmonic, so their tuning is not stretched.
    fn bar_pitch(&self, slot: usize, shift: i32) -> f32 {
        let StringSettings { a4_hz, temperament, root, .. } = self.pitch_settings;
        let cents = |key: i32| f32::from(self.is_equal) * temperament.cents(key - i32::from(root));
        let tempered = cents(i32::from(self.voices.slots()[slot].note.key) + shift) - cents(A4_KEY);
        self.voices.pitch(slot)
            + (shift - A4_KEY) as f32
            + hz_to_key(a4_hz)
            + (tempered + self.bar_edit(slot, shift).cents) / 100.0
    }

    /// The edit of the piano key that is nearest to a slot's pitch.
    fn bar_edit(&self, slot: usize, shift: i32) -> KeyEdit {
        let place = self.voices.pitch(slot).round() + (shift - i32::from(LOWEST_KEY)) as f32;
        self.key_edits[(place as usize).min(KEYS - 1)]
    }

    fn tune_bars(&mut self) {
        for (slot, voice) in self.voices.sounding() {
            if let Some(ElectricNote { piano, shift }) = self.electric_notes[slot] {
                let pitch = self.bar_pitch(slot, shift) + self.voices.detune(slot);
                self.electrics[piano].tune(voice.note.key, pitch);
            }
        }
    }

    fn strike_bar(&mut self, slot: usize, piano: usize) {
        let (voice, pitch) = (&self.voices.slots()[slot], self.bar_pitch(slot, self.shift));
        if self.are_electrics_silent() {
            self.amplifier.restart_tremolo();
        }
        let edit = self.bar_edit(slot, self.shift);
        self.electrics[piano].strike(voice.note.key, pitch, voice.velocity, edit);
        self.electrics[piano].tune(voice.note.key, pitch + self.voices.detune(slot));
    }

    fn are_electrics_silent(&self) -> bool {
        self.electrics.iter().all(ElectricPiano::is_silent) && self.amplifier.is_silent()
    }

    fn are_pianos_silent(&self) -> bool {
        self.piano.is_silent() && self.are_electrics_silent()
    }
}

impl Engine for PianoEngine {
    type Settings = Settings;
    type Data = Data;
    type Command = StartAudition;
    type View = View;

    fn new(rate: f32, simd: Level) -> Self {
        Self {
            instrument: Instrument::Acoustic,
            piano: Piano::new(rate, simd),
            electrics: [&TINE, &REED].map(|design| ElectricPiano::new(design, rate, simd)),
            amplifier: Amplifier::new(rate, simd),
            electric_notes: [None; 2 * NOTES],
            pitch_settings: Voicing::default().strings,
            is_equal: true,
            key_edits: [KeyEdit::default(); KEYS],
            rack: Rack::new(&RACK, rate, simd),
            bpm: DEFAULT_BPM,
            voices: VoiceAllocator::new(NOTES),
            strings: [0; 2 * NOTES],
            held: 0,
            is_playing: false,
            tuning: Tuning::EQUAL,
            shift: 0,
            velocity: None,
            fader: Fader::default(),
            room: Switched::new(rate, simd),
            limiter: Limiter::new(rate, CEILING, 0.25),
            audition: Audition::new(rate),
            data: None,
            is_new: true,
        }
    }

    fn reset(&mut self) {
        self.silence();
        self.voices.restart();
        self.piano.reset();
        self.electrics.iter_mut().for_each(|piano| piano.press_pedals(Pedals::default()));
        self.fader.set_target(self.voices.lead_mix().sides(), true);
    }

    fn silence(&mut self) {
        self.voices.silence();
        self.piano.silence();
        self.electrics.iter_mut().for_each(ElectricPiano::silence);
        self.amplifier.silence();
        self.rack.silence();
        self.room.silence();
        self.limiter.reset();
        self.audition.silence();
        (self.held, self.velocity) = (0, None);
    }

    fn load(&mut self, data: Arc<Data>) {
        self.rack.set_order(data.effect_order);
        self.piano.set_instrument(&data.acoustic);
        self.key_edits = data.keys;
        (LOWEST_KEY..).zip(data.keys).for_each(|(key, edit)| self.piano.edit_key(key, edit));
        self.tune_bars();
        self.data = Some(data);
    }

    fn command(&mut self, _: StartAudition) {
        self.audition.play(self.data.as_ref().and_then(|data| data.audition.take()));
    }

    fn transport(&mut self, transport: Transport) {
        // Each blow of a hammer differs from the last. The series begins again with the song, so that every export is the same.
        let has_started = !std::mem::replace(&mut self.is_playing, transport.playing) && transport.playing;
        if has_started && self.is_silent() && !self.has_notes() {
            self.piano.silence();
        }
        self.bpm = transport.bpm.unwrap_or(DEFAULT_BPM);
        self.rack.set_tempo(self.bpm);
    }

    fn configure(&mut self, settings: &Settings, jump: bool) {
        self.piano.place_microphones(&settings.microphones);
        self.piano.set_character(&settings.character, jump);
        self.piano.set_voicing(&settings.voicing, jump);
        self.electrics.iter_mut().for_each(|piano| piano.adjust(settings.adjustments));
        self.amplifier.set(&settings.amplifier, jump);
        self.rack.configure(&settings.rack, self.bpm, jump);
        self.room.set(settings.room, jump);
        if std::mem::replace(&mut self.pitch_settings, settings.voicing.strings) != settings.voicing.strings {
            self.tune_bars();
        }
        if std::mem::replace(&mut self.instrument, settings.instrument) != settings.instrument {
            self.follow_controllers();
        }
        self.voices.set_bend(settings.bend_range, false);
        if std::mem::replace(&mut self.shift, settings.shift) != settings.shift {
            self.piano.retune(&self.tuning, self.shift);
        }
        if std::mem::take(&mut self.is_new) {
            self.piano.design_strings();
        }
    }

    fn retune(&mut self, tuning: &Tuning) {
        self.tuning.clone_from(tuning);
        self.voices.retune(tuning);
        self.piano.retune(tuning, self.shift);
        let stray = |key: i32| tuning.pitch(key) - key as f32;
        self.is_equal = (0..128).all(|key| (stray(key) - stray(A4_KEY)).abs() < 1e-3);
        self.tune_bars();
    }

    fn tick(&mut self) {
        self.piano.tick();
        self.electrics.iter_mut().for_each(ElectricPiano::tick);
    }

    fn event(&mut self, event: Event) {
        let (was_silent, electric, mut struck) = (self.are_pianos_silent(), self.instrument.electric(), None);
        let mut only_starts = matches!(event, Event::NoteOn { .. });
        self.voices.handle(event, &mut |voices, action| match action {
            Action::Start(slot) => {
                let voice = &voices.slots()[slot];
                let strings = electric.is_none().then(|| self.piano.allocate_strings(voice.note.key));
                let key = strings.flatten().unwrap_or(NO_STRINGS);
                self.electric_notes[slot] = electric.map(|piano| ElectricNote { piano, shift: self.shift });
                struck = electric.map(|piano| (slot, piano));
                (self.strings[slot], self.velocity) = (key, Some(voice.velocity));
                self.piano.detune(key, voices.detune(slot));
                self.piano.strike(key, voice.velocity);
                self.held |= u128::from(key != NO_STRINGS) << key;
            }
            Action::Cut(slot) if !matches!(event, Event::NoteOn { .. }) => match self.electric_notes[slot] {
                Some(note) => self.electrics[note.piano].choke(voices.slots()[slot].note.key),
                None => self.piano.choke(self.strings[slot]),
            },
            _ => only_starts = false,
        });
        if let Some((slot, piano)) = struck {
            self.strike_bar(slot, piano);
        }
        self.fader.set_target(self.voices.lead_mix().sides(), was_silent);
        if !only_starts {
            self.follow_keys(if let Event::NoteOff { velocity, .. } = event { velocity } else { 0.5 });
        }
        if !matches!(event, Event::NoteOn { .. } | Event::NoteOff { .. }) {
            self.follow_controllers();
        }
    }

    fn render(&mut self, Span { audio: [left, right], .. }: Span) {
        self.piano.render(left, right);
        if !self.are_electrics_silent() {
            let mut sides = [[0.0; CONTROL_PERIOD]; 2];
            let [own_left, own_right] = sides.each_mut().map(|side| &mut side[..left.len()]);
            self.electrics.iter_mut().for_each(|piano| piano.add_to(own_left));
            own_right.copy_from_slice(own_left);
            self.amplifier.process(own_left, own_right);
            left.iter_mut().zip(own_left).for_each(|(sum, x)| *sum += *x);
            right.iter_mut().zip(own_right).for_each(|(sum, x)| *sum += *x);
        }
        self.fader.process([left, right]);
        if !self.is_silent() {
            self.rack.process(left, right);
            self.room.process(left, right);
            self.audition.add_to(left, right);
            self.limiter.process(left, right);
        }
    }

    fn is_silent(&self) -> bool {
        self.are_pianos_silent()
            && self.rack.is_silent()
            && self.room.is_silent()
            && self.audition.is_silent()
    }

    fn has_notes(&self) -> bool {
        self.voices.has_notes()
    }

    fn list_notes(&self, list: &mut dyn FnMut(Note)) {
        self.voices.sounding().for_each(|(_, voice)| list(voice.note));
    }

    fn keys(&self) -> u128 {
        self.voices.held_keys()
    }

    fn view(&self, view: &mut View) {
        let height = |rms: f32| (255.0 * (gain_to_db(rms) - VIEW_DB.0) / (VIEW_DB.1 - VIEW_DB.0)) as u8;
        let (mut levels, mut held) = (self.piano.levels(), self.held);
        self.electrics.iter().for_each(|piano| piano.show(&mut levels, &mut held));
        *view = View {
            strings: levels.map(height),
            held,
            rack: self.rack.meters(),
            pedals: self.voices.pedals(),
            velocity: self.velocity.filter(|_| !self.are_pianos_silent()),
        };
    }
}
