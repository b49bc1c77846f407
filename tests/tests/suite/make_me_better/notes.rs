//! Learned notes in a project, and the note output.

use quartet_tests::daw::Format;
use quartet_tests::singer::*;
use quartet_tests::{Position, Signature};
use serde_json::{Value, json};

use super::*;

const SONG: [f64; 4] = [57.3, 59.7, 62.25, 60.2];

/// Half a second for each note, from 0.25 s, with a scoop and a vibrato.
fn song() -> Vec<f32> {
    let key = |time: f64| {
        SONG[((2.0 * time) as usize).min(3)] + vibrato(0.25, time) - 0.6 * (-(time % 0.5) / 0.03).exp()
    };
    delayed(0.25, &sing(2.0, key))
}

fn take() -> Take {
    Take::new(2.5).bpm(120.0).mono_input(&song())
}

/// A project that has listened to the song, in which `edit` is the edit of the second note.
fn project(recipe: Recipe, edit: Value) -> Vec<u8> {
    let mut instance = load(PLUGIN, &recipe.set("listen", "On"));
    quartet_tests::play(&mut instance, &take());
    let mut state: Value = serde_json::from_slice(&instance.save().unwrap()).unwrap();
    let mut document: Value = serde_json::from_str(state["fields"]["document"].as_str().unwrap()).unwrap();
    assert_eq!(document["take"].as_array().unwrap().len(), SONG.len());
    document["take"][1]["edit"] = edit;
    state["fields"]["document"] = document.to_string().into();
    state["params"]["listen"] = json!({ "bool": false });
    state.to_string().into()
}

fn reopened(project: &[u8], take: &Take) -> Vec<f32> {
    let mut instance = bundle(PLUGIN).instance().unwrap();
    instance.load(project).unwrap();
    quartet_tests::play(&mut instance, take)[0].clone()
}

#[test]
fn note_by_note_moves_each_note_whole_in_every_timing() {
    for timing in ["Live", "Normal", "Studio"] {
        let (audio, input) = (
            reopened(&project(Recipe::preset("Note by Note").set("timing", timing), json!({})), &take()),
            song(),
        );
        for (index, key) in SONG.into_iter().enumerate() {
            let times = (0..6).map(|step| 0.33 + 0.5 * index as f64 + 0.055 * f64::from(step));
            let moves = Vec::from_iter(
                times.map(|at| key_between(&audio, at, at + 0.09) - key_between(&input, at, at + 0.09)),
            );
            // A repeated period also repeats its part of the vibrato, which is 50 cents wide.
            let mean = moves.iter().sum::<f32>() / 6.0;
            assert!(
                moves.iter().all(|moved| (moved - mean).abs() < 0.1)
                    && (f64::from(mean) + key - key.round()).abs() < 0.1,
                "{timing}, note {index}: {moves:?}"
            );
        }
    }
}

#[test]
fn an_edit_applies_after_a_seek_and_in_each_pass_of_a_loop() {
    let project = project(Recipe::preset("Hard Tune"), json!({ "target": 63.0, "amount": 1.0 }));
    // The loop is the second beat and a half, which ends after the edited note.
    let (part, mut take) = (between(&song(), 0.5, 1.25).to_vec(), Take::new(2.25));
    for pass in 0..3 {
        let position = Position {
            playing: true,
            bpm: 120.0,
            beat: 1.0,
            loop_beats: Some((1.0, 2.5)),
            signature: Signature::COMMON,
        };
        take = take.event(0.75 * f64::from(pass), HostEvent::Transport(position));
    }
    let audio =
        reopened(&project, &Take { blocks: Blocks::Fixed(120_000), ..take.mono_input(&part.repeat(3)) });
    for start in [0.0, 0.75, 1.5] {
        assert!(
            sings(&audio, start + 0.08, start + 0.22, 57.0) && sings(&audio, start + 0.32, start + 0.7, 63.0),
            "from {start} s"
        );
    }
}

#[test]
fn each_value_of_an_edit_changes_its_note_alone() {
    let recipe = || Recipe::preset("Note by Note");
    let plain = reopened(&project(recipe(), json!({})), &take());
    let measure = |audio: &[f32], start: f64| {
        let keys = Vec::from_iter(
            (0..9)
                .map(|step| start + 0.1 + 0.03 * f64::from(step))
                .map(|at| key_between(audio, at, at + 0.06)),
        );
        let (part, span) = (
            between(audio, start + 0.1, start + 0.45),
            keys.iter().fold(0.0, |span, key| (key - keys[0]).abs().max(span)),
        );
        [
            keys.iter().sum::<f32>() / 9.0,
            span,
            rms_db(part) / 10.0,
            Spectrum::new(part, 48_000.0).centroid_hz(4000.0).log2(),
        ]
    };
    for (edit, changed, by) in [
        (json!({ "amount": 0.5 }), 0, -0.15),
        (json!({ "untouched": true, "target": 70.0, "level_db": -20.0 }), 0, -0.3),
        (json!({ "vibrato": 0.0, "drift": 0.0 }), 1, -0.25),
        (json!({ "level_db": -6.0 }), 2, -0.6),
        (json!({ "formant_semitones": 4.0 }), 3, 0.3),
    ] {
        let audio = reopened(&project(recipe(), edit.clone()), &take());
        let change = |start| measure(&audio, start)[changed] - measure(&plain, start)[changed];
        assert!(
            (0.6..1.8).contains(&(change(0.75) / by)) && change(1.75).abs() < 0.03,
            "{edit}: {}, {}",
            change(0.75),
            change(1.75)
        );
    }
}

#[test]
fn the_harmony_follows_an_edited_note_and_is_moved_or_muted_on_it() {
    for (edit, wanted) in [
        (json!({ "target": 62.0 }), Some(65.0)),
        (json!({ "harmony_degrees": [2, 0, 0, 0] }), Some(67.0)),
        (json!({ "harmony_muted": [true, false, false, false] }), None),
    ] {
        let audio = reopened(&project(Recipe::preset("Third Above").set("key", "C"), edit.clone()), &take());
        let is_right =
            wanted.map_or(peak_db(between(&audio, 0.85, 1.2)) < -80.0, |key| sings(&audio, 0.85, 1.2, key));
        assert!(is_right && sings(&audio, 0.4, 0.7, 60.0) && sings(&audio, 1.4, 1.7, 65.0), "{edit}");
    }
}

#[test]
fn a_take_of_ten_minutes_is_learned_whole_and_holds_no_audio() {
    let mut instance = load(PLUGIN, &Recipe::preset("Hard Tune").set("tune_amount", 0).set("listen", "On"));
    let mut processor = instance.activate(8000.0, 4096).unwrap();
    let second = [&vowel(220.0, 0.7, 8000.0)[..], &[0.0; 2400]].concat();
    let take = Take {
        blocks: Blocks::Fixed(4096),
        ..Take::at_rate(8000.0, 600.0).bpm(120.0).mono_input(&second.repeat(600))
    };
    take.play(&mut processor).unwrap();
    instance.deactivate(processor);
    let state = String::from_utf8(instance.save().unwrap()).unwrap();
    assert!(
        state.matches("curve").count() == 600 && state.len() < 400_000,
        "{} notes, {} bytes",
        state.matches("curve").count(),
        state.len()
    );
}

/// What comes from the note output, in seconds of the input.
fn sent(format: Format, recipe: &Recipe, take: Take) -> Vec<(f64, [u8; 3])> {
    let mut daw = format.open(PLUGIN, recipe);
    let (mut audio, heard, mut messages) = (daw.activate(), daw.heard(), Vec::new());
    let (take, mut start) = (take.lengthened(24_000), -f64::from(daw.latency()));
    take.stream(&mut *audio, 0..take.frames, |block| {
        messages.extend(
            heard
                .notes_out
                .take()
                .into_iter()
                .map(|(at, message)| ((start + f64::from(at)) / 48_000.0, message)),
        );
        start += block[0].len() as f64;
        std::ops::ControlFlow::Continue(())
    })
    .unwrap();
    messages
}

#[test]
fn sung_notes_are_sent_soon_with_their_velocity_and_in_studio_on_time() {
    let louder =
        Vec::from_iter(song().iter().zip(0..).map(|(x, index)| x * if index < 60_000 { 0.2 } else { 1.0 }));
    for (format, timing, late) in
        [(Format::Clap, "Live", 0.17), (Format::Vst3, "Normal", 0.14), (Format::Clap, "Studio", 0.04)]
    {
        let recipe = natural().set("send_notes", "On").set("timing", timing);
        let messages = sent(format, &recipe, take().mono_input(&louder).note(30, 100, 0.1, 0.1));
        let kinds = Vec::from_iter(messages.iter().map(|(_, message)| (message[0], message[1])));
        assert_eq!(kinds, [57, 60, 62, 60].map(|key| [(0x90, key), (0x80, key)]).concat(), "{timing}");
        for (index, (at, _)) in messages.iter().step_by(2).enumerate() {
            assert!((-0.02..late).contains(&(at - 0.25 - 0.5 * index as f64)), "{timing}: {messages:?}");
        }
        assert!(messages[6].1[2] > messages[0].1[2] + 25);
    }
}

#[test]
fn bend_follows_the_singer_within_the_bend_range() {
    let recipe = natural().set("send_notes", "On").set("send_bend", "On").set("bend_range", 4);
    let messages =
        sent(Format::Clap, &recipe, Take::new(1.0).mono_input(&sing(0.8, |time| 57.1 + 0.3 * time)));
    let bend_at =
        |time: f64| messages.iter().rfind(|(at, message)| message[0] == 0xe0 && *at < time).unwrap().1;
    for time in [0.2, 0.7] {
        let semitones =
            4.0 * (f64::from(bend_at(time)[2]) * 128.0 + f64::from(bend_at(time)[1]) - 8192.0) / 8192.0;
        assert!((semitones - 0.1 - 0.3 * time).abs() < 0.04, "{semitones} at {time} s");
    }
}

#[test]
fn by_default_the_hosts_midi_passes_through_in_time() {
    let played = [(0.1, [0x93, 60, 100]), (0.2, [0xb3, 64, 127]), (0.3, [0xe3, 0, 32]), (0.4, [0x83, 60, 0])];
    for (format, timing) in [(Format::Clap, "Studio"), (Format::Vst3, "Normal")] {
        let take =
            played.into_iter().fold(take(), |take, (at, message)| take.event(at, HostEvent::Midi(message)));
        assert_eq!(sent(format, &Recipe::default().set("timing", timing), take), played);
    }
}
