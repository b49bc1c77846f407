//! Tests of the shared Arp page, and of arpeggiator behaviour that needs an editor.

use egui::{Modifiers, vec2};
use quartet_tests::editor::Editor;
use quartet_tests::signal::peak_db;
use quartet_ui::Told;
use quartet_ui::layout::point;
use shared_dsp::event::Event;
use shared_dsp::song::{BEAT, Measure, Note};

use crate::Synth;

fn open() -> Editor<Synth> {
    let mut editor = Editor::<Synth>::open();
    editor.rig().load_preset("Init Saw").unwrap();
    editor.rig().automate("analog_amp_release", 0.005);
    editor.click("Arp");
    editor.click("Arp On");
    editor
}

#[test]
fn one_quick_stroke_draws_every_velocity_that_it_crosses_each_as_one_gesture() {
    let mut editor = open();
    let area = editor.rect("Step velocities");
    editor.rig().take_told();
    let (from, to) = (point(area, 2.5 / 16.0, 0.1), point(area, 12.5 / 16.0, 0.6));
    editor.drag(from, to - from, Modifiers::NONE);
    for step in 1..=16 {
        let wanted = if (3..=13).contains(&step) { 0.05 * (step - 1) as f32 } else { 1.0 };
        assert!((editor.value(&format!("arp_step{step}_velocity")) - wanted).abs() < 0.03, "step {step}");
    }
    let told = editor.rig().take_told();
    assert_eq!(told.iter().filter(|told| matches!(told, Told::Begin(_))).count(), 11);
    assert_eq!(told.iter().filter(|told| matches!(told, Told::End(_))).count(), 11);
}

#[test]
fn ties_and_rests_are_clicked_or_drawn_and_a_number_ends_the_pattern() {
    let mut editor = open();
    let area = editor.rect("Step types");
    editor.click_at(point(area, 1.5 / 16.0, 0.5), 1);
    editor.drag(point(area, 4.5 / 16.0, 0.1), vec2(area.width() / 8.0, 0.0), Modifiers::NONE);
    let types: Vec<f32> = (1..=8).map(|step| editor.value(&format!("arp_step{step}_type"))).collect();
    assert_eq!(types, [0.0, 1.0, 0.0, 0.0, 2.0, 2.0, 2.0, 0.0]);
    assert!(editor.shows("Tie holds the last one on"));
    editor.click_at(point(editor.rect("Last step"), 6.5 / 16.0, 0.5), 1);
    assert_eq!(editor.value("arp_length"), 7.0);
}

#[test]
fn the_playing_step_is_shown_and_panic_ends_a_latched_chord() {
    let mut editor = open();
    editor.click("Arp Latch");
    editor.rig().play(0.72, &[Event::on(60, 0.8), Event::off(60)], &[]);
    editor.settle();
    assert!(editor.shows("Playing step 6"));
    editor.click("Panic");
    let [left, _] = editor.rig().play(0.5, &[], &[]);
    editor.settle();
    assert!(peak_db(&left[480..]) < -150.0 && !editor.shows("Playing step"));
}

#[test]
fn it_keeps_time_with_the_song_while_that_leads() {
    let mut editor = open();
    let edited = editor.rig().store().edit(|document| {
        // The drums have no sound on this key.
        let measure = Measure { length: 3 * BEAT, notes: vec![Note::new(0, 10, 1)], ..Measure::default() };
        (document.song.measures, document.song.slots) = (vec![measure], vec![[None, None, Some(0)]]);
        (document.song.bpm, document.song.looping) = (100.0, true);
    });
    assert!(edited.is_ok());
    editor.click("Sequencer");
    editor.click("Play song");
    editor.rig().play(0.25, &[], &[]);
    let [left, _] = editor.rig().play(4.0, &[Event::on(69, 0.8)], &[]);
    let sounding: Vec<usize> = (0..left.len()).filter(|&n| left[n].abs() > 1e-6).collect();
    let starts = sounding.windows(2).filter(|pair| pair[1] - pair[0] > 100).map(|pair| pair[1]);
    // A step is 7,200 samples, and a saw begins at zero.
    let steps: Vec<_> = [sounding[0]].into_iter().chain(starts).map(|at| at - 1 + 12_000).collect();
    assert_eq!(steps, (2..29).map(|step| 7200 * step).collect::<Vec<_>>());
}
