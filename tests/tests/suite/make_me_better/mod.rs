//! Make Me Better's routing and MIDI voices, through the built bundle.

mod capture;
mod freeze;
mod harmony;
mod lead;
mod melody;
mod notes;
mod starts;
mod timing;
mod tune;

use quartet_host::Plugin;
use quartet_host::{Blocks, HostEvent, Recipe, Take};
use quartet_tests::signal::{Spectrum, between, cents, corner_db, difference_db, peak_db, rms_db, vowel};
use quartet_tests::{bundle, load, render};
use shared_dsp::event::cc;
use shared_dsp::math::key_to_hz;

const PLUGIN: Plugin = Plugin::MakeMeBetter;

fn natural() -> Recipe {
    Recipe::preset("Natural")
}

fn voice(hz: f64, seconds: f64) -> Vec<f32> {
    vowel(hz, seconds, 48_000.0)
}

fn delayed(seconds: f64, sound: &[f32]) -> Vec<f32> {
    [&vec![0.0; (seconds * 48_000.0) as usize], sound].concat()
}

fn play(recipe: &Recipe, take: &Take) -> Vec<f32> {
    let [left, _] = render(PLUGIN, recipe, take);
    left
}

/// Whether a key's pitch is there within five cents, and no more than 30 dB under the loudest component.
fn sings(audio: &[f32], start: f64, end: f64, key: f32) -> bool {
    let (spectrum, hz) = (Spectrum::new(between(audio, start, end), 48_000.0), key_to_hz(key));
    let (found, level) = spectrum.peak(hz / 1.03, hz * 1.03);
    cents(found, hz).abs() < 5.0 && level > (spectrum.peak(20.0, 8000.0).1 - 30.0).max(-70.0)
}

#[test]
fn a_held_key_repitches_either_bus_at_its_own_level() {
    let (sound, take) = (voice(207.0, 0.8), Take::new(0.8).note(62, 100, 0.0, 0.8));
    let main = take.clone().mono_input(&sound);
    let side = Take { sidechain: [sound.clone(), sound.clone()], ..take };
    for (take, own, other) in [(&main, "Main", "Sidechain"), (&side, "Sidechain", "Main")] {
        for source in ["Auto", own] {
            let audio = play(&natural().set("source", source), take);
            assert!(
                sings(&audio, 0.2, 0.7, 62.0) && (rms_db(&audio) - rms_db(&sound)).abs() < 1.5,
                "{source}"
            );
        }
        assert!(peak_db(&play(&natural().set("source", other), take)) < -150.0);
    }
    let mut instance = load(PLUGIN, &natural().set("report_latency", "Off"));
    let processor = instance.activate(48_000.0, 256).unwrap();
    assert_eq!(instance.latency().unwrap(), 0);
    instance.deactivate(processor);
}

#[test]
fn auto_stays_with_the_sidechain_between_phrases() {
    let phrases = [voice(207.0, 0.4), delayed(6.0, &voice(207.0, 0.4))].concat();
    let take =
        Take { sidechain: [phrases.clone(), phrases], ..Take::new(6.8).mono_input(&voice(330.0, 6.8)) };
    let audio = play(&natural(), &take.note(62, 100, 0.0, 6.8));
    assert!(peak_db(between(&audio, 0.7, 6.39)) < -90.0 && sings(&audio, 6.5, 6.8, 62.0));
}

#[test]
fn with_no_latency_reported_the_wet_sound_trails_a_voice_above_110_hz_by_at_most_21_ms() {
    for (hz, key) in [(111.0, 40), (111.0, 52), (150.0, 57), (440.0, 64), (1000.0, 79)] {
        // Five swells a second, whose phase in the output's power gives the lag.
        let turn = |n: usize| std::f64::consts::TAU * 5.0 * n as f64 / 48_000.0;
        let input: Vec<f32> =
            voice(hz, 2.5).iter().enumerate().map(|(n, x)| x * (0.7 + 0.3 * turn(n).cos() as f32)).collect();
        let audio = play(
            &natural().set("report_latency", "Off"),
            &Take::new(2.5).mono_input(&input).note(key, 100, 0.0, 2.5),
        );
        let part = |wave: fn(f64) -> f64| {
            (19_200..115_200).map(|n| f64::from(audio[n]).powi(2) * wave(turn(n))).sum::<f64>()
        };
        let lag_ms = 1e3 * part(f64::sin).atan2(part(f64::cos)) / std::f64::consts::TAU / 5.0;
        let onset_ms = audio.iter().position(|x| x.abs() > 0.02).unwrap() as f64 / 48.0;
        let input_onset_ms = input.iter().position(|x| x.abs() > 0.02).unwrap() as f64 / 48.0;
        assert!(
            (0.0..21.0).contains(&lag_ms) && onset_ms - input_onset_ms < 21.0,
            "{hz} Hz: {lag_ms}, {onset_ms} ms"
        );
    }
}

#[test]
fn eight_keys_sing_at_once_and_a_ninth_takes_the_oldest_voice() {
    let keys = [58, 60, 61, 63, 64, 66, 67, 68, 69];
    let take =
        keys.iter().zip(0..).fold(Take::new(2.0).mono_input(&voice(262.0, 2.0)), |take, (&key, order)| {
            take.note(key, 60, if order < 8 { 0.01 * f64::from(order) } else { 1.0 }, 2.0)
        });
    let audio = play(&natural(), &take);
    assert!(keys[..8].iter().all(|&key| sings(&audio, 0.2, 1.0, key.into())));
    assert!(
        keys[1..].iter().all(|&key| sings(&audio, 1.1, 1.9, key.into())) && !sings(&audio, 1.1, 1.9, 58.0)
    );
}

#[test]
fn keys_follow_velocity_bend_and_pedal() {
    let take =
        Take::new(1.8).mono_input(&voice(220.0, 1.8)).control(0.0, cc::SUSTAIN, 127).note(60, 50, 0.0, 0.1);
    let audio =
        play(&natural(), &take.event(0.7, HostEvent::Midi([0xe0, 0, 0])).control(1.3, cc::SUSTAIN, 0));
    assert!(sings(&audio, 0.3, 0.7, 60.0) && sings(&audio, 0.8, 1.3, 58.0));
    assert!((rms_db(between(&audio, 0.3, 0.7)) - rms_db(&voice(220.0, 1.0)) + 5.8).abs() < 1.0);
    assert!(peak_db(between(&audio, 1.4, 1.8)) < -120.0);
}

#[test]
fn a_key_starts_on_its_sample_and_glides_from_the_last() {
    let take = Take::new(1.6)
        .mono_input(&voice(220.0, 1.6))
        .note(57, 100, 10_007.0 / 48_000.0, 0.2)
        .note(69, 100, 0.5, 1.1);
    let audio = play(&natural().set("glide", 0.4), &take);
    assert_eq!(audio.iter().position(|&x| x != 0.0), Some(10_007));
    let midway = Spectrum::new(between(&audio, 0.56, 0.63), 48_000.0).peak(220.0, 440.0).0;
    assert!((290.0..340.0).contains(&midway) && sings(&audio, 1.3, 1.55, 69.0), "{midway}");
}

#[test]
fn freeze_holds_the_sound_through_silence_and_other_input() {
    let input = [voice(220.0, 0.6), delayed(0.6, &voice(130.0, 0.6))].concat();
    let take =
        Take::new(3.0).mono_input(&input).note(62, 100, 0.0, 3.0).event(0.4, HostEvent::param("freeze", 1.0));
    let audio = play(&natural(), &take.event(2.5, HostEvent::param("freeze", 0.0)));
    let timbre =
        |start: f64| Spectrum::new(between(&audio, start, start + 0.25), 48_000.0).centroid_hz(5000.0);
    for start in [0.8, 1.4, 2.2] {
        assert!(
            sings(&audio, start, start + 0.25, 62.0) && (timbre(start) / timbre(0.15) - 1.0).abs() < 0.02,
            "{start}"
        );
    }
    assert!(peak_db(between(&audio, 2.7, 3.0)) < -100.0);
}

#[test]
fn fully_dry_is_the_input_and_spread_parts_two_voices() {
    let sound = voice(220.0, 0.8);
    let take = Take::new(0.8).mono_input(&sound).note(60, 100, 0.0, 0.8).note(67, 100, 0.0, 0.8);
    assert!(difference_db(&sound, &play(&natural().set("mix", 0), &take)) < -140.0);
    let sides = render(PLUGIN, &natural().set("spread", 1), &take)
        .map(|side| Spectrum::new(between(&side, 0.2, 0.7), 48_000.0));
    let lean = |key: f32| sides[0].level_db(key_to_hz(key)) - sides[1].level_db(key_to_hz(key));
    assert!(lean(60.0) > 6.0 && lean(67.0) < -6.0);
}

#[test]
fn presets_are_distinct_about_equally_loud_and_the_same_at_any_block_size() {
    // The singer is flat, since any two corrections leave a true note the same.
    let take = Take::new(3.0).mono_input(&delayed(0.0103, &voice(193.0, 2.5))).bpm(133.0);
    let take = [55, 59, 62].into_iter().fold(take, |take, key| take.note(key, 90, 0.0051, 2.5));
    let sounds: Vec<_> = bundle(PLUGIN)
        .description
        .presets
        .iter()
        .map(|name| (name, play(&Recipe::preset(name), &take)))
        .collect();
    assert!(sounds.len() >= 12);
    for (index, (name, audio)) in sounds.iter().enumerate() {
        assert!(
            (-29.0..-13.0).contains(&rms_db(audio)) && peak_db(audio) < 0.0,
            "{name}: {} dB",
            rms_db(audio)
        );
        assert!(sounds[..index].iter().all(|(_, other)| difference_db(audio, other) > -12.0), "{name}");
        let ragged = play(&Recipe::preset(name), &Take { blocks: Blocks::Random(700), ..take.clone() });
        assert!(difference_db(audio, &ragged) < -80.0, "{name}: {} dB", difference_db(audio, &ragged));
    }
}
