//! The live parameters. A change from any thread holds at once, whether or not the host is running audio.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

use nice_plug::params::InternalParamMut;
use nice_plug::prelude::{AtomicF32, BoolParam, FloatParam, IntParam, IntRange, Param, ParamPtr};

use super::gestures::{Gesture, Gestures};
use super::{Kind, Meter, Spec};
use crate::outbox::Flag;

pub enum AnyParam {
    Float(FloatParam),
    Int(IntParam),
    Bool(BoolParam),
}

/// Flags that a value has changed: `unheard` for the audio thread, and `unseen` for the editor.
#[derive(Default)]
struct Changes {
    unheard: Flag,
    unseen: Flag,
}

impl Changes {
    fn raise(&self) {
        self.unheard.raise();
        self.unseen.raise();
    }
}

pub struct ParamTable {
    pub specs: &'static [Spec],
    pub hosted: Box<[AnyParam]>,
    pub gestures: Gestures,
    /// The host's modulation, as normalised offsets. It is not passed to nice-plug, whose `_internal_set_plain_value`
    /// drops a new value if its sum with the modulation stays at an end of the range.
    modulation: Box<[AtomicF32]>,
    /// The host's latest time signature, which converts lengths in bars to beats.
    meter: AtomicU64,
    /// Which of them a learned controller has moved since the host was told, and whether any.
    controller_moves: Box<[Flag]>,
    any_controller_move: Flag,
    indices: HashMap<String, usize>,
    changes: Arc<Changes>,
}

impl ParamTable {
    pub fn new(specs: &'static [Spec]) -> Self {
        let changes = Arc::<Changes>::default();
        Self {
            hosted: (0..specs.len()).map(|index| build(specs, index, changes.clone())).collect(),
            gestures: Gestures::new(specs.len()),
            modulation: specs.iter().map(|_| AtomicF32::new(0.0)).collect(),
            meter: Meter::default().to_bits().into(),
            controller_moves: specs.iter().map(|_| Flag::default()).collect(),
            any_controller_move: Flag::default(),
            indices: specs.iter().enumerate().map(|(index, spec)| (spec.id.clone(), index)).collect(),
            specs,
            changes,
        }
    }

    pub fn index(&self, id: &str) -> Option<usize> {
        self.indices.get(id).copied()
    }

    pub fn index_of(&self, param: super::Param) -> usize {
        self.index(param.id()).unwrap_or_else(|| panic!("no parameter is declared as {}", param.id()))
    }

    /// For the audio thread: whether anything has changed since the last call.
    pub(crate) fn take_changed(&self) -> bool {
        self.changes.unheard.take()
    }

    /// For the editor: whether anything has changed since the last call.
    pub fn take_unseen(&self) -> bool {
        self.changes.unseen.take()
    }

    /// The plain value that the user set.
    pub fn value(&self, index: usize) -> f32 {
        self.specs[index].limit(match &self.hosted[index] {
            AnyParam::Float(param) => param.value(),
            AnyParam::Int(param) => param.value() as f32,
            AnyParam::Bool(param) => f32::from(param.value()),
        })
    }

    /// Sets a plain value without notifying the host.
    pub fn set(&self, index: usize, value: f32) {
        let value = self.specs[index].limit(value);
        // SAFETY: these only store atomics. nice-plug marks them unsafe to reserve them for plugin wrappers.
        unsafe {
            match &self.hosted[index] {
                AnyParam::Float(param) => param._internal_set_plain_value(value),
                AnyParam::Int(param) => param._internal_set_plain_value(value as i32),
                AnyParam::Bool(param) => param._internal_set_plain_value(value > 0.5),
            };
        }
    }

    /// Set a plain value as the user's own move, which the host may record.
    pub fn edit(&self, index: usize, value: f32) {
        self.set(index, value);
        self.gestures.post(index, Gesture::Move(self.specs[index].normalise(value)));
    }

    /// Sets a plain value from a learned controller. The host is notified, but not with a gesture, since it records the
    /// MIDI instead.
    pub(crate) fn follow_controller(&self, index: usize, value: f32) {
        self.set(index, value);
        self.controller_moves[index].raise();
        self.any_controller_move.raise();
    }

    /// Give the position of each that has been set so. Neither blocks nor allocates.
    pub fn report_controller_moves(&self, mut tell: impl FnMut(usize, f32)) {
        if self.any_controller_move.take() {
            let controller_moves = self.controller_moves.iter().enumerate().filter(|(_, flag)| flag.take());
            controller_moves
                .for_each(|(index, _)| tell(index, self.specs[index].normalise(self.value(index))));
        }
    }

    /// Sets a sound's plain values, skipping locked and project parameters. Neither blocks nor allocates.
    pub(crate) fn set_sound(&self, values: &[f32], locked: &[bool]) {
        self.gestures.forget_moves();
        for (index, (spec, &value)) in self.specs.iter().zip(values).enumerate() {
            if !spec.is_of_the_project() && locked.get(index) != Some(&true) {
                self.set(index, value);
            }
        }
    }

    /// The plain value, or the default if the parameter belongs to the project.
    pub(crate) fn sound_value(&self, index: usize) -> f32 {
        if self.specs[index].is_of_the_project() { self.specs[index].default } else { self.value(index) }
    }

    pub fn sound(&self) -> Vec<f32> {
        (0..self.specs.len()).map(|index| self.sound_value(index)).collect()
    }

    pub fn modulation(&self, index: usize) -> f32 {
        self.modulation[index].load(Ordering::Relaxed)
    }

    pub fn modulate(&self, index: usize, share: f32) {
        if self.modulation[index].swap(share, Ordering::Relaxed) != share {
            self.changes.raise();
        }
    }

    /// The plain value with the host's modulation.
    pub fn modulated(&self, index: usize) -> f32 {
        self.specs[index].offset(self.value(index), self.modulation(index))
    }

    pub fn meter(&self) -> Meter {
        Meter::from_bits(self.meter.load(Ordering::Relaxed))
    }

    /// Stores the time signature, and returns whether it has changed.
    pub(crate) fn set_meter(&self, meter: Meter) -> bool {
        self.meter.swap(meter.to_bits(), Ordering::Relaxed) != meter.to_bits()
    }

    pub fn values(&self) -> Vec<f32> {
        (0..self.specs.len()).map(|index| self.value(index)).collect()
    }

    pub fn pointer(&self, index: usize) -> ParamPtr {
        match &self.hosted[index] {
            AnyParam::Float(param) => param.as_ptr(),
            AnyParam::Int(param) => param.as_ptr(),
            AnyParam::Bool(param) => param.as_ptr(),
        }
    }
}

fn build(specs: &'static [Spec], index: usize, changes: Arc<Changes>) -> AnyParam {
    let spec = &specs[index];
    let flag = move || changes.raise();
    let format = move |value: f32| spec.format(value);
    let parse = move |text: &str| spec.parse(text).map(|value| spec.limit(value));
    let (min, max) = spec.bounds();
    match &spec.kind {
        Kind::Knob(scale) => AnyParam::Float(
            FloatParam::new(&spec.name, spec.default, scale.range())
                .with_callback(Arc::new(move |_| flag()))
                .with_value_to_string(Arc::new(format))
                .with_string_to_value(Arc::new(parse)),
        ),
        Kind::Steps(_) | Kind::Choice(_) => AnyParam::Int(
            IntParam::new(
                &spec.name,
                spec.default as i32,
                IntRange::Linear { min: min as i32, max: max as i32 },
            )
            .with_callback(Arc::new(move |_| flag()))
            .with_value_to_string(Arc::new(move |value| format(value as f32)))
            .with_string_to_value(Arc::new(move |text| parse(text).map(|value| value as i32))),
        ),
        Kind::Switch => {
            let param =
                BoolParam::new(&spec.name, spec.default > 0.5).with_callback(Arc::new(move |_| flag()));
            AnyParam::Bool(if spec.is_bypass() { param.make_bypass() } else { param })
        }
    }
}
