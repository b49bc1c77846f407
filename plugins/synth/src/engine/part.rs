//! The analog or the FM part: 32 voices in vectors of eight.

use shared_dsp::dispatch;
use shared_dsp::envelope::EnvelopeRates;
use shared_dsp::event::Event;
use shared_dsp::math::one_pole;
use shared_dsp::ramp::Update;
use shared_dsp::random::Random;
use shared_dsp::simd::*;
use shared_dsp::time::GRID;
use shared_dsp::voices::{Action, Mode, State, Voices};

use super::mix::Mix;
use super::modulation::{Beat, MOST_ROUTINGS, SLOTS, Slot};
use super::vector::{Generator, NoteView, Shared, VoiceSettings, VoiceVector};

const POLYPHONY: usize = 32;
/// Rounds off the steps of wheels and of square LFOs.
const SMOOTHING_SECONDS: f32 = 0.003;

pub struct Part<G: Generator> {
    pub voices: Voices,
    sound: Sound<G>,
    simd: Level,
}

/// All that the allocator's actions work on.
struct Sound<G: Generator> {
    vectors: Vec<VoiceVector<G>>,
    shared: Shared,
    own: G::Prepared,
    random: Random,
    /// The latest note's slot and key.
    latest: Option<(usize, f32)>,
}

impl<G: Generator> Part<G> {
    pub fn new(rate: f32, simd: Level) -> Self {
        let voices = Voices::new(POLYPHONY);
        let shared = Shared {
            rate,
            smoothing: one_pole(SMOOTHING_SECONDS, rate / GRID as f32),
            matrix: Vec::with_capacity(SLOTS + MOST_ROUTINGS),
            ..Shared::default()
        };
        let vectors = vec![VoiceVector::default(); voices.slots().len() / LANES];
        Self {
            voices,
            sound: Sound {
                vectors,
                shared,
                own: G::Prepared::default(),
                random: Random::new(0),
                latest: None,
            },
            simd,
        }
    }

    pub fn reset(&mut self) {
        self.voices.reset();
        let sound = &mut self.sound;
        sound.vectors.fill(VoiceVector::default());
        (sound.shared.lfos, sound.shared.vibrato, sound.shared.tremolo) = Default::default();
        (sound.random, sound.latest) = (Random::new(0), None);
    }

    pub fn silence(&mut self) {
        self.voices.silence();
        self.sound.vectors.iter_mut().for_each(|vector| vector.active = 0);
    }

    /// `further` are the document's routings, which follow those of the slots.
    pub fn configure(
        &mut self,
        settings: &VoiceSettings,
        own: &G::Settings,
        macros: [f32; 4],
        further: &[Slot],
    ) {
        let shared = &mut self.sound.shared;
        let slow = |adsr| EnvelopeRates::new(adsr, shared.rate / GRID as f32);
        shared.envelopes =
            [EnvelopeRates::new(settings.amp, shared.rate), slow(settings.tone), slow(settings.modulation)];
        (shared.settings, shared.macros) = (*settings, macros);
        shared.matrix.clear();
        shared.matrix.extend(settings.slots.iter().chain(further));
        self.sound.own = G::prepare(own, &shared.matrix, shared.rate);
        self.voices.set_mode(settings.mode, &mut |voices, action| self.sound.act(voices, action));
    }

    pub fn event(&mut self, event: Event) {
        self.voices.handle(event, &mut |voices, action| self.sound.act(voices, action));
    }

    pub fn is_silent(&self) -> bool {
        self.sound.vectors.iter().all(|vector| vector.active == 0)
    }

    /// The latest note's modulated values, while it sounds.
    pub fn view(&self) -> Option<(NoteView, G::View)> {
        let (slot, _) =
            self.sound.latest.filter(|&(slot, _)| self.voices.slots()[slot].state != State::Free)?;
        let (vector, lane) = (&self.sound.vectors[slot / LANES], slot % LANES);
        Some((vector.view(lane, &self.sound.shared), vector.generator.view(lane)))
    }

    pub fn tick(&mut self, beat: Beat, assets: &G::Assets) {
        let Sound { vectors, shared, .. } = &mut self.sound;
        let seconds = GRID as f64 / f64::from(shared.rate);
        shared
            .lfos
            .iter_mut()
            .zip(&shared.settings.lfos)
            .for_each(|(lfo, settings)| lfo.advance(settings, beat, seconds));
        for (cycles, (_, hz)) in
            [(&mut shared.vibrato, shared.settings.vibrato), (&mut shared.tremolo, shared.settings.tremolo)]
        {
            *cycles += seconds * f64::from(hz) - f64::from(*cycles >= 1.0);
        }
        for (index, vector) in vectors.iter_mut().enumerate().filter(|(_, vector)| vector.active != 0) {
            let finished = vector.take_finished();
            (0..LANES)
                .filter(|lane| finished >> lane & 1 == 1)
                .for_each(|lane| self.voices.finish(index * LANES + lane));
        }
        self.control(assets, |_| Some(Update::Tick));
    }

    /// Overwrites `out`.
    pub fn render(&mut self, out: [&mut [f32]; 2], offset: usize, assets: &G::Assets) {
        self.control(assets, VoiceVector::take_fresh);
        let Sound { vectors, shared, own, .. } = &mut self.sound;
        dispatch!(self.simd, simd => {
            let mut mix = Mix::new(out[0].len());
            for vector in vectors.iter_mut().filter(|vector| vector.active != 0) {
                vector.add(simd, shared, (own, assets), &mut mix, offset);
            }
            mix.write(simd, out);
        });
    }

    fn control(&mut self, assets: &G::Assets, update: fn(&mut VoiceVector<G>) -> Option<Update>) {
        let Sound { vectors, shared, own, .. } = &mut self.sound;
        for (index, vector) in vectors.iter_mut().enumerate().filter(|(_, vector)| vector.active != 0) {
            if let Some(update) = update(vector) {
                dispatch!(self.simd, simd => vector.control(simd, shared, (own, assets), &self.voices, index * LANES, update));
            }
        }
    }
}

impl<G: Generator> Sound<G> {
    fn act(&mut self, voices: &Voices, action: Action) {
        let (Action::Start(slot)
        | Action::Move { slot, .. }
        | Action::Release { slot, .. }
        | Action::Cut(slot)) = action;
        let ringing = matches!(action, Action::Start(_)).then(|| voices.ringing_beside(slot)).flatten();
        let ringing = ringing.map(|slot| (self.vectors[slot / LANES].generator.clone(), slot % LANES));
        let (vector, lane, shared) = (&mut self.vectors[slot / LANES], slot % LANES, &self.shared);
        let key = voices.pitch(slot);
        // Legato slides only between notes that overlap.
        let overlaps = matches!(action, Action::Move { retrigger: false, .. });
        let glide =
            if shared.settings.mode != Mode::Legato || overlaps { shared.settings.glide } else { 0.0 };
        match action {
            Action::Start(_) => {
                vector.start(lane, shared, &mut self.random);
                ringing
                    .iter()
                    .for_each(|(other, its_lane)| vector.generator.start_beside(lane, other, *its_lane));
                vector.glide(lane, Some(self.latest.map_or(key, |(_, key)| key)), key, glide, shared.rate);
            }
            Action::Move { retrigger, .. } => {
                if retrigger {
                    vector.retrigger(lane, shared);
                }
                vector.glide(lane, None, key, glide, shared.rate);
            }
            Action::Release { .. } => return vector.release(lane),
            Action::Cut(_) => return vector.cut(lane),
        }
        self.latest = Some((slot, key));
    }
}
