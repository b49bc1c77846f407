//! The engine: plays the piano model from events, through a room reverb.

use std::sync::Arc;

use quartet_runtime::engine::{Engine, Span};
use shared_dsp::effects::{Limiter, Reverb, ReverbSettings, Switched};
use shared_dsp::event::{Event, Note};
use shared_dsp::math::gain_to_db;
use shared_dsp::piano::{Character, KEYS, Piano, Voicing};
use shared_dsp::ramp::Fader;
use shared_dsp::simd::Level;
use shared_dsp::tuning::Tuning;
use shared_dsp::voices::{Action, Pedals, State, VoiceAllocator};

/// The allocator only tracks which keys are down. The strings of a stolen note ring on.
const NOTES: usize = 128;
/// Marks a key that is outside the piano's range.
const NO_STRINGS: u8 = 0;
/// The limiter's ceiling, just under full scale, for ten-finger fortissimos.
const CEILING: f32 = 0.97;
/// The level range of the strings' display, up to the hardest blow.
const VIEW_DB: (f32, f32) = (-80.0, -14.0);

pub struct Settings {
    pub voicing: Voicing,
    pub character: Character,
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
}

impl Default for View {
    fn default() -> Self {
        Self { strings: [0; KEYS], held: 0, pedals: Pedals::default(), velocity: None }
    }
}

pub struct PianoEngine {
    piano: Piano,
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
}

impl PianoEngine {
    /// Damps the strings that no key or pedal holds any more.
    fn follow_keys(&mut self, release_velocity: f32) {
        let (mut held, mut ended) = (0, [false; 2 * NOTES]);
        for (slot, voice) in self.voices.sounding() {
            let key = self.strings[slot];
            ended[slot] = voice.state < State::Pedalled;
            if !ended[slot] {
                held |= u128::from(key != NO_STRINGS && (voice.state == State::Down || voice.caught)) << key;
            }
        }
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
        let pedals = self.voices.pedals();
        self.piano.press_pedals(pedals.sustain, pedals.soft);
    }
}

impl Engine for PianoEngine {
    type Settings = Settings;
    type Data = ();
    type Command = ();
    type View = View;

    fn new(rate: f32, simd: Level) -> Self {
        Self {
            piano: Piano::new(rate, simd),
            voices: VoiceAllocator::new(NOTES),
            strings: [0; 2 * NOTES],
            held: 0,
            tuning: Tuning::EQUAL,
            shift: 0,
            velocity: None,
            fader: Fader::default(),
            room: Switched::new(rate, simd),
            limiter: Limiter::new(rate, CEILING, 0.25),
        }
    }

    fn reset(&mut self) {
        self.silence();
        self.voices.restart();
        self.piano.reset();
        self.fader.set_target(self.voices.lead_mix().sides(), true);
    }

    fn silence(&mut self) {
        self.voices.silence();
        self.piano.silence();
        self.room.silence();
        self.limiter.reset();
        (self.held, self.velocity) = (0, None);
    }

    fn load(&mut self, _: Arc<()>) {}

    fn configure(&mut self, settings: &Settings, jump: bool) {
        self.piano.set_character(&settings.character, jump);
        self.piano.set_voicing(&settings.voicing, jump);
        self.room.set(settings.room, jump);
        self.voices.set_bend(settings.bend_range, false);
        if std::mem::replace(&mut self.shift, settings.shift) != settings.shift {
            self.piano.retune(&self.tuning, self.shift);
        }
    }

    fn retune(&mut self, tuning: &Tuning) {
        self.tuning.clone_from(tuning);
        self.voices.retune(tuning);
        self.piano.retune(tuning, self.shift);
    }

    fn tick(&mut self) {
        self.piano.tick();
    }

    fn event(&mut self, event: Event) {
        let was_silent = self.piano.is_silent();
        let mut only_starts = matches!(event, Event::NoteOn { .. });
        self.voices.handle(event, &mut |voices, action| match action {
            Action::Start(slot) => {
                let voice = &voices.slots()[slot];
                let key = self.piano.allocate_strings(voice.note.key).unwrap_or(NO_STRINGS);
                (self.strings[slot], self.velocity) = (key, Some(voice.velocity));
                self.piano.detune(key, voices.detune(slot));
                self.piano.strike(key, voice.velocity);
                self.held |= u128::from(key != NO_STRINGS) << key;
            }
            Action::Cut(slot) if !matches!(event, Event::NoteOn { .. }) => {
                self.piano.choke(self.strings[slot])
            }
            _ => only_starts = false,
        });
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
        self.fader.process([left, right]);
        if !self.is_silent() {
            self.room.process(left, right);
            self.limiter.process(left, right);
        }
    }

    fn is_silent(&self) -> bool {
        self.piano.is_silent() && self.room.is_silent()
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
        *view = View {
            strings: self.piano.levels().map(height),
            held: self.held,
            pedals: self.voices.pedals(),
            velocity: self.velocity.filter(|_| !self.piano.is_silent()),
        };
    }
}
