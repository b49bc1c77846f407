//! The voices that MIDI plays.

use shared_dsp::dispatch;
use shared_dsp::envelope::{Adsr, EnvelopeRates, Envelopes};
use shared_dsp::event::Event;
use shared_dsp::psola::{PsolaAnalyser, PsolaSynth, VoiceTarget};
use shared_dsp::simd::{LANES, Lanes, Level};
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::voices::{Action, State, VoiceAllocator};

use super::settings::{Notes, Settings, spread_pan};

pub const POLYPHONY: usize = 8;
const VECTORS: usize = 2 * POLYPHONY / LANES;
/// This velocity sings at the singer's own level.
const UNITY_VELOCITY: f32 = 100.0 / 127.0;

pub struct Keys {
    pub voices: VoiceAllocator,
    pub choirs: [PsolaSynth; VECTORS],
    envelopes: [Envelopes; VECTORS],
    levels: [[Lanes; CONTROL_PERIOD]; VECTORS],
    /// Whether each vector's envelopes are constant, so that their levels need not be recomputed.
    steady: [bool; VECTORS],
    rates: EnvelopeRates,
    /// Each slot's pan position at full spread.
    places: [f32; 2 * POLYPHONY],
    notes: usize,
    /// The slot of the newest note.
    pub newest_slot: usize,
    /// The pitch from which the next note glides.
    last_key: Option<f32>,
    rate: f32,
    simd: Level,
}

fn part(voices: &VoiceAllocator, slot: usize, place: f32, settings: &Settings) -> VoiceTarget {
    let (voice, mix) = (&voices.slots()[slot], voices.mix(slot, voices.lead_mix().gain));
    VoiceTarget {
        key: voices.pitch(slot) + voices.detune(slot),
        gain: mix.gain * voice.gain * (voice.velocity / UNITY_VELOCITY).powf(1.6 * settings.keys.velocity),
        pan: voice.pan + settings.spread * place,
    }
}

impl Keys {
    pub fn new(rate: f32, simd: Level) -> Self {
        let choirs = std::array::from_fn(|vector| PsolaSynth::new(rate, simd, 1 + vector as u32));
        let (envelopes, levels, steady, rates, places, notes, last_key) = Default::default();
        Self {
            voices: VoiceAllocator::new(POLYPHONY),
            choirs,
            envelopes,
            levels,
            steady,
            rates,
            places,
            notes,
            newest_slot: 0,
            last_key,
            rate,
            simd,
        }
    }

    pub fn silence(&mut self) {
        self.voices.silence();
        self.choirs.iter_mut().for_each(PsolaSynth::clear);
        (self.envelopes, self.notes, self.last_key) = Default::default();
    }

    pub fn configure(&mut self, settings: &Settings) {
        let keys = settings.keys;
        self.rates = EnvelopeRates::new(
            Adsr { attack: keys.attack, decay: 1.0, sustain: 1.0, release: keys.release },
            self.rate,
        );
        self.voices.set_bend(keys.bend.0, keys.bend.1);
        self.choirs.iter_mut().for_each(|choir| choir.set(&settings.singing));
    }

    /// Handles a MIDI event. Outside MIDI mode the keys are tracked, but do not sing.
    pub fn event(&mut self, event: Event, listener: &PsolaAnalyser, offset: usize, settings: &Settings) {
        self.steady = [false; VECTORS];
        self.voices.handle(event, &mut |voices, action| match action {
            Action::Start(slot) if settings.notes == Notes::Midi => {
                self.places[slot] = spread_pan(self.notes);
                self.notes = self.notes.wrapping_add(1);
                let part = part(voices, slot, self.places[slot], settings);
                let from = self.last_key.replace(part.key).unwrap_or(part.key);
                self.envelopes[slot / LANES].start(slot % LANES);
                self.choirs[slot / LANES].start(listener, offset, slot % LANES, part, from);
            }
            Action::Release { slot, .. } => self.envelopes[slot / LANES].release(slot % LANES),
            Action::Cut(slot) => self.envelopes[slot / LANES].cut(slot % LANES),
            Action::Start(slot) => self.newest_slot = slot,
            Action::Move { .. } => {}
        });
    }

    /// Frees the voices that have faded out, and applies bends and settings to the others.
    pub fn tick(&mut self, settings: &Settings) {
        for slot in 0..self.places.len() {
            let (state, vector, lane) = (self.voices.slots()[slot].state, slot / LANES, slot % LANES);
            let (choir, envelopes) = (&mut self.choirs[vector], &mut self.envelopes[vector]);
            if state == State::Free {
                continue;
            }
            if envelopes.is_done(lane) {
                if choir.key(lane).is_some() {
                    choir.stop(lane);
                }
                if state < State::Pedalled {
                    self.voices.finish(slot);
                }
            } else if settings.notes == Notes::Midi {
                choir.set_voice_target(lane, part(&self.voices, slot, self.places[slot], settings), false);
            } else {
                envelopes.cut(lane);
                self.steady[vector] = false;
            }
        }
    }

    pub fn render(&mut self, listener: &PsolaAnalyser, offset: usize, [left, right]: [&mut [f32]; 2]) {
        for (vector, choir) in self.choirs.iter_mut().enumerate().filter(|(_, choir)| choir.voices() > 0) {
            let (envelopes, levels) = (&mut self.envelopes[vector], &mut self.levels[vector]);
            if !self.steady[vector] {
                let before = *envelopes.levels();
                dispatch!(self.simd, simd => envelopes.render(simd, &self.rates, &mut levels[..left.len()]));
                self.steady[vector] = *envelopes.levels() == before;
                if self.steady[vector] {
                    levels.fill(before);
                }
            }
            choir.render(listener, offset, &levels[..left.len()], [left, right]);
        }
    }
}
