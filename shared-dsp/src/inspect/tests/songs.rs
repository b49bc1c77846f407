//! Tests of the analysis of whole songs.

use super::sounds::*;
use crate::audio::Audio;
use crate::inspect::{SongAnalysis, analyse_song};
use crate::random::Random;

/// The chords i, iv, v and i of A minor, and I, IV, V and I of E flat major.
const A_MINOR: [[f32; 3]; 4] =
    [[57.0, 60.0, 64.0], [62.0, 65.0, 69.0], [64.0, 67.0, 71.0], [57.0, 60.0, 64.0]];
const E_FLAT_MAJOR: [[f32; 3]; 4] =
    [[63.0, 67.0, 70.0], [56.0, 60.0, 63.0], [58.0, 62.0, 65.0], [63.0, 67.0, 70.0]];

/// Drums under one chord a bar.
fn song(bpm: f32, bars: usize, chords: [[f32; 3]; 4]) -> Vec<f32> {
    let mut mix = drum_loop(bpm, 4.0 * bars as f32);
    let notes = chords.map(|chord| chord.map(|key| string(key, 240.0 / bpm)));
    for bar in 0..bars {
        let at = (bar as f32 * 240.0 / bpm * RATE) as usize;
        for note in &notes[bar % notes.len()] {
            mix[at..].iter_mut().zip(note).for_each(|(mix, x)| *mix += 0.2 * x);
        }
    }
    mix
}

fn analyse(sound: Vec<f32>) -> Option<SongAnalysis> {
    analyse_song(&Audio::new(RATE as u32, vec![sound]))
}

#[track_caller]
fn assert_song(sound: Vec<f32>, bpm: f32, downbeat_seconds: f32, key: Option<(u8, bool)>) {
    let found = analyse(sound).unwrap();
    assert!((found.bpm - f64::from(bpm)).abs() < 0.01, "{found:?}");
    assert!((found.downbeat as f32 / RATE - downbeat_seconds).abs() < 0.002, "{found:?}");
    assert_eq!(found.key, key);
}

#[test]
fn a_song_gives_its_exact_tempo_its_first_downbeat_and_its_key() {
    assert_song(song(123.45, 16, A_MINOR), 123.45, 0.0, Some((9, true)));
    let late = [generate(1.234, |_| 0.0), song(72.3, 8, E_FLAT_MAJOR)].concat();
    assert_song(late, 72.3, 1.234, Some((3, false)));
}

#[test]
fn a_pickup_comes_before_the_first_downbeat() {
    // At 100 BPM a beat lasts 0.6 s.
    for beats in [1.0, 2.0, 2.5] {
        let cut = ((4.0 - beats) * 0.6 * RATE) as usize;
        assert_song(song(100.0, 12, A_MINOR).split_off(cut), 100.0, beats * 0.6, Some((9, true)));
    }
}

#[test]
fn drums_are_found_under_a_louder_drone() {
    let drums = pattern(140.0, 32.0, &[(snare(), "x.")]);
    let octaves = (0..7).map(|octave| (f32::powi(2.0, octave), 0.7, f32::INFINITY)).collect::<Vec<_>>();
    let mix = drums.iter().zip(struck(57.0, 14.0, &octaves)).map(|(drums, drone)| drums + drone).collect();
    let found = analyse(mix).unwrap();
    assert!((found.bpm - 140.0).abs() < 0.02, "{found:?}");
}

#[test]
fn drums_alone_have_a_tempo_and_no_key() {
    assert_song(drum_loop(174.0, 64.0), 174.0, 0.0, None);
}

#[test]
fn random_strokes_a_held_note_and_silence_have_no_beat() {
    let (mut random, mut strokes) = (Random::new(5), Vec::new());
    for _ in 0..80 {
        strokes.extend(snare());
        strokes.extend(generate(0.2 + 0.2 * random.bipolar(), |_| 0.0));
    }
    for sound in [strokes, string(57.0, 5.0), vec![0.0; 50_000], Vec::new()] {
        assert_eq!(analyse(sound), None);
    }
}

#[test]
fn any_sample_rate_gives_a_downbeat_within_the_song() {
    for rate in [100, 1000, 8000, 192_000] {
        let clicks = (0..12 * rate).map(|frame| if frame % (rate / 2) == 0 { 1.0 } else { 0.0 }).collect();
        let audio = Audio::new(rate, vec![clicks]);
        assert!(analyse_song(&audio).is_none_or(|found| found.downbeat < audio.frames() && found.bpm > 0.0));
    }
}
