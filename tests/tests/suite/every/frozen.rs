//! Compares the bundles with the release that is frozen in `tests/frozen`: its interface, and saved states with their
//! sound.
//!
//! `QUARTET_FREEZE=1` records anything new: lines of the interface and of the parameter order, and the sound of a state
//! that has none yet. It never changes or removes anything.

use std::fs;
use std::path::{Path, PathBuf};

use quartet_tests::daw::Format;
use quartet_tests::signal::Spectrum;
use quartet_tests::{Plugin, Recipe, bundle, param_number, play};
use serde_json::Value;

use super::{for_every_plugin, phrase};

const OCTAVE_EDGES: [f32; 9] = [40.0, 150.0, 300.0, 600.0, 1200.0, 2400.0, 4800.0, 9600.0, 19_200.0];
const FRAME: usize = 12_000;
/// Bands this far under the loudest are not compared.
const RANGE_DB: f32 = 60.0;

for_every_plugin!(
    hosts_list_the_parameters_in_their_released_order,
    ids_ranges_and_choices_are_as_released,
    released_states_open_whole_and_sound_as_they_did
);

fn folder(plugin: Plugin) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("frozen").join(plugin.id())
}

fn may_add() -> bool {
    std::env::var_os("QUARTET_FREEZE").is_some()
}

/// The checked-in states: between them they hold melodies, a capture, a frozen voice, samples, a kit, songs,
/// routings, a DX7 voice, a wavetable, tunings, controller maps, edited vocal notes, pads, slices, a fitted piano, a
/// reordered rack and two filters.
pub fn saved_states(plugin: Plugin) -> Vec<(PathBuf, Vec<u8>)> {
    let paths = folder(plugin).read_dir().unwrap().map(|entry| entry.unwrap().path());
    let mut states: Vec<_> = paths
        .filter(|path| path.extension().unwrap() == "json")
        .map(|path| (path.clone(), fs::read(path).unwrap()))
        .collect();
    states.sort();
    assert!(states.len() > 1);
    states
}

fn ids_ranges_and_choices_are_as_released(plugin: Plugin) {
    let description = &bundle(plugin).description;
    let identities = description
        .identities
        .iter()
        .map(|id| format!("plugin {} | {} | {}", id.name, id.clap_id, id.vst3_id));
    let params = description.params.iter().map(|param| {
        // The middle of the travel pins the taper, on which automation depends.
        let range = format!("{} {:.3e} {}", param.min, param.middle, param.max);
        format!("{} {} {range} default {} {}", param.id, param.kind, param.default, param.choices.join("|"))
            .trim()
            .to_owned()
    });
    let (path, now) = (folder(plugin).join("interface.txt"), identities.chain(params).collect::<Vec<_>>());
    let released = fs::read_to_string(&path).unwrap_or_default();
    let lost: Vec<_> = released.lines().filter(|line| !now.iter().any(|kept| kept == line)).collect();
    assert!(lost.is_empty(), "released, but changed or gone: {lost:#?}");
    let new: String = now
        .iter()
        .filter(|line| !released.lines().any(|old| old == *line))
        .map(|line| format!("{line}\n"))
        .collect();
    assert!(new.is_empty() || may_add(), "new, so freeze with QUARTET_FREEZE=1:\n{new}");
    if !new.is_empty() {
        fs::write(path, released + &new).unwrap();
    }
}

/// Ardour stores automation by a parameter's position. Declare a new one inside `Reader::added_in`, which lists it last.
fn hosts_list_the_parameters_in_their_released_order(plugin: Plugin) {
    let (path, params) = (folder(plugin).join("order.txt"), &bundle(plugin).description.params);
    let line =
        |number| format!("{}\n", params.iter().find(|param| param_number(&param.id) == number).unwrap().id);
    for format in [Format::Clap, Format::Vst3] {
        let listed: String =
            format.open(plugin, &Recipe::default()).params().iter().map(|param| line(param.number)).collect();
        let released = fs::read_to_string(&path).unwrap_or_default();
        let moved = released.lines().zip(listed.lines()).find(|(released, listed)| released != listed);
        assert!(
            moved.is_none() && listed.lines().count() >= released.lines().count(),
            "{format:?}: {moved:?}"
        );
        if listed.lines().count() > released.lines().count() {
            assert!(may_add(), "there are new parameters, so freeze with QUARTET_FREEZE=1");
            fs::write(&path, listed).unwrap();
        }
    }
}

/// Whether everything in `old` is also in `new`. A later release may add to it.
fn contains(new: &Value, old: &Value) -> bool {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| contains(new, old)))
        }
        (Value::Array(new), Value::Array(old)) => {
            new.len() == old.len() && new.iter().zip(old).all(|(new, old)| contains(new, old))
        }
        _ => new == old,
    }
}

fn released_states_open_whole_and_sound_as_they_did(plugin: Plugin) {
    for (path, state) in saved_states(plugin) {
        let mut instance = bundle(plugin).instance().unwrap();
        instance.load(&state).unwrap();
        let [old, new] =
            [state, instance.save().unwrap()].map(|json| serde_json::from_slice::<Value>(&json).unwrap());
        assert!(contains(&new["params"], &old["params"]), "{path:?}");
        for field in ["document", "setup"] {
            let [old, new] = [&old, &new]
                .map(|state| serde_json::from_str(state["fields"][field].as_str().unwrap_or("{}")).unwrap());
            // The piano saved no document in formats 1 and 2.
            assert!(Value::is_null(&old) || contains(&new, &old), "the {field} of {path:?}");
        }
        let mut fields = new["fields"].as_object().unwrap().keys();
        assert!(!fields.any(|field| field.starts_with("un")), "{path:?} has parts that were not read");
        // A line for each quarter second of each channel, with the level of each octave.
        let audio = play(&mut instance, &phrase(plugin, 3.0)).concat();
        let spectra = audio.chunks(FRAME).map(|frame| Spectrum::new(frame, 48_000.0));
        let levels: Vec<f32> = spectra
            .flat_map(|spectrum| OCTAVE_EDGES.windows(2).map(move |band| spectrum.band_db(band[0], band[1])))
            .collect();
        let path = path.with_extension("sound");
        if may_add() && !path.exists() {
            let line = |bands: &[f32]| bands.iter().map(|db| format!("{db:7.1}")).collect::<String>() + "\n";
            fs::write(&path, levels.chunks(OCTAVE_EDGES.len() - 1).map(line).collect::<String>()).unwrap();
        }
        let wanted: Vec<f32> =
            fs::read_to_string(&path).unwrap().split_whitespace().map(|db| db.parse().unwrap()).collect();
        let floor = wanted.iter().copied().fold(f32::MIN, f32::max) - RANGE_DB;
        let worst = wanted
            .iter()
            .zip(&levels)
            .map(|(wanted, found)| (wanted.max(floor) - found.max(floor)).abs())
            .fold(0.0, f32::max);
        assert!(wanted.len() == levels.len() && floor > -100.0 && worst < 1.0, "{path:?}: off by {worst} dB");
    }
}
