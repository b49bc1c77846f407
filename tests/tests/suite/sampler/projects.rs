//! A library in a project: saved by path and hash, loaded before the first note, and kept while its files are missing.

use std::ffi::CString;
use std::fs;
use std::path::Path;

use quartet_tests::signal::{between, peak_db};
use quartet_tests::{Plugin, Recipe, Take, bundle, load, play};
use shared_dsp::audio::Audio;
use tempfile::TempDir;

use super::{RATE, sine, strongest_hz};
use crate::hosts::in_own_process;

fn write_sample(folder: &Path, hz: f64) {
    fs::create_dir_all(folder.join("Samples")).unwrap();
    fs::write(folder.join("Samples/Tone.wav"), Audio::new(RATE as u32, vec![sine(hz, 2.0)]).to_wav())
        .unwrap();
}

/// The saved project of a library in `folder`.
fn saved(folder: &Path) -> Vec<u8> {
    write_sample(folder, 440.0);
    fs::write(folder.join("Tone.sfz"), "<region> sample=samples\\tone.WAV pitch_keycenter=a4").unwrap();
    load(Plugin::Sampler, &Recipe { sample: Some(folder.join("Tone.sfz")), ..Recipe::preset("Init") })
        .save()
        .unwrap()
}

/// Open a project and bounce it at once.
fn bounced(project: &[u8]) -> Vec<f32> {
    let mut instance = bundle(Plugin::Sampler).instance().unwrap();
    instance.load(project).unwrap();
    instance.set_offline().unwrap();
    let [left, _] = play(&mut instance, &Take::new(0.3).note(69, 127, 0.0, 0.3));
    left
}

#[test]
fn a_project_holds_no_audio_of_its_library_and_has_its_first_note_at_once() {
    let folder = TempDir::new().unwrap();
    let project = saved(folder.path());
    assert!(project.len() < 20_000, "{}", project.len());
    let output = bounced(&project);
    assert!(peak_db(between(&output, 0.0, 0.005)) > -24.0 && (strongest_hz(&output) - 440.0).abs() < 0.5);
}

#[test]
fn a_missing_library_is_named_and_kept_and_plays_again_once_it_is_back() {
    let root = TempDir::new().unwrap();
    let [here, away, preset] = ["here", "away", "preset.json"].map(|name| root.path().join(name));
    let project = saved(&here);
    fs::rename(&here, &away).unwrap();
    fs::write(&preset, &project).unwrap();
    let remarks = bundle(Plugin::Sampler).state(&Recipe::preset(preset.to_str().unwrap())).unwrap().1;
    assert!(remarks[0].starts_with("Tone.sfz is missing: there is no file"), "{remarks:?}");
    let (mut instance, take) =
        (bundle(Plugin::Sampler).instance().unwrap(), Take::new(0.3).note(69, 127, 0.0, 0.3));
    instance.load(&project).unwrap();
    assert!(peak_db(&play(&mut instance, &take)[0]) < -150.0);
    let again = instance.save().unwrap();
    fs::rename(&away, &here).unwrap();
    instance.load(&again).unwrap();
    assert!((strongest_hz(&play(&mut instance, &take)[0]) - 440.0).abs() < 0.5);
}

#[test]
fn instances_share_a_librarys_audio_and_a_changed_file_is_read_anew_once_they_are_gone() {
    let folder = TempDir::new().unwrap();
    let project = saved(folder.path());
    let mut first = bundle(Plugin::Sampler).instance().unwrap();
    first.load(&project).unwrap();
    write_sample(folder.path(), 500.0);
    assert!((strongest_hz(&bounced(&project)) - 440.0).abs() < 0.5, "it has the first one's audio");
    drop(first);
    assert!((strongest_hz(&bounced(&project)) - 500.0).abs() < 0.5);
}

#[test]
fn a_library_that_has_moved_with_its_project_is_found_once_the_host_says_where_that_is() {
    let root = TempDir::new().unwrap();
    let [old, new] = ["Old/Song", "New/Copy"].map(|name| root.path().join(name));
    let project = saved(&old.join("Sounds/Tone"));
    fs::create_dir(new.parent().unwrap()).unwrap();
    fs::rename(&old, &new).unwrap();
    let (mut instance, take) =
        (bundle(Plugin::Sampler).instance().unwrap(), Take::new(0.3).note(69, 127, 0.0, 0.3));
    instance.load(&project).unwrap();
    assert!(peak_db(&play(&mut instance, &take)[0]) < -150.0);
    instance.set_resource_directory(&CString::new(new.join("plugin-data").to_str().unwrap()).unwrap());
    instance.set_offline().unwrap();
    assert!((strongest_hz(&play(&mut instance, &take)[0]) - 440.0).abs() < 0.5);
    let again = String::from_utf8(instance.save().unwrap()).unwrap();
    assert!(again.contains("Copy") && !again.contains("Song"), "the new place is saved");
}

#[test]
fn a_library_that_has_moved_into_a_library_folder_is_found_by_its_name_and_contents() {
    in_own_process(|home| {
        let (project, shelf) = (saved(&home.join("Downloads")), home.join("My Libraries"));
        for (folder, text) in [("A namesake", Some("<region> sample=*noise")), ("Makers/Tones", None)] {
            let file = shelf.join(folder).join("Tone.sfz");
            write_sample(file.parent().unwrap(), 440.0);
            fs::copy(home.join("Downloads/Tone.sfz"), &file).unwrap();
            text.into_iter().for_each(|text| fs::write(&file, text).unwrap());
        }
        fs::remove_dir_all(home.join("Downloads")).unwrap();
        assert!(peak_db(&bounced(&project)) < -150.0);
        fs::create_dir_all(home.join("Quartet Sampler")).unwrap();
        fs::write(home.join("Quartet Sampler/library-folders.txt"), shelf.to_str().unwrap()).unwrap();
        assert!((strongest_hz(&bounced(&project)) - 440.0).abs() < 0.5);
    });
}

#[test]
fn a_missing_sample_plays_in_the_same_instance_once_it_is_back_and_the_project_is_loaded_again() {
    let folder = TempDir::new().unwrap();
    let [sfz, second, away] = ["Two.sfz", "Second.wav", "away"].map(|name| folder.path().join(name));
    write_sample(folder.path(), 440.0);
    fs::copy(folder.path().join("Samples/Tone.wav"), &second).unwrap();
    fs::write(&sfz, "<region> sample=Samples/Tone.wav key=60 <region> sample=Second.wav key=69").unwrap();
    let project =
        load(Plugin::Sampler, &Recipe { sample: Some(sfz), ..Recipe::preset("Init") }).save().unwrap();
    let mut instance = bundle(Plugin::Sampler).instance().unwrap();
    let mut reload = || {
        instance.load(&project).unwrap();
        peak_db(&play(&mut instance, &Take::new(0.3).note(69, 127, 0.0, 0.3))[0])
    };
    fs::rename(&second, &away).unwrap();
    assert!(reload() < -150.0);
    fs::rename(&away, &second).unwrap();
    assert!(reload() > -24.0);
}
