//! Routings by name, in the document.

use quartet_tests::signal::{difference_db, peak_db};
use quartet_tests::{Plugin, Recipe, Take, bundle, play};
use serde_json::{Value, json};

fn state(recipe: &Recipe, routings: &Value) -> Vec<u8> {
    with_document(recipe, &json!({ "routings": routings }))
}

pub fn with_document(recipe: &Recipe, document: &Value) -> Vec<u8> {
    let mut state: Value = serde_json::from_str(&bundle(Plugin::Synth).state(recipe).unwrap().0).unwrap();
    state["fields"]["document"] = document.to_string().into();
    state.to_string().into()
}

fn take() -> Take {
    let notes = Take::new(0.5).control(0.0, 1, 90).note(48, 90, 0.0, 0.3).note(67, 50, 0.1, 0.3);
    notes.control(0.12, 74, 100).event(0.12, quartet_tests::HostEvent::Midi([0xd0, 100, 0]))
}

fn hear(recipe: &Recipe, routings: Value) -> Vec<f32> {
    let mut instance = bundle(Plugin::Synth).instance().unwrap();
    instance.load(&state(recipe, &routings)).unwrap();
    play(&mut instance, &take()).concat()
}

/// Converts a choice's name to a routing's name: "Osc 1 Pitch" becomes "osc1_pitch".
fn name_of(choice: &str) -> String {
    match choice {
        "Amp Env" => "amp_envelope".into(),
        "Filter Env" | "Sweep Env" => "tone_envelope".into(),
        "Mod Env" => "mod_envelope".into(),
        "Mod Wheel" => "wheel".into(),
        _ => (1..=6)
            .fold(choice.to_lowercase(), |name, n| name.replace(&format!(" {n}"), &n.to_string()))
            .replace(' ', "_"),
    }
}

#[test]
fn each_source_and_target_sounds_by_name_as_it_does_in_a_slot() {
    let choices = |id: &str| {
        &bundle(Plugin::Synth).description.params.iter().find(|param| param.id == id).unwrap().choices[1..]
    };
    for (part, preset) in [("analog", "Init Ladder"), ("fm", "Init FM")] {
        let slot = |n: usize, field: &str| format!("{part}_slot{n}_{field}");
        let mut base =
            Recipe::preset(preset).set("analog_osc1_wave", "Pulse").set("analog_osc2_wave", "Pulse");
        base = base.set("analog_osc1_unison", 2).set("analog_filter_cutoff", 2000);
        for n in 1..=4 {
            base = base.set(&format!("macro{n}_value"), 0.2 * f64::from(n));
            base = base.set(&format!("macro{n}_target_a"), "Off").set(&format!("macro{n}_target_b"), "Off");
        }
        for (n, lfo) in [(6, 1), (7, 2)] {
            base = base.set(&slot(n, "source"), format!("LFO {lfo}")).set(&slot(n, "target"), "Pan");
            base = base.set(&slot(n, "amount"), 0.3).set(&format!("{part}_lfo{lfo}_depth"), 0.5);
        }
        let plain = hear(&base, json!([]));
        let sources = choices(&slot(8, "source")).iter().map(|source| (&**source, "Pitch"));
        for (source, target) in
            sources.chain(choices(&slot(8, "target")).iter().map(|target| ("Velocity", &**target)))
        {
            let slotted = base.clone().set(&slot(8, "source"), source).set(&slot(8, "target"), target);
            let routing = json!({ "source": name_of(source), "target": format!("{part}.{}", name_of(target)), "amount": 0.25 });
            let named = hear(&base, json!([routing]));
            assert!(named == hear(&slotted.set(&slot(8, "amount"), 0.25), json!([])), "{routing}");
            assert!(difference_db(&named, &plain) > -70.0, "{routing} does nothing");
        }
    }
}

#[test]
fn a_macro_turns_knobs_that_its_list_lacks_and_adds_to_its_own_links() {
    let base = Recipe::preset("Init Ladder").set("macro1_value", 0.5).set("macro1_target_b", "Off");
    let base = base
        .set("macro1_target_a", "Resonance")
        .set("macro1_amount_a", 0.5)
        .set("analog_filter_resonance", 0);
    let routings = json!([
        { "source": "macro1", "target": "analog_filter_resonance", "amount": 0.5 },
        { "source": "macro1", "target": "analog_pan", "amount": -0.5 },
    ]);
    let turned = hear(&base.clone().set("macro1_amount_a", 1).set("analog_pan", -0.5), json!([]));
    assert!(difference_db(&hear(&base, routings), &turned) < -100.0);
    assert!(difference_db(&hear(&base, json!([])), &turned) > -30.0);
}

#[test]
fn sixty_four_routings_play_and_are_saved_and_bad_ones_are_named() {
    let routing =
        |source: &str, target: &str| json!({ "source": source, "target": target, "amount": -0.015625 });
    let (recipe, all) = (Recipe::preset("Init Saw"), json!(vec![routing("velocity", "analog.level"); 64]));
    let (mut instance, loud) =
        (bundle(Plugin::Synth).instance().unwrap(), Take::new(0.2).note(60, 127, 0.0, 0.2));
    instance.load(&state(&recipe, &all)).unwrap();
    assert!(peak_db(&play(&mut instance, &loud)[0]) < -100.0);
    let saved: Value = serde_json::from_slice(&instance.save().unwrap()).unwrap();
    assert_eq!(
        serde_json::from_str::<Value>(saved["fields"]["document"].as_str().unwrap()).unwrap()["routings"],
        all
    );

    let folder = tempfile::tempdir().unwrap();
    for (routings, cause) in [
        (vec![routing("velocity", "analog.level"); 65], "65 routings, and the limit is 64"),
        (vec![routing("lfo9", "analog.level")], "unknown source \"lfo9\""),
        (vec![routing("lfo1", "fm.cutoff")], "\"fm.cutoff\", which lfo1 cannot move"),
        (vec![routing("fm.lfo1", "analog.cutoff")], "\"analog.cutoff\", which fm.lfo1 cannot move"),
        (vec![routing("lfo1", "drums.tune")], "\"drums.tune\", which lfo1 cannot move"),
        (vec![routing("macro1", "reverb_on")], "\"reverb_on\", which macro1 cannot move"),
    ] {
        let path = folder.path().join("bad.json");
        std::fs::write(&path, state(&recipe, &json!(routings))).unwrap();
        let error =
            bundle(Plugin::Synth).state(&Recipe::preset(path.to_str().unwrap())).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}
