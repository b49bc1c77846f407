//! Tests every parameter in a sound that it affects, and that is otherwise as pure as possible.

use std::path::Path;
use std::sync::LazyLock;

use quartet_tests::signal::{difference_db, peak_db};
use quartet_tests::{HostEvent, Param, Plugin, Recipe, Take, bundle, render};
use serde_json::json;

use super::{play, sine};

fn params() -> &'static [Param] {
    &bundle(Plugin::Synth).description.params
}

fn set_all(recipe: Recipe, prefix: &str, values: &[(&str, &str)]) -> Recipe {
    values.iter().fold(recipe, |recipe, (id, value)| recipe.set(&format!("{prefix}{id}"), value))
}

/// A sine with what only a document can choose: two morphing filters, and Wander on each part's pan.
static WITH_DOCUMENT: LazyLock<Recipe> = LazyLock::new(|| {
    let wander = |target| json!({"source": "wander", "target": target, "amount": 0.6});
    let document = json!({
        "models": {"filters": ["Morph 24 dB", "Morph 24 dB"]},
        "routings": [wander("analog.pan"), wander("fm.pan")],
    });
    let path =
        Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("two-filters-{}.json", std::process::id()));
    std::fs::write(&path, super::routings::with_document(&sine(), &document)).unwrap();
    Recipe::preset(path.to_str().unwrap())
});

/// A sound in which the parameter `id` is heard.
pub fn context(id: &str) -> Recipe {
    let part = ["fm_", "drums_"].into_iter().find(|part| id.starts_with(part)).unwrap_or("analog_");
    let (own, name) = id.strip_prefix(part).map_or(("", id), |name| (part, name));
    let (group, leaf) = name.split_once('_').unwrap_or((name, ""));
    let (inside, kind) = (format!("{own}{group}_"), group.trim_end_matches(|c: char| c.is_ascii_digit()));
    let needs_document = ["filter2", "wander"].contains(&group) || ["morph", "route"].contains(&leaf);
    let start = if needs_document { WITH_DOCUMENT.clone() } else { sine() };
    let recipe =
        set_all(start, "", &[("analog_on", "0"), (&format!("{part}on"), "1"), ("fm_brightness", "0.3")]);
    let route = |recipe, source: &str| {
        set_all(recipe, part, &[("slot5_source", source), ("slot5_target", "Pan"), ("slot5_amount", "0.6")])
    };
    let filtered = |recipe| {
        set_all(recipe, "analog_filter_", &[("type", "Ladder 24 dB"), ("cutoff", "400"), ("envelope", "1")])
    };
    match kind {
        _ if needs_document => {
            let filters = [("filter_cutoff", "300"), ("filter2_cutoff", "200"), ("filter2_envelope", "1")];
            let recipe = set_all(recipe, "analog_", &filters);
            if leaf == "route" { set_all(recipe, &inside, &[("level", "0.5")]) } else { recipe }
        }
        "quality" => recipe.set("analog_osc1_sync", 17),
        "osc" if leaf.starts_with("mod_") => {
            set_all(recipe, &inside, &[("level", "0.5"), ("wave", "Sine"), ("mod_amount", "0.3")])
        }
        "eq" => set_all(recipe, &inside, &[("on", "1"), ("low", "6"), ("peak", "6"), ("high", "6")]),
        "compressor" => set_all(recipe, &inside, &[("on", "1"), ("threshold", "-40")]),
        "limiter" => set_all(recipe, &inside, &[("on", "1"), ("ceiling", "-20")]),
        "delay" => set_all(recipe, &inside, &[("on", "1"), ("time", "1/32")]),
        "distortion" => set_all(recipe, &inside, &[("on", "1"), ("drive", "9")]),
        _ if super::effect_switches().any(|switch| switch == format!("{inside}on")) => {
            set_all(recipe, &inside, &[("on", "1")])
        }
        "harmonic" => recipe.set("analog_osc1_wave", "Additive"),
        "osc" if leaf == "warp2_amount" => {
            set_all(recipe, &inside, &[("level", "0.5"), ("table", "1"), ("position", "0.6"), (leaf, "0.6")])
        }
        "osc" if leaf == "width" => {
            set_all(filtered(recipe), &inside, &[("level", "0.5"), ("wave", "Pulse")])
        }
        "osc" if ["table", "position", "warp", "warp_amount"].contains(&leaf) => set_all(
            recipe,
            &inside,
            &[("level", "0.5"), ("table", "1"), ("position", "0.1"), ("warp_amount", "0.3")],
        ),
        "osc" => set_all(recipe, &inside, &[("level", "0.5"), ("wave", "Sine"), ("unison", "3")]),
        "sub" | "noise" => set_all(filtered(recipe), &inside, &[("level", "0.5")]),
        "filter" | "tone" if part != "drums_" => filtered(recipe).set("fm_sweep", 0.5),
        "amp" => set_all(recipe, &inside, &[("sustain", "0.5")]),
        "mod" => set_all(route(recipe, "Mod Env"), &inside, &[("sustain", "0.3")]),
        "lfo" => set_all(
            route(recipe, &group.replace("lfo", "LFO ")),
            &inside,
            &[("rate", "3"), ("mode", if leaf == "division" { "Tempo" } else { "Free" })],
        ),
        "slot" => set_all(recipe, &inside, &[("source", "LFO 1"), ("target", "Pan"), ("amount", "0.6")]),
        "centred" => route(recipe, "Slide"),
        "vibrato" | "tremolo" => recipe.set(&format!("{part}{group}"), 0.3),
        "op" => set_all(
            recipe.set("fm_brightness", 0.6),
            &inside,
            &[("fixed", if leaf == "frequency" { "1" } else { "0" }), ("ratio", "1")],
        ),
        "arp" => recipe.set("arp_on", 1).set("arp_rate", "1/32").set("arp_step2_velocity", 0.7),
        "macro" => set_all(
            filtered(recipe),
            &inside,
            &[
                ("value", "0.5"),
                ("target_a", "Analog Level"),
                ("target_b", "Sub Level"),
                ("amount_a", "-0.2"),
            ],
        ),
        _ => recipe,
    }
}

/// Overlapping notes on two channels, with every controller moved; or a stroke of each drum.
fn phrase(id: &str) -> Take {
    if id.starts_with("arp_") {
        return Take::new(1.3).note(45, 100, 0.0, 1.1).note(52, 100, 0.0, 1.1);
    }
    if matches!(id, "program_change" | "midi_mix") {
        return Take::new(0.3)
            .event(0.0, HostEvent::Midi([0xc0, 0, 0]))
            .control(0.0, 7, 64)
            .note(45, 100, 0.0, 0.2);
    }
    if id.starts_with("drums_") {
        return [36, 38, 39, 37, 42, 46, 41, 45, 48, 49]
            .into_iter()
            .zip(0..)
            .fold(Take::new(0.5), |take, (key, n)| take.note(key, 100, 0.02 * f64::from(n), 0.1))
            .control(0.01, 1, 20);
    }
    let messages =
        [[0xe0, 0, 90], [0xe1, 0, 70], [0x91, 52, 70], [0xd0, 60, 0], [0xb0, 74, 60], [0xb0, 1, 20]];
    let take = messages
        .into_iter()
        .fold(Take::new(0.5).note(45, 80, 0.02, 0.2), |take, bytes| take.event(0.1, HostEvent::Midi(bytes)));
    take.event(0.3, HostEvent::Midi([0x81, 52, 0])).note(40, 20, 0.35, 0.1)
}

fn differs(a: &Recipe, b: &Recipe, take: &Take) -> bool {
    let [a, b] = [a, b].map(|recipe| render(Plugin::Synth, recipe, take).concat());
    difference_db(&a, &b) > -70.0
}

#[test]
fn every_parameter_changes_the_sound() {
    let is_dead = |param: &&Param| {
        let other = if param.kind == "knob" { param.middle } else { param.min + 1.0 };
        let at = |value: f32| context(&param.id).set(&param.id, value);
        [other, param.max].into_iter().all(|value| !differs(&at(param.min), &at(value), &phrase(&param.id)))
    };
    // MTS-ESP needs a master, which `hosts::mts` has. `hosts::outputs` has the outputs, and `modulation` the drawn LFOs.
    let dead: Vec<_> = params()
        .iter()
        .filter(|param| {
            param.id != "mts_esp" && !param.id.starts_with("own_") && !param.id.starts_with("drawn")
        })
        .filter(is_dead)
        .map(|param| &param.id)
        .collect();
    assert!(dead.is_empty(), "{dead:?}");
}

#[test]
fn every_source_and_target_of_the_matrix_works() {
    let rich = [
        ("osc1_wave", "Pulse"),
        ("osc2_wave", "Pulse"),
        ("osc2_level", "0.5"),
        ("osc1_level", "0.5"),
        ("osc1_unison", "2"),
        ("filter_type", "Low-pass"),
        ("filter_cutoff", "1k"),
    ];
    let lfos =
        [("slot6_source", "LFO 1"), ("slot7_source", "LFO 2"), ("lfo1_depth", "0.5"), ("lfo2_depth", "0.5")];
    let pans =
        [("slot6_target", "Pan"), ("slot7_target", "Pan"), ("slot6_amount", "0.3"), ("slot7_amount", "0.3")];
    for (part, id) in ["analog_", "fm_"]
        .into_iter()
        .flat_map(|part| ["source", "target"].map(|end| (part, format!("{part}slot5_{end}"))))
    {
        let recipe = set_all(set_all(set_all(context(&id), "analog_", &rich), part, &lfos), part, &pans);
        let recipe = (1..=4).fold(recipe.set(&format!("{part}slot5_source"), "Velocity"), |recipe, n| {
            recipe.set(&format!("macro{n}_value"), 0.1)
        });
        for choice in &params().iter().find(|param| param.id == id).unwrap().choices[1..] {
            assert!(
                differs(&recipe.clone().set(&id, "Off"), &recipe.clone().set(&id, choice), &phrase(&id)),
                "{id} = {choice}"
            );
        }
    }
}

/// The peak level after a steep high-pass. A stepped control puts zipper noise there, even with a low tone.
fn buzz_db(audio: &[f32]) -> f32 {
    let high =
        (0..6).fold(audio.to_vec(), |x, _| x.windows(2).map(|pair| 0.5 * (pair[1] - pair[0])).collect());
    peak_db(&high[4800..])
}

#[test]
fn sweeping_any_knob_in_a_hosts_coarse_steps_makes_no_zipper_noise() {
    const STEP: usize = 512;
    const FLOOR_DB: f32 = -100.0;
    let stepped: Vec<f32> =
        (0..24_000).map(|n| 0.1 * (n as f32 * 0.014).sin() * (n / 32 * 32) as f32 / 24_000.0).collect();
    assert!(buzz_db(&stepped) > FLOOR_DB, "steps as fine as the grid's must count as zipper noise");
    let buzzes = |param: &Param| {
        let key = if param.id.starts_with("drums_") { 36 } else { 45 };
        let (recipe, held) = (context(&param.id), Take::new(0.5).note(key, 100, 0.0, 1.0));
        let steps = held.frames / STEP;
        let mut swept = held.clone();
        swept.events.extend(
            (0..=steps).map(|step| (step * STEP, HostEvent::param(&param.id, step as f64 / steps as f64))),
        );
        let moving = buzz_db(&play(&recipe, &swept));
        // Some settings are bright by themselves. Quarters would all be whole octaves of Sync, which are not.
        let still = |position: f64| {
            buzz_db(&play(&recipe, &held.clone().event(0.0, HostEvent::param(&param.id, position))))
        };
        (moving > FLOOR_DB && (0..=5).all(|fifth| moving > still(f64::from(fifth) / 5.0) + 6.0))
            .then(|| (param.id.clone(), moving))
    };
    let buzzing: Vec<_> = params().iter().filter(|param| param.kind == "knob").filter_map(buzzes).collect();
    assert!(buzzing.is_empty(), "{buzzing:?}");
}
