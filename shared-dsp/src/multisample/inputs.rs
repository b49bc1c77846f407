//! Evaluates a region's modulation: reads the sources, and computes the value of every target.

use super::instrument::{Curve, Instrument};
use super::region::Region;
use super::route::{
    CONTROLLERS, ENVELOPES, FILTERS, Input, LFOS, LIVE_TARGETS, ModGenerator, Source, TARGETS, Target,
};
use crate::random::Random;

/// The limit on active routes from envelopes and LFOs. Any further ones are ignored.
const MAX_ACTIVE_ROUTES: usize = 24;
/// Every target value is clamped to this magnitude, whatever the file says.
const LARGEST: f32 = 1e9;
/// 20 kHz.
const HIGHEST_BASE_CENTS: f32 = 13_508.0;

pub(super) struct Controllers {
    pub values: [f32; CONTROLLERS],
    pub bend: f32,
    /// Increases whenever a controller changes.
    pub revision: u32,
}

/// The per-note modulation sources.
#[derive(Clone, Copy, Default)]
pub(super) struct NoteState {
    /// The key that selected the note's regions.
    pub key: u8,
    pub channel: u8,
    pub velocity: f32,
    pub pressure: f32,
    pub held_seconds: f32,
    pub seed: u32,
    pub is_odd: bool,
}

impl NoteState {
    /// Reads a source. Each value of `draw` gives the random source a different value.
    pub fn read(&self, source: Source, controllers: &Controllers, draw: usize) -> f32 {
        match source {
            Source::One => 1.0,
            Source::Key => f32::from(self.key) / 127.0,
            Source::Velocity => self.velocity,
            Source::Channel => f32::from(self.channel % 16) / 15.0,
            Source::Controller(number) => controllers.values[usize::from(number) % CONTROLLERS],
            Source::Pressure => self.pressure,
            Source::Bend => 0.5 + 0.5 * controllers.bend,
            Source::Random => Random::new(self.seed.wrapping_add(draw as u32)).unit(),
            Source::Alternate => self.is_odd.into(),
            Source::Held => self.held_seconds,
        }
    }
}

pub(super) fn apply_curve(value: f32, curve: Option<&Curve>) -> f32 {
    curve.map_or(value, |curve| {
        let place = 127.0 * value.clamp(0.0, 1.0);
        let below = (place as usize).min(126);
        curve[below] + (curve[below + 1] - curve[below]) * (place - below as f32)
    })
}

/// The number of modulation generators: the envelopes, followed by the LFOs.
pub(super) const MOD_GENERATORS: usize = ENVELOPES + LFOS;

/// The routes from envelopes and LFOs that have any effect, each as a generator index, a target index and an amount.
#[derive(Clone, Copy, Default)]
pub(super) struct ActiveRoutes {
    routes: [(u8, u8, f32); MAX_ACTIVE_ROUTES],
    count: usize,
    /// A bit for each generator that these routes use.
    pub used: u16,
}

impl ActiveRoutes {
    fn add(&mut self, mover: ModGenerator, target: usize, amount: f32) {
        let mover = match mover {
            ModGenerator::Envelope(number) => usize::from(number).min(ENVELOPES - 1),
            ModGenerator::Lfo(number) => ENVELOPES + usize::from(number).min(LFOS - 1),
        };
        if amount != 0.0 && target < LIVE_TARGETS && self.count < MAX_ACTIVE_ROUTES {
            self.routes[self.count] = (mover as u8, target as u8, amount.clamp(-LARGEST, LARGEST));
            (self.count, self.used) = (self.count + 1, self.used | 1 << mover);
        }
    }

    #[inline]
    pub fn apply(&self, generator_values: &[f32; MOD_GENERATORS], values: &mut [f32; LIVE_TARGETS]) {
        for &(mover, target, amount) in &self.routes[..self.count] {
            values[usize::from(target)] += amount * generator_values[usize::from(mover)];
        }
    }
}

/// Returns every target's value with the envelopes and LFOs at zero, and the routes through which they add to it.
pub(super) fn evaluate(
    region: &Region,
    instrument: &Instrument,
    note_state: &NoteState,
    controllers: &Controllers,
) -> ([f32; TARGETS], ActiveRoutes) {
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
        let read = |(source, curve): Input| {
            let value = note_state.read(source, controllers, 1 + route.target.index());
            apply_curve(value, curve.and_then(|curve| instrument.curves.get(usize::from(curve))))
        };
        let amount = route.amount * read(route.inputs[0]) * read(route.inputs[1]);
        match route.mover {
            Some(mover) if amount.is_finite() => active_routes.add(mover, route.target.index(), amount),
            Some(_) => {}
            None => apply(route.target, amount),
        }
    }
    for n in 0..FILTERS as u8 {
        values[Target::Cutoff(n).index()] += values[Target::BaseCutoff(n).index()].min(HIGHEST_BASE_CENTS);
    }
    (values.map(|value| if value.is_nan() { 0.0 } else { value.clamp(-LARGEST, LARGEST) }), active_routes)
}
