//! The factory presets, and the remote-control pages.

use quartet_tests::signal::{between, dc_db, difference_db, peak_db, rms_db};
use quartet_tests::singer::{sing, vibrato};
use quartet_tests::{Plugin, Recipe, Take, bundle, load, play, render};

use super::{for_every_plugin, phrase, sung};

for_every_plugin!(
    every_preset_is_audible_unclipped_and_unlike_the_others,
    no_preset_carries_dc_on_a_low_a_middle_or_a_high_key,
    #[ignore = "run by `cargo xtask test --long`"]
    no_preset_carries_dc_on_the_keys_between,
    every_remote_page_maps_eight_knobs
);

fn every_preset_is_audible_unclipped_and_unlike_the_others(plugin: Plugin) {
    let (names, mut take) = (&bundle(plugin).description.presets, phrase(plugin, 1.5));
    if plugin == Plugin::MakeMeBetter {
        // On a voice that is in tune, the presets that tune it rightly sound alike.
        take = take.mono_input(&sing(1.5, |time| 56.7 + 2.0 * time + vibrato(0.3, time)));
    }
    assert!(names.len() >= [12, 8, 48, 12][plugin as usize]);
    let sounds: Vec<Vec<f32>> =
        names.iter().map(|name| render(plugin, &Recipe::preset(name), &take).concat()).collect();
    for (n, (name, sound)) in names.iter().zip(&sounds).enumerate() {
        assert!((-35.0..0.0).contains(&peak_db(sound)), "{name}: {} dB", peak_db(sound));
        for (other_name, other) in names.iter().zip(&sounds).take(n) {
            assert!(difference_db(sound, other) > -20.0, "{name} and {other_name}");
        }
    }
}

fn no_preset_carries_dc_on_a_low_a_middle_or_a_high_key(plugin: Plugin) {
    check_dc(plugin, &[28, 57, 96]);
}

fn no_preset_carries_dc_on_the_keys_between(plugin: Plugin) {
    check_dc(plugin, &[36, 45, 72, 84]);
}

/// A drum hit that has died away is not measured as a held note, since its last cycles would dominate the mean.
fn check_dc(plugin: Plugin, keys: &[u8]) {
    let (mut misses, mut worst) = (Vec::new(), f32::MIN);
    for name in &bundle(plugin).description.presets {
        let mut instance = load(plugin, &Recipe::preset(name));
        for &key in keys {
            let audio = play(&mut instance, &sung(plugin, Take::new(2.3).note(key, 100, 0.0, 2.3)));
            let lasts = |side: &&Vec<f32>| rms_db(between(side, 1.0, 1.6)) > (rms_db(side) - 20.0).max(-80.0);
            let db = audio
                .iter()
                .filter(lasts)
                .map(|side| dc_db(between(side, 0.3, 2.3)))
                .fold(f32::MIN, f32::max);
            misses.extend((db > -40.0).then_some((name, key, db)));
            worst = worst.max(db);
        }
    }
    println!("{plugin:?}: the mean is at most {worst} dB");
    assert!(misses.is_empty(), "{misses:?}");
}

fn every_remote_page_maps_eight_knobs(plugin: Plugin) {
    let mut instance = bundle(plugin).instance().unwrap();
    let pages = instance.remote_pages().unwrap();
    assert!(!pages.is_empty() && pages.iter().all(|ids| ids.len() == 8));
}
