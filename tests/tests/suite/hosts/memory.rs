//! The memory that instances take. Each test has a process of its own, so that it measures nothing else.

use std::fs;
use std::path::Path;

use quartet_tests::signal::vowel;
use quartet_tests::{Plugin, Recipe, Take, bundle, load, loading_everything, play};
use shared_dsp::audio::Audio;
use xtask::speed::resident_megabytes;

use super::in_own_process;

fn sampler_with(file: &Path) -> Recipe {
    Recipe { sample: Some(file.into()), ..Recipe::preset("Init") }
}

/// A WAV file of stereo silence, which takes no room on the disk.
fn write_silence(path: &Path, bytes: u32) {
    let format = b"WAVEfmt \x10\0\0\0\x01\0\x02\0\0\xee\x02\0\0\xb8\x0b\0\x04\0\x10\0data";
    fs::write(path, [b"RIFF", &(bytes + 36).to_le_bytes()[..], format, &bytes.to_le_bytes()].concat())
        .unwrap();
    fs::File::options().write(true).open(path).unwrap().set_len(u64::from(bytes) + 44).unwrap();
}

#[test]
fn a_library_of_20_gb_opens_and_plays_within_1_gb_and_cannot_be_loaded_whole() {
    in_own_process(|home| {
        let region = |n: u32| {
            write_silence(&home.join(format!("{n}.wav")), 10 << 20);
            format!("<region> sample={n}.wav key={} lovel={} hivel={}\n", n / 16, n % 16 * 8, n % 16 * 8 + 7)
        };
        let (sfz, preset) = (home.join("Huge.sfz"), home.join("Whole.json"));
        fs::write(&sfz, String::from_iter((0..2048).map(region))).unwrap();
        let mut instance = load(Plugin::Sampler, &sampler_with(&sfz));
        instance.set_offline().unwrap();
        play(&mut instance, &(30..90).fold(Take::new(1.0), |take, key| take.note(key, key, 0.0, 1.0)));
        assert!(resident_megabytes().unwrap() < 1000.0);
        fs::write(&preset, loading_everything(&String::from_utf8(instance.save().unwrap()).unwrap()))
            .unwrap();
        let told = bundle(Plugin::Sampler).state(&Recipe::preset(preset.to_str().unwrap())).unwrap().1;
        assert!(told[0].contains("its audio takes 20.0 GB in memory, and the limit is 4 GB"), "{told:?}");
    });
}

#[test]
fn further_samplers_share_a_sample_and_its_analysis() {
    in_own_process(|home| {
        let file = home.join("Long.wav");
        fs::write(&file, Audio::new(48_000, vec![vowel(110.0, 30.0, 48_000.0)]).to_wav()).unwrap();
        let state = bundle(Plugin::Sampler).state(&sampler_with(&file)).unwrap().0;
        let open = || {
            let mut instance = bundle(Plugin::Sampler).instance().unwrap();
            instance.load(state.as_bytes()).unwrap();
            (instance.activate(48_000.0, 512).unwrap(), instance)
        };
        let (_first, before) = ([open(), open()], resident_megabytes().unwrap());
        let _further = [(); 4].map(|()| open());
        let each = (resident_megabytes().unwrap() - before) / 4.0;
        assert!(each < 20.0 + 2.0 * state.len() as f64 / 1e6, "{each} MB each");
    });
}

#[test]
fn the_presets_that_are_ready_for_a_program_change_keep_to_their_budget() {
    in_own_process(|home| {
        let folder = home.join("Quartet Synth/Presets");
        fs::create_dir_all(&folder).unwrap();
        let preset = bundle(Plugin::Synth).state(&Recipe::default()).unwrap().0;
        (0..3000).for_each(|n| fs::write(folder.join(format!("{n}.json")), &preset).unwrap());
        let before = resident_megabytes().unwrap();
        let mut instance = load(Plugin::Synth, &Recipe::default().set("program_change", "on"));
        instance.set_offline().unwrap();
        let mut processor = instance.activate(48_000.0, 512).unwrap();
        Take::new(0.1).play(&mut processor).unwrap();
        let gained = resident_megabytes().unwrap() - before;
        assert!(gained < 80.0, "{gained} MB");
    });
}

#[test]
fn a_library_for_which_there_is_no_memory_is_refused_and_stays_in_the_project() {
    in_own_process(|home| {
        let (sample, sfz) = (home.join("Huge.wav"), home.join("Huge.sfz"));
        fs::write(&sample, Audio::new(48_000, vec![vowel(220.0, 0.1, 48_000.0)]).to_wav()).unwrap();
        fs::write(&sfz, "<region> sample=Huge.wav").unwrap();
        let project = loading_everything(&bundle(Plugin::Sampler).state(&sampler_with(&sfz)).unwrap().0);
        write_silence(&sample, 1500 << 20);

        let mut instance = bundle(Plugin::Sampler).instance().unwrap();
        let statm = fs::read_to_string("/proc/self/statm").unwrap();
        let limit = 4096 * statm.split(' ').next().unwrap().parse::<u64>().unwrap() + (600 << 20);
        // SAFETY: it only reads the struct.
        let status =
            unsafe { libc::setrlimit(libc::RLIMIT_AS, &libc::rlimit { rlim_cur: limit, rlim_max: limit }) };
        assert_eq!(status, 0);
        instance.load(project.as_bytes()).unwrap();
        assert!(String::from_utf8(instance.save().unwrap()).unwrap().contains("Huge.sfz"));
    });
}
