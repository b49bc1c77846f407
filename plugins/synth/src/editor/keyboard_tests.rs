use egui::{Key, Modifiers};
use quartet_runtime::rack::EffectOrder;
use quartet_tests::editor::Editor;

use crate::Synth;

const CUTOFF: &str = "Analog Filter Cutoff";

fn on_page(page: &str) -> Editor<Synth> {
    let mut editor = Editor::<Synth>::open().use_keyboard();
    editor.rig().load_preset("Init Ladder").unwrap();
    editor.tab_to(page, &[Key::Enter]);
    editor
}

#[test]
fn every_control_has_a_name_and_a_value_and_tab_reaches_it() {
    quartet_tests::check_keyboard::<Synth>(|editor| editor.rig().load_preset("Demo Tram Lines").unwrap());
}

#[test]
fn a_knob_is_stepped_typed_reset_and_undone_and_keeps_the_focus() {
    let mut editor = on_page("Analog");
    editor.tab_to(CUTOFF, &[Key::Home]);
    assert_eq!(editor.value("analog_filter_cutoff"), 20.0);
    // These come to 25 steps, which is the middle of the knob's travel.
    let keys = [[Key::PageUp; 4].as_slice(), &[Key::ArrowUp; 3], &[Key::ArrowRight; 2]].concat();
    keys.into_iter().for_each(|key| editor.press(key));
    assert!((editor.value("analog_filter_cutoff") - 900.0).abs() < 10.0 && editor.focused() == CUTOFF);
    editor.press(Key::Enter);
    editor.write("1k");
    editor.press(Key::Enter);
    assert!(editor.value("analog_filter_cutoff") == 1000.0 && editor.spoken_value(CUTOFF).contains("Hz"));
    editor.press(Key::Delete);
    assert!(editor.value("analog_filter_cutoff") != 1000.0 && editor.focused() == CUTOFF);
    editor.press_with(Modifiers::COMMAND, Key::Z);
    assert_eq!(editor.value("analog_filter_cutoff"), 1000.0);
}

#[test]
fn a_list_opens_on_its_choice_and_gives_the_focus_back() {
    let mut editor = on_page("Analog");
    let before = editor.spoken_value("Analog Filter Type");
    editor.tab_to("Analog Filter Type", &[Key::Enter]);
    assert_eq!(editor.focused(), before);
    editor.press(Key::ArrowDown);
    let next = editor.focused();
    editor.press(Key::Enter);
    assert!(next != before && editor.spoken_value("Analog Filter Type") == next);
    editor.press(Key::ArrowUp);
    assert_eq!(editor.spoken_value("Analog Filter Type"), before);
}

#[test]
fn a_source_is_routed_to_a_knob_and_its_amount_is_set() {
    let mut editor = on_page("Analog");
    editor.tab_to("LFO 2 source", &[Key::Enter]);
    editor.tab_to(CUTOFF, &[Key::Enter]);
    editor.tab_to("Modulate with LFO 2", &[Key::Enter]);
    ["Play", "Routings"].into_iter().for_each(|tab| editor.tab_to(tab, &[Key::Enter]));
    editor.tab_to("Amount 1", &[Key::ArrowUp]);
    let routings = editor.rig().store().document().routings.clone();
    assert_eq!((routings[0].source.as_str(), routings[0].target.as_str()), ("lfo2", "analog.cutoff"));
    assert!((routings[0].amount - 0.29).abs() < 1e-3);
}

#[test]
fn an_effect_is_moved_along_its_rack() {
    let mut editor = on_page("Master");
    editor.tab_to("Move Reverb", &[Key::ArrowLeft]);
    assert!(editor.rig().store().data().effect_orders[3] != EffectOrder::default());
    editor.press(Key::ArrowRight);
    assert!(editor.rig().store().data().effect_orders[3] == EffectOrder::default());
}

#[test]
fn a_preset_is_found_by_its_name_and_kept() {
    let mut editor = on_page("Analog");
    editor.tab_to("Preset: Init Ladder", &[Key::Enter]);
    editor.write("mirror lake");
    [Key::ArrowDown, Key::Enter].into_iter().for_each(|key| editor.press(key));
    assert!(editor.shows("Preset: Mirror Lake") && !editor.shows("Favourites"));
}

#[test]
fn the_keys_move_a_pointer_that_clicks_and_drags_in_a_drawing() {
    let mut editor = on_page("Sequencer");
    let before = editor.rig().state();
    editor.tab_to("Note grid", &[Key::ArrowUp, Key::Enter]);
    editor.wait_a_second();
    let drawn = editor.rig().state();
    [Key::G, Key::ArrowUp, Key::ArrowUp, Key::ArrowUp, Key::ArrowUp, Key::G]
        .into_iter()
        .for_each(|key| editor.press(key));
    assert!(drawn != before && editor.rig().state() != drawn && editor.focused() == "Note grid");
}

#[test]
fn the_switch_is_remembered_and_without_it_tab_reaches_no_knob() {
    let mut editor = on_page("Analog");
    let marker = editor.home.path().join("keyboard-control");
    assert!(marker.exists());
    editor.tab_to("Help", &[Key::Enter]);
    editor.tab_to("Keyboard Control", &[Key::Enter, Key::Escape, Key::Tab]);
    assert!(!marker.exists() && editor.focused() != "Normal size");
}
