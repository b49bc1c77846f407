use egui::{Event, Key, Modifiers, MouseWheelSource, MouseWheelUnit, TouchPhase, vec2};
use quartet_tests::editor::{self, Editor};
use quartet_ui::Told::{Begin, End, Set};

use super::toy::Toy;

fn position(editor: &mut Editor<Toy>, id: &str) -> f32 {
    editor.rig().specs().iter().find(|spec| spec.id == id).unwrap().normalise(editor.value(id))
}

fn enter(editor: &mut Editor<Toy>, name: &str, text: &str) {
    editor.click(&format!("{name} value"));
    editor.write(text);
    editor.press(Key::Enter);
}

#[test]
fn the_toy_meets_what_every_editor_must() {
    editor::check::<Toy>();
}

#[test]
fn a_parameter_on_a_tab_not_yet_seen_counts_as_missing() {
    assert!(Editor::<Toy>::open().rig().missing().contains(&"amp_attack".into()));
}

#[test]
fn a_drag_is_one_gesture_and_shift_makes_it_ten_times_finer() {
    let mut editor = Editor::<Toy>::open();
    let (knob, start) = (editor.rect("Cutoff").center(), position(&mut editor, "cutoff"));
    editor.drag(knob, vec2(0.0, -44.0), Modifiers::NONE);
    assert!((position(&mut editor, "cutoff") - start - 0.2).abs() < 1e-3);
    let mut gestures = editor.rig().take_told();
    gestures.dedup();
    assert_eq!(gestures, [Begin("cutoff".into()), Set("cutoff".into()), End("cutoff".into())]);
    editor.drag(knob, vec2(0.0, 44.0), Modifiers::SHIFT);
    assert!((position(&mut editor, "cutoff") - start - 0.18).abs() < 1e-3);
}

#[test]
fn the_wheel_steps_and_a_double_click_resets() {
    let mut editor = Editor::<Toy>::open();
    let (knob, start) = (editor.rect("Cutoff").center(), position(&mut editor, "cutoff"));
    editor.hover(knob);
    assert!(editor.shows("Cutoff: How bright it would be."));
    let (unit, phase, source) = (MouseWheelUnit::Line, TouchPhase::Move, MouseWheelSource::Unknown);
    editor.harness.event(Event::MouseWheel {
        unit,
        delta: vec2(0.0, 2.0),
        phase,
        modifiers: Modifiers::NONE,
        source,
    });
    editor.settle();
    assert!((position(&mut editor, "cutoff") - start - 0.04).abs() < 1e-3);
    editor.click_at(knob, 2);
    assert!((editor.value("cutoff") - 1000.0).abs() < 0.01);
}

#[test]
fn values_can_be_typed_and_nonsense_is_named() {
    let mut editor = Editor::<Toy>::open();
    enter(&mut editor, "Cutoff", "2k");
    enter(&mut editor, "Level", "-6dB");
    enter(&mut editor, "Cutoff", "bright");
    assert!(editor.shows("“bright” is not a value for Cutoff, which takes 20.0 Hz to 20.0 kHz"));
    editor.click("Shape");
    enter(&mut editor, "Amp Attack", "250 ms");
    enter(&mut editor, "Amp Decay", "0,5");
    enter(&mut editor, "Amp Release", "8");
    for (id, value) in [
        ("cutoff", 2000.0),
        ("level", -6.0),
        ("amp_attack", 0.25),
        ("amp_decay", 0.5),
        ("amp_release", 0.008),
    ] {
        assert!((editor.value(id) / value - 1.0).abs() < 1e-4, "{id}: {}", editor.value(id));
    }
}

#[test]
fn the_keyboard_is_the_hosts_unless_a_field_is_open() {
    let mut editor = Editor::<Toy>::open();
    editor.click("Cutoff");
    editor.click("Wide");
    assert!(!editor.harness.ctx.egui_wants_keyboard_input());
    editor.click("Cutoff value");
    editor.write("50");
    assert!(editor.harness.ctx.egui_wants_keyboard_input());
    editor.press(Key::Escape);
    assert!(!editor.harness.ctx.egui_wants_keyboard_input());
    assert_eq!(editor.value("cutoff"), 1000.0);
}

#[test]
fn selectors_switches_and_envelope_corners_set_their_parameters() {
    let mut editor = Editor::<Toy>::open();
    ["Wide", "Wave", "Square", "Shape"].into_iter().for_each(|name| editor.click(name));
    editor.drag(editor.rect("Amp Decay handle").center(), vec2(30.0, -30.0), Modifiers::NONE);
    assert_eq!((editor.value("wide"), editor.value("wave")), (1.0, 2.0));
    assert!(editor.value("amp_decay") > 0.4 && editor.value("amp_sustain") > 0.55);
}

#[test]
fn closing_the_window_ends_a_gesture_and_lets_go_of_a_key() {
    let mut editor = Editor::<Toy>::open();
    let (key, knob) = (editor.rect("Keyboard").center(), editor.rect("Cutoff").center());
    editor.hover(key);
    editor.button(key, true, Modifiers::NONE);
    assert!(editor.rig().play(0.01, &[], &[])[0][100] > 0.2);
    editor.rig().close();
    assert_eq!(editor.rig().play(0.01, &[], &[])[0][100], 0.0);
    editor.button(key, false, Modifiers::NONE);
    editor.hover(knob);
    editor.button(knob, true, Modifiers::NONE);
    editor.hover(knob + vec2(0.0, 20.0));
    editor.rig().close();
    assert_eq!(editor.rig().take_told().last(), Some(&End("cutoff".into())));
}

#[test]
fn the_clip_light_latches_and_panic_silences_without_a_step() {
    let mut editor = Editor::<Toy>::open();
    editor.rig().automate("level", 3.0);
    editor.rig().play(0.1, &[shared_dsp::event::Event::on(60, 1.0)], &[]);
    editor.click("Panic");
    let [fade, _] = editor.rig().play(0.1, &[], &[]);
    assert!(fade[0] > 1.4 && fade[240] == 0.0 && fade.windows(2).all(|pair| pair[0] - pair[1] < 0.02));
    editor.click("Clipped");
    assert!(editor.shows("Not clipped"));
}

#[test]
fn automation_glides_from_its_own_sample_over_twenty_milliseconds() {
    let mut editor = Editor::<Toy>::open();
    editor.rig().play(0.0101, &[shared_dsp::event::Event::on(60, 1.0)], &[]);
    editor.rig().automate("level", 0.0);
    let [glide, _] = editor.rig().play(0.03, &[], &[]);
    assert!(glide[32] > glide[0] && glide[900] < 1.0 && glide[1000] > 0.9999);
}

#[test]
fn the_guide_shows_once_and_again_from_help() {
    let mut editor = Editor::<Toy>::first_run();
    editor.click("Next");
    editor.click("Start");
    assert!(!editor.shows("Start") && editor.home.path().join("Toy/guide-seen").exists());
    editor.click("Help");
    assert!(editor.shows("Skip"));
}

#[test]
fn dragging_the_corner_zooms_within_its_limits() {
    let mut editor = Editor::<Toy>::open();
    let corner = editor.rect("Resize").center();
    editor.drag(corner, vec2(-112.0, -68.0), Modifiers::NONE);
    assert_eq!(editor.rig().zoom_percent(), 90);
    editor.drag(corner, vec2(-600.0, -400.0), Modifiers::NONE);
    assert_eq!(editor.rig().zoom_percent(), 75);
}

#[test]
fn panic_lifts_the_pedal_of_every_channel() {
    use shared_dsp::event::{Event, Note, cc};
    let (mut editor, note) = (Editor::<Toy>::open(), Note { channel: 15, key: 60, id: None });
    editor.rig().play(0.01, &[Event::Control { channel: 15, number: cc::SUSTAIN, value: 1.0 }], &[]);
    editor.click("Panic");
    let tap = [Event::NoteOn { note, velocity: 1.0 }, Event::NoteOff { target: note.into(), velocity: 0.5 }];
    assert_eq!(editor.rig().play(0.01, &tap, &[])[0][479], 0.0);
}

#[test]
fn a_level_at_its_lowest_is_silence() {
    let mut editor = Editor::<Toy>::open();
    editor.rig().automate("output", f32::MIN);
    assert_eq!(editor.rig().play(0.01, &[shared_dsp::event::Event::on(60, 1.0)], &[])[0], [0.0; 480]);
}
