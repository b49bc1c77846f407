//! The tine and reed pianos, and the piano's effects, through the built bundle.

use quartet_tests::signal::{Spectrum, between, cents, corner_db, difference_db, peak_db, rms_db};
use quartet_tests::{Blocks, HostEvent, Plugin, Recipe, Take, render};
use shared_dsp::event::cc;
use shared_dsp::math::key_to_hz;

const PRESETS: [&str; 2] = ["Dry Tine", "Dry Reed"];

fn play(recipe: &Recipe, take: &Take) -> Vec<f32> {
    let [left, _] = render(Plugin::Piano, recipe, take);
    left
}

fn held(recipe: &Recipe, key: u8, velocity: u8) -> Spectrum {
    Spectrum::new(between(&play(recipe, &Take::new(0.5).note(key, velocity, 0.0, 1.0)), 0.05, 0.5), 48_000.0)
}

#[test]
fn every_key_is_in_tune_and_about_as_loud_as_its_neighbour_at_any_rate() {
    for (preset, rate) in PRESETS.into_iter().zip([44_100.0, 96_000.0]) {
        let take = (21..=108)
            .fold(Take::at_rate(rate, 132.0), |take, key| take.note(key, 90, 1.5 * f64::from(key - 21), 1.2));
        let (output, mut levels) = (play(&Recipe::preset(preset), &take), Vec::new());
        for (note, key) in output.chunks(3 * rate as usize / 2).zip(21..=108u8) {
            let (note, hz) =
                (&note[..(if key < 60 { 1.2 } else { 0.3 } * rate) as usize], key_to_hz(key.into()));
            // The lowest fundamentals are weak, and too slow to measure in so short a time.
            let partial = if key < 40 { 3.0 } else { 1.0 } * hz;
            assert!(
                cents(Spectrum::new(note, rate).pitch_near(partial), partial).abs() < 2.0,
                "{preset}, key {key}"
            );
            levels.push(rms_db(&note[..(0.3 * rate) as usize]));
        }
        assert!(levels.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 2.0), "{preset}: {levels:?}");
    }
}

#[test]
fn they_follow_a4_the_temperament_transposition_and_bend() {
    let tine = Recipe::preset("Dry Tine");
    let moved = |recipe: Recipe, wheel| {
        let take = Take::new(0.6).note(61, 60, 0.0, 1.0).event(0.05, HostEvent::Midi([0xe0, 0, wheel]));
        let spectrum = Spectrum::new(between(&play(&recipe, &take), 0.1, 0.6), 48_000.0);
        cents(spectrum.peak(220.0, 400.0).0, key_to_hz(61.0)).round()
    };
    let settings = [("a4", "430"), ("temperament", "Meantone"), ("transpose", "3")];
    assert_eq!(settings.map(|(id, value)| moved(tine.clone().set(id, value), 64)), [-40.0, -14.0, 300.0]);
    assert_eq!(moved(tine, 0), -200.0);
}

#[test]
fn a_hard_blow_or_a_near_pickup_barks_and_a_centred_one_favours_the_octave() {
    let hz = key_to_hz(50.0);
    for preset in PRESETS.map(Recipe::preset) {
        let bark = |recipe: &Recipe, velocity| {
            let spectrum = held(recipe, 50, velocity);
            spectrum.band_db(4.5 * hz, 20.0 * hz) - spectrum.band_db(0.5 * hz, 4.5 * hz)
        };
        assert!(bark(&preset, 120) > bark(&preset, 35) + 10.0);
        assert!(bark(&preset.clone().set("pickup_distance", 0.5), 60) > bark(&preset, 60) + 5.0);
        let octave = |recipe: &Recipe| {
            let spectrum = held(recipe, 50, 50);
            spectrum.level_db(2.0 * hz) - spectrum.level_db(hz)
        };
        assert!(octave(&preset.clone().set("pickup_symmetry", 1)) > octave(&preset) + 10.0);
    }
}

#[test]
fn the_nearest_pickup_and_the_hardest_blow_do_not_alias() {
    for preset in PRESETS.map(Recipe::preset) {
        let recipe = preset.set("pickup_distance", 0.4).set("hardness", 1).set("bell", 0).set("thump", 0);
        for key in [45, 57, 69, 81, 93, 105] {
            let db = held(&recipe, key, 127).alias_db(key_to_hz(key.into()));
            assert!(db < -60.0, "key {key}: {db}");
        }
    }
}

#[test]
fn every_key_has_a_damper_which_the_pedals_lift() {
    for (preset, key) in PRESETS.into_iter().zip([92, 50]) {
        let left = |pedal, position| {
            let take = Take::new(1.0).note(key, 90, 0.0, 0.2).control(0.1, pedal, position);
            rms_db(between(&play(&Recipe::preset(preset).set("thump", 0).set("noise", 0), &take), 0.6, 0.7))
        };
        let [up, half, down] = [0, 64, 127].map(|position| left(cc::SUSTAIN, position));
        assert!(up + 20.0 < half && half + 5.0 < down, "{preset}: {up} {half} {down}");
        assert!((left(cc::SOSTENUTO, 127) - down).abs() < 0.1);
    }
}

#[test]
fn a_key_that_is_struck_again_does_not_click() {
    let recipe = Recipe::preset("Dry Tine").set("thump", 0).set("noise", 0).set("bell", 0);
    let take = Take::new(1.0).control(0.0, cc::SUSTAIN, 127).note(57, 70, 0.0, 0.1);
    let output = play(&recipe, &take.note(57, 50, 0.3013, 0.1).note(57, 70, 0.6071, 0.1));
    assert!(corner_db(between(&output, 0.25, 1.0)) < corner_db(between(&output, 0.0, 0.25)) + 6.0);
}

#[test]
fn the_tremolo_pulses_both_sides_or_moves_between_them() {
    let sides = |stereo: f32| {
        let recipe = Recipe::preset("Dry Tine").set("tremolo_depth", 1).set("tremolo_stereo", stereo);
        render(Plugin::Piano, &recipe, &Take::new(1.0).note(69, 80, 0.0, 1.0))
    };
    let (dry, [left, right]) =
        (play(&Recipe::preset("Dry Tine"), &Take::new(1.0).note(69, 80, 0.0, 1.0)), sides(1.0));
    assert!(difference_db(&dry, &Vec::from_iter(left.iter().zip(&right).map(|(a, b)| a + b))) < -80.0);
    assert!(difference_db(&left, &right) > -6.0);
    let [left, right] = sides(0.0);
    assert!(
        left == right && rms_db(between(&left, 0.105, 0.117)) < rms_db(between(&dry, 0.105, 0.117)) - 30.0
    );
}

#[test]
fn each_of_their_controls_changes_the_sound() {
    let take = Take::new(0.6).note(55, 100, 0.0, 0.3);
    for preset in PRESETS.map(|name| Recipe::preset(name).set("tremolo_depth", 0.3)) {
        let plain = play(&preset, &take);
        let ids = "hardness thump noise decay touch pickup_distance pickup_symmetry bell tremolo_depth tremolo_rate \
            tremolo_stereo amp_drive amp_bass amp_treble amp_speaker";
        for id in ids.split(' ') {
            assert!(difference_db(&plain, &play(&preset.clone().set(id, 0.5), &take)) > -60.0, "{id}");
        }
    }
}

#[test]
fn a_note_rings_on_when_the_instrument_changes_and_the_next_is_the_new_ones() {
    let first = Take::new(1.5).note(48, 90, 0.0, 0.5).event(0.2, HostEvent::param("instrument", 2.0));
    let (tine, second) = (Recipe::preset("Dry Tine"), Take::new(1.5).note(67, 90, 0.3, 0.5));
    let mut sum = play(&tine, &Take::new(1.5).note(48, 90, 0.0, 0.5));
    sum.iter_mut().zip(play(&tine.clone().set("instrument", "Reed"), &second)).for_each(|(sum, x)| *sum += x);
    assert!(difference_db(&sum, &play(&tine, &first.note(67, 90, 0.3, 0.5))) < -70.0);
}

#[test]
fn the_output_is_the_same_at_any_block_size_and_ends() {
    let take = (0..40u8)
        .fold(Take::new(12.0).control(0.3, cc::SUSTAIN, 90).control(1.1, cc::SUSTAIN, 0), |take, n| {
            take.note(30 + n * 5 % 70, 40 + 2 * n, 0.0371 * f64::from(n), 0.2)
        });
    let recipe = Recipe::preset("Driven Reed").set("tremolo_depth", 0.5).set("room_mix", 0);
    let [first, others @ ..] = [Blocks::Fixed(256), Blocks::Fixed(1), Blocks::Random(700)]
        .map(|blocks| play(&recipe, &Take { blocks, ..take.clone() }));
    assert!(others.iter().all(|other| *other == first) && peak_db(between(&first, 8.0, 12.0)) < -100.0);
}

#[test]
fn the_rack_follows_the_acoustic_piano_too_and_its_delay_follows_the_tempo() {
    let (grand, take) = (Recipe::preset("Dry Grand"), Take::new(2.0).bpm(60.0).note(48, 100, 0.0, 0.1));
    let low = |recipe: &Recipe| held(recipe, 48, 100).level_db(key_to_hz(48.0));
    let boosted = grand.clone().set("eq_on", "on").set("eq_low", -9).set("eq_low_frequency", 500);
    assert!((low(&boosted) - low(&grand) + 9.0).abs() < 1.0);
    let output = play(&grand.set("delay_on", "on").set("delay_time", "1/4").set("delay_bounce", 0), &take);
    assert!(rms_db(between(&output, 1.0, 1.1)) > rms_db(between(&output, 0.9, 1.0)) + 15.0);
}
