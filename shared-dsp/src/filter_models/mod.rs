//! Further voice filters beside those of [`filter`](crate::filter): a comb, a vowel filter, a diode ladder, a Sallen-Key,
//! and a state-variable filter of 24 dB that morphs between its types.
//!
//! All but the comb use trapezoidal integrators with zero-delay feedback, as those do. `response.rs` has their formulas.
//!
//! ```
//! use shared_dsp::{filter_models::FilterModel, math::gain_to_db};
//!
//! let db = |hz| gain_to_db(FilterModel::Morph.response(100.0, 0.0, 0.0, hz, 48_000.0));
//! assert!((db(1000.0) - db(2000.0) - 24.0).abs() < 0.5);
//! ```

mod comb;
mod design;
mod response;
#[cfg(test)]
mod tests;

use crate::filter::{FilterKind, Filters};
use crate::ramp::{LaneRamp, Update};
use crate::simd::*;
use crate::svf;
pub use comb::CombMemory;
pub use design::FilterModel;
use design::{COEFFICIENTS, FORMANT_GAINS, coefficients};

/// The levels at which the feedback of the diode ladder and of the Sallen-Key saturates.
const DIODE_HEADROOM: f32 = 0.4;
const SALLEN_KEY_HEADROOM: f32 = 1.0;

/// Left and right filters of any model, for a vector of voices.
#[derive(Clone, Debug, Default)]
pub struct ModelFilters {
    model: FilterModel,
    basic: Filters,
    coefficients: [LaneRamp; COEFFICIENTS],
    states: [[[Lanes; 2]; 3]; 2],
    combs: [comb::Comb; 2],
}

impl ModelFilters {
    /// Takes the cutoff in hertz, and the resonance and the morph from 0 to 1. Only a change between two basic kinds is
    /// crossfaded, so the voices should be faded out for any other.
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        model: FilterModel,
        controls: [f32x8<S>; 3],
        rate: f32,
        mut update: Update,
    ) {
        let is_basic = |model| matches!(model, FilterModel::Basic(_));
        let before = std::mem::replace(&mut self.model, model);
        if before != model && !(is_basic(before) && is_basic(model)) {
            update = Update::Start(u8::MAX);
        }
        if let FilterModel::Basic(kind) = model {
            return self.basic.set(kind, controls[0], controls[1], rate, update);
        }
        for (ramp, target) in self.coefficients.iter_mut().zip(coefficients(model, controls, rate)) {
            ramp.set_target(target, update);
        }
        for lane in update.starting() {
            self.states.as_flattened_mut().as_flattened_mut().iter_mut().for_each(|state| state[lane] = 0.0);
            self.combs.iter_mut().for_each(|comb| comb.clear_lane(lane));
        }
    }

    /// Whether the filter is bypassed until the next control tick.
    pub fn is_off(&self) -> bool {
        self.model == FilterModel::Basic(FilterKind::Off) && self.basic.is_off()
    }

    /// Copies the left channel's state to the right channel. Call it when voices change from mono to stereo.
    pub fn copy_left_to_right(&mut self) {
        self.basic.copy_left_to_right();
        (self.states[1], self.combs[1]) = (self.states[0], comb::Comb::default());
    }

    /// Filters one channel (0 or 1) in place. `offset` is the number of samples since the last control tick. The kernels
    /// are large, so their callers share one copy for each instruction set.
    #[inline(never)]
    pub fn process<S: Simd>(
        &mut self,
        simd: S,
        memory: &mut CombMemory,
        channel: usize,
        audio: &mut [Lanes],
        offset: usize,
    ) {
        simd.vectorize(
            #[inline(always)]
            || match self.model {
                FilterModel::Basic(_) => self.basic.process(simd, channel, audio, offset),
                FilterModel::Comb => {
                    self.combs[channel].process(simd, memory.line(channel), &self.coefficients, audio, offset)
                }
                _ => self.integrate(simd, channel, audio, offset),
            },
        );
    }

    #[inline(always)]
    fn integrate<S: Simd>(&mut self, simd: S, channel: usize, audio: &mut [Lanes], offset: usize) {
        let mut states = [[splat(simd, 0.0); 2]; 3];
        for (state, kept) in states.as_flattened_mut().iter_mut().zip(self.states[channel].as_flattened()) {
            *state = load(simd, kept);
        }
        for (sample, at) in audio.iter_mut().zip(offset..) {
            let mut now = [splat(simd, 0.0); COEFFICIENTS];
            for (now, ramp) in now.iter_mut().zip(&self.coefficients) {
                *now = ramp.at(simd, at);
            }
            let x = load(simd, sample);
            *sample = match self.model {
                FilterModel::Vowel => vowel(&mut states, x, now),
                FilterModel::Diode => diode(&mut states, x, now),
                FilterModel::SallenKey => sallen_key(&mut states[0], x, now),
                _ => morph(&mut states, x, now),
            }
            .to_array();
        }
        for (state, kept) in states.as_flattened().iter().zip(self.states[channel].as_flattened_mut()) {
            *kept = state.to_array();
        }
    }
}

type States<S> = [[f32x8<S>; 2]; 3];
type Coefficients<S> = [f32x8<S>; COEFFICIENTS];

/// Three band-passes side by side.
#[inline(always)]
fn vowel<S: Simd>(
    states: &mut States<S>,
    x: f32x8<S>,
    [first, second, third, k, gain, _]: Coefficients<S>,
) -> f32x8<S> {
    let mut sum = splat(x.token(), 0.0);
    for ((state, g), share) in states.iter_mut().zip([first, second, third]).zip(FORMANT_GAINS) {
        sum += svf::step_voices(state, x, g, k).0 * share;
    }
    sum * gain
}

/// Four one-poles that load each other. Each output is solved for as a multiple of the one before it, plus a part
/// that the states supply.
#[inline(always)]
fn diode<S: Simd>(states: &mut States<S>, x: f32x8<S>, [g, k, makeup, ..]: Coefficients<S>) -> f32x8<S> {
    let (states, zero) = (&mut states.as_flattened_mut()[..4], splat(x.token(), 0.0));
    let (mut gains, mut stored) = ([zero; 5], [zero; 5]);
    for stage in (0..4).rev() {
        let coupling = if stage == 0 { g } else { g * 0.5 };
        let scale = (g + 1.0 - coupling * gains[stage + 1]).recip();
        (gains[stage], stored[stage]) =
            (coupling * scale, (states[stage] + coupling * stored[stage + 1]) * scale);
    }
    let (through, rest) = (
        gains[0] * gains[1] * gains[2] * gains[3],
        ((stored[0] * gains[1] + stored[1]) * gains[2] + stored[2]) * gains[3] + stored[3],
    );
    let unsaturated = (through * x * makeup + rest) / (through * k + 1.0);
    let mut y = x * makeup - saturate(unsaturated * (1.0 / DIODE_HEADROOM)) * k * DIODE_HEADROOM;
    for stage in 0..4 {
        y = y * gains[stage] + stored[stage];
        states[stage] = y + y - states[stage];
    }
    y
}

/// Two one-poles, with the difference of their outputs fed back through a saturator.
#[inline(always)]
fn sallen_key<S: Simd>(
    states: &mut [f32x8<S>; 2],
    x: f32x8<S>,
    [gain, k, morph, ..]: Coefficients<S>,
) -> f32x8<S> {
    let rest = -gain + 1.0;
    let unsaturated = rest * (gain * x + rest * states[0] - states[1]) / (-k * gain * rest + 1.0);
    let input = x + saturate(unsaturated * (1.0 / SALLEN_KEY_HEADROOM)) * k * SALLEN_KEY_HEADROOM;
    let first = gain * input + rest * states[0];
    let low = gain * first + rest * states[1];
    *states = [first + first - states[0], low + low - states[1]];
    low + (input - first - first) * morph
}

/// Two state-variable filters in series, each a mix of its three outputs.
#[inline(always)]
fn morph<S: Simd>(
    states: &mut States<S>,
    mut x: f32x8<S>,
    [g, first, second, lows, bands, highs]: Coefficients<S>,
) -> f32x8<S> {
    for (state, k) in states.iter_mut().zip([first, second]) {
        let (band, low) = svf::step_voices(state, x, g, k);
        x = low * lows + band * bands + (x - band * k - low) * highs;
    }
    x
}
