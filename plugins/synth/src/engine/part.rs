//! The analog or the FM part: 32 voices in banks of eight.

use shared_dsp::dispatch;
use shared_dsp::envelope::EnvelopeRates;
use shared_dsp::event::Event;
use shared_dsp::math::one_pole;
use shared_dsp::ramp::{Line, Update};
use shared_dsp::random::Random;
use shared_dsp::simd::*;
use shared_dsp::time::GRID;
use shared_dsp::voices::{Action, Mode, State, Voices};

use super::bank::{Bank, Generator, Shared, VoiceSettings};
use super::modulation::Beat;

const POLYPHONY: usize = 32;
/// Rounds off the steps of wheels and of square LFOs.
const SMOOTHING_SECONDS: f32 = 0.003;

/// The sum of a part's banks over one span, still in lanes.
pub struct Mix {
    pub count: usize,
    sides: [[Lanes; GRID]; 2],
}

impl Mix {
    #[inline(always)]
    pub fn new(count: usize) -> Self {
        Self { count, sides: [[Lanes::default(); GRID]; 2] }
    }

    /// Add the lanes whose bits are set in `active`.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        audio: [&[Lanes]; 2],
        amp: Option<&[Lanes]>,
        gains: &[Line; 2],
        active: u8,
        offset: usize,
    ) {
        let active = <f32x8<S> as SimdBase<S>>::Mask::from_bitmask(simd, active.into());
        for side in 0..2 {
            for (i, (sum, x)) in self.sides[side].iter_mut().zip(audio[side]).enumerate() {
                let mut x = load(simd, x) * gains[side].at(simd, offset + i);
                if let Some(amp) = amp {
                    x *= load(simd, &amp[i]);
                }
                *sum = (load(simd, sum) + active.select(x, splat(simd, 0.0))).to_array();
            }
        }
    }

    #[inline(always)]
    pub fn write<S: Simd>(&self, simd: S, out: [&mut [f32]; 2]) {
        for (out, side) in out.into_iter().zip(&self.sides) {
            for (out, lanes) in out.iter_mut().zip(side) {
                *out = sum(load(simd, lanes));
            }
        }
    }
}

pub struct Part<G: Generator> {
    pub voices: Voices,
    sound: Sound<G>,
    simd: Level,
}

/// All that the allocator's actions work on.
struct Sound<G: Generator> {
    banks: Vec<Bank<G>>,
    shared: Shared,
    own: G::Prepared,
    random: Random,
    /// The latest note's slot and key.
    latest: Option<(usize, f32)>,
}

impl<G: Generator> Part<G> {
    pub fn new(rate: f32, simd: Level) -> Self {
        let voices = Voices::new(POLYPHONY);
        let shared =
            Shared { rate, smoothing: one_pole(SMOOTHING_SECONDS, rate / GRID as f32), ..Shared::default() };
        let banks = vec![Bank::default(); voices.slots().len() / LANES];
        Self {
            voices,
            sound: Sound { banks, shared, own: G::Prepared::default(), random: Random::new(0), latest: None },
            simd,
        }
    }

    pub fn reset(&mut self) {
        self.voices.reset();
        let sound = &mut self.sound;
        sound.banks.fill(Bank::default());
        (sound.shared.lfos, sound.shared.vibrato, sound.shared.tremolo) = Default::default();
        (sound.random, sound.latest) = (Random::new(0), None);
    }

    pub fn silence(&mut self) {
        self.voices.silence();
        self.sound.banks.iter_mut().for_each(|bank| bank.active = 0);
    }

    pub fn configure(&mut self, settings: &VoiceSettings, own: &G::Settings, macros: [f32; 4]) {
        let shared = &mut self.sound.shared;
        let slow = |adsr| EnvelopeRates::new(adsr, shared.rate / GRID as f32);
        shared.envelopes =
            [EnvelopeRates::new(settings.amp, shared.rate), slow(settings.tone), slow(settings.modulation)];
        (shared.settings, shared.macros) = (*settings, macros);
        self.sound.own = G::prepare(own, &settings.slots, shared.rate);
        self.voices.set_mode(settings.mode, &mut |voices, action| self.sound.act(voices, action));
    }

    pub fn event(&mut self, event: Event) {
        self.voices.handle(event, &mut |voices, action| self.sound.act(voices, action));
    }

    pub fn is_silent(&self) -> bool {
        self.sound.banks.iter().all(|bank| bank.active == 0)
    }

    /// The latest note's modulated values, while it sounds.
    pub fn view(&self) -> Option<G::View> {
        let (slot, _) =
            self.sound.latest.filter(|&(slot, _)| self.voices.slots()[slot].state != State::Free)?;
        Some(self.sound.banks[slot / LANES].generator.view(slot % LANES))
    }

    pub fn tick(&mut self, beat: Beat) {
        let Sound { banks, shared, .. } = &mut self.sound;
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
        for (index, bank) in banks.iter_mut().enumerate().filter(|(_, bank)| bank.active != 0) {
            let finished = bank.take_finished();
            (0..LANES)
                .filter(|lane| finished >> lane & 1 == 1)
                .for_each(|lane| self.voices.finish(index * LANES + lane));
        }
        self.control(|_| Some(Update::Tick));
    }

    /// Overwrites `out`.
    pub fn render(&mut self, out: [&mut [f32]; 2], offset: usize) {
        self.control(Bank::take_fresh);
        let Sound { banks, shared, own, .. } = &mut self.sound;
        dispatch!(self.simd, simd => {
            let mut mix = Mix::new(out[0].len());
            for bank in banks.iter_mut().filter(|bank| bank.active != 0) {
                bank.add(simd, shared, own, &mut mix, offset);
            }
            mix.write(simd, out);
        });
    }

    fn control(&mut self, update: fn(&mut Bank<G>) -> Option<Update>) {
        let Sound { banks, shared, own, .. } = &mut self.sound;
        for (index, bank) in banks.iter_mut().enumerate().filter(|(_, bank)| bank.active != 0) {
            if let Some(update) = update(bank) {
                dispatch!(self.simd, simd => bank.control(simd, shared, own, &self.voices, index * LANES, update));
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
        let (bank, lane, shared) = (&mut self.banks[slot / LANES], slot % LANES, &self.shared);
        let key = f32::from(voices.slots()[slot].note.key);
        // Legato slides only between notes that overlap.
        let overlaps = matches!(action, Action::Move { retrigger: false, .. });
        let glide =
            if shared.settings.mode != Mode::Legato || overlaps { shared.settings.glide } else { 0.0 };
        match action {
            Action::Start(_) => {
                bank.start(lane, shared, &mut self.random);
                bank.glide(lane, Some(self.latest.map_or(key, |(_, key)| key)), key, glide, shared.rate);
            }
            Action::Move { retrigger, .. } => {
                if retrigger {
                    bank.retrigger(lane, shared);
                }
                bank.glide(lane, None, key, glide, shared.rate);
            }
            Action::Release { .. } => return bank.release(lane),
            Action::Cut(_) => return bank.cut(lane),
        }
        self.latest = Some((slot, key));
    }
}
