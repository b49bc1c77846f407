//! The voices that follow the singer.

use quartet_tests::singer::*;

use super::tune::{hard_tune, tuned};
use super::*;

fn third_above(key: &str) -> Recipe {
    Recipe::preset("Third Above").set("key", key)
}

/// A recipe with only these harmony voices, centred and with no delay.
fn voices(degrees: &[i32]) -> Recipe {
    degrees.iter().zip(1..).fold(hard_tune("C").set("tune_level", -60), |recipe, (degrees, n)| {
        let id = |name: &str| format!("harmony{n}_{name}");
        let recipe = recipe.set(&id("on"), "On").set(&id("degrees"), degrees).set(&id("level"), 0);
        recipe.set(&id("pan"), 0).set(&id("delay"), 0)
    })
}

#[test]
fn a_third_above_is_major_or_minor_as_the_scale_has_it() {
    let picked = third_above("C").set("pick_on", "On").set("pick_b", "Off");
    for (recipe, sung, wanted) in [
        (third_above("C"), 60.3, 64.0),
        (third_above("C"), 56.8, 60.0),
        (third_above("A").set("scale", "Harmonic minor"), 52.2, 56.0),
        (third_above("Sung note"), 56.8, 61.0),
        (third_above("Sung note").set("scale", "Minor"), 58.2, 61.0),
        (picked, 57.0, 62.0),
        (voices(&[-7]), 64.2, 52.0),
        (voices(&[-1]), 64.8, 64.0),
    ] {
        let audio = tuned(&recipe, &note(sung, 0.8));
        assert!(
            (key_between(&audio, 0.1, 0.7) - wanted).abs() < 0.03,
            "{sung}: {}",
            key_between(&audio, 0.1, 0.7)
        );
        assert!((rms_db(between(&audio, 0.2, 0.7)) + 20.0).abs() < 1.0);
    }
}

#[test]
fn four_voices_sing_beside_the_lead() {
    let audio = tuned(&voices(&[1, 2, 3, 4]).set("tune_level", 0), &note(60.2, 1.2));
    assert!([60.0, 62.0, 64.0, 65.0, 67.0].into_iter().all(|key| sings(&audio, 0.1, 1.1, key)));
}

#[test]
fn each_voice_has_its_level_pan_formant_and_delay() {
    let take = Take::new(1.0).mono_input(&delayed(0.1, &note(48.0, 0.7)));
    for n in 1..=4 {
        let only = (1..n)
            .fold(voices(&[2; 4][..n]), |recipe, other| recipe.set(&format!("harmony{other}_on"), "Off"));
        let with = |name: &str, value: f32| {
            render(PLUGIN, &only.clone().set(&format!("harmony{n}_{name}"), value), &take)
        };
        let [plain, _] = with("level", 0.0);
        assert!((rms_db(&with("level", -12.0)[0]) - rms_db(&plain) + 12.0).abs() < 0.1);
        let [left, right] = with("pan", 1.0);
        assert!(peak_db(&left) < -100.0 && (rms_db(&right) - rms_db(&plain) - 3.0).abs() < 0.1);
        let ([bright, _], [late, _]) = (with("formant", 4.0), with("delay", 0.05));
        let centroid = |audio: &[f32]| Spectrum::new(between(audio, 0.3, 0.7), 48_000.0).centroid_hz(5000.0);
        assert!((centroid(&bright) / centroid(&plain) - 1.26).abs() < 0.1 && sings(&bright, 0.3, 0.7, 52.0));
        assert!(difference_db(&plain[..45_600], &late[2400..]) < -50.0);
    }
}

#[test]
fn glide_slides_a_voice_between_its_notes() {
    let input = sing(1.5, |time| 60.0 + 7.0 * ((time - 0.47) / 0.06).clamp(0.0, 1.0));
    let audio = tuned(&voices(&[2]).set("glide", 0.6), &input);
    let (sliding, arrived) = (key_between(&audio, 0.64, 0.68), key_between(&audio, 1.35, 1.45));
    assert!((66.5..69.5).contains(&sliding) && (arrived - 71.0).abs() < 0.15, "{sliding}, {arrived}");
}

#[test]
fn with_a_chord_each_voice_moves_to_the_nearest_key_and_rests_without_one() {
    let recipe = voices(&[2, -3]).set("chord", "On").set("harmony1_pan", -1).set("harmony2_pan", 1);
    // The keys of a chord come a little apart, and the one that the other voice will take comes first.
    let chords = [(0.3, [55, 65]), (0.9, [61, 70]), (1.5, [58, 63])];
    let take = chords.into_iter().fold(Take::new(2.6).mono_input(&note(60.0, 2.6)), |take, (at, keys)| {
        take.note(keys[0], 100, at, 0.55).note(keys[1], 100, at + 0.03, 0.52)
    });
    let [upper, lower] = render(PLUGIN, &recipe, &take.event(1.8, HostEvent::Midi([0xe0, 0, 0])));
    for (at, keys) in [(0.4, [55.0, 65.0]), (1.0, [61.0, 70.0]), (1.58, [58.0, 63.0]), (1.83, [56.0, 61.0])] {
        let found = [&lower, &upper].map(|side| key_between(side, at, at + 0.2));
        assert!((found[0] - keys[0]).abs().max((found[1] - keys[1]).abs()) < 0.05, "{found:?} at {at} s");
    }
    assert!(
        [upper, lower]
            .iter()
            .all(|side| peak_db(between(side, 0.0, 0.3)).max(peak_db(between(side, 2.1, 2.6))) < -100.0)
    );
}

#[test]
fn every_preset_of_tune_ends_with_the_singer_and_sings_a_capture() {
    let capture = shared_dsp::audio::Audio::new(48_000, vec![note(57.3, 0.8)]);
    let take = Take::new(2.0).bpm(120.0).note(62, 100, 0.0, 2.0);
    for name in ["Hard Tune", "Full Stack", "Chord Singers"] {
        let recipe = Recipe::preset(name).set("reverb_mix", 0);
        let audio = play(&recipe, &take.clone().mono_input(&note(57.3, 0.8)));
        assert!(
            rms_db(between(&audio, 0.2, 0.7)) > -25.0 && peak_db(between(&audio, 0.95, 2.0)) < -100.0,
            "{name}"
        );
    }
    let recipe = hard_tune("C").set("trigger", "Transport");
    let [left, _] = super::melody::play_document(&recipe, serde_json::json!({ "capture": capture }), &take);
    assert!(sings(&left, 0.2, 0.7, 57.0) && sings(&left, 1.2, 1.9, 57.0));
}
