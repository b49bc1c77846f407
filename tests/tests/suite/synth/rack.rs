//! The order of the effects in a rack.

use quartet_tests::signal::{Spectrum, between, difference_db};
use quartet_tests::{Instance, Plugin, Recipe, Take, bundle, play};
use serde_json::{Value, json};
use shared_dsp::math::key_to_hz;

use super::routings::with_document;

/// A sine through a distortion, and through an equaliser that takes its harmonics away.
fn state(order: Value) -> Vec<u8> {
    let values =
        [("distortion_on", 1), ("eq_on", 1), ("eq_high", -18), ("eq_high_frequency", 1000), ("delay_on", 1)];
    let recipe: Recipe = values
        .into_iter()
        .fold(super::sine(), |recipe, (id, value)| recipe.set(&format!("analog_{id}"), value));
    with_document(&recipe, &json!({"effect_orders": {"analog": order}}))
}

fn opened(state: &[u8]) -> Instance {
    let mut instance = bundle(Plugin::Synth).instance().unwrap();
    instance.load(state).unwrap();
    instance
}

fn note() -> Take {
    Take::new(0.6).note(69, 100, 0.0, 9.0)
}

#[test]
fn the_sound_passes_through_the_effects_in_their_saved_order() {
    let hear = |state: &[u8]| play(&mut opened(state), &note())[0].clone();
    let fifth_harmonic = |audio: &[f32]| {
        let spectrum = Spectrum::new(between(audio, 0.1, 0.3), 48_000.0);
        spectrum.level_db(5.0 * key_to_hz(69.0)) - spectrum.level_db(key_to_hz(69.0))
    };
    // A list may lack effects, as that of an older release does.
    let (usual, swapped) = (hear(&state(json!([]))), state(json!(["eq", "distortion"])));
    let complete = json!(["ring", "eq", "compressor", "phaser", "chorus", "distortion", "delay"]);
    let eq_first = hear(&state(complete));
    assert!(fifth_harmonic(&eq_first) > fifth_harmonic(&usual) + 12.0);
    let reopened = opened(&swapped).save().unwrap();
    assert!(hear(&reopened) == hear(&swapped) && difference_db(&usual, &hear(&swapped)) > -20.0);
}

#[test]
fn an_order_that_names_an_unknown_effect_is_kept_in_the_project() {
    let saved = opened(&state(json!(["flux"]))).save().unwrap();
    assert!(String::from_utf8(saved).unwrap().contains("flux"));
}
