use egui::{Modifiers, vec2};
use quartet_tests::editor::{Editor, check};
use quartet_tests::signal::{Spectrum, cents, rms_db};
use shared_dsp::event::{Event, cc};

use crate::QuartetPiano;
use crate::acoustic::FACTORY;
use crate::document::{Document, KeyProperty};

#[test]
fn every_parameter_has_a_control_and_every_preset_loads() {
    check::<QuartetPiano>();
}

#[test]
fn clicking_the_sustain_pedal_latches_it_until_the_next_click() {
    let mut editor = Editor::<QuartetPiano>::open();
    editor.rig().load_preset("Dry Grand").unwrap();
    let mut ring_after_click = || {
        editor.click("Sustain");
        editor.rig().play(0.1, &[Event::on(60, 0.8)], &[]);
        editor.rig().play(0.6, &[Event::off(60)], &[]);
        let [left, _] = editor.rig().play(0.1, &[], &[]);
        editor.settle();
        rms_db(&left)
    };
    let (latched, released) = (ring_after_click(), ring_after_click());
    assert!(latched > -45.0 && released < latched - 25.0, "{latched} and {released} dB");
}

#[test]
fn dragging_the_velocity_curve_up_lightens_the_touch() {
    let mut editor = Editor::<QuartetPiano>::open();
    editor.drag(editor.rect("Touch handle").center(), vec2(0.0, -15.0), Modifiers::NONE);
    assert!(editor.value("touch") > 0.2);
}

#[test]
#[ignore = "run by cargo xtask screenshots"]
fn screenshots() {
    let mut editor = Editor::<QuartetPiano>::open();
    let chord = [(40, 0.8), (47, 0.6), (56, 0.6), (64, 0.65), (71, 0.6), (80, 0.72)]
        .map(|(key, velocity)| Event::on(key, velocity));
    editor.rig().play(0.05, &[Event::control(cc::SUSTAIN, 1.0)], &[]);
    editor.rig().play(0.3, &chord, &[]);
    editor.screenshot("piano");
    editor.click("Model");
    editor.rig().play(0.5, &[Event::control(cc::SUSTAIN, 0.0)], &[]);
    editor.screenshot("piano-model");
    editor.rig().load_preset("Spaced Pair").unwrap();
    editor.click("Microphones");
    editor.screenshot("piano-microphones");
    let folder = tempfile::tempdir().unwrap();
    fit_in(
        &mut editor,
        &folder.path().join("Our Upright"),
        &[28, 33, 40, 45, 52, 57, 64, 69, 76, 81, 88],
        4.2,
    );
    editor.rig().dismiss();
    editor.screenshot("piano-fit");
    editor.rig().load_preset("Suitcase").unwrap();
    editor.click("Electric");
    editor.screenshot("piano-electric");
    editor.rig().load_preset("Neglected Upright").unwrap();
    ["Keys", "Key tuning"].into_iter().for_each(|name| editor.click(name));
    editor.screenshot("piano-keys");
    editor.rig().load_preset("Concert Grand").unwrap();
    editor.click("Model");
    ["MIDI", "Tuning", "Scale", "19 equal"].into_iter().for_each(|name| editor.click(name));
    editor.screenshot("tuning");
}

#[test]
fn the_keys_follow_a_tuning() {
    quartet_tests::editor::check_tuning::<QuartetPiano>("Dry Grand", &[]);
    quartet_tests::editor::check_tuning::<QuartetPiano>("Dry Tine", &[]);
}

#[test]
fn random_edits_are_undone_and_redone() {
    quartet_tests::check_undo::<QuartetPiano>(|editor, random| {
        editor.open_browser();
        (0..=random.bits() % 4).for_each(|_| editor.press(egui::Key::ArrowDown));
        editor.press(egui::Key::Escape);
    });
}

#[test]
fn touch_and_output_are_the_players() {
    let mut editor = Editor::<QuartetPiano>::open();
    ["touch", "output", "hardness"].into_iter().for_each(|id| editor.rig().automate(id, -0.5));
    editor.rig().load_preset("Dry Grand").unwrap();
    assert_eq!(["touch", "output", "hardness"].map(|id| editor.value(id)), [-0.5, -0.5, 0.0]);
}

#[test]
fn a_project_of_format_1_opens_with_no_star_and_at_its_own_level() {
    let mut editor = Editor::<QuartetPiano>::open();
    editor.rig().load_state(include_str!("../../../../tests/frozen/piano/upright.json"));
    editor.settle();
    assert!(editor.shows("Preset: ") && !editor.shows(" *"));
    assert!(editor.value("output") != 0.0 && editor.value("preset_level") == 0.0);
    editor.right_click("Hardness");
    assert!(editor.shows("Preset's value"));
}

/// A note's level, pitch, brightness and fall in a second, played in a new editor with one key changed.
fn note_with(preset: &str, key: u8, edit: Option<(KeyProperty, f32)>) -> [f32; 4] {
    let mut editor = Editor::<QuartetPiano>::open();
    editor.rig().load_preset(preset).unwrap();
    let change = |document: &mut Document| {
        edit.into_iter().for_each(|(property, value)| document.set_key(property, 57, value))
    };
    editor.rig().store().edit(change).unwrap();
    editor.rig().play(0.1, &[], &[]);
    let [note, _] = editor.rig().play(1.5, &[Event::on(key, 0.7)], &[]);
    let (spectrum, level) = (Spectrum::new(&note[..24_000], 48_000.0), rms_db(&note[..4800]));
    let pitch = cents(spectrum.peak(200.0, 260.0).0, 220.0);
    [level, pitch, spectrum.centroid_hz(8000.0), level - rms_db(&note[48_000..])]
}

#[test]
fn one_keys_level_tuning_hardness_and_decay_change_that_key_alone() {
    for preset in ["Dry Grand", "Dry Tine"] {
        let plain = note_with(preset, 57, None);
        let [level, tuning, hardness, decay] = [
            (KeyProperty::LevelDb, -6.0),
            (KeyProperty::Cents, 30.0),
            (KeyProperty::Hardness, 1.0),
            (KeyProperty::DecayDoublings, -2.0),
        ]
        .map(|edit| note_with(preset, 57, Some(edit)));
        assert!(
            (level[0] - plain[0] + 6.0).abs() < 0.1 && (tuning[1] - plain[1] - 30.0).abs() < 1.0,
            "{preset}"
        );
        assert!(
            hardness[2] > 1.1 * plain[2] && decay[3] > plain[3] + 5.0,
            "{preset}: {plain:?} {hardness:?} {decay:?}"
        );
        assert_eq!(note_with(preset, 58, Some((KeyProperty::LevelDb, -6.0))), note_with(preset, 58, None));
    }
}

#[test]
fn a_drag_sets_every_key_that_it_passes_and_is_one_undo_step() {
    let mut editor = Editor::<QuartetPiano>::open();
    ["Keys", "Key tuning"].into_iter().for_each(|name| editor.click(name));
    let plot = editor.rect("Key tuning of each key");
    editor.drag(
        plot.center() - vec2(0.0, plot.height() / 4.0),
        vec2(plot.width() / 4.0, 0.0),
        Modifiers::NONE,
    );
    let tuned = |editor: &mut Editor<QuartetPiano>| editor.rig().store().data().keys.map(|edit| edit.cents);
    let drawn = tuned(&mut editor);
    assert!(drawn[50..66].iter().all(|&cents| cents == 25.0) && drawn[..43] == [0.0; 43], "{drawn:?}");
    editor.click("Reset keys");
    assert_eq!(tuned(&mut editor), [0.0; 88]);
    editor.click("Undo");
    assert_eq!(tuned(&mut editor), drawn);
    editor.click("Undo");
    assert_eq!(tuned(&mut editor), [0.0; 88]);
}

#[test]
fn a_change_beyond_the_pianos_range_is_refused() {
    for (key, value) in [(20, 1.0), (60, 13.0)] {
        let mut document = Document::default();
        document.set_key(KeyProperty::LevelDb, key, value);
        assert!(document.prepare(None).is_err());
    }
}

/// Drops a new folder of notes on the Your Piano page, and waits for the fit.
fn fit_in(editor: &mut Editor<QuartetPiano>, folder: &std::path::Path, keys: &[u8], seconds: f32) {
    std::fs::create_dir(folder).unwrap();
    crate::fit::tests::write_notes(folder, keys, seconds);
    editor.click("Your Piano");
    let place = editor.rect("Recordings…").center() + vec2(300.0, 150.0);
    editor.drag_files(&[folder], place, true);
    assert!(editor.shows("Fitting"));
    editor.wait_while_it_shows("Fitting");
}

#[test]
fn a_dropped_folder_is_fitted_compared_saved_and_undone() {
    let (mut editor, folder) = (Editor::<QuartetPiano>::open(), tempfile::tempdir().unwrap());
    editor.rig().load_preset("Suitcase").unwrap();
    editor.rig().automate("decay", 3.0);
    fit_in(&mut editor, &folder.path().join("Attic"), &[57, 64, 76], 0.5);
    assert_eq!(editor.rig().store().document().acoustic.name, "Attic");
    assert_eq!(["instrument", "decay"].map(|id| editor.value(id)), [0.0, 1.0]);
    assert!(editor.shows("empty room.wav holds only silence"));

    assert!(editor.shows("A3 at velocity"));
    let [recorded, modelled] = ["Hear recording", "Hear model"].map(|name| {
        editor.click(name);
        loop {
            editor.settle();
            let [sound, _] = editor.rig().play(0.7, &[], &[]);
            if rms_db(&sound) > -60.0 {
                break sound;
            }
        }
    });
    let pitch = |sound: &[f32]| cents(Spectrum::new(sound, 48_000.0).pitch_near(220.0), 220.0);
    assert!(
        recorded != modelled
            && (pitch(&recorded) - pitch(&modelled)).abs() < 4.0
            && pitch(&recorded).abs() < 15.0
    );
    assert!((rms_db(&recorded) - rms_db(&modelled)).abs() < 3.0);

    editor.click("Save preset…");
    editor.press(egui::Key::Enter);
    editor.settle();
    let fitted = editor.rig().store().document().acoustic.clone();
    assert!(editor.shows("Preset: Attic") && editor.rig().state().len() < 20_000);
    editor.click("Undo");
    assert!(editor.rig().store().document().acoustic == FACTORY[0] && editor.value("decay") == 3.0);
    editor.click("Attic");
    assert!(editor.rig().store().document().acoustic == fitted);
}

#[test]
fn another_instrument_or_stringing_fades_a_ringing_chord_out() {
    for names in [&["Upright"][..], &["Undamped from", "C7"]] {
        let mut editor = Editor::<QuartetPiano>::open();
        editor.rig().load_preset("Dry Grand").unwrap();
        editor.click("Your Piano");
        let [before, _] = editor.rig().play(0.5, &[Event::on(40, 0.4), Event::on(55, 0.4)], &[]);
        names.iter().for_each(|name| editor.click(name));
        let [after, _] = editor.rig().play(0.3, &[], &[]);
        let step = |sound: &[f32]| sound.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max);
        assert!(
            step(&[&before[before.len() - 1..], &after].concat()) < 1.2 * step(&before[20_000..]),
            "{names:?}"
        );
        assert!(rms_db(&after[9600..]) < -120.0 && editor.rig().store().document().acoustic != FACTORY[0]);
    }
}

#[test]
fn dragging_a_microphone_sets_its_position_and_its_distance() {
    let mut editor = Editor::<QuartetPiano>::open();
    editor.click("Microphones");
    editor.drag(
        editor.rect("Microphones Left Position handle").center(),
        vec2(-80.0, -80.0),
        Modifiers::NONE,
    );
    assert!(editor.value("mic_left_position") < -0.6 && editor.value("mic_left_distance") > 0.8);
}

#[test]
fn every_control_has_a_name_and_a_value_and_tab_reaches_it() {
    quartet_tests::check_keyboard::<QuartetPiano>(|_| {});
}

#[test]
fn a_typed_value_stays_with_its_key_while_another_is_played() {
    let mut editor = Editor::<QuartetPiano>::open();
    ["Keys", "Key tuning", "C4 Key tuning value"].into_iter().for_each(|name| editor.click(name));
    editor.write("30");
    editor.rig().play(0.1, &[Event::on(57, 0.8)], &[]);
    editor.settle();
    editor.press(egui::Key::Enter);
    assert!(editor.spoken_value("C4 Key tuning value").starts_with("30"));
}

#[test]
fn the_users_own_instrument_keeps_its_button_while_a_factory_one_is_tried() {
    let mut editor = Editor::<QuartetPiano>::open();
    editor.rig().store().edit(|document| document.acoustic.name = "Attic".into()).unwrap();
    ["Your Piano", "Upright", "Attic"].into_iter().for_each(|name| editor.click(name));
    assert_eq!(editor.rig().store().document().acoustic.name, "Attic");
}

#[test]
fn the_browser_finds_a_name_before_a_category() {
    let mut editor = Editor::<QuartetPiano>::open();
    editor.open_browser();
    editor.write("dry grand");
    editor.press(egui::Key::Enter);
    assert!(editor.shows("Preset: Dry Grand"));
}
