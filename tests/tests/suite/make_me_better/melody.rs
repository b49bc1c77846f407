//! Melodies: their pitches, their clock and their phrases.

use serde_json::{Value, json};

use super::*;

pub fn melody(text: &str) -> Recipe {
    Recipe { melody: Some(text.into()), ..natural() }
}

/// Plays with fields of the document replaced.
pub fn play_document(recipe: &Recipe, document: Value, take: &Take) -> [Vec<f32>; 2] {
    let mut state: Value = serde_json::from_str(&bundle(PLUGIN).state(recipe).unwrap().0).unwrap();
    state["fields"]["document"] = document.to_string().into();
    let mut instance = bundle(PLUGIN).instance().unwrap();
    instance.load(state.to_string().as_bytes()).unwrap();
    quartet_tests::play(&mut instance, take)
}

/// The samples at which sound follows at least a hundred zeros.
fn onsets(audio: &[f32]) -> Vec<usize> {
    let sounding: Vec<usize> = (0..audio.len()).filter(|&n| audio[n] != 0.0).collect();
    sounding.windows(2).filter(|pair| pair[1] - pair[0] > 100).map(|pair| pair[1]).collect()
}

/// Whether the steps from `start` on have these keys, where 0 is a rest.
fn has_steps(audio: &[f32], start: f64, step_seconds: f64, keys: &[u8]) -> bool {
    keys.iter().zip(0..).all(|(&key, step)| {
        let from = start + step_seconds * f64::from(step) + 0.06;
        let to = from + step_seconds - 0.07;
        if key == 0 { peak_db(between(audio, from, to)) < -100.0 } else { sings(audio, from, to, key.into()) }
    })
}

#[test]
fn with_no_set_up_a_short_sharp_note_plays_all_of_twinkle_from_its_semitone() {
    let take = Take::new(7.0).mono_input(&delayed(0.5, &voice(224.0, 0.6)));
    let audio = play(&Recipe::default(), &take);
    let audio_without_room = play(&Recipe::default().set("reverb_mix", 0), &take);
    let keys = [57, 57, 64, 64, 66, 66, 64, 64, 62, 62, 61, 61, 59, 59, 57, 57, 0, 0];
    assert!(has_steps(&audio_without_room, 0.5, 0.25, &keys));
    assert!(rms_db(between(&audio, 3.0, 4.0)) > -30.0 && peak_db(between(&audio, 6.8, 7.0)) < -80.0);
}

#[test]
fn the_melody_repeats_while_the_note_lasts_and_keeps_its_tonic() {
    let input = [voice(220.0, 0.6), voice(247.0, 0.7), delayed(1.2, &voice(262.0, 0.5))].concat();
    let audio = play(&melody("135x"), &Take::new(4.0).mono_input(&input));
    assert!(has_steps(&audio, 0.0, 0.25, &[57, 61, 64, 0, 57, 61, 64, 0, 0]));
    assert!(has_steps(&audio, 2.5, 0.25, &[60, 64, 67, 0, 0]));
}

#[test]
fn a_blip_starts_no_melody() {
    assert!(
        peak_db(between(&play(&melody("1358"), &Take::new(1.0).mono_input(&voice(220.0, 0.045))), 0.15, 1.0))
            < -100.0
    );
}

#[test]
fn key_scale_octave_tempo_and_step_are_obeyed() {
    let take = Take::new(2.0).mono_input(&voice(220.0, 2.0));
    let recipe = melody("13b51'").set("key", "C").set("scale", "Minor").set("lane1_octave", -1);
    assert!(has_steps(&play(&recipe.clone().set("tempo", 60), &take), 0.0, 0.5, &[48, 51, 54, 60]));
    let quarters = recipe.set("tempo", 30).set("step", "1/4");
    assert!(has_steps(&play(&quarters, &take.bpm(150.0)), 0.0, 0.4, &[48, 51, 54, 60]));
}

#[test]
fn a_dash_after_a_rest_is_the_note_again() {
    let take = Take::new(1.6).mono_input(&voice(220.0, 1.6));
    assert_eq!(play(&melody("1x-"), &take), play(&melody("1x1"), &take));
}

#[test]
fn the_shape_spans_a_note_with_its_holds_and_parts_repeated_notes() {
    let take = Take::new(2.2).mono_input(&voice(220.0, 2.2)).bpm(120.0);
    let recipe = melody("1---").set("start", "Host grid");
    let [flat, shaped] =
        [0, 1].map(|depth| play(&recipe.clone().set("shape", 0.25).set("shape_depth", depth), &take));
    for (seconds, gain) in [(1.125, 0.5), (1.25, 1.0), (1.625, 0.5), (1.85, 0.2)] {
        let level = |audio: &[f32]| rms_db(between(audio, seconds - 0.009, seconds + 0.009));
        assert!((level(&shaped) - level(&flat) - 20.0 * f32::log10(gain)).abs() < 0.4, "at {seconds} s");
    }
    assert!(peak_db(between(&flat, 0.9998, 1.0002)) < peak_db(&flat) - 35.0);
}

#[test]
fn four_lanes_start_on_the_hosts_sample_after_ten_minutes() {
    let (rate, bpm) = (22_050.0, 137.0);
    let take = Take::at_rate(rate, 602.0).mono_input(&vowel(220.0, 0.5, rate)).bpm(bpm);
    let lanes = ["1xxxxxxx", "xx3xxxxx", "xxxx5xxxxxxx5xxx", "xxxxxx8x"];
    let recipe = melody("1").set("start", "Host grid").set("freeze", "On");
    let [left, _] = play_document(&recipe, json!({ "lanes": lanes }), &take);
    let found = onsets(&left);
    assert_eq!(found.len(), (602.0 * bpm / 60.0) as usize);
    for (onset, beat) in found.into_iter().zip(1..) {
        // The envelope is zero on the step's own instant.
        let late = onset as f64 - f64::from(beat) * 60.0 / bpm * rate;
        assert!((0.0..=1.01).contains(&late), "beat {beat} is {late} samples late");
    }
}

#[test]
fn lanes_have_their_own_level_pan_and_mute() {
    let recipe =
        melody("1").set("lane1_pan", -1).set("lane2_pan", 1).set("lane2_level", -12).set("lane3_mute", "On");
    let take = Take::new(1.0).mono_input(&voice(220.0, 1.0));
    let [left, right] = play_document(&recipe, json!({ "lanes": ["1---", "5---", "3---", ""] }), &take);
    assert!(sings(&left, 0.2, 0.9, 57.0) && !sings(&left, 0.2, 0.9, 64.0) && !sings(&left, 0.2, 0.9, 61.0));
    assert!(sings(&right, 0.2, 0.9, 64.0) && (rms_db(&left) - rms_db(&right) - 12.0).abs() < 1.0);
}

#[test]
fn syllables_count_from_the_voice_and_names_are_the_notes_themselves() {
    let take = Take::new(1.2).mono_input(&voice(220.0, 1.2));
    assert_eq!(play(&melody("do re mi sol"), &take), play(&melody("1235"), &take));
    let named = melody("C4 E Bb3 x").set("scale", "Minor").set("key", "F");
    assert!(has_steps(&play(&named, &take), 0.0, 0.25, &[60, 64, 58, 0]));
    assert!(has_steps(&play(&melody("b7 b4"), &take), 0.0, 0.25, &[67, 61]));
}

#[test]
fn a_bad_melody_is_refused_with_its_position() {
    let error = bundle(PLUGIN).state(&melody("12 3?")).unwrap_err().to_string();
    assert!(error.contains("'?' at character 5"), "{error}");
}
