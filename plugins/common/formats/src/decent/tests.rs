use shared_dsp::multisample::{Condition, LoopMode, Trigger};

use super::*;
use crate::library::Effect;

fn describe(inside: &str) -> Result<Description, Error> {
    read(format!("<?xml version='1.0'?><DecentSampler>{inside}</DecentSampler>").as_bytes(), "Presets/")
}

const ONE_SAMPLE: &str = "<groups><group><sample path='a.wav'/></group></groups>";

#[test]
fn a_sample_inherits_from_its_group_and_that_from_all_groups() {
    let found = describe(
        r"<groups loNote='10' hiNote='20' trigger='release'><group hiNote='30' loopEnabled='true'>
        <sample path='Samples\a.wav' rootNote='15' loopStart='5' loopEnd='9' end='99'/>
        <sample path='b &amp; c.wav' loNote='25' trigger='legato' loopEnabled='false'/></group></groups>",
    )
    .unwrap();
    let [first, second] = &found.instrument.regions[..] else { panic!() };
    assert_eq!(found.samples, ["Presets/Samples/a.wav", "Presets/b & c.wav"]);
    assert_eq!(
        (first.keys, first.trigger, first.looping),
        ([10, 30], Trigger::LateRelease, LoopMode::Continuous)
    );
    assert_eq!((first.root, first.loop_span, first.end), (Some(15.0), [Some(5), Some(10)], Some(100)));
    assert_eq!((second.keys, second.trigger, second.looping), ([25, 30], Trigger::Legato, LoopMode::Off));
    assert!(found.ignored.is_empty(), "{:?}", found.ignored);
}

#[test]
fn a_round_robin_of_no_stated_length_is_as_long_as_its_keys_have_positions() {
    let sample = |(key, position)| {
        format!("<sample path='a.wav' loNote='{key}' hiNote='{key}' seqPosition='{position}'/>")
    };
    let samples = [(1, 1), (1, 2), (1, 3), (2, 1), (2, 2)].map(sample).concat();
    let found =
        describe(&format!("<groups seqMode='round_robin'><group>{samples}</group></groups>")).unwrap();
    let turns = Vec::from_iter(found.instrument.regions.iter().flat_map(|region| region.conditions.clone()));
    assert_eq!(
        turns,
        [(0, 3), (1, 3), (2, 3), (0, 2), (1, 2)].map(|(place, length)| Condition::Turn(place, length))
    );
}

#[test]
fn whatever_is_not_played_is_listed_and_a_knob_that_would_do_nothing_is_left_out() {
    let found = describe(
        "<ui><tab><labeled-knob label='Room'><binding type='effect' level='instrument' position='1' parameter='FX_REVERB_WET_LEVEL'/></labeled-knob>
        <labeled-knob label='Hall'><binding type='effect' level='instrument' position='0' parameter='FX_MIX'/></labeled-knob></tab></ui>
        <groups><group sparkle='1'><sample path='a.wav' loNote='low'/><oscillator waveform='pluck1'/></group></groups>
        <effects><effect type='convolution' irFile='hall.wav'/><effect type='reverb'/></effects><buses><bus/></buses>",
    )
    .unwrap();
    assert_eq!(
        found.ignored,
        [
            "<buses>",
            "a binding to FX_MIX",
            "loNote of <sample>",
            "sparkle of <group>",
            "the convolution effect",
            "the pluck1 oscillator"
        ]
    );
    assert!(matches!(found.effects[..], [(_, Effect::Reverb { .. })]));
    assert_eq!(Vec::from_iter(found.knobs.iter().map(|knob| &knob.name[..])), ["Room"]);
}

#[test]
fn text_is_read_as_editors_save_it() {
    let text = format!("<DecentSampler>\r\n<!-- Zoë -->{ONE_SAMPLE}</DecentSampler>");
    let wide = Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes));
    for bytes in [format!("\u{feff}{text}").into(), wide] {
        assert_eq!(read(&bytes, "").unwrap().samples, ["a.wav"]);
    }
}

#[test]
fn entities_are_never_expanded_and_damaged_or_huge_files_are_refused_with_the_cause() {
    let entities = String::from_iter((1..30).map(|n| format!("<!ENTITY e{n} '&e{0};&e{0};'>", n - 1)));
    let bomb =
        format!("<!DOCTYPE a [<!ENTITY e0 'x'>{entities}]><DecentSampler>{ONE_SAMPLE}</DecentSampler>");
    assert_eq!(read(bomb.replace("a.wav", "&e29;").as_bytes(), "").unwrap().samples, ["&e29;"]);
    for (text, cause) in [
        ("<multisample/>".into(), "has no <DecentSampler> element"),
        (format!("<DecentSampler>\n{ONE_SAMPLE}"), "is damaged on line 2"),
        (format!("<DecentSampler>{}", "<a>".repeat(100)), "is too large"),
        (format!("<DecentSampler>{}", "<a/>".repeat(1 << 19)), "is too large"),
        (" ".repeat(xml::MAX_BYTES + 1), "passes 32 MB"),
    ] {
        let error = read(text.as_bytes(), "").unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
