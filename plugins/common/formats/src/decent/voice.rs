//! The values, routes and envelopes of a region while it is being read.

use shared_dsp::multisample::{FlexEnvelope, FlexPoint, Input, Region, Route, Source, Target, Terms};

use crate::library::Quantity;

/// A time that a binding sets is held as a share of this, because the tail's length assumes that no controller exceeds 1.
pub const LONGEST_SECONDS: f32 = 25.0;
/// The shape of an envelope's stage when its curve is at either extreme.
const STEEPEST_SHAPE: f32 = 4.0;

#[derive(Clone, Default)]
pub struct Voice {
    /// Its `routes` and `flex_envelopes` are set at the end, from the two lists here.
    pub region: Region,
    pub routes: Vec<Route>,
    pub envelopes: Vec<FlexEnvelope>,
    /// The number of LFOs in use.
    pub lfos: u8,
}

/// An amount and an input whose product is the quantity.
pub fn term(scale: f32, quantity: Quantity) -> (f32, Input) {
    match quantity {
        Quantity::Fixed(value) => (scale * value, Input::default()),
        Quantity::Controller(number) => (scale, (Source::Controller(number), None)),
    }
}

impl Voice {
    pub fn add(&mut self, target: Target, scale: f32, quantity: Quantity) {
        match term(scale, quantity) {
            (value, (Source::One, _)) if value == f32::from(target == Target::Gain) => {}
            (value, (Source::One, _)) => self.region.values.push((target, value)),
            (amount, input) => self.routes.push(Route::new(target, amount, input, None)),
        }
    }
}

pub fn point(seconds: Terms, level: Terms, shape: f32) -> FlexPoint {
    let mut point = FlexPoint::default();
    (point.seconds, point.level, point.shape) = (seconds, level, shape);
    point
}

/// The attribute and the parameter of each of an envelope's attack, decay, sustain and release, and the unit in which it is held.
pub const STAGES: [(&str, &str, f32); 4] = [
    ("attack", "ENV_ATTACK", LONGEST_SECONDS),
    ("decay", "ENV_DECAY", LONGEST_SECONDS),
    ("sustain", "ENV_SUSTAIN", 1.0),
    ("release", "ENV_RELEASE", LONGEST_SECONDS),
];
/// The attributes of the curves, with their defaults. All three move fastest at first.
pub const CURVES: [(&str, f32); 3] =
    [("attackCurve", -100.0), ("decayCurve", 100.0), ("releaseCurve", 100.0)];

/// An envelope from the values of [`STAGES`] and [`CURVES`].
pub fn adsr(stages: [Quantity; 4], curves: [f32; 3]) -> FlexEnvelope {
    let [attack, decay, sustain, release] =
        std::array::from_fn(|stage| vec![term(STAGES[stage].2, stages[stage])]);
    let [rise, fall, fade] = curves.map(|curve| STEEPEST_SHAPE * curve.clamp(-100.0, 100.0) / 100.0);
    let mut envelope = FlexEnvelope::default();
    let peak = vec![(1.0, Input::default())];
    envelope.points =
        vec![point(attack, peak, rise), point(decay, sustain, -fall), point(release, Vec::new(), -fade)];
    envelope.sustain = Some(1);
    envelope
}
