//! Applies MIDI-learned controllers. A learned controller sets its parameter and is not passed on to the engine.

use std::sync::Arc;

use super::encoding_detector::EncodingDetector;
use crate::params::{Kind, ParamTable, Spec};
use crate::state::PreparedSetup;
use crate::state::mapping::{Binding, Encoding, Learning};

/// Soft takeover picks a parameter up within this fraction of the controller's range: one and a half MIDI steps.
const REACH: f32 = 1.5 / 127.0;
/// A controller that moved within this time keeps control of its parameter. Some hosts echo values back late, which
/// would otherwise interrupt a sweep.
const SWEEP_SECONDS: f32 = 0.1;

/// The soft-takeover state of one parameter's controller.
#[derive(Clone, Copy, Default)]
struct Hold {
    /// The normalised value that the controller last asked for.
    position: Option<f32>,
    /// The plain value that the controller last set, and the sample at which it did.
    set: Option<(f32, u64)>,
    /// The MSB of a 14-bit controller, once it has been received.
    upper_bits: Option<u8>,
}

/// The parameter that has just learned a controller, while the controller's encoding is still being detected.
struct Trial {
    index: usize,
    /// The plain value that the parameter had before.
    value: f32,
    detector: EncodingDetector,
}

pub(super) struct Controllers {
    pub setup: Arc<PreparedSetup>,
    /// A binding that was just learned. It is used until the set-up includes it.
    learned: Option<Binding>,
    trial: Option<Trial>,
    holds: Box<[Hold]>,
    rate: f32,
}

impl Controllers {
    pub fn new(setup: Arc<PreparedSetup>, params: &ParamTable, rate: f32) -> Self {
        let holds = vec![Hold::default(); params.specs.len()].into();
        Self { setup, learned: None, trial: None, holds, rate }
    }

    pub fn load(&mut self, setup: Arc<PreparedSetup>) {
        self.trial.take_if(|trial| setup.bindings.iter().all(|binding| binding.index != trial.index));
        (self.setup, self.learned) = (setup, None);
    }

    /// Returns the binding that this message creates or corrects, if any. The binding takes control of its parameter at
    /// once, without soft takeover.
    pub fn learn(
        &mut self,
        (channel, number, value): (u8, u8, f32),
        learning: &Learning,
        params: &ParamTable,
        now: u64,
    ) -> Option<Binding> {
        self.trial.take_if(|trial| trial.detector.has_ended(now));
        let waiting = learning.take_waiting(number);
        if let Some(index) = waiting {
            let may_be_encoder = params.specs[index].kind != Kind::Switch;
            let detector = EncodingDetector::new(channel, number, may_be_encoder, now, self.rate);
            self.trial = Some(Trial { index, value: params.value(index), detector });
            self.holds[index] = Hold::default();
        }
        let Trial { index, value: before, ref mut detector } = *self.trial.as_mut()?;
        let was_absolute = detector.encoding == Encoding::Absolute;
        if !detector.hear(channel, number, byte_of(value), now) && waiting.is_none() {
            return None;
        }
        let EncodingDetector { controller, encoding, .. } = *detector;
        // The encoder's first steps were mistaken for absolute positions, so undo them.
        if was_absolute && encoding.steps(0).is_some() {
            params.follow_controller(index, before);
        }
        let known = self.setup.bindings.iter().find(|binding| binding.index == index);
        let (range, takeover) = known.map_or(([0.0, 1.0], true), |known| (known.range, known.takeover));
        self.learned = Some(Binding { index, channel: Some(channel), controller, range, takeover, encoding });
        self.holds[index].set = Some((params.value(index), now));
        learning.report(index, channel, controller, encoding);
        self.learned
    }

    /// Applies a controller message to the parameters that are bound to it. Returns whether there are any.
    pub fn turn(&mut self, (channel, number, value): (u8, u8, f32), params: &ParamTable, now: u64) -> bool {
        let kept =
            self.setup.bindings.iter().filter(|old| self.learned.is_none_or(|new| new.index != old.index));
        let mut is_learned = false;
        for binding in kept.chain(&self.learned).filter(|binding| binding.hears(channel, number)) {
            let hold = &mut self.holds[binding.index];
            if let Some(steps) = binding.encoding.steps(byte_of(value)) {
                step(binding, steps, params);
            } else if let Some(share) = hold.read(binding, number, value) {
                hold.follow(binding, share, params, now, (SWEEP_SECONDS * self.rate) as u64);
            }
            is_learned = true;
        }
        is_learned
    }
}

impl Hold {
    /// The controller's position from 0 to 1, or `None` for an LSB that arrives before any MSB.
    fn read(&mut self, binding: &Binding, number: u8, value: f32) -> Option<f32> {
        let fourteen_bits = |upper: u8, lower: u8| (128.0 * f32::from(upper) + f32::from(lower)) / 16_383.0;
        if number != binding.controller {
            return Some(fourteen_bits(self.upper_bits?, byte_of(value)));
        }
        // In MIDI 1.0 a new MSB resets the LSB to zero.
        let upper = *self.upper_bits.insert(byte_of(value));
        Some(if binding.controllers().count() == 2 { fourteen_bits(upper, 0) } else { value })
    }

    fn follow(&mut self, binding: &Binding, share: f32, params: &ParamTable, now: u64, sweep_samples: u64) {
        let (index, [from, to]) = (binding.index, binding.range);
        let (spec, position) = (&params.specs[index], from + (to - from) * share);
        let is_held = self.set.is_some_and(|(set, then)| {
            set == params.value(index) || now.checked_sub(then).is_some_and(|since| since < sweep_samples)
        });
        let last = self.position.replace(position).unwrap_or(position);
        if !binding.takeover || is_held || reaches(spec, params.value(index), binding.range, [last, position])
        {
            params.follow_controller(index, spec.plain(position));
            self.set = Some((params.value(index), now));
        } else {
            self.set = None;
        }
    }
}

fn byte_of(value: f32) -> u8 {
    (value * 127.0).round() as u8
}

/// An encoder's step is a 127th of a knob's range, or one step of any other control.
fn step(&Binding { index, range: [from, to], .. }: &Binding, steps: i16, params: &ParamTable) {
    let spec = &params.specs[index];
    let size = match spec.kind {
        Kind::Knob(_) => (to - from) / 127.0,
        _ => (to - from).signum() / spec.steps(),
    };
    let position = spec.normalise(params.value(index)) + f32::from(steps) * size;
    params.follow_controller(index, spec.plain(position.clamp(from.min(to), from.max(to))));
}

/// Whether the controller's move from `last` to `next` picks up `value`. A value outside the mapped range is picked up
/// at the nearer end.
fn reaches(spec: &Spec, value: f32, [from, to]: [f32; 2], [last, next]: [f32; 2]) -> bool {
    let (at, reach) = (spec.normalise(value).clamp(from.min(to), from.max(to)), REACH * (to - from).abs());
    let is_passed = (last.min(next) - reach..=last.max(next) + reach).contains(&at);
    // A button sends only its two ends.
    is_passed || spec.kind == Kind::Switch || spec.plain(next) == value
}
