//! The tuned lead as a natural voice: stereo, breath and room, tolerance, transposition and steering.

use quartet_tests::singer::*;

use super::tune::{hard_tune, tuned};
use super::*;

#[test]
fn a_stereo_take_keeps_its_image_unless_a_channel_is_picked() {
    let sung = note(57.4, 1.0);
    let right = Vec::from_iter(delayed(0.0005, &sung).iter().map(|x| 0.5 * x));
    let take = Take { input: [sung, right], ..Take::new(1.0) };
    // Both sides have the same windows, which after a large shift cut the later side at another phase.
    for (recipe, most_db) in [
        (hard_tune("C"), -20.0),
        (hard_tune("C").set("timing", "Live"), -20.0),
        (hard_tune("C").set("tune_transpose", -5), -15.0),
    ] {
        let [left, right] = render(PLUGIN, &recipe, &take);
        let expected = Vec::from_iter(delayed(0.0005, &left).iter().map(|x| 0.5 * x));
        let error = difference_db(between(&expected, 0.2, 0.9), between(&right, 0.2, 0.9));
        assert!(error < most_db && (key_between(&right, 0.2, 0.9) - 57.4).abs() > 0.35, "{error} dB");
    }
    let [left, right] = render(PLUGIN, &hard_tune("C").set("channel", "Left"), &take);
    assert!(left == right && sings(&left, 0.2, 0.9, 57.0));
}

#[test]
fn room_tone_breath_and_consonants_pass_as_they_are() {
    let room = mixed(&hum(50.0, 1.0, 3.5, -58.0), &noise(3000.0, 3.5, -60.0));
    let sounds = [
        delayed(1.0, &note(57.3, 0.8)),
        noise(9000.0, 0.15, -30.0),
        delayed(0.3, &noise(2000.0, 0.4, -45.0)),
    ];
    let input = mixed(&room, &sounds.concat());
    for timing in ["Live", "Normal", "Studio"] {
        let audio = tuned(&Recipe::preset("Transparent Lead").set("timing", timing), &input);
        for (start, end) in [(0.5, 0.95), (1.86, 1.95), (2.0, 2.25), (2.25, 3.4)] {
            let error = difference_db(between(&input, start, end), between(&audio, start, end));
            assert!(error < -60.0, "{timing}, from {start} s: {error} dB");
        }
    }
}

#[test]
fn a_breath_before_the_first_note_does_not_mute_the_later_breaths() {
    let breath = [noise(3000.0, 0.5, -55.0), vec![0.0; 7200]].concat();
    let input =
        mixed(&noise(3000.0, 3.0, -85.0), &[&breath[..], &note(57.0, 0.5), &[0.0; 7200], &breath].concat());
    let audio = play(&natural(), &Take::new(2.0).mono_input(&input).note(45, 100, 0.0, 2.0));
    assert!(
        (rms_db(between(&audio, 1.4, 1.75)) + 55.0).abs() < 2.0,
        "{} dB",
        rms_db(between(&audio, 1.4, 1.75))
    );
}

#[test]
fn tolerance_pulls_a_near_note_and_leaves_a_far_one_and_a_slide_alone() {
    let recipe = hard_tune("Sung note").set("tune_tolerance", 0.7);
    for (sung, wanted) in [(57.15, 57.0), (57.45, 57.45)] {
        let key = key_between(&tuned(&recipe, &sing(1.0, |_| sung)), 0.4, 0.9);
        assert!((key - wanted).abs() < 0.03, "{sung} became {key}");
    }
    let slide = sing(1.5, |time| 55.0 + 4.0 * time);
    let largest_change = |recipe: &Recipe| {
        let audio = tuned(recipe, &slide);
        let change = |at: f64| key_between(&audio, at, at + 0.06) - key_between(&slide, at, at + 0.06);
        (10..45).map(|step| change(0.03 * f64::from(step)).abs()).fold(0.0, f32::max)
    };
    assert!(largest_change(&recipe) < 0.05 && largest_change(&hard_tune("Sung note")) > 0.25);
}

#[test]
fn transpose_moves_the_lead_at_its_level_and_with_its_formants() {
    let input = note(57.3, 1.0);
    let centroid = |audio: &[f32]| Spectrum::new(between(audio, 0.3, 0.9), 48_000.0).centroid_hz(4000.0);
    for (timing, semitones) in [("Normal", -12), ("Normal", 7), ("Live", -12), ("Live", 12)] {
        let audio = tuned(&hard_tune("C").set("timing", timing).set("tune_transpose", semitones), &input);
        assert!(sings(&audio, 0.3, 0.9, (57 + semitones) as f32), "{timing}, {semitones}");
        let (level, ratio) = (rms_db(between(&audio, 0.3, 0.9)) + 20.0, centroid(&audio) / centroid(&input));
        assert!(
            level.abs() < 1.5 && (0.8..1.25).contains(&ratio),
            "{timing}, {semitones}: {level} dB, {ratio}"
        );
    }
}

#[test]
fn a_dropout_makes_no_burst_of_level() {
    for (key, at) in
        [50.2, 55.7, 56.0].into_iter().flat_map(|key| [20_000, 20_070, 20_140].map(|at| (key, at)))
    {
        let mut input = sing(0.7, |_| key);
        input[at..at + 300].fill(0.0);
        let rise = peak_db(&tuned(&hard_tune("Sung note"), &input)) - peak_db(&input);
        assert!(rise < 3.0, "key {key}, at {at}: {rise} dB");
    }
}

#[test]
fn a_held_key_steers_the_lead_and_the_newest_wins() {
    let take = Take::new(2.0).mono_input(&note(57.3, 2.0)).note(60, 100, 0.4, 1.2).note(55, 100, 0.8, 0.4);
    let audio = play(&hard_tune("C").set("tune_keys", "On"), &take);
    for (index, key) in [57.0, 60.0, 55.0, 60.0, 57.0].into_iter().enumerate() {
        assert!(sings(&audio, 0.4 * index as f64 + 0.05, 0.4 * index as f64 + 0.35, key), "part {index}");
    }
    assert!(sings(&play(&hard_tune("C"), &take), 0.5, 1.5, 57.0));
}
