//! The operators' sample loop, with one voice per lane.
//!
//! All operators compute each sample together, and each uses its modulators' output from the previous sample. No
//! operator then depends on another within a sample, so the processor can overlap all six. Modulators start with an
//! advanced phase to compensate for the delay.
//!
//! The method is phase modulation. See `mod.rs` for its equation and source.

use super::{OPERATORS, Operator, Operators};
use crate::envelope::{EnvelopeRates, RunningEnvelopes};
use crate::ramp::LaneRamp;
use crate::simd::*;

/// A value at the control tick, and its change by the next tick.
#[derive(Clone, Copy)]
struct Slope<S: Simd>(f32x8<S>, f32x8<S>);

impl<S: Simd> Slope<S> {
    #[inline(always)]
    fn new([from, to]: [f32x8<S>; 2]) -> Self {
        Self(from, to - from)
    }

    #[inline(always)]
    fn at(&self, progress: f32x8<S>) -> f32x8<S> {
        self.0 + self.1 * progress
    }
}

/// One operator's state, held in registers for the length of a block.
#[derive(Clone, Copy)]
struct RunningOperator<S: Simd> {
    envelope: RunningEnvelopes<S>,
    phase: u32x8<S>,
    step: u32x8<S>,
    step_change: u32x8<S>,
    last: f32x8<S>,
    last_two: f32x8<S>,
    feedback: Option<Slope<S>>,
    /// Whether the operator is a carrier, and a bit mask of the operators that it modulates.
    carriers: bool,
    targets: u8,
}

impl<S: Simd> RunningOperator<S> {
    #[inline(always)]
    fn new(simd: S, operator: &Operator, rates: &EnvelopeRates, offset: usize) -> Self {
        let [step, step_change] = super::steps(operator.step.ends(simd), offset);
        Self {
            envelope: operator.envelope.run(simd, rates),
            phase: u32x8::load_array(simd, operator.phase),
            step,
            step_change,
            last: load(simd, &operator.last),
            last_two: load(simd, &operator.last_two),
            feedback: if operator.feedback.rests_at(0.0) {
                None
            } else {
                Some(Slope::new(operator.feedback.ends(simd)))
            },
            carriers: false,
            targets: 0,
        }
    }

    #[inline(always)]
    fn next(&mut self, input: f32x8<S>, progress: f32x8<S>) -> f32x8<S> {
        let mut turns = signed_turns(self.phase) + input;
        self.step += self.step_change;
        self.phase += self.step;
        let Some(feedback) = &self.feedback else { return sin_turns(turns) * self.envelope.next() };
        turns += self.last_two * feedback.at(progress);
        let out = sin_turns(turns) * self.envelope.next();
        (self.last, self.last_two) = (out, out + self.last);
        out
    }
}

impl Operators {
    /// Adds the carriers to `out`. `offset` is the number of samples since the last control tick.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        envelopes: &[EnvelopeRates; OPERATORS],
        out: &mut [Lanes],
        offset: usize,
    ) {
        let zero = splat(simd, 0.0);
        let mut all_running =
            [RunningOperator::new(simd, &self.operators[0], &envelopes[0], offset); OPERATORS];
        // The gain from each operator to each lower one. The diagonal holds the gain to the output.
        let mut connections = [[Slope(zero, zero); OPERATORS]; OPERATORS];
        let mut inputs = [zero; OPERATORS];
        for n in 0..OPERATORS {
            inputs[n] = load(simd, &self.operators[n].input);
            all_running[n] = RunningOperator::new(simd, &self.operators[n], &envelopes[n], offset);
            self.connect(simd, n, &mut all_running[n], &mut connections[n]);
        }
        for (out, at) in out.iter_mut().zip(offset..) {
            let (progress, mut sum) = (splat(simd, LaneRamp::progress(at)), load(simd, out));
            // The loop is unrolled by a macro, so that the inputs stay in registers.
            macro_rules! operators {
                ($($n:literal)*) => {$(
                    let (running, input) = (&mut all_running[$n], std::mem::replace(&mut inputs[$n], zero));
                    if running.carriers || running.targets != 0 {
                        let signal = running.next(input, progress);
                        if running.carriers {
                            sum += signal * connections[$n][$n].at(progress);
                        }
                        for target in 0..OPERATORS {
                            if (target + 1..OPERATORS).contains(&$n) && running.targets >> target & 1 == 1 {
                                inputs[target] += signal * connections[$n][target].at(progress);
                            }
                        }
                    } else {
                        running.envelope.next();
                    }
                )*};
            }
            operators!(0 1 2 3 4 5);
            *out = sum.to_array();
        }
        for ((operator, running), input) in self.operators.iter_mut().zip(&all_running).zip(inputs) {
            operator.input = input.to_array();
            operator.envelope.store(running.envelope);
            (operator.phase, operator.last, operator.last_two) =
                (running.phase.to_array(), running.last.to_array(), running.last_two.to_array());
        }
    }

    #[inline(always)]
    fn connect<S: Simd>(
        &self,
        simd: S,
        n: usize,
        running: &mut RunningOperator<S>,
        connections: &mut [Slope<S>; OPERATORS],
    ) {
        let operator = &self.operators[n];
        for (target, connected) in super::connections(self.routings(), n) {
            let amount = if target == n { &operator.gain } else { &operator.index };
            if amount.rests_at(0.0) {
                continue;
            }
            connections[target] =
                Slope::new(super::faded(amount.ends(simd), self.algorithm.old_shares(simd), connected));
            running.carriers |= target == n;
            running.targets |= u8::from(target != n) << target;
        }
    }
}
