//! A plugin's presets are equally loud, and none comes near clipping.
//!
//! `RUST_TEST_NOCAPTURE=1 cargo xtask test levels` prints each one's loudness and peak.

use std::path::Path;

use quartet_tests::signal::peak_db;
use quartet_tests::{Plugin, Recipe, Take, bundle, loudness, render};

use super::{for_every_plugin, sung};

/// These presets are references for measurements, at the engines' own levels, so they may peak higher.
const REFERENCES: [&str; 8] =
    ["Natural", "Hard Tune", "Third Above", "Dry Grand", "Init Saw", "Init Ladder", "Init FM", "Init"];
const CHORDS: [[u8; 6]; 3] = [[48, 55, 60, 64, 67, 72], [36, 48, 52, 55, 60, 64], [57, 60, 64, 67, 71, 76]];
const SECONDS: f64 = 4.0;

for_every_plugin!(presets_are_within_3_lu_and_under_minus_1_dbfs_on_a_chord);

fn category(plugin: Plugin, name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../plugins").join(plugin.id()).join("presets");
    let mut folders = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let own = folders.find(|folder| folder.join(format!("{name}.json")).exists()).unwrap();
    own.file_name().unwrap().to_string_lossy().into()
}

/// Groups of keys at velocity 100, one after another, each held for most of its share of the take.
fn played(groups: &[&[u8]]) -> Take {
    let each = SECONDS / groups.len() as f64;
    let notes =
        groups.iter().zip(0..).flat_map(|(keys, n)| keys.iter().map(move |&key| (key, each * f64::from(n))));
    notes.fold(Take::new(SECONDS).bpm(120.0), |take, (key, at)| take.note(key, 100, at, 0.9 * each))
}

fn phrase_for(plugin: Plugin, name: &str) -> Take {
    let line = |keys: [u8; 8]| played(&keys.iter().map(std::slice::from_ref).collect::<Vec<_>>());
    let (low, high) = (&[48, 60, 64, 67][..], &[53, 60, 65, 69][..]);
    match (plugin, &*category(plugin, name)) {
        (_, "Song" | "Sketches") | (Plugin::MakeMeBetter, "Melody" | "Rhythm" | "Tune") => {
            Take::new(2.0 * SECONDS).bpm(120.0)
        }
        (Plugin::MakeMeBetter, _) => played(&[&[57, 61, 64], &[57], &[57, 62, 66], &[64]]),
        (_, "Kit") => played(&[&[36, 42][..], &[42], &[38, 42], &[42]].repeat(4)),
        (_, "Loop" | "Riser") => played(&[&[60]]),
        (_, "Chop") => {
            played(&std::array::from_fn::<_, 16, _>(|step| [36 + step as u8]).each_ref().map(|key| &key[..]))
        }
        (_, "Bass") => line([36, 36, 43, 41, 36, 46, 48, 43]),
        (_, "Lead") => line([60, 64, 67, 72, 71, 67, 69, 64]),
        _ if name == "Solo Violin" => line([60, 64, 67, 72, 71, 67, 69, 64]),
        (_, "Pad" | "Chord" | "Texture" | "Strings" | "Arp" | "Rhythm" | "Granular") => played(&[low, high]),
        _ if name == "Backwards Swell" || name == "Slow Motion Guitar" => played(&[low]),
        (_, "Bell" | "Pluck") => played(&[&[60, 67], &[64], &[67], &[72], &[65, 69], &[72], &[76], &[74]]),
        _ => played(&[low, &[72], &[64, 71], &[67], high, &[72], &[55, 62, 67], &[74]]),
    }
}

fn presets_are_within_3_lu_and_under_minus_1_dbfs_on_a_chord(plugin: Plugin) {
    let (mut all, mut hot) = (Vec::new(), Vec::new());
    for name in &bundle(plugin).description.presets {
        let play = |take: Take| render(plugin, &Recipe::preset(name), &sung(plugin, take));
        let phrase = play(phrase_for(plugin, name));
        let on_chord = |keys: &[u8; 6]| peak_db(&play(Take { frames: 144_000, ..played(&[keys]) }).concat());
        let (lufs, peak) =
            (loudness(&phrase), CHORDS.iter().map(on_chord).fold(peak_db(&phrase.concat()), f32::max));
        println!("{}\t{name}\t{lufs:.1} LUFS\t{peak:.1} dBFS", plugin.id());
        all.push((lufs, name));
        hot.extend((peak > -1.0 && !REFERENCES.contains(&&**name)).then_some((peak, name)));
    }
    all.sort_by(|a, b| a.0.total_cmp(&b.0));
    let middle = all[all.len() / 2].0;
    all.retain(|(lufs, _)| (lufs - middle).abs() > 3.0);
    assert!(all.is_empty() && hot.is_empty(), "far from {middle} LUFS: {all:?}; too near clipping: {hot:?}");
}
