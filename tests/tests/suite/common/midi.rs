//! MIDI learn and program numbers in the editor.

use egui::{Key, Modifiers, vec2};
use quartet_tests::editor::Editor;
use quartet_ui::{Rig, Told};
use shared_dsp::event::Event;

use super::toy::Toy;

fn turn(editor: &mut Editor<Toy>, number: u8, value: f32) {
    editor.rig().play(0.2, &[Event::control(number, value)], &[]);
    // Saving takes up what was learned, if the worker has not.
    editor.rig().saved_fields();
    editor.settle();
}

fn learn(editor: &mut Editor<Toy>, control: &str, number: u8) {
    editor.right_click(control);
    editor.click("MIDI learn");
    assert!(editor.shows(&format!("it will turn {control}")));
    turn(editor, number, 1.0);
    assert!(!editor.shows("it will turn"));
}

#[test]
fn any_kind_of_control_learns_the_next_controller_and_keeps_it_through_a_preset_and_closed() {
    let mut editor = Editor::<Toy>::open();
    for (control, id, number, highest) in
        [("Cutoff", "cutoff", 20, 20_000.0), ("Wave", "wave", 21, 2.0), ("Wide", "wide", 22, 1.0)]
    {
        let before = editor.value(id);
        editor.rig().take_told();
        editor.right_click(control);
        assert_eq!(editor.value(id), before);
        editor.press(Key::Escape);
        learn(&mut editor, control, number);
        assert_eq!((editor.value(id), editor.rig().take_told()), (highest, vec![Told::ProjectChanged]));
    }
    editor.click("Next preset");
    editor.rig().close();
    editor.rig().play(0.1, &[Event::control(20, 0.0), Event::control(22, 1.0)], &[]);
    assert_eq!((editor.value("cutoff"), editor.value("wide")), (20.0, 1.0));
}

#[test]
fn a_click_cancels_learning_and_no_mode_message_is_learned() {
    let mut editor = Editor::<Toy>::open();
    editor.right_click("Cutoff");
    editor.click("MIDI learn");
    turn(&mut editor, 123, 0.0);
    assert!(editor.shows("it will turn Cutoff"));
    editor.click("Tone");
    turn(&mut editor, 20, 1.0);
    assert!(editor.value("cutoff") == 1000.0 && !editor.rig().saved_fields().contains_key("setup"));
}

#[test]
fn the_list_sets_range_and_takeover_and_removes() {
    let mut editor = Editor::<Toy>::open();
    learn(&mut editor, "Cutoff", 20);
    editor.right_click("Cutoff");
    editor.click("Range and takeover…");
    editor.drag(editor.rect("Cutoff to").center(), vec2(-1000.0, 0.0), Modifiers::NONE);
    editor.drag(editor.rect("Cutoff from").center(), vec2(1000.0, 0.0), Modifiers::NONE);
    editor.click("Soft");
    editor.click("Done");
    // Learning again keeps both.
    learn(&mut editor, "Cutoff", 21);
    assert_eq!(editor.value("cutoff"), 20.0);
    editor.rig().automate("cutoff", 5000.0);
    turn(&mut editor, 20, 0.0);
    turn(&mut editor, 21, 1.0);
    assert_eq!(editor.value("cutoff"), 20.0);
    editor.click("MIDI");
    editor.click("Remove");
    turn(&mut editor, 21, 0.0);
    assert!(editor.value("cutoff") == 20.0 && !editor.shows("Cutoff from"));
}

#[test]
fn a_map_can_be_made_the_default_and_no_preset_holds_it() {
    let mut editor = Editor::<Toy>::open();
    learn(&mut editor, "Wide", 30);
    ["MIDI", "Make Default", "Program Change", "Done", "Save As", "Save"]
        .into_iter()
        .for_each(|name| editor.click(name));
    let preset = std::fs::read_to_string(editor.home.path().join("Toy/Presets/Basic/Init.json")).unwrap();
    assert!(!preset.contains("setup") && preset.contains(r#""program_change":{"bool":false}"#));
    let mut new = Rig::<Toy>::new(editor.home.path());
    new.play(0.1, &[Event::control(30, 1.0)], &[]);
    assert_eq!(new.value("wide"), Some(1.0));
    editor.right_click("Wide");
    editor.click("Forget CC30 on channel 1");
    turn(&mut editor, 30, 0.0);
    assert_eq!(editor.value("wide"), 1.0);
    ["MIDI", "Add Default"].into_iter().for_each(|name| editor.click(name));
    turn(&mut editor, 30, 0.0);
    assert_eq!(editor.value("wide"), 0.0);

    std::fs::write(editor.home.path().join("Toy/Default MIDI Map.json"), "[{").unwrap();
    let notice = Rig::<Toy>::new(editor.home.path()).store().notice().unwrap();
    assert!(notice.is_error && notice.text.contains("Default MIDI Map.json"), "{}", notice.text);
}

#[test]
fn the_browser_shows_the_numbers_and_gives_back_the_sound_that_a_program_replaced() {
    let mut editor = Editor::<Toy>::open();
    ["MIDI", "Program Change", "Done", "Save As", "Save", "Wide", "Scribble"]
        .into_iter()
        .for_each(|name| editor.click(name));
    editor.rig().play(0.01, &[], &[]);
    editor.rig().choose_program(1);
    editor.rig().play(0.01, &[], &[]);
    editor.settle();
    assert!(editor.value("wide") == 0.0 && *editor.rig().store().document() == "night");
    editor.click("Preset: Dark");
    let row = |name| editor.rect(name).center().y;
    assert!(row("0:2") == row("Dark") && row("1:1") == row("Init"));
    editor.click("My Last Sound");
    assert!(editor.value("wide") == 1.0 && *editor.rig().store().document() == "!");
}

#[test]
fn learning_tells_a_14_bit_controller_and_each_kind_of_encoder_from_a_knob_or_a_button() {
    type Case<'a> = (&'a str, &'a [(u8, u8)], u8, Option<&'a str>);
    let cases: [Case; 8] = [
        ("Cutoff", &[(2, 60), (34, 5)], 2, Some("fourteen_bit")),
        ("Cutoff", &[(34, 5), (2, 60)], 2, Some("fourteen_bit")),
        ("Cutoff", &[(20, 127), (20, 127), (20, 127), (20, 1)], 20, Some("twos_complement")),
        ("Cutoff", &[(20, 65), (20, 65), (20, 65), (20, 63)], 20, Some("offset")),
        ("Cutoff", &[(20, 1), (20, 1), (20, 1), (20, 65)], 20, Some("sign_bit")),
        ("Cutoff", &[(20, 63), (20, 64), (20, 65), (20, 66), (20, 65)], 20, None),
        ("Cutoff", &[(20, 100), (20, 127), (20, 127), (20, 127)], 20, None),
        ("Wide", &[(20, 127), (20, 127), (20, 127)], 20, None),
    ];
    for (control, messages, controller, encoding) in cases {
        let mut editor = Editor::<Toy>::open();
        editor.right_click(control);
        editor.click("MIDI learn");
        for &(number, byte) in messages {
            editor.rig().play(0.002, &[Event::control(number, f32::from(byte) / 127.0)], &[]);
        }
        let setup: serde_json::Value = serde_json::from_str(&editor.rig().saved_fields()["setup"]).unwrap();
        let learned = &setup["controllers"][0];
        assert!(
            learned["controller"] == controller && learned["encoding"].as_str() == encoding,
            "{messages:?}: {learned}"
        );
        // The steps that were first taken for positions have not thrown the knob to an end.
        let is_encoder = encoding.is_some_and(|name| name != "fourteen_bit");
        assert!(!is_encoder || (800.0..1250.0).contains(&editor.value("cutoff")), "{messages:?}");
    }
}

#[test]
fn undo_after_a_program_change_brings_back_the_whole_sound_before_it() {
    let mut editor = Editor::<Toy>::open();
    ["MIDI", "Program Change", "Done", "Wide", "Scribble"].into_iter().for_each(|name| editor.click(name));
    let sound = |editor: &mut Editor<Toy>| {
        editor.rig().play(0.05, &[], &[]);
        editor.settle();
        (
            editor.value("wide"),
            editor.value("cutoff").round(),
            String::clone(&editor.rig().store().document()),
        )
    };
    let own = sound(&mut editor);
    for program in [1, 0, 1] {
        editor.rig().choose_program(program);
        sound(&mut editor);
    }
    assert_eq!(sound(&mut editor), (0.0, 300.0, "night".into()));
    editor.click("Undo");
    assert_eq!(sound(&mut editor), own);
    editor.click("Redo");
    assert_eq!(sound(&mut editor), (0.0, 300.0, "night".into()));
}
