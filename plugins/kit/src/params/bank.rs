//! The live parameters, as the host sets them.

use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use nice_plug::prelude::{BoolParam, FloatParam, IntParam, IntRange, Param, ParamPtr};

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

pub(crate) struct Bank {
    pub specs: Arc<[Spec]>,
    pub params: Box<[AnyParam]>,
    indices: HashMap<String, usize>,
    changed: Arc<AtomicBool>,
}

impl Bank {
    pub fn new(specs: Arc<[Spec]>) -> Self {
        let changed = Arc::new(AtomicBool::new(true));
        let params = (0..specs.len()).map(|index| build(&specs, index, changed.clone())).collect();
        let indices = specs.iter().enumerate().map(|(index, spec)| (spec.id.clone(), index)).collect();
        Self { specs, params, indices, changed }
    }

    pub fn index(&self, id: &str) -> Option<usize> {
        self.indices.get(id).copied()
    }

    /// Whether any value has changed since the last call.
    pub fn take_changed(&self) -> bool {
        self.changed.load(Ordering::Relaxed) && self.changed.swap(false, Ordering::Acquire)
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
        match &self.params[index] {
            AnyParam::Float(param) => param.unmodulated_plain_value(),
            AnyParam::Int(param) => param.unmodulated_plain_value() as f32,
            AnyParam::Bool(param) => f32::from(param.unmodulated_plain_value()),
        }
    }

    pub fn values(&self) -> Vec<f32> {
        (0..self.specs.len()).map(|index| self.value(index)).collect()
    }

    pub fn pointer(&self, index: usize) -> ParamPtr {
        with_param!(self, index, param => param.as_ptr())
    }
}

fn build(specs: &Arc<[Spec]>, index: usize, changed: Arc<AtomicBool>) -> AnyParam {
    let (spec, for_format, for_parse) = (&specs[index], specs.clone(), specs.clone());
    let flag = move || changed.store(true, Ordering::Release);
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
