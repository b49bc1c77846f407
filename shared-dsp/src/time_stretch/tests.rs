use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::audio::Audio;
use crate::math::gain_to_db;
use crate::random::Random;
use crate::simd::Level;
use crate::test_signals::{RATE, amplitude, peak, rms, sine, vowel};
use crate::time::CONTROL_PERIOD;

const SECOND: usize = RATE as usize;

fn analysed(channels: Vec<Vec<f32>>) -> Sample {
    Sample::new(Arc::new(Audio::new(RATE as u32, channels)), None, Window::Auto, &mut |_| true).unwrap()
}

fn adaptive(rate: u32, samples: Vec<f32>) -> Sample {
    let audio = Arc::new(Audio::new(rate, vec![samples]));
    Sample::with_resolution(audio, None, Resolution::Adaptive, &mut |_| true).unwrap()
}

fn whole() -> PlaybackPath {
    PlaybackPath { end: usize::MAX, ..PlaybackPath::default() }
}

fn controls(semitones: f64, stretch: Option<f64>) -> PlaybackControls {
    PlaybackControls {
        ratio: (semitones / 12.0).exp2(),
        speed: stretch.map(f64::recip),
        formant: None,
        position: 0.0,
    }
}

/// Until the sound ends, or for `limit` samples.
fn play(sample: &Sample, path: PlaybackPath, controls: PlaybackControls, limit: usize) -> [Vec<f32>; 2] {
    let (mut player, mut work, mut frames) =
        (Player::default(), Workspace::new(RATE, Level::best()), Vec::new());
    player.start(sample, path);
    let mut going = true;
    while going && frames.len() < limit {
        let mut block = [[0.0; 2]; CONTROL_PERIOD];
        work.tick();
        going = player.render(sample, &controls, &mut work, &mut block);
        frames.extend(block);
    }
    [0, 1].map(|side| frames.iter().map(|frame| frame[side]).collect())
}

fn mixed(parts: impl IntoIterator<Item = Vec<f32>>) -> Vec<f32> {
    parts.into_iter().reduce(|sum, part| sum.iter().zip(part).map(|(a, b)| a + b).collect()).unwrap()
}

/// Bursts of noise that begin at `starts`, in one second.
fn slice_onsets(starts: &[usize]) -> Vec<f32> {
    let mut random = Random::new(3);
    let since = |n: usize| starts.iter().rev().find_map(|start| n.checked_sub(*start));
    (0..SECOND)
        .map(|n| since(n).map_or(0.0, |age| 0.5 * random.bipolar() * (age as f32 / -400.0).exp()))
        .collect()
}

/// The samples at which the level leaps after 20 ms of quiet.
fn leaps(signal: &[f32]) -> Vec<usize> {
    let leap = |&n: &usize| signal[n].abs() > 0.05 && peak(&signal[n.saturating_sub(960)..n]) <= 0.05;
    (0..signal.len()).filter(leap).collect()
}

/// The largest third difference: far under a low tone's level, unless the waveform has a step or corner.
fn roughness(signal: &[f32]) -> f32 {
    signal.windows(4).map(|x| (x[0] - 3.0 * x[1] + 3.0 * x[2] - x[3]).abs()).fold(0.0, f32::max)
}

#[test]
fn at_its_own_pitch_and_length_a_sound_is_unchanged() {
    let channels = vec![slice_onsets(&[0, 20_000]), sine(300.0, 0.5, 1.0)];
    let output = play(&analysed(channels.clone()), whole(), controls(0.0, Some(1.0)), 2 * SECOND);
    assert!(output[0][..SECOND] == channels[0] && output[1][..SECOND] == channels[1]);
}

#[test]
fn pitch_and_length_are_independent_and_the_level_holds() {
    let sample = analysed(vec![mixed([sine(220.0, 0.4, 1.0), sine(663.0, 0.2, 1.0)])]);
    for (semitones, stretch) in [(0.0, 0.25), (7.0, 1.0), (-12.0, 2.0), (24.0, 0.5), (0.0, 16.0)] {
        let controls = controls(semitones, Some(stretch));
        let [output, _] = play(&sample, whole(), controls, 20 * SECOND);
        let length = output.iter().rposition(|x| x.abs() > 0.01).unwrap();
        assert!((length as f64 - stretch * RATE as f64).abs() < 200.0, "{semitones} {stretch}: {length}");
        for (hz, level) in [(220.0, 0.4), (663.0, 0.2)] {
            let found = amplitude(&output[length / 4..3 * length / 4], hz * controls.ratio as f32);
            assert!(gain_to_db(found / level).abs() < 0.1, "{semitones} {stretch}: {found}");
        }
    }
}

#[test]
fn each_attack_sounds_once_and_on_time() {
    let starts = [0, 7000, 19_001, 26_500, 40_123];
    let sample = analysed(vec![slice_onsets(&starts)]);
    assert!(sample.slice_points(0.5).zip(starts).all(|(slice, start)| (0..150).contains(&(start - slice))));
    assert_eq!(sample.slice_points(0.5).count(), starts.len());
    let repeat = Some(Loop { start: 0, end: SECOND, crossfade: 480, ping_pong: false });
    for (semitones, stretch) in [(0.0, 2.0), (0.0, 0.6), (-5.0, 1.0), (3.0, 1.37)] {
        let length = (2.0 * stretch * RATE as f64) as usize - 1000;
        let [output, _] =
            play(&sample, PlaybackPath { repeat, ..whole() }, controls(semitones, Some(stretch)), length);
        let wanted =
            (0..2).flat_map(|lap| starts.map(|start| ((lap * SECOND + start) as f64 * stretch) as usize));
        let (found, wanted) = (leaps(&output), wanted.collect::<Vec<_>>());
        assert_eq!(found.len(), wanted.len(), "{stretch}: {found:?}");
        assert!(
            found.iter().zip(&wanted).all(|(a, b)| a.abs_diff(*b) < 48),
            "{stretch}: {found:?} {wanted:?}"
        );
    }
}

#[test]
fn a_tone_rings_on_through_the_attacks_above_it() {
    let hats: Vec<f32> =
        slice_onsets(&[12_000, 24_000, 36_000]).windows(2).map(|x| 0.3 * (x[1] - x[0])).collect();
    let [output, _] = play(
        &analysed(vec![mixed([hats, sine(110.0, 0.4, 1.0)])]),
        whole(),
        controls(0.0, Some(1.7)),
        2 * SECOND,
    );
    let found = amplitude(&output[5000..75_000], 110.0);
    assert!(gain_to_db(found / 0.4).abs() < 0.2, "{found}");
}

#[test]
fn the_stereo_image_stays() {
    let (low, high) = (sine(220.0, 0.3, 1.0), sine(1500.0, 0.3, 1.0));
    let right = mixed([low.iter().map(|x| -x).collect(), high.clone()]);
    let [left, right] = play(&analysed(vec![low, right]), whole(), controls(0.0, Some(3.0)), 2 * SECOND);
    assert!(amplitude(&mixed([left.clone(), right.clone()]), 220.0) < 1e-4);
    assert!(amplitude(&left, 1500.0) < 1e-4 && amplitude(&right, 1500.0) > 0.29);
}

#[test]
fn what_would_fold_over_is_95_db_down() {
    for semitones in [1.0, 5.0, 11.0, 19.0, 24.0, 37.0] {
        let controls = controls(semitones, None);
        let [kept, folded] = [1000.0, 25_500.0].map(|hz| hz / controls.ratio as f32);
        let sample = analysed(vec![mixed([sine(kept, 0.5, 2.0), sine(folded, 0.5, 2.0)])]);
        let output = &play(&sample, whole(), controls, 10_000)[0][1000..];
        assert!((amplitude(output, 1000.0) - 0.5).abs() < 1e-3);
        assert!(gain_to_db(amplitude(output, RATE - 25_500.0) / 0.5) < -95.0, "{semitones}");
    }
}

#[test]
fn loops_do_not_tick() {
    let sample = analysed(vec![sine(201.3, 0.5, 0.5)]);
    let kinds = [(false, false), (false, true), (true, false), (true, true)];
    for ((start, end), (ping_pong, reverse)) in
        [(5000, 15_077), (0, 24_000)].into_iter().flat_map(|span| kinds.map(|kind| (span, kind)))
    {
        for (semitones, stretch) in
            [(0.0, None), (7.0, None), (0.0, Some(1.0)), (-7.0, Some(1.0)), (5.0, Some(1.3))]
        {
            let path = PlaybackPath {
                reverse,
                repeat: Some(Loop { start, end, crossfade: 960, ping_pong }),
                ..whole()
            };
            let output = &play(&sample, path, controls(semitones, stretch), 2 * SECOND)[0][2000..];
            assert!(roughness(output) < 1e-3, "{path:?} {semitones} {stretch:?}: {}", roughness(output));
            assert!(rms(&output[SECOND..]) > 0.3);
        }
    }
}

#[test]
fn a_frozen_sound_holds_what_is_at_its_position() {
    let sample = analysed(vec![[sine(300.0, 0.5, 0.5), sine(500.0, 0.5, 0.5)].concat()]);
    for (position, hz) in [(0.0, 300.0), (0.3, 300.0), (0.7, 500.0), (1.0, 500.0)] {
        let [output, _] = play(
            &sample,
            whole(),
            PlaybackControls { speed: Some(0.0), position, ..controls(0.0, None) },
            3 * SECOND,
        );
        assert!(amplitude(&output[2 * SECOND..], hz) > 0.48, "{position}");
    }
}

#[test]
fn formants_stay_or_move_as_asked() {
    let level = |hz: f32| 0.1 / (1.0 + ((hz - 1200.0) / 300.0).powi(2));
    let vowel = mixed((1..30).map(|k| sine(200.0 * k as f32, level(200.0 * k as f32), 0.5)));
    let sample =
        Sample::new(Arc::new(Audio::new(48_000, vec![vowel])), Some(200.0), Window::Auto, &mut |_| true)
            .unwrap();
    for (formant, wanted) in [(None, 1800.0), (Some(1.0), 1200.0), (Some(2.0), 2400.0)] {
        let [output, _] = play(
            &sample,
            whole(),
            PlaybackControls { ratio: 1.5, formant, ..controls(0.0, Some(1.0)) },
            20_000,
        );
        let partials = (1..20).map(|k| 300.0 * k as f32);
        assert_eq!(
            partials.max_by(|a, b| amplitude(&output, *a).total_cmp(&amplitude(&output, *b))),
            Some(wanted)
        );
        assert!(rms(&output[..320]) > 0.5 * rms(&output), "the note starts at once");
    }
}

#[test]
fn the_window_suits_the_sound() {
    let saw = |hz: f32| mixed((1..12).map(|k| sine(hz * k as f32, 0.2 / k as f32, 1.0)));
    assert!(analysed(vec![saw(41.0)]).window_seconds() > 0.08);
    assert!(analysed(vec![saw(440.0)]).window_seconds() < 0.05);
}

#[test]
fn notes_and_voices_keep_one_window_and_chords_and_drums_get_layers() {
    let has_layers = |samples: Vec<f32>| !adaptive(RATE as u32, samples).layers.is_empty();
    let syllables = |sound: Vec<f32>| {
        sound.iter().enumerate().map(|(n, x)| if n % 12_000 < 9000 { *x } else { 0.0 }).collect()
    };
    assert!(!has_layers(vowel(|_| 220.0, 1.0)) && !has_layers(vowel(|_| 41.0, 1.0)));
    assert!(!has_layers(syllables(vowel(|time| 160.0 + 30.0 * (17.0 * time).sin(), 2.0))));
    assert!(has_layers(syllables(vowel(|_| 220.0, 2.0))), "steady notes in a row");
    assert!(has_layers(mixed([110.0, 130.8, 155.6, 207.7].map(|hz| vowel(|_| hz, 1.0)))));
    assert!(has_layers(slice_onsets(&[0, 12_000, 24_000, 36_000])));
}

#[test]
fn clicks_in_a_held_note_bring_no_layers_but_its_repeats_do() {
    let has_layers = |samples: Vec<f32>| {
        let audio = Arc::new(Audio::new(RATE as u32, vec![samples]));
        let sample = Sample::with_resolution(audio, Some(220.0), Resolution::Adaptive, &mut |_| true);
        !sample.unwrap().layers.is_empty()
    };
    let held = vowel(|_| 220.0, 2.0);
    let changed =
        |change: fn(usize, f32) -> f32| held.iter().enumerate().map(|(n, &x)| change(n, x)).collect();
    assert!(!has_layers(changed(|n, x| if n % 18_000 == 9000 { x + 0.5 } else { x })));
    assert!(has_layers(changed(|n, x| if n % 12_000 < 9000 { x } else { 0.0 })));
    assert!(has_layers(changed(
        |n, x| x * ((n % 12_000) as f32 / -12_000.0).exp() + f32::from(n % 12_000 == 0)
    )));
}

#[test]
fn layers_that_are_not_turned_add_up_to_the_recording_at_any_rate() {
    let mut random = Random::new(5);
    for rate in [8000, 32_000, 44_100, 96_000] {
        let white: Vec<f32> = (0..rate / 2).map(|_| 0.1 * random.bipolar()).collect();
        let noise: Vec<f32> = white.windows(3).map(|x| x[0] + 2.0 * x[1] + x[2]).collect();
        let sample = adaptive(rate, noise.clone());
        // A formant shift that is too small to hear has every sample made from frames.
        let ratio = f64::from(RATE) / f64::from(rate);
        let controls = PlaybackControls { ratio, formant: Some(ratio * 1.00002), ..controls(0.0, None) };
        let [output, _] = play(&sample, whole(), controls, noise.len());
        let error: Vec<f32> = output.iter().zip(&noise).map(|(a, b)| a - b).take(noise.len() / 2).collect();
        let error_db = gain_to_db(rms(&error) / rms(&noise));
        assert!(!sample.layers.is_empty() && error_db < -50.0, "{rate}: {error_db}");
    }
}

#[test]
fn a_saved_window_opens_as_the_same_uniform_resolution() {
    for window in [Window::Auto, Window::Short, Window::Medium, Window::Long] {
        let text = serde_json::to_string(&window).unwrap();
        assert_eq!(serde_json::from_str::<Resolution>(&text).unwrap(), Resolution::Uniform(window));
        assert_eq!(serde_json::to_string(&Resolution::Uniform(window)).unwrap(), text);
    }
    assert_eq!(serde_json::from_str::<Resolution>(r#""adaptive""#).unwrap(), Resolution::Adaptive);
    assert_eq!(Resolution::default(), Resolution::Uniform(Window::Auto));
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 400, rng_seed: prop::test_runner::RngSeed::Fixed(7), ..Default::default() })]

    #[test]
    fn any_path_and_motion_give_bounded_sound(seed: u32, frames in prop_oneof![0..40usize, 40..12_000usize], rate in 0..4usize, adaptive: bool) {
        let mut random = Random::new(seed);
        let audio = Audio::new([1000, 8000, 48_000, 384_000][rate], vec![slice_onsets(&[0, 3000, 9000])[..frames].to_vec()]);
        let resolution = if adaptive { Resolution::Adaptive } else { Resolution::default() };
        let sample = Sample::with_resolution(Arc::new(audio), None, resolution, &mut |_| true).unwrap();
        let (mut player, mut work) = (Player::default(), Workspace::new(22_050.0, Level::best()));
        for change in 0..24 {
            let mut point = || (random.bits() as usize % (frames + frames / 4 + 2)).saturating_sub(frames / 8);
            let repeat = Loop { start: point() / 2, end: point(), crossfade: point(), ping_pong: point() % 2 == 0 };
            let path = PlaybackPath { start: point() / 3, end: point() * 2, reverse: point() % 2 == 0, repeat: (point() % 3 > 0).then_some(repeat) };
            if change % 6 == 0 { player.start(&sample, path) } else { player.update_path(&sample, path); }
            let mut ratio = |octaves: f32| f64::from(octaves * random.bipolar()).exp2();
            let speed = [None, Some(0.0), Some(ratio(5.0)), Some(ratio(1.0))][change % 4];
            let formant = Some(ratio(2.0)).filter(|&ratio| ratio > 1.0);
            let controls = PlaybackControls { ratio: ratio(8.0), speed, formant, position: (random.bipolar() * 1.2).clamp(0.0, 1.0) };
            for _ in 0..20 {
                let mut block = [[0.0; 2]; CONTROL_PERIOD];
                work.tick();
                player.render(&sample, &controls, &mut work, &mut block);
                prop_assert!(block.as_flattened().iter().all(|x| x.abs() < 4.0));
            }
        }
    }
}

#[test]
fn a_note_that_starts_inside_a_sound_makes_no_step() {
    let (sample, crest) = (analysed(vec![sine(100.0, 1.0, 0.5)]), 4800 + 120);
    let [left, _] = play(&sample, PlaybackPath { start: crest, ..whole() }, controls(0.0, None), 2000);
    assert!(left[0].abs() < 0.05 && left.windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.05));
    assert!(peak(&left[..96]) > 0.7);
}
