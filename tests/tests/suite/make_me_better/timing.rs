//! The latency, and everything that must be in time with it.

use quartet_tests::daw::Format;
use quartet_tests::singer::*;
use serde_json::{Value, json};

use super::tune::{hard_tune, tuned};
use super::*;

const TIMINGS: [(&str, u32); 3] = [("Live", 96), ("Normal", 1632), ("Studio", 14_400)];

/// The first time at which the level is within 12 dB of the peak.
fn onset(audio: &[f32]) -> f64 {
    let threshold = 0.25 * audio.iter().fold(0.0, |peak, x| x.abs().max(peak));
    audio.iter().position(|x| x.abs() > threshold).unwrap() as f64 / 48_000.0
}

/// A vowel whose level swells five times a second.
fn swelling(key: f64) -> Vec<f32> {
    sing_with(2.0, |_| key, |time, _| 0.7 + 0.3 * (5.0 * std::f64::consts::TAU * time).cos())
}

/// How late that swell is, in milliseconds.
fn lag_ms(audio: &[f32]) -> f64 {
    let turns = (19_200..86_400).map(|index| {
        (f64::from(audio[index]).powi(2), 5.0 * std::f64::consts::TAU * index as f64 / 48_000.0)
    });
    let (sine, cosine) = turns.fold((0.0, 0.0), |(sine, cosine), (power, turn)| {
        (sine + power * turn.sin(), cosine + power * turn.cos())
    });
    200.0 * f64::atan2(sine, cosine) / std::f64::consts::TAU
}

#[test]
fn each_timing_reports_one_latency_for_every_voice_range_and_bypass_matches_it() {
    let click = delayed(0.01, &[0.5]);
    for (format, (timing, samples)) in
        [Format::Clap, Format::Vst3].into_iter().flat_map(|format| TIMINGS.map(|each| (format, each)))
    {
        for (range, id, value) in [("Low", "bypass", 1), ("High", "mix", 0)] {
            let mut daw =
                format.open(PLUGIN, &hard_tune("C").set("timing", timing).set("range", range).set(id, value));
            let [left, _] = Take::new(0.4).mono_input(&click).play(&mut *daw.activate()).unwrap();
            assert_eq!(
                (daw.latency(), left.iter().position(|&x| x == 0.5)),
                (samples, Some(480 + samples as usize)),
                "{timing}, {id}"
            );
        }
    }
}

#[test]
fn low_and_high_voices_are_in_time_as_lead_and_as_midi_voice() {
    for (timing, key) in
        ["Normal", "Studio"].into_iter().flat_map(|timing| [35.3, 40.3, 57.3, 76.3].map(|key| (timing, key)))
    {
        let take = Take::new(2.0).mono_input(&swelling(key)).note(key as u8 + 4, 100, 0.0, 2.0);
        for recipe in [hard_tune("Sung note"), natural()] {
            let lag = lag_ms(&play(&recipe.set("timing", timing), &take));
            assert!(lag.abs() < 2.5, "{timing}, key {key}: {lag} ms");
        }
    }
}

#[test]
fn in_live_the_lead_is_tuned_and_lags_by_under_6_ms_or_a_period() {
    for key in [40.3, 46.6, 50.4, 57.3, 69.6] {
        let audio =
            tuned(&hard_tune("Sung note").set("timing", "Live").set("report_latency", "Off"), &swelling(key));
        let (lag, most) = (lag_ms(&audio), (1000.0 / f64::from(key_to_hz(key as f32))).max(6.0));
        assert!(
            lag < if key > 50.0 { 6.0 } else { most } && sings(&audio, 0.2, 1.8, key.round() as f32),
            "key {key}: {lag} ms"
        );
    }
}

#[test]
fn midi_notes_grid_melodies_captures_and_automation_land_on_time() {
    let take = Take::new(1.5).bpm(120.0).mono_input(&voice(440.0, 1.5));
    let melody =
        Recipe { melody: Some("xx1x".into()), ..natural() }.set("start", "Host grid").set("step", "1/4");
    let fading_in = take.clone().note(69, 100, 0.0, 1.5).event(1.0, HostEvent::param("mix", 1.0));
    for (timing, _) in TIMINGS {
        for (what, recipe, take, late) in [
            ("a key", natural(), take.clone().note(72, 100, 1.0, 0.3), 0.006),
            ("a melody", melody.clone(), take.clone(), 0.006),
            ("a knob", natural().set("mix", 0).set("source", "Main"), fading_in.clone(), 0.012),
        ] {
            let audio = play(&recipe.set("timing", timing), &take);
            let audio = if what == "a knob" {
                Vec::from_iter(audio.iter().zip(&take.input[0]).map(|(a, b)| a - b))
            } else {
                audio
            };
            assert!((0.999..1.0 + late).contains(&onset(&audio)), "{what} in {timing}: {} s", onset(&audio));
        }
    }
    let mut state: Value = serde_json::from_str(
        &bundle(PLUGIN).state(&natural().set("trigger", "MIDI").set("timing", "Studio")).unwrap().0,
    )
    .unwrap();
    let capture = shared_dsp::audio::Audio::new(48_000, vec![voice(440.0, 1.0)]);
    state["fields"]["document"] = json!({ "capture": capture }).to_string().into();
    let mut instance = bundle(PLUGIN).instance().unwrap();
    instance.load(state.to_string().as_bytes()).unwrap();
    let [left, _] = quartet_tests::play(&mut instance, &Take::new(1.5).note(72, 100, 0.5, 0.5));
    assert!((0.499..0.515).contains(&onset(&left)), "a capture: {} s", onset(&left));
}

#[test]
fn half_wet_is_no_comb_filter() {
    for (timing, _) in TIMINGS {
        for input in [noise(8000.0, 1.0, -30.0), sing(1.0, |_| 57.0), sing(1.0, |_| 45.0)] {
            let audio = tuned(&hard_tune("C").set("mix", 0.5).set("timing", timing), &input);
            let [mixed, dry] =
                [&audio, &input].map(|audio| Spectrum::new(between(audio, 0.3, 0.9), 48_000.0));
            for hz in (1..14).map(|harmonic| 220.0 * harmonic as f32) {
                let gain = mixed.band_db(hz - 15.0, hz + 15.0) - dry.band_db(hz - 15.0, hz + 15.0);
                assert!((3.0..6.5).contains(&gain), "{timing} at {hz} Hz: {gain} dB");
            }
        }
    }
}

#[test]
fn in_studio_a_scoop_and_a_drift_choose_no_other_semitone() {
    let scoop = |time: f64| 57.2 - 1.5 * (-time / 0.06).exp();
    let drift = |time: f64| 57.3 - 0.35 * (9.0 * time).sin();
    for input in [sing(1.0, scoop), sing(1.0, drift)] {
        let strays = |timing| {
            let audio = tuned(&hard_tune("Sung note").set("timing", timing), &input);
            (2..46)
                .map(|step| 0.02 * f64::from(step))
                .any(|at| (key_between(&audio, at - 0.03, at + 0.03) - 57.0).abs() > 0.3)
        };
        assert!(strays("Normal") && !strays("Studio"));
    }
}

#[test]
fn every_timing_is_the_same_at_any_block_size() {
    let voice = delayed(0.013, &sing(1.2, |time| 57.3 + 2.0 * (3.0 * time).floor() + vibrato(0.3, time)));
    let take = Take::new(1.5)
        .bpm(97.0)
        .mono_input(&voice)
        .note(60, 100, 0.7, 0.2)
        .event(0.5, HostEvent::param("formant", 0.6));
    for (timing, _) in TIMINGS {
        let recipe = Recipe::preset("Trio").set("timing", timing).set("tune_keys", "On");
        let [usual, random] = [Blocks::Fixed(256), Blocks::Random(700)]
            .map(|blocks| play(&recipe, &Take { blocks, ..take.clone() }));
        assert!(difference_db(&usual, &random) < -80.0, "{timing}: {} dB", difference_db(&usual, &random));
    }
}
