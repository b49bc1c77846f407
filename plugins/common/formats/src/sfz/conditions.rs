//! Reads the opcodes that decide when a region sounds, and which other regions it chokes.

use std::collections::BTreeMap;

use shared_dsp::multisample::{CONTROLLERS, Condition, Region, Source, Trigger};

use super::opcode_set::OpcodeSet;

/// `off_mode=fast`.
const FAST_OFF_SECONDS: f32 = 0.006;
const BEND_STEPS: f32 = 8192.0;

/// The source for a controller number. Numbers from 128 are ARIA's extended controllers, and those above them are free
/// for a library's own use.
pub fn source(controller: u16) -> Option<Source> {
    Some(match controller {
        128 => Source::Bend,
        129 | 130 => Source::Pressure,
        131 => Source::Velocity,
        133 => Source::Key,
        134 => Source::One,
        135 | 136 => Source::Random,
        137 => Source::Alternate,
        132 | 140..=142 => return None,
        _ if usize::from(controller) >= CONTROLLERS => return None,
        _ => Source::Controller(controller),
    })
}

/// Each controller's range, read from the opcodes in MIDI steps (`steps`) and those scaled from 0 to 1 (`shares`).
pub fn ranges<'a>(
    opcodes: &mut OpcodeSet<'a>,
    steps: [&'a str; 2],
    shares: [&'a str; 2],
) -> BTreeMap<u16, [f32; 2]> {
    let mut ranges = BTreeMap::new();
    for (patterns, full) in [(steps, 127.0), (shares, 1.0)] {
        for (side, pattern) in patterns.into_iter().enumerate() {
            for (number, value) in opcodes.take_each(pattern) {
                ranges.entry(number).or_insert([0.0, 1.0])[side] = value / full;
            }
        }
    }
    ranges
}

fn seven_bits(value: i32) -> u8 {
    value.clamp(0, 127) as u8
}

pub fn read(opcodes: &mut OpcodeSet, region: &mut Region) {
    let [low, high] = [opcodes.key("lokey").unwrap_or(0), opcodes.key("hikey").unwrap_or(127)];
    region.keys = if high < 0 || low > 127 { [1, 0] } else { [low, high].map(seven_bits) };
    region.velocities = [("lovel", 0.0), ("hivel", 127.0)]
        .map(|(name, default_value)| opcodes.number(name).unwrap_or(default_value) as u8);
    region.trigger = trigger(opcodes);

    let conditions = &mut region.conditions;
    for (number, range) in ranges(opcodes, ["locc#", "hicc#"], ["lohdcc#", "hihdcc#"]) {
        conditions.extend(source(number).map(|source| Condition::Within(source, range)));
    }
    for (names, source, [least, most]) in [
        (["lorand", "hirand"], Source::Random, [0.0, 1.0]),
        (["lochan", "hichan"], Source::Channel, [1.0, 16.0]),
        (["lobend", "hibend"], Source::Bend, [-BEND_STEPS, BEND_STEPS]),
        (["lochanaft", "hichanaft"], Source::Pressure, [0.0, 127.0]),
        (["lopolyaft", "hipolyaft"], Source::Pressure, [0.0, 127.0]),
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

    // Any key that a region's condition names is a key switch, so the overall range of switches is not needed.
    _ = [opcodes.take("sw_lokey"), opcodes.take("sw_hikey")];
    let [last, low, high] =
        ["sw_last", "sw_lolast", "sw_hilast"].map(|name| opcodes.key(name).map(seven_bits));
    let switches = low.or(last).or(high).zip(high.or(last).or(low));
    conditions.extend(switches.map(|(low, high)| Condition::Switch([low, high])));
    conditions.extend(opcodes.key("sw_down").map(seven_bits).map(Condition::KeyDown));
    conditions.extend(opcodes.key("sw_up").map(seven_bits).map(Condition::KeyUp));
    conditions.extend(opcodes.key("sw_previous").map(seven_bits).map(Condition::After));
    read_voice_limits(opcodes, region);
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
    let mut controllers = ranges(opcodes, ["on_locc#", "on_hicc#"], ["on_lohdcc#", "on_hihdcc#"]);
    controllers.extend(ranges(opcodes, ["start_locc#", "start_hicc#"], ["start_lohdcc#", "start_hihdcc#"]));
    let controller = controllers.into_iter().find(|(_, range)| range[1] >= 0.0);
    controller.map_or(by_key, |(number, range)| Trigger::Controller(number, range))
}

fn read_voice_limits(opcodes: &mut OpcodeSet, region: &mut Region) {
    // An output that does not exist is the main one, as it is when the host has not connected it.
    let output = opcodes.whole("output").and_then(|output| u8::try_from(output).ok());
    region.output =
        output.filter(|&output| usize::from(output) < shared_dsp::multisample::OUTPUTS).unwrap_or(0);
    region.group = opcodes.whole("group").unwrap_or(0) as u32;
    region.off_by = opcodes.whole("off_by").map(|group| group as u32).filter(|&group| group != 0);
    let time = opcodes.number("off_time").unwrap_or(FAST_OFF_SECONDS);
    let modes = [("fast", Some(FAST_OFF_SECONDS)), ("normal", None), ("time", Some(time))];
    region.off_seconds = opcodes.choice("off_mode", &modes).unwrap_or(Some(time));
    [region.polyphony, region.key_polyphony] = ["polyphony", "note_polyphony"]
        .map(|name| opcodes.number(name).map(|count| count as u16).filter(|&count| count > 0));
    let switch = [("on", true), ("mask", true), ("off", false), ("dontmask", false)];
    region.ends_louder = opcodes.choice("note_selfmask", &switch) == Some(false);
    region.ignores_pedals = opcodes.choice("sustain_sw", &switch) == Some(false);
}
