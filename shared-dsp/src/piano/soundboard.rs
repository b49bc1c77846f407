//! The soundboard that all keys share: its modes, the echo from the case, and its low-frequency roll-off.
//!
//! `dispersion.rs` disperses the sound, and `modes.rs` colours it. The duplex scale and `body_resonance.rs` add their
//! own decays, `band_filter.rs` applies the instrument's frequency responses, a feedback comb filter adds the case's
//! echo, and `lid.rs` filters the result.
//!
//! Treating board and case as one linear filter after the strings, and the comb as a series of echoes, follows Smith,
//! Physical Audio Signal Processing, "Piano Synthesis" and "Feedback Comb Filters". The division into these parts, and
//! the layout of the all-passes, are our own.

use std::f32::consts::FRAC_1_SQRT_2;

use rustfft::num_complex::Complex32;

use super::band_filter::BandFilter;
use super::body_resonance::BodyResonance;
use super::buffers::{AlignedLanes, SoundboardInput};
use super::character::Character;
use super::dispersion::{DIFFUSE, Dispersion, MID, SIDE};
use super::duplex::Duplex;
use super::instrument::{Instrument, TAIL_SECONDS};
use super::keyboard::{HIGHEST_KEY, LOWEST_KEY};
use super::lid::Lid;
use super::microphones::Microphones;
use super::modes::Modes;
use super::property::Property;
use super::resonator::Poles;
use super::voicing::SoundboardSettings;
use crate::butterworth::Butterworth;
use crate::delay::DelayLine;
use crate::dispatch;
use crate::math::one_pole;
use crate::ramp::Ramp;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

const LONGEST_ECHO_SECONDS: f32 = 0.12;
/// The echo time changes by at most this many samples per sample, which bends the pitch by less than two semitones.
const ECHO_SLEW: f32 = 0.1;

/// An interpolated tap needs a delay of a few samples.
const SHORTEST_ECHO_SECONDS: f32 = 0.001;
/// The time constant of the echo's low-pass: a corner at 2 kHz.
const ECHO_LOWPASS_SECONDS: f32 = 8e-5;
/// The gain of a full echo, and the fraction of it that is fed back. Their product is below 1, so the echo decays.
const FULL_ECHO_GAIN: f32 = 0.5;
const ECHO_FEEDBACK_FRACTION: f32 = 0.7;
/// The echo is panned to one side. The squares of these gains sum to 1, which preserves its power.
const ECHO_MID_GAIN: f32 = 0.6;
const ECHO_SIDE_GAIN: f32 = 0.8;
/// Above this pitch a note's stereo position depends on its first partial. Below it, the note's many partials average
/// out.
const FIRST_PARTIAL_PAN_HZ: f32 = 450.0;

/// The dense modes take this fraction of the input from the individually modelled modes, and so fill the deepest
/// notches between those.
const DENSE_FRACTION: f32 = 0.35;
/// A well-voiced grand is also even in mono, so this fraction of the side signal is left out when a note's level is
/// measured.
const MONO_FRACTION: f32 = 0.6;
/// The fraction of the felt noise that reaches the board directly instead of through the strings.
const HEARD_FELT_NOISE_FRACTION: f32 = 0.3;
/// The audience hears this much more body resonance than the player, who sits close to the strings.
const AUDIENCE_RING_RATIO: f32 = 1.4;
/// The bridge's rocking motion radiates only above this frequency, and by a path that is this much longer. Each partial
/// of a beating unison therefore has its minima at different times.
const ROCKING_HZ: f32 = 700.0;
const ROCKING_SECONDS: f32 = 0.0113;
const ROCKING_GAIN: f32 = 0.7;

/// The band in which the board radiates the strings' longitudinal force.
const TENSION_HZ: [f32; 2] = [1100.0, 2800.0];

/// The gains of the parts that `Character` adds.
#[derive(Default)]
struct Gains {
    rocking: Ramp,
    tension: Ramp,
    duplex: Ramp,
}

pub(super) struct Soundboard {
    modes: Modes,
    body_resonance: BodyResonance,
    pub duplex: Duplex,
    lid: Lid,
    character: Character,
    gains: Gains,
    rocking: (Butterworth, DelayLine),
    tension: [Butterworth; 2],
    body: SoundboardSettings,
    colour: Ramp,
    width: Ramp,
    echo: Ramp,
    echo_samples: f32,
    line: DelayLine,
    /// The case reflects little above 2 kHz.
    lowpass_amount: f32,
    lowpassed: f32,
    dispersion: Dispersion,
    band_filter: BandFilter,
    /// The instrument's gain on the side signal, and whether any of its keys has diffuse sound.
    own_width: f32,
    is_diffuse: bool,
    microphones: Microphones,
    low_cut: Poles,
    /// Low and band state of mid and side.
    low_cut_state: [[f32; 2]; 2],
    ticks_left: u32,
    simd: Level,
    rate: f32,
}

impl Soundboard {
    pub fn new(rate: f32, simd: Level, body: SoundboardSettings) -> Self {
        let mut board = Self {
            modes: Modes::new(rate, simd),
            body_resonance: BodyResonance::new(rate),
            duplex: Duplex::new(rate),
            lid: Lid::new(rate),
            character: Character::default(),
            gains: Gains::default(),
            tension: TENSION_HZ.map(|hz| Butterworth::new(hz, rate)),
            rocking: (Butterworth::new(ROCKING_HZ, rate), DelayLine::new((ROCKING_SECONDS * rate) as usize)),
            body,
            colour: Ramp::default(),
            width: Ramp::default(),
            echo: Ramp::default(),
            echo_samples: 1.0,
            line: DelayLine::new((LONGEST_ECHO_SECONDS * rate) as usize),
            lowpass_amount: one_pole(ECHO_LOWPASS_SECONDS, rate),
            lowpassed: 0.0,
            dispersion: Dispersion::new(rate),
            band_filter: BandFilter::default(),
            own_width: 1.0,
            is_diffuse: false,
            microphones: Microphones::default(),
            low_cut: Poles::default(),
            low_cut_state: Default::default(),
            ticks_left: 0,
            simd,
            rate,
        };
        board.set(body, true);
        board
    }

    pub fn set(&mut self, body: SoundboardSettings, jump: bool) {
        let jump = jump || self.is_silent();
        let samples = if jump { 0 } else { CONTROL_PERIOD };
        self.body = SoundboardSettings {
            echo_seconds: body.echo_seconds.clamp(SHORTEST_ECHO_SECONDS, LONGEST_ECHO_SECONDS),
            ..body
        };
        self.colour.ramp_to(self.colour(), samples);
        self.width.ramp_to(self.width(), samples);
        self.echo.ramp_to(FULL_ECHO_GAIN * body.echo, samples);
        let corner = f64::from(FRAC_1_SQRT_2 * body.low_cut_hz / self.rate);
        self.low_cut = Poles::new(corner, corner);
        if jump {
            self.echo_samples = self.body.echo_seconds * self.rate;
        }
    }

    pub fn set_character(&mut self, character: &Character, jump: bool) {
        let jump = jump || self.is_silent();
        let samples = if jump { 0 } else { CONTROL_PERIOD };
        self.character = *character;
        self.colour.ramp_to(self.colour(), samples);
        self.lid.set(character, jump);
        self.gains.rocking.ramp_to(ROCKING_GAIN * character.bridge, samples);
        self.gains.tension.ramp_to(character.growl, samples);
        self.gains.duplex.ramp_to(character.duplex, samples);
        let distance = if character.from_audience { AUDIENCE_RING_RATIO } else { 1.0 };
        self.body_resonance.gain.ramp_to(character.wood * distance * self.microphones.farness(), samples);
    }

    /// The board must be silent.
    pub fn set_instrument(&mut self, instrument: &Instrument) {
        let board = instrument.bands(Property::BoardDb);
        let [wood, frame] = [Property::WoodDb, Property::FrameDb].map(|property| {
            let own = instrument.bands(property);
            std::array::from_fn(|band| board[band] + own[band])
        });
        self.band_filter.set(&[board, board, wood, wood, frame, frame, board, board], self.rate);
        self.modes.weight_knocks(&instrument.bands(Property::KnockDb));
        self.body_resonance.set_instrument(instrument);
        self.own_width = instrument.single(Property::LnWidth).exp();
        self.is_diffuse = (LOWEST_KEY..=HIGHEST_KEY).any(|key| instrument.at(Property::Diffusion, key) > 0.0);
        self.clear();
    }

    pub fn place(&mut self, microphones: Microphones) {
        self.microphones = microphones;
        self.dispersion.place(&microphones);
        if self.is_silent() {
            self.dispersion.clear();
        }
        self.set(self.body, false);
        self.set_character(&{ self.character }, false);
    }

    pub fn microphones(&self) -> &Microphones {
        &self.microphones
    }

    fn width(&self) -> f32 {
        self.body.width * self.own_width * self.microphones.width()
    }

    pub fn character(&self) -> &Character {
        &self.character
    }

    /// How strongly the strings drive the individually modelled modes.
    fn colour(&self) -> f32 {
        self.body.colour * (1.0 - DENSE_FRACTION * self.character.wood.min(1.0))
    }

    pub fn clear(&mut self) {
        self.modes.clear();
        self.body_resonance.clear();
        self.duplex.clear();
        self.lid.clear();
        self.tension.iter_mut().for_each(Butterworth::clear);
        self.rocking.0.clear();
        self.rocking.1.clear();
        self.line.clear();
        self.dispersion.clear();
        self.band_filter.clear();
        (self.lowpassed, self.low_cut_state, self.ticks_left) = Default::default();
        self.set(self.body, true);
        self.set_character(&{ self.character }, true);
    }

    /// Excites the board with a knock at `position` (−1 to 1 along the bridge) that rolls off above `corner_hz`.
    /// `level` is its RMS over a tenth of a second.
    pub fn knock(&mut self, position: f32, corner_hz: f32, level: f32) {
        self.keep_awake();
        dispatch!(self.simd, simd => self.modes.knock(simd, position, corner_hz, level));
    }

    /// Call this while anything drives the board, to keep it from sleeping.
    pub fn keep_awake(&mut self) {
        self.ticks_left = (TAIL_SECONDS * self.rate) as u32 / CONTROL_PERIOD as u32;
    }

    /// `decay` is the factor on the strings' decay times, and `damped_db_s` is the strings' loss to their dampers, in
    /// dB per second.
    pub fn tick(&mut self, decay: f32, damped_db_s: f32) {
        dispatch!(self.simd, simd => self.body_resonance.tick(simd, decay, damped_db_s));
        match self.ticks_left {
            0 => {}
            1 if self.body_resonance.is_ringing() => {}
            1 => self.clear(),
            _ => self.ticks_left -= 1,
        }
    }

    pub fn is_silent(&self) -> bool {
        self.ticks_left == 0
    }

    /// The pan that makes a note sound at the stereo position `place`. A treble note is little more than its first
    /// partial, which the modes would otherwise throw to either side.
    pub fn pan_for(&self, hz: f32, place: f32) -> f32 {
        let [mid, side] = self.modes.response(hz);
        place + (mid * place - side).re * self.colour() * hz / hz.hypot(FIRST_PARTIAL_PAN_HZ)
    }

    /// The steady-state response of the mid and side signals, for a string in the middle of the stereo image.
    pub fn response(&self, hz: f32) -> [Complex32; 2] {
        let [mid, side] = self.modes.response(hz).map(|modes| modes * self.colour());
        [mid + 1.0, side]
    }

    /// See [`Dispersion::diffuse_response`].
    #[inline(always)]
    pub fn diffuse_response<S: Simd>(&self, hz: f32x8<S>) -> [Complex32; LANES] {
        if self.is_diffuse { self.dispersion.diffuse_response(hz) } else { [Complex32::ZERO; LANES] }
    }

    /// How much the side signal's power counts in a note's loudness.
    pub fn side_weight(&self) -> f32 {
        (1.0 - MONO_FRACTION * self.character.wood.min(1.0)) * self.width().powi(2)
    }

    /// Renders one block of left and right output from the soundboard's input.
    #[inline(always)]
    pub fn radiate<S: Simd>(
        &mut self,
        simd: S,
        drive: &SoundboardInput,
        left: &mut [f32],
        right: &mut [f32],
    ) {
        let pairs = &mut [[AlignedLanes::default()]; CONTROL_PERIOD][..left.len()];
        let rocking_delay = ((ROCKING_SECONDS * self.rate) as usize).max(1);
        for (index, ([pair], forces)) in pairs.iter_mut().zip(&drive.forces).enumerate() {
            let (filter, line) = &mut self.rocking;
            let rocked = line.tap(rocking_delay);
            line.push(filter.high_pass(sum(forces.rocking.get(simd)) * self.gains.rocking.advance() + 1e-18));
            let [under, over] = &mut self.tension;
            let pull = over.low_pass(under.high_pass(drive.tension[index] + 1e-18) + 1e-18);
            let added =
                HEARD_FELT_NOISE_FRACTION * drive.felt_noise[index] + self.gains.tension.advance() * pull;
            // The offset keeps the all-passes clear of denormal numbers.
            pair.0 = [1e-18; LANES];
            pair.0[MID] += sum(forces.mid.get(simd)) + added + rocked;
            pair.0[SIDE] += sum(forces.side.get(simd));
            if self.is_diffuse {
                pair.0[DIFFUSE[0]] += sum(forces.diffuse[0].get(simd));
                pair.0[DIFFUSE[1]] += sum(forces.diffuse[1].get(simd));
            }
        }
        self.dispersion.process(simd, pairs);
        if self.is_diffuse {
            self.dispersion.add_diffuse(pairs);
        }

        for (index, [pair]) in pairs.iter_mut().enumerate() {
            let direct_mid = pair.0[MID];
            let [mut rung_mid, mut rung_side] = self.modes.advance(simd, direct_mid * self.colour.advance());
            if !self.gains.duplex.rests_at(0.0) {
                let ([mid, side], gain) =
                    (self.duplex.advance(simd, direct_mid), self.gains.duplex.advance());
                (rung_mid, rung_side) = (rung_mid + mid * gain, rung_side + side * gain);
            }
            let (mid, side) = (direct_mid + sum(rung_mid), pair.0[SIDE] + sum(rung_side));
            let [wood, frame] = self.body_resonance.advance(drive, index, mid);
            pair.0 = [mid, side, wood[0], wood[1], frame[0], frame[1], 0.0, 0.0];
        }
        self.band_filter.process(simd, pairs);
        for ([parts], (mid, side)) in pairs.iter().zip(left.iter_mut().zip(right.iter_mut())) {
            [*mid, *side] =
                [0, 1].map(|channel| parts.0[channel] + (parts.0[2 + channel] + parts.0[4 + channel]));
        }

        for (mid, side) in left.iter_mut().zip(right.iter_mut()) {
            let echo = self.reflect(*mid);
            (*mid, *side) =
                (self.cut(0, *mid + ECHO_MID_GAIN * echo), self.cut(1, *side + ECHO_SIDE_GAIN * echo));
        }
        self.lid.process(left, right);
        for (left, right) in left.iter_mut().zip(right) {
            let side = *right * self.width.advance();
            (*left, *right) = (*left - side, *left + side);
        }
    }

    #[inline(always)]
    fn reflect(&mut self, x: f32) -> f32 {
        self.echo_samples +=
            (self.body.echo_seconds * self.rate - self.echo_samples).clamp(-ECHO_SLEW, ECHO_SLEW);
        self.lowpassed += self.lowpass_amount * (self.line.tap_between(self.echo_samples) - self.lowpassed);
        let echo = self.lowpassed * self.echo.advance();
        self.line.push(x - ECHO_FEEDBACK_FRACTION * echo);
        echo
    }

    #[inline(always)]
    fn cut(&mut self, channel: usize, x: f32) -> f32 {
        let [low, band] = &mut self.low_cut_state[channel];
        *low += self.low_cut.spring * *band;
        let high = x - (*band + *low);
        *band += self.low_cut.damping * high;
        high
    }
}
