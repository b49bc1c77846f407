//! A control's right-click menu, locks, and the status line.

use egui::{Key, Role};
use egui_kittest::kittest::Queryable;
use quartet_tests::editor::Editor;

use super::toy::Toy;

fn choose(editor: &mut Editor<Toy>, control: &str, item: &str) {
    editor.right_click(control);
    editor.click(item);
}

#[test]
fn the_menu_types_a_value_and_gives_the_presets_and_the_default() {
    let mut editor = Editor::<Toy>::open();
    editor.click("Next preset");
    for (control, id, text, value) in
        [("Cutoff", "cutoff", "2,5k", 2500.0), ("Wave", "wave", "square", 2.0), ("Wide", "wide", "on", 1.0)]
    {
        editor.right_click(control);
        editor.write(text);
        editor.press(Key::Enter);
        assert!(editor.value(id) == value && !editor.shows("MIDI learn"), "{control}: {}", editor.value(id));
    }
    choose(&mut editor, "Cutoff", "Preset's value: 300.0 Hz");
    assert_eq!(editor.value("cutoff"), 300.0);
    choose(&mut editor, "Cutoff", "Default: 1.00 kHz");
    choose(&mut editor, "Cutoff", "Type a value");
    editor.write("loud");
    editor.press(Key::Enter);
    assert!(editor.value("cutoff") == 1000.0 && editor.shows("is not a value for Cutoff"));
}

#[test]
fn a_locked_control_stays_through_presets_and_programs_and_makes_no_star() {
    let mut editor = Editor::<Toy>::open();
    editor.rig().automate("cutoff", 5000.0);
    editor.rig().automate("program_change", 1.0);
    choose(&mut editor, "Cutoff", "Lock");
    editor.click("Next preset");
    assert!(editor.value("cutoff") == 5000.0 && editor.shows("Preset: Dark") && !editor.shows("Dark *"));
    editor.rig().play(0.01, &[], &[]);
    editor.rig().choose_program(0);
    editor.settle();
    assert!(editor.value("cutoff") == 5000.0 && editor.shows("Preset: Init") && !editor.shows("Init *"));
    assert!(editor.rig().saved_fields()["setup"].contains(r#""cutoff":true"#));
    choose(&mut editor, "Cutoff", "Unlock");
    editor.click("Next preset");
    assert_eq!(editor.value("cutoff"), 300.0);
}

#[test]
fn a_message_covers_no_control_and_a_long_one_opens_when_asked() {
    let mut editor = Editor::<Toy>::open();
    let text = "This is a long story. ".repeat(30);
    editor.rig().store().report_error(&*text);
    editor.settle();
    let message = editor.rect(&text);
    for role in [Role::Slider, Role::Switch, Role::Button, Role::ComboBox, Role::Tab] {
        assert!(
            editor.harness.query_all_by_role(role).all(|node| !node.rect().intersects(message)),
            "{role:?}"
        );
    }
    (0..6).for_each(|_| editor.click("Wide"));
    ["Read All", "Close"].into_iter().for_each(|name| editor.click(name));
    assert!(!editor.shows("long story"));
    editor.rig().store().inform("Only a remark.");
    editor.click("Wide");
    assert!(editor.shows("Only a remark"));
    (0..6).for_each(|_| editor.click("Wide"));
    assert!(!editor.shows("Only a remark"));
}
