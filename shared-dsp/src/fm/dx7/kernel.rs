//! Renders one note's operators for one control period, vectorised over time. One note therefore costs an eighth as
//! much as eight, and each operator receives its modulators' output in the same sample, as in the DX7.
//!
//! A feedback loop must run sample by sample. It reads a sine table of 4096 steps, as the DX7 does, because a lookup
//! has a quarter of the polynomial's latency.

use std::sync::LazyLock;

use super::algorithms::OperatorRouting;
use crate::fm::OPERATORS;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

const VECTORS_PER_BLOCK: usize = CONTROL_PERIOD / LANES;
const SINE_BITS: u32 = 12;
/// The table's full scale, and one cycle of 32-bit phase divided by that scale.
const SINE_SCALE: f32 = 32_767.0;
const TURN_SCALE: f32 = 131_072.0;
/// An operator below this amplitude (84 dB below its maximum) is skipped.
pub(super) const MIN_GAIN: f32 = 1.2e-4;

type Sine = [i16; 1 << SINE_BITS];

static SINE: LazyLock<Sine> = LazyLock::new(|| {
    let turns = |step: usize| (step as f64 + 0.5) / f64::from(1 << SINE_BITS);
    std::array::from_fn(|step| {
        ((std::f64::consts::TAU * turns(step)).sin() * f64::from(SINE_SCALE)).round() as i16
    })
});

/// The operators' state, with one operator per lane.
#[derive(Clone, Copy, Debug)]
pub(super) struct Kernel {
    sine: &'static Sine,
    pub phases: [u32; LANES],
    /// The amplitudes at the end of the previous block.
    gains: Lanes,
    /// The feedback loop's last two outputs, as phase offsets.
    fed_back: [u32; 2],
}

impl Default for Kernel {
    fn default() -> Self {
        Self { sine: &SINE, phases: [0; LANES], gains: [0.0; LANES], fed_back: [0; 2] }
    }
}

impl Kernel {
    /// Returns the sum of the carriers. Phases advance by `steps` per sample, and amplitudes ramp linearly to `gains`.
    /// The loop feeds back `feedback` times the sum of its last two outputs.
    #[inline(always)]
    pub fn run<S: Simd>(
        &mut self,
        simd: S,
        routing: &OperatorRouting,
        steps: [u32; LANES],
        gains: Lanes,
        feedback: f32,
    ) -> [f32x8<S>; VECTORS_PER_BLOCK] {
        let from = std::mem::replace(&mut self.gains, gains);
        let zeros = [splat(simd, 0.0); VECTORS_PER_BLOCK];
        let (mut inputs, mut carriers) = ([zeros; OPERATORS], zeros);
        let counts = u32x8::load_array(simd, [0, 1, 2, 3, 4, 5, 6, 7]);
        let progress = (counts.cast_signed().to_float::<f32x8<S>>() + 1.0) * (1.0 / CONTROL_PERIOD as f32);
        for n in (0..OPERATORS).rev().filter(|&n| from[n].max(gains[n]) > MIN_GAIN) {
            let mut waves = zeros;
            if feedback > 0.0 && n == routing.feeding {
                let sines = match routing.fed - n {
                    0 => self.run_loop::<1>(n, &steps, &from, feedback),
                    1 => self.run_loop::<2>(n, &steps, &from, feedback),
                    _ => self.run_loop::<3>(n, &steps, &from, feedback),
                };
                for (wave, sines) in waves.iter_mut().zip(sines.as_chunks().0) {
                    *wave = i32x8::load_array(simd, *sines).to_float::<f32x8<S>>() * (1.0 / SINE_SCALE);
                }
            } else {
                let mut phases = counts * steps[n] + self.phases[n];
                for part in 0..VECTORS_PER_BLOCK {
                    waves[part] = sin_turns(signed_turns(phases) + inputs[n][part]);
                    phases += steps[n].wrapping_mul(LANES as u32);
                }
            }
            for part in 0..VECTORS_PER_BLOCK {
                waves[part] *= (progress + (part * LANES) as f32 / CONTROL_PERIOD as f32)
                    * (gains[n] - from[n])
                    + from[n];
            }
            let mut is_carrier = true;
            for target in (0..n).filter(|&target| routing.algorithm.modulates(n, target)) {
                is_carrier = false;
                for part in 0..VECTORS_PER_BLOCK {
                    inputs[target][part] += waves[part];
                }
            }
            for part in 0..if is_carrier { VECTORS_PER_BLOCK } else { 0 } {
                carriers[part] += waves[part];
            }
        }
        self.phases = (u32x8::load_array(simd, self.phases)
            + u32x8::load_array(simd, steps) * CONTROL_PERIOD as u32)
            .to_array();
        carriers
    }

    /// Returns the sine outputs of operator `last`, which ends a feedback loop of `LENGTH` operators.
    #[inline(always)]
    fn run_loop<const LENGTH: usize>(
        &mut self,
        last: usize,
        steps: &[u32; LANES],
        from: &Lanes,
        feedback: f32,
    ) -> [i32; CONTROL_PERIOD] {
        let (mut phases, mut gains, mut changes) = ([0; LENGTH], [0; LENGTH], [0; LENGTH]);
        let steps = &steps[last..][..LENGTH];
        for n in 0..LENGTH {
            let scale = TURN_SCALE * if n == 0 { feedback } else { 1.0 };
            (phases[n], gains[n]) = (self.phases[last + n], (from[last + n] * scale) as i32);
            changes[n] = ((self.gains[last + n] - from[last + n]) * scale / CONTROL_PERIOD as f32) as i32;
        }
        let (mut sines, [mut newer, mut older]) = ([0; CONTROL_PERIOD], self.fed_back);
        for out in &mut sines {
            let (mut sooner, mut input) = (older, newer);
            for n in (0..LENGTH).rev() {
                let phase = phases[n].wrapping_add(std::mem::take(&mut sooner)).wrapping_add(input);
                *out = i32::from(self.sine[(phase >> (32 - SINE_BITS)) as usize]);
                gains[n] += changes[n];
                (input, phases[n]) = (out.wrapping_mul(gains[n]) as u32, phases[n].wrapping_add(steps[n]));
            }
            (newer, older) = (input, newer);
        }
        self.fed_back = [newer, older];
        sines
    }
}
