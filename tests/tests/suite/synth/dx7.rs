//! DX7 voices in the FM part.

use quartet_formats::dx7::write_banks;
use quartet_tests::signal::{Spectrum, between, cents, difference_db, peak_db, rms_db};
use quartet_tests::{HostEvent, Plugin, Recipe, Take, bundle};
use shared_dsp::fm::dx7::Voice;
use tempfile::NamedTempFile;

use super::play;

/// Voice `n`, from 1, is a sine at `n` times the key. The last has a modulator too.
fn bank() -> NamedTempFile {
    let voice = |n: u8| {
        let mut voice = Voice::default();
        (voice.operators[0].coarse, voice.operators[0].velocity) = (if n == 32 { 1 } else { n }, 0);
        voice.operators[1].level = if n == 32 { 80 } else { 0 };
        voice
    };
    let file = NamedTempFile::new().unwrap();
    std::fs::write(&file, write_banks(&Vec::from_iter((1..=32).map(voice)))).unwrap();
    file
}

fn voice(file: &NamedTempFile, program: u16) -> Recipe {
    Recipe { dx7: Some(file.path().into()), program: Some(program), ..Recipe::default() }
}

fn spectrum(recipe: &Recipe, take: &Take) -> Spectrum {
    Spectrum::new(between(&play(recipe, take), 0.2, 0.6), 48_000.0)
}

#[test]
fn a_program_plays_alone_and_dry_and_with_its_own_answer_to_velocity() {
    let (file, take) = (bank(), |velocity| Take::new(1.0).note(57, velocity, 0.0, 0.6));
    let (loud, soft) = (play(&voice(&file, 3), &take(127)), play(&voice(&file, 3), &take(20)));
    let heard = Spectrum::new(between(&loud, 0.2, 0.6), 48_000.0);
    assert!(
        cents(heard.peak(20.0, 20_000.0).0, 660.0).abs() < 0.5
            && heard.band_db(20.0, 500.0) < rms_db(&loud) - 80.0
    );
    assert!(difference_db(&loud, &soft) < -100.0 && peak_db(between(&loud, 0.9, 1.0)) < -120.0);
}

#[test]
fn a_voice_follows_tunings_each_channels_bend_and_brightness() {
    let (file, take) = (bank(), Take::new(0.6).note(69, 100, 0.0, 0.6));
    let pitch =
        |recipe: &Recipe, take: &Take, hz: f32| cents(spectrum(recipe, take).pitch_near(hz), hz).abs();
    assert!(pitch(&voice(&file, 1).set("concert_pitch", 415), &take, 415.0) < 0.5);
    let events = [[0x91, 57, 100], [0x92, 76, 100], [0xe1, 0, 0x50]];
    let bent = events.into_iter().fold(Take::new(0.6), |take, bytes| take.event(0.0, HostEvent::Midi(bytes)));
    assert!([440.0, 659.255].into_iter().all(|hz| pitch(&voice(&file, 1).set("mpe", 1), &bent, hz) < 0.5));
    let centroid = |brightness: f32| {
        spectrum(&voice(&file, 32).set("fm_brightness", brightness), &take).centroid_hz(20_000.0)
    };
    assert!(centroid(0.0) < 460.0 && centroid(1.0) > 700.0 && centroid(2.0) > 1.2 * centroid(1.0));
}

#[test]
fn notes_of_one_generator_ring_on_and_end_after_a_change_to_the_other() {
    let file = bank();
    let take = Take::new(2.5)
        .note(57, 100, 0.0, 0.8)
        .event(0.1, HostEvent::param("fm_generator", 0.0))
        .note(64, 100, 0.15, 0.65);
    let audio = play(&voice(&file, 5), &take);
    let heard = Spectrum::new(between(&audio, 0.3, 0.7), 48_000.0);
    assert!(
        heard.level_db(1100.0) > -30.0
            && heard.level_db(329.6) > -35.0
            && peak_db(between(&audio, 2.0, 2.5)) < -120.0
    );
}

#[test]
fn the_project_keeps_the_bank_and_a_voice_that_it_lacks_is_named() {
    let (file, synth) = (bank(), bundle(Plugin::Synth));
    let (state, remarks) = synth.state(&voice(&file, 2)).unwrap();
    assert!(synth.state(&voice(&file, 33)).unwrap_err().to_string().contains("no voice 33; its last is 32"));
    drop(file);
    let mut instance = synth.instance().unwrap();
    instance.load(state.as_bytes()).unwrap();
    let [left, _] = quartet_tests::play(&mut instance, &Take::new(0.5).note(69, 100, 0.0, 0.5));
    assert!(
        remarks.is_empty() && cents(Spectrum::new(&left, 48_000.0).peak(20.0, 20_000.0).0, 880.0).abs() < 1.0
    );
}
