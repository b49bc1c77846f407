//! Reads SFZ instruments: version 1, and the parts of version 2 and the ARIA extensions that libraries commonly use.
//!
//! The opcodes follow sfzformat.com. Where that site leaves a curve or a default unspecified, they follow sfizz.

mod conditions;
mod document;
mod error;
mod generators;
mod lexer;
mod modulation;
mod opcode;
mod opcode_set;
mod playback;
mod targets;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use shared_dsp::event::cc;
use shared_dsp::multisample::{Condition, Instrument, MAX_REGIONS, Region, Source, Target};

pub use generators::generated;
pub use lexer::{Include, MAX_TEXT_BYTES};

use crate::library::{Description, Program, Tables, choose};
use document::{RawRegion, SfzDocument};
pub use error::Error;
use lexer::Lexer;
use modulation::ModulationBuilder;
use opcode_set::OpcodeSet;

/// The limits on opcodes, including inherited ones: for all regions together, and for one region.
const MAX_OPCODES: usize = 1 << 23;
const MAX_OPCODES_PER_REGION: usize = 2048;
const FIRST_CONTROLLERS: [(u8, f32); 3] =
    [(cc::VOLUME, 100.0 / 127.0), (cc::PAN, 0.5), (cc::EXPRESSION, 1.0)];

/// Reads one program of an SFZ file, or its first if `program` is `None`.
pub fn read(bytes: &[u8], program: Option<u16>, include: Include) -> Result<Description, Error> {
    let mut document = SfzDocument::default();
    let mut take = |token| document.take(token);
    let mut lexer = Lexer::new(include, &mut take);
    lexer.read(bytes)?;
    let missing = lexer.missing;
    document.close();

    let sizes = || {
        document
            .regions
            .iter()
            .map(|raw_region| raw_region.levels.iter().map(|level| level.len()).sum::<usize>())
    };
    if sizes().any(|size| size > MAX_OPCODES_PER_REGION) || sizes().sum::<usize>() > MAX_OPCODES {
        return Err(Error::TooLarge(format!(
            "its regions inherit over {MAX_OPCODES} opcodes in all, or one over {MAX_OPCODES_PER_REGION}"
        )));
    }
    let programs = programs(&document.regions);
    let program = choose(&programs, program).map_err(Error::NoSuchProgram)?;
    let is_chosen = |raw_region: &&RawRegion| {
        program_range(raw_region).is_none_or(|[low, high]| (low..=high).contains(&program))
    };
    let chosen: Vec<_> = document.regions.iter().filter(is_chosen).collect();
    if chosen.len() > MAX_REGIONS {
        return Err(Error::TooLarge(format!(
            "it has {} regions, and the limit is {MAX_REGIONS}",
            chosen.len()
        )));
    }

    let (mut instrument, mut tables) = (Instrument::default(), Tables::default());
    let mut ignored = BTreeSet::clone(&document.ignored);
    let mut key_labels = document.key_labels.clone();
    for raw_region in chosen {
        let mut opcodes = OpcodeSet::new(raw_region);
        let switch_label = opcodes.take("sw_label");
        read_instrument_opcodes(&mut opcodes, &mut instrument);
        let region = region(&mut opcodes, raw_region, &document, &mut tables);
        for (condition, label) in
            region.iter().flat_map(|region| &region.conditions).zip(switch_label.iter().cycle())
        {
            if let Condition::Switch([key, _]) = *condition {
                key_labels.entry(key).or_insert_with(|| label.value.clone());
            }
        }
        instrument.regions.extend(region);
        ignored.extend(opcodes.ignored());
        if let Some(limit) = tables.exceeded_limit() {
            return Err(Error::TooLarge(limit));
        }
    }
    if instrument.regions.is_empty() {
        return Err(match missing.first() {
            Some(name) => Error::MissingInclude(name.clone()),
            None => Error::NoRegions,
        });
    }
    let mut controllers = BTreeMap::from(FIRST_CONTROLLERS.map(|(number, value)| (number.into(), value)));
    controllers
        .extend(document.controllers.into_iter().map(|(number, value)| (number, value.clamp(0.0, 1.0))));
    apply_default_volume(&mut instrument, controllers[&cc::VOLUME.into()]);
    (instrument.curves, instrument.controllers) = (tables.curves, controllers.into_iter().collect());
    let (labels, ignored) = (document.labels.into_iter().collect(), ignored.into_iter().collect());
    Ok(Description {
        instrument,
        samples: tables.samples,
        programs,
        program,
        labels,
        key_labels,
        ignored,
        missing,
    })
}

fn region(
    opcodes: &mut OpcodeSet,
    raw_region: &RawRegion,
    document: &SfzDocument,
    tables: &mut Tables,
) -> Option<Region> {
    let mut region = Region::default();
    let name = playback::read(opcodes, &raw_region.control, &mut region);
    conditions::read(opcodes, &mut region);
    let mut builder =
        ModulationBuilder { tables, curves: &document.curves, values: Vec::new(), routes: Vec::new() };
    builder.read(opcodes, &mut region);
    let (name, ModulationBuilder { values, routes, .. }) = (name?, builder);
    (region.values, region.routes) = (values, tables.routes(routes));
    if name.starts_with('*') {
        playback::fit_to_generator(&name, &mut region);
    }
    region.values.shrink_to_fit();
    region.sample = tables.sample(name);
    Some(region)
}

/// Reads the opcodes that appear in regions but apply to the whole instrument.
fn read_instrument_opcodes(opcodes: &mut OpcodeSet, instrument: &mut Instrument) {
    opcodes.take_if(|opcode| opcode.pattern.ends_with("_label") || opcode.pattern.ends_with("prog"));
    instrument.first_switch =
        opcodes.key("sw_default").and_then(|key| key.try_into().ok()).or(instrument.first_switch);
    let sustain = opcodes.number("sustain_cc").map(|number| number as u8);
    instrument.sustain_controller = sustain.or(instrument.sustain_controller);
    if let Some(cents) = opcodes.number("bend_up").filter(|&cents| cents >= 0.0) {
        instrument.bend_semitones = Some(cents / 100.0);
        opcodes.take_if(|opcode| opcode.pattern == "bend_down" && opcode.number() == Some((-cents).into()));
    }
}

/// If a file does not use the volume controller, it gets General MIDI's response. Its regions are then scaled by that
/// controller's initial value.
fn apply_default_volume(instrument: &mut Instrument, volume: f32) {
    let is_volume = |input: (Source, _)| input.0 == Source::Controller(cc::VOLUME.into());
    if !instrument
        .regions
        .iter()
        .flat_map(|region| &region.routes[..])
        .any(|route| is_volume(route.inputs[0]))
    {
        instrument.regions.iter_mut().for_each(|region| region.values.push((Target::Gain, volume * volume)));
    }
}

fn last_value<'a>(raw_region: &'a RawRegion, pattern: &str) -> Option<&'a opcode::Opcode> {
    raw_region.levels.iter().flat_map(|level| level.iter()).rfind(|opcode| opcode.pattern == pattern)
}

fn program_range(raw_region: &RawRegion) -> Option<[u16; 2]> {
    let [low, high] =
        ["loprog", "hiprog"].map(|name| Some(last_value(raw_region, name)?.number()?.min(127.0) as u16));
    low.or(high).map(|_| [low.unwrap_or(0), high.unwrap_or(127)])
}

fn programs(regions: &[RawRegion]) -> Vec<Program> {
    let mut names = BTreeMap::new();
    for (raw_region, [number, _]) in
        regions.iter().filter_map(|raw_region| Some((raw_region, program_range(raw_region)?)))
    {
        names.entry(number).or_insert_with(|| {
            let label = ["master_label", "group_label"].iter().find_map(|name| last_value(raw_region, name));
            label.map_or_else(|| format!("Program {}", number + 1), |label| label.value.clone())
        });
    }
    names.into_iter().map(|(number, name)| Program { number, name }).collect()
}
