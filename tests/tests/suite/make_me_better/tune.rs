//! Pitch correction.

use quartet_tests::singer::*;

use super::*;

pub fn hard_tune(key: &str) -> Recipe {
    Recipe::preset("Hard Tune").set("key", key)
}

pub fn tuned(recipe: &Recipe, input: &[f32]) -> Vec<f32> {
    play(recipe, &Take::new(input.len() as f64 / 48_000.0).mono_input(input))
}

/// The detected pitch, as a key, every 20 ms from `start` to `end`.
fn line(audio: &[f32], start: f64, end: f64) -> Vec<f32> {
    let times = (0..((end - start) / 0.02) as u32).map(|n| start + 0.02 * f64::from(n));
    times.map(|time| key_between(audio, time - 0.04, time + 0.04)).collect()
}

fn span(keys: &[f32]) -> f32 {
    assert!(keys.iter().all(|key| key.is_finite()));
    keys.iter().copied().fold(f32::MIN, f32::max) - keys.iter().copied().fold(f32::MAX, f32::min)
}

#[test]
fn a_voice_goes_to_the_nearest_note_of_its_scale_at_its_own_level() {
    let picked = hard_tune("C").set("pick_on", "On").set("pick_a", "Off").set("pick_a_sharp", "On");
    for (recipe, sung, wanted) in [
        (hard_tune("Sung note"), 57.7, 58.0),
        (hard_tune("Sung note").set("scale", "Blues"), 43.3, 43.0),
        (hard_tune("C"), 57.7, 57.0),
        (hard_tune("C").set("scale", "Minor"), 75.8, 75.0),
        (hard_tune("E").set("scale", "Minor pentatonic"), 48.8, 50.0),
        (hard_tune("C").set("concert_pitch", 415), 57.4, 57.987),
        (picked, 57.0, 58.0),
    ] {
        let audio = tuned(&recipe, &note(sung, 0.8));
        assert!(sings(&audio, 0.1, 0.7, wanted), "{sung}: {}", key_between(&audio, 0.1, 0.7));
        assert!((rms_db(between(&audio, 0.1, 0.7)) + 20.0).abs() < 1.0);
    }
}

#[test]
fn amount_is_a_share_of_the_way_and_at_0_the_voice_is_the_input() {
    let input = [noise(6000.0, 0.1, -30.0), at_level(-12.0, sing(0.8, |_| 57.8))].concat();
    let half = tuned(&hard_tune("C").set("tune_amount", 0.5), &input);
    assert!((key_between(&half, 0.2, 0.8) - 57.4).abs() < 0.03);
    assert_eq!(tuned(&hard_tune("C").set("tune_amount", 0), &input), input);
}

#[test]
fn retune_is_the_time_to_the_note() {
    let input = sing(1.2, |_| 57.8);
    let [instant, gentle] =
        [0.0, 0.6].map(|seconds| tuned(&hard_tune("C").set("tune_speed", seconds), &input));
    assert!((key_between(&instant, 0.02, 0.1) - 57.0).abs() < 0.05);
    for (time, left) in [(0.22, 0.8 / std::f32::consts::E), (0.62, 0.04), (1.1, 0.0)] {
        let key = key_between(&gentle, time - 0.04, time + 0.04);
        assert!((key - 57.0 - left).abs() < 0.05, "{key} at {time} s");
    }
}

#[test]
fn vibrato_is_kept_or_flattened_at_any_speed_about_the_right_note() {
    let input = sing(2.0, |time| 57.3 + vibrato(0.5, time));
    let depth = span(&line(&input, 1.0, 1.9));
    for (speed, kept) in [(0.0, 0.0), (0.0, 1.0), (0.3, 0.0), (0.3, 0.5), (0.3, 1.0)] {
        let keys =
            line(&tuned(&hard_tune("C").set("tune_speed", speed).set("vibrato", kept), &input), 1.0, 1.9);
        let mean = keys.iter().sum::<f32>() / keys.len() as f32;
        assert!(
            (span(&keys) / depth - kept).abs() < 0.15 && (mean - 57.0).abs() < 0.04,
            "{speed}, {kept}: {keys:?}"
        );
    }
}

#[test]
fn a_singer_between_two_notes_gets_one() {
    for (key, middle, depth) in [("Sung note", 57.5, 0.15), ("Sung note", 45.5, 0.4), ("C", 58.0, 0.6)] {
        let audio = tuned(&hard_tune(key), &sing(2.0, |time| middle + vibrato(depth, time)));
        assert!(span(&line(&audio, 0.45, 1.9)) < 0.1, "{middle} ± {depth}");
    }
}

#[test]
fn a_tune_with_slides_is_on_its_notes_but_for_30_ms_round_each_change_with_no_click() {
    const NOTES: [f64; 9] = [47.8, 50.3, 51.7, 53.3, 55.2, 59.7, 59.2, 56.8, 56.8];
    let input = sing(2.4, |time| {
        let (note, share) = ((time / 0.3) as usize, (time / 0.3).fract());
        NOTES[note] + (10.0 * (share - 0.9)).max(0.0) * (NOTES[(note + 1).min(8)] - NOTES[note])
    });
    let audio = tuned(&hard_tune("C"), &input);
    for (note, start) in NOTES.into_iter().zip((0..8).map(|n| 0.3 * f64::from(n) + 0.017)) {
        for (from, to) in [(0.03, 0.13), (0.14, 0.24)] {
            let key = key_between(&audio, start + from, start + to);
            assert!((f64::from(key) - note.round()).abs() < 0.05, "{note}: {key}");
        }
    }
    assert!(corner_db(&audio) < corner_db(&input) + 4.0);
}

#[test]
fn without_keep_input_consonants_pass_and_the_room_does_not() {
    let (room, hiss) = (noise(1000.0, 3.0, -52.0), noise(9000.0, 0.15, -36.0));
    let word = delayed(1.0, &[hiss.clone(), note(57.0, 0.6), hiss].concat());
    let audio = tuned(&hard_tune("C").set("tune_keep_input", "Off"), &mixed(&room, &word));
    for start in [1.04, 1.8] {
        assert!((rms_db(between(&audio, start, start + 0.08)) + 36.0).abs() < 1.5, "{start}");
    }
    assert!(peak_db(between(&audio, 0.0, 0.95)).max(peak_db(between(&audio, 2.1, 3.0))) < -60.0);
}
