//! Editors in real X11 windows. `.ci/run` runs these under Xvfb, one at a time.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use quartet_tests::daw::{Daw, Format, Screen, wait_for};
use quartet_tests::signal::{peak_db, vowel};
use quartet_tests::{HostEvent, Plugin, Process, Recipe, Take, bundle, param_number};
use serde_json::Value;
use shared_dsp::audio::Audio;

use super::panics::{faulty, wait_for_log};
use super::{for_both_formats, in_own_process};
use crate::every::phrase;

pub(super) const SIZE: [u32; 2] = [1120, 680];
pub(super) const NEXT_PRESET: [i16; 2] = [466, 23];
pub(super) const PRESET_NAME: [i16; 2] = [370, 23];
pub(super) const HARDNESS: [i16; 2] = [73, 168];
pub(super) const OUTPUT_VALUE: [i16; 2] = [716, 23];
const RECORD: [i16; 2] = [740, 230];
const ANALOG_TAB: [i16; 2] = [124, 64];
const LFO_1_SOURCE: [i16; 2] = [116, 578];
const CUTOFF: [i16; 2] = [60, 515];
const SEQUENCER_TAB: [i16; 2] = [393, 64];
const DRAG_SONG: [i16; 2] = [999, 106];
const NOWHERE: [i16; 2] = [4, 670];

for_both_formats!(
    #[ignore = "needs an X display"]
    two_hundred_rounds_of_open_close_and_remove_under_automation,
    #[ignore = "needs an X display"]
    one_instance_survives_many_openings_even_if_closed_at_once,
    #[ignore = "needs an X display"]
    the_window_follows_the_saved_zoom_the_desktop_and_the_hosts_scale,
    #[ignore = "needs an X display"]
    the_user_resizes_by_the_corner_or_by_the_hosts_frame,
    #[ignore = "needs an X display"]
    a_drag_is_one_gesture_on_the_right_thread,
    #[ignore = "needs an X display"]
    a_preset_chosen_while_no_audio_runs_is_saved_whole_and_makes_no_gesture,
    #[ignore = "needs an X display"]
    a_recording_that_ends_after_the_editor_has_closed_marks_the_project,
    #[ignore = "needs an X display"]
    a_right_click_learns_a_controller_that_works_with_the_editor_closed,
    #[ignore = "needs an X display"]
    keys_go_to_the_host_unless_the_editor_uses_them,
    #[ignore = "needs an X display"]
    dropped_files_light_their_target_and_load,
    #[ignore = "needs an X display"]
    a_song_is_dragged_out_into_another_window_but_not_onto_its_own,
    #[ignore = "needs an X display"]
    a_source_is_dragged_onto_a_knob,
    #[ignore = "needs an X display"]
    a_panic_in_a_page_or_a_job_is_shown_and_the_plugin_goes_on,
);

/// Run a test in a process of its own, for a user who has seen the guides.
pub(super) fn on_screen(test: impl FnOnce(&Screen, &Path)) {
    in_own_process(|home| {
        for plugin in Plugin::ALL {
            quartet_runtime::state::files::write_atomically(
                &home.join(plugin.bundle_name()).join("guide-seen"),
                b"",
                true,
            )
            .unwrap();
        }
        test(&Screen::default(), home);
    });
}

/// Play a phrase over and over on another thread, with Output automated, until `work` is done.
pub(super) fn while_playing(plugin: Plugin, mut audio: Box<dyn Process + Send>, work: impl FnOnce()) {
    let (mut take, done) = (phrase(plugin, 0.3), AtomicBool::new(false));
    take.events.extend(
        (0..take.frames)
            .step_by(256)
            .map(|at| (at, HostEvent::param("output", 0.6 + 0.1 * (at as f64).sin()))),
    );
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !done.load(Relaxed) {
                assert!((-60.0..0.0).contains(&peak_db(&take.play(&mut *audio).unwrap()[0])));
                std::thread::sleep(Duration::from_millis(5));
            }
        });
        let worked = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
        done.store(true, Relaxed);
        worked.unwrap();
    });
}

pub(super) fn document(daw: &mut dyn Daw) -> Value {
    serde_json::from_str(daw.save()["fields"]["document"].as_str().unwrap()).unwrap()
}

fn two_hundred_rounds_of_open_close_and_remove_under_automation(format: Format) {
    on_screen(|screen, _| {
        let count = |folder: &str| std::fs::read_dir(folder).unwrap().count();
        // The libraries keep some threads and files from their first use on.
        let mut settled = [usize::MAX / 2; 2];
        for (round, plugin) in (0..200).zip(Plugin::ALL.into_iter().cycle()) {
            let mut daw = format.open(plugin, &Recipe::default());
            while_playing(plugin, daw.activate(), || {
                assert_eq!(screen.open(&mut *daw, None), SIZE);
                daw.close_editor();
                std::thread::sleep(Duration::from_millis(20));
            });
            drop(daw);
            let left = [count("/proc/self/task"), count("/proc/self/fd")];
            settled = if round == 8 { left } else { settled };
            assert!(
                left[0] <= settled[0] + 2 && left[1] <= settled[1] + 2,
                "round {round} left {left:?} threads and files"
            );
        }
    });
}

fn one_instance_survives_many_openings_even_if_closed_at_once(format: Format) {
    on_screen(|screen, _| {
        for plugin in Plugin::ALL {
            let mut daw = format.open(plugin, &Recipe::default());
            while_playing(plugin, daw.activate(), || {
                for _ in 0..25 {
                    assert_eq!([screen.open(&mut *daw, None), screen.editor_size()], [SIZE; 2]);
                    daw.close_editor();
                    screen.begin_opening(&mut *daw, None);
                    daw.close_editor();
                    assert!(screen.is_empty(), "the window outlived its closing");
                }
            });
        }
    });
}

/// Whether the corner's grip is drawn where a window of this size ends, and the header's last button inside it.
pub(super) fn is_whole(screen: &Screen, [width, height]: [u32; 2]) -> bool {
    let is_drawn =
        |[x, y]: [u32; 2]| screen.pixels([x as i16, y as i16], [8, 8]).iter().any(|pixel| pixel[1] > 45);
    screen.editor_size() == [width, height]
        && is_drawn([width - 10, height - 10])
        && is_drawn([width * 97 / 100, height / 40])
}

fn the_window_follows_the_saved_zoom_the_desktop_and_the_hosts_scale(format: Format) {
    on_screen(|screen, _| {
        let cases = [
            (75, None, None, 75),
            (200, None, None, 200),
            (100, Some(192), None, 200),
            (100, None, Some(2.0), 200),
            (75, Some(144), Some(2.0), 150),
        ];
        for (zoom, dpi, scale, percent) in cases {
            let mut daw = format.open(Plugin::Piano, &Recipe::default());
            daw.load(format!(r#"{{"params":{{}},"fields":{{"zoom":"{zoom}"}}}}"#).as_bytes());
            screen.set_dpi(dpi);
            let size = SIZE.map(|side| side * percent / 100);
            assert_eq!(screen.open(&mut *daw, scale), size, "zoom {zoom}, {dpi:?} dpi, scale {scale:?}");
            wait_for(&mut *daw, "the whole editor", |_| is_whole(screen, size));
            daw.close_editor();
            assert_eq!(daw.save()["fields"]["zoom"], zoom.to_string());
        }
    });
}

fn the_user_resizes_by_the_corner_or_by_the_hosts_frame(format: Format) {
    on_screen(|screen, _| {
        let mut daw = format.open(Plugin::Piano, &Recipe::default());
        screen.open(&mut *daw, None);
        screen.act(&mut *daw, "mousemove 1114 674 sleep 0.2 mousedown 1 sleep 0.2 mousemove 1200 720 sleep 0.3 mousemove 1338 810 sleep 0.3 mouseup 1");
        wait_for(&mut *daw, "the larger editor", |_| is_whole(screen, [1344, 816]));
        assert_eq!(*daw.heard().size.lock().unwrap(), Some([1344, 816]));
        assert_eq!(daw.save()["fields"]["zoom"], "120");
        assert_eq!(daw.drag_editor_to([900, 700]), [896, 544]);
        wait_for(&mut *daw, "the smaller editor", |_| is_whole(screen, [896, 544]));
        assert_eq!(
            (daw.save()["fields"]["zoom"].as_str(), daw.heard().off_thread.load(Relaxed)),
            (Some("80"), 0)
        );
        daw.close_editor();
    });
}

fn a_drag_is_one_gesture_on_the_right_thread(format: Format) {
    on_screen(|screen, _| {
        for is_playing in [true, false] {
            let mut daw = format.open(Plugin::Piano, &Recipe::default());
            let (before, heard, [x, y]) = (daw.value("hardness"), daw.heard(), HARDNESS);
            let audio = is_playing.then(|| daw.activate());
            let mut drag = || {
                screen.open(&mut *daw, None);
                let moves = "mousemove_relative -- 0 -11 sleep 0.1 ".repeat(4);
                screen.act(
                    &mut *daw,
                    &format!("mousemove {x} {y} sleep 0.2 mousedown 1 sleep 0.2 {moves}mouseup 1"),
                );
                wait_for(&mut *daw, "the gesture's end", |_| heard.gestures_ended.load(Relaxed) == 1);
                daw.close_editor();
            };
            match audio {
                Some(audio) => while_playing(Plugin::Piano, audio, drag),
                None => drag(),
            }
            let (number, value) = heard.edit.lock().unwrap().unwrap();
            assert_eq!(
                (number, heard.gestures_begun.load(Relaxed), heard.off_thread.load(Relaxed)),
                (param_number("hardness"), 1, 0)
            );
            assert!((value - before - 0.2).abs() < 1e-3 && (daw.value("hardness") - value).abs() < 1e-5);
        }
    });
}

fn a_preset_chosen_while_no_audio_runs_is_saved_whole_and_makes_no_gesture(format: Format) {
    on_screen(|screen, _| {
        let mut daw = format.open(Plugin::Synth, &Recipe::default());
        let (mut audio, heard, before) = (daw.activate(), daw.heard(), daw.save());
        let rescans = heard.rescans.load(Relaxed);
        screen.open(&mut *daw, None);
        screen.click(&mut *daw, NEXT_PRESET);
        wait_for(&mut *daw, "another preset", |daw| {
            daw.save()["fields"]["preset"] != before["fields"]["preset"]
        });
        let saved = daw.save();
        let origin: Value = serde_json::from_str(saved["fields"]["preset"].as_str().unwrap()).unwrap();
        let wanted = format.open(Plugin::Synth, &Recipe::preset(origin["name"].as_str().unwrap())).save();
        assert!(saved["params"] == wanted["params"] && saved["params"] != before["params"]);
        wait_for(&mut *daw, "the host to be told", |_| {
            heard.rescans.load(Relaxed) > rescans && heard.dirty_marks.load(Relaxed) > 0
        });
        Take::new(0.1).play(&mut *audio).unwrap();
        daw.close_editor();
        assert_eq!([&heard.gestures_begun, &heard.off_thread].map(|count| count.load(Relaxed)), [0, 0]);
    });
}

fn a_recording_that_ends_after_the_editor_has_closed_marks_the_project(format: Format) {
    on_screen(|screen, _| {
        let mut daw = format.open(Plugin::MakeMeBetter, &Recipe::preset("Natural"));
        let (mut audio, heard) = (daw.activate(), daw.heard());
        screen.open(&mut *daw, None);
        screen.click(&mut *daw, RECORD);
        daw.close_editor();
        assert_eq!(heard.dirty_marks.load(Relaxed), 0);
        Take::new(10.5).mono_input(&vowel(220.0, 1.0, 48_000.0)).play(&mut *audio).unwrap();
        wait_for(&mut *daw, "the mark", |_| heard.dirty_marks.load(Relaxed) == 1);
        Take::new(0.1).play(&mut *audio).unwrap();
        assert!(document(&mut *daw).get("capture").is_some());
        assert_eq!([&heard.gestures_begun, &heard.off_thread].map(|count| count.load(Relaxed)), [0, 0]);
    });
}

fn a_right_click_learns_a_controller_that_works_with_the_editor_closed(format: Format) {
    on_screen(|screen, _| {
        let mut daw = format.open(Plugin::Piano, &Recipe::default());
        let (mut audio, [x, y]) = (daw.activate(), HARDNESS);
        screen.open(&mut *daw, None);
        screen.act(&mut *daw, &format!("mousemove {x} {y} sleep 0.2 click 3 sleep 0.3"));
        screen.click(&mut *daw, [x + 40, y + 143]);
        wait_for(&mut *daw, "a learned controller", |daw| {
            Take::new(0.01).control(0.0, 21, 127).play(&mut *audio).unwrap();
            daw.save()["fields"]["setup"].is_string()
        });
        daw.close_editor();
        Take::new(0.01).control(0.0, 21, 0).play(&mut *audio).unwrap();
        assert_eq!(daw.value("hardness"), 0.0);
    });
}

fn keys_go_to_the_host_unless_the_editor_uses_them(format: Format) {
    on_screen(|screen, _| {
        let mut daw = format.open(Plugin::Piano, &Recipe::default());
        let daw = &mut *daw;
        let reach_the_host = |daw: &mut dyn Daw, words: &str| {
            screen.act(daw, words);
            screen.take_keys()
        };
        screen.open(daw, None);
        screen.click(daw, NOWHERE);
        assert_eq!(reach_the_host(daw, "key space a Escape ctrl+z"), 5);
        screen.click(daw, OUTPUT_VALUE);
        assert_eq!(reach_the_host(daw, "key minus 7 BackSpace 6 space d b Return"), 0);
        wait_for(daw, "the typed value", |daw| daw.save()["params"]["output"]["f32"] == -6.0);
        assert_eq!(reach_the_host(daw, "key space"), 1);
        assert_eq!(reach_the_host(daw, "mousemove 1500 900 key space"), 1);

        let page = || screen.pixels([20, 100], [100, 100]);
        let plain = page();
        screen.click(daw, PRESET_NAME);
        wait_for(daw, "the browser", |_| page() != plain);
        assert_eq!(reach_the_host(daw, "key f e l t Down"), 0);
        wait_for(daw, "a found preset", |daw| {
            daw.save()["fields"]["preset"].as_str().unwrap().contains("Felt")
        });
        assert_eq!(reach_the_host(daw, "key Escape sleep 0.5 key ctrl+z"), 1, "only Ctrl itself");
        wait_for(daw, "the browser to close", |_| page() == plain);
        assert_eq!(reach_the_host(daw, "key Escape z"), 2);
        screen.act(daw, "key ctrl+z");
        wait_for(daw, "the typed value to be undone", |daw| daw.save()["params"]["output"]["f32"] == 0.0);
        screen.act(daw, "key ctrl+shift+z");
        wait_for(daw, "it to be redone", |daw| daw.save()["params"]["output"]["f32"] == -6.0);
        daw.close_editor();
    });
}

fn dropped_files_light_their_target_and_load(format: Format) {
    on_screen(|screen, home| {
        let file = |name: &str, bytes: &[u8]| {
            std::fs::write(home.join(name), bytes).unwrap();
            home.join(name)
        };
        let [low, high] = [("low ä 100%.wav", 220.0), ("high.WAV", 440.0)]
            .map(|(name, hz)| file(name, &Audio::new(48_000, vec![vowel(hz, 0.5, 48_000.0)]).to_wav()));
        let song =
            file("song.mid", &crate::commands::midi_file(&[(0, [0x90, 61, 100]), (480, [0x80, 61, 0])], &[]));
        let preset = file(
            "mine.json",
            bundle(Plugin::Piano).state(&Recipe::default().set("preset_level", -9)).unwrap().0.as_bytes(),
        );
        type Arrived = fn(&mut dyn Daw) -> bool;
        let cases: [(Plugin, &[&Path], Arrived); 4] = [
            (Plugin::Sampler, &[&low, &high], |daw| document(daw)["zones"][1]["name"] == "low ä 100%"),
            (Plugin::MakeMeBetter, &[&low], |daw| document(daw).get("capture").is_some()),
            (Plugin::Synth, &[&song], |daw| document(daw)["song"]["measures"].to_string().contains("61")),
            (Plugin::Piano, &[&preset], |daw| daw.save()["params"]["preset_level"]["f32"] == -9.0),
        ];
        for (plugin, paths, has_arrived) in cases {
            let mut daw = format.open(plugin, &Recipe::default());
            let (daw, is_lit) =
                (&mut *daw, || screen.pixels([1, 300], [1, 1])[0].iter().any(|&level| level > 150));
            screen.open(daw, None);
            for drops in [false, true] {
                screen.hover_files(daw, paths, [560, 300]);
                wait_for(daw, "the light", |_| is_lit());
                assert!(!has_arrived(daw), "{plugin:?}");
                if drops {
                    screen.drop_files()
                } else {
                    screen.withdraw_files()
                }
                wait_for(daw, "the light to go out", |_| !is_lit());
            }
            wait_for(daw, "the file", |daw| daw.heard().dirty_marks.load(Relaxed) > 0 && has_arrived(daw));
            daw.close_editor();
        }
    });
}

fn a_song_is_dragged_out_into_another_window_but_not_onto_its_own(format: Format) {
    on_screen(|screen, _| {
        let (mut synth, mut sampler) = (
            format.open(Plugin::Synth, &Recipe::preset("Demo Tram Lines")),
            Format::Clap.open(Plugin::Sampler, &Recipe::default()),
        );
        let (beside, song, [x, y]) = (Screen::at(1150), document(&mut *synth), DRAG_SONG);
        screen.open(&mut *synth, None);
        beside.open(&mut *sampler, None);
        screen.click(&mut *synth, SEQUENCER_TAB);
        for end in ["700 400", "1600 300"] {
            let moves = format!(
                "mousemove 900 200 sleep 0.3 mousemove {end} sleep 0.5 mousemove_relative 5 5 sleep 0.3"
            );
            screen.act(
                &mut *synth,
                &format!("mousemove {x} {y} sleep 0.2 mousedown 1 sleep 0.2 {moves} mouseup 1"),
            );
        }
        wait_for(&mut *sampler, "the dropped song", |daw| {
            document(daw)["sketch"]["measures"][0]["notes"].as_array().is_some_and(|notes| notes.len() > 100)
        });
        assert!(document(&mut *synth) == song);
        [synth, sampler].iter_mut().for_each(|daw| daw.close_editor());
    });
}

fn a_source_is_dragged_onto_a_knob(format: Format) {
    on_screen(|screen, _| {
        let mut daw = format.open(Plugin::Synth, &Recipe::preset("Init Ladder"));
        let ([x, y], [to_x, to_y]) = (LFO_1_SOURCE, CUTOFF);
        screen.open(&mut *daw, None);
        screen.click(&mut *daw, ANALOG_TAB);
        let moves = format!("mousemove 400 400 sleep 0.3 mousemove {to_x} {to_y} sleep 0.3");
        screen
            .act(&mut *daw, &format!("mousemove {x} {y} sleep 0.2 mousedown 1 sleep 0.2 {moves} mouseup 1"));
        wait_for(&mut *daw, "the routing", |daw| document(daw)["routings"][0]["target"] == "analog.cutoff");
        assert_eq!(document(&mut *daw)["routings"][0]["source"], "lfo1");
        daw.close_editor();
    });
}

fn a_panic_in_a_page_or_a_job_is_shown_and_the_plugin_goes_on(format: Format) {
    on_screen(|screen, home| {
        let mut daw = faulty(format);
        let mut audio = daw.activate();
        let has_text = |corner, size| screen.pixels(corner, size).iter().any(|pixel| pixel[1] > 150);
        screen.open(&mut *daw, None);
        screen.click(&mut *daw, [800, 200]);
        wait_for_log(&mut *daw, home, "a job");
        wait_for(&mut *daw, "the message", |_| screen.pixels([700, 658], [1, 1])[0][0] > 200);
        screen.click(&mut *daw, [200, 200]);
        wait_for_log(&mut *daw, home, "a page");
        wait_for(&mut *daw, "the message alone", |_| {
            has_text([300, 300], [500, 80]) && !has_text([0, 0], [400, 46])
        });
        assert_eq!(Take::new(0.1).play(&mut *audio).unwrap()[0], [0.25; 4800]);
        assert_eq!(daw.save()["fields"]["plugin"], "faulty");
        daw.close_editor();
        screen.open(&mut *daw, None);
        daw.close_editor();
    });
}
