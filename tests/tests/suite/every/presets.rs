//! The factory presets, and the remote-control pages.

use quartet_tests::signal::{difference_db, peak_db};
use quartet_tests::{Plugin, Recipe, bundle, render};

use super::{for_every_plugin, phrase};

for_every_plugin!(
    every_preset_is_audible_unclipped_and_unlike_the_others,
    every_remote_page_maps_eight_knobs
);

fn every_preset_is_audible_unclipped_and_unlike_the_others(plugin: Plugin) {
    let (names, take) = (&bundle(plugin).description.presets, phrase(plugin, 1.5));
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

fn every_remote_page_maps_eight_knobs(plugin: Plugin) {
    let mut instance = bundle(plugin).instance().unwrap();
    let pages = instance.remote_pages().unwrap();
    assert!(!pages.is_empty() && pages.iter().all(|ids| ids.len() == 8));
}
