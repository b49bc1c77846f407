//! The tuning page, and Scala files that are dropped on the window.

use std::path::PathBuf;

use egui::{Key, pos2};
use quartet_tests::editor::Editor;
use quartet_ui::{Editable, Told};
use shared_dsp::audio::AudioFile;
use shared_dsp::event::Event;

use super::probe::Probe;
use super::runtime::song_of;
use super::toy::Toy;

const FOURTHS: &str = "! fourths.scl\nStacked fourths\n1\n500.0\n";
const FROM_KEY_48: &str = "0\n0\n100\n48\n48\n261.6255653\n0\n";

fn written<P: Editable>(editor: &Editor<P>, name: &str, text: &str) -> PathBuf {
    let path = editor.home.path().join(name);
    std::fs::write(&path, text).unwrap();
    path
}

fn turn_to_page<P: Editable>(editor: &mut Editor<P>) {
    editor.click("MIDI");
    editor.click("Tuning");
}

/// The pitch that the engine has for key 50, in hundredths of a semitone.
fn pitch(editor: &mut Editor<Probe>) -> f32 {
    (10_000.0 * editor.rig().play(0.1, &[Event::on(50, 1.0)], &[])[0][4799]).round()
}

fn choose(editor: &mut Editor<Probe>, button: &str, name: &str, text: &str) {
    let path = written(editor, name, text);
    editor.click(button);
    editor.write(&path.display().to_string());
    editor.press(Key::Enter);
}

#[test]
fn the_page_chooses_loads_explains_and_resets_a_tuning() {
    let mut editor = Editor::<Probe>::open();
    turn_to_page(&mut editor);
    editor.rig().take_told();
    editor.click("Scale");
    editor.click("24 equal");
    assert!(pitch(&mut editor) == 5500.0 && editor.shows("24 notes in 1200 cents. Quarter tones"));
    assert_eq!(editor.rig().take_told(), [Told::ProjectChanged]);
    let picture = editor.rect("Pitches of the keys");
    editor.hover(picture.center());
    assert!(editor.shows("Key 72 sounds at 369.99 Hz, +0 cents from the F#4"));

    choose(&mut editor, "Load .scl…", "fourths.scl", FOURTHS);
    assert!(pitch(&mut editor) == 1000.0 && editor.shows("The tuning is now fourths.scl."));
    choose(&mut editor, "Load .kbm…", "low.kbm", FROM_KEY_48);
    assert!(pitch(&mut editor) == 7000.0 && editor.shows("with key 48 at 261.63 Hz; 98 keys are silent"));
    choose(&mut editor, "Load .scl…", "typo.scl", &FOURTHS.replace("500.0", "500,0"));
    assert!(pitch(&mut editor) == 7000.0 && editor.shows("not changed: typo.scl: line 4: \"500,0\""));
    editor.click("Keyboard map");
    editor.click("One note a key");
    assert_eq!(pitch(&mut editor), 1000.0);

    editor.rig().automate("concert_pitch", 415.0);
    editor.click("Reset");
    assert!(pitch(&mut editor) == 5000.0 && editor.value("concert_pitch") == 440.0);
    assert!(!editor.rig().saved_fields().contains_key("setup"));
}

#[test]
fn a_scale_and_its_map_can_be_dropped_together_and_a_bad_pair_changes_nothing() {
    let (mut editor, at) = (Editor::<Probe>::open(), pos2(500.0, 300.0));
    let files = [("a.SCL", FOURTHS), ("a.kbm", FROM_KEY_48), ("b.scl", "b\n1\n2/1"), ("b.kbm", "12\n0\n")];
    let [scale, map, other, cut_short] = files.map(|(name, text)| written(&editor, name, text));
    let mut drop = |paths: &[&PathBuf], words: &str| {
        editor.drag_files(paths, at, true);
        editor.settle();
        assert!(editor.shows(words) && pitch(&mut editor) == 7000.0, "{words}");
    };
    drop(&[&scale, &map], "The tuning is now a.SCL, with the keyboard map a.kbm.");
    drop(&[&other, &cut_short], "b.kbm: line 2: the file ends before the last key");
    drop(&[&scale, &other], "one scale and one keyboard map");
    turn_to_page(&mut editor);
    editor.drag_files(&[other], at, true);
    assert_eq!(pitch(&mut editor), 8400.0);
}

#[test]
fn an_exported_wav_is_in_the_tuning_and_at_the_concert_pitch() {
    let mut editor = Editor::<Probe>::open();
    let (scale, path) = (written(&editor, "fourths.scl", FOURTHS), editor.home.path().join("out.wav"));
    editor.drag_files(&[scale], pos2(500.0, 300.0), true);
    editor.rig().automate("concert_pitch", 466.164);
    editor.rig().store().edit(|song| *song = song_of(50)).unwrap();
    editor.settle();
    ["Song", "File", "Export WAV…"].into_iter().for_each(|name| editor.click(name));
    editor.rig().store().inform("Waiting");
    editor.write(&path.display().to_string());
    editor.press(Key::Enter);
    editor.wait_while_it_shows("Waiting");
    let exported = AudioFile::from_bytes(&std::fs::read(path).unwrap()).unwrap().audio;
    assert_eq!((10_000.0 * exported.peak()).round(), 1100.0);
}

#[test]
fn the_tuning_stays_through_a_change_of_preset() {
    let mut editor = Editor::<Toy>::open();
    let path = written(&editor, "fourths.scl", FOURTHS);
    editor.drag_files(&[path], pos2(500.0, 300.0), true);
    editor.rig().automate("concert_pitch", 415.0);
    editor.click("Next preset");
    assert!(
        editor.shows("Preset: Dark") && !editor.shows("Dark *") && editor.value("concert_pitch") == 415.0
    );
    turn_to_page(&mut editor);
    assert!(editor.shows("Stacked fourths"));
}
