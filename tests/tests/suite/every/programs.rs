//! Program change and bank select, with no editor.

use std::fs;
use std::path::Path;

use quartet_tests::daw::{Format, wait_for};
use quartet_tests::signal::{between, corner_db, difference_db, peak_db};
use quartet_tests::{Blocks, HostEvent, Plugin, Recipe, Take, bundle, load, play, render};
use serde_json::Value;

use super::{SILENT_DB, for_every_plugin, reference, release_seconds, sung};
use crate::hosts::in_own_process;

for_every_plugin!(
    the_list_of_programs_numbers_every_factory_preset,
    every_program_sounds_and_saves_as_its_preset_does,
    program_changes_do_nothing_until_switched_on,
    a_program_change_under_held_notes_neither_clicks_nor_sticks,
    program_changes_give_the_same_audio_at_any_block_size,
);

fn program(number: usize) -> HostEvent {
    HostEvent::Midi([0xc0, number as u8, 0])
}

/// Selects the bank of the factory preset at this place in the list, and then its program.
fn choose(take: Take, at: f64, place: usize) -> Take {
    take.control((at - 0.001).max(0.0), 0, if place < 128 { 0 } else { 100 }).event(at, program(place % 128))
}

fn listening(recipe: Recipe) -> Recipe {
    recipe.set("program_change", "on")
}

fn number_of(plugin: Plugin, name: &str) -> usize {
    bundle(plugin).description.presets.iter().position(|preset| preset == name).unwrap()
}

fn preset_name(state: &Value) -> String {
    let origin: Value = serde_json::from_str(state["fields"]["preset"].as_str().unwrap()).unwrap();
    origin["name"].as_str().unwrap().into()
}

fn the_list_of_programs_numbers_every_factory_preset(plugin: Plugin) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../plugins").join(plugin.id()).join("presets");
    let (list, presets) =
        (fs::read_to_string(folder.join("programs.txt")).unwrap(), &bundle(plugin).description.presets);
    assert_eq!(list.lines().collect::<Vec<_>>(), *presets, "a new preset goes at the end of programs.txt");
    assert!(presets.len() <= 256);
    // One of an older format would be migrated to sound as it did then.
    for name in presets {
        let state: Value =
            serde_json::from_str(&bundle(plugin).state(&Recipe::preset(name)).unwrap().0).unwrap();
        assert_eq!(state["params"]["midi_mix"]["bool"], true, "{name}");
    }
}

fn every_program_sounds_and_saves_as_its_preset_does(plugin: Plugin) {
    let (mut instance, note) =
        (load(plugin, &listening(Recipe::default())), Take::new(0.4).bpm(120.0).note(57, 100, 0.0, 0.3));
    for (number, name) in bundle(plugin).description.presets.iter().enumerate() {
        let chosen = play(&mut instance, &sung(plugin, choose(note.clone(), 0.0, number)));
        let mut wanted = load(plugin, &listening(Recipe::preset(name)));
        let difference =
            difference_db(&play(&mut wanted, &sung(plugin, note.clone())).concat(), &chosen.concat());
        assert!(difference < -80.0, "{name}: {difference} dB");
        let [saved, wanted] = [&mut instance, &mut wanted]
            .map(|one| serde_json::from_slice::<Value>(&one.save().unwrap()).unwrap());
        assert!(saved == wanted, "{name} is saved as {}", preset_name(&saved));
    }
}

fn program_changes_do_nothing_until_switched_on(plugin: Plugin) {
    let take = sung(plugin, Take::new(0.5).note(57, 100, 0.1, 0.3));
    let changes = take.clone().event(0.0, program(1)).control(0.2, 0, 1).event(0.2, program(2));
    assert!(render(plugin, &Recipe::default(), &take) == render(plugin, &Recipe::default(), &changes));
}

fn a_program_change_under_held_notes_neither_clicks_nor_sticks(plugin: Plugin) {
    let (presets, home) = (&bundle(plugin).description.presets, reference(plugin).preset.unwrap());
    let mut instance = load(plugin, &listening(Recipe::preset(&home)));
    let held = Take::new(0.7)
        .control(0.0, 64, 127)
        .note(45, 70, 0.0, 0.2)
        .event(0.0, HostEvent::Midi([0x90, 52, 70]));
    let [steady, _] = play(&mut instance, &sung(plugin, held.clone()));
    for (number, name) in presets.iter().enumerate().filter(|(_, name)| **name != home).step_by(3) {
        let at = 0.4 + 0.0007 * number as f64;
        let take = Take { frames: ((1.0 + release_seconds(plugin)) * 48_000.0) as usize, ..held.clone() };
        let take = choose(choose(take, at, number), 0.6, number_of(plugin, &home));
        let take = take.note(60, 90, 0.7, 0.1).control(0.85, 64, 0);
        let [left, _] = play(&mut instance, &sung(plugin, take));
        // A program change does not wait for the latency.
        let at = at - f64::from(instance.latency().unwrap()) / 48_000.0;
        let [before, across] =
            [&steady, &left].map(|audio| corner_db(between(audio, at - 0.02, at + 0.0125)));
        assert!(across < before + 1.0, "{name}: a corner of {across} dB, for {before}");
        assert!(peak_db(between(&left, 0.8, 0.85)) > -50.0, "after {name}, the pedal holds no note");
        assert!(peak_db(&left[left.len() - 4800..]) < SILENT_DB, "after {name}, a note is stuck");
    }
}

fn program_changes_give_the_same_audio_at_any_block_size(plugin: Plugin) {
    let count = bundle(plugin).description.presets.len();
    let take = (0..8).fold(Take::new(1.3).bpm(120.0), |take, step| {
        let at = 0.15 * step as f64;
        take.event(at + 0.0013, program((5 * step + 1) % count)).note(
            57,
            100,
            at + [0.0013, 0.005, 0.03][step % 3],
            0.2,
        )
    });
    let (take, recipe) = (sung(plugin, take), listening(Recipe::default()));
    let wanted = render(plugin, &recipe, &take).concat();
    for blocks in [Blocks::Fixed(1), Blocks::Random(4096)] {
        let difference =
            difference_db(&wanted, &render(plugin, &recipe, &Take { blocks, ..take.clone() }).concat());
        assert!(peak_db(&wanted) > -40.0 && difference < -80.0, "{blocks:?}: {difference} dB");
    }
    let vst3 = Format::Vst3.open(plugin, &recipe).bounce(&take).concat();
    assert!(difference_db(&wanted, &vst3) < -80.0, "VST3: {} dB", difference_db(&wanted, &vst3));
}

#[test]
fn the_same_program_again_undoes_no_edit() {
    for format in [Format::Clap, Format::Vst3] {
        let mut daw = format.open(Plugin::Piano, &listening(Recipe::default()));
        let (mut audio, dry) = (daw.activate(), program(number_of(Plugin::Piano, "Dry Grand")));
        Take::new(0.1)
            .event(0.0, dry)
            .event(0.03, HostEvent::param("hardness", 0.9))
            .event(0.06, dry)
            .play(&mut *audio)
            .unwrap();
        assert!((daw.value("hardness") - 0.9).abs() < 1e-6 && preset_name(&daw.save()) == "Dry Grand");
    }
}

#[test]
fn a_song_plays_on_through_a_program_change() {
    let demo =
        bundle(Plugin::Synth).description.presets.iter().find(|name| name.starts_with("Demo")).unwrap();
    let mut state: Value =
        serde_json::from_str(&bundle(Plugin::Synth).state(&listening(Recipe::preset(demo))).unwrap().0)
            .unwrap();
    // A song of the user's own is kept, where a demo's gives way.
    let mut document: Value = serde_json::from_str(state["fields"]["document"].as_str().unwrap()).unwrap();
    document["song"]["bpm"] = 77.into();
    state["fields"]["document"] = document.to_string().into();
    let mut instance = bundle(Plugin::Synth).instance().unwrap();
    instance.load(state.to_string().as_bytes()).unwrap();
    let take = Take::new(4.0).bpm(120.0).event(1.0, program(number_of(Plugin::Synth, "Init Saw")));
    let [left, _] = play(&mut instance, &take);
    let saved: Value = serde_json::from_slice(&instance.save().unwrap()).unwrap();
    let kept: Value = serde_json::from_str(saved["fields"]["document"].as_str().unwrap()).unwrap();
    assert!(peak_db(between(&left, 2.0, 4.0)) > -30.0 && preset_name(&saved) == "Init Saw");
    assert!(kept["song"]["measures"] == document["song"]["measures"]);
}

#[test]
fn the_users_presets_are_bank_1_and_keep_their_numbers_as_others_come() {
    in_own_process(|home| {
        let folder = home.join("Quartet Piano/Presets");
        fs::create_dir_all(&folder).unwrap();
        let add = |name: &str, padding: usize| {
            let state = bundle(Plugin::Piano).state(&Recipe::default()).unwrap().0;
            fs::write(folder.join(name).with_extension("json"), state + &" ".repeat(padding)).unwrap();
        };
        add("Second Verse", 0);
        let mut daw = Format::Clap.open(Plugin::Piano, &listening(Recipe::default()));
        let mut audio = daw.activate();
        // Both come after the bank was made, and one is too large to be kept ready.
        add("Big", 40 << 20);
        add("Intro", 0);
        for (selects, number, name) in [([1, 0], 0, "Second Verse"), ([0, 1], 2, "Intro"), ([1, 1], 1, "Big")]
        {
            let take = Take::new(0.01).control(0.0, 0, selects[0]).control(0.0, 32, selects[1]);
            take.event(0.0, program(number)).play(&mut *audio).unwrap();
            wait_for(&mut *daw, name, |daw| {
                Take::new(0.01).play(&mut *audio).unwrap();
                preset_name(&daw.save()) == name
            });
        }
        let [alone, after_none] = [Take::new(0.3), Take::new(0.3).event(0.1, program(99))].map(|take| {
            audio.reset();
            take.control(0.0, 0, 1).note(60, 100, 0.0, 0.3).play(&mut *audio).unwrap()
        });
        assert!(alone == after_none && preset_name(&daw.save()) == "Big");
    });
}

#[test]
fn a_program_change_gives_the_users_preset_as_its_file_is_now() {
    in_own_process(|home| {
        let folder = home.join("Quartet Piano/Presets");
        fs::create_dir_all(&folder).unwrap();
        let save = |hardness: f64| {
            let state = bundle(Plugin::Piano).state(&Recipe::default().set("hardness", hardness)).unwrap().0;
            fs::write(folder.join("Mine.json"), state).unwrap();
        };
        save(0.5);
        let mut daw = Format::Clap.open(Plugin::Piano, &listening(Recipe::default()));
        let mut audio = daw.activate();
        save(-0.25);
        Take::new(0.01).control(0.0, 0, 1).event(0.0, program(0)).play(&mut *audio).unwrap();
        wait_for(&mut *daw, "the preset as it was saved last", |daw| {
            Take::new(0.01).play(&mut *audio).unwrap();
            daw.save()["params"]["hardness"]["f32"] == -0.25
        });
    });
}
