//! Quartet Piano's pedals, tuning and presets, through the built bundle.

use quartet_host::Plugin;
use quartet_host::{HostEvent, Recipe, Take};
use quartet_tests::signal::{Spectrum, between, cents, difference_db, peak_db, rms_db};
use quartet_tests::{bundle, render};
use shared_dsp::event::cc;
use shared_dsp::math::key_to_hz;

fn dry() -> Recipe {
    Recipe::preset("Dry Grand")
}

fn play(recipe: &Recipe, take: &Take) -> Vec<f32> {
    let [left, right] = render(Plugin::Piano, recipe, take);
    left.iter().zip(right).map(|(left, right)| 0.5 * (left + right)).collect()
}

fn spectrum(audio: &[f32], start: f64, end: f64) -> Spectrum {
    Spectrum::new(between(audio, start, end), 48_000.0)
}

/// The level of the strongest component near `hz`.
fn partial_db(spectrum: &Spectrum, hz: f32) -> f32 {
    spectrum.peak(0.98 * hz, 1.02 * hz).1
}

#[test]
fn a_half_pedal_lets_a_note_fade_between_damped_and_free() {
    let tail = |pedal| {
        rms_db(between(
            &play(&dry(), &Take::new(1.0).control(0.0, cc::SUSTAIN, pedal).note(55, 90, 0.1, 0.2)),
            0.9,
            1.0,
        ))
    };
    let [up, low, half, high, down] = [0, 52, 64, 76, 127].map(tail);
    assert!(
        up + 10.0 < low && low + 6.0 < half && half + 4.0 < high && high < down,
        "{up} {low} {half} {high} {down}"
    );
    assert!(up < down - 50.0);
}

#[test]
fn pedalling_again_catches_what_is_left_of_a_bass_note() {
    let held = Take::new(1.5).control(0.0, cc::SUSTAIN, 127).note(33, 100, 0.1, 0.1);
    let lifted = held.clone().control(0.4, cc::SUSTAIN, 0);
    let caught = lifted.clone().control(0.55, cc::SUSTAIN, 127);
    let [held, lifted, caught] =
        [held, lifted, caught].map(|take| rms_db(between(&play(&dry(), &take), 1.3, 1.5)));
    assert!(
        caught < held - 6.0 && caught > held - 25.0 && lifted < caught - 40.0,
        "{held} {caught} {lifted}"
    );
}

#[test]
fn sostenuto_holds_only_the_keys_that_were_down() {
    let take = Take::new(2.2).note(48, 90, 0.0, 0.2).control(0.1, cc::SOSTENUTO, 127).note(57, 90, 0.3, 0.1);
    let audio = play(&dry(), &take.control(1.4, cc::SOSTENUTO, 0));
    let (during, after) = (spectrum(&audio, 1.0, 1.4), spectrum(&audio, 1.9, 2.2));
    let held = partial_db(&during, key_to_hz(48.0));
    assert!(
        held > -45.0
            && partial_db(&during, 220.0) < held - 40.0
            && partial_db(&after, key_to_hz(48.0)) < held - 40.0
    );
}

#[test]
fn the_soft_pedal_is_quieter_and_darker() {
    let [plain, soft] = [0, 127]
        .map(|pedal| play(&dry(), &Take::new(0.4).control(0.0, cc::SOFT, pedal).note(60, 90, 0.0, 0.4)));
    assert!((2.0..6.0).contains(&(rms_db(&plain) - rms_db(&soft))));
    assert!(
        spectrum(&soft, 0.0, 0.2).centroid_hz(8000.0) < 0.93 * spectrum(&plain, 0.0, 0.2).centroid_hz(8000.0)
    );
}

#[test]
fn a_silently_held_key_rings_in_sympathy() {
    // C4 is struck and damped. It lives on as the second partial of C3.
    let struck = Take::new(2.0).note(60, 110, 0.2, 0.5);
    let ring =
        |recipe: &Recipe, take: &Take| partial_db(&spectrum(&play(recipe, take), 1.5, 2.0), key_to_hz(60.0));
    let held = struck.clone().note(48, 1, 0.0, 2.0);
    let sympathy = ring(&dry(), &held);
    assert!(sympathy > -62.0, "{sympathy}");
    assert!(
        ring(&dry(), &struck) < sympathy - 30.0 && ring(&dry().set("resonance", 0), &held) < sympathy - 15.0
    );
}

#[test]
fn a_quick_release_damps_sooner_and_the_top_keys_have_no_dampers() {
    let tail = |key, release| {
        let take = Take::new(0.4)
            .event(0.0, HostEvent::Midi([0x90, key, 90]))
            .event(0.2, HostEvent::Midi([0x80, key, release]));
        rms_db(between(&play(&dry().set("noise", 0), &take), 0.3, 0.4))
    };
    assert!(tail(60, 127) < tail(60, 1) - 8.0);
    assert!(tail(88, 127) < tail(88, 1) - 8.0);
    assert!((tail(89, 127) - tail(89, 1)).abs() < 0.1);
}

#[test]
fn pedal_and_dampers_are_heard_but_quiet() {
    let take = Take::new(1.5).control(0.1, cc::SUSTAIN, 127).control(0.8, cc::SUSTAIN, 0);
    let audio = play(&dry(), &take);
    for level in [peak_db(between(&audio, 0.1, 0.7)), peak_db(between(&audio, 0.8, 1.5))] {
        assert!((-68.0..-42.0).contains(&level), "{level}");
    }
    assert!(peak_db(&play(&dry().set("noise", 0), &take)) < -150.0);
}

#[test]
fn pitch_follows_a4_temperament_transposition_and_the_wheel() {
    let third = 261.626 * 1.25 * (10.265_f32 / 1200.0).exp2();
    for (id, value, key, hz) in [
        ("a4", "415", 69, 415.0),
        ("temperament", "Meantone", 64, third),
        ("transpose", "3", 66, 440.0),
        ("octave", "-2", 81, 220.0),
    ] {
        let audio = play(&dry().set("stretch", 0).set(id, value), &Take::new(0.8).note(key, 80, 0.0, 0.8));
        assert!(cents(spectrum(&audio, 0.1, 0.8).pitch_near(hz), hz).abs() < 1.0, "{id}");
    }
    let bent = play(&dry(), &Take::new(1.0).note(69, 80, 0.0, 1.0).event(0.2, HostEvent::Midi([0xe0, 0, 0])));
    assert!(cents(spectrum(&bent, 0.3, 1.0).pitch_near(392.0), 392.0).abs() < 1.5);
}

#[test]
fn each_control_of_the_character_is_heard() {
    let take = [28, 52, 76, 91].into_iter().fold(Take::new(1.0), |take, key| take.note(key, 120, 0.0, 0.7));
    let usual = render(Plugin::Piano, &dry(), &take).concat();
    for id in ["warmth", "growl", "shimmer", "wood", "duplex", "unevenness", "lid"] {
        let db = difference_db(&render(Plugin::Piano, &dry().set(id, 0), &take).concat(), &usual);
        assert!(db > -40.0, "{id}: {db} dB");
    }
    let listener = render(Plugin::Piano, &dry().set("perspective", "Listener"), &take).concat();
    assert!(difference_db(&listener, &usual) > -15.0);
}

#[test]
fn the_shortest_decay_at_full_resonance_dies_away_with_the_wheel_down() {
    let take = (21..=108)
        .step_by(5)
        .fold(Take::new(4.0).control(0.0, cc::SUSTAIN, 127), |take, key| take.note(key, 60, 0.1, 3.8));
    let take = (21..=108)
        .fold(take, |take, key| take.note(key, 1, 0.0, 3.9))
        .event(0.2, HostEvent::Midi([0xe0, 0, 0]));
    let audio = play(&dry().set("decay", 0.25).set("resonance", 1).set("bend_range", 12), &take);
    assert!(rms_db(between(&audio, 3.0, 3.8)) < rms_db(between(&audio, 0.1, 0.5)) - 20.0);
}

#[test]
fn all_88_keys_ring_at_once() {
    let take = (21..=108)
        .fold(Take::new(3.0).control(0.0, cc::SUSTAIN, 127), |take, key| take.note(key, 40, 0.0, 0.01));
    let recipe = dry().set("decay", 4).set("resonance", 0);
    let without = |gone: u8| {
        let events = take
            .events
            .iter()
            .copied()
            .filter(|(_, event)| !matches!(event, HostEvent::Midi([0x90, key, _]) if *key == gone));
        play(&recipe.clone().set("dynamics", 60), &Take { events: events.collect(), ..take.clone() })
    };
    let all = without(0);
    for key in [21, 22, 60, 107, 108] {
        assert!(
            difference_db(between(&all, 0.5, 1.0), between(&without(key), 0.5, 1.0)) > -50.0,
            "key {key} is missing"
        );
    }
}

#[test]
fn ten_minutes_of_pedalled_glissandi_neither_grow_nor_clip() {
    let mut take = Take::at_rate(22_050.0, 600.0).control(0.0, cc::SUSTAIN, 127);
    for step in 0..24_000_i32 {
        take = take.note(21 + (step % 174 - 87).unsigned_abs() as u8, 85, f64::from(step) / 40.0, 0.02);
    }
    // The longest decay and the most sympathy, played under the limiter so that it cannot hide growth.
    let recipe = dry().set("resonance", 1).set("decay", 4).set("touch", -1).set("dynamics", 60);
    let [left, _] = render(Plugin::Piano, &recipe, &take);
    let minutes: Vec<f32> = left.chunks(60 * 22_050).map(rms_db).collect();
    assert!(
        peak_db(&left) < -3.5 && minutes[1..].iter().all(|db| (db - minutes[1]).abs() < 1.5),
        "{minutes:?}"
    );
}

#[test]
fn presets_are_distinct_and_about_equally_loud() {
    let take =
        [36, 48, 55, 64, 72, 79].into_iter().fold(Take::new(1.5), |take, key| take.note(key, 75, 0.0, 1.0));
    let sounds: Vec<_> = bundle(Plugin::Piano)
        .description
        .presets
        .iter()
        .map(|name| (name, play(&Recipe::preset(name), &take)))
        .collect();
    assert!(sounds.len() >= 8);
    let reference = rms_db(&play(&dry(), &take));
    for (index, (name, audio)) in sounds.iter().enumerate() {
        assert!((rms_db(audio) - reference).abs() < 4.0, "{name}: {} dB", rms_db(audio) - reference);
        assert!(sounds[..index].iter().all(|(_, other)| difference_db(audio, other) > -24.0), "{name}");
    }
}
