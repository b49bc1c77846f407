//! The routings whose targets are in the voices, as an engine reads them.

use shared_dsp::event::Note;

use super::polyphonic::PolyModulation;
use super::registry::{MAX_PARTS, MAX_SLOTS, MAX_SOURCES, Registry};
use super::routing::{Routing, Target};
use super::saved::MAX_ROUTINGS;

/// Adds `amount` times a source to a target. Both are indices within one part.
#[derive(Clone, Copy, Debug)]
pub struct VoiceRouting {
    pub source: usize,
    pub target: usize,
    pub amount: f32,
    /// A further target, whose offset so far is added to the amount.
    pub(super) amount_target: Option<usize>,
}

#[derive(Default)]
struct PartMatrix {
    routings: Vec<VoiceRouting>,
    /// A bit for each source that any routing uses.
    used: u32,
    /// A bit for each of the engine's sources that modulates a parameter.
    used_globally: u32,
    /// The positions of the sources that are knobs.
    knobs: [f32; MAX_SOURCES],
}

/// An engine owns one and reads it. The runtime keeps it up to date.
#[derive(Default)]
pub struct VoiceMatrix {
    parts: [PartMatrix; MAX_PARTS],
    /// The host's modulation of single notes.
    pub host: PolyModulation,
}

impl VoiceMatrix {
    pub(crate) fn new(registry: &Registry, rate: f32) -> Self {
        let part =
            || PartMatrix { routings: Vec::with_capacity(MAX_SLOTS + MAX_ROUTINGS), ..PartMatrix::default() };
        Self { parts: std::array::from_fn(|_| part()), host: PolyModulation::new(registry, rate) }
    }

    /// Take the slots from the parameters' modulated `values`, and then the document's `routings`.
    pub(crate) fn update(&mut self, registry: &Registry, routings: &[Routing], values: &[f32]) {
        for (matrix, part) in self.parts.iter_mut().zip(&registry.parts) {
            matrix.routings.clear();
            (matrix.used, matrix.used_globally) = (0, 0);
            for (position, param) in matrix.knobs.iter_mut().zip(&part.source_params) {
                param.iter().for_each(|&param| *position = registry.specs[param].normalise(values[param]));
            }
        }
        let slots = registry.slots.iter().filter_map(|slot| {
            let routing = slot.routing(|param| values[param])?;
            (routing.amount != 0.0 || slot.amount_target.is_some()).then_some((routing, slot.amount_target))
        });
        for (routing, amount_target) in slots.chain(routings.iter().map(|&routing| (routing, None))) {
            let (Routing { source, amount, .. }, matrix) = (routing, &mut self.parts[routing.part]);
            matrix.used |= 1 << source;
            match routing.target {
                Target::Voice(target) => {
                    matrix.routings.push(VoiceRouting { source, target, amount, amount_target })
                }
                Target::Parameter(_) => {
                    matrix.used_globally |= u32::from(registry.source(&routing).param.is_none()) << source
                }
            }
        }
    }

    #[inline]
    pub fn routings(&self, part: usize) -> &[VoiceRouting] {
        &self.parts[part].routings
    }

    /// A bit for each of a part's sources that some routing uses. The engine need not compute the others.
    #[inline]
    pub fn used_sources(&self, part: usize) -> u32 {
        self.parts[part].used
    }

    pub(crate) fn globally_used_sources(&self, part: usize) -> u32 {
        self.parts[part].used_globally
    }

    /// The value of a source that is a knob.
    #[inline]
    pub fn knob_source(&self, part: usize, source: usize) -> f32 {
        self.parts[part].knobs[source]
    }

    /// The offset of each target in one voice, from the values of that voice's `sources`. Voices that lie in SIMD lanes
    /// use [`LaneOffsets`](super::LaneOffsets) instead.
    #[inline]
    pub fn offsets<const TARGETS: usize>(&self, part: usize, note: Note, sources: &[f32]) -> [f32; TARGETS] {
        let mut offsets = [0.0; TARGETS];
        self.host.for_each_offset(part, note, |target, offset| offsets[target] += offset);
        for routing in self.routings(part) {
            let amount = routing.amount + routing.amount_target.map_or(0.0, |target| offsets[target]);
            offsets[routing.target] += amount * sources[routing.source];
        }
        offsets
    }
}
