//! How the sampler maps files and folders, and each zone's own settings.

use std::f32::consts::{PI, TAU};

use quartet_tests::signal::{Spectrum, between, cents, difference_db, peak_db, rms_db};
use quartet_tests::{Blocks, Plugin, Recipe, Stereo, Take, bundle, play, render};
use serde_json::{Value, json};
use shared_dsp::audio::Audio;
use shared_dsp::math::gain_to_db;
use shared_dsp::random::Random;
use tempfile::TempDir;

use super::{RATE, duration, held, left, sine, strongest_hz};

fn with_folder(files: Vec<(&str, Vec<f32>)>) -> (Recipe, TempDir) {
    let folder = TempDir::new().unwrap();
    for (name, samples) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, Audio::new(RATE as u32, vec![samples]).to_wav()).unwrap();
    }
    (Recipe { sample: Some(folder.path().into()), ..Recipe::preset("Init").set("velocity", 0) }, folder)
}

fn hit(seed: u32, seconds: f64) -> Vec<f32> {
    let (mut random, frames) = (Random::new(seed), (seconds * RATE) as usize);
    (0..frames).map(|n| 0.5 * random.bipolar() * (-5.0 * n as f32 / frames as f32).exp()).collect()
}

/// A note at `hz`, with one added harmonic that distinguishes it from others of the same pitch.
fn marked(hz: f64, harmonic: f64, gain: f32) -> Vec<f32> {
    sine(hz, 0.6).iter().zip(sine(hz * harmonic, 0.6)).map(|(a, b)| gain * (a + 0.3 * b)).collect()
}

fn mark(signal: &[f32], hz: f32) -> f32 {
    (Spectrum::new(signal, RATE).peak(1.5 * hz, 10.0 * hz).0 / hz).round()
}

/// Play with the zones as `change` leaves them in a project.
fn changed(recipe: &Recipe, take: &Take, change: impl FnOnce(&mut Value)) -> Stereo {
    let mut state: Value = serde_json::from_str(&bundle(Plugin::Sampler).state(recipe).unwrap().0).unwrap();
    let mut document: Value = serde_json::from_str(state["fields"]["document"].as_str().unwrap()).unwrap();
    change(&mut document["zones"]);
    state["fields"]["document"] = document.to_string().into();
    let mut instance = bundle(Plugin::Sampler).instance().unwrap();
    instance.load(state.to_string().as_bytes()).unwrap();
    play(&mut instance, take)
}

#[test]
fn a_drum_with_a_pitch_and_a_loop_play_as_recorded_on_key_60() {
    let kick = |n: usize| {
        let time = n as f32 / RATE as f32;
        0.8 * (TAU * (55.0 * time + 3.0 * (1.0 - (-40.0 * time).exp()))).sin() * (-14.0 * time).exp()
    };
    let kick: Vec<_> = (0..24_000).map(kick).collect();
    for (name, sound) in [("kick.wav", kick.clone()), ("x.wav", [kick, hit(1, 0.5)].concat().repeat(2))] {
        let (recipe, _folder) = with_folder(vec![(name, sound.clone())]);
        let length = sound.len() - 2400;
        assert!(difference_db(&sound[..length], &held(&recipe, 60, 2.1)[..length]) < -100.0, "{name}");
    }
}

#[test]
fn a_single_cycle_keeps_its_shape_and_sounds_in_tune_for_as_long_as_its_key_is_held() {
    for (frames, key, hz) in [(600, 33, 55.0), (600, 69, 440.0), (2048, 45, 110.0)] {
        let saw = (0..frames).map(|n| n as f32 / frames as f32 - 0.5).collect();
        let (recipe, _folder) = with_folder(vec![("x.wav", saw)]);
        let spectrum = Spectrum::new(between(&held(&recipe, key, 2.0), 1.0, 2.0), RATE);
        assert!(cents(spectrum.pitch_near(hz), hz).abs() < 1.0, "{frames} {key}");
        for harmonic in [1.0, 2.0, 7.0, 20.0] {
            let error_db = spectrum.level_db(harmonic * hz) + gain_to_db(harmonic * PI);
            assert!(error_db.abs() < 0.5, "{frames} {key} {harmonic}: {error_db}");
        }
    }
}

#[test]
fn a_folder_of_drums_lies_on_general_midis_keys_and_the_closed_hat_ends_the_open_one() {
    let drums = [
        ("Kick.wav", 36),
        ("snares/SD 01.wav", 38),
        ("snares/SD 02.wav", 40),
        ("HH closed.wav", 42),
        ("HH open.wav", 46),
        ("zap.wav", 37),
    ];
    let sound = |key: u8| hit(key.into(), if key == 46 { 1.5 } else { 0.2 });
    let (recipe, _folder) = with_folder(drums.iter().map(|&(name, key)| (name, sound(key))).collect());
    for (name, key) in drums {
        let output = left(&recipe, &Take::new(0.2).note(key, 127, 0.0, 0.01));
        assert!(difference_db(&sound(key)[..9000], &output[..9000]) < -100.0, "{name}");
    }
    let open_then = |key| left(&recipe, &Take::new(1.0).note(46, 127, 0.0, 0.05).note(key, 127, 0.2, 0.05));
    assert!(peak_db(between(&open_then(38), 0.5, 0.6)) > -30.0);
    assert!(peak_db(between(&open_then(42), 0.5, 0.6)) < -120.0);
}

#[test]
fn notes_map_by_root_and_dynamic_and_their_takes_come_in_turn_at_any_block_size() {
    let (recipe, _folder) = with_folder(vec![
        ("keys A3 ff rr1.wav", marked(220.0, 2.0, 1.0)),
        ("keys A3 ff rr2.wav", marked(220.0, 3.0, 1.0)),
        ("keys A3 pp.wav", marked(220.0, 4.0, 1.0)),
        // These say nothing but by their levels.
        ("a.wav", marked(440.0, 5.0, 1.0)),
        ("b.wav", marked(440.0, 6.0, 0.3)),
    ]);
    let notes = [(57, 120), (57, 30), (57, 120), (57, 64), (69, 63), (69, 64)];
    let take = notes.iter().zip(0..).fold(Take::new(3.0), |take, (&(key, velocity), at)| {
        take.note(key, velocity, 0.5 * f64::from(at), 0.3)
    });
    let output = left(&recipe, &take);
    let heard = (0..6).map(|at| {
        mark(
            between(&output, 0.5 * f64::from(at), 0.5 * f64::from(at) + 0.3),
            if at < 4 { 220.0 } else { 440.0 },
        )
    });
    assert_eq!(heard.collect::<Vec<_>>(), [2.0, 4.0, 3.0, 2.0, 6.0, 5.0]);
    assert!(difference_db(&output, &left(&recipe, &Take { blocks: Blocks::Fixed(13), ..take })) < -120.0);
}

#[test]
fn each_zone_has_its_own_level_pan_tuning_span_loop_and_direction() {
    let tones = [sine(440.0, 0.5), sine(660.0, 0.5)].concat();
    let (recipe, _folder) = with_folder(vec![("a.wav", tones.clone()), ("b.wav", tones)]);
    let play_with = |key: u8, own: Value, file_loop: Value| {
        changed(&recipe, &Take::new(2.0).note(key, 127, 0.0, 2.0), |zones| {
            for (index, key) in [40, 41].into_iter().enumerate() {
                (zones[index]["root"], zones[index]["keys"], zones[index]["own"]) =
                    (json!(key), json!([key, key]), json!({}));
            }
            (zones[0]["own"], zones[0]["file_loop"]) = (own, file_loop);
        })
    };
    let own = |own: Value| play_with(40, own, Value::Null);
    let opening = |output: &Stereo| strongest_hz(between(&output[0], 0.05, 0.2));
    let plain = own(json!({}));
    assert!((rms_db(&own(json!({"level_db": -9.0}))[1]) - rms_db(&plain[1]) + 9.0).abs() < 0.01);
    let panned = own(json!({"pan": 1.0}));
    assert!(peak_db(&panned[0]) < -100.0 && rms_db(&panned[1]) >= rms_db(&plain[1]));
    assert!((cents(opening(&own(json!({"semitones": 2.5}))), 440.0) - 250.0).abs() < 1.0);
    let part = own(json!({"span": [0.5, 0.8]}));
    assert!((opening(&part) - 660.0).abs() < 1.0 && (duration(&part[0]) - 0.3).abs() < 0.01);
    assert!((opening(&own(json!({"reverse": true}))) - 660.0).abs() < 1.0);
    let looped = json!({"start": 6000, "end": 18_000, "ping_pong": false});
    assert!(
        (strongest_hz(between(&play_with(40, json!({}), looped.clone())[0], 1.5, 2.0)) - 440.0).abs() < 1.0
    );
    assert!(duration(&play_with(40, json!({"loops": false}), looped.clone())[0]) < 1.01);
    let all = json!({"level_db": -9.0, "pan": 1.0, "semitones": 2.5, "span": [0.5, 0.8], "reverse": true});
    assert!(play_with(41, all, looped) == plain, "the other zone is left alone");
}

#[test]
fn a_saved_project_keeps_the_root_that_it_has() {
    let (recipe, _folder) = with_folder(vec![("kick.wav", sine(110.0, 0.5))]);
    let [output, _] = changed(&recipe, &Take::new(0.5).note(60, 127, 0.0, 0.5), |zones| {
        zones[0] = json!({"name": "kick", "sound": zones[0]["sound"], "root": 45.0, "pitch_hz": 110.0});
    });
    assert!(cents(strongest_hz(between(&output, 0.1, 0.4)), 261.63).abs() < 1.0);
}

#[test]
fn the_presets_show_layers_turns_and_choking() {
    let take = Take::new(2.0).note(55, 100, 0.0, 0.2).note(55, 100, 1.0, 0.2);
    let [left_side, right_side] = render(Plugin::Sampler, &Recipe::preset("Two Guitars"), &take);
    let lean =
        |at: f64| rms_db(between(&left_side, at, at + 0.2)) - rms_db(between(&right_side, at, at + 0.2));
    assert!(lean(0.0) > 4.0 && lean(1.0) < -4.0);
    let fall = |velocity| {
        let output =
            left(&Recipe::preset("Soft Bow Hard Pluck"), &Take::new(3.0).note(62, velocity, 0.0, 3.0));
        rms_db(between(&output, 0.3, 0.6)) - rms_db(between(&output, 2.6, 2.9))
    };
    assert!(fall(70) < 3.0 && fall(110) > 10.0);
    let output = left(
        &Recipe::preset("Bass and Piano").set("reverb_on", "off"),
        &Take::new(1.5).note(33, 100, 0.0, 1.5).note(40, 100, 0.4, 1.1),
    );
    let spectrum = Spectrum::new(between(&output, 0.5, 1.5), RATE);
    assert!(spectrum.level_db(55.0) < spectrum.level_db(82.4) - 40.0);
}
