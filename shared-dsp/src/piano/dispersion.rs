//! The all-passes through which the strings' sound crosses the soundboard, and the diffuse part of the stereo image.
//!
//! Lower bending waves cross the board more slowly, so a note's low partials build up a few milliseconds after its
//! high ones. The mid and side signals take one way. The diffuse signal takes another, and is then added to the side
//! signal, so that each partial reaches each microphone with its own level and phase while the mono sum stays as it is.
//! It has two inputs whose phases differ by a quarter of a cycle. A key can thus be given any phase in it.

use std::f32::consts::{PI, TAU};

use rustfft::num_complex::Complex32;

use super::buffers::AlignedLanes;
use super::microphones::{LONGEST_DELAY_SECONDS, Microphones};
use super::resonator::{Poles, Resonators, all_passes};
use crate::delay::DelayLine;
use crate::math::one_pole;
use crate::random::Random;
use crate::simd::*;

/// The lanes of the signals.
pub(super) const MID: usize = 0;
pub(super) const SIDE: usize = 1;
pub(super) const DIFFUSE: [usize; 2] = [2, 3];

const SECTIONS: usize = 11;

/// The all-passes are evenly spaced below this frequency and increasingly far apart above it, so low frequencies are
/// delayed most.
const KNEE_HZ: f32 = 650.0;
/// The spacing of the all-passes on that scale, for the direct and for the diffuse sound.
const STEP_NEPERS: [f32; 2] = [0.17, 0.29];
/// The position of the first all-pass, and the random offset that keeps them from forming a regular comb.
const FIRST_STEPS: f32 = 0.8;
const SCATTER_STEPS: f32 = 0.3;
/// The half-width of each all-pass, and its random variation.
const WIDTH_STEPS: f32 = 0.25;
const WIDTH_SCATTER_STEPS: f32 = 0.1;

/// The last two sections of the diffuse inputs each have two real poles. These eight poles alternate between the inputs
/// and rise by a constant ratio, which makes the second input lag the first by about 90° from 100 Hz to 8 kHz.
const LOWEST_POLE_HZ: f32 = 35.0;
const POLE_RATIO: f32 = 2.4;

/// An interpolated tap needs a delay of a few samples, even at a low sample rate.
const SHORTEST_DELAY_SECONDS: f32 = 0.0005;
/// The delay changes by at most this many samples per sample, which bends the diffuse sound by 17 cents.
const DELAY_SLEW: f32 = 0.01;

pub(super) struct Dispersion {
    poles: [[AlignedLanes; 2]; SECTIONS],
    state: [[Resonators; 1]; SECTIONS],
    line: DelayLine,
    /// In samples, and its target, which is a whole number so that it needs no interpolation.
    delay: f32,
    target_delay: f32,
    /// The high-pass of the diffuse sound: its corner, its coefficient and its state.
    corner_hz: f32,
    corner: f32,
    lows: f32,
    rate: f32,
}

impl Dispersion {
    pub fn new(rate: f32) -> Self {
        let [direct, diffuse] = [(3, STEP_NEPERS[0]), (4, STEP_NEPERS[1])].map(|(seed, step)| {
            let mut random = Random::new(seed);
            std::array::from_fn::<_, SECTIONS, _>(|index| {
                let steps = index as f32 + FIRST_STEPS + SCATTER_STEPS * random.bipolar();
                let hz = KNEE_HZ * (step * steps).exp() - KNEE_HZ;
                let width = step * (hz + KNEE_HZ) * (WIDTH_STEPS + WIDTH_SCATTER_STEPS * random.bipolar());
                Poles::new(f64::from(hz / rate), f64::from(width / rate))
            })
        });
        let real_pole = |number: usize| {
            let angle = f64::from(PI * LOWEST_POLE_HZ * POLE_RATIO.powi(number as i32) / rate);
            (1.0 - angle) / (1.0 + angle)
        };
        let poles = std::array::from_fn(|index| {
            let mut lanes = [direct[index]; LANES];
            for (input, lane) in DIFFUSE.into_iter().enumerate() {
                lanes[lane] = match index.checked_sub(SECTIONS - 2) {
                    Some(pair) => Poles::real([1, 5].map(|first| real_pole(first + 2 * pair - input))),
                    None => diffuse[index],
                };
            }
            [AlignedLanes(lanes.map(|poles| poles.spring)), AlignedLanes(lanes.map(|poles| poles.damping))]
        });
        let mut dispersion = Self {
            poles,
            state: Default::default(),
            line: DelayLine::new(((SHORTEST_DELAY_SECONDS + LONGEST_DELAY_SECONDS) * rate) as usize),
            delay: 0.0,
            target_delay: 0.0,
            corner_hz: 0.0,
            corner: 0.0,
            lows: 0.0,
            rate,
        };
        dispersion.place(&Microphones::default());
        dispersion.clear();
        dispersion
    }

    pub fn place(&mut self, microphones: &Microphones) {
        self.target_delay = ((SHORTEST_DELAY_SECONDS + microphones.delay_seconds()) * self.rate).round();
        self.corner_hz = microphones.coherent_hz();
        self.corner = one_pole(1.0 / (TAU * self.corner_hz), self.rate);
    }

    pub fn clear(&mut self) {
        self.line.clear();
        (self.state, self.lows, self.delay) = (Default::default(), 0.0, self.target_delay);
    }

    /// Disperses a block of signals, one in each lane.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, signals: &mut [[AlignedLanes; 1]]) {
        all_passes(simd, &self.poles, &mut self.state, signals);
    }

    /// Adds the diffuse sound to the side signal of a dispersed block.
    #[inline(always)]
    pub fn add_diffuse(&mut self, signals: &mut [[AlignedLanes; 1]]) {
        let (mut delay, mut lows) = (self.delay, self.lows);
        for [AlignedLanes(signals)] in signals {
            let delayed = if delay == self.target_delay {
                self.line.tap(delay as usize)
            } else {
                let gap = self.target_delay - delay;
                delay =
                    if gap.abs() > DELAY_SLEW { delay + DELAY_SLEW.copysign(gap) } else { self.target_delay };
                self.line.tap_between(delay)
            };
            self.line.push(signals[DIFFUSE[0]] + signals[DIFFUSE[1]]);
            let step = (delayed - lows) * self.corner;
            lows += step;
            signals[SIDE] += delayed - lows + 0.5 * step;
        }
        (self.delay, self.lows) = (delay, lows);
    }

    /// The response from the first diffuse input at eight frequencies, relative to that of the mid signal.
    #[inline(always)]
    pub fn diffuse_response<S: Simd>(&self, hz: f32x8<S>) -> [Complex32; LANES] {
        let cycles = hz * (1.0 / self.rate);
        let (sin, cos) = (sin_turns(cycles * 0.5), sin_turns(cycles * 0.5 + 0.25));
        let (sin_sin, sin_cos, half_lag) = (sin * sin, sin * cos, cycles * (0.5 * self.target_delay));
        // An all-pass is its denominator's conjugate divided by that denominator, so `half` has half of the whole phase.
        let mut half = [sin_turns(half_lag + 0.25), -sin_turns(half_lag)];
        for [spring, damping] in &self.poles {
            let denominator = |lane: usize| (spring.0[lane] * damping.0[lane], damping.0[lane]);
            let ((mid_stiffness, mid), (stiffness, diffuse)) = (denominator(MID), denominator(DIFFUSE[0]));
            let [real, imaginary] = times(
                [sin_sin * (2.0 * mid - 4.0) + mid_stiffness, sin_cos * (2.0 * mid)],
                [sin_sin * (2.0 * diffuse - 4.0) + stiffness, sin_cos * (-2.0 * diffuse)],
            );
            let scale = (real.abs() + imaginary.abs()).recip();
            half = times(half, [real * scale, imaginary * scale]);
        }
        let above = hz * self.corner_hz.recip();
        let scale = ((half[0] * half[0] + half[1] * half[1]) * (above * above + 1.0)).recip();
        let [real, imaginary] = times(times(half, half), [above * above * scale, above * scale]);
        let (real, imaginary) = (real.to_array(), imaginary.to_array());
        std::array::from_fn(|lane| Complex32::new(real[lane], imaginary[lane]))
    }
}

/// The product of two complex numbers in each lane.
#[inline(always)]
fn times<S: Simd>([a, b]: [f32x8<S>; 2], [c, d]: [f32x8<S>; 2]) -> [f32x8<S>; 2] {
    [a * c - b * d, a * d + b * c]
}
