//! Routings by name, which follow those of the slots and the macros.
//!
//! A parameter's list of choices is fixed once released. These lists can grow.

use std::cell::LazyCell;

use quartet_kit::params::{Links, Spec};
use serde::{Deserialize, Serialize};

use crate::engine::modulation::{MOST_ROUTINGS, Slot, Source, Target};
use crate::ids::ID;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Routing {
    pub source: String,
    /// Something of each voice of a part, as "analog.cutoff"; or, for a macro, the ID of any knob.
    pub target: String,
    /// From −1 to 1, as a slot's or a macro's.
    pub amount: f32,
}

const SOURCES: [(&str, Source); 11] = [
    ("lfo1", Source::Lfo1),
    ("lfo2", Source::Lfo2),
    ("amp_envelope", Source::AmpEnvelope),
    ("tone_envelope", Source::ToneEnvelope),
    ("mod_envelope", Source::ModEnvelope),
    ("velocity", Source::Velocity),
    ("key", Source::Key),
    ("wheel", Source::Wheel),
    ("pressure", Source::Pressure),
    ("slide", Source::Slide),
    ("random", Source::Random),
];
const MACROS: [(&str, Source); 4] = [
    ("macro1", Source::Macro1),
    ("macro2", Source::Macro2),
    ("macro3", Source::Macro3),
    ("macro4", Source::Macro4),
];

const COMMON: &[(&str, Target)] = &[
    ("pitch", Target::Pitch),
    ("level", Target::Level),
    ("pan", Target::Pan),
    ("vibrato", Target::Vibrato),
    ("tremolo", Target::Tremolo),
    ("lfo1_depth", Target::Lfo1Depth),
    ("lfo2_depth", Target::Lfo2Depth),
];
const ANALOG: &[(&str, Target)] = &[
    ("cutoff", Target::Cutoff),
    ("resonance", Target::Resonance),
    ("drive", Target::Drive),
    ("osc1_pitch", Target::Osc1Pitch),
    ("osc2_pitch", Target::Osc2Pitch),
    ("osc1_level", Target::Osc1Level),
    ("osc2_level", Target::Osc2Level),
    ("osc1_width", Target::Osc1Width),
    ("osc2_width", Target::Osc2Width),
    ("osc1_sync", Target::Osc1Sync),
    ("osc2_sync", Target::Osc2Sync),
    ("osc1_position", Target::Osc1Position),
    ("osc2_position", Target::Osc2Position),
    ("osc1_warp", Target::Osc1Warp),
    ("osc2_warp", Target::Osc2Warp),
    ("detune", Target::Detune),
    ("sub_level", Target::SubLevel),
    ("noise_level", Target::NoiseLevel),
];
const FM: &[(&str, Target)] = &[
    ("brightness", Target::Brightness),
    ("feedback", Target::Feedback),
    ("op1_level", Target::Op1Level),
    ("op2_level", Target::Op2Level),
    ("op3_level", Target::Op3Level),
    ("op4_level", Target::Op4Level),
    ("op5_level", Target::Op5Level),
    ("op6_level", Target::Op6Level),
];
const PARTS: [(&str, &[(&str, Target)]); 2] = [("analog", ANALOG), ("fm", FM)];

/// The names of all sources.
pub fn sources() -> Vec<&'static str> {
    SOURCES.iter().chain(&MACROS).map(|known| known.0).collect()
}

/// What a part's targets begin with, and the rest of their names.
pub fn targets(part: usize) -> (&'static str, Vec<&'static str>) {
    (PARTS[part].0, PARTS[part].1.iter().chain(COMMON).map(|known| known.0).collect())
}

/// The further slots of the analog and the FM part, and the knobs that macros turn. The error is a clause.
pub fn resolve(routings: &[Routing], specs: fn() -> Vec<Spec>) -> Result<([Vec<Slot>; 2], Links), String> {
    if routings.len() > MOST_ROUTINGS {
        return Err(format!("it has {} routings, and the limit is {MOST_ROUTINGS}", routings.len()));
    }
    // Every edit of the song comes here, and only a routing to a knob needs them.
    let specs = LazyCell::new(specs);
    let (mut slots, mut links) = (<[Vec<Slot>; 2]>::default(), Links::default());
    for Routing { source: from, target: to, amount } in routings {
        let amount = amount.clamp(-1.0, 1.0);
        let (_, source) = *SOURCES
            .iter()
            .chain(&MACROS)
            .find(|known| known.0 == from)
            .ok_or_else(|| format!("a routing has the unknown source {from:?}"))?;
        if let Some((part, target)) = voice_target(to) {
            slots[part].push(Slot { source, target, amount });
        } else if !MACROS
            .iter()
            .zip(ID.r#macro)
            .any(|(known, ids)| known.1 == source && links.add(&specs, ids.value.id(), to, amount))
        {
            return Err(format!("a routing has the target {to:?}, which {from} cannot move"));
        }
    }
    Ok((slots, links))
}

fn voice_target(name: &str) -> Option<(usize, Target)> {
    let (part, name) = name.split_once('.')?;
    let part = PARTS.iter().position(|known| known.0 == part)?;
    COMMON.iter().chain(PARTS[part].1).find(|known| known.0 == name).map(|known| (part, known.1))
}
