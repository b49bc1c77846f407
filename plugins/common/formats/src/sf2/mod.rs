//! Reads SoundFonts, following the SoundFont Technical Specification 2.04. Section numbers refer to that document.
//!
//! A region is an instrument zone combined with a preset zone, whose generators and modulators are added to it (section
//! 9.4).

#[cfg(test)]
mod builder;
mod error;
mod generators;
mod layout;
mod tables;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::io::{Read, Seek};

use shared_dsp::audio::{Audio, AudioFile};
use shared_dsp::event::cc;
use shared_dsp::lfo::LfoShape;
use shared_dsp::multisample::{
    FilterType, Input, Instrument, LFOS, LoopMode, MAX_REGIONS, Pcm, Region, Route, Source, Target, Units,
};

use crate::library::{Description, Program, Tables, choose};
pub use error::Error;
use generators::*;
pub use layout::Layout;
use tables::{GENERATORS, Hydra, Modulator, Sample, Zone, name, word};

const DRUM_BANK: u16 = 128;
const IN_ROM: u16 = 0x8000;
/// The flag of a modulator whose target is another modulator.
const LINK: u16 = 0x8000;
const COMPRESSED: u16 = 0x10;
/// E-mu's sound cards applied only this fraction of a file's stated attenuation, and banks have been designed for that
/// ever since.
const ATTENUATION_FRACTION: f32 = 0.4;
/// The fade time when a note chokes another of its exclusive class.
const EXCLUSIVE_SECONDS: f32 = 0.05;
/// The limit on the pairs of a preset zone and an instrument zone.
const MAX_PAIRS: usize = 1 << 20;
/// The effect sends.
const SENDS: [(usize, &str); 2] = [(15, "chorus send"), (16, "reverb send")];

/// Reads one preset from a [`Layout`]'s tables.
pub fn read(bytes: &[u8], program: Option<u16>) -> Result<Description, Error> {
    let font = Hydra::new(bytes)?;
    if !(font.presets.is_in_order() && font.instruments.is_in_order()) {
        return Err(Error::Damaged("its zones are out of order".into()));
    }
    let rows = &font.presets.rows[..font.presets.rows.len().saturating_sub(1)];
    let number = |row: &[u8]| word(row, 22).min(511) * 128 + word(row, 20).min(127);
    let mut programs: Vec<_> =
        rows.iter().map(|row| Program { number: number(row), name: name(row) }).collect();
    programs.sort_by_key(|program| program.number);
    programs.dedup_by_key(|program| program.number);
    let program = choose(&programs, program).map_err(Error::NoSuchProgram)?;
    let preset = rows.iter().position(|row| number(row) == program).ok_or(Error::NoPresets)?;

    let (mut instrument, mut tables, mut ignored) =
        (Instrument::default(), Tables::default(), BTreeSet::new());
    let (mut instruments, mut pairs) = (HashMap::new(), 0);
    // The plugin normally applies volume, pan and expression itself. If the bank's own modulators use one of those
    // controllers, add its default modulator and leave that controller to the bank.
    let is_claimed =
        |fader: &&Modulator| font.presets.reads(fader.source) || font.instruments.reads(fader.source);
    let default_value: Vec<_> =
        DEFAULT_MODULATORS.iter().chain(FADERS.iter().filter(is_claimed)).copied().collect();
    let (is_kit, mut key_labels) = (program / 128 == DRUM_BANK, BTreeMap::new());
    for preset_zone in font.presets.zones(preset, Zone::of(&[])) {
        let zones = instruments
            .entry(preset_zone.plays)
            .or_insert_with(|| font.instruments.zones(preset_zone.plays, Zone::of(&default_value)));
        pairs += zones.len();
        if pairs > MAX_PAIRS {
            return Err(Error::TooLarge(format!("a preset has over {MAX_PAIRS} pairs of zones")));
        }
        for instrument_zone in zones.iter() {
            let Some(sample) = font.sample(instrument_zone.plays).filter(|sample| sample.kind & IN_ROM == 0)
            else {
                ignored.insert("samples that are not in the file");
                continue;
            };
            if sample.kind & COMPRESSED != 0 {
                return Err(Error::Compressed);
            }
            let is_sent = |generator: usize| {
                [&preset_zone, instrument_zone].iter().any(|zone| zone.generators[generator] > Some(0))
            };
            ignored.extend(SENDS.iter().filter(|send| is_sent(send.0)).map(|send| send.1));
            let is_linked = |modulator: &Modulator| modulator.target & LINK != 0;
            let has_links = instrument_zone.modulators.iter().chain(&preset_zone.modulators).any(is_linked);
            ignored.extend(has_links.then_some("linked modulators"));
            let region = region(&preset_zone, instrument_zone, &sample, &mut tables);
            if let Some([key, last]) = region.as_ref().map(|region| region.keys)
                && key == last
                && is_kit
            {
                key_labels.entry(key).or_insert_with(|| font.sample_name(instrument_zone.plays));
            }
            instrument.regions.extend(region);
            if let Some(limit) = tables.exceeded_limit() {
                return Err(Error::TooLarge(limit));
            }
            if instrument.regions.len() > MAX_REGIONS {
                return Err(Error::TooLarge(format!("a preset has over {MAX_REGIONS} zones")));
            }
        }
    }
    (instrument.curves, instrument.units, instrument.is_kit) = (tables.curves, Units::Cents, is_kit);
    instrument.controllers = [(cc::VOLUME, 100.0), (cc::PAN, 64.0), (cc::EXPRESSION, 127.0)]
        .map(|(number, value)| (number.into(), value / 127.0))
        .into();
    let ignored = ignored.into_iter().map(String::from).collect();
    Ok(Description {
        instrument,
        samples: tables.samples,
        programs,
        program,
        key_labels,
        ignored,
        ..Description::default()
    })
}

fn header(layout: &Layout, name: &str) -> Option<Sample> {
    Hydra::new(&layout.tables).ok()?.sample(name.parse().ok()?)
}

/// The size in bytes of one of a description's samples.
pub fn sample_bytes(layout: &Layout, name: &str) -> u64 {
    header(layout, name).map_or(0, |sample| layout.bytes(&sample.frames))
}

/// Reads one of a description's samples. `on_bytes` is called with its bytes piece by piece, and returns false to
/// cancel.
pub fn sample(
    layout: &Layout,
    file: &mut (impl Read + Seek),
    name: &str,
    on_bytes: &mut dyn FnMut(&[u8]) -> bool,
) -> std::io::Result<Pcm> {
    let sample = header(layout, name).ok_or(std::io::ErrorKind::NotFound)?;
    let audio = |frames| Audio::new(sample.rate, vec![frames]);
    let empty = AudioFile { audio: audio(Vec::new()), root: None, sustain_loop: None, notices: Vec::new() };
    let mut pcm = Pcm::new(&empty, false);
    for piece in layout.pieces(&sample.frames) {
        pcm.append(&audio(layout.frames(file, piece, on_bytes)?));
    }
    Ok(pcm)
}

fn region(
    preset_zone: &Zone,
    instrument_zone: &Zone,
    sample: &Sample,
    tables: &mut Tables,
) -> Option<Region> {
    let range = |generator: usize| {
        let [a, b] = [preset_zone, instrument_zone]
            .map(|zone| zone.generators[generator].map_or([0, 127], i16::to_le_bytes));
        Some([a[0].max(b[0]), a[1].min(b[1])]).filter(|[low, high]| low <= high)
    };
    let own = |generator: usize| instrument_zone.generators[generator].unwrap_or(0);
    let stated = |generator: usize| {
        instrument_zone.generators[generator].filter(|value| (0..128).contains(value)).map(f32::from)
    };
    let total = |generator: usize, default_value: i16| {
        f32::from(instrument_zone.generators[generator].unwrap_or(default_value))
            + f32::from(preset_zone.generators[generator].unwrap_or(0))
    };
    let mut region = Region::default();
    (region.keys, region.velocities) = (range(KEY_RANGE)?, range(VELOCITY_RANGE)?);
    region.sample = tables.sample(instrument_zone.plays.to_string());
    let root = stated(ROOT_KEY).unwrap_or(if sample.key < 128 { sample.key.into() } else { 60.0 });
    region.root = Some(root);

    let places = [sample.frames.start, sample.frames.end, sample.loop_frames.start, sample.loop_frames.end];
    let [start, end, loop_start, loop_end] = std::array::from_fn(|which| {
        let [fine, coarse] = ADDRESSES[which].map(|generator| i64::from(own(generator)));
        (i64::from(places[which]) - i64::from(places[0]) + fine + 32_768 * coarse).clamp(0, u32::MAX.into())
            as u32
    });
    (region.start, region.end, region.loop_span) = (start, Some(end), [Some(loop_start), Some(loop_end)]);
    region.looping = [LoopMode::Off, LoopMode::Continuous, LoopMode::Off, LoopMode::Sustain]
        [own(SAMPLE_MODE) as usize & 3];
    region.group = own(EXCLUSIVE_CLASS) as u32;
    (region.off_by, region.off_seconds) =
        (Some(region.group).filter(|&class| class != 0), Some(EXCLUSIVE_SECONDS));
    (region.filters[0], region.lfos) = (Some((FilterType::LowPass, 2)), [LfoShape::Triangle; LFOS]);

    // With a fixed key or velocity, modulation from that source becomes a constant.
    let fixed = [(Source::Key, stated(FIXED_KEY)), (Source::Velocity, stated(FIXED_VELOCITY))];
    let (mut values, mut routes) = (vec![(Target::Pitch, sample.cents.into())], Vec::new());
    values.push((Target::KeyTrack, -100.0));
    let mut add = |mut route: Route, tables: &Tables| {
        for input in &mut route.inputs {
            if let Some(step) = fixed.iter().find(|fixed| fixed.0 == input.0).and_then(|fixed| fixed.1) {
                route.amount *=
                    input.1.map_or(step / 127.0, |curve| tables.curves[usize::from(curve)][step as usize]);
                *input = Input::default();
            }
        }
        match (route.inputs, route.mover) {
            _ if route.amount == 0.0 => {}
            ([(Source::One, _), (Source::One, _)], None) => values.push((route.target, route.amount)),
            _ => routes.push(route),
        }
    };
    let constant = |target, amount| Route::new(target, amount, Input::default(), None);
    for (generator, mapping) in (5..GENERATORS).filter_map(|generator| Some((generator, mapping(generator)?)))
    {
        let amount = mapping.scale
            * total(generator, mapping.default_value)
            * if generator == ATTENUATION { ATTENUATION_FRACTION } else { 1.0 };
        match stated(FIXED_KEY).filter(|_| generator == SCALE_TUNING) {
            Some(key) => add(constant(Target::Pitch, amount * (key - root)), tables),
            None => add(Route::new(mapping.target, amount, Input::default(), mapping.mover), tables),
        }
    }
    for (generator, target) in KEY_SCALINGS {
        add(constant(target, 60.0 * total(generator, 0)), tables);
        add(Route::new(target, -127.0 * total(generator, 0), (Source::Key, None), None), tables);
    }
    for modulator in instrument_zone
        .modulators
        .iter()
        .chain(&preset_zone.modulators)
        .filter(|modulator| modulator.amount != 0)
    {
        let inputs = [modulator.source, modulator.second_source].map(|source| input(source, tables));
        if let (Some(mapping), [Some(first), Some(second)]) = (mapping(modulator.target.into()), inputs) {
            let mut route =
                Route::new(mapping.target, mapping.scale * f32::from(modulator.amount), first, mapping.mover);
            route.inputs[1] = second;
            add(route, tables);
        }
    }
    (region.values, region.routes) = (values, tables.routes(routes));
    Some(region)
}
