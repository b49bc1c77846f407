mod beats;
mod libraries;
mod pads;
mod samples;
mod sound_design;

use std::path::{Path, PathBuf};

use egui::{Key, Modifiers, Pos2, Vec2, vec2};
use quartet_tests::signal::{Spectrum, between, cents, peak_db, vowel};
use shared_dsp::audio::{Audio, AudioFile};
use shared_dsp::event::Event;
use shared_dsp::song::{BEAT, Note};

use crate::{Sampler, sketch};

type Editor = quartet_tests::editor::Editor<Sampler>;

fn wav(editor: &Editor, name: &str, samples: Vec<f32>) -> PathBuf {
    let path = editor.home.path().join(name);
    std::fs::write(&path, Audio::new(48_000, vec![samples]).to_wav()).unwrap();
    path
}

/// Type a path into the open file browser, and wait for the work that it starts.
fn choose(editor: &mut Editor, path: &Path) {
    editor.write(&format!("\"{}\"", path.display()));
    editor.press(Key::Enter);
    ["Loading ", "Exporting "].into_iter().for_each(|work| editor.wait_while_it_shows(work));
}

fn load(editor: &mut Editor, path: &Path) {
    editor.click("Load…");
    choose(editor, path);
}

fn menu(editor: &mut Editor, entry: &str) {
    editor.click("File");
    editor.click(entry);
}

fn notes(editor: &mut Editor) -> Vec<Note> {
    sketch::canvas(&editor.rig().store().document().sketch).notes
}

fn drag(editor: &mut Editor, name: &str, by: Vec2) {
    editor.drag(editor.rect(name).center(), by, Modifiers::NONE);
}

/// Opens the Sketch page. Also returns the middle of a cell in its grid, and the size of a sixteenth-note cell.
fn sketching() -> (Editor, Pos2, Vec2) {
    let mut editor = Editor::open();
    editor.click("Sketch");
    let grid = editor.rect("Note grid");
    let cell = vec2(grid.width() / 64.0, 14.0);
    (editor, grid.min + cell * vec2(8.4, 10.5), cell)
}

#[test]
fn the_editor_meets_the_common_standard() {
    quartet_tests::editor::check::<Sampler>();
}

#[test]
fn a_pasted_path_loads_in_tune_and_a_bad_file_leaves_the_sound() {
    let mut editor = Editor::open();
    editor.rig().automate("start", 0.5);
    let voice = wav(&editor, "my voice.dat", vowel(226.0, 1.0, 48_000.0));
    load(&mut editor, &voice);
    assert_eq!(editor.value("start"), 0.0);
    let text = editor.home.path().join("notes.wav");
    std::fs::write(&text, "no audio here").unwrap();
    load(&mut editor, &text);
    assert!(editor.shows("notes.wav is not a WAV"));
    let [left, _] = editor.rig().play(0.8, &[Event::on(69, 1.0)], &[]);
    assert!(cents(Spectrum::new(between(&left, 0.2, 0.8), 48_000.0).pitch_near(440.0), 440.0).abs() < 1.0);
    editor.click("Load…");
    assert!(editor.shows("notes.wav") && !editor.shows("my voice.dat"), "the browser is back in its folder");
}

#[test]
fn a_cancelled_load_changes_nothing() {
    let mut editor = Editor::open();
    let long = wav(&editor, "long.wav", vec![0.1; 120 * 48_000]);
    editor.click("Load…");
    editor.write(&long.to_string_lossy());
    editor.press(Key::Enter);
    editor.click("Cancel");
    while editor.shows("Loading ") {
        editor.settle();
    }
    assert!(editor.rig().store().document().zones.is_empty() && editor.rig().store().notice().is_none());
}

#[test]
fn markers_drag_and_zoom_makes_them_finer() {
    let mut editor = Editor::open();
    let width = editor.rect("Waveform").width();
    editor.rig().automate("loop", 1.0);
    editor.rig().automate("end", 0.9);
    editor.rig().automate("loop_start", 0.4);
    editor.settle();
    drag(&mut editor, "Start marker", vec2(0.25 * width, 0.0));
    drag(&mut editor, "Loop start marker", vec2(0.1 * width, 0.0));
    editor.click("+");
    drag(&mut editor, "Loop start marker", vec2(0.1 * width, 0.0));
    assert!(
        (editor.value("start") - 0.25).abs() < 0.002 && (editor.value("loop_start") - 0.55).abs() < 0.002
    );
}

#[test]
fn dragging_a_slice_marker_keeps_the_others() {
    let mut editor = Editor::open();
    editor.rig().automate("slice", 2.0);
    editor.rig().automate("slice_count", 4.0);
    editor.settle();
    let width = editor.rect("Waveform").width();
    drag(&mut editor, "Slice 3", vec2(width / 8.0, 0.0));
    let markers = editor.rig().store().document().zones[0].markers.clone();
    assert!(
        markers[0] == 54_000 && markers[1].abs_diff(135_000) < 400 && markers[2] == 162_000,
        "{markers:?}"
    );
    assert_eq!(editor.value("slice"), 3.0);
}

#[test]
fn a_zone_takes_the_keys_that_its_edge_is_dragged_over() {
    let mut editor = Editor::open();
    editor.click("Zones");
    drag(&mut editor, "Highest key handle", vec2(85.0, 0.0));
    assert_eq!(editor.rig().store().document().zones[0].keys, Some([0, 52]));
    assert_eq!(crate::zone_selection::zone_for(editor.rig().store().data().zones(), 50.0, 100), Some(0));
    editor.click("Remove");
    assert_eq!(editor.rig().store().document().zones.len(), 5);
}

#[test]
fn notes_are_added_dragged_lengthened_undone_and_redone() {
    let (mut editor, at, cell) = sketching();
    editor.click("Bass");
    editor.click_at(at, 1);
    let added = notes(&mut editor)[0];
    assert_eq!((added.start, added.length, added.part), (2 * BEAT, BEAT, 1));
    assert!(peak_db(&editor.rig().play(0.2, &[], &[])[0]) > -40.0, "a new note is heard");
    editor.drag(at, cell * vec2(4.0, -3.0), Modifiers::NONE);
    editor.drag(at + cell * vec2(7.5, -3.0), cell * vec2(4.0, 0.0), Modifiers::NONE);
    let edited = Note { start: 3 * BEAT, length: 2 * BEAT, key: added.key + 3, ..added };
    assert_eq!(notes(&mut editor), [edited]);
    for (button, wanted) in [
        ("Undo", vec![Note { length: BEAT, ..edited }]),
        ("Undo", vec![added]),
        ("Undo", vec![]),
        ("Redo", vec![added]),
    ] {
        editor.click(button);
        assert_eq!(notes(&mut editor), wanted);
    }
}

#[test]
fn a_note_dragged_off_the_edge_stops_there_and_copies_follow_on() {
    let (mut editor, at, _) = sketching();
    editor.click_at(at, 1);
    editor.click("Copy");
    editor.click("Paste");
    let key = notes(&mut editor)[0].key;
    editor.drag(at, vec2(3000.0, -3000.0), Modifiers::NONE);
    let placed: Vec<_> = notes(&mut editor).iter().map(|note| (note.end(), note.key)).collect();
    assert_eq!(placed, [(16 * BEAT, key + 10), (4 * BEAT, key)]);
    editor.click("Clear");
    assert!(notes(&mut editor).is_empty());
}

#[test]
fn a_pitch_typed_in_hertz_sounds_for_the_whole_of_a_long_note() {
    let (mut editor, at, cell) = sketching();
    editor.drag(at, cell * vec2(55.0, 0.0), Modifiers::NONE);
    editor.click_at(at, 2);
    editor.write("nonsense");
    editor.press(Key::Enter);
    editor.click("Cancel");
    editor.click_at(at, 2);
    editor.write("432 Hz");
    editor.press(Key::Enter);
    editor.click("Play sketch");
    // It starts after a second and lasts seven, where the guitar's own note lasts four and a half.
    let [left, _] = editor.rig().play(7.0, &[], &[]);
    assert!(cents(Spectrum::new(between(&left, 5.8, 6.8), 48_000.0).pitch_near(432.0), 432.0).abs() < 2.0);
    assert!(peak_db(between(&left, 6.5, 6.8)) > -70.0);
}

#[test]
fn playing_while_recording_writes_quantised_notes() {
    let (mut editor, ..) = sketching();
    editor.click("Record");
    for (seconds, events) in [(0.53, &[][..]), (0.24, &[Event::on(64, 1.0)]), (0.1, &[Event::off(64)])] {
        editor.rig().play(seconds, events, &[]);
        editor.settle();
    }
    assert_eq!(notes(&mut editor), [Note { velocity: 127, ..Note::new(BEAT, BEAT / 2, 64) }]);
}

#[test]
fn a_sketch_comes_back_from_its_name_and_from_midi_and_a_damaged_file_leaves_it() {
    let (mut editor, ..) = sketching();
    editor.rig().load_preset("Demo Porch Light").unwrap();
    let (original, midi) =
        (editor.rig().store().document().sketch.timeline(), editor.home.path().join("tune.mid"));
    menu(&mut editor, "Export MIDI…");
    choose(&mut editor, &midi.with_extension(""));
    menu(&mut editor, "Save sketch…");
    editor.write("../tune");
    editor.press(Key::Enter);
    editor.click("Clear");
    menu(&mut editor, "Load sketch…");
    editor.click("../tune");
    editor.click("Load");
    assert_eq!(editor.rig().store().document().sketch.timeline(), original);
    editor.click("Clear");
    for remark in [None, Some("damaged")] {
        menu(&mut editor, "Import MIDI…");
        choose(&mut editor, &midi);
        assert_eq!(editor.rig().store().document().sketch.timeline(), original);
        assert!(remark.is_none_or(|remark| editor.shows(remark)));
        std::fs::write(&midi, &std::fs::read(&midi).unwrap()[..300]).unwrap();
    }
}

#[test]
fn the_exported_wav_is_what_play_plays_with_its_backing() {
    let (mut editor, at, _) = sketching();
    let (backing, export) =
        (wav(&editor, "backing.wav", vowel(110.0, 9.0, 48_000.0)), editor.home.path().join("out.wav"));
    editor.click("Backing…");
    choose(&mut editor, &backing);
    editor.click_at(at, 1);
    editor.rig().play(1.0, &[], &[]);
    menu(&mut editor, "Export WAV…");
    choose(&mut editor, &export);
    editor.click("Play sketch");
    let (played, exported) = (
        editor.rig().play(9.5, &[], &[]),
        AudioFile::from_bytes(&std::fs::read(export).unwrap()).unwrap().audio,
    );
    assert!(exported.seconds() == 10.0 && peak_db(between(&played[0], 8.5, 8.9)) > -20.0);
    assert!(
        quartet_tests::signal::difference_db(&played[0], &exported.channels()[0][..played[0].len()]) < -80.0
    );
}

#[test]
#[ignore = "run by cargo xtask screenshots"]
fn screenshots() {
    let mut editor = Editor::open();
    editor.rig().load_preset("Slow Strings").unwrap();
    for key in [55, 50, 57] {
        editor.rig().play(0.9, &[Event::on(key, 0.8)], &[]);
    }
    editor.click("Sound");
    editor.screenshot("sampler-sound");
    editor.rig().load_preset("Demo Porch Light").unwrap();
    editor.click("Sketch");
    editor.click("Play sketch");
    editor.rig().play(3.6, &[55, 50, 57].map(Event::off), &[]);
    editor.screenshot("sampler-sketch");
}

fn drop_files(editor: &mut Editor, paths: &[&PathBuf], at: Pos2) {
    editor.drag_files(paths, at, true);
    editor.wait_while_it_shows("Loading ");
}

fn zone_names(editor: &mut Editor) -> Vec<String> {
    editor.rig().store().document().zones.iter().map(|zone| zone.name.clone()).collect()
}

#[test]
fn dropped_audio_replaces_the_samples_adds_to_them_or_backs_the_sketch_by_where_it_falls() {
    let (mut editor, middle) = (Editor::open(), Pos2::new(560.0, 300.0));
    let [a, b, c] = ["a.wav", "b.wav", "c.wav"].map(|name| wav(&editor, name, vowel(220.0, 0.3, 48_000.0)));
    editor.click("Sound");
    editor.drag_files(&[&b, &a], middle, false);
    assert!(editor.shows("Several files make zones") && zone_names(&mut editor).is_empty());
    drop_files(&mut editor, &[&b, &a], middle);
    assert!(zone_names(&mut editor) == ["a", "b"] && editor.shows("Load…"));
    editor.click("Zones");
    drop_files(&mut editor, &[&c], middle);
    assert_eq!(zone_names(&mut editor), ["a", "b", "c"]);
    editor.click("Sketch");
    drop_files(&mut editor, &[&b], middle);
    assert_eq!(editor.rig().store().document().backing.as_ref().unwrap().name, "b");
    assert_eq!(zone_names(&mut editor).len(), 3);
}

#[test]
fn dropped_files_that_do_not_fit_get_a_message_and_change_nothing() {
    let (mut editor, middle) = (Editor::open(), Pos2::new(560.0, 300.0));
    let good = wav(&editor, "good.wav", vowel(220.0, 0.3, 48_000.0));
    let [text, broken, song, other_song, preset] = ["notes.txt", "broken.wav", "a.mid", "b.mid", "song.json"]
        .map(|name| {
            std::fs::write(editor.home.path().join(name), "[1, 2]").unwrap();
            editor.home.path().join(name)
        });
    let cases: [(&[&PathBuf], &str); 6] = [
        (&[&good, &text], "notes.txt does not fit here. This plugin takes a MIDI file, or audio (WAV"),
        (&[&good, &broken], "broken.wav is not a WAV"),
        (&[&good, &song], "different kinds"),
        (&[&song, &other_song], "at a time"),
        (&[&preset], "not a preset"),
        (&[&song], "The sketch is unchanged"),
    ];
    for (paths, message) in cases {
        drop_files(&mut editor, paths, middle);
        assert!(editor.shows(message), "{message}: {:?}", editor.rig().store().notice());
        assert_eq!(editor.rig().take_told(), [], "{message}");
    }
}

#[test]
fn the_keys_follow_a_tuning() {
    quartet_tests::editor::check_tuning::<Sampler>("Init", &[]);
}

/// Drop a file that takes a while to load, and draw frames only until its load has begun.
fn begin_loading(editor: &mut Editor) {
    let paths = vec![wav(editor, "long.wav", vowel(226.0, 1.0, 48_000.0).repeat(40))];
    editor.rig().automate("start", 0.5);
    editor.rig().dragged = Some(quartet_ui::Dragged { paths, at: Pos2::new(500.0, 300.0), dropped: true });
    let has_begun = (0..4).any(|_| {
        editor.step();
        editor.shows("Loading ")
    });
    assert!(has_begun);
    editor.rig().close();
}

#[test]
fn a_load_that_ends_after_the_editor_has_closed_resets_the_markers_then_and_never_again() {
    let mut editor = Editor::open();
    begin_loading(&mut editor);
    while editor.rig().store().document().zones.is_empty() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    assert_eq!(editor.value("start"), 0.0);
    assert!(editor.rig().take_told().contains(&quartet_ui::Told::ValuesChanged));
    editor.rig().project_loader()(&Default::default());
    editor.rig().automate("start", 0.25);
    editor.settle();
    assert_eq!(editor.value("start"), 0.25);
}

#[test]
fn a_load_leaves_alone_a_project_that_the_host_opened_meanwhile() {
    let mut editor = Editor::open();
    begin_loading(&mut editor);
    editor.rig().project_loader()(&Default::default());
    editor.rig().automate("start", 0.25);
    editor.wait_while_it_shows("Loading ");
    assert!(editor.rig().store().document().zones.is_empty() && editor.value("start") == 0.25);
}

fn drop_kit(editor: &mut Editor, count: u32) {
    let hit = |n| wav(editor, &format!("hit {n}.wav"), vowel(110.0 + 30.0 * f64::from(n), 0.15, 48_000.0));
    let paths: Vec<_> = (0..count).map(hit).collect();
    editor.click("Sample");
    editor.drag_files(&paths, egui::pos2(500.0, 250.0), true);
    editor.wait_while_it_shows("Loading ");
}

#[test]
fn random_edits_are_undone_and_redone() {
    quartet_tests::check_undo::<Sampler>(|editor, random| {
        if random.unit() < 0.4 {
            return drop_kit(editor, 1 + random.bits() % 3);
        }
        editor.click("Sketch");
        let grid = editor.rect("Note grid");
        editor.click_at(grid.min + grid.size() * vec2(random.unit(), random.unit()), 1);
    });
}

#[test]
fn a_kit_comes_back_with_the_very_same_samples_after_a_load_and_after_browsing() {
    let mut editor = Editor::open();
    drop_kit(&mut editor, 8);
    let samples = |editor: &mut Editor| -> Vec<_> {
        editor.rig().store().document().recordings().map(std::ptr::from_ref).collect()
    };
    let kit = samples(&mut editor);
    drop_kit(&mut editor, 1);
    assert!(editor.shows("replaced your 8 samples"));
    editor.click("Undo");
    assert!(kit.len() == 8 && samples(&mut editor) == kit);
    editor.open_browser();
    (0..5).for_each(|_| editor.press(Key::ArrowDown));
    assert!(samples(&mut editor).is_empty());
    ["My Last Sound", "Keep my samples"].into_iter().for_each(|name| editor.click(name));
    (0..2).for_each(|_| editor.click("Next preset"));
    assert!(samples(&mut editor) == kit && !editor.shows(" *"));
}

#[test]
fn the_arp_page_shows_the_step_of_a_sketch_that_leads() {
    let mut editor = Editor::open();
    editor.rig().load_preset("Demo Porch Light").unwrap();
    editor.click("Sketch");
    editor.click("Play sketch");
    editor.click("Arp");
    editor.click("Arp On");
    let step_seconds = 15.0 / editor.rig().store().data().timeline.bpm() as f32;
    editor.rig().play(9.5 * step_seconds, &[], &[]);
    editor.rig().play(3.0 * step_seconds, &[Event::on(60, 0.8)], &[]);
    editor.settle();
    assert!(editor.shows("Playing step 13"));
}

#[test]
fn the_mode_says_what_it_does_and_the_curves_show_the_sounding_note() {
    let mut editor = Editor::open();
    ["Mode Turntable", "Mode Keep length", "Sound"].into_iter().for_each(|name| editor.click(name));
    assert_eq!(
        editor.rig().specs().iter().find(|spec| spec.id == "mode").unwrap().format(editor.value("mode")),
        "Vocoder"
    );
    let marks =
        ["Amp Attack: the note", "Filter Attack: the note", "The note on the LFO", "E4 on the filter"];
    for (event, seconds, is_shown) in [(Event::on(64, 0.8), 0.3, true), (Event::off(64), 5.0, false)] {
        editor.rig().play(seconds, &[event], &[]);
        editor.settle();
        assert_eq!(marks.map(|mark| editor.shows(mark)), [is_shown; 4]);
    }
}

#[test]
fn dropped_drums_get_a_key_each_and_notes_do_on_request() {
    let mut editor = Editor::open();
    let keys = |editor: &mut Editor| -> Vec<_> {
        editor.rig().store().document().zones.iter().map(|zone| (zone.root, zone.keys)).collect()
    };
    let kit = |keys: [u8; 3]| keys.map(|key| (f32::from(key), Some([key; 2])));
    let mut random = shared_dsp::random::Random::new(1);
    let mut hiss = |name| wav(&editor, name, (0..9600).map(|_| 0.3 * random.bipolar()).collect());
    let paths = [hiss("hat.wav"), hiss("open hat.wav"), wav(&editor, "tom.wav", vowel(140.0, 0.3, 48_000.0))];
    editor.drag_files(&paths, egui::pos2(500.0, 250.0), true);
    editor.wait_while_it_shows("Loading ");
    assert!(keys(&mut editor) == kit([42, 46, 47]) && editor.shows("They are a kit"));
    drop_kit(&mut editor, 3);
    assert!(keys(&mut editor) != kit([36, 37, 38]) && editor.shows("press Make Kit"));
    ["Zones", "Make Kit"].into_iter().for_each(|name| editor.click(name));
    assert_eq!(keys(&mut editor), kit([36, 37, 38]));
}

#[test]
fn every_control_has_a_name_and_a_value_and_tab_reaches_it() {
    for preset in ["Init", "Studio Kit"] {
        quartet_tests::check_keyboard::<Sampler>(|editor| editor.rig().load_preset(preset).unwrap());
    }
}

#[test]
fn the_keyboard_sets_a_zones_keys() {
    let mut editor = Editor::open().use_keyboard();
    editor.tab_to("Zones", &[Key::Enter]);
    editor.tab_to("Zone Lowest key value", &[]);
    editor.write("C1");
    [Key::Enter, Key::ArrowUp].into_iter().for_each(|key| editor.press(key));
    assert_eq!(editor.rig().store().document().zones[0].keys.unwrap()[0], 25);
}
