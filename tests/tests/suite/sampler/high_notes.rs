//! Notes far above their root, which are made from fewer bins, and the limit on what all notes may cost.

use super::*;

fn harmonics(hz: f64, seconds: f64) -> Vec<f32> {
    let partials = (1..=40).map(|harmonic| {
        sine(hz * f64::from(harmonic), seconds).into_iter().map(move |x| 0.3 * x / harmonic as f32)
    });
    partials.fold(vec![0.0; (seconds * RATE) as usize], |sum, partial| {
        sum.into_iter().zip(partial).map(|(a, b)| a + b).collect()
    })
}

/// The level of the highest harmonic under 16 kHz, against what the sample has.
fn top_harmonic_db(audio: &[f32], hz: f32) -> f32 {
    let (spectrum, harmonic) = (Spectrum::new(audio, RATE), (16_000.0 / hz).floor().min(40.0));
    spectrum.level_db(harmonic * hz) - spectrum.level_db(hz) + 20.0 * harmonic.log10()
}

#[test]
fn a_high_note_has_its_pitch_its_length_and_all_its_audible_harmonics() {
    let (recipe, _file) = with_sample(harmonics(110.0, 1.0));
    let at_root = rms_db(between(&held(&recipe, 45, 1.0), 0.2, 0.8));
    for key in [60, 64, 72, 81, 93, 105] {
        let (audio, hz) = (held(&recipe, key, 1.5), key_to_hz(key.into()));
        let (steady, spectrum) = (between(&audio, 0.2, 0.8), Spectrum::new(between(&audio, 0.2, 0.8), RATE));
        let figures =
            [cents(spectrum.pitch_near(hz), hz), top_harmonic_db(steady, hz), rms_db(steady) - at_root];
        assert!(
            figures.iter().all(|figure| figure.abs() < 1.0) && spectrum.alias_db(hz) < -50.0,
            "key {key}: {figures:?}, {}",
            spectrum.alias_db(hz)
        );
        assert!(
            (duration(&audio) - 1.0).abs() < 0.02 && peak_db(between(&audio, 0.0, 0.002)) > -25.0,
            "key {key}: {} s",
            duration(&audio)
        );
    }
}

#[test]
fn a_high_note_that_slides_far_down_gets_its_highs_back() {
    let (recipe, _file) = with_sample(harmonics(110.0, 2.0));
    let take = Take::new(1.8).note(93, 127, 0.0, 0.6).note(69, 127, 0.4, 1.4);
    let audio = left(&recipe.set("voices", "Legato").set("glide", 0.2), &take);
    let top_db = top_harmonic_db(between(&audio, 0.9, 1.7), 440.0);
    assert!(top_db.abs() < 3.0, "{top_db} dB");
}

#[test]
fn the_oldest_notes_give_way_only_when_all_together_cost_too_much() {
    let (recipe, _file) = with_file(&Audio::new(RATE as u32, vec![sine(55.0, 2.0); 2]).to_wav());
    let recipe = recipe.set("loop", "Forward").set("output", -30);
    let take =
        (0..32).fold(Take::new(1.5), |take, step| take.note(70 + step, 127, 0.01 * f64::from(step), 2.0));
    for (mode, has_all) in [("Vocoder", true), ("Turntable", false)] {
        let spectrum =
            Spectrum::new(between(&left(&recipe.clone().set("mode", mode), &take), 0.5, 1.5), RATE);
        let sounds = |key: f32| spectrum.level_db(key_to_hz(key)) > -50.0;
        assert!(sounds(101.0) && sounds(99.0) && sounds(70.0) == has_all, "{mode}");
    }
}
