//! Tension modulation, which causes the growl of a loud bass note and a pitch that starts slightly sharp.
//!
//! A vibrating string is stretched by the square of its slope, and so exerts a longitudinal force on the bridge. That
//! force contains the sums and differences of the partials (the phantom partials), and excites the string's
//! longitudinal modes. This follows Bank and Sujbert, "Generation of longitudinal vibrations in piano strings" (2005),
//! who show that its effect back on the transverse motion is small. Here it has no such effect, so it cannot add
//! energy.

use super::buffers::AlignedLanes;
use super::keyboard::position;
use super::resonator::{Poles, Resonators};
use crate::math::{key_to_hz, one_pole};
use crate::random::Random;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

/// The longitudinal modes that are heard in the measured grand's bass, by number.
const MODES: [f32; 3] = [2.0, 3.0, 5.0];
/// The ratio of the first longitudinal mode to the key's pitch, which depends on the wire and not on its tuning. It is
/// slightly higher in the lowest strings, and varies from key to key.
const LONGITUDINAL_RATIO: f32 = 12.5;
const BASS_RATIO_NEPERS: f32 = 0.25;
const RATIO_SCATTER_FRACTION: f32 = 0.07;
/// A mode's half-width, and its peak gain relative to the phantom partials.
const MODE_WIDTH_HZ: f32 = 0.6;
const MODE_GAIN: f32 = 22.0;
/// Modes fade out towards this frequency, which no strike excites.
const HIGHEST_MODE_HZ: f32 = 7000.0;
/// The slope is approximated by high-passing the wave at this frequency, or at this partial if that is higher.
const SLOPE_HZ: f32 = 700.0;
const SLOPE_PARTIAL: f32 = 4.0;

/// The fraction by which the hardest strike raises the pitch of the lowest string, which is 2.6 cents. The effect
/// weakens up the keyboard.
const FORTISSIMO_SHARPENING: f32 = 0.0015;
const SHARPENING_SLOPE_NEPERS: f32 = 0.7;
/// The time constants of that sharpening's rise and fall.
const RISE_SECONDS: f32 = 0.01;
const FALL_SECONDS: f32 = 0.3;
/// Under this (a five-hundredth of a cent) the pitch has settled.
const SETTLED_FRACTION: f32 = 1e-6;
/// Below this power (−44 dB) the longitudinal force is too weak to be worth computing, and it fades out over this time.
const FAINT_POWER: f32 = 4e-5;
const FADE_SECONDS: f32 = 0.1;

pub(super) struct Tension {
    /// The coefficient and state of the low-pass that is subtracted to give the slope.
    corner: AlignedLanes,
    lows: AlignedLanes,
    poles: [[AlignedLanes; 2]; MODES.len()],
    mode_gains: [AlignedLanes; MODES.len()],
    modes: [Resonators; MODES.len()],
    /// The gain of each key's longitudinal force.
    pub gain: AlignedLanes,
    /// Set to 1 by a strike. It falls to 0 once the strings are quiet.
    presence: f32,
    sharpening: Lanes,
    /// The fraction by which the pitch is raised, and its target.
    sharp: AlignedLanes,
    aim: AlignedLanes,
    /// The per-tick coefficients of the rise, the fall and the fade.
    steps: [f32; 3],
}

impl Tension {
    pub fn new(first_key: u8, rate: f32) -> Self {
        let keys: [u8; LANES] = std::array::from_fn(|lane| first_key + lane as u8);
        let corner = |hz: f32| one_pole(1.0 / (std::f32::consts::TAU * hz), rate);
        let first_hz = keys.map(|key| {
            let scatter = 1.0 + RATIO_SCATTER_FRACTION * Random::new(300 + u32::from(key)).bipolar();
            let ratio = LONGITUDINAL_RATIO * (BASS_RATIO_NEPERS * position(key).powi(8)).exp();
            key_to_hz(key.into()) * ratio * scatter
        });
        let poles = MODES.map(|mode| {
            let poles =
                first_hz.map(|hz| Poles::new(f64::from(mode * hz / rate), f64::from(MODE_WIDTH_HZ / rate)));
            [AlignedLanes(poles.map(|poles| poles.spring)), AlignedLanes(poles.map(|poles| poles.damping))]
        });
        let highest_hz = HIGHEST_MODE_HZ.min(0.4 * rate);
        Self {
            corner: AlignedLanes(keys.map(|key| corner(SLOPE_HZ.max(SLOPE_PARTIAL * key_to_hz(key.into()))))),
            lows: Default::default(),
            poles,
            mode_gains: MODES.map(|mode| {
                AlignedLanes(first_hz.map(|hz| MODE_GAIN * (1.0 - (mode * hz / highest_hz).powi(2)).max(0.0)))
            }),
            modes: Default::default(),
            gain: AlignedLanes::default(),
            presence: 0.0,
            sharpening: keys
                .map(|key| FORTISSIMO_SHARPENING * (-SHARPENING_SLOPE_NEPERS * (position(key) + 1.0)).exp()),
            sharp: AlignedLanes::default(),
            aim: AlignedLanes::default(),
            steps: [RISE_SECONDS, FALL_SECONDS, FADE_SECONDS]
                .map(|seconds| one_pole(seconds, rate / CONTROL_PERIOD as f32)),
        }
    }

    pub fn clear(&mut self) {
        (self.lows, self.modes, self.presence, self.sharp, self.aim) = Default::default();
    }

    /// `share` is the strike's power relative to the hardest strike, times the growl amount.
    pub fn strike(&mut self, lane: usize, share: f32) {
        if share > 0.0 {
            self.aim.0[lane] = self.aim.0[lane].max(self.sharpening[lane] * share);
            if std::mem::replace(&mut self.presence, 1.0) <= 0.0 {
                (self.lows, self.modes) = Default::default();
            }
        }
    }

    /// `power` is that of the loudest key, and `kept` is the fraction of amplitude that the dampers leave per tick.
    /// Returns the fraction by which each pitch is raised, or `None` once the pitches have settled.
    #[inline(always)]
    pub fn tick<S: Simd>(&mut self, power: f32, kept: f32x8<S>) -> Option<f32x8<S>> {
        let simd = kept.simd;
        if self.presence > 0.0 {
            self.presence -= if power < FAINT_POWER { self.steps[2] } else { 0.0 };
            self.modes.iter_mut().for_each(|mode| mode.scale(kept));
        }
        let (aim, sharp) = (self.aim.get(simd), self.sharp.get(simd));
        if (aim + sharp).to_array().iter().all(|&share| share < SETTLED_FRACTION) {
            return None;
        }
        self.sharp.set(sharp + (aim - sharp) * self.steps[0]);
        self.aim.set(aim - aim * self.steps[1]);
        Some(self.sharp.get(simd))
    }

    /// Adds the longitudinal force of these string `waves` to `out`.
    #[inline(always)]
    pub fn add_longitudinal_force<S: Simd>(&mut self, simd: S, waves: &[AlignedLanes], out: &mut [f32]) {
        if self.presence <= 0.0 {
            return;
        }
        let (mut lows, mut modes, gain) = (self.lows, self.modes, self.gain.get(simd) * self.presence);
        for (wave, out) in waves.iter().zip(out) {
            // The offset keeps the filters of silent lanes clear of denormal numbers.
            let wave = wave.get(simd) + 1e-18;
            let slope = wave - lows.low_pass(wave, &self.corner);
            let pull = slope * slope + 1e-18;
            let mut heard = pull;
            for ((mode, [spring, damping]), gain) in modes.iter_mut().zip(&self.poles).zip(&self.mode_gains) {
                heard += mode.step(pull, spring.get(simd), damping.get(simd))[1] * gain.get(simd);
            }
            *out += sum(heard * gain);
        }
        (self.lows, self.modes) = (lows, modes);
    }
}
