//! Reads the opcodes that decide when a region sounds, and which other regions it chokes.

use std::collections::{BTreeMap, BTreeSet};

use shared_dsp::multisample::{CONTROLLERS, Condition, OUTPUTS, Region, Source, Tag, Trigger, extended};

use super::document::RawRegion;
use super::opcode::Opcode;
use super::opcode_set::OpcodeSet;

/// `off_mode=fast`.
const FAST_OFF_SECONDS: f32 = 0.006;
const BEND_STEPS: f32 = 8192.0;
const MAX_TEMPO: f32 = 500.0;
/// Beyond any interval, in semitones.
const WIDEST_INTERVAL: f32 = 128.0;
const TRIGGER_OPCODES: [[[&str; 2]; 2]; 2] = [
    [["on_locc#", "on_hicc#"], ["on_lohdcc#", "on_hihdcc#"]],
    [["start_locc#", "start_hicc#"], ["start_lohdcc#", "start_hihdcc#"]],
];

/// The source with which a controller modulates. Numbers from 128 are the extended controllers, and those above them are free
/// for a library's own use.
pub fn source(controller: u16) -> Option<Source> {
    Some(match controller {
        extended::BEND => Source::Bend,
        extended::CHANNEL_PRESSURE | extended::KEY_PRESSURE => Source::Pressure,
        extended::VELOCITY => Source::Velocity,
        extended::RELEASE_VELOCITY => Source::ReleaseVelocity,
        extended::KEY => Source::Key,
        extended::RANDOM | extended::BIPOLAR_RANDOM => Source::Random,
        extended::ALTERNATE => Source::Alternate,
        extended::INTERVAL => Source::Interval,
        extended::DISTANCE => Source::Distance,
        _ if usize::from(controller) >= CONTROLLERS => return None,
        _ => Source::Controller(controller),
    })
}

/// The source that a condition on a controller tests. It needs the pressure from before the note, which the note's own is not.
fn tested_source(controller: u16) -> Option<Source> {
    match controller {
        extended::CHANNEL_PRESSURE => Some(Source::Controller(controller)),
        extended::KEY_PRESSURE => Some(Source::KeyPressure),
        _ => source(controller),
    }
}

/// Each controller's range, read from the opcodes in MIDI steps (`steps`) and those scaled from 0 to 1 (`shares`).
fn ranges<'a, T: Copy>(
    opcodes: &mut OpcodeSet<'a>,
    [steps, shares]: [[&'a str; 2]; 2],
    interpret: impl Fn(u16) -> Option<T>,
) -> Vec<(T, [f32; 2])> {
    let mut ranges = BTreeMap::new();
    for (patterns, full) in [(steps, 127.0), (shares, 1.0)] {
        for (side, pattern) in patterns.into_iter().enumerate() {
            for ((number, meaning), value) in
                opcodes.take_each(pattern, |number| Some((number, interpret(number)?)))
            {
                let (whole, value) = match number {
                    // These are in semitones and beats per minute, whichever opcode states them.
                    extended::INTERVAL | extended::DISTANCE => ([-WIDEST_INTERVAL, WIDEST_INTERVAL], value),
                    extended::TEMPO => ([0.0, MAX_TEMPO], value),
                    // These run from −1 to 1, and their sources from 0 to 1.
                    extended::BEND | extended::BIPOLAR_RANDOM if full == 1.0 => {
                        ([0.0, 1.0], 0.5 + 0.5 * value)
                    }
                    _ => ([0.0, 1.0], value / full),
                };
                ranges.entry(number).or_insert((meaning, whole)).1[side] = value;
            }
        }
    }
    ranges.into_values().collect()
}

fn seven_bits(value: i32) -> u8 {
    value.clamp(0, 127) as u8
}

pub fn read(opcodes: &mut OpcodeSet, raw_region: &RawRegion, region: &mut Region) {
    let [low, high] = [opcodes.key("lokey").unwrap_or(0), opcodes.key("hikey").unwrap_or(127)];
    region.keys = if high < 0 || low > 127 { [1, 0] } else { [low, high].map(seven_bits) };
    region.velocities = [("lovel", 0.0), ("hivel", 127.0)]
        .map(|(name, default_value)| opcodes.number(name).unwrap_or(default_value) as u8);
    region.trigger = trigger(opcodes);

    let conditions = &mut region.conditions;
    for (source, range) in ranges(opcodes, [["locc#", "hicc#"], ["lohdcc#", "hihdcc#"]], tested_source) {
        conditions.push(Condition::Within(source, range));
    }
    if let [low, high] = ["lobpm", "hibpm"].map(|name| opcodes.number(name))
        && low.or(high).is_some()
    {
        // The upper end is not included, so that two ranges can meet.
        let range = [low.unwrap_or(0.0), high.unwrap_or(MAX_TEMPO) - 0.01];
        conditions.push(Condition::Within(Source::Controller(extended::TEMPO), range));
    }
    for (names, source, [least, most]) in [
        (["lorand", "hirand"], Source::Random, [0.0, 1.0]),
        (["lochan", "hichan"], Source::Channel, [1.0, 16.0]),
        (["lobend", "hibend"], Source::Bend, [-BEND_STEPS, BEND_STEPS]),
        (["lochanaft", "hichanaft"], Source::Controller(extended::CHANNEL_PRESSURE), [0.0, 127.0]),
        (["lopolyaft", "hipolyaft"], Source::KeyPressure, [0.0, 127.0]),
    ] {
        let [low, high] =
            names.map(|name| opcodes.number(name).map(|value| (value - least) / (most - least)));
        if low.or(high).is_some() {
            conditions.push(Condition::Within(source, [low.unwrap_or(0.0), high.unwrap_or(1.0)]));
        }
    }
    let [length, section] =
        ["seq_length", "seq_position"].map(|name| opcodes.number(name).unwrap_or(1.0).max(1.0) as u8);
    conditions.extend((length.max(section) > 1).then_some(Condition::Turn(section - 1, length)));

    let [last, low, high] =
        ["sw_last", "sw_lolast", "sw_hilast"].map(|name| opcodes.key(name).map(seven_bits));
    let switches = low.or(last).or(high).zip(high.or(last).or(low));
    conditions.extend(switches.map(|(low, high)| Condition::Switch([low, high])));
    conditions.extend(opcodes.key("sw_down").map(seven_bits).map(Condition::KeyDown));
    conditions.extend(opcodes.key("sw_up").map(seven_bits).map(Condition::KeyUp));
    conditions.extend(opcodes.key("sw_previous").map(seven_bits).map(Condition::After));
    read_voice_limits(opcodes, raw_region, region);
}

fn trigger(opcodes: &mut OpcodeSet) -> Trigger {
    let outlives = opcodes.choice("rt_dead", &[("on", true), ("off", false)]) == Some(true);
    let triggers = [
        ("attack", Trigger::Attack),
        ("first", Trigger::First),
        ("legato", Trigger::Legato),
        ("release", if outlives { Trigger::LateRelease } else { Trigger::Release }),
        ("release_key", Trigger::KeyUp),
    ];
    let by_key = opcodes.choice("trigger", &triggers).unwrap_or_default();
    // A region has one trigger, so the opcodes of any further controller are left, to be listed. A range that ends below zero is off.
    let is_trigger =
        |opcode: &&Opcode| TRIGGER_OPCODES.as_flattened().as_flattened().contains(&&opcode.pattern[..]);
    let can_trigger = |number: &u16| source(*number).is_some() && *number != extended::TEMPO;
    let stated = BTreeSet::from_iter(
        opcodes.remaining().filter(is_trigger).map(|opcode| opcode.numbers[0]).filter(can_trigger),
    );
    for wanted in stated {
        for names in TRIGGER_OPCODES {
            let found = ranges(opcodes, names, |number| (number == wanted).then_some(number));
            let is_on = |(number, range): &(u16, [f32; 2])| range[1] >= 0.0 || *number == extended::INTERVAL;
            if let Some((number, range)) = found.into_iter().find(is_on) {
                return Trigger::Controller(number, range);
            }
        }
    }
    by_key
}

/// A number of voices. One voice with `legato_last` is what a limit of 1 does anyway.
fn polyphony(opcode: &Opcode) -> Option<u16> {
    opcode.number().map(|count| count as u16).or(opcode.is("legato_last").then_some(1))
}

fn read_voice_limits(opcodes: &mut OpcodeSet, raw_region: &RawRegion, region: &mut Region) {
    let output = |opcode: &Opcode| opcode.number().filter(|output| (0.0..OUTPUTS as f64).contains(output));
    region.output = opcodes.value("output", output).unwrap_or(0.0) as u8;
    region.group = opcodes.whole("group").unwrap_or(0) as u32;
    region.off_by = opcodes.whole("off_by").map(|group| group as u32).filter(|&group| group != 0);
    let time = opcodes.number("off_time").unwrap_or(FAST_OFF_SECONDS);
    let modes = [("fast", Some(FAST_OFF_SECONDS)), ("normal", None), ("time", Some(time))];
    region.off_seconds = opcodes.choice("off_mode", &modes).unwrap_or(Some(time));
    // A limit counts the voices under the header that states it. It also counts those of the region's numbered group.
    region.polyphony = opcodes.value("polyphony", polyphony).filter(|&count| count > 0 && region.group != 0);
    for (level, header) in raw_region.levels.iter().zip(raw_region.headers) {
        let stated = level.iter().rfind(|opcode| opcode.pattern == "polyphony").and_then(polyphony);
        region.tags.extend(stated.map(|count| Tag::new(header, (count.into(), Source::One))));
    }
    region.key_polyphony =
        opcodes.number("note_polyphony").map(|count| count as u16).filter(|&count| count > 0);
    let switch = [("on", true), ("mask", true), ("off", false), ("dontmask", false)];
    region.ends_louder = opcodes.choice("note_selfmask", &switch) == Some(false);
    region.ignores_pedals = opcodes.choice("sustain_sw", &switch) == Some(false);
}
