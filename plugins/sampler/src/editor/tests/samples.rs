//! Tests of kind detection, the zone map, per-zone settings and the browser.

use shared_dsp::inspect::Kind;
use shared_dsp::random::Random;

use super::*;
use crate::document::Zone;
use crate::own::Own;

pub const MIDDLE: Pos2 = Pos2::new(560.0, 300.0);

pub fn zones(editor: &mut Editor) -> Vec<Zone> {
    editor.rig().store().document().zones.clone()
}

pub fn hit(seed: u32, frames: usize) -> Vec<f32> {
    let mut random = Random::new(seed);
    (0..frames).map(|n| 0.5 * random.bipolar() * (n as f32 / -1500.0).exp()).collect()
}

pub fn pick(editor: &mut Editor, list: &str, choice: &str) {
    [list, choice].into_iter().for_each(|name| editor.click(name));
}

/// Type into the field under a title.
pub fn enter(editor: &mut Editor, title: &str, text: &str) {
    editor.click_at(editor.rect(&format!("Zone {title}")).center() + vec2(0.0, 24.0), 1);
    editor.write(text);
    editor.press(Key::Enter);
}

pub fn drop_drums(editor: &mut Editor) {
    std::fs::create_dir_all(editor.home.path().join("Kit")).unwrap();
    let names = [
        "Kick",
        "Snare soft",
        "Snare hard rr1",
        "Snare hard rr2",
        "Clap",
        "Hat closed",
        "Hat open",
        "Tom low",
        "Crash",
    ];
    for (name, seed) in names.into_iter().zip(1..) {
        wav(editor, &format!("Kit/{name}.wav"), hit(seed, 9600));
    }
    drop_files(editor, &[&editor.home.path().join("Kit")], MIDDLE);
}

#[test]
fn a_loop_follows_the_song_in_one_click_and_so_does_the_next_file() {
    let mut editor = Editor::open();
    let first = wav(&editor, "a 100 BPM.wav", hit(1, 28_800).repeat(4));
    wav(&editor, "b 150 BPM.wav", hit(1, 19_200).repeat(8));
    load(&mut editor, &first);
    assert!(editor.shows("A loop of 4 beats at 100 BPM"));
    editor.click("Follow song");
    editor.click("Undo");
    assert!(editor.value("length") == 0.0 && editor.value("loop") == 3.0 && zones(&mut editor).len() == 1);
    editor.click("Redo");
    for beats in [4.0, 8.0] {
        let [left, _] = editor.rig().play(4.7, &[Event::on(60, 1.0)], &[]);
        for beat in (1..10).map(|beat| 0.5 * f64::from(beat)) {
            assert!(
                peak_db(between(&left, beat, beat + 0.01))
                    > peak_db(between(&left, beat - 0.1, beat - 0.02)) + 30.0,
                "{beats} {beat}"
            );
        }
        assert_eq!(editor.value("beats"), beats);
        editor.rig().play(0.3, &[Event::off(60)], &[]);
        editor.click("Next file");
        editor.wait_while_it_shows("Loading ");
    }
    editor.click("Follow song");
    assert!(editor.value("length") == 0.0 && editor.value("loop") == 3.0);
}

#[test]
fn the_user_overrules_what_a_sample_was_taken_for() {
    let mut editor = Editor::open();
    let voice = wav(&editor, "x.wav", vowel(220.0, 1.0, 48_000.0));
    load(&mut editor, &voice);
    assert!(editor.shows("A note, A3"));
    for (choice, kind, root) in [
        ("Hit", Kind::Hit, 60.0),
        ("Loop", Kind::Loop, 60.0),
        ("Note", Kind::Note, 57.0),
        ("Single cycle", Kind::Note, 57.0),
    ] {
        pick(&mut editor, "Plays as", choice);
        let zone = zones(&mut editor).remove(0);
        assert!(zone.verdict.unwrap().kind == kind && (zone.root - root).abs() < 0.02, "{choice}");
        assert_eq!(editor.shows("Follow song"), kind == Kind::Loop);
    }
    assert!(editor.shows("too long for a single cycle"));
    let burst = wav(&editor, "snare.wav", hit(1, 480));
    load(&mut editor, &burst);
    pick(&mut editor, "Plays as", "Single cycle");
    let [left, _] = editor.rig().play(1.0, &[Event::on(45, 1.0)], &[]);
    let (hz, db) = Spectrum::new(between(&left, 0.5, 1.0), 48_000.0).peak(60.0, 160.0);
    assert!(cents(hz, 110.0).abs() < 1.0 && db > -60.0, "{hz} {db}");
}

#[test]
fn a_dragged_drum_takes_its_root_and_its_round_robin_along_in_one_step() {
    let mut editor = Editor::open();
    drop_drums(&mut editor);
    editor.click("Zones");
    let places = |editor: &mut Editor| -> Vec<_> {
        zones(editor)
            .iter()
            .filter(|zone| zone.name.starts_with("Snare"))
            .map(|zone| (zone.root, zone.keys.unwrap(), zone.own.velocities))
            .collect()
    };
    let before = places(&mut editor);
    assert_eq!(before, [(38.0, [38; 2], [64, 127]), (38.0, [38; 2], [64, 127]), (38.0, [38; 2], [1, 63])]);
    let block = editor.rect("Zone 6").expand(0.5);
    drag(&mut editor, "Zone 6", vec2(2.0 * block.width(), 0.0));
    drag(&mut editor, "Softest handle", vec2(0.0, -block.height() / 2.0));
    assert_eq!(places(&mut editor), [(40.0, [40; 2], [96, 127]), (40.0, [40; 2], [96, 127]), before[2]]);
    let [left, _] = editor.rig().play(0.1, &[Event::on(40, 0.7)], &[]);
    assert!(
        peak_db(&left) < -120.0 && peak_db(&editor.rig().play(0.1, &[Event::on(40, 0.8)], &[])[0]) > -20.0
    );
    (0..2).for_each(|_| editor.click("Undo"));
    assert_eq!(places(&mut editor), before);
}

#[test]
fn a_zones_own_values_are_set_and_stay_when_the_next_file_takes_its_place() {
    let mut editor = Editor::open();
    drop_drums(&mut editor);
    editor.click("Zones");
    for (title, text) in [
        ("Level", "-6"),
        ("Pan", "50"),
        ("Tune", "1.5"),
        ("End", "150"),
        ("Softest", "20"),
        ("Hardest", "99"),
    ] {
        enter(&mut editor, title, text);
    }
    ["Backwards", "One-shot", "Round robin"].into_iter().for_each(|name| editor.click(name));
    pick(&mut editor, "Choke", "Group 3");
    pick(&mut editor, "Own loop", "Ping-pong");
    let width = editor.rect("Waveform").width();
    let flag = editor.rect("Loop end marker").center_bottom() - vec2(20.0, 7.0);
    editor.drag(flag, vec2(-0.25 * width, 0.0), Modifiers::NONE);
    let clap = zones(&mut editor).remove(0);
    let own = Own {
        velocities: [20, 99],
        round_robin: true,
        choke: 3,
        level_db: -6.0,
        pan: 0.5,
        semitones: 1.5,
        reverse: true,
        ..Own::default()
    };
    assert_eq!(clap.own, Own { span: [0.0, 0.75], ..own });
    assert!(
        clap.file_loop.is_some_and(|own| own.ping_pong && own.end.abs_diff(4800) < 30),
        "{:?}",
        clap.file_loop
    );
    std::fs::write(editor.home.path().join("Kit/Cowbell.wav"), "damaged").unwrap();
    editor.click("Next file");
    editor.wait_while_it_shows("Loading ");
    let next = zones(&mut editor).remove(0);
    assert!(editor.shows("Cowbell.wav is not") && next.file_loop.is_none());
    assert_eq!((&*next.name, next.root, next.keys, next.own), ("Crash", 39.0, Some([39; 2]), own));
    editor.click("Previous file");
    editor.wait_while_it_shows("Loading ");
    assert!(zones(&mut editor)[0].name == "Clap" && zones(&mut editor).len() == 9);
}

#[test]
fn the_browser_searches_under_its_folder_and_auditions_without_loading() {
    let mut editor = Editor::open();
    std::fs::create_dir_all(editor.home.path().join("Pack/Voices")).unwrap();
    for (name, hz) in
        [("Pack/Voices/Ah 2.wav", 200.0), ("Pack/Voices/Ah 10.wav", 300.0), ("Pack/Oh.wav", 400.0)]
    {
        wav(&editor, name, vowel(hz, 3.0, 48_000.0));
    }
    editor.click("Load…");
    let pack = editor.home.path().join("Pack");
    choose(&mut editor, &pack);
    editor.write("AH voi");
    assert!(editor.shows("Ah 10.wav") && !editor.shows("Oh.wav"));
    for hz in [200.0, 300.0] {
        editor.press(Key::ArrowDown);
        let is_heard = |_| {
            std::thread::sleep(std::time::Duration::from_millis(10));
            editor.settle();
            let spectrum = Spectrum::new(&editor.rig().play(0.1, &[], &[])[0], 48_000.0);
            spectrum.level_db(hz) > -50.0 && spectrum.level_db(500.0 - hz) < -70.0
        };
        assert!((0..3000).any(is_heard), "{hz}");
    }
    editor.click("Audition");
    assert!(
        peak_db(between(&editor.rig().play(0.2, &[], &[])[0], 0.1, 0.2)) < -120.0
            && zones(&mut editor).is_empty()
    );
    editor.press(Key::Enter);
    editor.wait_while_it_shows("Loading ");
    assert_eq!(zone_names(&mut editor), ["Ah 10"]);
    std::fs::write(pack.join("Broken.wav"), "no audio").unwrap();
    ["Load…", "Up", "Whole folder"].into_iter().for_each(|name| editor.click(name));
    editor.wait_while_it_shows("Loading ");
    assert_eq!(zone_names(&mut editor), ["Oh", "Ah 2", "Ah 10"]);
    assert!(editor.shows("Left out: Broken.wav is not"));
}

#[test]
#[ignore = "run by cargo xtask screenshots"]
fn screenshots() {
    let mut editor = Editor::open();
    let beat =
        |step: u32| hit(step, 6545).into_iter().map(move |x| x * [1.6, 0.3, 0.6, 0.3][step as usize % 4]);
    let drums = wav(&editor, "Shaker 110 BPM.wav", (0..32).flat_map(beat).collect());
    load(&mut editor, &drums);
    editor.click("Follow song");
    editor.rig().play(1.3, &[Event::on(60, 0.8)], &[]);
    editor.screenshot("sampler");
    editor.rig().play(0.5, &[Event::off(60)], &[]);
    editor.click("Follow song");
    drop_drums(&mut editor);
    editor.rig().dismiss();
    ["Zones", "Zone 6"].into_iter().for_each(|name| editor.click(name));
    editor.screenshot("sampler-zones");
}

#[test]
fn an_analysis_that_ends_after_a_preset_was_loaded_leaves_that_preset_alone() {
    let mut editor = Editor::open();
    // The preset's own analysis is kept from here, so that loading it again is far quicker than the long sample's.
    editor.rig().load_preset("Init").unwrap();
    let path = wav(&editor, "long.wav", vowel(220.0, 120.0, 48_000.0));
    load(&mut editor, &path);
    ["Zones", "Window", "Short"].into_iter().for_each(|name| editor.click(name));
    assert!(editor.shows("Analysing "));
    editor.rig().load_preset("Init").unwrap();
    editor.wait_while_it_shows("Analysing ");
    assert!(editor.rig().store().document().zones.is_empty() && !editor.shows("Init *"));
}
