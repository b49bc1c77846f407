//! Tests of the Pads page: each pad's own settings, the mixer, the outputs, and building a kit.

use quartet_tests::signal::{difference_db, rms_db};

use super::beats::with_loop;
use super::samples::{drop_drums, enter, hit, pick, zones};
use super::*;

/// Four slices of half a second, each a fading tone of its own.
fn with_slices() -> Editor {
    let mut editor = Editor::open();
    let tone = |hz: f32| {
        (0..24_000).map(move |n| {
            0.5 * (n as f32 * hz * std::f32::consts::TAU / 48_000.0).sin() * (n as f32 / -8000.0).exp()
        })
    };
    let path =
        wav(&editor, "tones.wav", [500.0, 1000.0, 2000.0, 4000.0].into_iter().flat_map(tone).collect());
    load(&mut editor, &path);
    [("slice", 2.0), ("slice_count", 4.0), ("velocity", 0.0)]
        .into_iter()
        .for_each(|(id, value)| editor.rig().automate(id, value));
    ["Pads", "Pad C#2"].into_iter().for_each(|name| editor.click(name));
    editor
}

/// Plays keys for 0.6 s on this many outputs, after any earlier sound has ended.
fn outputs(editor: &mut Editor, count: usize, keys: &[u8]) -> Vec<[Vec<f32>; 2]> {
    editor.rig().play_outputs(count, 1.2, &[], &[]);
    let audio = editor.rig().play_outputs(
        count,
        0.6,
        &Vec::from_iter(keys.iter().map(|&key| Event::on(key, 1.0))),
        &[],
    );
    editor.rig().play_outputs(count, 0.1, &Vec::from_iter(keys.iter().map(|&key| Event::off(key))), &[]);
    audio
}

fn played(editor: &mut Editor, keys: &[u8]) -> Vec<f32> {
    outputs(editor, 1, keys)[0][0].clone()
}

fn fade_db(audio: &[f32]) -> f32 {
    rms_db(between(audio, 0.35, 0.45)) - rms_db(between(audio, 0.05, 0.15))
}

#[test]
fn a_slice_is_reversed_shortened_and_filtered_alone_and_reset() {
    let mut editor = with_slices();
    let [plain, neighbour] = [37, 38].map(|key| played(&mut editor, &[key]));
    editor.click("Backwards");
    assert!((fade_db(&played(&mut editor, &[37])) + fade_db(&plain)).abs() < 0.5);
    editor.click("Backwards");
    pick(&mut editor, "Own filter", "Low-pass");
    enter(&mut editor, "Cutoff", "250");
    assert!((rms_db(&played(&mut editor, &[37])) - rms_db(&plain) + 24.1).abs() < 0.5);
    pick(&mut editor, "Own filter", "Off");
    [("Sustain", "0"), ("Decay", "600")]
        .into_iter()
        .for_each(|(title, text)| enter(&mut editor, title, text));
    assert!((fade_db(&played(&mut editor, &[37])) - fade_db(&plain) + 30.0).abs() < 1.0);
    editor.click("Its own");
    let width = editor.rect("Waveform").width();
    // Three slices are in view, and each end moves by half of one.
    drag(&mut editor, "Start marker", vec2(width / 6.0, 0.0));
    drag(&mut editor, "End marker", vec2(width / 6.0, 0.0));
    let trimmed = played(&mut editor, &[37]);
    let hz = [0.05, 0.3]
        .map(|at| Spectrum::new(between(&trimmed, at, at + 0.15), 48_000.0).peak(100.0, 8000.0).0.round());
    assert!(hz == [1000.0, 2000.0] && played(&mut editor, &[38]) == neighbour, "{hz:?}");
    editor.click("Reset");
    assert!(played(&mut editor, &[37]) == plain);
}

#[test]
fn a_slice_keeps_its_settings_when_its_marker_moves_and_the_project_is_reopened() {
    let mut editor = with_slices();
    ["Backwards", "Sample"].into_iter().for_each(|name| editor.click(name));
    drag(&mut editor, "Slice 2", vec2(10.0, 0.0));
    let state = editor.rig().state();
    let mut reopened = Editor::open();
    reopened.rig().load_state(&state);
    assert!(fade_db(&played(&mut reopened, &[37])) > 10.0 && fade_db(&played(&mut reopened, &[38])) < -10.0);
}

#[test]
fn slices_of_one_choke_group_end_each_other() {
    let mut editor = with_slices();
    for pad in ["Pad C#2", "Pad D2"] {
        editor.click(pad);
        pick(&mut editor, "Choke", "Group 2");
    }
    let spectrum = Spectrum::new(between(&played(&mut editor, &[36, 37, 38]), 0.05, 0.3), 48_000.0);
    assert!([500.0, 1000.0, 2000.0].map(|hz| spectrum.level_db(hz) > -50.0) == [true, false, true]);
}

#[test]
fn the_first_pads_have_level_pan_and_tuning_as_parameters() {
    let mut editor = with_slices();
    let [plain, neighbour] = [37, 36].map(|key| played(&mut editor, &[key]));
    [("pad2_level", -12.0), ("pad2_pan", -1.0), ("pad2_tune", 7.0)]
        .into_iter()
        .for_each(|(id, value)| editor.rig().automate(id, value));
    let [left, right] = outputs(&mut editor, 1, &[37]).remove(0);
    let hz = Spectrum::new(between(&left, 0.05, 0.4), 48_000.0).peak(100.0, 8000.0).0;
    assert!(
        (rms_db(&left) - rms_db(&plain) + 9.0).abs() < 0.7
            && peak_db(&right) < -100.0
            && cents(hz, 1498.3).abs() < 3.0,
        "{hz} Hz"
    );
    assert!(played(&mut editor, &[36]) == neighbour);
    editor.right_click("Pad 2 Level");
    assert!(editor.shows("MIDI learn"));
}

#[test]
fn mute_and_solo_silence_the_right_pads_at_once_and_are_undone() {
    let mut editor = with_slices();
    let sounding = |editor: &mut Editor| [36, 37, 38].map(|key| peak_db(&played(editor, &[key])) > -100.0);
    editor.click("Mute C2");
    assert_eq!(sounding(&mut editor), [false, true, true]);
    editor.click("Solo D2");
    assert_eq!(sounding(&mut editor), [false, false, true]);
    ["Undo", "Undo", "Mixer"].into_iter().for_each(|name| editor.click(name));
    editor.rig().play(0.05, &[Event::on(36, 1.0)], &[]);
    editor.click("Mute C2");
    let [left, _] = editor.rig().play(0.2, &[], &[]);
    assert!(peak_db(between(&left, 0.0, 0.002)) > -20.0 && peak_db(between(&left, 0.05, 0.2)) < -100.0);
}

#[test]
fn a_kits_kick_goes_to_its_own_output_past_the_effects_if_that_is_connected() {
    for filter in [0.0, 1.0] {
        let mut editor = Editor::open();
        drop_drums(&mut editor);
        editor.rig().automate("filter_type", filter);
        let [kick, clap] = [36, 39].map(|key| played(&mut editor, &[key]));
        ["Pads", "Mixer"].into_iter().for_each(|name| editor.click(name));
        pick(&mut editor, "Output of C2", "Out 2");
        let split = outputs(&mut editor, 3, &[36, 39]);
        assert!(
            difference_db(&kick, &split[2][1]) < -100.0
                && difference_db(&clap, &split[0][0]) < -100.0
                && peak_db(&split[1][0]) < -150.0
        );
        assert!(difference_db(&kick, &outputs(&mut editor, 2, &[36])[0][0]) < -100.0);
        editor.rig().automate("reverb_on", 1.0);
        assert!(peak_db(&outputs(&mut editor, 3, &[36])[0][0]) < -150.0);
    }
}

#[test]
fn each_region_of_an_sfz_plays_on_the_output_that_it_names() {
    let mut editor = Editor::open();
    for (name, hz) in [("a.wav", 200.0), ("b.wav", 310.0), ("c.wav", 470.0)] {
        wav(&editor, name, vowel(hz, 1.0, 48_000.0));
    }
    let path = editor.home.path().join("mics.sfz");
    std::fs::write(
        &path,
        "<region> sample=a.wav output=1 <region> sample=b.wav <region> sample=c.wav output=2",
    )
    .unwrap();
    load(&mut editor, &path);
    let levels = |audio: &[Vec<f32>; 2]| {
        [200.0, 310.0, 470.0].map(|hz| Spectrum::new(between(&audio[0], 0.1, 0.5), 48_000.0).level_db(hz))
    };
    let (together, split) = (
        levels(&outputs(&mut editor, 1, &[60])[0]),
        Vec::from_iter(outputs(&mut editor, 3, &[60]).iter().map(levels)),
    );
    for (region, own) in [1, 0, 2].into_iter().enumerate() {
        let is_right = |(output, levels): (usize, &[f32; 3])| {
            if output == own {
                (levels[region] - together[region]).abs() < 0.1
            } else {
                levels[region] < -100.0
            }
        };
        assert!(split.iter().enumerate().all(is_right), "{split:?}, {together:?}");
    }
    assert!(!editor.shows("ignored"));
}

#[test]
fn samples_that_are_dropped_on_pads_build_a_kit() {
    let mut editor = with_loop();
    ["Follow song", "Pads"].into_iter().for_each(|name| editor.click(name));
    for (name, pad) in [("one.wav", "Pad C2"), ("two.wav", "Pad G2"), ("three.wav", "Pad C2")] {
        let (path, at) = (wav(&editor, name, hit(1, 9600)), editor.rect(pad).center());
        drop_files(&mut editor, &[&path], at);
    }
    let kit =
        Vec::from_iter(zones(&mut editor).into_iter().map(|zone| (zone.name, zone.keys, zone.own.one_shot)));
    assert_eq!(kit, [("two".into(), Some([43; 2]), true), ("three".into(), Some([36; 2]), true)]);
    assert!(
        editor.value("length") == 0.0
            && difference_db(&hit(1, 9000), &played(&mut editor, &[43])[..9000]) < -100.0
    );
    editor.click("Clear");
    assert_eq!(zones(&mut editor).len(), 1);
}

#[test]
fn a_click_plays_a_pad_and_leaves_no_note_held() {
    let mut editor = with_slices();
    editor.rig().play(1.0, &[], &[]);
    editor.button(editor.rect("Pad D2").center(), true, Modifiers::NONE);
    editor.step();
    editor.step();
    assert!(peak_db(&editor.rig().play(0.05, &[], &[])[0]) > -20.0);
    editor.button(editor.rect("Pad D2").center(), false, Modifiers::NONE);
    editor.settle();
    assert!(peak_db(between(&editor.rig().play(0.3, &[], &[])[0], 0.15, 0.3)) < -90.0);
}

#[test]
#[ignore = "run by cargo xtask screenshots"]
fn screenshots() {
    let mut editor = Editor::open();
    for (name, preset, clicks, key) in [
        ("sampler-slices", "Head Nod Chops", &[][..], 38),
        ("sampler-pads", "Twisted Chops", &["Pads", "Pad E2"], 36),
        ("sampler-mixer", "Split Kit", &["Mixer"], 36),
        ("sampler-mod", "Pumping Floor", &["Mod", "Drawn LFOs"], 60),
        ("sampler-effects", "Big Room Kit", &["Effects"], 36),
    ] {
        editor.rig().load_preset(preset).unwrap();
        clicks.iter().for_each(|name| editor.click(name));
        editor.rig().play_outputs(2, 0.1, &[Event::on(key, 0.8)], &[]);
        editor.screenshot(name);
        editor.rig().play(0.1, &[Event::off(key)], &[]);
    }
}
