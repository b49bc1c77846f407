//! Eight voices of the analog or the FM part: what both have in common, around their own tone generator.

use shared_dsp::envelope::{Adsr, EnvelopeRates, Envelopes, Place};
use shared_dsp::lfo::LfoShape;
use shared_dsp::ramp::{Line, Update};
use shared_dsp::random::Random;
use shared_dsp::simd::*;
use shared_dsp::time::GRID;
use shared_dsp::voices::{Mode, Voices};

use super::mix::Mix;
use super::modulation::{Amounts, Lfo, LfoSettings, PITCH_SPAN, SLOTS, SOURCES, Slot, Source, Target};

/// One voice at full level peaks near −13 dBFS, which leaves room for chords.
const VOICE_GAIN: f32 = 0.22;
/// Vibrato at 100 %, to either side.
const VIBRATO_SEMITONES: f32 = 1.0;
/// The Key source is 0 at middle C, and 1 this many keys above.
const KEY_SPAN: f32 = 48.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct VoiceSettings {
    pub mode: Mode,
    pub glide: f32,
    pub velocity: f32,
    /// Depths, and rates in Hz.
    pub vibrato: (f32, f32),
    pub tremolo: (f32, f32),
    pub amp: Adsr,
    pub tone: Adsr,
    pub modulation: Adsr,
    pub lfos: [LfoSettings; 2],
    pub slots: [Slot; SLOTS],
}

/// What a part works out once for all its vectors.
#[derive(Default)]
pub struct Shared {
    pub rate: f32,
    pub settings: VoiceSettings,
    /// Every routing to this part. It has room for all that there can be.
    pub matrix: Vec<Slot>,
    pub macros: [f32; 4],
    /// The amp envelope's at the sample rate; the tone and mod envelopes' at the grid's.
    pub envelopes: [EnvelopeRates; 3],
    pub lfos: [Lfo; 2],
    /// In cycles.
    pub vibrato: f64,
    pub tremolo: f64,
    /// The share of the way that a controller moves on each grid line.
    pub smoothing: f32,
}

/// Where a sounding note is.
#[derive(Clone, Copy, PartialEq)]
pub struct NoteView {
    pub pitch: f32,
    /// Amp, tone and mod.
    pub envelopes: [Place; 3],
    /// Each LFO's cycles so far, and the seed of its random shapes.
    pub lfos: [(f64, u32); 2],
}

/// What a generator is told of its voices on each grid line.
pub struct Controls<S: Simd> {
    /// With glide, bend, vibrato and the matrix.
    pub key: f32x8<S>,
    pub velocity: f32x8<S>,
    pub tone_envelope: f32x8<S>,
    pub amounts: Amounts<S>,
    /// The pitch and velocity that each note was played with, and a bit for each that sounds.
    pub struck_keys: Lanes,
    pub struck_velocities: Lanes,
    pub active: u8,
    pub rate: f32,
    pub update: Update,
}

/// The oscillators and filters, or the operators, of eight voices.
pub trait Generator: Default + Clone {
    type Settings: Copy + Default;
    /// What is worked out from the settings once for all vectors.
    type Prepared: Copy + Default;
    /// What it plays of the document.
    type Assets;
    /// The modulated values that the editor shows.
    type View: Copy;

    fn prepare(settings: &Self::Settings, slots: &[Slot], rate: f32) -> Self::Prepared;
    fn start(&mut self, lane: usize, random: &mut Random);
    /// After `start`, for a soft repeat of a note that rings on in a lane of `other`.
    fn start_beside(&mut self, lane: usize, other: &Self, its_lane: usize);
    fn retrigger(&mut self, _lane: usize) {}
    fn release(&mut self, _lane: usize) {}
    fn is_done(&self, _lane: usize) -> bool {
        false
    }
    fn set<S: Simd>(&mut self, settings: &Self::Prepared, assets: &Self::Assets, controls: &Controls<S>);
    /// Add to the left channel, and tell whether the right one differs and was added to as well.
    fn add<S: Simd>(
        &mut self,
        simd: S,
        settings: &Self::Prepared,
        assets: &Self::Assets,
        out: [&mut [Lanes]; 2],
        offset: usize,
    ) -> bool;
    fn view(&self, lane: usize) -> Self::View;
}

/// The controls that arrive in steps, and are smoothed: their places in `VoiceVector::smoothed`.
const STEPPED: [Source; 6] =
    [Source::Lfo1, Source::Lfo2, Source::Velocity, Source::Wheel, Source::Pressure, Source::Slide];
const DETUNE: usize = 6;
const GAIN: usize = 7;
const PAN: usize = 8;

#[derive(Clone, Default)]
pub struct VoiceVector<G> {
    pub generator: G,
    /// A bit for each lane that sounds, and for each whose controls are yet to be set.
    pub active: u8,
    fresh: u8,
    /// Amp, tone and mod.
    envelopes: [Envelopes; 3],
    key: Lanes,
    goal: Lanes,
    velocities: Lanes,
    /// Semitones a grid step.
    glide: Lanes,
    random: Lanes,
    lfo_starts: [[f64; LANES]; 2],
    smoothed: [Lanes; 9],
    /// The left and right gains that MIDI gives each voice.
    mixes: [Lanes; 2],
    gains: [Line; 2],
}

impl<G: Generator> VoiceVector<G> {
    pub fn start(&mut self, lane: usize, shared: &Shared, random: &mut Random) {
        // In a vector that was idle no lane is up to date.
        self.fresh |= if self.active == 0 { u8::MAX } else { 1 << lane };
        self.active |= 1 << lane;
        self.generator.start(lane, random);
        self.envelopes.iter_mut().for_each(|envelope| envelope.start(lane));
        self.random[lane] = random.bipolar();
        self.restart_lfos(lane, shared);
    }

    pub fn retrigger(&mut self, lane: usize, shared: &Shared) {
        self.generator.retrigger(lane);
        self.envelopes.iter_mut().for_each(|envelope| envelope.retrigger(lane));
        self.restart_lfos(lane, shared);
    }

    pub fn release(&mut self, lane: usize) {
        self.generator.release(lane);
        self.envelopes.iter_mut().for_each(|envelope| envelope.release(lane));
    }

    pub fn cut(&mut self, lane: usize) {
        self.envelopes[0].cut(lane);
    }

    /// Slide to a key in `seconds`: from `from`, or else from where the lane is.
    pub fn glide(&mut self, lane: usize, from: Option<f32>, to: f32, seconds: f32, rate: f32) {
        self.key[lane] = if seconds > 0.0 { from.unwrap_or(self.key[lane]) } else { to };
        self.goal[lane] = to;
        self.glide[lane] = (to - self.key[lane]).abs() / (seconds * rate / GRID as f32).max(1.0);
    }

    /// Follow a change of tuning as smoothly as a bend. A glide goes on towards the new pitch.
    #[inline(always)]
    fn retune(&mut self, lane: usize, pitch: f32) {
        let before = std::mem::replace(&mut self.goal[lane], pitch);
        if pitch != before {
            self.key[lane] = pitch + (self.key[lane] - before);
            self.smoothed[DETUNE][lane] -= pitch - before;
        }
    }

    /// Let go of the lanes whose sound has ended, and give their bits.
    pub fn take_finished(&mut self) -> u8 {
        let is_over = |&lane: &usize| {
            self.active >> lane & 1 == 1 && (self.envelopes[0].is_done(lane) || self.generator.is_done(lane))
        };
        let finished = (0..LANES).filter(is_over).fold(0, |bits, lane| bits | 1 << lane);
        self.active &= !finished;
        finished
    }

    pub fn view(&self, lane: usize, shared: &Shared) -> NoteView {
        let lfo = |n: usize| match shared.settings.lfos[n].restart {
            true => self.own_lfo(n, lane, shared),
            false => (shared.lfos[n].shared, n as u32),
        };
        NoteView {
            pitch: self.key[lane] + self.smoothed[DETUNE][lane],
            envelopes: self.envelopes.each_ref().map(|envelope| envelope.place(lane)),
            lfos: [0, 1].map(lfo),
        }
    }

    /// The cycles and the seed of an LFO that began with the lane's note.
    #[inline(always)]
    fn own_lfo(&self, n: usize, lane: usize, shared: &Shared) -> (f64, u32) {
        (shared.lfos[n].elapsed - self.lfo_starts[n][lane], self.random[lane].to_bits() + n as u32)
    }

    fn restart_lfos(&mut self, lane: usize, shared: &Shared) {
        self.lfo_starts.iter_mut().zip(shared.lfos).for_each(|(starts, lfo)| starts[lane] = lfo.elapsed);
    }

    /// What must be set before the next sample, if notes have started since the last.
    pub fn take_fresh(&mut self) -> Option<Update> {
        (self.fresh != 0).then(|| Update::Start(std::mem::take(&mut self.fresh)))
    }

    /// `first` is the slot of lane 0.
    #[inline(always)]
    pub fn control<S: Simd>(
        &mut self,
        simd: S,
        shared: &Shared,
        (own, assets): (&G::Prepared, &G::Assets),
        voices: &Voices,
        first: usize,
        update: Update,
    ) {
        let settings = &shared.settings;
        self.follow(simd, shared, voices, first, update);
        let mut sources = [splat(simd, 0.0); SOURCES];
        for (source, values) in STEPPED.into_iter().zip(&self.smoothed) {
            sources[source as usize] = load(simd, values);
        }
        for n in 0..3 {
            sources[Source::AmpEnvelope as usize + n] = load(simd, self.envelopes[n].levels());
        }
        for n in 0..4 {
            sources[Source::Macro1 as usize + n] = splat(simd, shared.macros[n]);
        }
        sources[Source::Key as usize] = (load(simd, &self.key) - 60.0) / KEY_SPAN;
        sources[Source::Random as usize] = load(simd, &self.random);
        let (velocity, tone_envelope) =
            (sources[Source::Velocity as usize], sources[Source::ToneEnvelope as usize]);
        let amounts = Amounts::new(&shared.matrix, sources, settings.lfos.map(|lfo| lfo.depth));

        let [vibrato, tremolo] = [shared.vibrato, shared.tremolo].map(|cycles| cycles as f32);
        let vibrato =
            sin_turns(splat(simd, vibrato)) * (amounts.of(Target::Vibrato) + settings.vibrato.0).max(0.0);
        let dip = (sin_turns(splat(simd, tremolo)) + 1.0)
            * 0.5
            * (amounts.of(Target::Tremolo) + settings.tremolo.0).max(0.0).min(1.0);
        let bend = load(simd, &self.smoothed[DETUNE])
            + vibrato * VIBRATO_SEMITONES
            + amounts.of(Target::Pitch) * PITCH_SPAN;
        let touch = (velocity * velocity - 1.0) * settings.velocity + 1.0;
        let level = (amounts.of(Target::Level) + 1.0).max(0.0).min(2.0) * load(simd, &self.smoothed[GAIN]);
        let gain = touch * level * (-dip + 1.0) * VOICE_GAIN;
        let turn =
            ((load(simd, &self.smoothed[PAN]) + amounts.of(Target::Pan)).max(-1.0).min(1.0) + 1.0) * 0.125;
        for ((line, turn), mix) in self.gains.iter_mut().zip([-turn + 0.25, turn]).zip(&self.mixes) {
            line.aim(gain * sin_turns(turn) * std::f32::consts::SQRT_2 * load(simd, mix), update);
        }
        let key = (load(simd, &self.key) + bend).max(-48.0).min(160.0);
        let (struck_keys, struck_velocities, active, rate) =
            (self.goal, self.velocities, self.active, shared.rate);
        let controls = Controls {
            key,
            velocity,
            tone_envelope,
            amounts,
            struck_keys,
            struck_velocities,
            active,
            rate,
            update,
        };
        self.generator.set(own, assets, &controls);
    }

    /// Move the glide and the slow envelopes on, and read each voice's controllers and LFOs.
    #[inline(always)]
    fn follow<S: Simd>(&mut self, simd: S, shared: &Shared, voices: &Voices, first: usize, update: Update) {
        if update == Update::Tick {
            let (key, glide) = (load(simd, &self.key), load(simd, &self.glide));
            self.key = load(simd, &self.goal).max(key - glide).min(key + glide).to_array();
            for n in 1..3 {
                self.envelopes[n].render(simd, &shared.envelopes[n], &mut [Lanes::default()]);
            }
        }
        let (lfos, wheel) = (&shared.settings.lfos, voices.wheel());
        let lead = voices.lead_mix().gain;
        let is_heard =
            [Source::Lfo1, Source::Lfo2].map(|lfo| shared.matrix.iter().any(|slot| slot.source == lfo));
        let wave = |n: usize, shape: LfoShape, cycles: f64, seed: u32| {
            if is_heard[n] { shape.value(cycles, seed) } else { 0.0 }
        };
        let common = [0, 1].map(|n| wave(n, lfos[n].shape, shared.lfos[n].shared, n as u32));
        let speed = if update == Update::Tick { shared.smoothing } else { 1.0 };
        let active = self.active;
        for lane in (0..LANES).filter(|&lane| active >> lane & 1 == 1 && update.touches(lane)) {
            let (slot, voice) = (first + lane, &voices.slots()[first + lane]);
            self.retune(lane, voices.pitch(slot));
            self.velocities[lane] = voice.velocity;
            let [lfo1, lfo2] = [0, 1].map(|n| match lfos[n].restart {
                true => {
                    let (cycles, seed) = self.own_lfo(n, lane, shared);
                    wave(n, lfos[n].shape, cycles, seed)
                }
                false => common[n],
            });
            let (pressure, slide, detune) =
                (voices.pressure(slot), voices.brightness(slot), voices.detune(slot));
            [self.mixes[0][lane], self.mixes[1][lane]] = voices.mix(slot, lead).sides();
            let goals = [lfo1, lfo2, voice.velocity, wheel, pressure, slide, detune, voice.gain, voice.pan];
            for (values, goal) in self.smoothed.iter_mut().zip(goals) {
                values[lane] = goal + (values[lane] - goal) * (1.0 - speed);
            }
        }
    }

    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        shared: &Shared,
        (own, assets): (&G::Prepared, &G::Assets),
        mix: &mut Mix,
        offset: usize,
    ) {
        let mut buffers = [[Lanes::default(); GRID]; 3];
        let [left, right, amp] = buffers.each_mut().map(|buffer| &mut buffer[..mix.count]);
        let stereo = self.generator.add(simd, own, assets, [left, right], offset);
        self.envelopes[0].render(simd, &shared.envelopes[0], amp);
        mix.add(simd, [left, if stereo { right } else { left }], Some(amp), &self.gains, self.active, offset);
    }
}
