//! Quirks of real hosts: writing values back, waking, resetting and suspending.

use quartet_tests::daw::{Daw, Format, Vst3};
use quartet_tests::signal::{Spectrum, between, cents, difference_db, peak_db, vowel};
use quartet_tests::{Address, Habits, HostEvent, Plugin, Recipe, Take, bundle};
use serde_json::Value;

use super::{for_both_formats, in_own_process};
use crate::every::{for_every_plugin, phrase, reference, sung};

for_every_plugin!(
    a_hosts_habits_change_nothing,
    a_song_sounds_the_same_if_it_starts_between_two_control_ticks,
    the_hidden_parameters_defaults_change_nothing_even_under_a_held_note,
    a_reset_keeps_volume_pan_and_wheels_but_no_note_and_no_pedal,
    stop_lifts_a_pedal_that_went_down_during_the_song_but_not_one_from_before,
    a_clap_note_of_velocity_zero_plays_and_is_reported_when_it_ends,
    no_call_needs_more_than_128_kb_of_stack,
);
for_both_formats!(a_host_that_suspends_silent_plugins_still_starts_songs_and_captures);

fn a_hosts_habits_change_nothing(plugin: Plugin) {
    let take = phrase(plugin, 1.0).control(0.2, 7, 90).control(0.25, 10, 30).control(0.6, 74, 100);
    for format in [Format::Clap, Format::Vst3] {
        let [plain, habitual] = [Habits::default(), Habits::HARMLESS].map(|habits| {
            let mut daw = format.open(plugin, &Recipe::default());
            let mut audio = daw.activate();
            audio.set_habits(habits);
            take.play(&mut *audio).unwrap().concat()
        });
        assert!(
            peak_db(&plain) > -40.0 && plain == habitual,
            "{format:?}: {} dB",
            difference_db(&plain, &habitual)
        );
    }
}

/// Ardour sends note-offs at Stop, but no pedal-up.
fn stop_lifts_a_pedal_that_went_down_during_the_song_but_not_one_from_before(plugin: Plugin) {
    for format in [Format::Clap, Format::Vst3] {
        let [from_before, during] = [true, false].map(|is_from_before| {
            let mut daw = format.open(plugin, &reference(plugin));
            let mut audio = daw.activate();
            let mut takes =
                [Take::new(0.1), Take::new(0.5).bpm(120.0).note(57, 100, 0.1, 0.2), Take::new(1.0)];
            takes[usize::from(!is_from_before)].events.push((0, HostEvent::Midi([0xb0, 64, 127])));
            let [_, _, stopped] =
                takes.map(|take| take.mono_input(&vowel(220.0, 1.0, 48_000.0)).play(&mut *audio).unwrap());
            peak_db(&stopped[0][38_400..])
        });
        assert!(
            from_before > -40.0 && during < from_before - 25.0,
            "{format:?}: {from_before} and {during} dB"
        );
    }
}

/// The two waits end in the same control block, so that free-running LFOs have the same phase.
fn a_song_sounds_the_same_if_it_starts_between_two_control_ticks(plugin: Plugin) {
    for format in [Format::Clap, Format::Vst3] {
        let [on_a_tick, off_a_tick] = [1024, 1013].map(|frames| {
            let mut daw = format.open(plugin, &reference(plugin));
            let mut audio = daw.activate();
            Take { frames, ..Take::new(0.0) }.play(&mut *audio).unwrap();
            phrase(plugin, 0.8).play(&mut *audio).unwrap().concat()
        });
        assert!(
            difference_db(&on_a_tick, &off_a_tick) < -80.0,
            "{format:?}: {} dB",
            difference_db(&on_a_tick, &off_a_tick)
        );
    }
}

fn the_hidden_parameters_defaults_change_nothing_even_under_a_held_note(plugin: Plugin) {
    let [plain, written] = [false, true].map(|writes| {
        let mut daw = Vst3::open(plugin, &reference(plugin).set("program_change", "on"), "Test");
        let mut audio = daw.activate();
        let halves = [Take::new(0.3).note(57, 100, 0.0, 1.0), Take::new(0.3)].map(|take| {
            if writes {
                daw.write_hidden_defaults();
            }
            sung(plugin, take).play(&mut *audio).unwrap().concat()
        });
        halves.concat()
    });
    assert!(peak_db(&plain) > -40.0 && plain == written, "{} dB", difference_db(&plain, &written));
}

#[test]
fn the_hidden_parameters_state_neutral_defaults_and_read_back_what_was_sent() {
    let mut daw = Vst3::open(Plugin::Synth, &Recipe::default(), "Test");
    let sent = Take::new(0.01)
        .event(0.0, HostEvent::Midi([0xb3, 7, 40]))
        .event(0.0, HostEvent::Midi([0xe3, 127, 127]));
    sent.play(&mut *daw.activate()).unwrap();
    let centre = 64.0 / 127.0;
    for (channel, number, wanted) in [
        (3, 7, [1.0, 40.0 / 127.0]),
        (3, 129, [0.5, 1.0]),
        (0, 7, [1.0; 2]),
        (0, 10, [centre; 2]),
        (0, 11, [1.0; 2]),
        (0, 64, [0.0; 2]),
        (0, 74, [centre; 2]),
        (15, 101, [1.0; 2]),
    ] {
        let stated = daw.controller(channel, number);
        assert!((0..2).all(|n| (stated[n] - wanted[n]).abs() < 1e-6), "{number}: {stated:?}");
    }
    assert_eq!(daw.default_note_gain(), 1.0);
}

fn a_reset_keeps_volume_pan_and_wheels_but_no_note_and_no_pedal(plugin: Plugin) {
    let set = |take: Take| {
        take.control(0.0, 7, 50)
            .control(0.0, 10, 20)
            .control(0.0, 1, 90)
            .event(0.0, HostEvent::Midi([0xe0, 0, 100]))
    };
    let note = sung(plugin, Take::new(1.0).note(60, 100, 0.1, 0.3));
    for format in [Format::Clap, Format::Vst3] {
        let wanted =
            set(note.clone()).play(&mut *format.open(plugin, &reference(plugin)).activate()).unwrap();
        let mut daw = format.open(plugin, &reference(plugin));
        let mut audio = daw.activate();
        sung(plugin, set(Take::new(0.3)).control(0.0, 64, 127).note(50, 100, 0.1, 1.0))
            .play(&mut *audio)
            .unwrap();
        audio.reset();
        let difference = difference_db(&wanted.concat(), &note.play(&mut *audio).unwrap().concat());
        assert!(difference < -80.0, "{format:?}: {difference} dB");
    }
}

#[test]
fn a_reset_keeps_a_librarys_key_switch_and_controllers() {
    let folder = tempfile::tempdir().unwrap();
    let text = "<global> sample=*sine sw_default=24 key=69 tune_oncc20=1200
        <region> sw_last=24 <region> sw_last=25 transpose=7";
    std::fs::write(folder.path().join("a.sfz"), text).unwrap();
    let mut daw = Format::Clap.open(
        Plugin::Sampler,
        &Recipe { sample: Some(folder.path().join("a.sfz")), ..Recipe::preset("Init") },
    );
    let mut audio = daw.activate();
    Take::new(0.1).note(25, 100, 0.0, 0.05).control(0.0, 20, 127).play(&mut *audio).unwrap();
    audio.reset();
    let [left, _] = Take::new(0.5).note(69, 100, 0.0, 0.5).play(&mut *audio).unwrap();
    let (hz, _) = Spectrum::new(between(&left, 0.1, 0.5), 48_000.0).peak(100.0, 3000.0);
    assert!((cents(hz, 440.0) - 1900.0).abs() < 2.0, "{hz} Hz");
}

fn a_clap_note_of_velocity_zero_plays_and_is_reported_when_it_ends(plugin: Plugin) {
    let (mut daw, note) =
        (Format::Clap.open(plugin, &reference(plugin)), Address { channel: 0, key: 57, id: 5 });
    let mut audio = daw.activate();
    let [held, _] =
        sung(plugin, Take::new(0.4).event(0.0, HostEvent::NoteOn(note, 0.0))).play(&mut *audio).unwrap();
    assert!(peak_db(&held) > -120.0 && daw.heard().ended.lock().unwrap().is_empty());
    sung(plugin, Take::new(0.6).event(0.0, HostEvent::NoteOff(note))).play(&mut *audio).unwrap();
    assert_eq!(*daw.heard().ended.lock().unwrap(), [note]);
}

/// The test's own stack frames count too. An overflow ends the process.
fn no_call_needs_more_than_128_kb_of_stack(plugin: Plugin) {
    in_own_process(|_| {
        let mut states =
            crate::every::saved_states(plugin).into_iter().map(|state| state.1).collect::<Vec<_>>();
        states.push(bundle(plugin).state(&Recipe::default().set("program_change", "on")).unwrap().0.into());
        let take = phrase(plugin, 0.5).event(0.4, HostEvent::Midi([0xc0, 1, 0]));
        let host = move || {
            for format in [Format::Clap, Format::Vst3] {
                let mut daw = format.open_library(&xtask::build::bundled(plugin, format.extension()));
                for state in &states {
                    daw.load(state);
                    let mut audio = daw.activate();
                    take.play(&mut *audio).unwrap();
                    audio.reset();
                    assert!(daw.tail() != Some(0) && daw.save().is_object() && daw.note_names().len() < 128);
                    daw.idle();
                }
            }
        };
        std::thread::Builder::new().stack_size(128 << 10).spawn(host).unwrap().join().unwrap();
    });
}

fn a_host_that_suspends_silent_plugins_still_starts_songs_and_captures(format: Format) {
    let demo =
        |plugin| bundle(plugin).description.presets.iter().find(|name| name.starts_with("Demo")).unwrap();
    let mut daws: Vec<Box<dyn Daw>> = [Plugin::Synth, Plugin::Sampler]
        .map(|plugin| format.open(plugin, &Recipe::preset(demo(plugin))))
        .into();
    let recipe = Recipe::default().set("trigger", "Transport");
    let mut state: Value =
        serde_json::from_str(&bundle(Plugin::MakeMeBetter).state(&recipe).unwrap().0).unwrap();
    let mut document: Value = serde_json::from_str(state["fields"]["document"].as_str().unwrap()).unwrap();
    document["capture"] =
        serde_json::to_value(shared_dsp::audio::Audio::new(48_000, vec![vowel(220.0, 2.0, 48_000.0)]))
            .unwrap();
    state["fields"]["document"] = document.to_string().into();
    daws.push(format.open(Plugin::MakeMeBetter, &recipe));
    daws[2].load(state.to_string().as_bytes());
    for (index, daw) in daws.iter_mut().enumerate() {
        let mut audio = daw.activate();
        audio.set_habits(Habits { suspends: true, ..Habits::default() });
        let stopped = quartet_tests::Position {
            playing: false,
            bpm: 120.0,
            beat: 0.0,
            loop_beats: None,
            signature: quartet_tests::Signature::COMMON,
        };
        for _ in 0..300 {
            audio
                .process(quartet_tests::Block { frames: 4096, position: Some(stopped), ..Default::default() })
                .unwrap();
        }
        let [left, _] = Take::new(2.0).bpm(120.0).play(&mut *audio).unwrap();
        assert!(peak_db(&left) > -40.0, "plugin {index}");
    }
}
