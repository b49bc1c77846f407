//! Reads SFZ instruments: version 1, and the parts of version 2 and the ARIA extensions that libraries commonly use.
//!
//! The opcodes follow sfzformat.com. Where that site leaves a curve or a default unspecified, they follow sfizz.

mod conditions;
mod document;
mod error;
mod generators;
mod inputs;
mod lexer;
mod modulation;
mod numbered;
mod opcode;
mod opcode_set;
mod oscillator;
mod playback;
mod targets;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use shared_dsp::event::cc;
use shared_dsp::multisample::{Condition, Instrument, MAX_REGIONS, Region, Source, Target};

pub(crate) use generators::fit_to_generator;
pub use generators::{as_cycle, cycle_file, generated};
pub use lexer::{BANK, Include, MAX_TEXT_BYTES};

use crate::library::{Description, Program, Tables, choose};
use document::{RawRegion, SfzDocument};
pub use error::Error;
use lexer::Lexer;
use opcode::Opcode;
use opcode_set::OpcodeSet;

/// The limits on opcodes, including inherited ones: for all regions together, and for one region.
const MAX_OPCODES: usize = 1 << 23;
const MAX_OPCODES_PER_REGION: usize = 2048;
const FIRST_CONTROLLERS: [(u8, f32); 3] =
    [(cc::VOLUME, 100.0 / 127.0), (cc::PAN, 0.5), (cc::EXPRESSION, 1.0)];
/// The opcodes that only name things, and have no effect on the sound in any player.
const LABELS: [&str; 4] = ["global_label", "master_label", "group_label", "region_label"];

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
        let regions = regions(&mut opcodes, raw_region, &document, &mut tables);
        let conditions = regions.iter().flat_map(|region| &region.conditions);
        for (condition, label) in conditions.zip(switch_label.iter().cycle()) {
            if let Condition::Switch([key, _]) = *condition {
                key_labels.entry(key).or_insert_with(|| label.value.clone());
            }
        }
        ignored.extend(regions.is_empty().then(|| "a <region> with no sample".into()));
        ignored.extend(opcodes.ignored());
        instrument.regions.extend(regions);
        let too_many = (instrument.regions.len() > MAX_REGIONS)
            .then(|| format!("it has over {MAX_REGIONS} oscillators"));
        if let Some(limit) = tables.exceeded_limit().or(too_many) {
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
    instrument.controllers = controllers.into_iter().collect();
    let labels = document.labels.into_iter().collect();
    Ok(Description { programs, program, labels, key_labels, missing, ..tables.describe(instrument, ignored) })
}

/// What one `<region>` plays: nothing if it has no sample, and several regions if it is a unison of oscillators.
fn regions<'a>(
    opcodes: &mut OpcodeSet<'a>,
    raw_region: &RawRegion,
    document: &'a SfzDocument,
    tables: &mut Tables,
) -> Vec<Region> {
    let mut region = Region::default();
    let name = playback::read(opcodes, &raw_region.control, &mut region);
    conditions::read(opcodes, raw_region, &mut region);
    modulation::read(opcodes, &document.curves, tables, &mut region);
    let Some(name) = name else { return Vec::new() };
    region.values.shrink_to_fit();
    let is_cycle = opcodes.choice("oscillator", &[("on", true), ("off", false)]) == Some(true);
    let (name, cycle) = match name.starts_with('*') {
        true => (name, generators::CYCLE),
        false if is_cycle => (name + generators::CYCLE_MARK, generators::FILE_CYCLE),
        false => {
            region.sample = tables.sample(name);
            return vec![region];
        }
    };
    fit_to_generator(&name, &mut region);
    region.sample = tables.sample(name);
    oscillator::read(opcodes, cycle, tables, region)
}

/// Reads the opcodes that appear in regions but apply to the whole instrument.
fn read_instrument_opcodes(opcodes: &mut OpcodeSet, instrument: &mut Instrument) {
    // The program has been chosen already.
    let is_program =
        |opcode: &Opcode| ["loprog", "hiprog"].contains(&&opcode.pattern[..]) && opcode.number().is_some();
    opcodes.take_if(|opcode| LABELS.contains(&&opcode.pattern[..]) || is_program(opcode));
    instrument.first_switch =
        opcodes.key("sw_default").and_then(|key| key.try_into().ok()).or(instrument.first_switch);
    if let [low, high] = ["sw_lokey", "sw_hikey"].map(|name| opcodes.key(name))
        && low.or(high).is_some()
    {
        let keys = low.unwrap_or(0).max(0)..=high.unwrap_or(127).min(127);
        instrument.reserved_keys |= keys.fold(0, |bits, key| bits | 1 << key);
    }
    // An instrument has one sustain pedal, so a region that names a different one is listed.
    let pedal = |opcode: &Opcode| {
        let number = opcode.number().filter(|number| (0.0..128.0).contains(number))? as u8;
        (*instrument.sustain_controller.get_or_insert(number) == number).then_some(())
    };
    opcodes.value("sustain_cc", pedal).unwrap_or_default();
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

fn last_value<'a>(raw_region: &'a RawRegion, pattern: &str) -> Option<&'a Opcode> {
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
