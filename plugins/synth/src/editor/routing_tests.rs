use egui::{Key, Modifiers, Pos2, vec2};
use quartet_runtime::rack::EffectOrder;
use quartet_tests::editor::Editor;
use quartet_tests::signal::corner_db;
use serde_json::json;
use shared_dsp::event::Event;

use crate::Synth;
use crate::engine::sources::Source;
use crate::engine::{ANALOG, FM, RACKS};

fn routings(editor: &mut Editor<Synth>) -> Vec<String> {
    let text = |routing: &quartet_runtime::modulation::SavedRouting| {
        format!("{} {} {:.2}", routing.source, routing.target, routing.amount)
    };
    editor.rig().store().document().routings.iter().map(text).collect()
}

fn drop_on(editor: &mut Editor<Synth>, source: &str, knob: &str) {
    let from = editor.rect(&format!("{source} source")).center();
    editor.drag(from, editor.rect(knob).center() - from, Modifiers::NONE);
}

fn click_all(editor: &mut Editor<Synth>, names: &[&str]) {
    names.iter().for_each(|name| editor.click(name));
}

#[test]
fn a_source_is_dropped_on_a_voices_knob_an_effects_and_another_parts() {
    let mut editor = Editor::<Synth>::open();
    editor.click("Analog");
    drop_on(&mut editor, "LFO 2", "Analog Filter Cutoff");
    // The first two routings already exist, and a selector cannot be modulated.
    drop_on(&mut editor, "LFO 2", "Analog Filter Cutoff");
    drop_on(&mut editor, "Velocity", "Analog Filter Cutoff");
    drop_on(&mut editor, "Key", "Analog Filter Type");
    editor.click("Effects");
    drop_on(&mut editor, "Drawn 1", "Analog Phaser Centre");
    editor.click("Drums");
    drop_on(&mut editor, "Random", "Drums Snare Tone");
    drop_on(&mut editor, "LFO 1", "Drums Snare Tone");
    editor.click("FM");
    drop_on(&mut editor, "Mod Env", "FM Op 3 Level");
    editor.click("Master");
    drop_on(&mut editor, "Mod Env", "Reverb Mix");
    let wanted = [
        "lfo2 analog.cutoff 0.25",
        "drawn1 analog_phaser_centre 0.25",
        "random drums.snare_tone 0.25",
        "lfo1 drums_snare_tone 0.25",
        "mod_envelope fm.op3_level 0.25",
        "fm.mod_envelope reverb_mix 0.25",
    ];
    assert_eq!(routings(&mut editor), wanted);
    editor.click("Undo");
    assert_eq!(routings(&mut editor), wanted[..5]);
}

#[test]
fn a_ring_sets_the_depth_of_the_chosen_source_in_one_step_of_undo() {
    let mut editor = Editor::<Synth>::open();
    editor.click("Analog");
    drop_on(&mut editor, "LFO 1", "Analog Filter Cutoff");
    let turn = |editor: &mut Editor<Synth>, up: f32| {
        editor.drag(editor.rect("Analog Filter Cutoff depth").center(), vec2(0.0, -up), Modifiers::NONE);
    };
    turn(&mut editor, -110.0);
    assert_eq!(routings(&mut editor), ["lfo1 analog.cutoff -0.25"]);
    editor.click("Undo");
    editor.click("Velocity source");
    turn(&mut editor, 44.0);
    assert!((editor.value("analog_slot2_amount") - 0.35).abs() < 0.01);
    assert!(
        routings(&mut editor) == ["lfo1 analog.cutoff 0.25"] && editor.value("analog_filter_cutoff") == 700.0
    );
    editor.click("Key source");
    editor.click_at(editor.rect("Analog Filter Cutoff depth").center(), 2);
    assert!(routings(&mut editor).is_empty());
}

#[test]
fn a_ring_shows_the_live_value_until_the_sound_has_ended() {
    let mut editor = Editor::<Synth>::open();
    editor.rig().load_preset("Init Saw").unwrap();
    editor.rig().automate("analog_lfo1_rate", 1.0);
    editor.click("Master");
    drop_on(&mut editor, "LFO 1", "EQ Low");
    let mut play = |seconds, events: &[Event]| -> Option<Pos2> {
        editor.rig().play(seconds, events, &[]);
        editor.settle();
        editor.shows("EQ Low now").then(|| editor.rect("EQ Low now").center())
    };
    let [crest, trough] = [play(0.27, &[Event::on(60, 0.8)]), play(0.5, &[])].map(Option::unwrap);
    assert!(crest.x > trough.x + 25.0 && (crest.y - trough.y).abs() < 2.0, "{crest:?}, {trough:?}");
    assert!(play(1.0, &[Event::off(60)]).is_none() && editor.harness.try_run().is_ok());
}

#[test]
fn the_list_adds_changes_and_removes_a_routing_and_says_when_it_is_full() {
    let mut editor = Editor::<Synth>::open();
    click_all(&mut editor, &["Routings", "Add routing", "Source 1", "Velocity", "Target 1", "Pitch"]);
    editor.drag(editor.rect("Amount 1").center(), vec2(900.0, 0.0), Modifiers::NONE);
    assert_eq!(routings(&mut editor), ["velocity analog.pitch 1.00"]);
    editor.rig().store().edit(|document| document.routings = vec![document.routings[0].clone(); 64]).unwrap();
    editor.click("Add routing");
    assert!(editor.shows("All 64 routings are in use"));
    editor.rig().store().edit(|document| document.routings.truncate(1)).unwrap();
    editor.settle();
    editor.click("Remove Analog Velocity from Pitch");
    assert!(routings(&mut editor).is_empty());
}

#[test]
fn corners_are_added_moved_bent_and_removed_and_steps_are_painted() {
    let mut editor = Editor::<Synth>::open();
    click_all(&mut editor, &["Drawn LFOs", "Start Drawn 2 from", "Triangle"]);
    let area = editor.rect("Shape of Drawn 2").shrink(10.0);
    let at = |x: f32, level: f32| quartet_ui::layout::point(area, x, 0.5 + 0.5 * level);
    let corners = |editor: &mut Editor<Synth>| editor.rig().store().document().drawn.0[1].clone();
    editor.click_at(at(0.5, 0.5), 2);
    editor.drag(at(0.5, 0.5), at(0.625, -0.25) - at(0.5, 0.5), Modifiers::NONE);
    editor.click_at(at(0.75, -1.0), 2);
    assert_eq!(corners(&mut editor), [[0.25, 1.0, 0.0], [0.625, -0.25, 0.0]]);
    editor.drag(at(0.45, 0.0), vec2(0.0, -30.0), Modifiers::NONE);
    assert!(corners(&mut editor)[0][2] > 0.3, "a falling line that is pulled up falls late");
    editor.click("Steps");
    editor.drag(at(0.02, -1.0), at(0.48, -1.0) - at(0.02, -1.0), Modifiers::NONE);
    let painted = corners(&mut editor);
    assert!(painted.len() == 32 && painted.iter().take_while(|corner| corner[1] == -1.0).count() == 16);
}

/// The sources that the row under the page shows as in use.
fn lit(editor: &Editor<Synth>) -> Vec<&'static str> {
    let names = Source::ALL.iter().map(|source| source.describe(ANALOG).name);
    names.filter(|name| editor.is_selected(&format!("{name} source"))).collect()
}

#[test]
fn the_list_has_slots_macros_and_the_documents_routings_and_their_sources_are_lit() {
    let mut editor = Editor::<Synth>::open();
    editor.rig().load_preset("Init Table").unwrap();
    editor.click("Routings");
    assert_eq!(
        lit(&editor),
        ["Velocity", "Wheel", "Pressure", "Slide", "Macro 1", "Macro 2", "Macro 3", "Macro 4"]
    );
    for routing in
        ["Macro 1 from Osc 1 Position", "Macro 4 from Analog Vibrato", "Analog Velocity from Cutoff"]
    {
        editor.click(&format!("Remove {routing}"));
    }
    assert_eq!(lit(&editor), ["Wheel", "Pressure", "Slide", "Macro 2", "Macro 3"]);
    assert_eq!(routings(&mut editor), ["macro2 analog.osc1_warp 1.00"]);
    click_all(&mut editor, &["LFO 2 source", "Add automatable"]);
    assert!(lit(&editor).contains(&"LFO 2") && routings(&mut editor).len() == 1);
}

#[test]
fn a_knobs_menu_lists_its_sources_wherever_they_are_stored_and_removes_them() {
    let mut editor = Editor::<Synth>::open();
    editor.click("Analog");
    drop_on(&mut editor, "LFO 2", "Analog Filter Cutoff");
    for (source, amount) in [("Analog LFO 2", 25), ("Analog Velocity", 15), ("Macro 1", 35)] {
        assert!(lit(&editor).contains(&source.trim_start_matches("Analog ")));
        editor.right_click("Analog Filter Cutoff");
        editor.click(&format!("Remove {source} (+{amount} %)"));
        editor.right_click("Analog Filter Cutoff");
        assert!(!editor.shows(&format!("Remove {source}")), "{source}");
        editor.press(Key::Escape);
    }
    assert!(routings(&mut editor).is_empty() && !lit(&editor).contains(&"Velocity"));
    editor.click("Undo");
    editor.right_click("Analog Filter Cutoff");
    assert!(editor.shows("Remove Macro 1"));
}

#[test]
fn a_double_click_on_a_source_shows_its_controls() {
    let mut editor = Editor::<Synth>::open();
    for (source, control) in [
        ("LFO 2", "Analog LFO 2 Rate"),
        ("Drawn 1", "Shape of Drawn 1"),
        ("Filter Env", "Analog Filter Env Attack"),
        ("Velocity", "Add routing"),
        ("Macro 2", "Spectrum"),
    ] {
        assert!(!editor.shows(control), "{control}");
        editor.wait_a_second();
        editor.click_at(editor.rect(&format!("{source} source")).center(), 2);
        assert!(editor.shows(control), "{source}");
    }
}

#[test]
fn an_effect_is_dragged_to_another_place_in_its_rack_in_one_step_of_undo() {
    let mut editor = Editor::<Synth>::open();
    click_all(&mut editor, &["FM", "Effects"]);
    let [first, from] =
        ["Move Ring", "Move Delay"].map(|grip| editor.rect(grip).left_center() + vec2(60.0, 0.0));
    editor.drag(from, first - from, Modifiers::NONE);
    let orders = |editor: &mut Editor<Synth>| json!(editor.rig().store().document().effect_orders);
    let others = RACKS[FM].effects.iter().map(|effect| effect.id()).filter(|&id| id != "delay");
    let wanted = json!({"fm": Vec::from_iter(["delay"].into_iter().chain(others))});
    assert_eq!(orders(&mut editor), wanted);
    assert!(editor.rect("Move Delay").contains(first));
    editor.click("Undo");
    assert_eq!(orders(&mut editor), json!({}));
}

#[test]
fn moving_an_effect_under_a_held_note_makes_no_click_now_or_in_the_echoes() {
    let mut editor = Editor::<Synth>::open();
    editor.rig().load_preset("Init Saw").unwrap();
    let values = [
        ("osc1_wave", 0.0),
        ("ring_on", 1.0),
        ("ring_frequency", 30.0),
        ("delay_on", 1.0),
        ("delay_mix", 0.6),
    ];
    values.into_iter().for_each(|(id, value)| editor.rig().automate(&format!("analog_{id}"), value));
    let [before, _] = editor.rig().play(1.0137, &[Event::on(57, 0.8)], &[]);
    let delay_first = EffectOrder::default().moved(RACKS[ANALOG].effects.len() - 1, 0);
    editor.rig().store().edit(|document| document.effect_orders.set(&RACKS[ANALOG], delay_first)).unwrap();
    let [after, _] = editor.rig().play(1.0, &[], &[]);
    let (steady, across) = (corner_db(&before[24_000..]), corner_db(&[&before[24_000..], &after].concat()));
    assert!(across < steady + 6.0, "a corner of {across} dB, for {steady}");
}
