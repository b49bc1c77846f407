//! How the arpeggiator responds to keys and pedals.

use quartet_tests::signal::{between, peak_db};
use quartet_tests::{NoteExpressionType, bundle, load};

use super::*;

/// A note that was wrong for its step, and is cut when the right key comes.
fn cut(take: Take, key: u8, from: f64, to: f64) -> Take {
    take.event(from, HostEvent::NoteOn(address(key), VELOCITY)).event(to, HostEvent::Choke(address(key)))
}

/// A note that starts late in a step, and lasts the gate's fraction of the rest of that step.
fn late(take: Take, key: u8, at: f64, step_end: f64) -> Take {
    take.key(key, at, at + GATE * (step_end - at))
}

#[test]
fn a_chord_that_lands_just_after_a_step_keeps_that_step() {
    let played = running(0.9).chord(&[60, 64, 67], 0.27, 0.74);
    assert_plays(&[], &played, &late(running(0.9), 60, 0.27, 0.375).steps(&[64, 67, 60], 0.375));
}

#[test]
fn a_chord_that_is_spread_over_the_step_starts_on_its_right_note() {
    let played = running(0.9).key(64, 0.247, 0.74).key(67, 0.252, 0.74).key(60, 0.255, 0.74);
    let wanted = late(cut(running(0.9), 64, 0.25, 0.255), 60, 0.255, 0.375).steps(&[64, 67, 60], 0.375);
    assert_plays(&[], &played, &wanted);

    let alone = Take::new(0.9).key(64, 0.25, 0.74).key(67, 0.252, 0.74).key(60, 0.255, 0.74);
    assert_plays(&[], &alone, &Take { tempo: None, ..wanted });

    let ends = 0.255 + GATE * (0.375 - 0.255);
    let chord = running(0.5).key(64, 0.25, ends).key(67, 0.252, ends).key(60, 0.255, ends);
    let played = running(0.5).key(64, 0.247, 0.37).key(67, 0.252, 0.37).key(60, 0.255, 0.37);
    assert_plays(&[("arp_order", "Chord")], &played, &chord);
}

#[test]
fn a_new_chord_starts_afresh_even_if_the_old_one_is_let_go_a_little_late() {
    let played = running(0.8).chord(&[48, 52], 0.0, 0.385).chord(&[62, 65, 69], 0.38, 0.74);
    let old = cut(running(0.8).steps(&[48, 52, 48], 0.0), 52, 0.375, 0.385);
    assert_plays(&[], &played, &late(old, 62, 0.385, 0.5).steps(&[65, 69], 0.5));
}

#[test]
fn keys_that_come_and_go_neither_restart_the_run_nor_repeat_a_note() {
    let played = running(1.4).chord(&[60, 67], 0.0, 1.24).key(64, 0.07, 0.7).key(72, 0.32, 1.24);
    let up = [60, 64, 67, 72, 60, 64, 67, 72, 60, 67];
    assert_plays(&[], &played, &running(1.4).steps(&up, 0.0));
    let up_down = [60, 64, 67, 72, 67, 64, 60, 67, 72, 67];
    assert_plays(&[("arp_order", "Up-Down")], &played, &running(1.4).steps(&up_down, 0.0));
    let down = [67, 64, 60, 72, 67, 64, 60, 72, 67, 60];
    assert_plays(&[("arp_order", "Down")], &played, &running(1.4).steps(&down, 0.0));
}

#[test]
fn letting_go_raggedly_just_after_a_step_adds_no_note() {
    let played = running(0.6).key(60, 0.0, 0.38).key(64, 0.0, 0.385).key(67, 0.0, 0.39);
    assert_plays(&[], &played, &running(0.6).steps(&[60, 64, 67], 0.0).key(60, 0.375, 0.39));
}

#[test]
fn a_chord_that_a_host_ends_a_sample_late_leaves_no_note_ringing() {
    let ends = 0.25 + 1.0 / 48_000.0;
    let wanted = cut(running(0.6).steps(&[60, 64], 0.0), 67, 0.25, ends);
    assert_plays(&[], &running(0.6).chord(&[60, 64, 67], 0.0, ends), &wanted);
}

#[test]
fn the_pedals_hold_keys_in_the_pattern_and_do_not_lengthen_its_notes() {
    let sustained = running(1.0).control(0.0, 64, 127).chord(&[60, 64], 0.0, 0.05).key(67, 0.2, 0.21);
    let wanted = running(1.0).steps(&[60, 64, 67, 60, 64, 67], 0.0);
    assert_plays(&[], &sustained.control(0.74, 64, 0), &wanted);

    let caught =
        running(1.0).key(60, 0.0, 0.05).control(0.02, 66, 127).key(67, 0.1, 0.2).control(0.49, 66, 0);
    assert_plays(&[], &caught, &running(1.0).steps(&[60, 67, 60, 60], 0.0));
}

#[test]
fn a_soft_repeat_under_the_pedal_leaves_the_pattern_as_it_was() {
    let played = running(1.0).control(0.0, 64, 127).chord(&[60, 64], 0.0, 0.05).control(0.74, 64, 0);
    let wanted = running(1.0).steps(&[60, 64, 60, 64, 60, 64], 0.0);
    assert_plays(&[], &played.struck(address(60), 0.2, 0.2, 0.3), &wanted);
}

#[test]
fn the_latch_holds_a_chord_until_the_next_and_adds_to_it_while_a_key_is_down() {
    let played =
        running(1.4).chord(&[60, 64], 0.0, 0.05).key(53, 0.45, 0.72).key(57, 0.58, 0.59).key(62, 0.7, 0.71);
    let wanted = running(1.4).steps(&[60, 64, 60, 64, 53, 57, 62, 53, 57, 62], 0.0);
    let stops = [
        HostEvent::param("arp_latch", 0.0),
        HostEvent::param("arp_on", 0.0),
        HostEvent::Midi([0xb0, 123, 0]),
        HostEvent::NoteOff(Address { channel: -1, key: -1, id: -1 }),
    ];
    for stop in stops {
        assert_plays(&[("arp_latch", "1")], &played.clone().event(1.24, stop), &wanted);
    }
}

#[test]
fn all_sound_off_ends_a_latched_pattern_even_between_its_notes_but_only_on_its_own_channel() {
    for plugin in PLUGINS {
        let take = running(1.5).struck(Address { channel: 3, ..address(60) }, VELOCITY, 0.0, 0.05);
        let take =
            take.event(0.37, HostEvent::Midi([0xb0, 120, 0])).event(0.87, HostEvent::Midi([0xb3, 120, 0]));
        let [left, _] = render(plugin, &arp(plugin, &[("arp_latch", "1")]), &take);
        assert!(peak_db(between(&left, 0.75, 0.8)) > -40.0 && peak_db(between(&left, 0.88, 1.5)) < -120.0);
    }
}

#[test]
fn ids_wildcards_and_chokes_take_just_their_keys_out() {
    let numbered = |key: u8, id: i32| Address { id, ..address(key) };
    let played = [(48, 1), (60, 2), (64, 3), (64, 4), (67, 5)]
        .into_iter()
        .fold(running(1.5), |take, (key, id)| take.event(0.0, HostEvent::NoteOn(numbered(key, id), VELOCITY)))
        // The key that is held twice stays.
        .event(0.1, HostEvent::NoteOff(Address { channel: -1, key: -1, id: 4 }))
        .event(0.45, HostEvent::NoteOff(Address { channel: -1, ..address(48) }))
        .event(0.65, HostEvent::Choke(numbered(64, 3)))
        .event(1.1, HostEvent::NoteOff(Address { key: -1, ..address(0) }));
    let wanted =
        cut(running(1.5).steps(&[48, 60, 64, 67, 60], 0.0), 64, 0.625, 0.65).steps(&[67, 60, 67], 0.75);
    assert_plays(&[], &played, &wanted);
}

#[test]
fn a_keys_note_off_does_not_end_the_same_note_as_another_keys_octave() {
    let played = running(0.6).key(48, 0.0, 0.49).key(60, 0.0, 0.27);
    assert_plays(&[("arp_octaves", "2")], &played, &running(0.6).steps(&[48, 60, 60, 48], 0.0));
}

#[test]
fn bend_the_wheel_and_mpes_channels_reach_its_notes() {
    let on = |channel: i16, key: u8| Address { channel, ..address(key) };
    let moved = |take: Take| {
        let messages =
            [[0xe1, 0, 70], [0xe2, 0, 60], [0xe0, 0, 100], [0xb0, 1, 127], [0xd1, 90, 0], [0xb2, 74, 100]];
        messages.into_iter().fold(take, |take, bytes| take.event(0.15, HostEvent::Midi(bytes)))
    };
    let played = running(0.7).struck(on(1, 60), VELOCITY, 0.0, 0.49).struck(on(2, 67), VELOCITY, 0.0, 0.49);
    let wanted = [(1, 60), (2, 67), (1, 72), (2, 79)].into_iter().zip(0..).fold(
        running(0.7),
        |take, ((channel, key), n)| {
            take.struck(on(channel, key), VELOCITY, f64::from(n) * STEP, (f64::from(n) + GATE) * STEP)
        },
    );
    assert_plays(&[("mpe", "1"), ("arp_octaves", "2")], &moved(played), &moved(wanted));
}

#[test]
fn a_keys_expression_goes_to_the_note_that_sounds_and_to_all_that_follow() {
    let express = |take: Take, at: f64, key: u8| {
        let values = [
            (NoteExpressionType::Tuning, 0.7),
            (NoteExpressionType::Pan, 0.1),
            (NoteExpressionType::Volume, 0.5),
        ];
        values.into_iter().fold(take, |take, (kind, value)| {
            take.event(at, HostEvent::Expression(address(key), kind, value))
        })
    };
    let played = express(running(0.8).chord(&[60, 67], 0.0, 0.62), 0.28, 60);
    let wanted = express(express(running(0.8).steps(&[60, 67, 72, 79, 60], 0.0), 0.28, 72), 0.5, 60);
    assert_plays(&[("arp_octaves", "2")], &played, &wanted);
}

#[test]
fn switching_it_on_and_off_hands_held_keys_and_the_pedal_over() {
    let switched = |take: Take| {
        take.event(0.2, HostEvent::param("arp_on", 1.0)).event(0.6, HostEvent::param("arp_on", 0.0))
    };
    let played = switched(running(1.2).control(0.0, 64, 127).chord(&[60, 64], 0.0, 0.7).control(0.9, 64, 0));
    let wanted =
        running(1.2).chord(&[60, 64], 0.0, 0.2).steps(&[60, 64, 60], 0.25).chord(&[60, 64], 0.6, 0.9);
    assert_plays(&[("arp_on", "0")], &played, &wanted);
}

#[test]
fn a_preset_that_is_loaded_under_held_or_latched_keys_leaves_none_stuck() {
    for plugin in PLUGINS {
        let recipes = [plain(plugin), arp(plugin, &[]), arp(plugin, &[("arp_latch", "1")])];
        for (from, to) in [(0, 1), (1, 0), (2, 0), (2, 1)] {
            let mut instance = load(plugin, &recipes[from]);
            let mut processor = instance.activate(48_000.0, 256).unwrap();
            let held = Take::new(0.28).note(60, 100, 0.0, 0.1).note(64, 100, 0.0, 9.0).control(0.2, 64, 127);
            held.play(&mut processor).unwrap();
            instance.load(bundle(plugin).state(&recipes[to]).unwrap().0.as_bytes()).unwrap();
            let lifted = Take::new(1.0).event(0.4, HostEvent::Midi([0x80, 64, 0])).control(0.5, 64, 0);
            let [left, _] = lifted.play(&mut processor).unwrap();
            let (held, after) = (peak_db(between(&left, 0.3, 0.5)), peak_db(between(&left, 0.8, 1.0)));
            assert!(held > -50.0 && after < -120.0, "{plugin:?}, {from} to {to}: {held} dB, then {after} dB");
        }
    }
}
