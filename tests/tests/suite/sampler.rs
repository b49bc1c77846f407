//! Quartet Sampler's bundle, with generated samples.

mod high_notes;
mod libraries;
mod loops;
mod projects;
mod textures;
mod zones;

use std::f64::consts::TAU;

use quartet_tests::signal::{Spectrum, between, cents, difference_db, peak_db, rms_db, vowel};
use quartet_tests::{Blocks, Plugin, Recipe, Take, bundle, load, play, render, sample_file};
use shared_dsp::audio::Audio;
use shared_dsp::math::key_to_hz;
use shared_dsp::random::Random;
use tempfile::NamedTempFile;

const RATE: f64 = 48_000.0;

/// `Init` with this file loaded. The file is deleted when its handle is dropped.
fn with_file(bytes: &[u8]) -> (Recipe, NamedTempFile) {
    let file = sample_file();
    std::fs::write(&file, bytes).unwrap();
    (Recipe { sample: Some(file.path().into()), ..Recipe::preset("Init") }, file)
}

pub fn with_sample(samples: Vec<f32>) -> (Recipe, NamedTempFile) {
    with_file(&Audio::new(RATE as u32, vec![samples]).to_wav())
}

fn left(recipe: &Recipe, take: &Take) -> Vec<f32> {
    let [left, _] = render(Plugin::Sampler, recipe, take);
    left
}

fn held(recipe: &Recipe, key: u8, seconds: f64) -> Vec<f32> {
    left(recipe, &Take::new(seconds).note(key, 127, 0.0, seconds))
}

fn sine(hz: f64, seconds: f64) -> Vec<f32> {
    (0..(seconds * RATE) as usize).map(|n| 0.5 * (TAU * hz * n as f64 / RATE).sin() as f32).collect()
}

/// Plucks of a quarter of a second, one at each frequency.
fn plucks(frequencies: &[f64]) -> Vec<f32> {
    let pluck = |&hz: &f64| sine(hz, 0.25).into_iter().zip(0..).map(|(x, n)| x * (n as f32 / -1500.0).exp());
    frequencies.iter().flat_map(pluck).collect()
}

fn duration(signal: &[f32]) -> f64 {
    signal.iter().rposition(|x| x.abs() > 1e-3).unwrap_or(0) as f64 / RATE
}

fn strongest_hz(signal: &[f32]) -> f32 {
    Spectrum::new(signal, RATE).peak(30.0, 20_000.0).0
}

#[test]
fn at_the_root_the_output_is_the_sample_from_the_notes_own_sample() {
    let mut random = Random::new(2);
    let channels: Vec<Vec<f32>> =
        (0..2).map(|_| (0..20_000).map(|_| 0.9 * random.bipolar()).collect()).collect();
    let (recipe, _file) = with_file(&Audio::new(44_100, channels.clone()).to_wav());
    // Noise has no pitch, so it sits on C4.
    for (recipe, key) in [(recipe.clone(), 60), (recipe.set("root", 47), 47)] {
        let output =
            render(Plugin::Sampler, &recipe, &Take::at_rate(44_100.0, 1.0).note(key, 127, 0.01, 0.9));
        for (output, channel) in output.iter().zip(&channels) {
            assert!(
                difference_db(channel, &output[441..20_441]) < -100.0 && peak_db(&output[..441]) < -150.0
            );
        }
    }
}

#[test]
fn the_detected_root_puts_every_key_in_tune_and_only_the_turntable_changes_length() {
    let (recipe, _file) = with_sample(vowel(215.0, 1.0, RATE));
    for (mode, key) in [("Vocoder", 45), ("Vocoder", 76), ("Turntable", 45), ("Turntable", 69)] {
        let (output, hz) = (held(&recipe.clone().set("mode", mode), key, 2.5), key_to_hz(key.into()));
        let length = if mode == "Vocoder" { 1.0 } else { 215.0 / f64::from(hz) };
        assert!((duration(&output) - length).abs() < 0.01, "{mode} {key}: {}", duration(&output));
        let off = cents(Spectrum::new(between(&output, 0.1, 0.4), RATE).pitch_near(hz), hz);
        assert!(off.abs() < 1.0, "{mode} {key}: {off} cents");
    }
}

#[test]
fn the_length_is_a_factor_or_beats_or_the_time_that_the_key_is_held() {
    let (recipe, _file) = with_sample(sine(440.0, 0.5));
    let lasts = |recipe: Recipe, hold: f64| {
        duration(&left(&recipe, &Take::new(9.0).bpm(90.0).note(72, 100, 0.0, hold)))
    };
    for (recipe, hold, wanted) in [
        (recipe.clone().set("stretch", 16), 9.0, 8.0),
        (recipe.clone().set("stretch", 0.25), 9.0, 0.125),
        (recipe.clone().set("length", "Beats").set("beats", 3), 9.0, 2.0),
        (recipe.clone().set("length", "Held").set("amp_release", 0.005), 7.0, 7.0),
        (recipe.clone().set("freeze", "On").set("amp_release", 0.005).set("trigger", "One-shot"), 6.0, 6.0),
        (recipe.clone().set("trigger", "One-shot"), 0.01, 0.5),
        (recipe.set("start", 0.2).set("end", 0.6), 9.0, 0.2),
    ] {
        let found = lasts(recipe.clone(), hold);
        assert!((found - wanted).abs() < 0.01, "{:?}: {found}", recipe.set);
    }
}

#[test]
fn the_turntable_aliases_under_90_db_up_to_two_octaves() {
    let partials: Vec<_> = (1..=54).map(|k| sine(440.0 * f64::from(k), 5.0)).collect();
    let saw = (0..partials[0].len())
        .map(|n| partials.iter().zip(1..).map(|(partial, k)| partial[n] / k as f32).sum())
        .collect();
    let (recipe, _file) = with_sample(saw);
    let mut instance = load(Plugin::Sampler, &recipe.set("mode", "Turntable").set("root", 69));
    for key in 57..=93 {
        let [output, _] = play(&mut instance, &Take::new(0.7).note(key, 127, 0.0, 0.7));
        let alias = Spectrum::new(between(&output, 0.1, 0.6), RATE).alias_db(key_to_hz(key.into()));
        assert!(alias < -90.0, "{key}: {alias}");
    }
}

#[test]
fn loops_do_not_tick_on_any_key() {
    let (recipe, _file) = with_sample(sine(110.0, 0.5));
    for (mode, kind) in [
        ("Vocoder", "Forward"),
        ("Vocoder", "Ping-pong"),
        ("Turntable", "Forward"),
        ("Turntable", "Ping-pong"),
    ] {
        let recipe =
            recipe.clone().set("mode", mode).set("loop", kind).set("loop_start", 0.31).set("loop_end", 0.68);
        let mut instance = load(Plugin::Sampler, &recipe.set("root", 45));
        for key in 21..=108 {
            let [output, _] = play(&mut instance, &Take::new(1.6).note(key, 127, 0.0, 1.6));
            // What is left when the tone is notched out twice: a step or a corner would stand out in it.
            let (lag, tone) = (
                2.0 * (TAU * f64::from(key_to_hz(key.into())) / RATE).cos() as f32,
                between(&output, 0.1, 1.55),
            );
            let notch =
                |signal: &[f32]| signal.windows(3).map(|x| x[0] - lag * x[1] + x[2]).collect::<Vec<_>>();
            let tick = peak_db(&notch(&notch(tone)));
            assert!(
                tick < -70.0 && rms_db(between(&output, 1.0, 1.55)) > -13.0,
                "{mode} {kind} {key}: {tick}"
            );
        }
    }
}

#[test]
fn root_fine_tuning_and_loop_come_from_the_smpl_chunk() {
    let mut bytes = Audio::new(48_000, vec![sine(480.0, 0.25)]).to_wav();
    bytes.extend(b"smpl".iter().chain(
        &[60, 0, 0, 0, 50, 1 << 31, 0, 0, 1, 0, 0, 0, 4000, 9999, 0, 0].map(u32::to_le_bytes).concat(),
    ));
    let (recipe, _file) = with_file(&bytes);
    let output = held(&recipe, 50, 2.0);
    assert!((cents(strongest_hz(between(&output, 1.0, 1.9)), 480.0) + 50.0).abs() < 0.5);
    assert!(duration(&held(&recipe.set("loop", "Off"), 50, 2.0)) < 0.26);
}

#[test]
fn each_key_plays_one_slice_and_reverse_plays_the_end_first() {
    let frequencies = [300.0, 700.0, 450.0, 1000.0];
    let (recipe, _file) = with_sample(plucks(&frequencies));
    for slicing in ["Attacks", "Equal"] {
        let recipe = recipe.clone().set("slice", slicing).set("slice_count", 4);
        for (key, hz) in (36..).zip(frequencies) {
            let output = held(&recipe, key, 0.6);
            assert!(
                cents(strongest_hz(between(&output, 0.0, 0.1)), hz as f32).abs() < 10.0,
                "{slicing} {key}"
            );
            assert!(peak_db(between(&output, 0.0, 0.006)) > -9.0 && duration(&output) < 0.25);
        }
        assert_eq!(duration(&held(&recipe, 40, 0.3)), 0.0);
    }
    let reversed = held(&recipe.set("reverse", "On").set("root", 60), 60, 1.0);
    assert!(cents(strongest_hz(between(&reversed, 0.1, 0.25)), 1000.0).abs() < 10.0);
}

#[test]
fn a_loop_set_to_beats_stays_on_the_hosts_beat() {
    let (recipe, _file) = with_sample(plucks(&[300.0, 700.0, 450.0, 1000.0]));
    let recipe = recipe.set("length", "Beats").set("loop", "Forward").set("crossfade", 0.005).set("root", 60);
    let output = left(&recipe, &Take::new(40.0).bpm(150.0).note(63, 127, 0.0, 40.0));
    for beat in (1..100).map(|beat| 0.4 * f64::from(beat)) {
        assert!(
            peak_db(between(&output, beat - 0.05, beat - 0.006)) < -45.0
                && peak_db(between(&output, beat, beat + 0.003)) > -9.0,
            "{beat}"
        );
    }
}

#[test]
fn glide_slides_and_a_mono_retrigger_does_not_click() {
    let (recipe, _file) = with_sample(sine(220.0, 3.0));
    let take = Take::new(2.0).note(57, 127, 0.0, 0.7).note(69, 127, 0.5012, 1.4);
    let output = left(&recipe.set("voices", "Mono").set("glide", 0.8), &take);
    assert!(cents(strongest_hz(between(&output, 0.87, 0.93)), 311.1).abs() < 30.0);
    assert!(cents(strongest_hz(between(&output, 1.4, 1.8)), 440.0).abs() < 1.0);
    assert!(output[100..].windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.04));
}

#[test]
fn a_project_plays_exactly_as_before_when_its_file_is_gone() {
    let (recipe, file) = with_sample(vowel(190.0, 1.0, RATE));
    let mut before = load(Plugin::Sampler, &recipe.set("stretch", 1.7).set("keep_formants", "On"));
    drop(file);
    let (take, state) = (Take::new(1.0).note(61, 90, 0.0, 0.8), before.save().unwrap());
    let heard = play(&mut before, &take);
    drop(before);
    let mut after = bundle(Plugin::Sampler).instance().unwrap();
    after.load(&state).unwrap();
    assert!(play(&mut after, &take) == heard && peak_db(between(&heard[0], 0.0, 0.02)) > -30.0);
}

#[test]
fn bad_files_are_refused_by_name_and_a_truncated_one_loads_with_a_remark() {
    let outcome = |bytes: &[u8]| {
        bundle(Plugin::Sampler)
            .state(&with_file(bytes).0)
            .map(|built| built.1)
            .map_err(|error| error.to_string())
    };
    let long = Audio::new(1000, vec![vec![0.1; 361_000]]).to_wav();
    for (bytes, cause) in [
        (&[][..], "empty"),
        (b"just some words", "not a WAV"),
        (&long[..30], "damaged"),
        (&long, "six minutes"),
    ] {
        assert!(outcome(bytes).unwrap_err().contains(cause), "{cause}");
    }
    assert!(outcome(&long[..100_000]).unwrap()[0].contains("truncated"));
}

#[test]
fn the_demo_sketches_follow_the_host_alike_at_any_block_size() {
    for preset in ["Demo Porch Light", "Demo Night Ferry"] {
        let mut instance = load(Plugin::Sampler, &Recipe::preset(preset));
        assert_eq!(peak_db(&play(&mut instance, &Take::new(0.5))[0]), peak_db(&[0.0]));
        let [steady, uneven] = [Blocks::Fixed(256), Blocks::Random(700)]
            .map(|blocks| play(&mut instance, &Take { blocks, ..Take::new(12.0).bpm(181.0) }));
        assert!(rms_db(&steady[0]) > -30.0 && peak_db(&steady[0]) < 0.0, "{preset}");
        assert!(difference_db(&steady[0], &uneven[0]) < -80.0, "{preset}");
    }
}

#[test]
fn a_note_that_has_ended_in_a_resonant_filter_does_not_cut_off_the_others() {
    let (recipe, _file) = with_sample(sine(220.0, 4.0));
    for kind in ["Low-pass", "High-pass", "Band-pass"] {
        let recipe =
            recipe.clone().set("filter_type", kind).set("filter_cutoff", 3000).set("filter_resonance", 0.8);
        let take = Take::new(3.0).note(57, 100, 0.0, 3.0);
        let [alone, beside] =
            [take.clone(), take.note(64, 100, 0.1, 0.1)].map(|take| render(Plugin::Sampler, &recipe, &take));
        let [alone, beside] = [alone, beside].map(|[left, _]| rms_db(between(&left, 2.5, 2.9)));
        assert!((alone - beside).abs() < 0.01 && alone > -80.0, "{kind}: {alone}, {beside}");
    }
}
