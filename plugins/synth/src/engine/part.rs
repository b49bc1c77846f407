//! The analog or the FM part: 32 voices in vectors of eight.

use quartet_runtime::modulation::VoiceMatrix;
use shared_dsp::dc::DcBlockers;
use shared_dsp::envelope::EnvelopeRates;
use shared_dsp::event::Event;
use shared_dsp::math::one_pole;
use shared_dsp::mixer::VoiceMixer;
use shared_dsp::ramp::Update;
use shared_dsp::random::Random;
use shared_dsp::simd::*;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::voices::{Action, Mode, State, VoiceAllocator};
use shared_dsp::{dispatch, tuning};

use super::generator::Generator;
use super::shared::LFOS;
use quartet_runtime::modulation::Beat;

use super::shared::{Shared, VoiceSettings};
use super::sources::{SOURCES, Source};

use super::voice_vector::{NoteView, VoiceVector};
use shared_dsp::lfo::DrawnShape;

pub const POLYPHONY: usize = 32;
/// Rounds off the steps of wheels and of square LFOs.
const SMOOTHING_SECONDS: f32 = 0.003;

pub struct Part<G: Generator> {
    pub voices: VoiceAllocator,

    sound: Sound<G>,
    memories: Vec<G::Memory>,
    /// DC blockers for a generator that leaves DC in its output. They are dropped once they have settled.
    blockers: Option<DcBlockers>,
    simd: Level,
}

/// All the state that the voice allocator's actions change.
struct Sound<G: Generator> {
    vectors: Vec<VoiceVector<G>>,
    /// All vectors from this one on are idle.
    used: usize,
    shared: Shared,
    own: G::Prepared,
    random: Random,
    /// The latest note's slot and key.
    latest: Option<(usize, f32)>,
    /// The sequence number of each slot's note. `turn` is the latest note's number. It counts legato moves too, and is never reset.
    turns: [u64; 2 * POLYPHONY],
    turn: u64,
}

impl<G: Generator> Part<G> {
    pub fn new(number: usize, rate: f32, simd: Level) -> Self {
        let voices = VoiceAllocator::new(POLYPHONY);
        let shared = Shared {
            rate,
            smoothing: one_pole(SMOOTHING_SECONDS, rate / CONTROL_PERIOD as f32),
            part: number,
            ..Shared::default()
        };
        let vectors = Vec::from_iter((0..voices.slots().len() / LANES).map(|_| VoiceVector::default()));
        Self {
            voices,
            memories: vectors.iter().map(|_| Default::default()).collect(),
            sound: Sound {
                vectors,
                used: 0,
                shared,
                own: G::Prepared::default(),
                random: Random::new(0),
                latest: None,
                turns: [0; _],
                turn: 0,
            },
            blockers: None,
            simd,
        }
    }

    pub fn reset(&mut self) {
        self.silence();
        self.voices.restart();
        let sound = &mut self.sound;
        sound.vectors.iter_mut().for_each(VoiceVector::reset);
        (sound.shared.lfos, sound.shared.vibrato, sound.shared.tremolo) = Default::default();
        (sound.random, sound.latest) = (Random::new(0), None);
    }

    pub fn silence(&mut self) {
        self.voices.silence();
        self.sound.vectors.iter_mut().for_each(|vector| vector.active = 0);
        (self.sound.used, self.blockers) = (0, None);
    }

    pub fn configure(&mut self, settings: &VoiceSettings, own: &G::Settings, shapes: &[DrawnShape; 2]) {
        let shared = &mut self.sound.shared;
        (shared.settings, shared.shapes) = (*settings, *shapes);
        shared.envelopes = [0, 1, 2].map(|n| {
            let (adsr, rate) = shared.envelope(n);
            EnvelopeRates::shaped(adsr, settings.shapes[n], rate)
        });
        shared.edition = shared.edition.wrapping_add(1);
        self.sound.own = G::prepare(own, shared.rate);
        self.voices.set_mode(settings.mode, &mut |voices, action| self.sound.act(voices, action));
    }

    pub fn event(&mut self, event: Event) {
        self.voices.handle(event, &mut |voices, action| self.sound.act(voices, action));
    }

    pub fn is_silent(&self) -> bool {
        self.sound.used == 0 && self.blockers.is_none()
    }

    /// The latest note's modulated values, while it sounds.
    pub fn view(&self) -> Option<(NoteView, G::View)> {
        let (slot, _) =
            self.sound.latest.filter(|&(slot, _)| self.voices.slots()[slot].state != State::Free)?;
        let (vector, lane) = (&self.sound.vectors[slot / LANES], slot % LANES);
        Some((vector.view(lane, &self.sound.shared), vector.generator.view(lane)))
    }

    /// The phase of a free-running LFO that all notes share, in cycles.
    pub fn lfo_cycles(&self, n: usize) -> f64 {
        self.sound.shared.lfos[n].shared
    }

    /// The modulation sources of the latest sounding note. If none sounds, per-note sources keep their last values.
    pub fn sources(&self) -> [f32; SOURCES] {
        let Sound { vectors, shared, turns, latest, .. } = &self.sound;
        let of = |slot: usize| vectors[slot / LANES].sources(slot % LANES);
        if let Some((slot, _)) = self.voices.sounding().max_by_key(|&(slot, _)| turns[slot]) {
            return of(slot);
        }
        let mut sources = latest.map_or([0.0; SOURCES], |(slot, _)| of(slot));
        for n in 0..LFOS {
            let wave =
                if shared.is_used[n] { shared.wave(n, (shared.lfos[n].shared, n as u32)) } else { 0.0 };
            sources[Source::Lfo1 as usize + n] = wave * shared.settings.lfos[n].depth;
        }
        sources[Source::AmpEnvelope as usize..=Source::ModEnvelope as usize].fill(0.0);

        (sources[Source::Wheel as usize], sources[Source::Pressure as usize]) = (self.voices.wheel(), 0.0);
        sources
    }

    pub fn tick(&mut self, beat: Beat, assets: &G::Assets, matrix: &VoiceMatrix) {
        let shared = &mut self.sound.shared;
        shared.follow(matrix);
        let seconds = CONTROL_PERIOD as f64 / f64::from(shared.rate);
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
        if self.is_silent() {
            return;
        }
        let Sound { vectors, used, .. } = &mut self.sound;
        for (index, vector) in vectors[..*used].iter_mut().enumerate() {
            lanes_of(vector.take_finished()).for_each(|lane| self.voices.finish(index * LANES + lane));
        }
        *used = vectors[..*used].iter().rposition(|vector| vector.active != 0).map_or(0, |last| last + 1);
        self.control(assets, matrix, |_| Some(Update::Tick));
        self.blockers
            .take_if(|blockers| self.sound.used == 0 && blockers.is_settled(0) && blockers.is_settled(1));
        self.aim_blockers(Update::Tick);
    }

    fn aim_blockers(&mut self, update: Update) {
        let Sound { vectors, used, shared, .. } = &self.sound;
        if let Some((blockers, ratio)) = self.blockers.as_mut().zip(G::LEAVES_DC) {
            let key = vectors[..*used].iter().map(VoiceVector::lowest_key).fold(127.0, f32::min);
            dispatch!(self.simd, simd => blockers.set(tuning::hz(splat(simd, key)) * ratio, shared.rate, update));
        }
    }

    /// Overwrites `out`.
    pub fn render(
        &mut self,
        mut out: [&mut [f32]; 2],
        offset: usize,
        assets: &G::Assets,
        matrix: &VoiceMatrix,
    ) {
        self.sound.shared.follow(matrix);
        self.control(assets, matrix, VoiceVector::take_fresh);
        if G::LEAVES_DC.is_some() && self.blockers.is_none() {
            self.blockers = Some(DcBlockers::default());
            self.aim_blockers(Update::Start(u8::MAX));
        }
        let Sound { vectors, used, shared, own, .. } = &mut self.sound;
        dispatch!(self.simd, simd => {
            let mut mix = VoiceMixer::new(out[0].len());
            for (vector, memory) in vectors[..*used].iter_mut().zip(&mut self.memories).filter(|(vector, _)| vector.active != 0) {
                vector.add(simd, shared, (own, assets, memory), &mut mix, offset);
            }
            mix.write(simd, &mut out);
            if let Some(blockers) = self.blockers.as_mut().filter(|_| G::LEAVES_DC.is_some()) {
                blockers.process_pair(simd, out, offset);
            }
        });
    }

    fn control(
        &mut self,
        assets: &G::Assets,
        matrix: &VoiceMatrix,
        update: fn(&mut VoiceVector<G>) -> Option<Update>,
    ) {
        let Sound { vectors, used, shared, own, .. } = &mut self.sound;
        for (index, vector) in
            vectors[..*used].iter_mut().enumerate().filter(|(_, vector)| vector.active != 0)
        {
            if let Some(update) = update(vector) {
                dispatch!(self.simd, simd => vector.control(simd, shared, (own, assets), (&self.voices, matrix), index * LANES, update));
            }
        }
    }
}

impl<G: Generator> Sound<G> {
    fn act(&mut self, voices: &VoiceAllocator, action: Action) {
        let (Action::Start(slot)
        | Action::Move { slot, .. }
        | Action::Release { slot, .. }
        | Action::Cut(slot)) = action;
        let ringing = matches!(action, Action::Start(_)).then(|| voices.sustained_same_key(slot)).flatten();
        let (vector, other) =
            match self.vectors.get_disjoint_mut([slot, ringing.unwrap_or(slot)].map(|slot| slot / LANES)) {
                Ok([own, other]) => (own, Some(&other.generator)),
                Err(_) => (&mut self.vectors[slot / LANES], None),
            };
        let (lane, shared) = (slot % LANES, &self.shared);
        let key = voices.pitch(slot);
        // Legato slides only between notes that overlap.
        let overlaps = matches!(action, Action::Move { retrigger: false, .. });
        let glide =
            if shared.settings.mode != Mode::Legato || overlaps { shared.settings.glide } else { 0.0 };
        match action {
            Action::Start(_) => {
                self.used = self.used.max(slot / LANES + 1);
                vector.start(lane, shared, &self.own, &mut self.random);
                ringing.into_iter().for_each(|slot| vector.generator.start_beside(lane, other, slot % LANES));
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
        self.turn += 1;
        (self.latest, self.turns[slot]) = (Some((slot, key)), self.turn);
    }
}
