//! One bundle's factory presets and frozen states, as sounds and as saved states.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use quartet_tests::daw::Format;
use quartet_tests::signal::peak_db;
use quartet_tests::{Bundle, Plugin, Recipe, Take};
use serde_json::Value;

/// Of the difference's energy, against the sound's.
const LIMIT_DB: f64 = -70.0;
const SILENCE_DB: f32 = -70.0;

fn take(plugin: Plugin) -> Take {
    let notes = [(36, 0.0), (57, 0.0), (64, 0.11), (42, 0.17), (69, 0.25), (60, 0.8)];
    let take = notes
        .into_iter()
        .fold(Take::new(2.5).bpm(131.0), |take, (key, at)| take.note(key, 60 + key, at, 1.0));
    // A voice of whole numbers, so that every system is given the same bits.
    let pulse = |n: usize| (218 - n % 218).pow(3) as f32 * [3e-8, 1e-8, -2e-8, -1e-8][n % 218 / 14 % 4];
    let voice: Vec<f32> = (0..take.frames).map(pulse).collect();
    if plugin == Plugin::MakeMeBetter { take.mono_input(&voice) } else { take }.control(0.35, 1, 70)
}

/// Each with its name.
fn states(plugin: Plugin, bundle: &Bundle) -> Result<Vec<(String, Vec<u8>)>> {
    let mut states = Vec::new();
    for preset in &bundle.description.presets {
        states.push((preset.clone(), bundle.state(&Recipe::preset(preset))?.0.into_bytes()));
    }
    for file in Path::new(env!("CARGO_MANIFEST_DIR")).join("frozen").join(plugin.id()).read_dir()? {
        let file = file?;
        if let Some(name) = file.file_name().to_string_lossy().strip_suffix(".json") {
            states.push((format!("frozen {name}"), fs::read(file.path())?));
        }
    }
    Ok(states)
}

fn difference_db(ours: &[f32], theirs: &[f32]) -> f64 {
    let energy = |samples: &mut dyn Iterator<Item = f32>| samples.map(|x| f64::from(x).powi(2)).sum::<f64>();
    let difference = energy(&mut ours.iter().zip(theirs).map(|(a, b)| a - b));
    10.0 * (difference / energy(&mut theirs.iter().copied())).log10()
}

/// Keeps all in `out`. With `other`, where another system has kept the same, tells how near the two are.
pub fn play(
    plugin: Plugin,
    format: Format,
    path: &Path,
    out: &Path,
    other: Option<PathBuf>,
) -> Result<Option<String>> {
    let (bundle, take) = (Bundle::open(path)?, take(plugin));
    let hear = |state: &[u8]| -> Result<(Vec<f32>, Value)> {
        let mut daw = format.open_library(path);
        daw.load(state);
        let saved = daw.save();
        let sound = take.play(&mut *daw.activate())?.concat();
        Ok((sound, saved))
    };
    fs::create_dir_all(out)?;
    let (states, mut found) = (states(plugin, &bundle)?, Vec::new());
    for (name, state) in &states {
        let [sound_file, state_file] = ["f32", "json"].map(|extension| format!("{name}.{extension}"));
        let (sound, saved) = hear(state)?;
        ensure!(peak_db(&sound) > SILENCE_DB, "{name} is silent");
        fs::write(out.join(&sound_file), sound.iter().flat_map(|x| x.to_le_bytes()).collect::<Vec<_>>())?;
        fs::write(out.join(&state_file), saved.to_string())?;
        if let Some(other) = &other {
            let (bytes, their_state) = (fs::read(other.join(sound_file))?, fs::read(other.join(state_file))?);
            let theirs: Vec<f32> =
                bytes.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect();
            let (moved, saved_again) = hear(&their_state)?;
            ensure!(
                saved_again == serde_json::from_slice::<Value>(&their_state)?,
                "the state of {name} changed on its way"
            );
            found.push((difference_db(&sound, &theirs).max(difference_db(&moved, &theirs)), name));
        }
    }
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let over = found.iter().filter(|(db, _)| *db > LIMIT_DB || db.is_nan());
    let over: Vec<_> = over.map(|(db, name)| format!("{name} by {db:.0} dB")).collect();
    ensure!(over.is_empty(), "these differ by more than {LIMIT_DB} dB: {}", over.join(", "));
    let same = found.iter().filter(|(db, _)| db.is_infinite()).count();
    Ok(found.first().map(|(db, name)| {
        format!("{} states, {same} the same to the bit; the furthest is {name}, at {db:.0} dB", found.len())
    }))
}
