//! Applies the routings whose targets are parameters.

use std::ops::Range;

use super::registry::{MAX_PARTS, MAX_SLOTS, MAX_SOURCES, Registry};
use super::routing::{Routing, Target};
use super::saved::MAX_ROUTINGS;

/// The value of each source, by part.
pub type SourceValues = [[f32; MAX_SOURCES]; MAX_PARTS];

/// What has been added to one parameter, as a share of its range.
#[derive(Clone, Copy, Default)]
struct Offset {
    param: usize,
    /// The plain value without modulation, and its position in the range.
    value: f32,
    position: f32,
    /// The sums of the routings from the engine's sources, and of all others.
    from_engine: f32,
    from_knobs: f32,
}

/// The offsets of all modulated parameters.
pub struct GlobalModulation {
    list: [Offset; MAX_ROUTINGS + MAX_SLOTS],
    count: usize,
    /// Whether a source of the engine moves a macro or a slot, or is a slot's source, so that the other routings depend on it.
    is_chained: bool,
}

impl Default for GlobalModulation {
    fn default() -> Self {
        Self { list: [Offset::default(); _], count: 0, is_chained: false }
    }
}

impl GlobalModulation {
    fn get(&self, param: usize) -> Offset {
        self.list[..self.count].iter().find(|offset| offset.param == param).copied().unwrap_or_default()
    }

    fn entry(&mut self, param: usize) -> &mut Offset {
        let index =
            self.list[..self.count].iter().position(|offset| offset.param == param).unwrap_or(self.count);
        if index == self.count {
            (self.list[index], self.count) = (Offset { param, ..Offset::default() }, index + 1);
        }
        &mut self.list[index]
    }

    fn sum_engine_routings(
        &mut self,
        registry: &Registry,
        routings: &[Routing],
        engine_source: impl Fn(&Routing) -> f32,
    ) {
        for routing in routings {
            if let (Target::Parameter(param), None) = (routing.target, knob_of(registry, routing)) {
                self.entry(param).from_engine += routing.amount * engine_source(routing);
            }
        }
    }

    /// Modulate the plain `values` of all parameters in place, without allocating. `engine_source` gives the value of a routing's
    /// source, if the engine supplies it.
    ///
    /// A macro or a slot's amount can be a target too. So that no routing can feed back into itself, they are summed in three stages,
    /// and each stage sees only the earlier ones: the document's routings from the engine's sources, those from macros, and the slots.
    pub fn apply(
        &mut self,
        registry: &Registry,
        routings: &[Routing],
        values: &mut [f32],
        engine_source: impl Fn(&Routing) -> f32,
    ) {
        let specs = registry.specs;
        self.count = 0;
        self.sum_engine_routings(registry, routings, &engine_source);
        self.is_chained =
            self.list[..self.count].iter().any(|offset| registry.matrix_params.contains(&offset.param));
        for routing in routings {
            if let (Target::Parameter(param), Some(knob)) = (routing.target, knob_of(registry, routing)) {
                let position = specs[knob].normalise(values[knob]) + self.get(knob).from_engine;
                self.entry(param).from_knobs += routing.amount * position.clamp(0.0, 1.0);
            }
        }
        for slot in registry.slots.iter().filter(|slot| slot.can_target_parameter) {
            let value = |param: usize| specs[param].offset(values[param], self.get(param).total());
            if let Some(routing @ Routing { target: Target::Parameter(param), .. }) = slot.routing(value) {
                let knob = knob_of(registry, &routing);
                let source =
                    knob.map_or_else(|| engine_source(&routing), |knob| specs[knob].normalise(value(knob)));
                self.entry(param).from_knobs += routing.amount * source;
                self.is_chained |= knob.is_none();
            }
        }
        for offset in &mut self.list[..self.count] {
            (offset.value, offset.position) =
                (values[offset.param], specs[offset.param].normalise(values[offset.param]));
            values[offset.param] = offset.result(registry);
        }
    }

    /// Does the same for `values` as the last [`apply`](Self::apply) left them, when only the engine's sources have moved since.
    /// Each value that changes is first copied to `previous`. Returns the range of those, or `None` if `apply` is needed.
    pub(crate) fn follow_sources(
        &mut self,
        registry: &Registry,
        routings: &[Routing],
        [values, previous]: [&mut [f32]; 2],
        engine_source: impl Fn(&Routing) -> f32,
    ) -> Option<Range<usize>> {
        if self.is_chained {
            return None;
        }
        self.list[..self.count].iter_mut().for_each(|offset| offset.from_engine = 0.0);
        self.sum_engine_routings(registry, routings, engine_source);
        let (mut first, mut end) = (usize::MAX, 0);
        for offset in &self.list[..self.count] {
            let param = offset.param;
            previous[param] = std::mem::replace(&mut values[param], offset.result(registry));
            if values[param] != previous[param] {
                (first, end) = (first.min(param), end.max(param + 1));
            }
        }
        Some(first.min(end)..end)
    }
}

impl Offset {
    fn total(&self) -> f32 {
        self.from_engine + self.from_knobs
    }

    fn result(&self, registry: &Registry) -> f32 {
        if self.total() == 0.0 {
            self.value
        } else {
            registry.specs[self.param].plain(self.position + self.total())
        }
    }
}

/// The index of the parameter that is a routing's source, if one is.
fn knob_of(registry: &Registry, routing: &Routing) -> Option<usize> {
    registry.parts[routing.part].source_params[routing.source]
}
