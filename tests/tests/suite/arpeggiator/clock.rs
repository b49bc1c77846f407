//! The arpeggiator's timing: synced to the host through loops, seeks and tempo changes, and free-running.

use quartet_host::midi::TempoMap;
use quartet_tests::daw::Format;
use quartet_tests::{Block, Plugin, Position, Process, Signature, Take, load, render};

use super::*;

/// Play a take's events, with the transport that a host would give at the start of each block.
fn in_host(
    plugin: Plugin,
    values: Values,
    take: &Take,
    frames: usize,
    at: impl Fn(f64) -> Position,
) -> Vec<f32> {
    let mut instance = load(plugin, &arp(plugin, values));
    let (mut processor, mut left) = (instance.activate(48_000.0, frames).unwrap(), Vec::new());
    while left.len() < take.frames {
        let now = left.len()..left.len() + frames;
        let events = take
            .events
            .iter()
            .filter(|event| now.contains(&event.0))
            .map(|&(at, event)| (at - now.start, event));
        let mut events: Vec<_> = events.collect();
        events.sort_by_key(|event| event.0);
        let position = Some(at(now.start as f64 / 48_000.0));
        let block = Block { frames, events: &events, position, ..Block::default() };
        left.extend_from_slice(processor.process(block).unwrap()[0]);
    }
    instance.deactivate(processor);
    left[..take.frames].into()
}

fn playing(beat: f64) -> Position {
    Position { playing: true, bpm: 120.0, beat, loop_beats: None, signature: Signature::COMMON }
}

fn by_hand(plugin: Plugin, take: &Take) -> Vec<f32> {
    let [left, _] = render(plugin, &plain(plugin), take);
    left
}

#[test]
fn a_chord_between_steps_waits_for_the_next_and_the_pattern_counts_from_the_songs_start() {
    let wanted = running(1.0).steps(&[60], 2.0 * STEP).steps(&[64, 67], 4.0 * STEP);
    assert_plays(&[("arp_step4_type", "Rest")], &running(1.0).chord(&[60, 64, 67], 0.2, 0.75), &wanted);
}

#[test]
fn with_no_transport_or_a_stopped_one_it_starts_on_the_first_key() {
    let played = Take::new(1.5).chord(&[60, 64], 0.0301, 0.5).chord(&[62, 65], 0.71, 0.93);
    let wanted = Take::new(1.5).steps(&[60, 64, 60, 64], 1445.0 / 48_000.0).steps(&[62, 65], 0.71);
    assert_plays(&[], &played, &wanted);
    for plugin in PLUGINS {
        // Half the tempo and half the step are the same again.
        let stopped = |_| Position { playing: false, bpm: 60.0, ..playing(3.3) };
        let found = in_host(plugin, &[("arp_rate", "1/32")], &played, 480, stopped);
        assert_same(&found, &by_hand(plugin, &wanted), "stopped");
    }
}

#[test]
fn it_runs_on_when_the_host_stops_and_falls_in_when_it_starts() {
    let position = |seconds: f64| match seconds {
        ..0.3 => playing(2.0 * seconds),
        ..0.7 => Position { playing: false, ..playing(0.0) },
        // Bar 3 has step 32, whose note is the third of three.
        _ => playing(8.0 + 2.0 * (seconds - 0.7)),
    };
    let wanted = Take::new(1.2).steps(&[60, 64, 67, 60, 64, 67], 0.0).steps(&[67, 60, 64], 0.7);
    for plugin in PLUGINS {
        let found = in_host(plugin, &[], &Take::new(1.2).chord(&[60, 64, 67], 0.0, 1.05), 480, position);
        assert_same(&found, &by_hand(plugin, &wanted), "stop and start");
    }
}

#[test]
fn every_pass_of_a_loop_is_alike_even_where_it_wraps_inside_a_block() {
    let wanted =
        (0..20).fold(Take::new(10.1), |take, pass| take.steps(&[60, 64, 67, 60], 0.5 * f64::from(pass)));
    for plugin in PLUGINS {
        let wanted = by_hand(plugin, &wanted);
        // A host that does not tell of its loop must end its blocks there.
        for (frames, is_told) in [(500, true), (448, true), (4096, true), (37, true), (500, false)] {
            let position = |seconds: f64| Position {
                loop_beats: is_told.then_some((1.0, 2.0)),
                ..playing(1.0 + (2.0 * seconds + 1e-9) % 1.0)
            };
            let found =
                in_host(plugin, &[], &Take::new(10.1).chord(&[60, 64, 67], 0.0, 9.99), frames, position);
            assert_same(&found, &wanted, &format!("{plugin:?} in blocks of {frames}"));
        }
    }
}

#[test]
fn a_loop_that_the_host_does_not_tell_of_doubles_no_step() {
    let position = |seconds: f64| playing((2.0 * seconds) % 1.0);
    let wanted =
        (0..8).fold(Take::new(4.1), |take, pass| take.steps(&[60, 64, 60, 64], 0.5 * f64::from(pass)));
    for frames in [64, 448] {
        let found =
            in_host(Plugin::Synth, &[], &Take::new(4.1).chord(&[60, 64], 0.0, 3.99), frames, position);
        assert_same(&found, &by_hand(Plugin::Synth, &wanted), &format!("blocks of {frames}"));
    }
}

#[test]
fn after_a_seek_it_plays_what_it_would_have_played_there() {
    // To 0.05 s before step 101, and then back to as long before step −2 of a count-in.
    let position = |seconds: f64| match seconds {
        ..0.28 => playing(2.0 * seconds),
        ..0.66 => playing(25.25 + 2.0 * (seconds - 0.33)),
        _ => playing(-0.5 + 2.0 * (seconds - 0.71)),
    };
    let wanted =
        Take::new(1.2).steps(&[60, 64, 67], 0.0).steps(&[67, 60, 64], 0.33).steps(&[64, 67, 60], 0.71);
    for plugin in PLUGINS {
        let found = in_host(plugin, &[], &Take::new(1.2).chord(&[60, 64, 67], 0.0, 1.05), 480, position);
        assert_same(&found, &by_hand(plugin, &wanted), "seeks");
    }
}

#[test]
fn steps_stay_on_their_beats_while_the_tempo_changes() {
    let tempo =
        (1..60).fold(TempoMap::steady(120.0), |map, n| map.then(0.05 * f64::from(n), 120.0 - f64::from(n)));
    let take = Take { tempo: Some(tempo.clone()), ..Take::new(3.5) };
    let at = |steps: f64| tempo.seconds(steps / 4.0);
    let wanted =
        (0..18).fold(take.clone(), |take, n| take.key([60, 67][n % 2], at(n as f64), at(n as f64 + GATE)));
    assert_plays(&[], &take.chord(&[60, 67], 0.0, at(17.9)), &wanted);
}

#[test]
fn another_rate_takes_over_on_its_own_grid() {
    let played = running(1.2).chord(&[60, 64, 67], 0.0, 0.99).event(0.33, HostEvent::param("arp_rate", 7.0));
    let wanted = running(1.2).steps(&[60, 64, 67], 0.0).key(60, 0.5, 0.625).key(64, 0.75, 0.875);
    assert_plays(&[], &played, &wanted);
}

#[test]
fn the_tail_is_endless_only_while_keys_are_latched() {
    for (format, plugin) in
        [Format::Clap, Format::Vst3].into_iter().flat_map(|format| PLUGINS.map(|plugin| (format, plugin)))
    {
        let mut daw = format.open(plugin, &arp(plugin, &[("arp_latch", "1")]));
        let mut audio = daw.activate();
        Take::new(0.2).play(&mut *audio).unwrap();
        assert!(daw.tail().is_some());
        Take::new(0.3).note(60, 100, 0.0, 0.1).play(&mut *audio).unwrap();
        assert!(daw.tail().is_none());
        Take::new(0.2).event(0.0, HostEvent::param("arp_latch", 0.0)).play(&mut *audio).unwrap();
        assert!(daw.tail().is_some());
    }
}
