//! Audio-rate modulation of an oscillator by another signal.

use std::f32::consts::TAU;

use crate::ramp::LaneRamp;
use crate::simd::*;

/// The modulation index at an amount of 1, for a modulator that is a sine. It grows with the square of the amount.
const FULL_INDEX: f32 = 2.0 * TAU;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CrossModulation {
    /// Linear FM, which can run the wave backwards. A modulator with DC would detune the oscillator.
    Frequency,
    #[default]
    Phase,
    /// Multiplies the wave by the modulator.
    Ring,
}

impl CrossModulation {
    /// What a modulator's value of 1 does: the fraction that it adds to the frequency, the cycles that it adds to the
    /// phase, or the share of the product in the output.
    #[inline(always)]
    pub(super) fn depth<S: Simd>(self, amount: f32x8<S>, ratio: f32x8<S>) -> f32x8<S> {
        match self {
            Self::Frequency => amount * amount * ratio * FULL_INDEX,
            Self::Phase => amount * amount * (FULL_INDEX / TAU),
            Self::Ring => amount,
        }
    }

    /// The wave's highest speed relative to its usual one, with a sine as the modulator.
    #[inline(always)]
    pub(super) fn speed_up<S: Simd>(self, depth: f32x8<S>, ratio: f32x8<S>) -> f32x8<S> {
        match self {
            Self::Frequency => depth + 1.0,
            Self::Phase => depth * ratio * TAU + 1.0,
            Self::Ring => splat(depth.token(), 1.0),
        }
    }

    /// The phase to read at and the step to the next sample. `swing` is the modulator times the depth.
    #[inline(always)]
    pub(super) fn bend<S: Simd>(
        self,
        phase: u32x8<S>,
        step: f32x8<S>,
        swing: f32x8<S>,
    ) -> (u32x8<S>, f32x8<S>) {
        match self {
            Self::Frequency => (phase, (step * (swing + 1.0)).max(-0.499)),
            Self::Phase => {
                // Half of the shift fits a phase step, which is limited to under half a cycle.
                let half = phase_step((swing - round(swing)) * 0.5);
                (phase + half + half, step)
            }
            Self::Ring => (phase, step),
        }
    }
}

#[inline(always)]
pub(super) fn ring<S: Simd>(
    simd: S,
    wave: &mut [Lanes],
    modulator: &[Lanes],
    depth: &LaneRamp,
    offset: usize,
) {
    for ((wave, modulator), at) in wave.iter_mut().zip(modulator).zip(offset..) {
        *wave = (load(simd, wave) * ((load(simd, modulator) - 1.0) * depth.at(simd, at) + 1.0)).to_array();
    }
}
