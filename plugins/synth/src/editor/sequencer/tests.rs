use egui::{Key, Modifiers, Pos2, Vec2, vec2};
use quartet_tests::signal::peak_db;
use shared_dsp::event::Event;
use shared_dsp::song::{BEAT, Measure, Note, Scale, ScaleKind, Song};

use crate::Synth;

type Editor = quartet_tests::editor::Editor<Synth>;

/// Opens the Sequencer page. Also returns the middle of the third step in one row, and the size of a step.
fn open() -> (Editor, Pos2, Vec2) {
    let mut editor = Editor::open();
    editor.click("Sequencer");
    let grid = editor.rect("Note grid");
    let cell = vec2(grid.width() / 16.0, 14.0);
    (editor, grid.min + cell * vec2(2.5, 8.5), cell)
}

fn song(editor: &mut Editor) -> Song {
    Song::clone(&editor.rig().store().document().song)
}

fn notes(editor: &mut Editor) -> Vec<Note> {
    song(editor).timeline().notes().to_vec()
}

#[test]
fn notes_are_added_in_key_dragged_and_undone() {
    let (mut editor, at, cell) = open();
    editor.click_at(at, 1);
    let added = notes(&mut editor)[0];
    editor.drag(at, cell * vec2(2.0, -5.0), Modifiers::NONE);
    assert!(added.start == BEAT / 2 && super::FIRST_SCALE.contains(added.key));
    assert_eq!(
        notes(&mut editor),
        [Note { start: BEAT, key: added.key + 12, ..added }],
        "five rows are an octave"
    );
    editor.click_at(editor.rect("Velocities").left_center() + vec2(4.0 * cell.x + 3.0, 0.0), 1);
    assert!((60..68).contains(&notes(&mut editor)[0].velocity));
    for wanted in [vec![Note { start: BEAT, key: added.key + 12, ..added }], vec![added], vec![]] {
        editor.click("Undo");
        assert_eq!(notes(&mut editor), wanted);
    }
}

#[test]
fn a_drum_hit_toggles_and_is_heard_though_the_keyboard_does_not_play_that_part() {
    let (mut editor, _, cell) = open();
    editor.click("Drums slot 1");
    let kick = editor.rect("Note grid").left_bottom() + vec2(cell.x / 2.0, -8.0);
    editor.click_at(kick, 1);
    assert_eq!(notes(&mut editor), [Note { part: 2, ..Note::new(0, BEAT / 4, 36) }]);
    assert!(editor.value("drums_on") == 0.0 && peak_db(&editor.rig().play(0.2, &[], &[])[0]) > -20.0);
    editor.click_at(kick, 1);
    assert_eq!(notes(&mut editor), []);
}

#[test]
fn seven_clicks_make_a_loop_and_stopping_or_clearing_leaves_nothing_sounding() {
    let (mut editor, ..) = open();
    editor.rig().automate("reverb_on", 0.0);
    for lane in ["Analog", "FM", "Drums"] {
        editor.click(&format!("{lane} slot 1"));
        editor.click("Idea");
    }
    editor.click("Play song");
    let [left, _] = editor.rig().play(4.1, &[], &[]);
    assert!(
        (-20.0..0.0).contains(&peak_db(&left[96_000..]))
            && (0..3).all(|part| notes(&mut editor).iter().any(|note| note.part == part))
    );
    editor.settle();
    editor.click("Stop song");
    assert!(peak_db(&editor.rig().play(6.0, &[], &[])[0][280_000..]) < -100.0);
    editor.settle();
    editor.click("Play song");
    editor.rig().play(0.05, &[], &[]);
    (0..3).for_each(|_| editor.click("Undo"));
    assert!(peak_db(&editor.rig().play(6.0, &[], &[])[0][280_000..]) < -100.0);
}

#[test]
fn every_idea_stays_in_its_key_and_its_measure() {
    for ((kind, _), number) in
        ScaleKind::NAMED.into_iter().flat_map(|kind| (0..20).map(move |number| (kind, number)))
    {
        let measure = Measure {
            scale: Scale { tonic: number as u8 % 12, kind },
            length: 7 * BEAT,
            ..Measure::default()
        };
        let notes = [0, 1].map(|lane| super::Ideas::new(number).suggest(lane, &measure)).concat();
        assert!(
            notes.len() > 8
                && notes.iter().all(|note| measure.scale.contains(note.key) && note.end() <= measure.length)
        );
    }
}

#[test]
fn a_measure_is_repeated_by_dragging_varied_by_duplicating_and_saved_by_name() {
    let (mut editor, at, cell) = open();
    editor.click_at(at, 1);
    let (first, third) = (editor.rect("Analog slot 1").center(), editor.rect("Analog slot 3").center());
    editor.drag(first, third - first, Modifiers::NONE);
    editor.click("Analog slot 3");
    editor.click("Duplicate");
    editor.click_at(at + cell * vec2(4.0, 0.0), 1);
    assert_eq!(notes(&mut editor).iter().map(|note| note.start / 480).collect::<Vec<_>>(), [1, 9, 17, 19]);
    for name in ["File", "Save measure…"] {
        editor.click(name);
    }
    editor.write("Hook");
    editor.press(Key::Enter);
    for name in ["FM slot 1", "File", "Load measure…", "Hook", "Load"] {
        editor.click(name);
    }
    let song = song(&mut editor);
    assert_eq!(song.measure_at(0, 1), Some(&Measure { name: "Hook".into(), ..song.measures[1].clone() }));
}

#[test]
fn a_typed_tempo_takes_over_from_the_host() {
    let (mut editor, ..) = open();
    editor.click_at(editor.rect("Follow host").right_center() + vec2(50.0, 0.0), 1);
    editor.write("97,5 bpm");
    editor.press(Key::Enter);
    assert_eq!((song(&mut editor).bpm, song(&mut editor).follow_host), (97.5, false));
}

#[test]
fn a_note_recorded_just_before_the_loop_ends_lands_on_its_first_step() {
    let (mut editor, ..) = open();
    editor.click("Drums slot 1");
    editor.click("Record");
    for (seconds, events) in [(1.97, &[][..]), (0.1, &[Event::on(38, 1.0)]), (0.1, &[Event::off(38)])] {
        editor.rig().play(seconds, events, &[]);
        editor.settle();
    }
    assert_eq!(notes(&mut editor), [Note { velocity: 127, part: 2, ..Note::new(0, BEAT / 4, 38) }]);
}

#[test]
fn the_users_song_outlasts_a_change_of_preset_and_a_demo_does_not() {
    let (mut editor, at, _) = open();
    editor.rig().load_preset("Demo Tram Lines").unwrap();
    editor.rig().load_preset("Round Bass").unwrap();
    assert_eq!(notes(&mut editor), []);
    editor.settle();
    editor.click_at(at, 1);
    let own = notes(&mut editor);
    editor.rig().load_preset("Tine Piano").unwrap();
    assert_eq!(notes(&mut editor), own);
    editor.rig().load_preset("Demo Paper Moons").unwrap();
    editor.settle();
    editor.click("Undo");
    assert_eq!(notes(&mut editor), own);
}

#[test]
#[ignore = "run by `cargo xtask screenshots`"]
fn screenshots() {
    let (mut editor, ..) = open();
    editor.rig().load_preset("Demo Tram Lines").unwrap();
    editor.settle();
    editor.click("FM slot 2");
    editor.click("Slot 2");
    editor.rig().play(1.3, &[], &[]);
    editor.screenshot("synth-sequencer");
    editor.click("Drums slot 2");
    editor.screenshot("synth-sequencer-drums");
}

#[test]
fn a_midi_file_dropped_on_any_page_becomes_the_song_and_can_be_undone() {
    let (mut editor, at, _) = open();
    editor.click_at(at, 1);
    let (path, drawn) = (editor.home.path().join("tune.mid"), notes(&mut editor));
    let mut other = song(&mut editor);
    other.measures[0].notes[0].key += 13;
    std::fs::write(
        &path,
        shared_dsp::song::midi::write(&other.timeline(), <Synth as quartet_runtime::song::Composer>::PARTS),
    )
    .unwrap();
    editor.click("Master");
    editor.drag_files(&[path], at, true);
    assert_eq!(notes(&mut editor)[0].key, drawn[0].key + 13);
    editor.click("Undo");
    assert_eq!(notes(&mut editor), drawn);
}

#[test]
fn every_idea_is_new_and_in_key_and_a_variation_keeps_most_of_it() {
    for (lane, (kind, _)) in (0..3).flat_map(|lane| ScaleKind::NAMED.map(|kind| (lane, kind))) {
        let (mut ideas, mut seen) = (super::Ideas::new(kind as u32), std::collections::BTreeSet::new());
        let mut measure = Measure {
            scale: Scale { tonic: 7, kind },
            length: 4 * BEAT * (1 + lane as u32 % 2),
            ..Measure::default()
        };
        let is_sound = |measure: &Measure, note: &Note| {
            let is_playable = if lane == 2 {
                shared_dsp::drums::Drum::on_key(note.key).is_some()
            } else {
                measure.scale.contains(note.key)
            };
            is_playable
                && note.length > 0
                && note.end() <= measure.ticks()
                && note.start.is_multiple_of(BEAT / 4)
        };
        let (mut kept, mut all) = (0, 0);
        for _ in 0..100 {
            measure.notes = ideas.suggest(lane, &measure);
            let outline: Vec<_> =
                measure.notes.iter().map(|note| (note.start, note.length, note.key)).collect();
            assert!(outline.len() > 1 && seen.insert(outline), "lane {lane}, {kind:?}");
            let varied = ideas.vary(lane, &measure);
            assert!(
                measure.notes.iter().chain(&varied).all(|note| is_sound(&measure, note)),
                "{kind:?}: {varied:?}"
            );
            assert_ne!(varied, measure.notes);
            kept += measure.notes.iter().filter(|note| varied.contains(note)).count();
            all += measure.notes.len();
        }
        assert!((60..95).contains(&(100 * kept / all)), "lane {lane}: {kept} of {all} notes stay");
    }
}

#[test]
fn one_change_of_key_moves_both_pitched_lanes_unless_it_is_kept_to_the_measure() {
    let (mut editor, ..) = open();
    editor.rig().load_preset("Demo Tram Lines").unwrap();
    editor.settle();
    let before = notes(&mut editor);
    ["FM slot 1", "Tonic", "B"].into_iter().for_each(|name| editor.click(name));
    let moved = |note: &Note| Note { key: note.key + if note.part < 2 { 2 } else { 0 }, ..*note };
    assert!(notes(&mut editor) == before.iter().map(moved).collect::<Vec<_>>());
    ["Undo", "Whole song", "Tonic", "B"].into_iter().for_each(|name| editor.click(name));
    let bass = |notes: &[Note]| notes.iter().filter(|note| note.part == 0).copied().collect::<Vec<_>>();
    assert!(notes(&mut editor) != before && bass(&notes(&mut editor)) == bass(&before));
}

#[test]
fn an_import_shows_the_lane_that_it_filled() {
    let (mut editor, at, _) = open();
    let tune =
        Measure { notes: vec![Note::new(8 * BEAT, BEAT, 60)], length: 12 * BEAT, ..Measure::default() };
    let (path, tune) = (editor.home.path().join("tune.mid"), super::alone(&tune, 1, 120.0).timeline());
    std::fs::write(
        &path,
        shared_dsp::song::midi::write(&tune, <Synth as quartet_runtime::song::Composer>::PARTS),
    )
    .unwrap();
    editor.click("Drums slot 1");
    editor.drag_files(&[path], at, true);
    assert!(editor.shows("Notes from tune.mid: 1 for FM."));
    editor.click("Clear");
    assert_eq!(notes(&mut editor), []);
}

#[test]
fn a_loop_has_the_songs_length_and_sounds_as_its_second_pass_would() {
    let (mut editor, ..) = open();
    let notes = vec![Note::new(0, BEAT, 45), Note::new(3 * BEAT, 2 * BEAT, 52)];
    let song = Song { follow_host: false, ..super::alone(&Measure { notes, ..Measure::default() }, 0, 97.0) };
    editor.rig().load_preset("Init Saw").unwrap();
    ["reverb_on", "analog_delay_on"].into_iter().for_each(|id| editor.rig().automate(id, 1.0));
    editor.rig().store().edit(|document| document.song = song.into()).unwrap();
    let [once, looped] =
        [("Export WAV…", "once.wav"), ("Export WAV loop…", "loop.wav")].map(|(entry, name)| {
            let path = editor.home.path().join(name);
            ["File", entry].into_iter().for_each(|name| editor.click(name));
            editor.write(&path.to_string_lossy());
            editor.press(Key::Enter);
            editor.wait_while_it_shows("Exporting ");
            assert!(editor.shows("Show in Folder"));
            shared_dsp::audio::AudioFile::open(&path, 60.0, &mut |_| true).unwrap().audio.channels()[0]
                .clone()
        });
    let length = (4.0 * 60.0 / 97.0 * 48_000.0f64).round() as usize;
    let overlaid: Vec<f32> = (0..length).map(|at| once.iter().skip(at).step_by(length).sum()).collect();
    assert!(
        once.len() > length + 48_000 && quartet_tests::signal::difference_db(&overlaid, &looped) < -100.0
    );
    let seam = [&looped[length - 8..], &looped[..8]].concat();
    assert!(
        peak_db(&seam) > -50.0
            && quartet_tests::signal::corner_db(&seam) <= quartet_tests::signal::corner_db(&looped)
    );
}

/// Linux only: elsewhere a window cannot begin a drag, and the buttons open the file manager.
#[cfg(target_os = "linux")]
#[test]
fn a_dragged_measure_is_a_file_of_its_own_notes_and_overwrites_no_other() {
    let (mut editor, ..) = open();
    editor.drag(editor.rect("Drag song").center(), vec2(0.0, 80.0), Modifiers::NONE);
    assert!(editor.shows("has no notes to give"));
    ["Idea", "Drums slot 1"].into_iter().for_each(|name| editor.click(name));
    for name in ["Drums 1.mid", "Drums 1 (2).mid"] {
        editor.click("Idea");
        editor.drag(editor.rect("Drag measure").center(), vec2(0.0, 80.0), Modifiers::NONE);
        let bytes = std::fs::read(editor.home.path().join("Quartet Synth/Dragged MIDI").join(name)).unwrap();
        let (file, drums) = (
            shared_dsp::song::midi::read(&bytes).unwrap(),
            notes(&mut editor).iter().filter(|note| note.part == 2).count(),
        );
        assert!(file.notes.len() == drums && file.notes.iter().all(|note| note.part == 9));
    }
}

#[test]
fn varying_a_repeated_measure_leaves_the_other_slots_alone() {
    let (mut editor, ..) = open();
    ["Idea", "Repeat"].into_iter().for_each(|name| editor.click(name));
    let first = song(&mut editor).measures[0].notes.clone();
    editor.click("Vary");
    let song = song(&mut editor);
    assert!(song.measure_at(0, 0).unwrap().notes == first && song.measure_at(1, 0).unwrap().notes != first);
}
