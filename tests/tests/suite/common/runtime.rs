//! The runtime around an engine: the event stage, the guards, the outputs and the store.

use egui::Key;
use quartet_runtime::{DocumentError, EditError};
use quartet_tests::editor::Editor;
use quartet_ui::Told;
use shared_dsp::audio::AudioFile;
use shared_dsp::event::Event;
use shared_dsp::song::{BEAT, Measure, Note, Song};
use shared_dsp::tuning::Tuning;

use super::probe::{ASIDE, NOT_A_NUMBER, Probe, TOO_LOUD};

pub fn song_of(key: u8) -> Song {
    let notes = vec![Note::new(0, BEAT, key)];
    Song {
        measures: vec![Measure { notes, ..Measure::default() }],
        slots: vec![[Some(0), None, None]],
        ..Song::default()
    }
}

/// The left channel, from a key's start.
fn strike(editor: &mut Editor<Probe>, key: u8) -> Vec<f32> {
    let [left, right] = editor.rig().play(0.01, &[Event::on(key, 1.0)], &[]);
    assert!(right.iter().all(|x| x.is_finite()));
    left
}

#[test]
fn each_guard_steps_in_and_is_counted() {
    let mut editor = Editor::<Probe>::open();
    assert_eq!((strike(&mut editor, 50)[479], editor.rig().guard_counts()), (0.5, [0, 0, 0]));

    let broken = strike(&mut editor, NOT_A_NUMBER);
    assert!(broken.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.01) && broken[0] > 0.49, "it clicks");
    assert_eq!((broken[479], editor.rig().guard_counts()), (0.0, [0, 1, 0]));

    assert_eq!((strike(&mut editor, TOO_LOUD)[479], editor.rig().guard_counts()), (-4.0, [0, 1, 15]));

    // This engine leaves its input in the right channel.
    let [_, right] = editor.rig().play(0.01, &[Event::on(50, 1.0)], &[0.25, f32::INFINITY, 17.0, f32::NAN]);
    assert_eq!((&right[..4], editor.rig().guard_counts()), (&[0.25, 0.0, 0.0, 0.0][..], [2, 1, 15]));
}

#[test]
fn a_tuning_reaches_the_engine_and_outlasts_its_reset() {
    let mut editor = Editor::<Probe>::open();
    editor.rig().retune(Tuning::from_fn(|key| f32::from(key) / 2.0));
    assert_eq!(strike(&mut editor, 50)[479], 0.25);
    strike(&mut editor, NOT_A_NUMBER);
    assert_eq!(strike(&mut editor, 50)[479], 0.25);
}

#[test]
fn an_auxiliary_output_follows_level_and_bypass_and_falls_back_to_the_main_one() {
    let mut editor = Editor::<Probe>::open();
    let mut levels = |outputs: usize, id: &str, value: f32| {
        editor.rig().automate(id, value);
        let heard = editor.rig().play_outputs(outputs, 0.1, &[Event::on(ASIDE, 1.0)], &[]);
        heard.iter().map(|[left, _]| (1000.0 * left[4799]).round()).collect::<Vec<_>>()
    };
    assert_eq!(levels(2, "output", 0.0), [0.0, 30.0]);
    assert_eq!(levels(1, "output", 0.0), [30.0]);
    assert_eq!(levels(2, "output", -6.0), [0.0, 15.0]);
    assert_eq!(levels(2, "bypass", 1.0), [0.0, 0.0]);
}

#[test]
fn an_edit_gives_way_to_a_project_that_the_host_loads_meanwhile() {
    let mut editor = Editor::<Probe>::open();
    let load = editor.rig().project_loader();
    let outcome = editor.rig().store().edit(|song| {
        load(&song_of(70));
        song.bpm = 77.0;
    });
    assert_eq!(outcome, Err(EditError::Superseded));
    assert!(*editor.rig().store().document() == song_of(70) && *editor.rig().store().data() == 70);
    assert_eq!(editor.rig().take_told(), []);

    assert_eq!(
        editor.rig().store().edit(|song| song.bpm = 0.0),
        Err(EditError::Refused(DocumentError::Invalid("it has no tempo".into())))
    );
    assert_eq!(editor.rig().store().edit(|song| song.bpm = 77.0), Ok(()));
    assert!(*editor.rig().store().document() == Song { bpm: 77.0, ..song_of(70) });
    assert_eq!(editor.rig().take_told(), [Told::ProjectChanged]);
}

#[test]
fn an_exported_wav_has_its_tail_and_has_passed_the_guards() {
    let mut editor = Editor::<Probe>::open();
    let mut export = |key: u8| {
        editor.rig().store().edit(|song| *song = song_of(key)).unwrap();
        let path = editor.home.path().join(format!("{key}.wav"));
        editor.settle();
        ["Song", "File", "Export WAV…"].into_iter().for_each(|name| editor.click(name));
        editor.rig().store().inform("Waiting");
        editor.write(&path.display().to_string());
        editor.press(Key::Enter);
        editor.wait_while_it_shows("Waiting");
        let audio = std::fs::read(path).ok().map(|bytes| AudioFile::from_bytes(&bytes).unwrap().audio);
        // This sound never ends, so it gets the longest tail after its one bar.
        (
            audio.map(|audio| (audio.peak(), audio.seconds().round())),
            editor.rig().store().notice().unwrap().text,
        )
    };
    assert_eq!(export(50).0, Some((0.5, 32.0)));
    assert_eq!(export(TOO_LOUD).0, Some((4.0, 32.0)));
    assert_eq!(
        export(NOT_A_NUMBER),
        (None, "The song was not exported: its sound broke down after 0.0 s.".into())
    );
}

#[test]
fn notes_played_while_no_audio_runs_leave_room_for_their_end() {
    let mut editor = Editor::<Probe>::open();
    editor.click("Flood");
    assert_eq!(editor.rig().play(0.01, &[], &[])[0][479], 0.0);
}

#[test]
fn data_is_freed_once_the_engine_and_the_history_have_let_go_of_it() {
    let mut editor = Editor::<Probe>::open();
    let first = std::sync::Arc::downgrade(&editor.rig().store().data());
    for (keys, users) in [(40..50, true), (50..51, false)] {
        keys.for_each(|key| editor.rig().store().edit(|song| *song = song_of(key)).unwrap());
        // The worker thread frees it.
        for _ in (0..10_000).take_while(|_| !users && first.strong_count() > 0) {
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        assert_eq!(first.strong_count() > 0, users);
        editor.rig().play(0.01, &[], &[]);
    }
}

#[test]
fn a_document_that_could_not_be_read_is_still_saved_after_an_edit() {
    let mut editor = Editor::<Probe>::open();
    editor.rig().project_loader()(&Song { bpm: 0.0, ..song_of(99) });
    let unread = serde_json::json!({ "document": editor.rig().saved_fields()["document"] });
    editor.rig().store().edit(|song| *song = song_of(50)).unwrap();
    let fields = editor.rig().saved_fields();
    assert!(fields["unread"].contains("99"));
    assert_eq!(fields["unread"], unread.to_string());
    assert!(serde_json::from_str::<Song>(&fields["document"]).unwrap() == song_of(50));
}

#[test]
fn a_preset_beyond_the_limit_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((256 << 20) + 1).unwrap();
    assert_eq!(
        quartet_runtime::Patch::<Probe>::from_file(file.path()).err().unwrap().to_string(),
        "no preset is over 256 MB"
    );
}

#[test]
fn each_save_has_the_document_of_its_moment() {
    let mut editor = Editor::<Probe>::open();
    let saved = |editor: &mut Editor<Probe>| {
        serde_json::from_str::<Song>(&editor.rig().saved_fields()["document"]).unwrap()
    };
    for key in [50, 60] {
        editor.rig().store().edit(|song| *song = song_of(key)).unwrap();
        assert!([saved(&mut editor), saved(&mut editor)] == [song_of(key), song_of(key)]);
        editor.rig().project_loader()(&song_of(key + 1));
        assert!(saved(&mut editor) == song_of(key + 1));
    }
}
