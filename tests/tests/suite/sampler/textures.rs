//! Granular and vintage modes.

use super::*;

/// The share of the time, in steps of 5 ms, in which the sound is within 20 dB of its peak.
fn busy_share(audio: &[f32]) -> f32 {
    audio.chunks(240).filter(|part| peak_db(part) > peak_db(audio) - 20.0).count() as f32
        / audio.chunks(240).count() as f32
}

fn granular(samples: Vec<f32>) -> (Recipe, NamedTempFile) {
    let (recipe, file) = with_sample(samples);
    (recipe.set("root", 60).set("grain_on", "On").set("grain_spray", 0), file)
}

#[test]
fn two_grains_at_once_add_up_to_the_sample() {
    let sound = vowel(220.0, 1.0, RATE);
    let (recipe, _file) = granular(sound.clone());
    let audio = held(&recipe.set("grain_density", 2), 60, 1.0);
    let difference = difference_db(between(&sound, 0.02, 0.9), between(&audio, 0.02, 0.9));
    assert!(difference < -40.0, "{difference} dB");
}

#[test]
fn grains_have_the_keys_pitch_and_the_stretched_length() {
    let (recipe, _file) = granular(sine(1000.0, 0.5));
    let audio = held(&recipe.set("stretch", 3), 72, 2.0);
    let spectrum = Spectrum::new(between(&audio, 0.2, 1.2), RATE);
    assert!(
        (duration(&audio) - 1.5).abs() < 0.08
            && spectrum.band_db(1900.0, 2100.0) > spectrum.band_db(2400.0, 20_000.0) + 60.0,
        "{}",
        duration(&audio)
    );
}

#[test]
fn size_density_spray_and_spread_each_do_their_own_thing() {
    let (recipe, _file) = granular([sine(1000.0, 1.0), sine(3000.0, 1.0)].concat());
    let frozen = recipe.set("freeze", "On").set("position", 0.3);
    let with = |id: &str, value: f32| held(&frozen.clone().set(id, value), 60, 2.0);
    let band =
        |audio: &[f32], low: f32, high: f32| Spectrum::new(audio, RATE).band_db(low, high) - rms_db(audio);
    let plain = held(&frozen, 60, 2.0);
    assert!(busy_share(&with("grain_density", 0.3)) < 0.35 && busy_share(&with("grain_density", 2.0)) > 0.9);
    assert!(band(&with("grain_spray", 1.0), 2900.0, 3100.0) > -15.0 && band(&plain, 2900.0, 3100.0) < -60.0);
    assert!(band(&with("grain_spread", 7.0), 1200.0, 1500.0) > -15.0 && band(&plain, 1200.0, 1500.0) < -40.0);
    let bursts = |seconds: f32| {
        let audio = held(&frozen.clone().set("grain_density", 0.5).set("grain_size", seconds), 60, 2.0);
        Vec::from_iter(audio.chunks(96).map(|part| peak_db(part) > -20.0))
            .windows(2)
            .filter(|pair| !pair[0] && pair[1])
            .count()
    };
    assert!(
        bursts(0.05).abs_diff(20) <= 1 && bursts(0.2).abs_diff(5) <= 1,
        "{}, {}",
        bursts(0.05),
        bursts(0.2)
    );
}

#[test]
fn vintage_mode_has_images_that_move_with_the_key_and_the_noise_of_its_bits() {
    let (recipe, _file) = with_sample(sine(1000.0, 2.0));
    let recipe = recipe.set("root", 60).set("mode", "Turntable").set("vintage_on", "On");
    for (key, image_hz) in [(60, 7000.0), (48, 3500.0)] {
        let spectrum = Spectrum::new(
            between(&held(&recipe.clone().set("vintage_rate", 8000), key, 1.0), 0.1, 0.9),
            RATE,
        );
        // A held sample leaves an image at the rate less the frequency, which is as much weaker as it is higher.
        let image_db = spectrum.level_db(image_hz) - spectrum.level_db(image_hz / 7.0);
        assert!((image_db + 16.9).abs() < 1.0, "key {key}: {image_db} dB");
    }
    let audio = held(&recipe.set("vintage_bits", 4), 60, 0.5);
    assert!(
        audio[4800..].iter().all(|x| (8.0 * x - (8.0 * x).round()).abs() < 1e-3) && peak_db(&audio) > -7.0
    );
}
