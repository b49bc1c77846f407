mod names;
mod songs;
mod sounds;

use std::f32::consts::TAU;
use std::io::Cursor;

use proptest::prelude::*;
use sounds::*;

use super::*;
use crate::audio::{Audio, FileLoop, Tags};
use crate::random::Random;

const NAMELESS: &str = "x";

fn read(sound: &[f32], name: &str) -> Classification {
    read_with(sound, name, &[])
}

/// Through a WAV file that ends with these chunks.
fn read_with(sound: &[f32], name: &str, chunks: &[(&[u8; 4], Vec<u8>)]) -> Classification {
    let mut bytes = Audio::new(RATE as u32, vec![sound.to_vec()]).to_wav();
    for (name, body) in chunks {
        bytes.extend([&name[..], &(body.len() as u32).to_le_bytes(), body].concat());
    }
    let (file, tags) = audio::read_with_tags(Cursor::new(bytes), f64::INFINITY, &mut |_| true).unwrap();
    classifier::classify(&file.audio, tags, name)
}

fn words(words: &[u32]) -> Vec<u8> {
    words.iter().flat_map(|word| word.to_le_bytes()).collect()
}

fn smpl(key: u32) -> (&'static [u8; 4], Vec<u8>) {
    (b"smpl", words(&[0, 0, 0, key, 0, 0, 0, 0, 0]))
}

fn acid(flags: u32, key: u32, beats: u32, bpm: f32) -> (&'static [u8; 4], Vec<u8>) {
    (b"acid", words(&[flags, key, 0, beats, 0x4_0004, bpm.to_bits()]))
}

#[track_caller]
fn assert_note(classification: Classification, key: f32, why: &str) {
    assert!(classification.kind == Kind::Note && classification.beats.is_none(), "{classification:?}");
    assert!(
        (classification.root - key).abs() < 0.05 && classification.why.contains(why),
        "{classification:?}"
    );
}

#[track_caller]
fn assert_loop(classification: Classification, beats: f32, root: f32, why: &str) {
    assert_eq!(
        (classification.kind, classification.beats, classification.root),
        (Kind::Loop, Some(beats), root),
        "{classification:?}"
    );
    assert!(classification.why.contains(why), "{classification:?}");
}

#[track_caller]
fn assert_hit(classification: Classification) {
    assert_eq!(
        (classification.kind, classification.root, classification.beats),
        (Kind::Hit, 60.0, None),
        "{classification:?}"
    );
}

#[test]
fn notes_are_found_within_five_cents_from_the_lowest_key_to_the_highest() {
    for key in [21.0, 33.2, 47.6, 60.0, 81.3, 96.0, 108.0] {
        let sound = if key < 90.0 { string(key, 2.0) } else { struck(key, 0.5, &[(1.0, 1.0, 0.1)]) };
        assert_note(read(&sound, NAMELESS), key, "by its pitch");
    }
}

#[test]
fn a_bar_and_a_soft_top_note_need_no_name() {
    assert_note(read(&vibraphone(57.0), NAMELESS), 57.0, "A note, A3,");
    let xylophone = [(1.0, 1.0, 0.08), (5.77, 0.8, 0.06), (8.4, 0.7, 0.05)];
    assert_note(read(&struck(63.0, 0.5, &xylophone), NAMELESS), 63.0, "by its pitch");
    assert_note(read(&soft_top_note(103.3), NAMELESS), 103.3, "G7 +30 cents");
}

#[test]
fn a_tubular_bell_is_heard_at_its_strike_note() {
    for key in [60.0, 67.3, 76.0] {
        assert_note(read(&tubular_bell(key), NAMELESS), key, "by its pitch");
    }
}

#[test]
fn an_untuned_bar_is_heard_at_its_lowest_mode() {
    let celesta = [(1.0, 1.0, 0.5), (2.68, 0.3, 0.5), (5.18, 0.07, 0.5), (8.31, 0.25, 0.5)];
    let hard_mallet = [(1.0, 0.06, 0.3), (2.69, 1.0, 0.3), (5.09, 0.2, 0.3), (5.88, 0.1, 0.3)];
    for modes in [celesta, hard_mallet] {
        assert_note(read(&struck(72.0, 1.0, &modes), NAMELESS), 72.0, "by its pitch");
    }
}

#[test]
fn a_brief_kalimba_note_and_a_slapped_string_are_no_drums() {
    let tine = struck(53.0, 0.5, &[(1.0, 1.0, 0.11), (6.7, 0.1, 0.05), (17.8, 0.2, 0.05)]);
    assert_note(read(&tine, NAMELESS), 53.0, "by its pitch");
    assert_note(read(&slapped(29.0), NAMELESS), 29.0, "by its pitch");
}

#[test]
fn other_roots_are_offered_only_in_doubt() {
    let offers = |sound: &[f32], name, key: f32| {
        read(sound, name).other_roots.iter().any(|root| (root - key).abs() < 0.1)
    };
    let (bell, tom) = (tubular_bell(67.0), struck(55.0, 0.4, &[(1.0, 1.0, 0.08)]));
    assert!(offers(&bell, NAMELESS, 79.0) && !offers(&bell, NAMELESS, 67.0));
    assert!(read(&bell, NAMELESS).other_roots.len() <= 3);
    assert_hit(read(&tom, NAMELESS));
    assert!(offers(&tom, NAMELESS, 55.0));
    for (sound, name) in [(bell, "bell G4"), (tom, "Tom 2"), (string(45.0, 1.0), NAMELESS), (hat(), NAMELESS)]
    {
        assert_eq!(read(&sound, name).other_roots, [0.0; 0], "{name}");
    }
}

#[test]
fn a_backbeat_settles_half_or_double_time() {
    for (bpm, beats) in [(70.0, 8.0), (76.0, 4.0), (176.0, 8.0)] {
        assert_loop(read(&drum_loop(bpm, beats), NAMELESS), beats, 60.0, "by its rhythm");
    }
}

#[test]
fn the_reason_does_not_say_how_a_sound_plays() {
    assert_eq!(read(&hat(), NAMELESS).why, "A hit: it has no steady pitch and no beat.");
    assert_eq!(read(&drum_loop(120.0, 4.0), NAMELESS).why, "A loop of 4 beats at 120 BPM, by its rhythm.");
}

#[test]
fn a_name_settles_the_pitch_of_a_bell() {
    assert_note(read(&bell(74.0), "bell D5"), 74.0, "by its name");
}

#[test]
fn the_sound_overrules_a_wrong_name() {
    for name in ["bass A1", "bass A3"] {
        assert_note(read(&string(45.2, 1.0), name), 45.2, "by its name and its pitch");
    }
    assert_note(read(&string(45.0, 1.0), "take F2"), 45.0, "not the note in its name");
    assert_note(read(&string(45.0, 3.0), "Hat Trick"), 45.0, "by its pitch");
    assert_hit(read(&snare(), "bank C3"));
}

#[test]
fn drums_play_as_recorded_under_any_name() {
    let tom = generate(1.0, |t| (-t / 0.3).exp() * (TAU * (110.0 * t - 4.0 * (-t / 0.2).exp())).sin());
    let conga = struck(55.0, 0.4, &[(1.0, 1.0, 0.08)]);
    for sound in [kick(0.06), kick(0.3), snare(), hat(), tom, conga, vec![0.0; 9000]] {
        assert_hit(read(&sound, NAMELESS));
    }
}

#[test]
fn a_held_sine_in_the_bass_is_no_kick() {
    assert_note(read(&generate(0.8, |t| 0.5 * (TAU * 55.0 * t).sin()), NAMELESS), 33.0, "by its pitch");
}

#[test]
fn a_ringing_drum_is_a_note_only_if_its_name_has_one() {
    let tom = struck(45.0, 1.4, &[(1.0, 1.0, 0.4)]);
    assert_hit(read(&tom, "Tom 2"));
    assert_note(read(&tom, "Tom A2"), 45.0, "by its name");
}

#[test]
fn beats_are_counted_with_no_name() {
    for (bpm, beats) in [(84.0, 8.0), (96.0, 4.0), (120.0, 4.0), (128.0, 32.0), (140.0, 12.0), (172.0, 16.0)]
    {
        assert_loop(
            read(&drum_loop(bpm, beats), NAMELESS),
            beats,
            60.0,
            &format!("{bpm} BPM, by its rhythm"),
        );
    }
}

#[test]
fn a_loop_that_was_not_cut_on_a_beat_keeps_its_tempo() {
    let beats = read(&drum_loop(110.0, 9.4), NAMELESS).beats.unwrap();
    assert!((beats - 9.4).abs() < 0.05, "{beats}");
}

#[test]
fn a_bass_line_on_one_key_is_a_loop_and_a_tremolo_is_not() {
    assert_loop(
        read(&pattern(125.0, 8.0, &[(string(36.0, 0.15), "x..x..x.")]), NAMELESS),
        8.0,
        60.0,
        "rhythm",
    );
    let tremolo = generate(4.0, |t| (0.3 + 0.15 * (TAU * 6.0 * t).sin()) * (TAU * 440.0 * t).sin());
    assert_note(read(&tremolo, "flute loop"), 69.0, "by its pitch");
}

#[test]
fn a_named_tempo_counts_where_the_sound_allows_it() {
    let drums = drum_loop(70.0, 4.0);
    for name in ["drum loop 70 BPM", "slow_70", "one 1 bar"] {
        assert_loop(read(&drums, name), 4.0, 60.0, "in its name");
    }
    assert_loop(read(&drum_loop(120.0, 8.0), "beat 97 BPM"), 8.0, 60.0, "does not fit");
    assert_hit(read(&kick(0.25), "kick 120 BPM"));
    assert_note(read(&string(57.0, 1.0), "pluck A3 120 BPM"), 57.0, "by its name");
}

#[test]
fn a_single_cycle_loops_at_its_own_pitch() {
    for (frames, periods, root) in [(600, 1, 38.02), (2048, 1, 16.77), (1348, 1, 24.01), (1200, 2, 38.02)] {
        let saw: Vec<f32> =
            (0..frames).map(|n| (n * periods % frames) as f32 / frames as f32 - 0.5).collect();
        let classification = read(&saw, NAMELESS);
        assert!(
            classification.kind == Kind::Cycle && (classification.root - root).abs() < 0.01,
            "{classification:?}"
        );
        assert_eq!(classification.sustain_loop, Some(FileLoop { start: 0, end: frames, ping_pong: false }));
    }
    assert_hit(read(&kick(0.015), NAMELESS));
}

#[test]
fn the_acid_chunk_gives_beats_and_a_root() {
    let drums = drum_loop(120.0, 4.0);
    assert_loop(read_with(&drums, NAMELESS, &[acid(2, 57, 8, 240.0)]), 8.0, 57.0, "as the file states");
    assert_loop(read_with(&drums, NAMELESS, &[acid(0, 57, 4000, 0.0)]), 4.0, 60.0, "by its rhythm");
    assert_hit(read_with(&drums, NAMELESS, &[acid(1, 60, 4, 120.0)]));
    assert_note(read_with(&string(45.0, 1.0), NAMELESS, &[acid(3, 57, 0, 0.0)]), 45.0, "as the file states");
}

#[test]
fn a_stated_root_counts_unless_it_is_a_default_or_plainly_wrong() {
    let inst = |cents: i8| (b"inst", vec![57, cents as u8, 0, 0, 127, 1, 127, 0]);
    let note = string(57.0, 0.5);
    assert_note(read_with(&note, NAMELESS, &[smpl(60), inst(-20)]), 57.2, "as the file states");
    assert_loop(
        read_with(&drum_loop(120.0, 4.0), NAMELESS, &[inst(0)]),
        4.0,
        57.0,
        "120 BPM, by its rhythm.",
    );
    assert_note(read_with(&bell(74.0), NAMELESS, &[smpl(74)]), 74.0, "as the file states");
    assert_note(read_with(&note, NAMELESS, &[smpl(60)]), 57.0, "by default");
    for wrong in [65, 69] {
        assert_note(read_with(&note, NAMELESS, &[smpl(wrong)]), 57.0, "not the root that the file states");
    }
    assert_hit(read_with(&snare(), NAMELESS, &[smpl(38)]));
}

#[test]
fn cue_points_become_markers_in_order() {
    let points = [33_075, 11_025, 66_150, 9_000_000].map(|frame| words(&[1, 0, 0, 0, 0, frame]));
    let classification =
        read_with(&drum_loop(120.0, 4.0), NAMELESS, &[(b"cue ", [words(&[4]), points.concat()].concat())]);
    assert_eq!(classification.markers, [11_025, 33_075, 66_150]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(7), ..Default::default() })]

    #[test]
    fn any_sound_under_any_name_gets_a_playable_reading(
        rate in prop::sample::select(&[100, 1000, 8000, 44_100, 1_536_000][..]),
        frames in prop_oneof![1..40usize, 1..6000usize],
        step in 0.0..3.2f32,
        noise in prop::sample::select(&[0.0, 1e-30, 0.1, 60.0][..]),
        name in "(loop|kick|[a-g][#b]?-?[0-9]|[0-9]{1,11}|bpm|bars|[ _.é♯]){0,6}",
    ) {
        let mut random = Random::new(1);
        let sound = (0..frames).map(|n| (step * n as f32).sin() + noise * random.bipolar()).collect();
        let classification = classifier::classify(&Audio::new(rate, vec![sound]), Tags::default(), &name);
        prop_assert!(classification.other_roots.iter().all(|root| (0.0..128.0).contains(root)));
        prop_assert!((0.0..128.0).contains(&classification.root), "{classification:?}");
        prop_assert!(classification.beats.is_none_or(|beats| beats > 0.0 && beats.is_finite()));
    }
}
