//! Reads the `multisample.xml` inside one of Bitwig's `.multisample` files, following github.com/bitwig/multisample.
//!
//! The format describes only the mapping. The envelope and the response to velocity belong to Bitwig's device, so plain ones are used.

use std::collections::{BTreeSet, HashMap};

use shared_dsp::multisample::{Condition, Instrument, LoopMode, MAX_REGIONS, Region, Source, Stage, Target};

use crate::library::{Description, FIRST_KNOB, Knob, Tables, whole_keyboard};
use crate::xml::{self, Element, Error, parse_flag, parse_number};

/// The name of the description in the archive.
pub const MAIN_FILE: &str = "multisample.xml";
const RELEASE_SECONDS: f32 = 0.2;
/// The controller of the Select knob, by which zones can be chosen.
const SELECT: Source = Source::Controller(FIRST_KNOB);

pub fn read(bytes: &[u8]) -> Result<Description, Error> {
    let root = xml::parse(bytes, "multisample")?;
    let (mut instrument, mut tables, mut ignored) =
        (Instrument::default(), Tables::default(), BTreeSet::new());
    // The first version of the format has its samples in layers.
    let samples = root.all("sample").chain(root.all("layer").flat_map(|layer| layer.all("sample")));
    let (mut rotations, mut selects) = (HashMap::<_, Vec<usize>>::new(), false);
    for sample in samples {
        let Some(file) = sample.text("file") else { continue };
        let (mut region, select) = region(sample, &mut tables);
        region.sample = tables.sample(file.replace('\\', "/"));
        selects |= region.routes.iter().any(|route| route.inputs[0].0 == SELECT) || select != [0, 127];
        if select != [0, 127] {
            region.conditions.push(Condition::Within(SELECT, select.map(|step| f32::from(step) / 127.0)));
        }
        let logics = |text| ["always-play", "round-robin"].iter().position(|&logic| logic == text);
        if sample.get("zone-logic", logics) == Some(1) {
            rotations
                .entry((region.keys, region.velocities, select))
                .or_default()
                .push(instrument.regions.len());
        }
        // Groups only colour the zones. The three parameters are modulation sources of Bitwig's device, and do nothing at zero.
        sample.text("group");
        for name in ["parameter-1", "parameter-2", "parameter-3"] {
            sample.get(name, |text| parse_number(text).filter(|&value| value == 0.0));
        }
        sample.children.iter().chain([sample]).for_each(|element| element.list_unused(&mut ignored));
        instrument.regions.push(region);
        let too_many =
            (instrument.regions.len() > MAX_REGIONS).then(|| format!("it has over {MAX_REGIONS} samples"));
        if let Some(limit) = too_many.or(tables.exceeded_limit()) {
            return Err(Error::TooLarge(limit));
        }
    }
    if instrument.regions.is_empty() {
        return Err(Error::Lacks("sample"));
    }
    for members in rotations.into_values() {
        let length = members.len().min(u8::MAX.into()) as u8;
        for (place, index) in members.into_iter().enumerate() {
            instrument.regions[index]
                .conditions
                .push(Condition::Turn(place.min(u8::MAX.into()) as u8, length));
        }
    }
    let knobs = selects.then(|| Knob { controller: FIRST_KNOB, name: "Select".into() }).into_iter().collect();
    Ok(Description { knobs, ..tables.describe(instrument, ignored) })
}

/// Also returns the range of Select in which the region plays.
fn region(sample: &Element, tables: &mut Tables) -> (Region, [u8; 2]) {
    let (mut region, mut routes, absent) = (whole_keyboard(), Vec::new(), Element::default());
    let child = |name| sample.all(name).next().unwrap_or(&absent);
    let [keys, velocities, select] =
        [("key", Source::Key), ("velocity", Source::Velocity), ("select", SELECT)].map(|(name, source)| {
            let [low, high] =
                [("low", 0.0), ("high", 127.0)].map(|(end, usual)| child(name).number(end).unwrap_or(usual));
            // A fade lies inside the range, and reaches silence just beyond its end.
            if let Some(width @ 1.0..) = child(name).number("low-fade") {
                routes.push(tables.crossfade(source, [low - 1.0, low + width], false, 0.5));
            }
            if let Some(width @ 1.0..) = child(name).number("high-fade") {
                routes.push(tables.crossfade(source, [high - width, high + 1.0], true, 0.5));
            }
            [low, high].map(|end| end.clamp(0.0, 127.0) as u8)
        });
    (region.keys, region.velocities, region.routes) = (keys, velocities, tables.routes(routes));
    let key = child("key");
    region.root = Some(key.number("root").unwrap_or(60.0));
    let tracking = key.number("track").or(key.get("track", parse_flag).map(f32::from)).unwrap_or(1.0);
    region.values = vec![
        (Target::KeyTrack, 100.0 * (tracking - 1.0)),
        (Target::Pitch, 100.0 * key.number("tune").or(sample.number("tune")).unwrap_or(0.0)),
        (Target::Volume, sample.number("gain").unwrap_or(0.0)),
        (Target::VelocityTrack, 1.0),
        (Target::Envelope(0, Stage::Sustain), 1.0),
        (Target::Envelope(0, Stage::Release), RELEASE_SECONDS),
    ];
    (region.reverse, region.end) =
        (sample.flag("reverse") == Some(true), sample.frame("sample-stop").filter(|&end| end > 0));
    // A reversed region runs back to the start of its file, so it can honour no other start.
    let start =
        |text| Some(parse_number(text)?.round() as u32).filter(|&start| start == 0 || !region.reverse);
    region.start = sample.get("sample-start", start).unwrap_or(0);

    let repeat = child("loop");
    let modes = [
        ("off", LoopMode::Off),
        ("loop", LoopMode::Continuous),
        ("ping-pong", LoopMode::Continuous),
        ("sustain", LoopMode::Continuous),
    ];
    let (name, mode) =
        repeat.get("mode", |text| modes.into_iter().find(|mode| mode.0 == text)).unwrap_or(modes[0]);
    let [from, to] = ["start", "stop"].map(|name| repeat.frame(name));
    (region.looping, region.ping_pong, region.loop_span) =
        (mode, name == "ping-pong", [from.or(Some(0)), to.or(Some(u32::MAX))]);
    let length = to.or(region.end).unwrap_or(0).saturating_sub(from.unwrap_or(0));
    region.crossfade_frames = (repeat.number("fade").unwrap_or(0.0).clamp(0.0, 1.0) * length as f32) as u32;
    (region, select)
}
