//! Routings by name, which follow those of the slots and the macros, and the shapes of the drawn LFOs.
//!
//! A parameter's list of choices is fixed once released. These lists can grow.

use std::cell::LazyCell;

use quartet_runtime::params::{Kind, Spec};
use serde::{Deserialize, Serialize};
use shared_dsp::lfo::DrawnShape;

use crate::engine::modulation::{MOST_ROUTINGS, Source};
use crate::engine::targets::{self, VoiceTarget};
use crate::engine::wiring::{To, Wire, Wiring};
use crate::engine::{ANALOG, DRUMS};
use crate::ids::ID;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Routing {
    /// As "lfo1", of the target's own part or else the analog one; or as "fm.lfo1".
    pub source: String,
    /// Something of each voice of a part, as "analog.cutoff"; or the ID of any knob.
    pub target: String,
    /// From −1 to 1, as a slot's or a macro's.
    pub amount: f32,
}

/// The corners of each drawn LFO, as [`DrawnShape`] takes them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Drawings(pub [Vec<[f32; 3]>; 2]);

impl Default for Drawings {
    fn default() -> Self {
        let swell = vec![[0.0, -1.0, -0.4], [0.75, 1.0, 0.4]];
        let steps = [1.0, -0.5, 0.5, -1.0].into_iter().zip(0u8..);
        let steps = steps.flat_map(|(level, n)| [n, n + 1].map(|edge| [f32::from(edge) / 4.0, level, 0.0]));
        Self([swell, steps.collect()])
    }
}

impl Drawings {
    pub fn are_new(&self) -> bool {
        *self == Self::default()
    }
}

pub const SOURCES: [(&str, Source); 17] = [
    ("lfo1", Source::Lfo1),
    ("lfo2", Source::Lfo2),
    ("drawn1", Source::Drawn1),
    ("drawn2", Source::Drawn2),
    ("amp_envelope", Source::AmpEnvelope),
    ("tone_envelope", Source::ToneEnvelope),
    ("mod_envelope", Source::ModEnvelope),
    ("velocity", Source::Velocity),
    ("key", Source::Key),
    ("wheel", Source::Wheel),
    ("pressure", Source::Pressure),
    ("slide", Source::Slide),
    ("random", Source::Random),
    ("macro1", Source::Macro1),
    ("macro2", Source::Macro2),
    ("macro3", Source::Macro3),
    ("macro4", Source::Macro4),
];
const PARTS: [&str; 3] = ["analog", "fm", "drums"];

/// Whether each voice of the target can hear a part's source for itself. A stroke has only two of its own.
pub fn reaches(part: usize, source: Source, target: &VoiceTarget) -> bool {
    part == target.part && (part != DRUMS || matches!(source, Source::Velocity | Source::Random))
}

/// How a part's source moves the parameter with this index: in each voice, if it can.
pub fn way_to(part: usize, source: Source, index: usize, specs: &[Spec]) -> Option<To> {
    let is_it = |target: &&VoiceTarget| matches!(target.knobs[..], [knob] if knob.id() == specs[index].id);
    let voices = targets::all().iter().find(is_it).filter(|target| reaches(part, source, target));
    voices.map(To::Voices).or(matches!(specs[index].kind, Kind::Knob(_)).then_some(To::Knob(index)))
}

fn own_part(to: To, specs: &[Spec]) -> usize {
    match to {
        To::Voices(target) => target.part,
        To::Knob(index) => PARTS.iter().position(|part| specs[index].id.starts_with(part)).unwrap_or(ANALOG),
    }
}

impl Routing {
    pub fn of(Wire { part, source, to, amount }: Wire, specs: &[Spec]) -> Self {
        let name = SOURCES.iter().find(|known| known.1 == source).map_or("", |known| known.0);
        let source =
            if part == own_part(to, specs) { name.into() } else { format!("{}.{name}", PARTS[part]) };
        let target = match to {
            To::Voices(target) => format!("{}.{}", PARTS[target.part], target.name),
            To::Knob(index) => specs[index].id.clone(),
        };
        Self { source, target, amount }
    }

    /// The error is a clause.
    fn wire<'a>(&self, specs: impl Fn() -> &'a [Spec]) -> Result<Wire, String> {
        let Self { source: from, target, amount } = self;
        let (part, name) = split(from);
        let (_, source) = *SOURCES
            .iter()
            .find(|known| known.0 == name)
            .ok_or_else(|| format!("a routing has the unknown source {from:?}"))?;
        let way = match split(target) {
            (Some(own), name) => {
                let found = targets::all().iter().find(|known| known.part == own && known.name == name);
                found
                    .filter(|found| reaches(part.unwrap_or(own), source, found))
                    .map(|found| (own, To::Voices(found)))
            }
            (None, id) => {
                let knob =
                    specs().iter().position(|spec| spec.id == id && matches!(spec.kind, Kind::Knob(_)));
                knob.map(To::Knob).map(|to| (part.unwrap_or(own_part(to, specs())), to))
            }
        };
        let (part, to) =
            way.ok_or_else(|| format!("a routing has the target {target:?}, which {from} cannot move"))?;
        Ok(Wire { part, source, to, amount: amount.clamp(-1.0, 1.0) })
    }
}

/// The part that a name begins with, if any, and the rest.
fn split(name: &str) -> (Option<usize>, &str) {
    let parted = name
        .split_once('.')
        .and_then(|(first, rest)| Some((PARTS.iter().position(|&part| part == first)?, rest)));
    parted.map_or((None, name), |(part, rest)| (Some(part), rest))
}

/// The error is a clause.
pub fn resolve(
    routings: &[Routing],
    drawings: &Drawings,
    specs: fn() -> Vec<Spec>,
) -> Result<Wiring, String> {
    if routings.len() > MOST_ROUTINGS {
        return Err(format!("it has {} routings, and the limit is {MOST_ROUTINGS}", routings.len()));
    }
    if let Some(count) = drawings.0.iter().map(Vec::len).find(|&count| count > DrawnShape::MOST_CORNERS) {
        return Err(format!(
            "a drawn LFO has {count} corners, and the limit is {}",
            DrawnShape::MOST_CORNERS
        ));
    }
    // Every edit of the song comes here, and only a routing to a knob needs them.
    let specs = LazyCell::new(specs);
    let knob =
        |n: usize| specs.iter().position(|spec| spec.id == ID.r#macro[n].value.id()).expect("it is declared");
    let mut wiring =
        Wiring { shapes: drawings.0.each_ref().map(|corners| DrawnShape::new(corners)), ..Wiring::default() };
    for routing in routings {
        wiring.add(routing.wire(|| &specs)?, knob);
    }
    Ok(wiring)
}
