//! The sample loop for a single voice, vectorised over time. It is used when most lanes of `kernel.rs` would be idle.
//! Both loops use the same state, so a voice can switch between them at any sample.
//!
//! Feedback must run sample by sample, so its cost is the latency from one output to the next. With s the sum of the
//! last two outputs, sin(φ + βs) = sin φ·cos βs + cos φ·sin βs, and |βs| is at most `FULL_FEEDBACK`. That is a short
//! polynomial in s, whose coefficients can all be computed in advance.

use std::f32::consts::TAU;

use super::{OPERATORS, Operator, Operators};
use crate::envelope::{EnvelopeRates, Envelopes};
use crate::ramp::LaneRamp;
use crate::simd::*;
use crate::time::{CONTROL_PERIOD, copy_block};

const VECTORS_PER_BLOCK: usize = CONTROL_PERIOD / LANES;
/// The polynomial coefficients of cos x and sin x, interleaved. They are fitted to within 6e-6 for |x| ≤ 1.5.
const TERMS: Lanes =
    [1.0, 1.0, -0.499_949_7, -0.166_658_92, 0.041_531_74, 0.008_315_55, -0.001_284_892, -1.859_955e-4];

/// The samples of one block.
type Row = [Lanes; VECTORS_PER_BLOCK];

impl Operators {
    /// Writes the sum of one lane's carriers to `out`. `offset` is the number of samples since the last control tick,
    /// and `out` must end by the next tick.
    #[inline(always)]
    pub fn render_lane<S: Simd>(
        &mut self,
        simd: S,
        rates: &[EnvelopeRates; OPERATORS],
        lane: usize,
        out: &mut [f32],
        offset: usize,
    ) {
        let (lane, count) = (lane % LANES, out.len().min(CONTROL_PERIOD));
        let levels = self.step_envelopes(simd, rates, lane, count);
        let steps = self.steps_of(simd, lane, offset);
        // An operator uses its modulators' output from the previous sample, so modulators write one index later.
        let (mut inputs, mut carriers) = ([[0.0; CONTROL_PERIOD + 1]; OPERATORS], Row::default());
        let (routings, old_shares) =
            (self.routings(), self.algorithm.old_shares(simd).map(|share| share[lane]));
        // All modulators run before the carriers, so that few operators depend on the one just before.
        let modulators = (0..OPERATORS)
            .fold(0, |bits, n| bits | u8::from(routings[0].targets(n) | routings[1].targets(n) != 0) << n);
        let highest_first = lanes_of(modulators.reverse_bits()).map(|n| LANES - 1 - n);
        for n in highest_first.chain(lanes_of(!modulators & ((1 << OPERATORS) - 1))) {
            let mut wave = None;
            let (lower, own) = inputs.split_at_mut(n);
            own[0][0] = self.operators[n].input[lane];
            self.operators[n].input[lane] = own[0][count];
            for (target, connected) in super::connections(routings, n) {
                let operator = &mut self.operators[n];
                let amount = if target == n { &operator.gain } else { &operator.index };
                if amount.rests_at(0.0) {
                    continue;
                }
                let [from, to] = super::faded(amount.ends_of(lane), old_shares, connected);
                let wave = match &mut wave {
                    Some(wave) => wave,
                    none => none.insert(operator.wave(
                        simd,
                        lane,
                        [steps[0][n], steps[1][n]],
                        &own[0],
                        &levels[n],
                        count,
                        offset,
                    )),
                };
                let sums = if target == n { &mut carriers[..] } else { lower[target][1..].as_chunks_mut().0 };
                for (part, (sum, wave)) in sums.iter_mut().zip(wave).enumerate() {
                    let amount = LaneRamp::progress_vector(simd, offset + part * LANES) * (to - from) + from;
                    *sum = (load(simd, sum) + load(simd, wave) * amount).to_array();
                }
            }
        }
        copy_block(out, carriers.as_flattened());
    }

    /// The operators' [`steps`](super::steps), with one operator per lane.
    #[inline(always)]
    fn steps_of<S: Simd>(&self, simd: S, lane: usize, offset: usize) -> [[u32; LANES]; 2] {
        let (mut from, mut to) = (Lanes::default(), Lanes::default());
        for n in 0..OPERATORS {
            [from[n], to[n]] = self.operators[n].step.ends_of(lane);
        }
        let [step, change] = super::steps([load(simd, &from), load(simd, &to)], offset);
        [step.to_array(), change.to_array()]
    }

    /// Each operator's envelope over the block. The envelopes are stepped together, with one operator per lane.
    #[inline(always)]
    fn step_envelopes<S: Simd>(
        &mut self,
        simd: S,
        rates: &[EnvelopeRates; OPERATORS],
        lane: usize,
        count: usize,
    ) -> [Row; OPERATORS] {
        let (mut all, mut all_rates) = (Envelopes::default(), EnvelopeRates::default());
        for n in 0..OPERATORS {
            all.copy_lane(n, &self.operators[n].envelope, lane);
            all_rates.copy_lane(n, &rates[n], lane);
        }
        let mut rows = [Row::default(); OPERATORS];
        if all.is_steady(simd, &all_rates) {
            rows.iter_mut()
                .zip(all.levels())
                .for_each(|(row, &level)| *row = [[level; LANES]; VECTORS_PER_BLOCK]);
            return rows;
        }
        let mut running = all.run(simd, &all_rates);
        for at in 0..count {
            for (row, level) in rows.iter_mut().zip(running.next().to_array()) {
                row.as_flattened_mut()[at] = level;
            }
        }
        all.store(running);
        for n in 0..OPERATORS {
            self.operators[n].envelope.copy_lane(lane, &all, n);
        }
        rows
    }
}

impl Operator {
    #[inline(always)]
    #[allow(clippy::too_many_arguments)]
    fn wave<S: Simd>(
        &mut self,
        simd: S,
        lane: usize,
        [step, change]: [u32; 2],
        input: &[f32; CONTROL_PERIOD + 1],
        levels: &Row,
        count: usize,
        offset: usize,
    ) -> Row {
        // After k samples the phase has gained k steps, and k(k + 1)/2 changes of step.
        let after = |k: u32| step.wrapping_mul(k).wrapping_add(change.wrapping_mul(k * (k + 1) / 2));
        let [counts, changes] = [[0, 1, 2, 3, 4, 5, 6, 7], [0, 1, 3, 6, 10, 15, 21, 28]];
        let (counts, changes) = (u32x8::load_array(simd, counts), u32x8::load_array(simd, changes));
        let mut phases = counts * step + changes * change + self.phase[lane];
        // Each phase's advance over the next eight samples. That advance grows by 8² changes of step each time.
        let (mut stride, mut turns) = (((counts * change) << 3) + after(8), Row::default());
        for (turns, input) in turns.iter_mut().zip(input.as_chunks().0) {
            *turns = (signed_turns(phases) + load(simd, input)).to_array();
            (phases, stride) = (phases + stride, stride + (change << 6));
        }
        self.phase[lane] = self.phase[lane].wrapping_add(after(count as u32));
        let mut wave = Row::default();
        for part in 0..VECTORS_PER_BLOCK {
            wave[part] = (sin_turns(load(simd, &turns[part])) * load(simd, &levels[part])).to_array();
        }
        if self.feedback.ends_of(lane) != [0.0; 2] {
            let mut terms = [Row::default(); TERMS.len()];
            for part in 0..VECTORS_PER_BLOCK {
                let cosine = sin_turns(load(simd, &turns[part]) + 0.25) * load(simd, &levels[part]);
                let depth = self.feedback.at_lane(simd, lane, offset + part * LANES) * TAU;
                let (mut pair, square) = ([load(simd, &wave[part]), cosine * depth], depth * depth);
                for power in 0..TERMS.len() {
                    terms[power][part] = (pair[power % 2] * TERMS[power]).to_array();
                    pair[power % 2] *= square;
                }
            }
            self.feed_back(lane, &terms, &mut wave.as_flattened_mut()[..count]);
        }
        wave
    }

    /// Evaluates the feedback polynomial by Estrin's scheme, whose dependency chain is three multiplications instead of
    /// seven.
    #[inline(always)]
    fn feed_back(&mut self, lane: usize, terms: &[Row; TERMS.len()], wave: &mut [f32]) {
        let (mut last, mut sum) = (self.last[lane], self.last_two[lane]);
        for (at, out) in wave.iter_mut().enumerate().take(CONTROL_PERIOD) {
            let term = |power: usize| terms[power].as_flattened()[at];
            let (square, pair) = (sum * sum, |power: usize| term(power) + term(power + 1) * sum);
            let (low, high) = (pair(0) + pair(2) * square, (pair(4) + pair(6) * square) * (square * square));
            *out = low + high;
            // The low-order terms are ready first, so in this order the sum is ready no later than the output.
            (last, sum) = (*out, (low + last) + high);
        }
        (self.last[lane], self.last_two[lane]) = (last, sum);
    }
}
