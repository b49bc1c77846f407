//! Reads SoundFonts, following the SoundFont Technical Specification 2.04. Section numbers refer to that document.
//! SF3, MuseScore's variant, holds each sample as an Ogg Vorbis stream.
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

use std::collections::{BTreeSet, HashMap};

use shared_dsp::event::cc;
use shared_dsp::lfo::LfoShape;
use shared_dsp::multisample::{
    FilterType, Input, Instrument, LFOS, LoopMode, MAX_GENERATOR_ROUTES, MAX_REGIONS, Region, Route, Source,
    Target, Units,
};

use crate::library::{Description, Program, Tables, choose};
pub use error::Error;
use generators::*;
pub use layout::{Layout, Location};
use tables::{GENERATORS, Hydra, Modulator, Sample, Zone, name, word};

pub const DRUM_BANK: u16 = 128;
/// The flag of a modulator whose target is another modulator.
const LINK: u16 = 0x8000;
const LINKED_SOURCE: u16 = 127;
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
    let is_claimed = |fader: &&Modulator| {
        font.default_modulators.is_some()
            || font.presets.reads(fader.source)
            || font.instruments.reads(fader.source)
    };
    let faders = || FADERS.iter().filter(is_claimed);
    let standard = || DEFAULT_MODULATORS.iter().chain(faders()).copied().collect();
    let defaults: Vec<_> = font.default_modulators.clone().unwrap_or_else(standard);
    // A bank that has switched off one of the default modulators must not get the plugin's own response instead.
    instrument.claimed_controllers =
        faders().map(|fader| fader.source as u8 & 127).chain([cc::MOD_WHEEL]).collect();
    for preset_zone in font.presets.zones(preset, Zone::of(&[])) {
        let zones = instruments
            .entry(preset_zone.plays)
            .or_insert_with(|| font.instruments.zones(preset_zone.plays, Zone::of(&defaults)));
        pairs += zones.len();
        if pairs > MAX_PAIRS {
            return Err(Error::TooLarge(format!("a preset has over {MAX_PAIRS} pairs of zones")));
        }
        for instrument_zone in zones.iter() {
            let Some(sample) = font.sample(instrument_zone.plays).filter(|sample| !sample.is_in_rom()) else {
                ignored.insert("samples that are not in the file".into());
                continue;
            };
            if let Some(mut region) =
                region([&preset_zone, instrument_zone], &sample, &mut tables, &mut ignored)
            {
                let number = instrument_zone.plays;
                region.sample = tables.titled_sample(number.to_string(), || font.sample_name(number));
                instrument.regions.push(region);
            }
            if let Some(limit) = tables.exceeded_limit() {
                return Err(Error::TooLarge(limit));
            }
            if instrument.regions.len() > MAX_REGIONS {
                return Err(Error::TooLarge(format!("a preset has over {MAX_REGIONS} zones")));
            }
        }
    }
    (instrument.units, instrument.is_kit) = (Units::Cents, program / 128 == DRUM_BANK);
    instrument.controllers = [(cc::VOLUME, 100.0), (cc::PAN, 64.0), (cc::EXPRESSION, 127.0)]
        .map(|(number, value)| (number.into(), value / 127.0))
        .into();
    Ok(Description { programs, program, ..tables.describe(instrument, ignored) })
}

/// Returns `None` if the two zones have no key or velocity in common. The caller sets the region's sample.
fn region(
    [preset_zone, instrument_zone]: [&Zone; 2],
    sample: &Sample,
    tables: &mut Tables,
    ignored: &mut BTreeSet<String>,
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
    let root = stated(ROOT_KEY).unwrap_or(if sample.key < 128 { sample.key.into() } else { 60.0 });
    region.root = Some(root);

    let offsets = ADDRESSES.map(|[fine, coarse]| i64::from(own(fine)) + 32_768 * i64::from(own(coarse)));
    let first = if sample.is_compressed() { 0 } else { sample.frames.start };
    let places = [first, sample.frames.end, sample.loop_frames.start, sample.loop_frames.end];
    let [start, end, loop_start, loop_end] = std::array::from_fn(|which| {
        (i64::from(places[which]) - i64::from(first) + offsets[which]).clamp(0, u32::MAX.into()) as u32
    });
    // The length of a compressed sample is known only when it is opened.
    let end = Some(end).filter(|_| !sample.is_compressed());
    (region.start, region.end, region.loop_span) = (start, end, [Some(loop_start), Some(loop_end)]);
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
    values.extend(end.is_none().then_some((Target::End, offsets[1] as f32)));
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
    let others = (0..GENERATORS).filter(|generator| !ADDRESSES.as_flattened().contains(generator));
    for (generator, mapping) in others.filter_map(|generator| Some((generator, mapping(generator)?))) {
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
    ignored.extend(SENDS.iter().filter(|send| total(send.0, 0) > 0.0).map(|send| send.1.into()));
    let [own_bend, added_bend] = [instrument_zone, preset_zone]
        .map(|zone| zone.modulators.iter().find(|it| it.is_same(&BEND)).map(|it| it.amount));
    let bend = f32::from(own_bend.unwrap_or(BEND.amount)) + f32::from(added_bend.unwrap_or(0));
    if bend != f32::from(BEND.amount) {
        let cents = 100.0 * USUAL_BEND_SEMITONES * bend / f32::from(BEND.amount);
        region.bend_cents = [Some(cents), Some(-cents)];
    }
    let modulators = instrument_zone.modulators.iter().chain(&preset_zone.modulators);
    for modulator in modulators.filter(|modulator| modulator.amount != 0 && !modulator.is_same(&BEND)) {
        match route(modulator, tables) {
            Some(route) => add(route, tables),
            None => _ = ignored.insert(unsupported(modulator).into()),
        }
    }
    let is_with_generator = |route: &&Route| route.mover.is_some();
    if routes.iter().filter(is_with_generator).count() > MAX_GENERATOR_ROUTES {
        ignored.insert(format!(
            "a zone's modulations by envelopes and LFOs beyond the first {MAX_GENERATOR_ROUTES}"
        ));
    }
    (region.values, region.routes) = (values, tables.routes(routes));
    Some(region)
}

/// The name under which a modulator that cannot be played is listed.
fn unsupported(modulator: &Modulator) -> &'static str {
    match SENDS.iter().find(|send| send.0 == usize::from(modulator.target)) {
        Some(send) => send.1,
        None if modulator.target & LINK != 0 || modulator.source & 255 == LINKED_SOURCE => {
            "linked modulators"
        }
        None => "modulators with an unknown source or target",
    }
}
