//! The browser, and the user's own presets.

use std::fs;

use egui::{Key, Modifiers};
use quartet_tests::editor::Editor;
use quartet_tests::signal::peak_db;

use super::toy::Toy;

fn clicks(editor: &mut Editor<Toy>, names: &[&str]) {
    names.iter().for_each(|name| editor.click(name));
}

/// Opens an editor with user presets of these names under `Presets`, each with a different cutoff.
fn with_presets(names: impl IntoIterator<Item = impl AsRef<str>>) -> Editor<Toy> {
    let editor = Editor::<Toy>::open();
    for (n, name) in names.into_iter().enumerate() {
        let path = editor.home.path().join(format!("Toy/Presets/{}.json", name.as_ref()));
        let text = format!(r#"{{"params":{{"cutoff":{{"f32":{}}}}},"fields":{{}}}}"#, 100 + n);
        quartet_runtime::state::files::write_atomically(&path, text.as_bytes(), false).unwrap();
    }
    editor
}

fn retype(editor: &mut Editor<Toy>, field: &str, text: &str) {
    editor.click(field);
    editor.harness.key_press_modifiers(Modifiers::COMMAND, Key::A);
    editor.write(text);
    editor.press(Key::Enter);
}

#[test]
fn it_opens_ready_to_search_and_filters_by_category() {
    let mut editor = with_presets(["Pad/Mist", "Plain"]);
    editor.open_browser();
    editor.click("Basic");
    assert!(!editor.shows("Dark"));
    editor.click("Pad");
    assert!(editor.shows("Dark") && editor.shows("Mist") && !editor.shows("Plain"));
    editor.click("My Presets");
    assert!(!editor.shows("Dark") && editor.shows("Mist") && editor.shows("Plain"));
    editor.click("All");
    editor.write("PAD da");
    editor.press(Key::Enter);
    assert!(editor.shows("Preset: Dark") && editor.shows("Cutoff"));
}

#[test]
fn the_current_preset_stays_in_view_as_the_arrow_keys_step_and_the_keyboard_plays() {
    let mut editor = with_presets((0..90).map(|n| format!("Take {n:02}")));
    (0..40).for_each(|_| editor.click("Previous preset"));
    editor.open_browser();
    let is_in_view =
        |editor: &Editor<Toy>, name: &str| (130.0..590.0).contains(&editor.rect(name).center().y);
    assert!(is_in_view(&editor, "Take 50"));
    let key = egui::pos2(500.0, 640.0);
    editor.hover(key);
    editor.button(key, true, Modifiers::NONE);
    assert!(peak_db(&editor.rig().play(0.05, &[], &[])[0]) > -20.0);
    editor.button(key, false, Modifiers::NONE);
    editor.settle();
    (0..30).for_each(|_| editor.press(Key::ArrowDown));
    editor.press(Key::ArrowUp);
    assert!(editor.value("cutoff") == 179.0 && is_in_view(&editor, "Take 79"));
    editor.press(Key::Escape);
    assert!(editor.shows("Cutoff") && editor.shows("Preset: Take 79"));
}

#[test]
fn a_renamed_preset_keeps_its_number_and_its_star_and_takes_no_others_name() {
    let mut editor = with_presets(["Alpha", "Beta"]);
    editor.open_browser();
    clicks(&mut editor, &["Star for Dark", "Star for Alpha", "Alpha"]);
    retype(&mut editor, "Name", "beta");
    assert!(editor.shows("already have a preset") && editor.shows("Preset: Alpha"));
    retype(&mut editor, "Name", "Zeta: 2/3?");
    retype(&mut editor, "Category", "Lead/Solo.");
    clicks(&mut editor, &["Done", "Preset: Zeta: 2/3?", "Favourites"]);
    assert!(editor.shows("Dark") && !editor.shows("Beta") && editor.shows("Lead/Solo."));
    assert_eq!(editor.rect("1:1").center().y, editor.rect("Zeta: 2/3?").center().y);
    clicks(&mut editor, &["Dark", "Zeta: 2/3?", "Star for Dark"]);
    assert!(editor.value("cutoff") == 100.0 && !editor.shows("Dark"));
}

#[test]
fn a_preset_that_is_deleted_or_replaced_can_be_restored() {
    let mut editor = with_presets(["Bass/Mine"]);
    let old = fs::read(editor.home.path().join("Toy/Presets/Bass/Mine.json")).unwrap();
    editor.open_browser();
    clicks(&mut editor, &["Mine", "Delete", "Dark"]);
    assert!(!editor.shows("Star for Mine"));
    clicks(&mut editor, &["Deleted", "Mine", "Restore", "Done", "Wide", "Save As", "Save", "Replace"]);
    editor.open_browser();
    clicks(&mut editor, &["Deleted", "Mine", "Restore"]);
    let read = |name: &str| fs::read(editor.home.path().join("Toy/Presets/Bass").join(name)).unwrap();
    assert!(read("Mine (2).json") == old && read("Mine.json") != old && editor.shows("Preset: Mine (2)"));
}

#[test]
fn every_unsaved_sound_outlasts_any_amount_of_browsing() {
    let mut editor = Editor::<Toy>::open();
    clicks(&mut editor, &["Wide", "Scribble", "Next preset"]);
    assert!(editor.shows("was not saved"));
    for round in 0..1100 {
        editor.rig().load_preset(["Init", "Dark"][round % 2]).unwrap();
    }
    clicks(&mut editor, &["Scribble", "Next preset"]);
    editor.open_browser();
    editor.click("My Last Sound");
    assert!(*editor.rig().store().document() == "night!" && editor.shows("Dark *"));
    clicks(&mut editor, &["Unsaved", "Unsaved 1"]);
    assert!(editor.value("wide") == 1.0 && *editor.rig().store().document() == "!" && editor.shows("Init *"));
    editor.press(Key::ArrowUp);
    assert!(*editor.rig().store().document() == "night!" && !editor.shows("Unsaved 3"));
}
