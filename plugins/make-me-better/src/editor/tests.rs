use std::time::Duration;

use egui::{Key, Modifiers, vec2};
use quartet_tests::editor::{Editor, check};
use quartet_tests::signal::{Spectrum, between, cents, peak_db, vowel};
use quartet_tests::singer;
use shared_dsp::event::Event;

use crate::MakeMeBetter;

type Window = Editor<MakeMeBetter>;

fn lane(editor: &mut Window, index: usize) -> String {
    editor.rig().store().document().lanes[index].clone()
}

fn sing(editor: &mut Window, hz: f64, seconds: f64) -> Vec<f32> {
    let [left, _] = editor.rig().play(seconds as f32, &[], &vowel(hz, seconds, 48_000.0));
    editor.settle();
    left
}

/// Six seconds in A major, a little off the notes, and not quite to its end.
fn sing_a_song(editor: &mut Window) {
    const NOTES: [f64; 13] =
        [56.7, 59.2, 60.75, 62.2, 63.8, 63.7, 65.7, 64.25, 62.2, 60.8, 59.1, 57.2, 57.15];
    let song = singer::sing(6.0, |time| {
        let (note, share) = ((2.0 * time) as usize, (2.0 * time).fract());
        let onward = (8.0 * (share - 0.875)).max(0.0);
        NOTES[note] + onward * (NOTES[(note + 1).min(12)] - NOTES[note]) + singer::vibrato(0.22, time)
    });
    editor.rig().play(5.9, &[], &song);
    editor.settle();
}

/// Records a note between two silences, and waits for the worker to keep it.
fn record(editor: &mut Window, hz: f64, seconds: f64) {
    editor.click("Record");
    editor.rig().play(0.5, &[], &[]);
    sing(editor, hz, seconds);
    editor.rig().play(0.3, &[], &[]);
    editor.settle();
    if seconds < 10.0 {
        editor.click("Record");
    }
    editor.rig().play(0.5, &[], &[]);
    for _ in 0..2000 {
        if editor.rig().store().document().capture.is_some() {
            return editor.settle();
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    panic!("the recording was not kept");
}

#[test]
fn every_parameter_has_a_control_and_every_preset_loads() {
    check::<MakeMeBetter>();
}

#[test]
fn a_typing_mistake_is_shown_while_the_last_good_melody_stays() {
    let mut editor = Window::open();
    editor.click("Lane 2 text");
    editor.write("1 3–X");
    editor.write("q5");
    assert!(editor.shows("'q' at character 6"));
    assert_eq!(lane(&mut editor, 1), "1 3–X");
    editor.press(Key::Backspace);
    editor.press(Key::Backspace);
    editor.write("8");
    assert!(!editor.shows("at character"));
    assert_eq!(lane(&mut editor, 1), "1 3–X8");
}

#[test]
fn the_mouse_alone_writes_a_melody() {
    let mut editor = Window::open();
    editor.click("Lane 4 step 1");
    editor.drag(editor.rect("Lane 4 step 3").center(), vec2(0.0, -36.0), Modifiers::NONE);
    editor.click("+");
    editor.click("Lane 4 step 4");
    assert_eq!(lane(&mut editor, 3), "1x5-");
    editor.drag(editor.rect("Lane 4 step 3").center(), vec2(0.0, 10.0), Modifiers::SHIFT);
    editor.drag(editor.rect("Lane 4 step 1").center(), vec2(0.0, 27.0), Modifiers::NONE);
    editor.click("−");
    assert_eq!(lane(&mut editor, 3), "5_xb5");
}

#[test]
fn hints_say_what_is_missing_until_it_comes() {
    let mut editor = Window::open();
    editor.rig().load_preset("Natural").unwrap();
    editor.settle();
    assert!(editor.shows("No audio"));
    editor.rig().play(0.3, &[], &vowel(220.0, 1.0, 48_000.0));
    editor.settle();
    assert!(editor.shows("Detected note: A3") && editor.shows("No notes") && !editor.shows("No audio"));
    editor.rig().play(0.1, &[Event::on(60, 0.8)], &[]);
    editor.settle();
    assert!(!editor.shows("No notes"));
}

#[test]
fn a_capture_is_trimmed_outlives_a_preset_and_plays_the_melody_with_no_input() {
    let mut editor = Window::open();
    record(&mut editor, 220.0, 0.6);
    editor.rig().load_preset("Twinkle").unwrap();
    let capture = editor.rig().store().document().capture.clone().unwrap();
    assert!((capture.seconds() - 0.6).abs() < 0.02 && capture.channels()[0][0] == 0.0);
    editor.rig().automate("reverb_mix", 0.0);
    assert!(peak_db(&editor.rig().play(1.0, &[], &[])[0][24_000..]) < -100.0);
    editor.settle();
    editor.click("Play");
    let [left, _] = editor.rig().play(1.5, &[], &[]);
    // The fifth step, a sixth up, comes after the capture has ended.
    let sixth = Spectrum::new(between(&left, 1.05, 1.24), 48_000.0).pitch_near(370.0);
    assert!(cents(sixth, 369.99).abs() < 5.0 && peak_db(between(&left, 1.05, 1.24)) > -25.0, "{sixth}");
}

#[test]
fn a_recording_ends_by_itself_after_ten_seconds() {
    let mut editor = Window::open();
    record(&mut editor, 900.0, 10.5);
    assert!((editor.rig().store().document().capture.as_ref().unwrap().seconds() - 10.0).abs() < 0.01);
}

#[test]
#[ignore = "run by cargo xtask screenshots"]
fn screenshots() {
    let mut editor = Window::open();
    record(&mut editor, 196.0, 1.5);
    editor.rig().load_preset("Ode to Joy").unwrap();
    editor.rig().play(7.0, &[], &[]);
    editor.rig().play(5.9, &[], &vowel(221.5, 6.0, 48_000.0));
    editor.screenshot("make-me-better");
    editor.rig().load_preset("Wah Riff").unwrap();
    editor.click("Sound");
    editor.screenshot("make-me-better-sound");
    editor.click("Sing");
    editor.rig().load_preset("Trio").unwrap();
    sing_a_song(&mut editor);
    editor.rig().play(7.0, &[], &[]);
    editor.settle();
    editor.click("Listen Again");
    sing_a_song(&mut editor);
    editor.click("Use A major");
    sing_a_song(&mut editor);
    editor.screenshot("make-me-better-tune");
}

#[test]
fn a_dropped_recording_becomes_the_capture_even_if_it_is_long_late_and_inverted_on_one_side() {
    let mut editor = Window::open();
    let (path, left) =
        (editor.home.path().join("take.wav"), [vec![0.0; 88_200], vowel(196.0, 11.0, 44_100.0)].concat());
    let drop = |editor: &mut Window, left: Vec<f32>| {
        let right = left.iter().map(|x| -x).collect();
        std::fs::write(&path, shared_dsp::audio::Audio::new(44_100, vec![left, right]).to_wav()).unwrap();
        editor.drag_files(&[&path], egui::pos2(100.0, 500.0), true);
        editor.wait_while_it_shows("Loading ");
        editor.rig().store().document().capture.clone().unwrap()
    };
    let capture = drop(&mut editor, left);
    assert!((9.9..=10.0).contains(&capture.seconds()) && editor.shows("first ten seconds"));
    assert!(
        drop(&mut editor, vec![0.0; 44_100]).frames() == capture.frames()
            && editor.shows("take.wav is silent")
    );
    editor.click("Play");
    let [left, _] = editor.rig().play(0.25, &[], &[]);
    assert!(cents(Spectrum::new(between(&left, 0.08, 0.24), 48_000.0).pitch_near(196.0), 196.0).abs() < 10.0);
    assert!(peak_db(&left) > -25.0);
}

#[test]
fn the_keys_follow_a_tuning() {
    quartet_tests::editor::check_tuning::<MakeMeBetter>("Natural", &vowel(220.0, 1.0, 48_000.0));
}

fn type_into_lane(editor: &mut Window, number: u32, text: &str) {
    editor.click("Sing");
    if editor.value("tune_on") == 1.0 {
        editor.click("Melody");
    }
    editor.click(&format!("Lane {number} text"));
    text.chars().for_each(|letter| editor.write(&letter.to_string()));
    editor.press(Key::Enter);
}

#[test]
fn random_edits_are_undone_and_redone() {
    quartet_tests::check_undo::<MakeMeBetter>(|editor, random| {
        type_into_lane(editor, 1 + random.bits() % 4, &(111 + random.bits() % 700).to_string());
    });
}

#[test]
fn a_typed_melody_is_one_step_and_can_be_kept_through_presets_as_the_source_is() {
    let mut editor = Window::open();
    editor.rig().automate("source", 2.0);
    type_into_lane(&mut editor, 4, "1 3 5");
    editor.click("Next preset");
    assert!(lane(&mut editor, 3) != "1 3 5" && editor.value("source") == 2.0);
    for (verb, text) in [("Undo", "1 3 5"), ("Undo", ""), ("Redo", "1 3 5")] {
        editor.click(verb);
        assert_eq!(lane(&mut editor, 3), text);
    }
    editor.open_browser();
    editor.click("Keep my melodies");
    (0..5).for_each(|_| editor.press(Key::ArrowDown));
    assert!(lane(&mut editor, 3) == "1 3 5" && !editor.shows("Preset: Twinkle"));
}

#[test]
fn the_filter_and_the_shape_show_the_note_that_is_sung() {
    let mut editor = Window::open();
    editor.click("Sound");
    assert!(!editor.shows("on the filter"));
    let places = [0.1, 0.07].map(|seconds| {
        sing(&mut editor, 220.0, seconds);
        editor.rect("The note on its shape").center().x
    });
    assert!(places[1] > places[0] + 10.0 && editor.shows("A3 on the filter"), "{places:?}");
}

#[test]
fn it_says_what_it_hears() {
    let mut editor = Window::open();
    editor.rig().load_preset("Natural").unwrap();
    let note = |db: f32| singer::at_level(db, vowel(220.0, 2.0, 48_000.0));
    for (words, input) in [
        ("Silence", Vec::new()),
        ("Too quiet", note(-66.0)),
        ("Only hum", singer::hum(50.0, 1.0, 2.0, -48.0)),
        ("Only noise", singer::noise(500.0, 2.0, -48.0)),
        ("Only hum", singer::hum(60.0, 1.0, 2.0, -45.0)),
        ("A3, +0 cents", note(-20.0)),
        ("No pitch", singer::noise(5000.0, 2.0, -20.0)),
        ("Clipping", note(-3.0).iter().map(|x| x.clamp(-1.0, 1.0)).collect()),
    ] {
        editor.rig().play(0.5, &[], &[]);
        editor.rig().play(1.5, &[], &input);
        editor.settle();
        assert!(editor.shows(words), "{words}");
    }
}

#[test]
fn the_suggested_key_is_taken_in_one_step_and_outlives_a_preset() {
    let mut editor = Window::open();
    editor.click("Tune On");
    assert!(!editor.shows("Use "));
    sing_a_song(&mut editor);
    editor.click("Use A major");
    editor.click("Undo");
    assert!(editor.value("key") == 0.0 && editor.value("tune_on") == 1.0 && !editor.rig().is_locked("key"));
    editor.click("Redo");
    editor.rig().load_preset("Trio").unwrap();
    assert_eq!([editor.value("key"), editor.value("scale")], [10.0, 0.0]);
    editor.settle();
    editor.click("Listen Again");
    editor.rig().play(0.1, &[], &[]);
    editor.settle();
    assert!(!editor.shows("Use "));
    editor.click("Melody");
    assert!(editor.value("tune_on") == 0.0 && editor.shows("Lane 1 text"));
}

#[test]
fn a_click_on_the_small_keyboard_changes_one_note_of_the_scale() {
    let mut editor = Window::open();
    editor.rig().load_preset("Hard Tune").unwrap();
    editor.rig().automate("key", 3.0);
    editor.settle();
    editor.click("Pick A");
    assert_eq!(
        ["pick_on", "pick_a", "pick_f_sharp", "pick_f"].map(|id| editor.value(id)),
        [1.0, 0.0, 1.0, 0.0]
    );
    assert!((singer::key_between(&sing(&mut editor, 224.0, 0.5), 0.1, 0.45) - 59.0).abs() < 0.05);
}

#[test]
fn the_mouse_edits_names_as_names() {
    let mut editor = Window::open();
    type_into_lane(&mut editor, 2, "A3 B C");
    editor.drag(editor.rect("Lane 2 step 2").center(), vec2(0.0, 18.0), Modifiers::NONE);
    assert_eq!(lane(&mut editor, 1), "A3 G3 C4");
}

#[test]
fn freezing_is_no_edit_and_undo_brings_back_a_sound_that_a_preset_has_thawed() {
    let mut editor = Window::open();
    let wait_until = |editor: &mut Window, frozen: bool| {
        for _ in 0..2000 {
            editor.rig().play(0.01, &[], &[]);
            if editor.rig().store().document().frozen.is_some() == frozen {
                return editor.settle();
            }
            std::thread::sleep(Duration::from_millis(5));
        }
        panic!("the document did not follow");
    };
    editor.rig().load_preset("Frozen Pad").unwrap();
    sing(&mut editor, 220.0, 0.6);
    wait_until(&mut editor, true);
    assert!(editor.shows("Frozen") && !editor.shows("Frozen Pad *"));
    editor.click("Next preset");
    sing(&mut editor, 150.0, 0.6);
    wait_until(&mut editor, false);
    editor.click("Undo");
    let [left, _] = editor.rig().play(1.5, &[Event::on(62, 0.8)], &[]);
    assert!((singer::key_between(&left, 1.0, 1.5) - 62.0).abs() < 0.3);
    editor.click("Undo");
    assert!(editor.shows("Preset: Twinkle"));
}

#[test]
fn every_control_has_a_name_and_a_value_and_tab_reaches_it() {
    quartet_tests::check_keyboard::<MakeMeBetter>(|_| {});
}

#[test]
fn the_keyboard_changes_a_melodys_steps_and_each_is_spoken() {
    let mut editor = Window::open().use_keyboard();
    editor.tab_to("Lane 1 step 2", &[Key::ArrowUp, Key::ArrowUp]);
    editor.tab_to("Lane 1 step 3", &[Key::Enter]);
    assert!(lane(&mut editor, 0).starts_with("13-"), "{}", lane(&mut editor, 0));
    assert_eq!([2, 3].map(|step| editor.spoken_value(&format!("Lane 1 step {step}"))), ["3", "hold"]);
}
