//! A project opens as it was saved, and one that cannot be read is not lost.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner};
use quartet_tests::signal::{difference_db, peak_db};
use quartet_tests::{HostEvent, Instance, Plugin, Process, Recipe, Take, bundle, load, play, render};
use serde_json::{Value, json};

use super::frozen::saved_states;
use super::{for_every_plugin, phrase, reference};

/// The environment variable that names the folder in which a parent process has left states for this one to play.
const HANDOVER: &str = "QUARTET_TEST_HANDOVER";

for_every_plugin!(
    a_new_process_plays_a_saved_state_the_same_before_or_after_activation,
    saving_and_loading_while_audio_runs_is_safe,
    a_cut_or_oversized_state_is_refused_and_the_sound_stays,
    what_cannot_be_read_is_kept_for_the_next_save,
    damaged_states_never_crash,
    #[ignore = "run by `cargo xtask test --long`"]
    damaged_states_never_crash_in_ten_minutes_of_trying,
    preset_files_read_the_same_however_windows_saved_them,
);

fn bytes(audio: &[Vec<f32>; 2]) -> Vec<u8> {
    audio.iter().flatten().flat_map(|x| x.to_le_bytes()).collect()
}

fn saved(instance: &mut Instance) -> Value {
    serde_json::from_slice(&instance.save().unwrap()).unwrap()
}

fn a_new_process_plays_a_saved_state_the_same_before_or_after_activation(plugin: Plugin) {
    let take = phrase(plugin, 1.0);
    if let Some(folder) = std::env::var_os(HANDOVER) {
        return play_handed_over(plugin, Path::new(&folder), &take);
    }
    let folder = tempfile::tempdir().unwrap();
    for (n, (_, state)) in saved_states(plugin).iter().enumerate() {
        let mut instance = bundle(plugin).instance().unwrap();
        instance.load(state).unwrap();
        play(&mut instance, &Take::new(0.01).event(0.0, HostEvent::param("output", 0.7321)));
        std::fs::write(folder.path().join(format!("{n}.audio")), bytes(&play(&mut instance, &take))).unwrap();
        std::fs::write(folder.path().join(format!("{n}.json")), instance.save().unwrap()).unwrap();
    }
    let mut child = std::process::Command::new(std::env::current_exe().unwrap());
    let name = format!("before_or_after_activation::{}", plugin.id().replace('-', "_"));
    let output = child.arg(name).env(HANDOVER, folder.path()).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    assert!(folder.path().join("0.played").exists());
}

fn play_handed_over(plugin: Plugin, folder: &Path, take: &Take) {
    let paths: Vec<PathBuf> = folder.read_dir().unwrap().map(|entry| entry.unwrap().path()).collect();
    for path in paths.iter().filter(|path| path.extension().unwrap() == "json") {
        let (state, wanted) =
            (std::fs::read(path).unwrap(), std::fs::read(path.with_extension("audio")).unwrap());
        let [mut before, mut after] = [(); 2].map(|()| bundle(plugin).instance().unwrap());
        before.load(&state).unwrap();
        assert!(
            before.save().unwrap() == state && bytes(&play(&mut before, take)) == wanted,
            "{path:?} before activation"
        );
        let mut processor = after.activate(take.rate, 256).unwrap();
        after.load(&state).unwrap();
        let heard = take.play_compensated(&mut processor, before.latency().unwrap() as usize).unwrap();
        assert!(bytes(&heard) == wanted, "{path:?} after activation");
        std::fs::write(path.with_extension("played"), "").unwrap();
    }
}

fn saving_and_loading_while_audio_runs_is_safe(plugin: Plugin) {
    let (mut instance, take, done) =
        (bundle(plugin).instance().unwrap(), phrase(plugin, 0.8), AtomicBool::new(false));
    let mut processor = instance.activate(48_000.0, 256).unwrap();
    std::thread::scope(|scope| {
        let audio = scope.spawn(|| {
            while !done.load(Ordering::Relaxed) {
                take.play(&mut processor).unwrap();
            }
        });
        let states = saved_states(plugin);
        let mut round =
            |state: &[u8]| instance.load(state).and_then(|()| instance.save()).unwrap_or_default();
        let saves: Vec<Vec<u8>> =
            states.iter().cycle().take(4 * states.len()).map(|(_, state)| round(state)).collect();
        done.store(true, Ordering::Relaxed);
        audio.join().unwrap();
        assert!(
            saves
                .iter()
                .zip(&saves[states.len()..])
                .all(|(first, again)| !first.is_empty() && first == again)
        );
    });
    instance.deactivate(processor);
    quartet_tests::assert_unguarded(&instance, "states that change under the audio");
}

fn a_cut_or_oversized_state_is_refused_and_the_sound_stays(plugin: Plugin) {
    let mut instance = load(plugin, &reference(plugin));
    let (before, other) =
        (instance.save().unwrap(), bundle(plugin).state(&Recipe::default()).unwrap().0.into_bytes());
    for cut in (0..other.len()).step_by(other.len() / 40) {
        assert!(instance.load(&other[..cut]).is_err());
    }
    for length in [1 << 40, u64::MAX] {
        assert!(instance.load_stream(&[&length.to_le_bytes(), &other[..]].concat()).is_err());
    }
    assert!(instance.load_stream(&[1, 2, 3]).is_err());
    let neighbour = bundle(Plugin::ALL[(plugin as usize + 1) % 4])
        .state(&Recipe::default().set("output", -20))
        .unwrap()
        .0;
    instance.load(neighbour.as_bytes()).unwrap();
    assert!(instance.save().unwrap() == before);
}

fn what_cannot_be_read_is_kept_for_the_next_save(plugin: Plugin) {
    let state = saved(&mut load(plugin, &Recipe::default().set("output", -3)));
    assert_eq!(state["fields"]["format"], "3");
    for (format, document) in [("4", r#"{"holograms":[1,2]}"#), ("1", r#"{"cut sho"#)] {
        let mut newer = state.clone();
        for (key, text) in [("format", format), ("document", document), ("novelty", "kept")] {
            newer["fields"][key] = json!(text);
        }
        newer["params"]["warp"] = json!({ "f32": 0.25 });
        let mut instance = bundle(plugin).instance().unwrap();
        instance.load(newer.to_string().as_bytes()).unwrap();
        assert!(peak_db(&play(&mut instance, &phrase(plugin, 0.8))[0]) > -50.0);
        // Twice, since a project may be opened and saved many times in the older version.
        let first = instance.save().unwrap();
        instance.load(&first).unwrap();
        let mut again = saved(&mut instance);
        let carried = again["fields"].as_object_mut().unwrap().remove("unknown_params").unwrap();
        assert_eq!((&again["fields"], &again["params"]), (&newer["fields"], &state["params"]));
        assert_eq!(carried, r#"{"warp":{"f32":0.25}}"#);
    }
}

/// Replace the `n`th value of a JSON tree, counting into documents that are held as text.
fn mutate(value: &mut Value, n: &mut usize, new: &Value) {
    *n = n.wrapping_sub(1);
    match value {
        _ if *n == usize::MAX => {
            *value = match (&*value, new) {
                (Value::String(text), Value::Bool(_)) => {
                    json!(text.chars().take(text.len() / 2).collect::<String>())
                }
                (Value::String(text), Value::Null) => json!(text.chars().rev().collect::<String>()),
                (Value::Array(items), Value::Bool(_)) => items.iter().cycle().take(300).cloned().collect(),
                _ => new.clone(),
            }
        }
        Value::Array(items) => items.iter_mut().take(12).for_each(|item| mutate(item, n, new)),
        Value::Object(fields) => fields.values_mut().for_each(|field| mutate(field, n, new)),
        _ => {}
    }
}

fn mutate_anywhere(value: &mut Value, place: usize, new: &Value) {
    let mut left = usize::MAX / 2;
    mutate(value, &mut left, new);
    mutate(value, &mut (place % (usize::MAX / 2 - left)), new);
}

/// Turns Output down by the largest zone gain, which may be up to 24 dB, so that only a fault reaches the clamp.
/// Returns whether it was turned down.
fn make_room_for_zones(state: &mut Value, document: &Value) -> bool {
    let zones = document["zones"].as_array().into_iter().flatten();
    let boost = zones.filter_map(|zone| zone["own"]["level_db"].as_f64()).fold(0.0, f64::max).min(24.0);
    let output = state.pointer_mut("/params/output/f32").filter(|_| boost > 0.0);
    output.map(|output| *output = json!(-boost)).is_some()
}

/// Real states with values replaced inside their parameters and documents.
fn damage(plugin: Plugin, seed: u64, cases: u32) {
    let states: BTreeMap<PathBuf, Vec<u8>> = saved_states(plugin).into_iter().collect();
    let paths = prop::sample::select(Vec::from_iter(states.keys().cloned()));
    let numbers = prop::sample::select(vec![0.0, -1.0, 1e-30, 0.5, 127.5, 1e9, -1e9, 3e38, 1e300])
        .prop_map(Value::from);
    let whole = prop::sample::select(vec![
        0,
        1,
        -1,
        2,
        127,
        128,
        255,
        256,
        65_535,
        i64::from(i32::MAX),
        i64::from(u32::MAX),
        i64::MAX,
    ]);
    let others = prop::sample::select(vec![
        json!(null),
        json!(true),
        json!([]),
        json!({}),
        json!(""),
        json!("1x-é\u{0}"),
    ]);
    let changes = prop::collection::vec(
        (0..4, any::<usize>(), prop_oneof![numbers, whole.prop_map(Value::from), others]),
        1..4,
    );
    let (take, mut instance) = (phrase(plugin, 0.25), bundle(plugin).instance().unwrap());
    let live = std::cell::RefCell::new((instance.activate(48_000.0, 256).unwrap(), instance));
    let config =
        Config { cases, rng_seed: RngSeed::Fixed(seed), failure_persistence: None, ..Config::default() };
    let outcome = TestRunner::new(config).run(&(paths, changes), |(path, changes)| {
        let mut state: Value = serde_json::from_slice(&states[&path]).unwrap();
        let mut document: Value =
            serde_json::from_str(state["fields"]["document"].as_str().unwrap()).unwrap();
        for (part, place, new) in &changes {
            mutate_anywhere(if *part == 0 { &mut state["params"] } else { &mut document }, *place, new);
        }
        let is_turned_down = make_room_for_zones(&mut state, &document);
        state["fields"]["document"] = json!(document.to_string());
        let (processor, instance) = &mut *live.borrow_mut();
        instance.load(state.to_string().as_bytes()).ok();
        // Else Output would still be on its way when the first note begins.
        if is_turned_down {
            processor.reset();
        }
        let before = instance.guards();
        take.play(processor).unwrap();
        let after = instance.guards();
        prop_assert_eq!((after.input, after.non_finite), (before.input, before.non_finite));
        let again = instance.save().unwrap();
        // A sketch whose list of notes was repeated has dozens in unison, whose sum is rightly clamped.
        let saved: Value = serde_json::from_slice(&again).unwrap();
        let playing: Value =
            serde_json::from_str(saved["fields"]["document"].as_str().unwrap()).unwrap_or_default();
        if playing["sketch"]["measures"][0]["notes"][200].is_object() {
            processor.reset();
        } else {
            prop_assert_eq!(after.clamp, before.clamp);
        }
        prop_assert!(instance.load(&again).is_ok());
        Ok(())
    });
    assert!(outcome.is_ok(), "seed {seed}: {:.2000}", format!("{outcome:?}"));
}

fn damaged_states_never_crash(plugin: Plugin) {
    damage(plugin, 0, 100);
}

/// The four plugins share the ten minutes.
fn damaged_states_never_crash_in_ten_minutes_of_trying(plugin: Plugin) {
    let start = std::time::Instant::now();
    (1..).take_while(|_| start.elapsed().as_secs() < 150).for_each(|seed| damage(plugin, seed, 100));
}

fn preset_files_read_the_same_however_windows_saved_them(plugin: Plugin) {
    let (folder, take) = (tempfile::tempdir().unwrap(), phrase(plugin, 0.5));
    let recipe = Recipe::preset(&bundle(plugin).description.presets[1]);
    let pretty = serde_json::to_string_pretty(&saved(&mut load(plugin, &recipe))).unwrap();
    let windows = format!("\u{feff}{}\r\n", pretty.replace('\n', "\r\n"));
    for bytes in [windows.encode_utf16().flat_map(u16::to_le_bytes).collect(), windows.into_bytes()] {
        let path = folder.path().join("mine.json");
        std::fs::write(&path, bytes).unwrap();
        let from_file = render(plugin, &Recipe::preset(path.to_str().unwrap()), &take).concat();
        assert_eq!(difference_db(&render(plugin, &recipe, &take).concat(), &from_file), -200.0);
    }
}
