use std::path::{Path, PathBuf};

use egui::{Modifiers, pos2, vec2};
use quartet_formats::dx7::{read, write_banks};
use quartet_tests::editor::Editor;
use shared_dsp::fm::dx7::Voice;

use crate::Synth;
use crate::dx7::Dx7;

fn bank(folder: &Path, damage: impl FnOnce(&mut Vec<u8>)) -> PathBuf {
    let voice = |n: u8| {
        let mut voice = Voice::default();
        voice.set_title(&format!("Tone {n}"));
        voice
    };
    let (path, mut bytes) = (folder.join("Tones.SYX"), write_banks(&Vec::from_iter((1..=32).map(voice))));
    damage(&mut bytes);
    std::fs::write(&path, bytes).unwrap();
    path
}

fn drop_on(editor: &mut Editor<Synth>, path: &Path) {
    editor.drag_files(&[path], pos2(400.0, 300.0), true);
    editor.settle();
}

fn dx7(editor: &mut Editor<Synth>) -> Dx7 {
    editor.rig().store().document().dx7.clone()
}

#[test]
fn a_dropped_bank_is_heard_alone_and_one_undo_takes_it_back() {
    let (folder, mut editor) = (tempfile::tempdir().unwrap(), Editor::<Synth>::open());
    drop_on(&mut editor, &bank(folder.path(), |bytes| bytes[4102] ^= 1));
    let ids = ["analog_on", "fm_on", "fm_generator", "fm_slot2_amount"];
    assert_eq!(ids.map(|id| editor.value(id)), [0.0, 1.0, 1.0, 0.0]);
    assert!(editor.shows("a checksum is wrong") && editor.shows("3  Tone 3"));
    editor.click("Undo");
    assert!(dx7(&mut editor).is_new() && ids.map(|id| editor.value(id)) == [1.0, 0.0, 0.0, 0.3]);
}

#[test]
fn a_bad_file_names_its_cause_and_keeps_the_voice() {
    let (folder, mut editor) = (tempfile::tempdir().unwrap(), Editor::<Synth>::open());
    drop_on(&mut editor, &bank(folder.path(), |_| {}));
    let before = dx7(&mut editor);
    drop_on(&mut editor, &bank(folder.path(), |bytes| bytes[3] = 4));
    assert!(editor.shows("four-operator") && dx7(&mut editor) == before);
}

#[test]
fn an_edit_stays_with_its_voice_through_the_bank_and_is_exported() {
    let (folder, mut editor) = (tempfile::tempdir().unwrap(), Editor::<Synth>::open());
    drop_on(&mut editor, &bank(folder.path(), |_| {}));
    editor.click("2  Tone 2");
    editor.drag(editor.rect("DX7 Coarse").center() + vec2(0.0, 19.0), vec2(40.0, 0.0), Modifiers::NONE);
    let edited = dx7(&mut editor).voice;
    assert!(edited.title() == "Tone 2" && edited.operators[0].coarse > 3);
    ["Previous voice", "Previous voice"].into_iter().for_each(|name| editor.click(name));
    assert_eq!(dx7(&mut editor).voice.title(), "Tone 32");
    ["Next voice", "Next voice"].into_iter().for_each(|name| editor.click(name));
    assert_eq!(dx7(&mut editor).voice, edited);
    for (button, count, place) in [("Export voice…", 1, 0), ("Export bank…", 32, 1)] {
        let path = folder.path().join(format!("{count}.syx"));
        editor.click(button);
        editor.write(path.to_str().unwrap());
        editor.press(egui::Key::Enter);
        let voices = read(&std::fs::read(path).unwrap()).unwrap().voices;
        assert_eq!((voices.len(), voices[place]), (count, edited));
    }
}
