//! Evaluates a region's modulation: reads the sources, and computes the value of every target.

use super::controllers::Controllers;
use super::flex::Terms;
use super::instrument::{Curve, Instrument};
use super::region::Region;
use super::route::{
    ENVELOPES, FILTERS, FLEX_ENVELOPES, Input, LFOS, LIVE_TARGETS, MAX_GENERATOR_ROUTES, ModGenerator, Route,
    Source, TARGETS, Target, extended,
};
use crate::random::Random;

/// Every target value is clamped to this magnitude, whatever the file says.
const LARGEST: f32 = 1e9;
/// 20 kHz.
const HIGHEST_BASE_CENTS: f32 = 13_508.0;

/// The per-note modulation sources.
#[derive(Clone, Copy, Default)]
pub(super) struct NoteState {
    /// The key that selected the note's regions.
    pub key: u8,
    pub channel: u8,
    pub velocity: f32,
    pub release_velocity: f32,
    pub pressure: f32,
    pub held_seconds: f32,
    pub seed: u32,
    /// In semitones from the previous note.
    pub interval: i8,
    pub is_odd: bool,
    pub is_legato: bool,
}

/// Everything that a region's sources are read from.
#[derive(Clone, Copy)]
pub(super) struct Inputs<'a> {
    pub note: &'a NoteState,
    pub controllers: &'a Controllers,
    pub instrument: &'a Instrument,
}

impl Inputs<'_> {
    /// Reads a source. Each value of `draw` gives the random source a different value.
    pub fn source(self, source: Source, draw: usize) -> f32 {
        let Self { note, controllers, instrument } = self;
        match source {
            Source::One => 1.0,
            Source::Key => f32::from(note.key) / 127.0,
            Source::Velocity => note.velocity,
            Source::Channel => f32::from(note.channel % 16) / 15.0,
            Source::Controller(number) => controllers.get(Some(note.channel), number),
            Source::Pressure => note.pressure,
            Source::Bend => controllers.get(Some(note.channel), extended::BEND),
            Source::Random => Random::new(note.seed.wrapping_add(draw as u32)).unit(),
            Source::Alternate => note.is_odd.into(),
            Source::Held => note.held_seconds,
            Source::KeyPressure => controllers.key_pressures[usize::from(note.key & 127)],
            Source::ReleaseVelocity => note.release_velocity,
            Source::Interval => note.interval.into(),
            Source::Distance => note.interval.unsigned_abs().into(),
            Source::Legato => note.is_legato.into(),
            Source::Variable(index) => instrument.variables.get(usize::from(index)).map_or(0.0, |variable| {
                // One variable cannot read another, so this cannot recurse.
                let terms =
                    variable.terms.iter().filter(|(_, input)| !matches!(input.0, Source::Variable(_)));
                let values = terms.map(|&(amount, input)| amount * self.read(input, draw));
                if variable.is_product { values.product::<f32>() } else { values.sum() }.clamp(-1.0, 1.0)
            }),
        }
    }

    pub fn read(self, (source, curve): Input, draw: usize) -> f32 {
        apply_curve(
            self.source(source, draw),
            curve.and_then(|curve| self.instrument.curves.get(usize::from(curve))),
        )
    }

    pub fn sum(self, terms: &Terms) -> f32 {
        let sum: f32 = terms.iter().map(|&(amount, input)| amount * self.read(input, TARGETS + 1)).sum();
        if sum.is_finite() { sum } else { 0.0 }
    }
}

pub(super) fn apply_curve(value: f32, curve: Option<&Curve>) -> f32 {
    curve.map_or(value, |curve| {
        let place = 127.0 * value.clamp(0.0, 1.0);
        let below = (place as usize).min(126);
        curve[below] + (curve[below + 1] - curve[below]) * (place - below as f32)
    })
}

/// The modulation generators are the envelopes, then the LFOs, and then the flex envelopes.
pub(super) const FIRST_FLEX: usize = ENVELOPES + LFOS;
pub(super) const MOD_GENERATORS: usize = FIRST_FLEX + FLEX_ENVELOPES;

pub(super) fn generator_index(mover: ModGenerator) -> usize {
    match mover {
        ModGenerator::Envelope(number) => usize::from(number).min(ENVELOPES - 1),
        ModGenerator::Lfo(number) => ENVELOPES + usize::from(number).min(LFOS - 1),
        ModGenerator::Flex(number) => FIRST_FLEX + usize::from(number).min(FLEX_ENVELOPES - 1),
    }
}

#[derive(Clone, Copy, Default)]
struct ActiveRoute {
    generator: u8,
    target: u8,
    curve: Option<u16>,
    amount: f32,
}

/// The routes from envelopes and LFOs that have any effect.
#[derive(Clone, Copy, Default)]
pub(super) struct ActiveRoutes {
    routes: [ActiveRoute; MAX_GENERATOR_ROUTES],
    count: usize,
    /// A bit for each generator that these routes use.
    pub used: u32,
}

impl ActiveRoutes {
    fn add(&mut self, route: &Route, mover: ModGenerator, amount: f32) {
        let has_effect = amount != 0.0 || route.target == Target::Gain;
        if has_effect && amount.is_finite() && route.target.is_live() && self.count < MAX_GENERATOR_ROUTES {
            let (generator, target) = (generator_index(mover) as u8, route.target.index() as u8);
            let amount = amount.clamp(-LARGEST, LARGEST);
            self.routes[self.count] = ActiveRoute { generator, target, curve: route.mover_curve, amount };
            (self.count, self.used) = (self.count + 1, self.used | 1 << generator);
        }
    }

    #[inline]
    pub fn apply(
        &self,
        generators: &[f32; MOD_GENERATORS],
        curves: &[Curve],
        values: &mut [f32; LIVE_TARGETS],
    ) {
        for &ActiveRoute { generator, target, curve, amount } in &self.routes[..self.count] {
            let (generator, value) = (usize::from(generator), &mut values[usize::from(target)]);
            let mut level = generators[generator];
            if let Some(curve) = curve.and_then(|curve| curves.get(usize::from(curve))) {
                let is_lfo = (ENVELOPES..FIRST_FLEX).contains(&generator);
                level = apply_curve(if is_lfo { 0.5 + 0.5 * level } else { level }, Some(curve));
            }
            let depth = (amount * level).clamp(-LARGEST, LARGEST);
            let is_gain = usize::from(target) == Target::Gain.index();
            *value = if is_gain { (*value * depth).clamp(-LARGEST, LARGEST) } else { *value + depth };
        }
    }
}

/// Returns every target's value with the envelopes and LFOs left out, and the routes through which they change it.
pub(super) fn evaluate(region: &Region, inputs: Inputs) -> ([f32; TARGETS], ActiveRoutes) {
    let (mut values, mut active_routes) = ([0.0; TARGETS], ActiveRoutes::default());
    for (target, value) in [(Target::Gain, 1.0), (Target::Width, 1.0), (Target::KeyTrack, 100.0)] {
        values[target.index()] = value;
    }
    let mut apply = |target: Target, amount: f32| match target {
        Target::Gain => values[target.index()] *= amount,
        _ => values[target.index()] += amount,
    };
    region.values.iter().for_each(|&(target, value)| apply(target, value));
    for route in region.routes.iter() {
        let [first, second] = route.inputs.map(|input| inputs.read(input, route.target.draw()));
        let amount = route.amount * first * second;
        match route.mover {
            Some(mover) => active_routes.add(route, mover, amount),
            None => apply(route.target, amount),
        }
    }
    for n in 0..FILTERS as u8 {
        values[Target::Cutoff(n).index()] += values[Target::BaseCutoff(n).index()].min(HIGHEST_BASE_CENTS);
    }
    (values.map(|value| if value.is_nan() { 0.0 } else { value.clamp(-LARGEST, LARGEST) }), active_routes)
}
