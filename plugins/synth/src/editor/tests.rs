use egui::{Modifiers, vec2};
use quartet_tests::editor::{Editor, check};
use quartet_tests::signal::peak_db;
use shared_dsp::event::Event;

use crate::Synth;

#[test]
fn every_parameter_has_a_control_and_an_explanation() {
    check::<Synth>();
}

#[test]
fn a_pad_plays_its_drum_once() {
    let mut editor = Editor::<Synth>::open();
    editor.rig().automate("reverb_on", 0.0);
    editor.click("Drums");
    editor.click("Rim");
    let [left, _] = editor.rig().play(0.5, &[], &[]);
    assert!(peak_db(&left[..2400]) > -20.0 && peak_db(&left[12_000..]) < -90.0);
}

#[test]
fn drawbars_are_drawn_and_the_filter_is_dragged() {
    let mut editor = Editor::<Synth>::open();
    editor.rig().automate("analog_osc1_wave", 5.0);
    editor.click("Analog");
    editor.click_at(editor.rect("Drawbars").right_top() + vec2(-9.0, 6.0), 1);
    assert!(editor.value("analog_harmonic16_level") > 0.95);
    editor.drag(editor.rect("Analog Filter Cutoff handle").center(), vec2(60.0, -30.0), Modifiers::NONE);
    assert!(editor.value("analog_filter_cutoff") > 1500.0 && editor.value("analog_filter_resonance") > 0.4);
}

#[test]
fn a_ratio_moves_in_halves_unless_shift_is_down() {
    let mut editor = Editor::<Synth>::open();
    editor.click("FM");
    let knob = editor.rect("FM Op 1 Ratio").center();
    editor.drag(knob, vec2(0.0, -23.0), Modifiers::NONE);
    assert!((editor.value("fm_op1_ratio") - 2.0).abs() < 1e-4);
    editor.drag(knob, vec2(0.0, -23.0), Modifiers::SHIFT);
    assert!((2.05..2.3).contains(&editor.value("fm_op1_ratio")));
}

#[test]
#[ignore = "run by `cargo xtask screenshots`"]
fn screenshots() {
    let chord = [48, 55, 60, 64].map(|key| Event::on(key, 0.8));
    let beat = [36, 42].map(|key| Event::on(key, 0.9));
    let pages: [(&str, &str, &[&str], &[Event]); 15] = [
        ("synth-drawn", "Gatekeeper", &["Drawn LFOs"], &chord),
        ("synth", "Glass and Silk", &[], &chord),
        ("synth-analog", "Cathedral Pad", &["Analog"], &chord),
        ("synth-modulation", "Wobble Bass", &["Analog", "Modulation"], &chord[..1]),
        ("synth-fm", "Brass Section", &["FM"], &chord),
        ("synth-wavetables", "Slow Comb", &["Analog"], &chord),
        ("synth-oscillators", "Neuro Reese", &["Analog", "Oscillators"], &chord[..1]),
        ("synth-filters", "Swamp Growl", &["Analog", "Filters"], &chord[..1]),
        ("synth-tables", "Throat Growl", &["Analog", "Tables"], &chord[..1]),
        ("synth-routings", "Gatekeeper", &["Routings"], &chord),
        ("synth-dx7", "Six Op Keys", &["FM"], &chord),
        ("synth-drums", "Studio Kit", &["Drums"], &beat),
        ("synth-effects", "Crushed Kit", &["Drums", "Effects"], &beat),
        ("synth-arp", "Acid Ladder", &["Arp"], &chord),
        ("synth-master", "Cathedral Pad", &["Master"], &chord),
    ];
    for (name, preset, tabs, notes) in pages {
        let mut editor = Editor::<Synth>::open();
        editor.rig().load_preset(preset).unwrap();
        tabs.iter().for_each(|tab| editor.click(tab));
        editor.rig().play(if notes == beat { 0.05 } else { 1.5 }, notes, &[]);
        editor.screenshot(name);
    }
    let mut editor = Editor::<Synth>::open();
    editor.rig().load_preset("Tine Piano").unwrap();
    editor.open_browser();
    ["Star for Tine Piano", "Star for Suitcase", "Save As", "Save"]
        .into_iter()
        .for_each(|name| editor.click(name));
    editor.click("Keys");
    editor.screenshot("browser");
}

#[test]
fn the_keys_follow_a_tuning() {
    quartet_tests::editor::check_tuning::<Synth>("Init Saw", &[]);
    quartet_tests::editor::check_tuning::<Synth>("Init FM", &[]);
}

fn draw_note(editor: &mut Editor<Synth>, x: f32, y: f32) {
    editor.click("Sequencer");
    let grid = editor.rect("Note grid");
    editor.click_at(grid.min + grid.size() * egui::vec2(x, y), 1);
}

#[test]
fn random_edits_are_undone_and_redone() {
    quartet_tests::check_undo::<Synth>(|editor, random| draw_note(editor, random.unit(), random.unit()));
}

#[test]
fn save_as_asks_about_the_song_and_presets_leave_routing_and_mpe() {
    let mut editor = Editor::<Synth>::open();
    editor.click("Save As");
    assert!(!editor.shows("Include it"));
    editor.click("Cancel");
    draw_note(&mut editor, 0.3, 0.4);
    let song = editor.rig().store().document().song.clone();
    for (name, answer, has_notes) in [("Bare", "Leave it out", false), ("Whole", "Include it", true)] {
        editor.click("Save As");
        editor.write(name);
        [answer, "Save"].into_iter().for_each(|name| editor.click(name));
        let mut folders = editor.home.path().join("Quartet Synth/Presets").read_dir().unwrap();
        let file = folders.next().unwrap().unwrap().path().join(name).with_extension("json");
        let saved = quartet_runtime::Patch::<Synth>::from_file(&file).unwrap().document.song;
        assert!((*saved == *song) == has_notes && *editor.rig().store().document().song == *song, "{name}");
    }
    ["routing", "mpe"].into_iter().for_each(|id| editor.rig().automate(id, 1.0));
    editor.click("Next preset");
    assert_eq!(["routing", "mpe"].map(|id| editor.value(id)), [1.0; 2]);
}

#[test]
fn each_preset_names_its_macros_and_the_user_can_rename_one() {
    let mut editor = Editor::<Synth>::open();
    for preset in <Synth as quartet_runtime::Product>::PRESETS {
        editor.rig().load_preset(preset.name).unwrap();
        let names: std::collections::BTreeSet<_> = editor.rig().store().document().macros.clone().into();
        assert!(names.len() == 4 && !names.contains(""), "{}", preset.name);
    }
    editor.rig().load_preset("Tine Piano").unwrap();
    editor.settle();
    assert!(editor.shows("Bark") && !editor.shows("Target A"));
    ["Routings", "Name of macro 1"].into_iter().for_each(|name| editor.click(name));
    editor.write("ing");
    editor.click("Perform");
    assert!(editor.shows("Barking"));
}

#[test]
fn a_new_instance_has_the_names_of_the_default_preset() {
    let mut editor = Editor::<Synth>::open();
    let names = editor.rig().store().document().macros.clone();
    editor.rig().load_preset("First Light").unwrap();
    assert_eq!(editor.rig().store().document().macros, names);
}

#[test]
fn the_spectrum_and_the_curves_follow_the_sounding_note_and_then_rest() {
    let mut editor = Editor::<Synth>::open();
    editor.rig().load_preset("Init Saw").unwrap();
    for (id, value) in [
        ("analog_amp_attack", 1.0),
        ("analog_amp_release", 1.0),
        ("analog_lfo1_rate", 1.0),
        ("analog_lfo1_restart", 1.0),
    ] {
        editor.rig().automate(id, value);
    }
    let play = |editor: &mut Editor<Synth>, seconds, events: &[Event]| {
        editor.rig().play(seconds, events, &[]);
        editor.settle();
    };
    play(&mut editor, 0.3, &[Event::on(69, 1.0)]);
    assert!(editor.shows("strongest near 445 Hz") || editor.shows("strongest near 434 Hz"));
    editor.click("Analog");
    let rising = editor.rect("Analog Amp Attack: the note is in its attack").center();
    play(&mut editor, 0.4, &[]);
    let risen = editor.rect("Analog Amp Attack: the note is in its attack").center();
    assert!(risen.x > rising.x + 10.0 && risen.y < rising.y - 10.0 && editor.shows("A4 on the filter"));
    editor.click("Modulation");
    let early = editor.rect("The note on LFO 1").center();
    play(&mut editor, 1.0, &[]);
    let later = editor.rect("The note on LFO 1").center();
    assert!(
        (120.0..145.0).contains(&(later.x - early.x)) && (later.y - early.y).abs() < 12.0,
        "{early:?}, {later:?}"
    );
    editor.click("Sound");
    play(&mut editor, 0.1, &[Event::off(69)]);
    assert!(editor.shows("Amp Attack: the note is in its release"));
    play(&mut editor, 6.0, &[]);
    editor.click("Play");
    assert!(editor.shows("Spectrum, silent") && editor.harness.try_run().is_ok());
}
