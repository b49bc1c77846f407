//! Learned controllers, with no editor.

use std::fs;

use quartet_tests::daw::{Daw, Format, wait_for};
use quartet_tests::signal::{between, difference_db, peak_db};
use quartet_tests::{Blocks, HostEvent, Plugin, Recipe, Take, bundle, param_number};
use serde_json::{Value, json};

use super::{for_every_plugin, phrase, reference};
use crate::hosts::in_own_process;

for_every_plugin!(
    a_learned_controller_sounds_as_automation_does_at_any_block_size,
    maps_are_saved_and_outlast_a_change_of_program,
);

fn state(plugin: Plugin, recipe: &Recipe, setup: &str) -> Vec<u8> {
    let mut state: Value = serde_json::from_str(&bundle(plugin).state(recipe).unwrap().0).unwrap();
    state["fields"]["setup"] = setup.into();
    state.to_string().into_bytes()
}

fn open(format: Format, plugin: Plugin, recipe: &Recipe, mappings: &Value) -> Box<dyn Daw> {
    let mut daw = format.open(plugin, recipe);
    daw.load(&state(plugin, recipe, &json!({ "controllers": mappings }).to_string()));
    daw
}

fn saved_mappings(daw: &mut dyn Daw) -> Value {
    let setup =
        daw.save()["fields"]["setup"].as_str().map(|text| serde_json::from_str::<Value>(text).unwrap());
    setup.unwrap_or_default()["controllers"].clone()
}

fn a_learned_controller_sounds_as_automation_does_at_any_block_size(plugin: Plugin) {
    // CC7 loses its usual meaning, and the range is turned round.
    let mappings = json!([{ "param": "output", "controller": 7, "range": [0.75, 0.25], "takeover": false }]);
    let moves = [(0.05, 20), (0.3107, 127), (0.52, 0), (0.521, 64)];
    let [by_hand, automated] = [true, false].map(|by_hand| {
        moves.into_iter().fold(phrase(plugin, 0.9), |take, (at, value)| match by_hand {
            true => take.event(at, HostEvent::Midi([0xb5, 7, value])).control(at, 7, value),
            false => take.event(at, HostEvent::param("output", 0.75 - 0.5 * f64::from(value) / 127.0)),
        })
    });
    let wanted = quartet_tests::render(plugin, &reference(plugin), &automated).concat();
    for (format, blocks) in [(Format::Clap, Blocks::Fixed(1)), (Format::Vst3, Blocks::Random(2048))] {
        let mut daw = open(format, plugin, &reference(plugin), &mappings);
        let heard = daw.bounce(&Take { blocks, ..by_hand.clone() }).concat();
        assert!(difference_db(&wanted, &heard) < -80.0, "{format:?}: {} dB", difference_db(&wanted, &heard));
    }
}

fn maps_are_saved_and_outlast_a_change_of_program(plugin: Plugin) {
    let known =
        json!({ "param": "output", "channel": 2, "controller": 20, "range": [0.0, 1.0], "takeover": false });
    let later = json!({ "param": "hologram", "channel": null, "controller": 21, "range": [0.0, 0.5], "takeover": true });
    let mappings = json!([known, later]);
    let mut daw = open(Format::Clap, plugin, &Recipe::default().set("program_change", "on"), &mappings);
    let take = Take::new(0.1)
        .event(0.0, HostEvent::Midi([0xc0, 2, 0]))
        .event(0.05, HostEvent::Midi([0xb2, 20, 127]))
        .control(0.06, 20, 0);
    take.play(&mut *daw.activate()).unwrap();
    assert_eq!((daw.value("output"), saved_mappings(&mut *daw)), (1.0, mappings));
}

#[test]
fn soft_takeover_waits_until_the_controller_meets_the_knob_and_again_after_the_knob_has_moved() {
    for format in [Format::Clap, Format::Vst3] {
        let mut daw = open(
            format,
            Plugin::Piano,
            &Recipe::default(),
            &json!([{ "param": "hardness", "controller": 74 }]),
        );
        let mut audio = daw.activate();
        let cc = |value| HostEvent::Midi([0xb0, 74, value]);
        let steps = [
            (cc(10), 0.5),
            (cc(40), 0.5),
            (cc(80), 80.0 / 127.0),
            (cc(0), 0.0),
            (HostEvent::param("hardness", 0.9), 0.9),
            (cc(100), 0.9),
            (cc(113), 113.0 / 127.0),
        ];
        for (event, wanted) in steps {
            Take::new(0.2).event(0.0, event).play(&mut *audio).unwrap();
            assert!(
                (daw.value("hardness") - wanted).abs() < 1e-5,
                "{format:?}, {event:?}: {}",
                daw.value("hardness")
            );
        }
        let is_told = |daw: &mut dyn Daw| {
            let edit = *daw.heard().edit.lock().unwrap();
            edit.is_some_and(|(id, value)| {
                id == param_number("hardness") && (value - 113.0 / 127.0).abs() < 1e-5
            })
        };
        if format.notifies_tests() {
            wait_for(&mut *daw, "the new value", is_told);
        }
        assert_eq!(daw.heard().gestures_begun.load(std::sync::atomic::Ordering::Relaxed), 0);
    }
}

#[test]
fn a_pedal_that_is_down_when_a_map_takes_it_over_lets_go() {
    let mut daw = Format::Clap.open(Plugin::Synth, &reference(Plugin::Synth));
    let mut audio = daw.activate();
    let [held, _] = Take::new(0.5).control(0.0, 64, 127).note(57, 100, 0.0, 0.1).play(&mut *audio).unwrap();
    let setup =
        r#"{"controllers":[{"param":"macro1_value","controller":64},{"param":"mpe","controller":64}]}"#;
    daw.load(&state(Plugin::Synth, &reference(Plugin::Synth), setup));
    let [after, _] = Take::new(0.5).control(0.1, 64, 0).play(&mut *audio).unwrap();
    assert!(peak_db(between(&held, 0.4, 0.5)) > -30.0 && peak_db(between(&after, 0.4, 0.5)) < -80.0);
}

#[test]
fn a_damaged_setup_is_saved_again_as_it_came() {
    for setup in [r#"{"controllers":[{"par"#, r#"{"controllers":[{"param":"output","controller":123}]}"#] {
        let mut daw = Format::Clap.open(Plugin::Piano, &Recipe::default());
        daw.load(&state(Plugin::Piano, &Recipe::preset("Dry Grand"), setup));
        let [left, _] =
            Take::new(0.2).control(0.0, 123, 0).note(60, 100, 0.0, 0.2).play(&mut *daw.activate()).unwrap();
        assert!(peak_db(&left) > -30.0 && daw.save()["fields"]["setup"] == setup);
    }
}

#[test]
fn the_default_map_is_for_new_instances_and_not_for_saved_projects() {
    in_own_process(|home| {
        let mapping = json!({ "param": "output", "channel": null, "controller": 9, "range": [0.0, 1.0], "takeover": true });
        fs::create_dir_all(home.join("Quartet Piano")).unwrap();
        let text = format!("\u{feff}{:#}", json!([mapping])).replace('\n', "\r\n");
        fs::write(home.join("Quartet Piano/Default MIDI Map.json"), text).unwrap();
        let mut daw = Format::Clap.open_library(&xtask::build::bundled(Plugin::Piano, "clap"));
        assert_eq!(saved_mappings(&mut *daw), json!([mapping]));
        daw.load(&super::frozen::saved_states(Plugin::Piano)[0].1);
        assert_eq!(saved_mappings(&mut *daw), Value::Null);
    });
}

#[test]
fn a_14_bit_controller_has_all_its_steps_and_an_encoder_moves_the_knob_from_where_it_is() {
    let mappings = json!([
        { "param": "hardness", "controller": 1, "takeover": false, "encoding": "fourteen_bit" },
        { "param": "decay", "controller": 20, "encoding": "twos_complement" },
        { "param": "width", "controller": 21, "encoding": "offset" },
        { "param": "octave", "controller": 22, "encoding": "sign_bit" },
    ]);
    for format in [Format::Clap, Format::Vst3] {
        let mut daw = open(format, Plugin::Piano, &Recipe::default(), &mappings);
        let (mut audio, before) = (daw.activate(), ["decay", "width"].map(|id| daw.value(id)));
        let messages =
            [(1, 40), (33, 77), (20, 1), (20, 1), (20, 125), (21, 63), (21, 63), (22, 1), (22, 65), (22, 65)];
        let take = (0..).zip(messages).fold(Take::new(0.1), |take, (n, (number, value))| {
            take.control(0.001 * f64::from(n / 2), number, value)
        });
        take.play(&mut *audio).unwrap();
        let wanted = [
            ("hardness", (40.0 * 128.0 + 77.0) / 16_383.0),
            ("decay", before[0] - 1.0 / 127.0),
            ("width", before[1] - 2.0 / 127.0),
        ];
        for (id, wanted) in wanted {
            assert!(
                (daw.value(id) - wanted).abs() < 1e-5,
                "{format:?}: {id} is {}, not {wanted}",
                daw.value(id)
            );
        }
        assert_eq!(daw.save()["params"]["octave"]["i32"], -1);
    }
}
