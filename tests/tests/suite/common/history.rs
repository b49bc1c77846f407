//! Undo, redo and the A/B comparison.

use egui::{Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, TouchPhase, vec2};
use quartet_tests::editor::Editor;
use quartet_ui::Told;

use super::toy::Toy;

fn clicks(editor: &mut Editor<Toy>, names: &[&str]) {
    names.iter().for_each(|name| editor.click(name));
}

fn document(editor: &mut Editor<Toy>) -> String {
    editor.rig().store().document().to_string()
}

#[test]
fn a_drag_is_one_step_and_automation_is_none() {
    let mut editor = Editor::<Toy>::open();
    editor.drag(editor.rect("Cutoff").center(), vec2(0.0, -60.0), Modifiers::NONE);
    let dragged = editor.value("cutoff");
    editor.rig().automate("level", -30.0);
    editor.rig().take_told();
    editor.click("Undo");
    assert!(dragged > 2000.0 && (editor.value("cutoff"), editor.value("level")) == (1000.0, -30.0));
    assert_eq!(
        editor.rig().take_told(),
        [Told::Begin, Told::Set, Told::End].map(|told| told("cutoff".into()))
    );
    assert!(editor.shows("There is nothing to undo"));
    editor.click("Redo");
    assert_eq!(editor.value("cutoff"), dragged);
    clicks(&mut editor, &["Undo", "Wide", "Redo"]);
    assert_eq!((editor.value("cutoff"), editor.value("wide")), (1000.0, 1.0));
}

#[test]
fn a_turn_of_the_wheel_is_one_step_and_a_later_turn_another() {
    let mut editor = Editor::<Toy>::open();
    editor.hover(editor.rect("Cutoff").center());
    let turn = |editor: &mut Editor<Toy>| {
        for _ in 0..5 {
            let (unit, phase, source) = (MouseWheelUnit::Line, TouchPhase::Move, MouseWheelSource::Unknown);
            editor.harness.event(Event::MouseWheel {
                unit,
                delta: vec2(0.0, 1.0),
                modifiers: Modifiers::NONE,
                phase,
                source,
            });
            editor.settle();
        }
        editor.wait_a_second();
        editor.value("cutoff")
    };
    let turned = [turn(&mut editor), turn(&mut editor)];
    for wanted in [turned[0], 1000.0] {
        editor.click("Undo");
        assert!(editor.value("cutoff") == wanted && wanted < turned[1]);
    }
}

#[test]
fn knobs_documents_and_presets_share_one_history_which_keys_go_through() {
    let mut editor = Editor::<Toy>::open();
    let mut states = vec![editor.rig().state()];
    for name in ["Wide", "Scribble", "Next preset", "Scribble"] {
        editor.click(name);
        states.push(editor.rig().state());
    }
    let shifted = Modifiers::COMMAND | Modifiers::SHIFT;
    let (undo, redo) = ((Modifiers::COMMAND, Key::Z), (Modifiers::COMMAND, Key::Y));
    let strokes = [undo, undo, undo, undo, undo, redo, (shifted, Key::Z), redo, redo, redo];
    for ((held, key), place) in strokes.into_iter().zip([3, 2, 1, 0, 0, 1, 2, 3, 4, 4]) {
        editor.harness.key_press_modifiers(held, key);
        editor.settle();
        assert_eq!(editor.rig().state(), states[place]);
    }
}

#[test]
fn a_project_that_the_host_loads_begins_a_new_history() {
    let mut editor = Editor::<Toy>::open();
    clicks(&mut editor, &["Scribble", "B"]);
    editor.rig().project_loader()(&"theirs".into());
    clicks(&mut editor, &["Undo", "A", "B"]);
    assert_eq!(document(&mut editor), "theirs");
}

#[test]
fn a_and_b_keep_their_own_edits_but_share_the_output() {
    let mut editor = Editor::<Toy>::open();
    let sound = |editor: &mut Editor<Toy>| (editor.value("wide"), editor.value("cutoff"), document(editor));
    clicks(&mut editor, &["Wide", "Scribble", "B"]);
    let a = sound(&mut editor);
    editor.click("Next preset");
    editor.rig().automate("output", -9.0);
    let b = sound(&mut editor);
    editor.click("A");
    assert!(a != b && sound(&mut editor) == a && editor.value("output") == -9.0 && editor.shows("Init *"));
    clicks(&mut editor, &["A→B", "B"]);
    assert_eq!(sound(&mut editor), a);
    clicks(&mut editor, &["Undo", "Undo", "B"]);
    assert!(sound(&mut editor) == b && editor.shows("Preset: Dark"));
}
