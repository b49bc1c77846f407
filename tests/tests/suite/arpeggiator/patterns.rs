//! Which notes the arpeggiator plays, and for how long.

use quartet_tests::signal::{Spectrum, between, peak_db};
use quartet_tests::{Plugin, Take, render};
use shared_dsp::math::hz_to_key;

use super::*;

#[test]
fn it_is_off_until_it_is_switched_on() {
    for plugin in PLUGINS {
        let params = &quartet_tests::bundle(plugin).description.params;
        assert_eq!(params.iter().find(|param| param.id == "arp_on").unwrap().default, 0.0);
    }
}

#[test]
fn each_order_goes_through_the_keys_in_each_octave() {
    let orders: [(&str, &str, [u8; 12]); 9] = [
        ("Up", "1", [48, 52, 55, 48, 52, 55, 48, 52, 55, 48, 52, 55]),
        ("Up", "4", [48, 52, 55, 60, 64, 67, 72, 76, 79, 84, 88, 91]),
        ("Down", "1", [55, 52, 48, 55, 52, 48, 55, 52, 48, 55, 52, 48]),
        ("Down", "3", [79, 76, 72, 67, 64, 60, 55, 52, 48, 79, 76, 72]),
        ("Up-Down", "1", [48, 52, 55, 52, 48, 52, 55, 52, 48, 52, 55, 52]),
        ("Up-Down", "2", [48, 52, 55, 60, 64, 67, 64, 60, 55, 52, 48, 52]),
        ("As Played", "1", [52, 55, 48, 52, 55, 48, 52, 55, 48, 52, 55, 48]),
        ("As Played", "2", [52, 55, 48, 64, 67, 60, 52, 55, 48, 64, 67, 60]),
        ("Up", "2", [48, 52, 55, 60, 64, 67, 48, 52, 55, 60, 64, 67]),
    ];
    for (order, octaves, keys) in orders {
        let values = [("arp_order", order), ("arp_octaves", octaves)];
        assert_plays(&values, &running(1.7).chord(&[52, 55, 48], 0.0, 1.5), &running(1.7).steps(&keys, 0.0));
    }
    let chords = running(0.7).steps(&[48, 60, 48, 60], 0.0).steps(&[55, 67, 55, 67], 0.0);
    assert_plays(
        &[("arp_order", "Chord"), ("arp_octaves", "2")],
        &running(0.7).chord(&[48, 55], 0.0, 0.5),
        &chords,
    );
}

#[test]
fn octaves_past_the_last_key_are_left_out_and_take_no_step() {
    let played = running(1.0).chord(&[100, 110], 0.0, 0.75);
    let values = [("arp_octaves", "4")];
    assert_plays_in(
        Plugin::Synth,
        &values,
        &played,
        &running(1.0).steps(&[100, 110, 112, 122, 124, 100], 0.0),
    );
    let chords = running(1.0)
        .steps(&[100, 112, 124, 100, 112, 124], 0.0)
        .steps(&[110, 122], 0.0)
        .steps(&[110, 122], 0.375);
    assert_plays_in(Plugin::Synth, &[values[0], ("arp_order", "Chord")], &played, &chords);
}

#[test]
fn random_uses_every_key_never_twice_running_and_is_the_same_in_every_render() {
    let (recipe, keys) = (arp(Plugin::Synth, &[("arp_order", "Random")]), [60, 64, 67, 71]);
    let take = running(8.1).chord(&keys, 0.0, 8.0);
    let [audio, _] = render(Plugin::Synth, &recipe, &take);
    let key_at = |step: u32| {
        let note = between(&audio, f64::from(step) * STEP, (f64::from(step) + GATE) * STEP);
        hz_to_key(Spectrum::new(note, 48_000.0).peak(100.0, 2000.0).0).round() as u8
    };
    let heard: Vec<u8> = (0..64).map(key_at).collect();
    assert!(heard.windows(2).all(|pair| pair[0] != pair[1]), "{heard:?}");
    assert!(
        keys.iter().all(|key| (8..=24).contains(&heard.iter().filter(|own| *own == key).count())),
        "{heard:?}"
    );
    assert!((1..=32).all(|period| heard[period..] != heard[..64 - period]), "{heard:?}");
    assert_plays(&[("arp_order", "Random")], &take, &running(8.1).steps(&heard, 0.0));
}

#[test]
fn straight_dotted_and_triplet_rates_swing_and_gate_fall_on_their_samples() {
    let rates = [
        ("1/2", 2.0),
        ("1/4 triplet", 2.0 / 3.0),
        ("1/8 dotted", 0.75),
        ("1/16 triplet", 1.0 / 6.0),
        ("1/32", 0.125),
    ];
    for ((rate, beats), (swing, gate)) in
        rates.into_iter().zip([(0.5, 0.25), (0.5, 0.875), (0.625, 0.5), (0.75, 0.5), (0.5, 0.125)])
    {
        let step = beats * 60.0 / 133.0;
        let start = |n: u32| step * (f64::from(n) + f64::from(n % 2) * (2.0 * swing - 1.0));
        let take = Take::at_rate(44_100.0, start(6) + 0.1).bpm(133.0);
        let wanted = (0..6).fold(take.clone(), |take, n| {
            take.key([57, 64][n as usize % 2], start(n), start(n) + gate * (start(n + 1) - start(n)))
        });
        let values = [("arp_rate", rate), ("arp_swing", &swing.to_string()), ("arp_gate", &gate.to_string())];
        assert_plays(&values, &take.chord(&[57, 64], 0.0, start(6) - 0.001), &wanted);
    }
}

#[test]
fn steps_have_velocities_ties_and_rests_and_repeat_after_the_length() {
    let values = [
        ("arp_length", "5"),
        ("arp_step1_type", "Note"),
        ("arp_step2_type", "Tie"),
        ("arp_step3_type", "Rest"),
        ("arp_step4_velocity", "0.5"),
        ("arp_step6_type", "Rest"),
    ];
    let notes = [
        (60, 1.0, 0.0, 1.5),
        (64, 0.5, 3.0, 3.5),
        (60, 1.0, 4.0, 4.5),
        (64, 1.0, 5.0, 6.5),
        (60, 0.5, 8.0, 8.5),
    ];
    let wanted = notes.into_iter().fold(running(1.3), |take, (key, share, from, to)| {
        take.struck(address(key), share * VELOCITY, from * STEP, to * STEP)
    });
    assert_plays(&values, &running(1.3).chord(&[60, 64], 0.0, 9.0 * STEP), &wanted);
}

#[test]
fn a_tie_on_the_first_step_carries_the_last_note_round_and_starts_a_new_chord() {
    let wanted =
        running(1.0).key(60, 0.0, 0.5 * STEP).key(64, STEP, 2.5 * STEP).key(60, 3.0 * STEP, 4.5 * STEP);
    let played = running(1.0).chord(&[60, 64], 0.0, 5.0 * STEP);
    assert_plays(&[("arp_length", "2"), ("arp_step1_type", "Tie")], &played, &wanted);
}

#[test]
fn each_of_the_sixteen_steps_is_in_its_place() {
    let ids: Vec<_> =
        (1..=16).map(|n| (format!("arp_step{n}_velocity"), (f64::from(n) / 16.0).to_string())).collect();
    let values: Vec<_> = ids.iter().map(|(id, value)| (&**id, &**value)).collect();
    let wanted = (0..20).fold(running(2.7), |take, n| {
        let at = f64::from(n) * STEP;
        take.struck(address(60), VELOCITY * f64::from(n % 16 + 1) / 16.0, at, at + GATE * STEP)
    });
    assert_plays(&values, &running(2.7).key(60, 0.0, 2.5), &wanted);
}

#[test]
fn a_full_gate_is_legato() {
    let values = [("arp_gate", "1"), ("analog_mode", "Legato"), ("analog_glide", "0.05")];
    let wanted =
        running(0.6).key(57, 0.0, STEP + 0.01).key(64, STEP, 2.0 * STEP + 0.01).key(69, 2.0 * STEP, 0.35);
    assert_plays_in(Plugin::Synth, &values, &running(0.6).chord(&[57, 64, 69], 0.0, 0.35), &wanted);
}

#[test]
fn the_synths_drum_channel_is_played_as_it_comes() {
    let values = [("routing", "By Channel"), ("drums_on", "1")];
    let drums = |take: Take| {
        let on_ten = |key| Address { channel: 9, ..address(key) };
        take.struck(on_ten(36), 0.9, 0.05, 0.5).struck(on_ten(42), 0.9, 0.05, 0.5).struck(
            on_ten(38),
            0.9,
            0.3,
            0.31,
        )
    };
    let wanted = drums(running(0.8).steps(&[60, 64, 60, 64], 0.0));
    assert_plays_in(Plugin::Synth, &values, &drums(running(0.8).chord(&[60, 64], 0.0, 0.5)), &wanted);
    let latched =
        render(Plugin::Synth, &arp(Plugin::Synth, &values).set("arp_latch", 1), &drums(running(4.0)));
    assert!(peak_db(between(&latched[0], 3.5, 4.0)) < -90.0);
}
