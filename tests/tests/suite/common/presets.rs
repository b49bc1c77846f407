use std::fs;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use egui::Key;
use quartet_tests::editor::Editor;
use quartet_ui::Told;

use super::toy::Toy;

fn folder(editor: &Editor<Toy>) -> PathBuf {
    editor.home.path().join("Toy/Presets")
}

fn save_as(editor: &mut Editor<Toy>, name: &str) {
    editor.click("Save As");
    editor.write(name);
    editor.press(Key::Enter);
}

#[test]
fn stepping_loads_knobs_and_document_and_an_edit_shows_a_star() {
    let mut editor = Editor::<Toy>::open();
    editor.click("Next preset");
    assert!((editor.value("cutoff") - 300.0).abs() < 0.01 && *editor.rig().store().document() == "night");
    assert!(editor.shows("Preset: Dark") && !editor.shows("Dark *"));
    editor.click("Wide");
    assert!(editor.shows("Dark *"));
    editor.click("Previous preset");
    assert!(editor.value("wide") == 0.0 && editor.shows("Preset: Init"));
    editor.rig().take_told();
    editor.click("Scribble");
    assert!(editor.shows("Init *"));
    assert_eq!(editor.rig().take_told(), [Told::ProjectChanged]);
}

#[test]
fn a_user_preset_is_saved_under_any_name_and_replaced_only_when_asked() {
    let mut editor = Editor::<Toy>::open();
    editor.click("Wide");
    save_as(&mut editor, "../x");
    let file = folder(&editor).join("Basic").read_dir().unwrap().next().unwrap().unwrap().path();
    let first = fs::read(&file).unwrap();
    assert!(editor.shows("Preset: ../x") && !editor.shows("x *"));
    editor.click("Scribble");
    save_as(&mut editor, "../x");
    assert_eq!(fs::read(&file).unwrap(), first);
    editor.click("Replace");
    editor.click("Next preset");
    editor.click("Previous preset");
    assert!(editor.value("wide") == 1.0 && *editor.rig().store().document() == "!");
}

#[test]
fn a_damaged_or_foreign_preset_is_named_and_changes_nothing() {
    let cases = [
        (r#"{"params":{"cutoff":{"f32":50"#, "cut short"),
        ("", "empty"),
        ("RIFF", "not a preset"),
        (r#"{"params":{"cutoff":{"f32":50}},"fields":{"plugin":"piano"}}"#, "a preset for piano"),
        (r#"{"params":{"cutoff":{"f32":50}},"fields":{"format":"99"}}"#, "newer version"),
        (r#"{"params":{"cutoff":{"f32":50}},"fields":{"document":"[1"}}"#, "damaged"),
    ];
    for (text, cause) in cases {
        let mut editor = Editor::<Toy>::open();
        fs::create_dir_all(folder(&editor)).unwrap();
        fs::write(folder(&editor).join("Bad.json"), text).unwrap();
        editor.click("Previous preset");
        assert!(editor.shows(cause) && editor.shows("Preset: Init"), "{cause}");
        assert_eq!(editor.value("cutoff"), 1000.0);
        editor.click("Previous preset");
        assert!(editor.shows("Preset: Dark"), "stepping goes on past it");
    }
}

#[test]
fn a_preset_makes_no_gesture_and_leaves_bypass_and_output_alone() {
    let mut editor = Editor::<Toy>::open();
    editor.rig().automate("bypass", 1.0);
    editor.rig().automate("output", -10.0);
    editor.click("Next preset");
    assert_eq!(editor.rig().take_told(), [Told::ValuesChanged, Told::ProjectChanged]);
    // The file's own Output, as format 1 has it, becomes its level.
    assert_eq!(["output", "preset_level", "bypass"].map(|id| editor.value(id)), [-10.0, -3.0, 1.0]);
    assert!(editor.shows("Preset: Dark") && !editor.shows("Dark *"));
    save_as(&mut editor, "Mine");
    let text = fs::read_to_string(folder(&editor).join("Pad/Mine.json")).unwrap();
    assert!(text.contains(r#""bypass":{"bool":false}"#) && text.contains(r#""output":{"f32":0.0}"#));
}

/// A host that dies leaves the folder as it is at that moment, so the preset must be there at every moment.
#[test]
fn a_preset_that_is_being_replaced_is_never_missing() {
    let mut editor = Editor::<Toy>::open();
    save_as(&mut editor, "Mine");
    let (file, is_done) = (folder(&editor).join("Basic/Mine.json"), AtomicBool::new(false));
    let was_missing = std::thread::scope(|scope| {
        let watcher = scope.spawn(|| {
            std::iter::from_fn(|| (!is_done.load(Relaxed)).then(|| file.exists())).any(|exists| !exists)
        });
        let replaced = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            for _ in 0..10 {
                save_as(&mut editor, "Mine");
                editor.click("Replace");
            }
        }));
        is_done.store(true, Relaxed);
        replaced.unwrap();
        watcher.join().unwrap()
    });
    assert!(!was_missing);
    assert_eq!(editor.home.path().join("Toy/Deleted Presets/Basic").read_dir().unwrap().count(), 10);
}
