//! Asymmetric waves leave no DC in the output, and removing it costs no bass and makes no thump.

use quartet_tests::signal::{Spectrum, between, dc_db, difference_db, peak_db, rms_db};
use quartet_tests::{Blocks, Recipe, Take};
use shared_dsp::math::key_to_hz;

use super::{play, sine};

fn with(recipe: Recipe, values: &[(&str, &str)]) -> Recipe {
    values.iter().fold(recipe, |recipe, (id, value)| recipe.set(id, value))
}

fn narrow_pulse() -> Recipe {
    with(Recipe::preset("Init Saw"), &[("analog_osc1_wave", "Pulse"), ("analog_osc1_width", "0.1")])
}

/// Sounds whose DC arises in each voice of the analog part.
fn lopsided_voices() -> Vec<(&'static str, Recipe)> {
    vec![
        ("synced saw", Recipe::preset("Init Saw").set("analog_osc1_sync", 7)),
        ("synced sine", sine().set("analog_osc1_sync", 7)),
        ("synced pulse", narrow_pulse().set("analog_osc1_sync", 3)),
        ("driven pulse", narrow_pulse().set("analog_filter_drive", 1)),
        ("Funky Clav", with(Recipe::preset("Funky Clav"), &[("reverb_on", "0")])),
    ]
}

fn lopsided() -> Vec<(&'static str, Recipe)> {
    let fm = || with(Recipe::preset("Init FM"), &[("fm_brightness", "1")]);
    let ladder = [
        ("analog_filter_type", "Ladder 24 dB"),
        ("analog_filter_cutoff", "8k"),
        ("analog_filter_resonance", "0.8"),
    ];
    let squashed = [
        ("analog_compressor_on", "1"),
        ("analog_compressor_threshold", "-48"),
        ("analog_compressor_ratio", "20"),
        ("analog_compressor_attack", "0.1 ms"),
        ("analog_compressor_release", "10 ms"),
    ];
    let distorted = |curve| [("analog_distortion_on", "1"), ("analog_distortion_type", curve)];
    let ring = [("analog_ring_on", "1"), ("analog_ring_frequency", "220"), ("analog_ring_mix", "1")];
    let mut sounds = lopsided_voices();
    sounds.extend([
        ("pulse", narrow_pulse()),
        ("saturated ladder", with(narrow_pulse(), &ladder)),
        ("FM at 1:1", (1..=6).fold(fm(), |recipe, n| recipe.set(&format!("fm_op{n}_ratio"), 1))),
        ("FM feedback", (1..=6).fold(fm(), |recipe, n| recipe.set(&format!("fm_op{n}_feedback"), 1))),
        ("ring modulator at the note's pitch", with(sine(), &ring)),
        ("tube", with(sine(), &distorted("Tube"))),
        ("clipped pulse", with(narrow_pulse(), &distorted("Hard"))),
        ("compressed pulse", with(narrow_pulse(), &squashed)),
    ]);
    sounds
}

#[test]
fn a_held_notes_mean_is_forty_decibels_under_its_level_and_its_tail_ends_in_silence() {
    let mut misses = Vec::new();
    for (name, recipe) in lopsided() {
        for key in [24, 45, 57, 84] {
            let audio = play(&recipe, &Take::new(2.2).note(key, 110, 0.0, 1.3));
            let db = dc_db(between(&audio, 0.3, 1.3));
            println!("{name}, key {key}: {db:.1} dB");
            misses.extend((db > -40.0).then_some((name, key, db)));
            assert_eq!(peak_db(between(&audio, 2.1, 2.2)), -200.0, "{name}, key {key}");
        }
    }
    assert!(misses.is_empty(), "{misses:?}");
}

/// The level is compared with a key that is high enough for no high-pass to affect it.
#[test]
fn a_fundamental_between_twenty_and_forty_hertz_keeps_its_level() {
    let sub = [("analog_osc1_level", "0.1"), ("analog_sub_level", "1"), ("analog_sub_octave", "-2 oct")];
    let ring = [("analog_ring_on", "1"), ("analog_ring_frequency", "2k")];
    let compressor = [("analog_compressor_on", "1"), ("analog_compressor_threshold", "0")];
    let fm = (2..=6).fold(Recipe::preset("Init FM"), |recipe, n| recipe.set(&format!("fm_op{n}_level"), 0));
    let driven = || narrow_pulse().set("analog_osc1_width", 0.3).set("analog_filter_drive", 1);
    let mut misses = Vec::new();
    for (name, recipe, under) in [
        ("driven pulse", driven(), 0),
        ("sub", with(driven(), &sub), 24),
        ("FM", fm, 0),
        ("ring modulator", with(sine(), &ring), 0),
        ("distortion", sine().set("analog_distortion_on", 1), 0),
        ("compressor", with(sine(), &compressor), 0),
    ] {
        let level_db = |key: u8| {
            let audio = play(&recipe, &Take::new(2.5).note(key + under, 100, 0.0, 2.5));
            Spectrum::new(between(&audio, 0.5, 2.5), 48_000.0).level_db(key_to_hz(key.into()))
        };
        for key in [16, 21, 27] {
            let change = level_db(key) - level_db(48);
            println!("{name}, key {key}: {change:.2} dB");
            misses.extend((change.abs() > 0.5).then_some((name, key, change)));
        }
    }
    assert!(misses.is_empty(), "{misses:?}");
}

/// A thump is measured as the output of a low-pass well below the note, at the note's start or end.
#[test]
fn a_lopsided_note_starts_and_ends_with_no_thump() {
    let mut misses = Vec::new();
    for (name, recipe) in lopsided_voices() {
        for key in [48, 69, 84] {
            let audio = play(&recipe, &Take::new(0.6).note(key, 110, 0.01, 0.3));
            let period = (48_000.0 / key_to_hz(key.into())).round() as usize;
            let average = |x: Vec<f32>, _| {
                x.windows(2 * period).map(|x| x.iter().sum::<f32>() / x.len() as f32).collect()
            };
            let lows: Vec<f32> = (0..2).fold([vec![0.0; 4 * period], audio.clone()].concat(), average);
            let db = peak_db(&lows) - rms_db(between(&audio, 0.01, 0.1));
            println!("{name}, key {key}: {db:.1} dB");
            misses.extend((db > -20.0).then_some((name, key, db)));
        }
    }
    assert!(misses.is_empty(), "{misses:?}");
}

#[test]
fn lopsided_sounds_are_the_same_at_any_block_size() {
    let take = Take::new(0.4).note(40, 100, 0.0, 0.2).note(67, 90, 0.0503, 0.2).note(88, 90, 0.1301, 0.1);
    for (name, recipe) in lopsided() {
        let [steady, uneven] = [Blocks::Fixed(256), Blocks::Random(100)]
            .map(|blocks| play(&recipe, &Take { blocks, ..take.clone() }));
        assert!(difference_db(&steady, &uneven) < -120.0, "{name}");
    }
}
