//! Quartet Piano's acoustic instruments and `fit-piano`, through the built bundle.

use quartet_host::Plugin;
use quartet_host::commands::fit_piano;
use quartet_host::{Recipe, Stereo, Take};
use quartet_tests::signal::{difference_db, rms_db};
use quartet_tests::{bundle, render};
use serde_json::Value;
use shared_dsp::audio::Audio;

const DRY: [&str; 3] = ["Dry Grand", "Dry Concert", "Dry Upright"];

fn note(recipe: &Recipe, key: u8, velocity: u8, seconds: f64) -> Stereo {
    render(Plugin::Piano, recipe, &Take::new(seconds).note(key, velocity, 0.0, seconds))
}

fn document(state: &Value) -> Value {
    serde_json::from_str(state["fields"]["document"].as_str().unwrap()).unwrap()
}

#[test]
fn neighbouring_keys_differ_by_under_2_db_in_mono_and_in_stereo() {
    for (preset, velocity) in
        DRY.into_iter().flat_map(|preset| [30, 77, 124].map(|velocity| (preset, velocity)))
    {
        let levels = Vec::from_iter((21..=108).map(|key| {
            let [left, right] = note(&Recipe::preset(preset), key, velocity, 0.3);
            let mono = Vec::from_iter(left.iter().zip(&right).map(|(left, right)| 0.5 * (left + right)));
            [rms_db(&mono), rms_db(&[left, right].concat())]
        }));
        for (key, pair) in (21..).zip(levels.windows(2)) {
            assert!(
                (0..2).all(|mix| (pair[0][mix] - pair[1][mix]).abs() < 2.0),
                "{preset}, key {key} at {velocity}: {pair:?}"
            );
        }
    }
}

#[test]
fn the_grands_are_wide_and_the_upright_is_narrower() {
    let [grand, concert, upright] = DRY.map(|preset| {
        let correlations = (48..96).step_by(4).map(|key| {
            let [left, right] = note(&Recipe::preset(preset), key, 80, 0.5);
            let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
            dot(&left, &right) / (dot(&left, &left) * dot(&right, &right)).sqrt()
        });
        correlations.sum::<f32>() / 12.0
    });
    assert!(
        [grand, concert].iter().all(|grand| (-0.15..0.3).contains(grand)) && upright > 0.5,
        "{grand} {concert} {upright}"
    );
}

#[test]
fn a_state_holds_its_whole_instrument_and_one_of_format_2_gets_the_first_grand() {
    let (state, _) = bundle(Plugin::Piano).state(&Recipe::preset("Dry Upright")).unwrap();
    let acoustic = &document(&serde_json::from_str(&state).unwrap())["acoustic"];
    assert!(acoustic["description"]["properties"]["board_db"].as_array().unwrap().len() == 14);

    let folder = tempfile::tempdir().unwrap();
    for (fields, name) in [
        (r#"{"format": "2", "document": "null"}"#, "First Grand"),
        (r#"{"format": "1"}"#, "First Grand"),
        (r#"{"format": "3"}"#, "Grand"),
    ] {
        let path = folder.path().join("old.json");
        std::fs::write(&path, format!(r#"{{"params": {{}}, "fields": {fields}}}"#)).unwrap();
        let (state, _) = bundle(Plugin::Piano).state(&Recipe::preset(path.to_str().unwrap())).unwrap();
        assert_eq!(document(&serde_json::from_str(&state).unwrap())["acoustic"]["name"], name);
    }
}

#[test]
fn fit_piano_writes_a_dry_preset_that_plays() {
    let folder = tempfile::tempdir().unwrap();
    let (sfz, output) = (folder.path().join("Loft.sfz"), folder.path().join("loft.json"));
    let regions = [45, 57, 69].map(|key| {
        let sound = note(&Recipe::preset("Dry Concert").set("a4", 444), key, 90, 0.6);
        std::fs::write(folder.path().join(format!("{key}.wav")), Audio::new(48_000, sound.into()).to_wav())
            .unwrap();
        format!("<region> key={key} lovel=80 hivel=100 sample={key}.wav\n")
    });
    std::fs::write(&sfz, regions.concat()).unwrap();
    let (recordings, preset) = (sfz, Some("Parlour Upright".into()));
    fit_piano::fit(&fit_piano::Options { recordings, output: output.clone(), preset }, xtask::build::open)
        .unwrap();

    let state: Value = serde_json::from_slice(&std::fs::read(&output).unwrap()).unwrap();
    let value = |id: &str| state["params"][id]["f32"].as_f64().unwrap();
    assert!(
        value("room_mix") == 0.0 && value("decay") == 1.0 && (value("a4") - 444.0).abs() < 1.0,
        "{}",
        value("a4")
    );
    let upright: Value =
        serde_json::from_str(include_str!("../../../plugins/piano/instruments/upright.json")).unwrap();
    assert_eq!(document(&state)["acoustic"]["description"]["strings"], upright["strings"]);
    let [fitted, start] =
        [output.to_str().unwrap(), "Dry Upright"].map(|preset| note(&Recipe::preset(preset), 60, 90, 0.3));
    assert!(
        difference_db(&fitted[0], &start[0]) > -10.0
            && (rms_db(&fitted.concat()) - rms_db(&start.concat())).abs() < 1.5
    );
}

#[test]
fn an_export_does_not_depend_on_what_was_played_before_it() {
    let song = Take::new(1.0).bpm(120.0).note(60, 90, 0.0, 0.3).note(60, 90, 0.5, 0.3);
    let mut instance = quartet_tests::load(Plugin::Piano, &Recipe::preset("Dry Grand"));
    let mut processor = instance.activate(48_000.0, 256).unwrap();
    let first = song.play(&mut processor).unwrap();
    Take::new(20.0).note(60, 100, 0.0, 0.2).play(&mut processor).unwrap();
    let second = song.play(&mut processor).unwrap();
    assert!(difference_db(&first[0], &second[0]) < -60.0, "{}", difference_db(&first[0], &second[0]));
}
