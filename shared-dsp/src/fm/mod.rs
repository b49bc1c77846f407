//! Six-operator phase modulation (Chowning), for a vector of voices.
//!
//! An operator outputs envelope·sin(phase + Σ index·modulator + feedback). With one modulator, its sidebands have the
//! Bessel amplitudes Jₙ(index). Since Jₙ(β) ≲ (eβ/2n)ⁿ, the first sideband that would alias into the audible band stays
//! 60 dB down if β ≤ (2n/e)·2^(−8/n). Each index is limited to that value, so high notes become purer instead of
//! aliasing.
//!
//! With one operator turned up, A4 is a sine of 440 cycles a second.
//!
//! ```
//! use shared_dsp::envelope::{Adsr, EnvelopeRates};
//! use shared_dsp::fm::{ALGORITHMS, OPERATORS, OperatorControls, Operators};
//! use shared_dsp::{dispatch, ramp::Update, simd::*, time::CONTROL_PERIOD};
//!
//! let held = [EnvelopeRates::new(Adsr { sustain: 1.0, ..Adsr::default() }, 48_000.0); OPERATORS];
//! let (mut operators, mut out) = (Operators::default(), vec![Lanes::default(); 48_000]);
//! operators.start(0);
//! dispatch!(Level::best(), simd => {
//!     let [zero, one, hz] = [0.0, 1.0, 440.0].map(|x| splat(simd, x));
//!     let mut controls = [OperatorControls { hz, amplitude: zero, feedback: zero }; OPERATORS];
//!     controls[0].amplitude = one;
//!     operators.set(ALGORITHMS[0].0, &controls, one, 48_000.0, Update::Start(u8::MAX));
//!     out.chunks_mut(CONTROL_PERIOD).for_each(|block| operators.add(simd, &held, block, 0));
//! });
//! assert_eq!(out.windows(2).filter(|pair| pair[0][0] > 0.0 && pair[1][0] <= 0.0).count(), 440);
//! ```

mod algorithms;
pub mod dx7;
mod kernel;
mod single_voice;
#[cfg(test)]
mod tests;

use std::f32::consts::{E, TAU};
use std::ops::{Add, Mul};

pub use algorithms::{ALGORITHMS, Algorithm, OPERATORS};

use crate::crossfade::Crossfade;
use crate::envelope::{EnvelopeStage, Envelopes};
use crate::math::REPEAT_PHASE_OFFSET;
use crate::ramp::{LaneRamp, Update};
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

/// The index of a modulator at full amplitude, in radians.
pub const FULL_INDEX: f32 = 2.0 * TAU;
/// Full feedback, in radians. It gives a saw wave, just short of turning into noise.
const FULL_FEEDBACK: f32 = 1.5;
/// The highest allowed sideband at any sample rate. At 48 kHz it aliases to 22 kHz.
const TOP_HZ: f32 = 26_000.0;
const AUDIBLE_HZ: f32 = 20_000.0;

/// When only this many harmonics fit below the limit, feedback is limited to half. The value is fitted to the
/// harmonics' Bessel amplitudes.
const FEEDBACK_HALF_HARMONICS: f32 = 24.0;
/// At low sample rates the audible band is taken to end at this fraction of the rate, so that operators fade out before
/// they alias.
const AUDIBLE_RATE_FRACTION: f32 = 0.42;

#[derive(Clone, Copy)]
pub struct OperatorControls<S: Simd> {
    pub hz: f32x8<S>,
    /// From 0 to 1: a carrier's amplitude, or a modulator's index as a fraction of [`FULL_INDEX`].
    pub amplitude: f32x8<S>,
    /// 0 to 1.
    pub feedback: f32x8<S>,
}

#[derive(Clone, Copy, Debug, Default)]
struct Operator {
    envelope: Envelopes,
    phase: [u32; LANES],
    /// The starting phase of a softly repeated note, which replaces the usual one.
    first_phase: [Option<u32>; LANES],
    /// The last output, and its sum with the one before. Feeding back their mean stops the loop from oscillating at
    /// half the sample rate.
    last: Lanes,
    last_two: Lanes,
    /// The modulation input from the previous sample, in cycles.
    input: Lanes,
    step: LaneRamp,
    /// The amplitude as a carrier, and the index as a modulator in cycles. Whichever is not in use is zero.
    gain: LaneRamp,
    index: LaneRamp,
    feedback: LaneRamp,
}

/// Takes the frequency in cycles per sample at both ends of a control period. Returns the phase increment at the sample
/// before `offset`, and the change of that increment per sample.
#[inline(always)]
fn steps<S: Simd>([from, to]: [f32x8<S>; 2], offset: usize) -> [u32x8<S>; 2] {
    let (from, to) = (phase_step(from), phase_step(to));
    let change = ((to - from).cast_signed() >> CONTROL_PERIOD.ilog2()).cast_unsigned();
    [from + change * offset as u32, change]
}

/// Lists the destinations of operator `n` in the new and old algorithms. A destination is a lower operator, or `n`
/// itself for the output. Each comes with a flag per algorithm, which is 1 if that algorithm has the connection.
#[inline(always)]
fn connections(routings: [Algorithm; 2], n: usize) -> impl Iterator<Item = (usize, [f32; 2])> {
    let [new, old] =
        routings.map(|routing| routing.targets(n)).map(|bits| if bits == 0 { 1 << n } else { bits });
    lanes_of(new | old).map(move |target| (target, [new, old].map(|bits| f32::from(bits >> target & 1))))
}

/// A connection's gains at both ends of a control period. A connection that only one of the two algorithms has fades
/// with that algorithm.
#[inline(always)]
fn faded<T>(ends: [T; 2], old_shares: [T; 2], [new, old]: [f32; 2]) -> [T; 2]
where
    T: Copy + Mul<Output = T> + Mul<f32, Output = T> + Add<f32, Output = T>,
{
    [ends[0] * (old_shares[0] * (old - new) + new), ends[1] * (old_shares[1] * (old - new) + new)]
}

#[derive(Clone, Debug, Default)]
pub struct Operators {
    algorithm: Crossfade<Algorithm>,
    operators: [Operator; OPERATORS],
}

impl Operators {
    pub fn start(&mut self, lane: usize) {
        for operator in &mut self.operators {
            operator.envelope.start(lane);
            operator.first_phase[lane] = None;
            (operator.input[lane], operator.last[lane], operator.last_two[lane]) = (0.0, 0.0, 0.0);
        }
    }

    /// Call this after `start`. It makes the lane run in step with another lane of the same pitch, but with its
    /// carriers slightly ahead, so that the two notes' powers add.
    pub fn sync_phase_to(&mut self, lane: usize, other: &Self, other_lane: usize) {
        for (n, (operator, theirs)) in self.operators.iter_mut().zip(&other.operators).enumerate() {
            let ahead = if other.algorithm.new.is_carrier(n) { REPEAT_PHASE_OFFSET } else { 0 };
            operator.first_phase[lane] = Some(theirs.phase[other_lane].wrapping_add(ahead));
        }
    }

    pub fn retrigger(&mut self, lane: usize) {
        self.operators.iter_mut().for_each(|operator| operator.envelope.retrigger(lane));
    }

    pub fn release(&mut self, lane: usize) {
        self.operators.iter_mut().for_each(|operator| operator.envelope.release(lane));
    }

    /// The stage of each operator's envelope.
    pub fn envelope_stages(&self, lane: usize) -> [EnvelopeStage; OPERATORS] {
        self.operators.each_ref().map(|operator| operator.envelope.stage(lane))
    }

    /// Whether every carrier's envelope has ended.
    pub fn is_done(&self, lane: usize) -> bool {
        (0..OPERATORS).all(|n| self.operators[n].envelope.is_done(lane) || !self.algorithm.new.is_carrier(n))
    }

    /// The new algorithm and the one that is fading out. With no crossfade, both are the new one.
    #[inline(always)]
    fn routings(&self) -> [Algorithm; 2] {
        [self.algorithm.new, if self.algorithm.is_fading() { self.algorithm.old } else { self.algorithm.new }]
    }

    /// `brightness` scales every index and feedback.
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        algorithm: Algorithm,
        controls: &[OperatorControls<S>; OPERATORS],
        brightness: f32x8<S>,
        rate: f32,
        update: Update,
    ) {
        let (simd, audible_hz) = (brightness.token(), AUDIBLE_HZ.min(AUDIBLE_RATE_FRACTION * rate));
        let (zero, top_hz) = (splat(simd, 0.0), TOP_HZ.min(rate - audible_hz));
        self.algorithm.set(simd, algorithm, rate, update);
        let routings = self.routings();
        // The bandwidth that modulation adds to each operator, and the number of its modulators.
        let (mut reach, inputs) = ([zero; OPERATORS], routings[0].input_counts());
        for (n, operator) in self.operators.iter_mut().enumerate().rev() {
            let hz = controls[n].hz.max(0.01);
            let amplitude = controls[n].amplitude * (-hz * (5.0 / audible_hz) + 5.75).max(0.0).min(1.0);
            // Feedback creates a whole harmonic series, so it is limited by the number of harmonics that fit below the
            // aliasing limit.
            let harmonics = hz.recip() * top_hz;
            let feedback = (controls[n].feedback * brightness * FULL_FEEDBACK)
                .min(harmonics / (harmonics + FEEDBACK_HALF_HARMONICS) * FULL_FEEDBACK);
            let reach_hz = reach[n] + hz * (feedback * feedback * 3.0 + feedback + 1.0);
            let targets = routings[0].targets(n) | routings[1].targets(n);
            let mut index = if targets != 0 { amplitude * brightness * FULL_INDEX } else { zero };
            for target in lanes_of(targets) {
                let order = ((-controls[target].hz + top_hz)
                    / (reach_hz * f32::from(inputs[target].max(1)).sqrt()))
                .max(0.1);
                index = index.min(order * exp2(order.recip() * -8.0) * (2.0 / E));
            }
            for target in lanes_of(targets) {
                reach[target] += index * reach_hz;
            }
            operator.step.set_target(hz / rate, update);
            for lane in update.starting() {
                let usual = phase_step(hz / rate)[lane].wrapping_mul(routings[0].height(n));
                operator.phase[lane] = operator.first_phase[lane].unwrap_or(usual);
            }
            operator.gain.set_target(
                if routings.iter().any(|routing| routing.is_carrier(n)) { amplitude } else { zero },
                update,
            );
            operator.index.set_target(index / TAU, update);
            operator.feedback.set_target(feedback * (0.5 / TAU), update);
        }
    }
}
