//! Tests of the modulation sources and the effects rack in the sampler.

use quartet_runtime::modulation::SavedRouting;
use quartet_tests::signal::{difference_db, rms_db};
use shared_dsp::time::Transport;

use super::*;

fn with_tone() -> Editor {
    let mut editor = Editor::open();
    let path = wav(
        &editor,
        "tone.wav",
        (0..96_000).map(|n| 0.25 * (n as f32 * std::f32::consts::TAU * 440.0 / 48_000.0).sin()).collect(),
    );
    load(&mut editor, &path);
    editor.rig().automate("velocity", 0.0);
    editor
}

fn route(editor: &mut Editor, source: &str, target: &str, amount: f32) {
    let routing: SavedRouting =
        serde_json::from_value(serde_json::json!({ "source": source, "target": target, "amount": amount }))
            .unwrap();
    editor.rig().store().edit(|document| document.routings = vec![routing]).unwrap();
}

/// The semitones by which a note on the tone's root is off, 0.4 s after it begins.
fn moved(editor: &mut Editor, before: &[Event]) -> f32 {
    let [left, _] = editor.rig().play(0.45, &[&[Event::on(69, 0.5)], before].concat(), &[]);
    editor.rig().play(0.2, &[Event::off(69)], &[]);
    cents(Spectrum::new(between(&left, 0.35, 0.45), 48_000.0).peak(200.0, 1000.0).0, 440.0) / 100.0
}

#[test]
fn every_source_has_its_value_in_a_voice() {
    let mut editor = with_tone();
    for (id, value) in [
        ("amp_sustain", 0.6),
        ("amp_decay", 0.05),
        ("filter_decay", 0.05),
        ("mod_sustain", 0.8),
        ("mod_decay", 0.05),
        ("macro3_value", 0.25),
        ("drawn2_restart", 1.0),
        ("drawn2_division", 3.0),
        ("lfo_wheel", 0.0),
    ] {
        editor.rig().automate(id, value);
    }
    let control = |number, value| Event::Control { channel: 0, number, value };
    for (source, events, value) in [
        ("amp_envelope", vec![], 0.6),
        ("tone_envelope", vec![], 0.3),
        ("mod_envelope", vec![], 0.8),
        ("velocity", vec![], 0.5),
        ("key", vec![], 9.0 / 48.0),
        ("macro3", vec![], 0.25),
        ("drawn2", vec![], 1.0),
        ("wheel", vec![control(1, 0.7)], 0.7),
        ("pressure", vec![Event::Pressure { channel: 0, value: 0.4 }], 0.4),
        ("slide", vec![control(74, 0.0)], -1.0),
    ] {
        route(&mut editor, source, "voice.pitch", 0.25);
        let heard = moved(&mut editor, &events) / 6.0;
        assert!((heard - value).abs() < 0.02, "{source}: {heard}");
    }
    route(&mut editor, "random", "voice.pitch", 0.25);
    let [first, second] = [(); 2].map(|()| moved(&mut editor, &[]));
    assert!((first - second).abs() > 0.1 && first.abs().max(second.abs()) <= 6.0);
}

#[test]
fn a_drawn_lfo_follows_the_songs_position() {
    let mut editor = with_tone();
    editor.rig().automate("drawn2_division", 3.0);
    route(&mut editor, "drawn2", "voice.pitch", 0.25);
    editor.rig().transport =
        Transport { playing: true, bpm: Some(120.0), beat: Some(41.0), loop_beats: None };
    assert!((moved(&mut editor, &[]) + 3.0).abs() < 0.05);
}

#[test]
fn a_macro_is_dragged_onto_a_pads_pan() {
    let mut editor = Editor::open();
    editor.rig().load_preset("Studio Kit").unwrap();
    editor.click("Pads");
    let from = editor.rect("Macro 1 source").center();
    editor.drag(from, editor.rect("Pad 1 Pan").center() - from, Modifiers::NONE);
    editor.rig().automate("macro1_value", 1.0);
    editor.rig().play(0.1, &[], &[]);
    let [left, right] = editor.rig().play(0.2, &[Event::on(36, 1.0)], &[]);
    assert!(rms_db(&right) > rms_db(&left) + 3.0);
}

#[test]
fn the_racks_effects_are_heard_in_the_order_that_is_dragged() {
    let mut editor = with_tone();
    let note = |editor: &mut Editor| {
        let [left, _] = editor.rig().play(0.3, &[Event::on(69, 1.0)], &[]);
        editor.rig().play(1.5, &[Event::off(69)], &[]);
        left
    };
    let plain = note(&mut editor);
    [("distortion_on", 1.0), ("limiter_on", 1.0), ("limiter_ceiling", -24.0)]
        .into_iter()
        .for_each(|(id, value)| editor.rig().automate(id, value));
    let limited = note(&mut editor);
    editor.click("Effects");
    let from = editor.rect("Move Distortion").center();
    editor.drag(from, editor.rect("Move Limiter").center() - from, Modifiers::NONE);
    assert!(
        peak_db(&limited) < -23.9
            && difference_db(&plain, &limited) > -6.0
            && peak_db(&note(&mut editor)) > -21.0
    );
}
