use std::time::Duration;

use egui::{Modifiers, vec2};
use quartet_tests::editor::Editor;
use quartet_tests::singer::{key_between, sing, vibrato};
use shared_dsp::time::Transport;

use crate::MakeMeBetter;
use crate::take::SungNote;

type Window = Editor<MakeMeBetter>;

const SONG: [f64; 4] = [57.3, 59.7, 62.25, 60.2];
/// That of Normal.
const LATENCY: f64 = 0.034;

/// Plays a song from its start, with half a second for each key, and then stops.
fn play(editor: &mut Window, keys: &[f64]) -> Vec<f32> {
    let voice = sing(0.5 * keys.len() as f64, |time| {
        keys[((2.0 * time) as usize).min(keys.len() - 1)] + vibrato(0.15, time)
    });
    editor.rig().transport = Transport { playing: true, bpm: Some(120.0), beat: Some(0.0), loop_beats: None };
    let [left, _] = editor.rig().play(0.5 * keys.len() as f32 + 0.1, &[], &voice);
    editor.rig().transport.playing = false;
    editor.rig().play(0.5, &[], &[]);
    editor.settle();
    left
}

/// The pitch of each note of the song as it comes out, over two cycles of its vibrato.
fn tuned(editor: &mut Window, keys: &[f64]) -> Vec<f32> {
    let audio = play(editor, keys);
    let starts = (0..keys.len()).map(|index| 0.5 * index as f64 + LATENCY);
    starts.map(|start| key_between(&audio, start + 0.1, start + 0.46)).collect()
}

#[track_caller]
fn assert_tuned(editor: &mut Window, wanted: [f32; 4]) {
    let heard = tuned(editor, &SONG);
    assert!(heard.iter().zip(wanted).all(|(heard, wanted)| (heard - wanted).abs() < 0.1), "{heard:?}");
}

fn notes(editor: &mut Window) -> Vec<SungNote> {
    editor.rig().store().document().take.notes().into()
}

fn listened(keys: &[f64]) -> Window {
    let mut editor = Window::open();
    editor.rig().load_preset("Note by Note").unwrap();
    ["Notes", "Listen"].into_iter().for_each(|name| editor.click(name));
    play(&mut editor, keys);
    // The worker thread learns the notes.
    for _ in (0..10_000).take_while(|_| notes(&mut editor).is_empty()) {
        std::thread::sleep(Duration::from_millis(1));
    }
    editor.click("Listen");
    assert_eq!(notes(&mut editor).len(), keys.len());
    editor
}

fn drag_note(editor: &mut Window, note: &str, semitones: f32) {
    let height = (editor.rect("Note 1").center().y - editor.rect("Note 3").center().y) / 5.0;
    editor.drag(editor.rect(note).center(), vec2(0.0, -semitones * height), Modifiers::NONE);
}

#[test]
fn a_dragged_note_sounds_where_it_was_put_under_any_preset_until_it_is_undone() {
    let mut editor = listened(&SONG);
    assert_tuned(&mut editor, [57.0, 60.0, 62.0, 60.0]);
    drag_note(&mut editor, "Note 2", -1.0);
    assert_tuned(&mut editor, [57.0, 59.0, 62.0, 60.0]);
    editor.click("Undo");
    assert_tuned(&mut editor, [57.0, 60.0, 62.0, 60.0]);
    editor.click("Redo");
    editor.rig().load_preset("Hard Tune").unwrap();
    assert_tuned(&mut editor, [57.0, 59.0, 62.0, 60.0]);
}

#[test]
fn a_selection_is_corrected_or_left_untouched_whatever_the_amount() {
    let mut editor = listened(&SONG);
    editor.rig().automate("tune_amount", 0.0);
    let (from, to) = (editor.rect("Note 2").left_bottom() + vec2(20.0, 24.0), editor.rect("Note 3").center());
    editor.drag(from, to - from, Modifiers::NONE);
    editor.click("Correct Selection");
    assert_tuned(&mut editor, [57.3, 60.0, 62.0, 60.2]);
    ["Note 2", "Untouched"].into_iter().for_each(|name| editor.click(name));
    editor.click_at(editor.rect("Piano roll").right_top() + vec2(-9.0, 9.0), 1);
    editor.click("Correct All");
    assert_tuned(&mut editor, [57.0, 59.7, 62.0, 60.0]);
    editor.click("Forget All");
    assert!(notes(&mut editor).is_empty());
}

#[test]
fn a_note_is_split_by_a_double_click_and_joined_again_and_its_values_are_set() {
    let mut editor = listened(&SONG);
    let block = editor.rect("Note 3");
    editor.click_at(block.center(), 2);
    assert_eq!(notes(&mut editor).len(), 5);
    let from = block.left_top() + vec2(9.0, -9.0);
    editor.drag(from, block.right_center() - vec2(9.0, 0.0) - from, Modifiers::NONE);
    editor.click("Join");
    editor.drag(editor.rect("Note Level").center(), vec2(-900.0, 0.0), Modifiers::NONE);
    editor.click("Mute 2");
    let notes = notes(&mut editor);
    assert_eq!(
        (notes.len(), notes[2].edit.level_db, notes[2].edit.harmony_muted),
        (4, -48.0, [false, true, false, false])
    );
}

#[test]
fn another_voice_in_the_same_place_is_tuned_automatically_and_the_page_says_so() {
    let mut editor = listened(&SONG);
    drag_note(&mut editor, "Note 3", 2.0);
    assert_tuned(&mut editor, [57.0, 60.0, 64.0, 60.0]);
    assert!(!editor.shows("is not the one that was heard"));
    assert!((tuned(&mut editor, &[57.3, 59.7, 64.8, 60.2])[2] - 65.0).abs() < 0.15);
    assert!(editor.shows("The voice in bar 1 is not the one that was heard"));
}

#[test]
fn the_notes_appear_while_the_song_is_still_playing() {
    let mut editor = Window::open();
    ["Notes", "Listen"].into_iter().for_each(|name| editor.click(name));
    editor.rig().transport =
        Transport { playing: true, bpm: Some(90.0), beat: Some(400.0), loop_beats: None };
    editor.rig().play(1.0, &[], &sing(1.0, |time| if time < 0.5 { 50.0 } else { 55.0 }));
    let has_appeared = (0..500).any(|_| {
        editor.rig().play(0.02, &[], &[]);
        editor.settle();
        editor.shows("Note 2")
    });
    assert!(has_appeared && editor.shows("Listening") && notes(&mut editor).is_empty());
}

#[test]
fn an_older_project_is_offered_the_report_of_its_latency() {
    let mut editor = Window::open();
    editor.rig().load_state(r#"{"params":{},"fields":{"format":"2","plugin":"make-me-better"}}"#);
    editor.settle();
    assert!(editor.shows("The voice is 17 ms late") && editor.value("tune_keep_input") == 0.0);
    editor.click("Report Latency");
    assert!(editor.shows("Latency 34 ms"));
}

#[test]
#[ignore = "run by `cargo xtask screenshots`"]
fn screenshots() {
    let mut editor =
        listened(&[57.3, 59.7, 62.25, 60.2, 63.6, 65.3, 63.8, 61.7, 59.35, 56.7, 58.8, 60.3, 57.25, 55.2]);
    drag_note(&mut editor, "Note 2", -1.0);
    editor.screenshot("make-me-better-notes");
}

#[test]
fn the_keyboard_selects_a_note_and_moves_it() {
    let mut editor = listened(&SONG).use_keyboard();
    editor.tab_to("Selected note", &[egui::Key::ArrowRight; 2]);
    editor.tab_to("Note pitch", &[egui::Key::ArrowDown]);
    assert!(editor.spoken_value("Selected note").starts_with("2 of 4"));
    assert_tuned(&mut editor, [57.0, 59.0, 62.0, 60.0]);
}
