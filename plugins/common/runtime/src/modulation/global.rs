//! Applies the routings whose targets are parameters.

use super::registry::{MAX_PARTS, MAX_SLOTS, MAX_SOURCES, Registry};
use super::routing::{Routing, Target};
use super::saved::MAX_ROUTINGS;

/// The value of each source, by part.
pub type SourceValues = [[f32; MAX_SOURCES]; MAX_PARTS];

/// What has been added to one parameter, as a share of its range.
#[derive(Clone, Copy, Default)]
struct Offset {
    param: u16,
    from_engine: f32,
    total: f32,
}

struct Offsets {
    list: [Offset; MAX_ROUTINGS + MAX_SLOTS],
    count: usize,
}

impl Offsets {
    fn get(&self, param: usize) -> Offset {
        self.list[..self.count]
            .iter()
            .find(|offset| usize::from(offset.param) == param)
            .copied()
            .unwrap_or_default()
    }

    fn add(&mut self, param: usize, amount: f32, is_from_engine: bool) {
        if amount == 0.0 {
            return;
        }
        let known = self.list[..self.count].iter().position(|offset| usize::from(offset.param) == param);
        let offset = &mut self.list[known.unwrap_or(self.count)];
        self.count += usize::from(known.is_none());
        offset.param = param as u16;
        offset.total += amount;
        offset.from_engine += if is_from_engine { amount } else { 0.0 };
    }
}

/// Modulate the plain `values` of all parameters in place, without allocating. `engine_source` gives the value of a routing's
/// source, if the engine supplies it.
///
/// A macro or a slot's amount can be a target too. So that no routing can feed back into itself, they are summed in three stages,
/// and each stage sees only the earlier ones: the document's routings from the engine's sources, those from macros, and the slots.
pub fn modulate_parameters(
    registry: &Registry,
    routings: &[Routing],
    values: &mut [f32],
    engine_source: impl Fn(&Routing) -> f32,
) {
    let (specs, mut offsets) = (registry.specs, Offsets { list: [Offset::default(); _], count: 0 });
    let knob_of = |routing: &Routing| registry.parts[routing.part].source_params[routing.source];
    for routing in routings {
        if let (Target::Parameter(param), None) = (routing.target, knob_of(routing)) {
            offsets.add(param, routing.amount * engine_source(routing), true);
        }
    }
    for routing in routings {
        if let (Target::Parameter(param), Some(knob)) = (routing.target, knob_of(routing)) {
            let position = specs[knob].normalise(values[knob]) + offsets.get(knob).from_engine;
            offsets.add(param, routing.amount * position.clamp(0.0, 1.0), false);
        }
    }
    for slot in registry.slots.iter().filter(|slot| slot.can_target_parameter) {
        let value = |param: usize| specs[param].offset(values[param], offsets.get(param).total);
        if let Some(routing @ Routing { target: Target::Parameter(param), .. }) = slot.routing(value) {
            let source = knob_of(&routing)
                .map_or_else(|| engine_source(&routing), |knob| specs[knob].normalise(value(knob)));
            offsets.add(param, routing.amount * source, false);
        }
    }
    for offset in &offsets.list[..offsets.count] {
        let param = usize::from(offset.param);
        values[param] = specs[param].offset(values[param], offset.total);
    }
}
