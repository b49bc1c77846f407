//! The delay while the tempo or its Time changes.

use std::f64::consts::TAU;

use quartet_host::midi::TempoMap;
use quartet_tests::signal::{between, difference_db, peak_db};
use quartet_tests::{Blocks, HostEvent, Recipe, Take};
use shared_dsp::math::{gain_to_db, key_to_hz};

use super::{play, sine};

/// Nothing but the echoes of a sine.
fn echoes(time: &str, feedback: f32) -> Recipe {
    let values = [("on", "1"), ("time", time), ("mix", "1"), ("bounce", "0"), ("tone", "20k")];
    let recipe =
        values.iter().fold(sine(), |recipe, (id, value)| recipe.set(&format!("analog_delay_{id}"), value));
    recipe.set("analog_delay_feedback", feedback).set("analog_amp_release", 0.02)
}

/// From 120 bpm, the tempo moves to `bpm` from the third second on, in steps of 10 ms.
fn tempo_change(bpm: f64, over: f64, seconds: f64) -> Take {
    let steps = (over * 100.0).max(1.0) as u32;
    let change = |step: u32| {
        (3.0 + f64::from(step) / 100.0, 120.0 + (bpm - 120.0) * f64::from(step + 1) / f64::from(steps))
    };
    let tempo = (0..steps).map(change).fold(TempoMap::steady(120.0), |map, (at, bpm)| map.then(at, bpm));
    Take { tempo: Some(tempo), ..Take::new(seconds) }
}

/// A tone's largest deviations from its pitch in cents, and from its level 150 ms earlier in decibels, in windows of
/// 100 ms. With feedback, a steady tone's level depends on the delay time, so a slow change is not a fault.
fn departures(audio: &[f32], key: u8) -> (f32, f32) {
    const WINDOW: usize = 4800;
    const HOP: usize = 240;
    let hz = f64::from(key_to_hz(key.into()));
    let turned: Vec<(f64, f64)> = (audio.iter().zip(0..))
        .map(|(&x, n)| (f64::from(x), (TAU * hz * f64::from(n) / 48_000.0).sin_cos()))
        .map(|(x, (sin, cos))| (x * cos, x * sin))
        .collect();
    let hann: Vec<f64> = (0..WINDOW).map(|n| 1.0 - (TAU * n as f64 / WINDOW as f64).cos()).collect();
    let weigh = |x: &[(f64, f64)]| {
        x.iter().zip(&hann).fold((0.0, 0.0), |sum, (x, w)| (sum.0 + x.0 * w, sum.1 + x.1 * w))
    };
    let points: Vec<(f64, f64)> = turned.windows(WINDOW).step_by(HOP).map(weigh).collect();
    let cents = points.windows(2).map(|pair| {
        let [(a, b), (c, d)] = [pair[0], pair[1]];
        let off_hz = (a * d - b * c).atan2(a * c + b * d) / TAU * 48_000.0 / HOP as f64;
        (1200.0 * (1.0 + off_hz / hz).log2()).abs() as f32
    });
    let level = |point: &(f64, f64)| gain_to_db(point.0.hypot(point.1) as f32);
    let swings = points.windows(31).map(|points| (level(&points[30]) - level(&points[0])).abs());
    (cents.fold(0.0, f32::max), swings.fold(0.0, f32::max))
}

/// A click shows in the fourth difference, where a low tone does not.
fn click_db(audio: &[f32]) -> f32 {
    peak_db(&(0..4).fold(audio.to_vec(), |x, _| x.windows(2).map(|pair| pair[1] - pair[0]).collect()))
}

#[test]
fn echoes_keep_their_pitch_and_level_while_the_tempo_falls_rises_or_jumps() {
    let mut misses = Vec::new();
    for (bpm, over) in [(114.0, 3.0), (90.0, 3.0), (150.0, 3.0), (97.0, 0.0), (121.0, 0.0)] {
        for (time, feedback, key) in
            [("1/8 dotted", 0.35, 57), ("1/4", 0.0, 38), ("1/2", 0.0, 70), ("1/16", 0.6, 64)]
        {
            let take = tempo_change(bpm, over, 8.0).note(key, 100, 0.0, 8.0);
            let audio = play(&echoes(time, feedback), &take);
            let ((cents, db), click) =
                (departures(between(&audio, 2.8, 8.0), key), click_db(between(&audio, 2.8, 8.0)));
            println!("to {bpm} over {over} s, {time}: {cents:.2} cents, {db:.2} dB, clicks at {click:.0} dB");
            misses
                .extend((cents > 5.0 || db > 1.5 || click > -90.0).then_some((bpm, time, cents, db, click)));
        }
    }
    assert!(misses.is_empty(), "{misses:?}");
}

#[test]
fn each_note_of_a_chord_stays_in_tune_in_the_echoes() {
    let mut misses = Vec::new();
    for bpm in [114.0, 90.0, 150.0] {
        for chord in [[57, 61, 64], [60, 67, 75], [50, 57, 66]] {
            let take =
                chord.iter().fold(tempo_change(bpm, 3.0, 8.0), |take, &key| take.note(key, 100, 0.0, 8.0));
            let audio = play(&echoes("1/8 dotted", 0.35), &take);
            for key in chord {
                let (cents, db) = departures(between(&audio, 2.8, 8.0), key);
                println!("to {bpm}, key {key}: {cents:.2} cents, {db:.2} dB");
                misses.extend((cents > 5.0).then_some((bpm, key, cents)));
            }
        }
    }
    assert!(misses.is_empty(), "{misses:?}");
}

#[test]
fn another_time_bends_nothing_and_makes_no_dip() {
    for choice in [2.0, 4.0, 8.0, 10.0] {
        let take = Take::new(4.0)
            .bpm(120.0)
            .note(58, 100, 0.0, 4.0)
            .event(2.0, HostEvent::param("analog_delay_time", choice));
        let audio = play(&echoes("1/4", 0.0), &take);
        let (cents, db) = departures(between(&audio, 1.5, 4.0), 58);
        assert!(
            cents < 5.0 && db < 1.0 && click_db(between(&audio, 1.5, 4.0)) < -90.0,
            "{choice}: {cents}, {db}"
        );
    }
}

#[test]
fn afterwards_echoes_land_on_the_new_tempos_beats_at_any_block_size() {
    for (bpm, over) in [(114.0, 3.0), (90.0, 3.0), (150.0, 3.0), (97.0, 0.0)] {
        // The first note's echoes keep the delay awake, and are still sounding when the second is played.
        let take = tempo_change(bpm, over, 9.0).note(45, 20, 0.0, 6.2).note(93, 127, 7.5, 0.05);
        let recipe = echoes("1/4", 0.35).set("analog_velocity", 1);
        let audio = play(&recipe, &take);
        let arrival = |audio: &[f32]| between(audio, 7.5, 9.0).iter().position(|x| x.abs() > 0.05).unwrap();
        let dry = play(&recipe.clone().set("analog_delay_on", 0), &take);
        let late = (arrival(&audio) - arrival(&dry)) as f64 / 48_000.0 - 60.0 / bpm;
        assert!(late.abs() < 0.0006, "to {bpm}: {late} s");
        let uneven = play(&recipe, &Take { blocks: Blocks::Random(700), ..take });
        assert!(difference_db(&audio, &uneven) < -120.0);
    }
}
