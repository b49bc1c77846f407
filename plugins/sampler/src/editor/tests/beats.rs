//! Tests of loops and songs: their grid, their cuts, their groove, and what the page says of them.

use shared_dsp::time::Transport;

use super::samples::{drop_drums, hit, pick, zones};
use super::*;
use crate::groove;

/// The sixteenths of a bar at 100 bpm on which there is a hit. Every other one is 6 ms late.
const HITS: [usize; 7] = [0, 3, 4, 7, 10, 12, 15];
const SIXTEENTH: usize = 7200;

fn hit_frames() -> impl Iterator<Item = usize> {
    HITS.into_iter().map(|step| step * SIXTEENTH + step % 2 * 288)
}

pub fn with_loop() -> Editor {
    let (mut editor, mut samples) = (Editor::open(), vec![0.0; 16 * SIXTEENTH]);
    for (at, seed) in hit_frames().zip(1..) {
        samples[at..].iter_mut().zip(hit(seed, SIXTEENTH)).for_each(|(x, hit)| *x = hit);
    }
    let path = wav(&editor, "beat 100 BPM.wav", samples);
    load(&mut editor, &path);
    editor
}

fn markers(editor: &mut Editor) -> Vec<usize> {
    zones(editor).remove(0).markers
}

#[test]
fn the_page_says_what_the_keys_do() {
    let mut editor = with_loop();
    assert!(editor.shows("On C4 it plays at the recorded pitch, at the recorded speed."));
    editor.click("Follow song");
    assert!(editor.shows("at the song's tempo, looped and locked to the song's position."));
    for (id, value, text) in [
        ("loop_sync", 0.0, "at the song's tempo, looped."),
        ("slice", 1.0, "Its 7 slices, on C2 to F#2, play at the recorded pitch, at the song's tempo."),
        ("transpose", -3.0, "play 3 semitones lower, at the song's tempo."),
        ("mode", 1.0, "3 semitones lower, slower, looped."),
    ] {
        editor.rig().automate(id, value);
        editor.settle();
        assert!(editor.shows(text) && !editor.shows("as recorded on"), "{text}");
    }
}

#[test]
fn a_kit_or_a_note_after_a_sliced_loop_plays_as_recorded() {
    for is_kit in [true, false] {
        let mut editor = with_loop();
        editor.click("Follow song");
        [("slice", 1.0), ("pad1_tune", 5.0), ("filter_type", 1.0)]
            .into_iter()
            .for_each(|(id, value)| editor.rig().automate(id, value));
        editor.settle();
        let note = wav(&editor, "note.wav", vowel(65.4, 0.2, 48_000.0));
        if is_kit {
            drop_drums(&mut editor)
        } else {
            load(&mut editor, &note)
        }
        let values = ["length", "loop", "slice", "pad1_tune", "filter_type"].map(|id| editor.value(id));
        let [left, _] = editor.rig().play(1.0, &[Event::on(36, 1.0)], &[]);
        assert!(
            values == [0.0, 3.0, 0.0, 0.0, 1.0]
                && peak_db(&left) > -30.0
                && peak_db(between(&left, 0.25, 1.0)) < -100.0,
            "{values:?}"
        );
    }
}

#[test]
fn half_and_double_time_and_a_typed_tempo_correct_the_beats() {
    let mut editor = with_loop();
    ["Follow song", "×2"].into_iter().for_each(|name| editor.click(name));
    assert_eq!(editor.value("beats"), 8.0);
    ["÷2", "÷2"].into_iter().for_each(|name| editor.click(name));
    assert_eq!(editor.value("beats"), 2.0);
    editor.click_at(editor.rect("÷2").center() - vec2(60.0, 0.0), 1);
    editor.write("150");
    editor.press(Key::Enter);
    assert!(editor.value("beats") == 6.0 && editor.value("end") == 1.0);
}

#[test]
fn another_likely_root_is_one_click_away_and_so_is_the_way_back() {
    let mut editor = Editor::open();
    let voice = wav(&editor, "x.wav", vowel(220.0, 1.0, 48_000.0));
    load(&mut editor, &voice);
    editor
        .rig()
        .store()
        .edit(|document| document.zones[0].verdict.as_mut().unwrap().other_roots = vec![45.2])
        .unwrap();
    editor.settle();
    editor.click("Root A2?");
    assert_eq!(zones(&mut editor)[0].root, 45.2);
    editor.click("Root A3?");
    assert!((zones(&mut editor)[0].root - 57.0).abs() < 0.02);
}

#[test]
fn cuts_on_beats_move_to_the_attacks_near_them() {
    let mut editor = with_loop();
    pick(&mut editor, "Cut on beats", "Every sixteenth");
    let cuts = markers(&mut editor);
    assert!(cuts.len() == 15 && cuts[0] == SIXTEENTH && editor.value("slice") == 3.0, "{cuts:?}");
    assert!(
        hit_frames().zip(HITS).skip(1).all(|(at, step)| (at - 100..at).contains(&cuts[step - 1])),
        "{cuts:?}"
    );
    pick(&mut editor, "Cut on beats", "Every half bar");
    assert_eq!(markers(&mut editor), [8 * SIXTEENTH]);
}

#[test]
fn tapped_keys_cut_at_the_attacks_that_were_meant() {
    let mut editor = with_loop();
    editor.click("Tap to cut");
    // The second tap is 30 ms after the hit at 0.6 s, and the third is between two hits.
    for seconds in [0.63, 0.22, 0.1] {
        editor.rig().play(seconds, &[Event::on(70, 1.0), Event::off(70)], &[]);
        editor.settle();
    }
    let cuts = markers(&mut editor);
    assert!(
        cuts.len() == 2 && (28_700..28_800).contains(&cuts[0]) && cuts[1].abs_diff(40_800) < 48,
        "{cuts:?}"
    );
    editor.click("Tap to cut");
    let [left, _] = editor.rig().play(1.0, &[Event::on(37, 1.0)], &[]);
    assert!(
        peak_db(between(&left, 0.0, 0.02)) > -20.0
            && peak_db(between(&left, 0.3, 1.0)) < -100.0
            && markers(&mut editor).len() == 2
    );
}

#[test]
fn the_groove_plays_the_slices_within_2_ms_of_the_loop_at_any_tempo() {
    let mut editor = with_loop();
    editor.click("Follow song");
    editor.rig().automate("slice", 1.0);
    editor.settle();
    editor.click("Drag groove");
    let file = editor.home.path().join("Quartet Sampler/Dragged MIDI/beat 100 BPM groove.mid");
    let messages = quartet_tests::MidiFile::open(&file).unwrap().messages;
    let notes = Vec::from_iter(messages.iter().filter(|(_, message)| message[0] == 0x90));
    assert_eq!(Vec::from_iter(notes.iter().map(|(_, message)| message[1])), [36, 37, 38, 39, 40, 41, 42]);
    for bpm in [80.0, 125.0] {
        editor.rig().transport = Transport { bpm: Some(bpm), ..Transport::default() };
        // The file has the rig's first tempo, of 120 bpm.
        let (mut audio, starts) =
            (Vec::new(), Vec::from_iter(notes.iter().map(|(at, _)| at * 120.0 / bpm).chain([240.0 / bpm])));
        for (&(_, message), [start, end]) in notes.iter().zip(starts.array_windows()) {
            let events = [Event::off(message[1] - 1), Event::on(message[1], 1.0)];
            audio.extend(editor.rig().play((end - start) as f32, &events, &[])[0].clone());
        }
        for due in hit_frames().map(|at| (at as f64 * 100.0 / bpm) as usize) {
            let from = due.saturating_sub(960);
            let onset = from + audio[from..].iter().position(|x| x.abs() > 0.2).unwrap();
            assert!(onset.abs_diff(due) < 96, "{onset} for {due} at {bpm} bpm");
        }
        editor.rig().play(0.5, &[Event::off(42)], &[]);
    }
}

#[test]
fn a_song_has_a_grid_that_the_user_corrects_and_a_region_of_whole_beats() {
    let mut editor = Editor::open();
    let beat = |index: u32| {
        let thump = (0..30_000).map(|n| {
            (n as f32 * 0.008).sin()
                * (n as f32 / -4000.0).exp()
                * if index.is_multiple_of(4) { 0.45 } else { 0.1 }
        });
        thump.zip(hit(index, 30_000)).map(|(thump, noise)| thump + 0.5 * noise).collect::<Vec<_>>()
    };
    let path = wav(&editor, "x.wav", [vec![0.0; 20_000], (0..41).flat_map(beat).collect()].concat());
    load(&mut editor, &path);
    let verdict = zones(&mut editor).remove(0).verdict.unwrap();
    assert!(
        editor.shows("A song at 96 BPM") && verdict.downbeat.abs_diff(20_000) < 240,
        "{}, {}",
        verdict.why,
        verdict.downbeat
    );
    editor.click("Follow song");
    let width = editor.rect("Waveform").width();
    let beats_at = |editor: &mut Editor, id: &str| (1_250_000.0 * editor.value(id) - 20_000.0) / 30_000.0;
    drag(&mut editor, "End marker", vec2(-0.5 * width, 0.0));
    assert!(
        editor.value("beats") == 20.0
            && beats_at(&mut editor, "start").abs() < 0.01
            && (beats_at(&mut editor, "end") - 20.0).abs() < 0.02
    );
    drag(&mut editor, "Downbeat marker", vec2(width * 30_000.0 / 1_250_000.0, 0.0));
    assert!(zones(&mut editor)[0].verdict.as_ref().unwrap().downbeat.abs_diff(50_000) < 100);
    pick(&mut editor, "Song key", "A minor");
    editor.rig().automate("transpose", 3.0);
    editor.settle();
    assert!(editor.shows("3 semitones higher, in C minor"));
}

#[test]
fn the_groove_of_a_later_zone_begins_on_its_own_keys() {
    let mut editor = Editor::open();
    editor.rig().automate("slice", 2.0);
    editor.settle();
    let mut settings = crate::engine::settings::VoiceSettings {
        slicing: crate::engine::settings::Slicing::Equal(3),
        ..Default::default()
    };
    settings.region.span = [0.0, 1.0];
    let song = groove::song(editor.rig().store().data().zones(), 2, &settings, 120.0);
    assert_eq!(Vec::from_iter(song.measures[0].notes.iter().map(|note| note.key)), [42, 43, 44]);
}
