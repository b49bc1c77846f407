use super::*;
use crate::math::key_to_hz;
use crate::piano::render_note;
use crate::random::Random;
use crate::test_signals::{RATE, sine, vowel};

fn cents(hz: f32, from: f32) -> f32 {
    1200.0 * (hz / from).log2()
}

fn track(sound: &[f32]) -> Vec<Option<f32>> {
    let mut tracker = Tracker::new(RATE, Level::best(), 55.0..=1200.0, 0.012);
    let estimate = |hop: &[f32]| {
        tracker.push(hop);
        tracker.estimate(1e-3, 128.0 / RATE).hz
    };
    sound.chunks(128).map(estimate).collect()
}

/// White, pink and brown, roughly.
fn noises() -> [Vec<f32>; 3] {
    [[1.0, 0.0, 0.0], [0.2, 0.9, 2.5], [0.0, 0.0, 6.0]].map(|[white, middle, low]| {
        let (mut random, mut state) = (Random::new(1), [0.0; 2]);
        let sample = |_| {
            let x = 0.3 * random.bipolar();
            state = [state[0] + 0.1 * (x - state[0]), state[1] + 0.005 * (x - state[1])];
            white * x + middle * state[0] + low * state[1]
        };
        (0..5 * RATE as usize).map(sample).collect()
    })
}

#[test]
fn vowels_and_sines_are_tracked_over_the_whole_range_within_three_periods_and_20_ms() {
    for step in 0..=24 {
        let hz = 55.0 * (1200.0_f32 / 55.0).powf(step as f32 / 24.0);
        for sound in [vowel(|_| hz, 0.2), sine(hz, 0.2, 0.2)] {
            let settled = ((0.02 + 3.0 / hz) * RATE / 128.0) as usize;
            for found in &track(&sound)[settled..] {
                assert!(found.is_some_and(|found| cents(found, hz).abs() < 12.0), "{hz}: {found:?}");
            }
        }
    }
}

#[test]
fn a_leap_of_an_octave_is_followed_within_80_ms() {
    for (from, to) in [(150.0, 300.0), (300.0, 150.0)] {
        let found = track(&vowel(|seconds| if seconds < 0.3 { from } else { to }, 0.38));
        assert!(cents(found[found.len() - 1].unwrap(), to).abs() < 10.0);
    }
}

#[test]
fn noise_silence_and_dc_have_no_pitch() {
    for sound in noises().into_iter().chain([vec![0.0; 9000], vec![0.5; 9000]]) {
        let found = track(&sound);
        let share = found.iter().flatten().count() as f32 / found.len() as f32;
        assert!(share < 0.02, "{share}");
        assert_eq!(detect(&sound, RATE, 27.0..=4200.0), None);
    }
}

#[test]
fn the_root_of_a_piano_note_is_found_from_a0_to_c8() {
    for key in (21..=108).step_by(3) {
        let [left, _] = render_note(key, 0.7, 1.0, 44_100.0);
        let found = detect(&left, 44_100.0, 27.0..=4300.0);
        assert!(found.is_some_and(|hz| cents(hz, key_to_hz(key.into())).abs() < 49.0), "{key}: {found:?}");
    }
}

#[test]
fn a_steady_tone_is_detected_within_two_cents() {
    for hz in [27.5, 61.0, 440.0, 1333.0, 3951.0] {
        assert!(cents(detect(&sine(hz, 0.1, 0.6), RATE, 27.0..=4200.0).unwrap(), hz).abs() < 2.0, "{hz}");
    }
}
