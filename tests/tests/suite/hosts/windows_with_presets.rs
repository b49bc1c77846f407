//! Presets in real editors, while something else is under way. `.ci/run` runs these under Xvfb, one at a time.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use quartet_tests::daw::{Format, wait_for};
use quartet_tests::signal::vowel;
use quartet_tests::{HostEvent, Plugin, Recipe, Take};
use shared_dsp::audio::Audio;

use super::windows::{HARDNESS, NEXT_PRESET, document, on_screen};
use super::windows_in_daws::{SAVE_AS, busy_ticks, preset, threads};

const UNDO: [i16; 2] = [939, 63];
const SAVE_OR_REPLACE: [i16; 2] = [747, 422];
const ZONES_TAB: [i16; 2] = [257, 64];
const WINDOW_LIST: [i16; 2] = [1063, 568];
const SHORT_WINDOW: [i16; 2] = [1063, 494];

#[test]
#[ignore = "needs an X display"]
fn undo_after_a_program_change_does_not_mix_two_sounds() {
    on_screen(|screen, _| {
        let mut daw = Format::Clap.open(Plugin::Piano, &Recipe::preset("Felt").set("program_change", "on"));
        let (mut audio, [x, y]) = (daw.activate(), HARDNESS);
        screen.open(&mut *daw, None);
        screen.act(&mut *daw, &format!("mousemove {x} {y} sleep 0.2 mousedown 1 sleep 0.2"));
        screen.act(&mut *daw, &format!("mousemove {x} {} sleep 0.2 mouseup 1", y - 40));
        let edited = daw.save()["params"].clone();
        Take::new(0.1).event(0.0, HostEvent::Midi([0xc0, 1, 0])).play(&mut *audio).unwrap();
        wait_for(&mut *daw, "the program", |daw| !preset(daw).contains("Felt"));
        screen.click(&mut *daw, UNDO);
        wait_for(&mut *daw, "the edited sound", |daw| daw.save()["params"] == edited);
        daw.close_editor();
    });
}

/// A host may die at any moment, so the file must be there at every moment.
#[test]
#[ignore = "needs an X display"]
fn replace_never_leaves_the_preset_without_its_file() {
    on_screen(|screen, home| {
        let mut daw = Format::Clap.open(Plugin::Piano, &Recipe::preset("Felt"));
        screen.open(&mut *daw, None);
        let mut save = |clicks: usize| {
            screen.click(&mut *daw, SAVE_AS);
            screen.act(&mut *daw, "key m");
            (0..clicks).for_each(|_| screen.click(&mut *daw, SAVE_OR_REPLACE));
        };
        save(1);
        static IS_DONE: AtomicBool = AtomicBool::new(false);
        let file = home.join("Quartet Piano/Presets/Upright/m.json");
        let watcher = std::thread::spawn(move || {
            std::iter::from_fn(|| (!IS_DONE.load(Relaxed)).then(|| file.exists())).all(|exists| exists)
        });
        (0..3).for_each(|_| save(2));
        IS_DONE.store(true, Relaxed);
        assert_eq!(home.join("Quartet Piano/Deleted Presets/Upright").read_dir().unwrap().count(), 3);
        assert!(watcher.join().unwrap());
        daw.close_editor();
    });
}

#[test]
#[ignore = "needs an X display"]
fn an_analysis_that_outlasts_its_sound_leaves_the_next_preset_alone() {
    on_screen(|screen, home| {
        let (file, own) = (home.join("long.wav"), threads());
        std::fs::write(&file, Audio::new(48_000, vec![vowel(220.0, 2.0, 48_000.0).repeat(120)]).to_wav())
            .unwrap();
        let mut daw = Format::Clap.open(Plugin::Sampler, &Recipe::preset("Init"));
        screen.open(&mut *daw, None);
        screen.hover_files(&mut *daw, &[&file], [560, 300]);
        screen.act(&mut *daw, "sleep 0.2");
        screen.drop_files();
        wait_for(&mut *daw, "the sample", |daw| daw.heard().dirty_marks.load(Relaxed) > 0);
        [ZONES_TAB, WINDOW_LIST].into_iter().for_each(|place| screen.click(&mut *daw, place));
        let clicks = [SHORT_WINDOW, NEXT_PRESET].map(|[x, y]| format!("mousemove {x} {y} sleep 0.1 click 1"));
        screen.act(&mut *daw, &clicks.join(" sleep 0.1 "));
        wait_for(&mut *daw, "the analysis to end", |daw| {
            let before = busy_ticks(&own);
            screen.act(daw, "sleep 0.1");
            busy_ticks(&own).abs_diff(before) < 5
        });
        let origin: serde_json::Value = serde_json::from_str(&preset(&mut *daw)).unwrap();
        let mut untouched =
            Format::Clap.open(Plugin::Sampler, &Recipe::preset(origin["name"].as_str().unwrap()));
        assert_eq!(document(&mut *daw), document(&mut *untouched));
        daw.close_editor();
    });
}
