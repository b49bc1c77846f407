//! The first minute: the default preset with a real singer in a real room.

use quartet_tests::singer::*;

use super::*;

const TWINKLE: [f64; 16] = [0., 0., 7., 7., 9., 9., 7., 7., 5., 5., 4., 4., 2., 2., 0., 0.];
const KEYS: [f64; 4] = [43.0, 50.0, 57.0, 69.0];

fn twinkle(input: &[f32]) -> Vec<f32> {
    play(&Recipe::default().set("reverb_mix", 0), &Take::new(6.0).mono_input(input))
}

/// Asserts that all sixteen steps play in order, starting within `wait` of the note's `onset`.
#[track_caller]
fn assert_twinkle(audio: &[f32], key: f64, onset: f64, wait: f64, what: &str) {
    let errors = |start: f64| -> Vec<f64> {
        let heard = |step: f64| key_between(audio, start + 0.25 * step + 0.06, start + 0.25 * step + 0.2);
        TWINKLE.iter().zip(0..).map(|(note, step)| f64::from(heard(step.into())) - note - key).collect()
    };
    let mut starts = (0..=(wait / 0.04) as u32).map(|n| onset + 0.04 * f64::from(n));
    let is_right = starts.any(|start| errors(start).iter().all(|error| error.abs() < 0.5));
    assert!(is_right, "{what}, key {key}: {:.1?}", errors(onset));
}

fn rooms(seconds: f64, db: f32) -> [(&'static str, Vec<f32>); 7] {
    [
        ("hum at 50 Hz", hum(50.0, 1.0, seconds, db)),
        ("hum at 60 Hz", hum(60.0, 1.0, seconds, db)),
        ("a buzz at 100 Hz", hum(100.0, 0.3, seconds, db)),
        (
            "a transformer's third harmonic",
            mixed(&hum(150.0, 2.0, seconds, db), &hum(50.0, 3.0, seconds, db - 30.0)),
        ),
        ("hiss", noise(8000.0, seconds, db)),
        ("a fan", noise(300.0, seconds, db)),
        ("a fan's whirr", mixed(&noise(500.0, seconds, db - 5.0), &hum(137.0, 1.0, seconds, db - 2.0))),
    ]
}

#[test]
fn steady_room_sound_starts_nothing_and_is_not_heard() {
    for (what, room) in rooms(3.0, -48.0) {
        for input in [delayed(0.7, &room), room] {
            let take = Take::new(3.0).mono_input(&input).note(60, 100, 0.0, 3.0);
            for recipe in [Recipe::default(), natural()] {
                assert!(peak_db(&play(&recipe, &take)) < -60.0, "{what}");
            }
        }
    }
}

#[test]
fn the_sung_note_starts_the_melody_in_any_room_and_the_room_does_not_prolong_it() {
    for ((what, room), key) in rooms(6.0, -48.0).into_iter().zip(KEYS.iter().cycle()) {
        for onset in [0.3, 1.0] {
            let audio = twinkle(&mixed(&room, &delayed(onset, &note(*key, 2.0))));
            assert_twinkle(&audio, *key, onset, 0.05, what);
            assert!(peak_db(between(&audio, onset + 4.2, 6.0)) < -60.0, "{what}");
        }
    }
}

#[test]
fn a_room_that_was_never_heard_alone_does_not_prolong_the_melody_either() {
    for (what, room) in rooms(6.0, -48.0) {
        let audio = twinkle(&mixed(&room, &note(50.0, 2.0)));
        assert!(
            rms_db(between(&audio, 3.0, 4.0)) > -25.0 && peak_db(between(&audio, 4.2, 6.0)) < -60.0,
            "{what}"
        );
    }
}

#[test]
fn a_fan_that_is_taken_for_a_voice_is_let_go() {
    let (_, whirr) = rooms(9.0, -48.0).into_iter().next_back().unwrap();
    let switched_on = mixed(&noise(4000.0, 9.0, -70.0), &delayed(1.0, &whirr));
    for input in [switched_on, mixed(&at_level(-31.0, note(50.0, 1.0)), &whirr)] {
        let audio = play(&Recipe::default().set("reverb_mix", 0), &Take::new(9.0).mono_input(&input));
        let peaks: Vec<_> = audio.chunks(12_000).map(peak_db).collect();
        assert!(peak_db(between(&audio, 5.3, 9.0)) < -60.0, "{peaks:.0?}");
    }
    let held = mixed(&noise(500.0, 6.0, -52.0), &delayed(0.6, &at_level(-38.0, note(50.0, 5.0))));
    assert!(sings(&play(&Recipe::preset("Hard Tune"), &Take::new(6.0).mono_input(&held)), 4.5, 5.5, 50.0));
}

#[test]
fn a_note_takes_over_from_long_speech_and_a_short_scooped_one_plays_on() {
    let syllables = [sing(0.3, |time| 46.0 - 10.0 * time), delayed(0.05, &note(43.0, 0.3)), vec![0.0; 2400]];
    let flat = [syllables[1].clone(), syllables[1].clone()].concat();
    let input = [syllables.concat().repeat(2), flat, delayed(0.3, &note(52.0, 1.5))].concat();
    let audio = play(&Recipe::default().set("reverb_mix", 0), &Take::new(8.0).mono_input(&input));
    assert_twinkle(&audio, 52.0, 2.4, 0.8, "speech");
    assert_twinkle(
        &twinkle(&sing(0.48, |time| 57.0 - 12.0 * (0.25 - time).max(0.0))),
        57.0,
        0.0,
        0.4,
        "short",
    );
}

#[test]
fn a_quiet_singer_and_a_held_organ_are_voices() {
    for key in KEYS {
        assert_twinkle(&twinkle(&at_level(-48.0, note(key, 2.0))), key, 0.0, 0.1, "quiet");
        let quiet = delayed(0.8, &at_level(-38.0, note(key, 2.0)));
        assert_twinkle(&twinkle(&mixed(&quiet, &hum(60.0, 1.0, 6.0, -50.0))), key, 0.8, 0.1, "over hum");
        let organ = hum(key_to_hz(key as f32).into(), 1.0, 6.0, -24.0);
        let audio = twinkle(&organ);
        assert_twinkle(&audio, key, 0.0, 0.0, "an organ");
        assert!(rms_db(between(&audio, 5.0, 6.0)) > -30.0);
    }
}

#[test]
fn the_note_takes_the_key_from_a_grunt_or_a_word_before_it() {
    for key in KEYS {
        let word = sing(0.4, |time| key + 1.0 + 12.0 * time - 50.0 * time * time);
        let two_words = [word.clone(), delayed(0.08, &word)].concat();
        let grunts = [0.1, 0.3].map(|seconds| sing(seconds, |_| key - 6.0));
        for (what, sound) in
            [("grunt", &grunts[0]), ("hm", &grunts[1]), ("word", &word), ("words", &two_words)]
        {
            for (gap, wait) in [(0.5, 0.0), (0.12, 0.0), (0.0, 0.3)] {
                let onset = sound.len() as f64 / 48_000.0 + gap;
                let audio = twinkle(&[sound.clone(), delayed(gap, &note(key, 1.5))].concat());
                assert_twinkle(&audio, key, onset, wait, &format!("a {what} and {gap} s"));
            }
        }
    }
}

#[test]
fn the_melody_waits_for_the_end_of_a_scoop() {
    let shapes: [fn(f64) -> f64; 3] =
        [|x| 1.0 - x, |x| (-3.0 * x).exp() * (1.0 - x), |x| 0.5 + 0.5 * (std::f64::consts::PI * x).cos()];
    for (key, shape) in KEYS.into_iter().flat_map(|key| shapes.map(|shape| (key, shape))) {
        let input = sing(2.0, |time| key - 4.0 * shape((time / 0.5).min(1.0)) + vibrato(0.15, time));
        assert_twinkle(&twinkle(&input), key, 0.0, 0.65, "a scoop");
    }
}

#[test]
fn periods_that_alternate_for_a_moment_change_no_note() {
    for (key, from) in KEYS.into_iter().flat_map(|key| [(key, 0.18), (key, 0.1)]) {
        let rough = |time: f64, period: usize| match (from..from + 0.4).contains(&time) {
            true => [1.3, 0.7][period % 2],
            false => 1.0,
        };
        let input = sing_with(2.0, |time| key + vibrato(0.15, time), rough);
        assert_twinkle(&twinkle(&input), key, 0.0, 0.05, "roughness");
    }
}

#[test]
fn the_first_step_is_in_key_with_the_rest_when_the_note_settles_late() {
    for key in KEYS {
        let input = sing(2.0, |time| key - 0.25 - 0.6 * (-time / 0.15).exp());
        assert_twinkle(&twinkle(&input), key, 0.0, 0.5, "a flat start");
    }
}

#[test]
fn a_clean_note_is_answered_at_once_and_speech_still_gets_through_the_melody() {
    for key in KEYS {
        let audio = twinkle(&note(key, 1.0));
        assert!(peak_db(between(&audio, 0.0, 0.045)) > -45.0, "{key}");
        assert_twinkle(&audio, key, 0.0, 0.0, "clean");
        assert_twinkle(&twinkle(&note(key, 0.25)), key, 0.0, 0.0, "short");
    }
    let syllable = delayed(0.07, &sing(0.25, |time| 52.0 - 12.0 * time));
    let audio = twinkle(&syllable.repeat(18));
    let keys = (10..27).map(|n| 0.2 * f64::from(n) - 0.017).map(|at| key_between(&audio, at, at + 0.1));
    let (low, high) = keys.fold((127.0, 0.0), |(low, high), key| (key.min(low), key.max(high)));
    assert!((high - low - 9.0).abs() < 0.5, "{low} to {high}");
}

#[test]
fn a_note_that_dies_away_leaves_the_melody_level_with_no_hole_or_click() {
    let flat = Recipe { melody: Some("1---------------".into()), ..Recipe::default() };
    let flat = flat.set("reverb_mix", 0).set("shape_depth", 0);
    for (key, db_a_second) in KEYS.into_iter().zip([20.0, 40.0, 100.0, 30.0]) {
        let fade = |time: f64, _| 10_f64.powf(-db_a_second * (time - 0.6).max(0.0) / 20.0);
        let dying = mixed(&sing_with(3.0, |time| key + vibrato(0.15, time), fade), &noise(200.0, 4.0, -52.0));
        let breath = [note(key, 0.8), noise(3000.0, 0.4, -35.0)].concat();
        for input in [dying, breath] {
            let audio = play(&flat, &Take::new(4.0).mono_input(&input));
            let start = between(&audio, 0.2, 0.6);
            for time in (30..190).map(|n| 0.02 * f64::from(n)) {
                let change = rms_db(between(&audio, time, time + 0.04)) - rms_db(start);
                assert!((-6.0..2.0).contains(&change), "key {key}, {time} s: {change} dB");
            }
            assert!(corner_db(between(&audio, 1.3, 3.8)) < corner_db(start) + 6.0, "{key}");
        }
    }
}

#[test]
fn a_later_note_takes_the_key_at_the_repeat_and_a_later_grunt_does_not() {
    let recipe = Recipe { melody: Some("1-5-1-5-".into()), ..Recipe::default() }.set("reverb_mix", 0);
    let later = |sound: Vec<f32>| {
        let input = mixed(&note(57.0, 0.7), &delayed(1.0, &sound));
        let audio = play(&recipe.clone().set("freeze", "On"), &Take::new(3.0).mono_input(&input));
        [1.55, 2.1].map(|time| key_between(&audio, time, time + 0.3).round())
    };
    assert_eq!([later(note(50.0, 0.6)), later(note(50.0, 0.15))], [[64.0, 50.0], [64.0, 57.0]]);
}

#[test]
fn a_project_of_format_1_listens_as_it_did_and_each_switch_brings_that_back() {
    let room = hum(60.0, 1.0, 3.0, -48.0);
    let fading = sing_with(2.0, |time| 57.0 - 8.0 * (0.5 - time).max(0.0), |time, _| 0.1_f64.powf(time));
    let take = Take { input: [mixed(&room, &delayed(0.1, &fading)), room], ..Take::new(3.0) };
    let old = [("channel", "Mix"), ("ignore_room", "Off"), ("settle", "Off"), ("hold_best", "Off")];
    let with = |left_out: &str| {
        let sets = old.iter().filter(|(id, _)| *id != left_out);
        play(
            &sets.fold(
                Recipe::default().set("preset_level", 0).set("report_latency", "Off"),
                |recipe, (id, value)| recipe.set(id, value),
            ),
            &take,
        )
    };
    let mut instance = bundle(PLUGIN).instance().unwrap();
    instance.load(br#"{"version": "1.0.0", "params": {}, "fields": {"format": "1"}}"#).unwrap();
    let [released, _] = quartet_tests::play(&mut instance, &take);
    assert!(difference_db(&released, &with("")) < -100.0);
    for (id, _) in old {
        assert!(difference_db(&released, &with(id)) > -30.0, "{id}");
    }
}

#[test]
fn a_voice_is_as_loud_with_one_side_inverted_or_empty() {
    let (sound, take) = (note(57.0, 1.0), Take::new(1.0).note(62, 100, 0.0, 1.0));
    let both = rms_db(&play(&natural(), &take.clone().mono_input(&sound)));
    for gains in [[1.0, -1.0], [-1.0, 0.9], [1.0, 0.0], [0.0, 1.0]] {
        let input = gains.map(|gain| sound.iter().map(|x| gain * x).collect());
        let audio = play(&natural(), &Take { input, ..take.clone() });
        assert!(sings(&audio, 0.1, 0.9, 62.0) && (rms_db(&audio) - both).abs() < 0.5, "{gains:?}");
    }
    let pair = Take { input: [note(50.0, 1.0), at_level(-30.0, sound)], ..take };
    let [left, right] = ["Left", "Right"].map(|side| rms_db(&play(&natural().set("channel", side), &pair)));
    assert!((left - both).abs() < 1.0 && (right - both + 10.0).abs() < 1.0, "{left}, {right}");
}
