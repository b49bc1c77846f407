//! Synthesised drums, for a vector of voices.
//!
//! Every drum uses the same model with different parameters, so any eight drums can share a vector. The drum head
//! ("skin") is two decaying sines with a falling pitch envelope. Snare wires and cymbals are noise plus a metallic FM
//! tone, through a state-variable filter. That tone ("metal") is a sine with four unrelated modulators, which gives
//! hundreds of inharmonic partials.
//!
//! Two oscillators with a falling pitch plus filtered noise are also the snare of Mutable Instruments' Plaits
//! (`synthetic_snare_drum.h`). The metallic tone, and the single model for all drums, are our own.
//!
//! A kick starts loud, and is 60 dB down within a second.
//!
//! ```
//! use shared_dsp::drums::{Drum, Drums, DrumHit};
//! use shared_dsp::{dispatch, random::Random, simd::*};
//!
//! let (mut drums, mut out) = (Drums::default(), vec![Lanes::default(); 48_000]);
//! let hit = DrumHit { semitones: 0.0, decay: 1.0, tone: 0.5 };
//! drums.strike(0, Drum::Kick, hit, 48_000.0, &mut Random::new(1));
//! dispatch!(Level::best(), simd => drums.render(simd, &mut out));
//! let peak = |part: &[Lanes]| part.iter().map(|lanes| lanes[0].abs()).fold(0.0, f32::max);
//! assert!(peak(&out[..2400]) > 0.5 && peak(&out[43_200..]) < 0.5e-3);
//! ```

mod models;

pub use models::Drum;

use crate::envelope::{Adsr, EnvelopeRates, Envelopes};
use crate::noise::WhiteNoise;
use crate::portable_math;
use crate::random::Random;
use crate::simd::*;
use models::DrumModel;

#[doc(hidden)]
pub use crate::released_names::drums::*;

/// The metallic tone's carrier and then its modulators, each as a frequency in Hz and a modulation index in cycles.
const METAL: [(f32, f32); 5] = [(6947.0, 0.0), (317.3, 0.55), (541.9, 0.47), (829.1, 0.4), (1493.7, 0.27)];
/// The time between the bursts of a clap.
const REPEAT_SECONDS: f32 = 0.0095;
/// A very short attack, which softens the first sample.
const ONSET: Adsr = Adsr { attack: 0.000_25, decay: 1.0, sustain: 1.0, release: 1.0 };
/// A hit has ended when all of its layers are 90 dB down.
const SILENT: f32 = 3e-5;

/// The settings for one drum hit.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct DrumHit {
    pub semitones: f32,
    /// Scales the drum's own decay times.
    pub decay: f32,
    /// 0 to 1.
    pub tone: f32,
}

impl DrumHit {
    /// The time that the drum takes to decay by `db`.
    pub fn tail_seconds(&self, drum: Drum, db: f32) -> f32 {
        let model = DrumModel::new(drum, self.tone);
        model.repeats * REPEAT_SECONDS + model.body_seconds.max(model.tail_seconds) * self.decay * db / 60.0
    }
}

/// A level that decays exponentially.
#[derive(Clone, Copy, Debug, Default)]
struct ExpDecay {
    level: Lanes,
    keep: Lanes,
}

impl ExpDecay {
    fn start(&mut self, lane: usize, level: f32, samples: f32) {
        (self.level[lane], self.keep[lane]) = (level, portable_math::pow(1e-3, 1.0 / samples.max(1.0)));
    }

    #[inline(always)]
    fn next<S: Simd>(&mut self, simd: S) -> f32x8<S> {
        let level = load(simd, &self.level);
        self.level = (level * load(simd, &self.keep)).to_array();
        level
    }
}

#[derive(Clone, Debug, Default)]
pub struct Drums {
    gate: Envelopes,
    gate_rates: EnvelopeRates,
    /// The phases of the drum head's two modes, and then of the metallic tone's five sines.
    phases: [[u32; LANES]; 7],
    steps: [Lanes; 7],
    sweep: ExpDecay,
    modes: [ExpDecay; 2],
    snap: ExpDecay,
    tail: ExpDecay,
    /// The snap's peak level, the number of repeats left, and the samples until the next repeat.
    snap_level: Lanes,
    repeats: Lanes,
    countdown: Lanes,
    repeat_samples: f32,
    white: WhiteNoise,
    noise: Lanes,
    metal: Lanes,
    /// The filter's g, damping and high-pass amount, and then its integrator states.
    filter: [Lanes; 3],
    states: [Lanes; 2],
}

impl Drums {
    pub fn strike(&mut self, lane: usize, drum: Drum, hit: DrumHit, rate: f32, random: &mut Random) {
        let (model, tune) = (DrumModel::new(drum, hit.tone), portable_math::exp2(hit.semitones / 12.0));
        // The metallic tone is transposed half as far as the rest, which keeps its partials below 20 kHz.
        let hz = [model.hz * tune, model.hz * model.overtone_ratio * tune]
            .into_iter()
            .chain(METAL.map(|sine| sine.0 * tune.sqrt()));
        for (n, hz) in hz.enumerate() {
            (self.steps[n][lane], self.phases[n][lane]) = (hz / rate, if n < 2 { 0 } else { random.bits() });
        }
        let samples = |seconds: f32| seconds * hit.decay * rate;
        self.sweep.start(lane, model.sweep, model.sweep_seconds * rate);
        self.modes[0].start(lane, model.body, samples(model.body_seconds));
        self.modes[1].start(lane, model.body * model.overtone, samples(0.5 * model.body_seconds));
        self.snap.start(lane, model.snap, model.snap_seconds * hit.decay.min(1.0).sqrt() * rate);
        self.tail.start(lane, model.tail, samples(model.tail_seconds));
        self.repeat_samples = REPEAT_SECONDS * rate;
        (self.snap_level[lane], self.repeats[lane], self.countdown[lane]) =
            (model.snap, model.repeats, self.repeat_samples);
        self.white.seed(lane, random);
        (self.noise[lane], self.metal[lane]) = (model.noise * WhiteNoise::gain(rate), model.metal);
        let angle = std::f32::consts::PI * (model.filter_hz * tune.sqrt() / rate).min(0.45);
        let g = portable_math::sin(angle) / portable_math::cos(angle);
        for (lanes, value) in self.filter.iter_mut().chain(&mut self.states).zip([
            g,
            model.filter_damping,
            model.high,
            0.0,
            0.0,
        ]) {
            lanes[lane] = value;
        }
        self.gate_rates = EnvelopeRates::new(ONSET, rate);
        self.gate.start(lane);
    }

    /// Fades a hit out quickly.
    pub fn choke(&mut self, lane: usize) {
        self.gate.cut(lane);
    }

    pub fn is_done(&self, lane: usize) -> bool {
        self.gate.is_done(lane) || self.level(lane) < SILENT
    }

    /// The approximate present level of a hit.
    pub fn level(&self, lane: usize) -> f32 {
        self.modes[0].level[lane] + self.snap.level[lane] + self.tail.level[lane]
    }

    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, out: &mut [Lanes]) {
        self.gate.render(simd, &self.gate_rates, out);
        for out in out {
            let sweep = self.sweep.next(simd) + 1.0;
            let low = self.sine(0, sweep) * self.modes[0].next(simd);
            let skin = low + self.sine(1, sweep) * self.modes[1].next(simd);
            let sound = skin + self.noise_layer(simd) * self.noise_envelope(simd);
            *out = (sound * load(simd, out)).to_array();
        }
    }

    #[inline(always)]
    fn turns<S: Simd>(&mut self, n: usize, speed: f32x8<S>) -> f32x8<S> {
        let phase = u32x8::load_array(speed.token(), self.phases[n]);
        self.phases[n] = (phase + phase_step(load(speed.token(), &self.steps[n]) * speed)).to_array();
        signed_turns(phase)
    }

    #[inline(always)]
    fn sine<S: Simd>(&mut self, n: usize, speed: f32x8<S>) -> f32x8<S> {
        sin_turns(self.turns(n, speed))
    }

    #[inline(always)]
    fn noise_layer<S: Simd>(&mut self, simd: S) -> f32x8<S> {
        let mut turns = self.turns(2, splat(simd, 1.0));
        for n in 1..METAL.len() {
            turns += self.sine(2 + n, splat(simd, 1.0)) * METAL[n].1;
        }
        let x = self.white.next(simd) * load(simd, &self.noise) + sin_turns(turns) * load(simd, &self.metal);
        let (g, damping) = (load(simd, &self.filter[0]), load(simd, &self.filter[1]));
        let mut states = [load(simd, &self.states[0]), load(simd, &self.states[1])];
        let (band, low) = crate::svf::step_voices(&mut states, x, g, damping);
        self.states = [states[0].to_array(), states[1].to_array()];
        band + (x - band * damping - low) * load(simd, &self.filter[2])
    }

    /// The envelope of the noise layer. The snap is retriggered while repeats remain, and then the tail is added.
    #[inline(always)]
    fn noise_envelope<S: Simd>(&mut self, simd: S) -> f32x8<S> {
        let (repeats, countdown) = (load(simd, &self.repeats), load(simd, &self.countdown) - 1.0);
        let waiting = repeats.simd_gt(0.0);
        let again = waiting & countdown.simd_lt(0.0);
        self.repeats = again.select(repeats - 1.0, repeats).to_array();
        self.countdown = again.select(splat(simd, self.repeat_samples), countdown).to_array();
        self.snap.level = again.select(load(simd, &self.snap_level), load(simd, &self.snap.level)).to_array();
        self.snap.next(simd) + waiting.select(splat(simd, 0.0), self.tail.next(simd))
    }
}
