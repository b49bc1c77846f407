//! The live parameters, as the host sets them.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};

use nice_plug::prelude::{AtomicF32, BoolParam, FloatParam, IntParam, IntRange, Param, ParamPtr};

use super::{Kind, Spec};

pub(crate) enum AnyParam {
    Float(FloatParam),
    Int(IntParam),
    Bool(BoolParam),
}

/// Run an expression on the parameter at an index of a [`Bank`], whatever its type.
macro_rules! with_param {
    ($bank:expr, $index:expr, $param:ident => $body:expr) => {
        match &$bank.params[$index] {
            $crate::params::AnyParam::Float($param) => $body,
            $crate::params::AnyParam::Int($param) => $body,
            $crate::params::AnyParam::Bool($param) => $body,
        }
    };
}
pub(crate) use with_param;

/// A value that the host has not applied after this many reports of running audio, it has refused.
const PATIENCE: u32 = 8;

/// What the parameters' callbacks share with the bank.
struct Signals {
    changed: AtomicBool,
    /// Values that the editor has sent and the host is yet to apply, else NaN. Some hosts apply none while
    /// they run no audio.
    expected: Box<[AtomicF32]>,
    patience: AtomicU32,
}

pub(crate) struct Bank {
    pub specs: Arc<[Spec]>,
    pub params: Box<[AnyParam]>,
    indices: HashMap<String, usize>,
    signals: Arc<Signals>,
}

impl Bank {
    pub fn new(specs: Arc<[Spec]>) -> Self {
        let expected = specs.iter().map(|_| AtomicF32::new(f32::NAN)).collect();
        let signals =
            Arc::new(Signals { changed: AtomicBool::new(true), expected, patience: AtomicU32::new(0) });
        let params = (0..specs.len()).map(|index| build(&specs, index, signals.clone())).collect();
        let indices = specs.iter().enumerate().map(|(index, spec)| (spec.id.clone(), index)).collect();
        Self { specs, params, indices, signals }
    }

    pub fn index(&self, id: &str) -> Option<usize> {
        self.indices.get(id).copied()
    }

    /// Whether any value has changed since the last call.
    pub fn take_changed(&self) -> bool {
        self.signals.changed.load(Ordering::Relaxed) && self.signals.changed.swap(false, Ordering::Acquire)
    }

    /// Have the editor show a value from now on, although the host may take a while to apply it.
    pub fn expect(&self, index: usize, value: f32) {
        self.signals.patience.store(PATIENCE, Ordering::Relaxed);
        self.signals.expected[index].store(value, Ordering::Relaxed);
    }

    /// Audio has run for a while, so the host has had its chance. Tells whether that ends the wait.
    pub fn lose_patience(&self) -> bool {
        let left = self
            .signals
            .patience
            .fetch_update(Ordering::Relaxed, Ordering::Relaxed, |left| left.checked_sub(1));
        if left == Ok(1) {
            self.expect_nothing();
        }
        left == Ok(1)
    }

    pub fn expect_nothing(&self) {
        self.signals.expected.iter().for_each(|value| value.store(f32::NAN, Ordering::Relaxed));
    }

    fn expected(&self, index: usize) -> Option<f32> {
        Some(self.signals.expected[index].load(Ordering::Relaxed)).filter(|value| !value.is_nan())
    }

    /// As [`modulated`](Self::modulated), for the editor.
    pub fn shown(&self, index: usize) -> f32 {
        self.expected(index).unwrap_or_else(|| self.modulated(index))
    }

    /// The plain value with the host's modulation.
    pub fn modulated(&self, index: usize) -> f32 {
        match &self.params[index] {
            AnyParam::Float(param) => param.value(),
            AnyParam::Int(param) => param.value() as f32,
            AnyParam::Bool(param) => f32::from(param.value()),
        }
    }

    /// The plain value that the user set.
    pub fn value(&self, index: usize) -> f32 {
        self.expected(index).unwrap_or_else(|| match &self.params[index] {
            AnyParam::Float(param) => param.unmodulated_plain_value(),
            AnyParam::Int(param) => param.unmodulated_plain_value() as f32,
            AnyParam::Bool(param) => f32::from(param.unmodulated_plain_value()),
        })
    }

    pub fn values(&self) -> Vec<f32> {
        (0..self.specs.len()).map(|index| self.value(index)).collect()
    }

    pub fn pointer(&self, index: usize) -> ParamPtr {
        with_param!(self, index, param => param.as_ptr())
    }
}

fn build(specs: &Arc<[Spec]>, index: usize, signals: Arc<Signals>) -> AnyParam {
    let (spec, for_format, for_parse) = (&specs[index], specs.clone(), specs.clone());
    let flag = move || {
        signals.expected[index].store(f32::NAN, Ordering::Relaxed);
        signals.changed.store(true, Ordering::Release);
    };
    let format = move |value: f32| for_format[index].format(value);
    let parse = move |text: &str| for_parse[index].parse(text).map(|value| for_parse[index].limit(value));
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
        Kind::Switch => AnyParam::Bool(
            BoolParam::new(&spec.name, spec.default > 0.5).with_callback(Arc::new(move |_| flag())),
        ),
    }
}
