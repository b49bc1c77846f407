//! Wavetables in the analog part.

use std::f32::consts::TAU;

use quartet_tests::signal::{Spectrum, between, corner_db, peak_db};
use quartet_tests::{Plugin, Recipe, Take, bundle, load};
use shared_dsp::audio::Audio;
use shared_dsp::math::key_to_hz;
use tempfile::NamedTempFile;

use super::play;

/// Two frames: a saw with every harmonic that a frame can hold, and a sine at the third.
fn table() -> (NamedTempFile, Recipe) {
    let sine = |h: usize, at: usize| (TAU * (h * at % 2048) as f32 / 2048.0).sin();
    let saw = (0..2048).map(|at| 0.5 * (1..1024).map(|h| sine(h, at) / h as f32).sum::<f32>());
    let file = NamedTempFile::new().unwrap();
    let samples = saw.chain((0..2048).map(|at| 0.5 * sine(3, at))).collect();
    std::fs::write(&file, Audio::new(44_100, vec![samples]).to_wav()).unwrap();
    let recipe = Recipe { wavetable: Some(file.path().into()), ..Recipe::default() };
    (file, recipe)
}

fn spectrum(recipe: &Recipe, key: u8) -> Spectrum {
    Spectrum::new(between(&play(recipe, &Take::new(1.3).note(key, 100, 0.0, 1.3)), 0.3, 1.3), 48_000.0)
}

#[test]
fn a_full_band_table_keeps_its_harmonics_and_aliases_under_minus_100_db() {
    let (_file, recipe) = table();
    let (heard, hz) = (spectrum(&recipe, 47), key_to_hz(47.0));
    for h in (2..=12).map(|h| h as f32) {
        assert!((heard.level_db(h * hz) - heard.level_db(hz) + 20.0 * h.log10()).abs() < 0.3, "harmonic {h}");
    }
    for key in (40..=124).step_by(12) {
        let db = spectrum(&recipe, key).alias_db(key_to_hz(key.into()));
        assert!(db < -100.0, "key {key}: {db} dB");
    }
}

#[test]
fn position_moves_through_the_frames_by_its_knob_and_by_a_routing() {
    let (_file, recipe) = table();
    let third_db = |recipe: &Recipe| {
        let heard = spectrum(recipe, 57);
        heard.level_db(660.0) - heard.level_db(220.0)
    };
    assert!((third_db(&recipe) + 9.5).abs() < 0.3);
    assert!((third_db(&recipe.clone().set("analog_osc1_position", 0.5)) - 2.5).abs() < 0.3);
    assert!(third_db(&recipe.set("macro1_value", 1)) > 60.0);
}

#[test]
fn the_project_keeps_the_table() {
    let ((file, recipe), synth, take) =
        (table(), bundle(Plugin::Synth), Take::new(0.2).note(50, 100, 0.0, 0.2));
    // The second frame is like none of the factory's.
    let recipe = recipe.set("analog_osc1_position", 1);
    let ((state, _), before) = (synth.state(&recipe).unwrap(), play(&recipe, &take));
    let heard = Spectrum::new(&before, 48_000.0);
    assert!(heard.level_db(3.0 * key_to_hz(50.0)) > heard.level_db(key_to_hz(50.0)) + 40.0);
    drop(file);
    let mut instance = synth.instance().unwrap();
    instance.load(state.as_bytes()).unwrap();
    assert!(quartet_tests::play(&mut instance, &take)[0] == before);
    assert!(synth.state(&recipe).unwrap_err().to_string().contains("there is no such file"));
}

#[test]
fn a_held_note_passes_to_another_table_with_no_click() {
    let [(_first, first), (_second, second)] = [1.0, -3.0].map(|harmonic| {
        let cycle = (0..600).map(|at| 0.5 * (TAU * harmonic * at as f32 / 600.0).sin()).collect();
        let file = NamedTempFile::new().unwrap();
        std::fs::write(&file, Audio::new(44_100, vec![cycle]).to_wav()).unwrap();
        let recipe = Recipe { wavetable: Some(file.path().into()), ..Recipe::default() };
        (file, recipe)
    });
    // Each moment is at another place in the cycle.
    for seconds in [0.3, 0.301, 0.3025] {
        let mut instance = load(Plugin::Synth, &first);
        let mut processor = instance.activate(48_000.0, 256).unwrap();
        let [before, _] = Take::new(seconds).note(45, 100, 0.0, 9.0).play(&mut processor).unwrap();
        instance.load(bundle(Plugin::Synth).state(&second).unwrap().0.as_bytes()).unwrap();
        let [after, _] = Take::new(0.4).play(&mut processor).unwrap();
        let (level, later) = (peak_db(&before), Spectrum::new(between(&after, 0.02, 0.4), 48_000.0));
        assert!((later.level_db(330.0) - level).abs() < 2.0 && later.level_db(110.0) < level - 50.0);
        let corner = corner_db(&[&before[9_600..], &after].concat());
        assert!(corner < level - 50.0, "{corner} dB in {level} dB, at {seconds} s");
    }
}
