//! Scales, keyboard maps and the concert pitch.

mod melodies;
mod piano;
mod zones;

use std::path::PathBuf;

use quartet_tests::signal::{Spectrum, between, cents, difference_db, peak_db};
use quartet_tests::{Blocks, HostEvent, Plugin, Recipe, Take, bundle, load, play, render};
use shared_dsp::math::key_to_hz;
use shared_dsp::song::{BEAT, Measure, Note, Song, midi};

use super::{for_every_plugin, phrase, reference, sung};

/// Ratios and cents, out of order, in Windows-1252 with CRLF.
const UNEVEN: &[u8] =
    b"! uneven.scl\r\nIn\xe9gale\r\n 5\r\n 7/6 ! septimal\r\n 150.5\r\n 3/2\r\n 968.826 cents\r\n 2\r\n";
/// Five notes on the white keys from C to G, with E4 at 300 Hz.
const FIVE_KEYS: &str = "12\n0\n127\n60\n64\n300.0\n5\n0\nx\n1\nx\n2\n3\nx\n4\n";

/// A file that is named after its content, so tests that share it do not clash.
fn file(bytes: impl AsRef<[u8]>, extension: &str) -> Option<PathBuf> {
    use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
    let name = BuildHasherDefault::<DefaultHasher>::default().hash_one(bytes.as_ref());
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("{name:x}.{extension}"));
    quartet_runtime::state::files::write_atomically(&path, bytes.as_ref(), true).unwrap();
    Some(path)
}

/// A scale of one step, in cents.
fn steps_of(cents: f32) -> Option<PathBuf> {
    file(format!("equal steps\n1\n{cents:.5}\n"), "scl")
}

/// A sound whose pitch is exactly its key's.
pub fn plain(plugin: Plugin) -> Recipe {
    match plugin {
        Plugin::Synth => Recipe::preset("Init Saw"),
        Plugin::Piano => reference(plugin).set("stretch", 0),
        _ => reference(plugin),
    }
}

fn in_steps_of(cents: f32, recipe: Recipe) -> Recipe {
    Recipe { tuning: steps_of(cents), ..recipe }
}

fn mapped(plugin: Plugin) -> Recipe {
    Recipe { tuning: file(UNEVEN, "scl"), keymap: file(FIVE_KEYS, "kbm"), ..plain(plugin) }
}

fn stepped_hz(step_cents: f32, key: u8) -> f32 {
    key_to_hz(60.0 + (f32::from(key) - 60.0) * step_cents / 100.0)
}

fn left(plugin: Plugin, recipe: &Recipe, take: Take) -> Vec<f32> {
    let [left, _] = render(plugin, recipe, &sung(plugin, take));
    left
}

fn held(plugin: Plugin, recipe: &Recipe, key: u8) -> Vec<f32> {
    left(plugin, recipe, Take::new(1.2).note(key, 100, 0.0, 1.2))
}

/// Asserts that `hz` sounds within 1 cent, or 3 for the piano and the voice, and no more than 40 dB under the loudest
/// component.
#[track_caller]
pub fn assert_sounds(plugin: Plugin, audio: &[f32], hz: f32) {
    let spectrum = Spectrum::new(audio, 48_000.0);
    let (found, db) = spectrum.peak(hz / 1.02, hz * 1.02);
    let limit = if matches!(plugin, Plugin::Piano | Plugin::MakeMeBetter) { 3.0 } else { 1.0 };
    println!("{plugin:?} at {hz:.2} Hz: {:+.3} cents", cents(found, hz));
    assert!(cents(found, hz).abs() < limit, "{plugin:?}: {found} Hz for {hz}");
    assert!(db > (spectrum.peak(20.0, 20_000.0).1 - 40.0).max(-90.0), "{plugin:?}: {hz} Hz at {db} dB");
}

#[track_caller]
fn assert_key_sounds(plugin: Plugin, recipe: &Recipe, key: u8, hz: f32) {
    assert_sounds(plugin, between(&held(plugin, recipe, key), 0.2, 1.2), hz);
}

fn concert_pitch(plugin: Plugin, hz: &str) -> HostEvent {
    HostEvent::param("concert_pitch", bundle(plugin).sweep("concert_pitch", hz, hz, 1).unwrap()[0])
}

/// The peak of the second difference, which a click would raise.
fn roughness_db(audio: &[f32]) -> f32 {
    peak_db(&audio.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2]).collect::<Vec<_>>())
}

for_every_plugin!(
    fine_and_wide_scales_are_in_tune_far_from_their_keys,
    a_map_places_the_notes_and_leaves_the_other_keys_silent,
    the_concert_pitch_moves_any_tuning_by_its_ratio_to_440,
    a_held_note_follows_the_concert_pitch_and_a_new_scale_with_no_click,
    a_tuned_phrase_is_the_same_at_every_block_size,
    twelve_equal_steps_at_440_change_no_bit,
    the_project_keeps_the_tuning_when_its_files_are_gone,
    a_program_change_leaves_the_tuning_alone,
    the_widest_scales_need_no_guard,
);

fn fine_and_wide_scales_are_in_tune_far_from_their_keys(plugin: Plugin) {
    for (step, keys) in
        [(1200.0 / 19.0, [41, 61, 91]), (1200.0 / 31.0, [14, 73, 120]), (146.304, [50, 63, 74])]
    {
        for key in keys {
            assert_key_sounds(plugin, &in_steps_of(step, plain(plugin)), key, stepped_hz(step, key));
        }
    }
    let uneven = Recipe { tuning: file(UNEVEN, "scl"), ..plain(plugin) };
    for (key, hz) in [(60, 261.626), (61, 305.230), (62, 285.387), (59, 228.922)] {
        assert_key_sounds(plugin, &uneven, key, hz);
    }
}

fn a_map_places_the_notes_and_leaves_the_other_keys_silent(plugin: Plugin) {
    for (key, hz) in [(64, 300.0), (60, 275.022), (53, 206.266)] {
        assert_key_sounds(plugin, &mapped(plugin), key, hz);
    }
    for key in [61, 69] {
        assert!(peak_db(&held(plugin, &mapped(plugin), key)) < -150.0, "key {key}");
    }
    // With no scale, its degrees are semitones.
    assert_key_sounds(plugin, &Recipe { tuning: None, ..mapped(plugin) }, 60, 267.270);
}

fn the_concert_pitch_moves_any_tuning_by_its_ratio_to_440(plugin: Plugin) {
    for hz in [380.0, 432.0, 500.0] {
        assert_key_sounds(plugin, &plain(plugin).set("concert_pitch", hz), 69, hz);
    }
    assert_key_sounds(plugin, &mapped(plugin).set("concert_pitch", 415), 64, 300.0 * 415.0 / 440.0);
}

fn a_held_note_follows_the_concert_pitch_and_a_new_scale_with_no_click(plugin: Plugin) {
    let take = sung(plugin, Take::new(3.0).note(55, 100, 0.0, 3.0).event(2.0, concert_pitch(plugin, "415")));
    let mut instance = load(plugin, &plain(plugin));
    let (mut processor, mut audio) = (instance.activate(48_000.0, 256).unwrap(), Vec::new());
    for (range, step) in [(0..48_000, 100.0), (48_000..take.frames, 50.0)] {
        let state = bundle(plugin).state(&in_steps_of(step, plain(plugin))).unwrap().0;
        instance.load(state.as_bytes()).unwrap();
        let listen = |[left, _]: [&[f32]; 2]| {
            audio.extend_from_slice(left);
            std::ops::ControlFlow::Continue(())
        };
        take.stream(&mut processor, range, listen).unwrap();
    }
    instance.deactivate(processor);
    for (start, hz) in
        [(0.2, key_to_hz(55.0)), (1.2, key_to_hz(57.5)), (2.2, key_to_hz(57.5) * 415.0 / 440.0)]
    {
        assert_sounds(plugin, between(&audio, start, start + 0.75), hz);
    }
    for at in [1.0, 2.0] {
        let [before, during, after] =
            [-0.11, -0.01, 0.09].map(|from| roughness_db(between(&audio, at + from, at + from + 0.1)));
        assert!(during < before.max(after) + 3.0, "at {at} s: {before}, {during}, {after} dB");
    }
}

fn a_tuned_phrase_is_the_same_at_every_block_size(plugin: Plugin) {
    let take = phrase(plugin, 1.0).note(65, 90, 0.2, 0.5).note(66, 90, 0.4, 0.5);
    let take = take.event(0.333, concert_pitch(plugin, "452")).event(0.6, concert_pitch(plugin, "420"));
    let mut instance = load(plugin, &in_steps_of(1200.0 / 31.0, reference(plugin)));
    let sizes =
        [Blocks::Fixed(256), Blocks::Fixed(1), Blocks::Fixed(17), Blocks::Fixed(4096), Blocks::Random(2048)];
    let state = instance.save().unwrap();
    let takes = sizes.map(|blocks| {
        instance.load(&state).unwrap();
        play(&mut instance, &Take { blocks, ..take.clone() }).concat()
    });
    assert!(peak_db(&takes[0]) > -40.0);
    for (audio, blocks) in takes.iter().zip(sizes) {
        assert!(
            difference_db(&takes[0], audio) < -80.0,
            "{blocks:?}: {} dB",
            difference_db(&takes[0], audio)
        );
    }
}

fn twelve_equal_steps_at_440_change_no_bit(plugin: Plugin) {
    let (take, keymap) = (phrase(plugin, 1.0), file("0\n0\n127\n60\n69\n440\n0", "kbm"));
    let tuned = Recipe { keymap, ..in_steps_of(100.0, Recipe::default()) };
    assert!(render(plugin, &tuned, &take) == render(plugin, &Recipe::default(), &take));
}

fn the_project_keeps_the_tuning_when_its_files_are_gone(plugin: Plugin) {
    let folder = tempfile::tempdir().unwrap();
    let [tuning, keymap] = ["a.scl", "a.kbm"].map(|name| folder.path().join(name));
    std::fs::write(&tuning, UNEVEN).and_then(|()| std::fs::write(&keymap, FIVE_KEYS)).unwrap();
    let recipe = Recipe { tuning: Some(tuning), keymap: Some(keymap), ..plain(plugin) };
    let project = load(plugin, &recipe.set("concert_pitch", 462)).save().unwrap();
    folder.close().unwrap();
    let mut instance = bundle(plugin).instance().unwrap();
    instance.load(&project).unwrap();
    let [left, _] = play(&mut instance, &sung(plugin, Take::new(1.2).note(64, 100, 0.0, 1.2)));
    assert_sounds(plugin, between(&left, 0.2, 1.2), 315.0);
}

fn a_program_change_leaves_the_tuning_alone(plugin: Plugin) {
    let name = plain(plugin).preset.unwrap();
    let number = bundle(plugin).description.presets.iter().position(|preset| *preset == name).unwrap();
    let project = Recipe { preset: None, sample: None, ..mapped(plugin) }.set("concert_pitch", 462);
    let take = Take::new(1.3).event(0.0, HostEvent::Midi([0xc0, number as u8, 0])).note(64, 100, 0.1, 1.2);
    let audio = left(plugin, &project.clone().set("program_change", "on"), take.clone());
    let wanted = left(
        plugin,
        &Recipe { preset: Some(name), set: Vec::new(), ..project }.set("concert_pitch", 462),
        take,
    );
    let [hz, wanted] =
        [audio, wanted].map(|audio| Spectrum::new(between(&audio, 0.3, 1.3), 48_000.0).pitch_near(315.0));
    assert!(cents(hz, wanted).abs() < 0.1 && cents(hz, 315.0).abs() < 5.0, "{hz} Hz for {wanted}");
}

fn the_widest_scales_need_no_guard(plugin: Plugin) {
    for (step, hz) in [(1e30, 440), (700.0, 500), (-1200.0, 380), (0.0, 440), (0.01, 440)] {
        let every_key = (0..128).fold(Take::new(1.5).control(0.0, 64, 127), |take, key| {
            take.note(key, 40, f64::from(key) * 0.008, 0.05)
        });
        let recipe = in_steps_of(step, reference(plugin).set("concert_pitch", hz));
        assert!(
            peak_db(&left(plugin, &recipe, every_key.event(0.7, HostEvent::Midi([0xe0, 0, 127])))) > -70.0,
            "{step}"
        );
    }
}

#[test]
fn the_synths_fm_part_is_tuned_and_its_drums_are_not() {
    let (plugin, step) = (Plugin::Synth, 1200.0 / 19.0);
    // Its operators are detuned, so the octave of 19 steps is held against that of 12.
    let [equal, tuned] = [(100.0, 72), (step, 79)].map(|(step, key)| {
        let audio = held(plugin, &in_steps_of(step, Recipe::preset("Init FM")), key);
        Spectrum::new(between(&audio, 0.2, 1.2), 48_000.0).peak(400.0, 900.0).0
    });
    assert!(cents(equal, tuned).abs() < 1.0, "{tuned} Hz for {equal}");
    let kit = Recipe::preset("Studio Kit");
    let tuned = Recipe { preset: kit.preset.clone(), ..mapped(plugin) }.set("concert_pitch", 400);
    for key in [36, 42, 45] {
        let audio = held(plugin, &tuned, key);
        assert!(peak_db(&audio) > -40.0 && audio == held(plugin, &kit, key), "key {key}");
    }
}

#[test]
fn the_sequencers_play_in_the_tuning() {
    let notes = vec![Note::new(0, 2 * BEAT, 53), Note::new(3 * BEAT, BEAT, 61)];
    let measures = vec![Measure { notes, ..Measure::default() }];
    let song = Song { measures, slots: vec![[Some(0), None, None]], ..Song::default() };
    let song =
        file(midi::write(&song.timeline(), &[midi::Part { name: "Tune", channel: 0, program: None }]), "mid");
    for plugin in [Plugin::Synth, Plugin::Sampler] {
        let audio = left(plugin, &Recipe { song: song.clone(), ..mapped(plugin) }, Take::new(4.0).bpm(60.0));
        assert_sounds(plugin, between(&audio, 0.3, 1.8), 206.266);
        assert!(peak_db(between(&audio, 2.9, 3.9)) < -100.0, "{plugin:?}");
    }
}
