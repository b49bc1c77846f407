//! One sounding note of a DX7 voice. It renders one control period ahead, counted from its own start.
//!
//! Each note keeps its own LFO phase, because the LFO's speed, delay and key sync must match the DX7's.

use std::f32::consts::LOG2_E;

use super::envelope::{Envelope, PitchEnvelope};
use super::kernel::{Kernel, MIN_GAIN};
use super::units::{self, TREMOLO_FRACTIONS, UNITY_OCTAVES, VIBRATO_OCTAVES};
use super::voice::Voice;
use crate::fm::OPERATORS;
use crate::lfo::LfoShape;
use crate::math::REPEAT_PHASE_OFFSET;
use crate::random::Random;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;
use crate::tuning;

/// A released note fades out between these times, so that a fourth level above 0 or a rate near 0 cannot leave it
/// stuck.
pub(super) const FADE_SECONDS: [f32; 2] = [12.0, 16.0];
/// A carrier at full level has an amplitude of 0.6, which leaves headroom for six carriers.
const OUTPUT_GAIN: f32 = 0.3;
/// One detune step is `DETUNE_OCTAVES`·L·e^(−0.396·L) octaves for a key at 2^L Hz. That is one cent at A4, and more in
/// the bass. A fixed-frequency operator can only be detuned upwards, by `FIXED_DETUNE_OCTAVES` per step.
const DETUNE_OCTAVES: f32 = 0.002_986;
const DETUNE_SLOPE: f32 = -0.396;
const FIXED_DETUNE_OCTAVES: f32 = 0.000_802;
/// Tremolo reduces an operator's level in octaves by the fraction e^(slope·depth + offset).
const TREMOLO_SLOPE: f32 = 4.48;
const TREMOLO_OFFSET: f32 = -4.4355;
/// The phase, in cycles, that full feedback adds for each of the loop's last two outputs. Each lower feedback setting
/// halves it. A loop that ends in a carrier gets a quarter as much.
const FULL_FEEDBACK: f32 = 0.25;
const HEARD_FEEDBACK_FRACTION: f32 = 0.25;

/// The performance controls of one note.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct NoteControls {
    /// A fractional MIDI key, including any bend.
    pub pitch: f32,
    /// A factor on all modulation.
    pub brightness: f32,
    /// A fraction of full feedback, which is added to the voice's own.
    pub feedback: f32,
    /// A factor on each operator's amplitude.
    pub gains: [f32; OPERATORS],
}

impl NoteControls {
    pub fn at(pitch: f32) -> Self {
        Self { pitch, brightness: 1.0, feedback: 0.0, gains: [1.0; OPERATORS] }
    }
}

/// Values derived from a voice and a key, with one operator per lane.
#[derive(Clone, Copy, Debug, Default)]
struct Setup {
    /// In hertz for a fixed operator, and otherwise as a ratio to the key's frequency.
    frequencies: Lanes,
    /// `follows` is 1 for operators that track the key, and `modulates` is 1 for modulators.
    follows: Lanes,
    modulates: Lanes,
    tremolo_shares: Lanes,
    lfo_hz: f32,
    lfo_delay_seconds: [f32; 2],
}

impl Setup {
    fn new(voice: &Voice, key: i32) -> Self {
        let (lfo_hz, lfo_delay_seconds) =
            (units::lfo_hz(voice.lfo_speed), units::lfo_delay_seconds(voice.lfo_delay));
        let mut setup = Self { lfo_hz, lfo_delay_seconds, ..Self::default() };
        let octaves = crate::math::key_to_hz(key as f32).log2();
        let step = DETUNE_OCTAVES * octaves * (DETUNE_SLOPE * octaves).exp();
        for (n, operator) in voice.operators.iter().enumerate() {
            let steps = f32::from(operator.detune) - 7.0;
            let detune =
                if operator.fixed == 0 { steps * step } else { steps.max(0.0) * FIXED_DETUNE_OCTAVES };
            setup.frequencies[n] = operator.frequency() * detune.exp2();
            setup.follows[n] = f32::from(operator.fixed == 0);
            setup.modulates[n] = f32::from(!voice.routing().algorithm.is_carrier(n));
            setup.tremolo_shares[n] = TREMOLO_FRACTIONS[usize::from(operator.tremolo)];
        }
        setup
    }
}

#[derive(Clone, Debug, Default)]
pub struct Note {
    voice: Voice,
    setup: Setup,
    /// The key, including the voice's transposition.
    key: i32,
    velocity: u8,
    envelopes: [Envelope; OPERATORS],
    pitch: PitchEnvelope,
    lfo_cycles: f64,
    seed: u32,
    seconds: f32,
    released_seconds: Option<f32>,
    kernel: Kernel,
    /// Each operator's most recent phase increment.
    steps: [u32; LANES],
    ahead: [Lanes; CONTROL_PERIOD / LANES],
    ahead_left: usize,
}

impl Note {
    /// Starts a note on a MIDI `key`, with a `velocity` from 0 to 1. If the LFO has no key sync, it continues from the
    /// phase of the sounding note `beside`.
    pub fn new(voice: &Voice, key: f32, velocity: f32, beside: Option<&Self>, random: &mut Random) -> Self {
        let mut note = Self::default();
        (note.lfo_cycles, note.seed) =
            beside.map_or((0.0, random.bits()), |other| (other.lfo_cycles, other.seed));
        if voice.key_sync == 0 && beside.is_some() {
            note.kernel.phases = [(); LANES].map(|()| random.bits());
        }
        note.retrigger(voice, key, velocity);
        note
    }

    /// The starting phases for a repeat of this note. The repeat runs in step with this note, but with its carriers
    /// slightly ahead, so that the two notes' powers add.
    pub fn phases_for_repeat(&self) -> [u32; OPERATORS] {
        std::array::from_fn(|n| {
            let now = self.kernel.phases[n].wrapping_sub(self.steps[n].wrapping_mul(self.ahead_left as u32));
            now.wrapping_add(if self.setup.modulates[n] == 0.0 { REPEAT_PHASE_OFFSET } else { 0 })
        })
    }

    /// Sets the operators' phases. Call it before rendering the first sample.
    pub fn set_phases(&mut self, phases: [u32; OPERATORS]) {
        self.kernel.phases[..OPERATORS].copy_from_slice(&phases);
    }

    /// Restarts the envelopes from their present levels.
    pub fn retrigger(&mut self, voice: &Voice, key: f32, velocity: f32) {
        self.voice = *voice;
        self.voice.limit();
        self.key = key.round().clamp(0.0, 127.0) as i32 + i32::from(self.voice.transpose) - 24;
        self.velocity = (127.0 * velocity).round().min(127.0) as u8;
        self.setup = Setup::new(&self.voice, self.key);
        for (envelope, operator) in self.envelopes.iter_mut().zip(&self.voice.operators) {
            envelope.start(operator, self.key, self.velocity);
        }
        self.pitch.start(&self.voice.pitch);
        (self.seconds, self.released_seconds) = (0.0, None);
        if self.voice.lfo_sync == 1 {
            self.lfo_cycles = self.lfo_cycles.floor() + 0.5;
        }
    }

    /// Applies an edit of the note's voice. A different name or algorithm means a different voice, so the note then
    /// continues unchanged.
    pub fn update_voice(&mut self, voice: &Voice) {
        if (voice.name, voice.algorithm) == (self.voice.name, self.voice.algorithm) && *voice != self.voice {
            self.key -= i32::from(self.voice.transpose);
            self.voice = *voice;
            self.voice.limit();
            self.key += i32::from(self.voice.transpose);
            self.setup = Setup::new(&self.voice, self.key);
            for (envelope, operator) in self.envelopes.iter_mut().zip(&self.voice.operators) {
                envelope.update_voice(operator, self.key, self.velocity);
            }
            self.pitch.update_voice(&self.voice.pitch);
        }
    }

    pub fn release(&mut self) {
        if self.released_seconds.is_none() {
            self.released_seconds = Some(0.0);
            for (envelope, operator) in self.envelopes.iter_mut().zip(&self.voice.operators) {
                envelope.release(&operator.envelope);
            }
            self.pitch.release(&self.voice.pitch);
        }
    }

    /// Whether the note has been released and no carrier can become audible again.
    pub fn is_done(&self) -> bool {
        let is_silent = |n: usize| {
            self.setup.modulates[n] == 1.0
                || self.envelopes[n].max_octaves() < UNITY_OCTAVES + MIN_GAIN.log2()
        };
        self.released_seconds
            .is_some_and(|seconds| seconds > FADE_SECONDS[1] || (0..OPERATORS).all(is_silent))
    }

    /// The stage that each operator's envelope is in, from 0.
    pub fn stages(&self) -> [usize; OPERATORS] {
        self.envelopes.each_ref().map(Envelope::stage)
    }

    /// Overwrites `out`.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, controls: &NoteControls, rate: f32, mut out: &mut [f32]) {
        while !out.is_empty() {
            if self.ahead_left == 0 {
                self.render_next_block(simd, controls, rate);
            }
            let (ahead, count) = (
                &self.ahead.as_flattened()[CONTROL_PERIOD - self.ahead_left..],
                self.ahead_left.min(out.len()),
            );
            out[..count].copy_from_slice(&ahead[..count]);
            (out, self.ahead_left) = (&mut out[count..], self.ahead_left - count);
        }
    }

    /// The operators' phase increments. `octaves` is added to the pitch of the operators that track the key.
    #[inline(always)]
    fn steps<S: Simd>(&self, simd: S, pitch: f32, octaves: f32, rate: f32) -> [u32; LANES] {
        let hz = tuning::hz(splat(simd, pitch + f32::from(self.voice.transpose) - 24.0 + 12.0 * octaves));
        let factors = load(simd, &self.setup.follows).simd_gt(0.0).select(hz, splat(simd, 1.0));
        // Above half the sample rate an operator aliases, as on the DX7.
        let turns = factors * load(simd, &self.setup.frequencies) * rate.recip();
        phase_step(turns - round(turns)).to_array()
    }

    /// Advances the LFO. Returns its value and the progress of its fade-in, both from 0 to 1.
    #[inline(always)]
    fn lfo(&mut self, seconds: f32) -> [f32; 2] {
        self.lfo_cycles += f64::from(seconds * self.setup.lfo_hz);
        let [wait, rise] = self.setup.lfo_delay_seconds;
        let (shape, cycles) = match self.voice.lfo_wave {
            0 => (LfoShape::Triangle, 0.75),
            1 => (LfoShape::RampDown, 0.5),
            2 => (LfoShape::RampUp, 0.5),
            3 => (LfoShape::Square, 0.0),
            4 => (LfoShape::Sine, 0.0),
            _ => (LfoShape::Steps, 0.0),
        };
        let is_used = self.voice.vibrato > 0 || self.voice.tremolo > 0;
        let value = if is_used { shape.value(self.lfo_cycles + cycles, self.seed) } else { 0.0 };
        [0.5 + 0.5 * value, ((self.seconds - wait) / rise).clamp(0.0, 1.0)]
    }

    #[inline(always)]
    fn render_next_block<S: Simd>(&mut self, simd: S, controls: &NoteControls, rate: f32) {
        let seconds = CONTROL_PERIOD as f32 / rate;
        self.seconds += seconds;
        let [lfo, arrived] = self.lfo(seconds);
        let (voice, setup) = (&self.voice, &self.setup);
        let depth = |setting: u8| arrived * units::steps(setting) as f32 / 256.0;
        let vibrato =
            (2.0 * lfo - 1.0) * depth(voice.vibrato) * VIBRATO_OCTAVES[usize::from(voice.vibrato_range)];
        let octaves = self.pitch.advance(&voice.pitch, seconds) + vibrato;

        let (mut levels, mut gains) = ([0.0; LANES], [0.0; LANES]);
        for n in 0..OPERATORS {
            levels[n] = self.envelopes[n].advance(&voice.operators[n].envelope, seconds);
            gains[n] = controls.gains[n];
        }
        let shares = load(simd, &setup.tremolo_shares);
        let dip =
            exp2((shares * ((1.0 - lfo) * depth(voice.tremolo) * TREMOLO_SLOPE) + TREMOLO_OFFSET) * LOG2_E);
        let levels = load(simd, &levels) * shares.simd_gt(0.0).select(-dip + 1.0, splat(simd, 1.0));
        let bright = load(simd, &setup.modulates) * (controls.brightness - 1.0) + 1.0;
        let gains = exp2(levels - UNITY_OCTAVES) * load(simd, &gains) * bright;

        let routing = voice.routing();
        let own = if voice.feedback == 0 { 0.0 } else { f32::from(1u8 << voice.feedback) / 128.0 };
        let mut feedback = FULL_FEEDBACK * (own + controls.feedback).clamp(0.0, 1.0);
        if setup.modulates[routing.feeding] == 0.0 {
            feedback *= HEARD_FEEDBACK_FRACTION * controls.brightness;
        }
        let [start, end] = FADE_SECONDS;
        let fade = self.released_seconds.as_mut().map_or(1.0, |released| {
            *released += seconds;
            ((end - *released) / (end - start)).clamp(0.0, 1.0).powi(3)
        });
        self.steps = self.steps(simd, controls.pitch, octaves, rate);
        let waves = self.kernel.run(simd, routing, self.steps, gains.to_array(), feedback);
        for (ahead, wave) in self.ahead.iter_mut().zip(waves) {
            *ahead = (wave * (OUTPUT_GAIN * fade)).to_array();
        }
        self.ahead_left = CONTROL_PERIOD;
    }
}
