//! How Quartet Sampler stretches loops and mixes, with generated ones.

use std::f64::consts::TAU;

use quartet_tests::signal::{Spectrum, between, difference_db, peak_db, rms_db};
use quartet_tests::singer::mixed;
use quartet_tests::{Blocks, Plugin, Recipe, Take, render};
use shared_dsp::audio::Audio;
use shared_dsp::random::Random;

const RATE: f64 = 48_000.0;
const SECONDS: f64 = 2.0;
const ROOT: u8 = 60;
/// Pairs of a stretch factor and a transposition from the root, in semitones.
const CASES: [(f64, i8); 5] = [(0.5, 0), (1.3, 0), (2.0, 0), (1.0, -12), (1.0, 12)];
const BEATS: [f64; 5] = [0.25, 0.62, 0.75, 1.25, 1.61];

fn sound(mut at: impl FnMut(f64) -> f64) -> Vec<f32> {
    (0..(SECONDS * RATE) as usize).map(|n| at(n as f64 / RATE) as f32).collect()
}

fn tones(frequencies: &[f64]) -> Vec<f32> {
    sound(|time| frequencies.iter().map(|hz| 0.1 * (TAU * hz * time).sin()).sum())
}

/// Places a `hit` at each of `starts`. A hit is a function of its age and of a noise sample.
fn hits(starts: &[f64], hit: impl Fn(f64, f64) -> f64) -> Vec<f32> {
    let mut random = Random::new(4);
    let age = |time: f64| starts.iter().map(|start| time - start).rfind(|&age| age >= 0.0);
    sound(|time| age(time).map_or(0.0, |age| hit(age, random.bipolar().into())))
}

fn drums(starts: &[f64]) -> Vec<f32> {
    hits(starts, |age, noise| (0.3 * noise + 0.4 * (TAU * 90.0 * age).sin()) * (age / -0.008).exp())
}

fn hats(starts: &[f64]) -> Vec<f32> {
    hits(starts, |age, noise| 0.1 * noise.abs() * (TAU * 9000.0 * age).cos() * (age / -0.008).exp())
}

/// Plays one note of `Init` with these samples loaded, after `change` has altered the recipe and the take.
fn played_with(
    samples: &[f32],
    case: (f64, i8),
    change: impl Fn(Recipe, Take) -> (Recipe, Take),
) -> Vec<f32> {
    let (file, (stretch, semitones)) = (quartet_tests::sample_file(), case);
    std::fs::write(&file, Audio::new(RATE as u32, vec![samples.to_vec()]).to_wav()).unwrap();
    let recipe = Recipe { sample: Some(file.path().into()), ..Recipe::preset("Init") };
    let take =
        Take::new(SECONDS * stretch).note(ROOT.saturating_add_signed(semitones), 127, 0.0, SECONDS * stretch);
    let (recipe, take) = change(recipe.set("root", ROOT).set("stretch", stretch), take);
    let [left, _] = render(Plugin::Sampler, &recipe, &take);
    left
}

fn played(samples: &[f32], case: (f64, i8)) -> Vec<f32> {
    played_with(samples, case, |recipe, take| (recipe, take))
}

/// Milliseconds from `due` to when the signal first reaches `level`, looking from 40 ms before.
fn late_ms(signal: &[f32], due: f64, level: f32) -> f64 {
    let from = (due - 0.04).max(0.0);
    let found = signal[(from * RATE) as usize..].iter().position(|x| x.abs() > level);
    1000.0 * (from + found.map_or(f64::INFINITY, |n| n as f64 / RATE) - due)
}

#[test]
fn a_low_chord_under_hi_hats_gains_no_stray_partials() {
    let chord = [82.4, 103.8, 123.5, 146.8, 659.3, 698.5];
    let sixteenths: Vec<_> = (0..16).map(|step| f64::from(step) / 8.0).collect();
    let mix = mixed(&tones(&chord), &hats(&sixteenths));
    for (stretch, semitones) in CASES {
        let output = played(&mix, (stretch, semitones));
        let (spectrum, ratio) = (
            Spectrum::new(between(&output, 0.2 * stretch, 1.8 * stretch), RATE),
            (f64::from(semitones) / 12.0).exp2(),
        );
        let power = |low: f64, high: f64| 10f32.powf(spectrum.band_db(low as f32, high as f32) / 10.0);
        let own: f32 = chord.iter().map(|hz| power(hz * ratio - 4.0, hz * ratio + 4.0)).sum();
        let stray_db = 10.0 * (1.0 - own / power(20.0, 1000.0 * ratio)).max(1e-9).log10();
        assert!(stray_db < -25.0, "{stretch} {semitones}: {stray_db}");
    }
}

#[test]
fn a_tone_keeps_its_level_where_two_windows_meet() {
    for offset in [-20.0, 0.0, 15.0] {
        let seams = [469.0 + offset / 4.0, 1875.0 + offset];
        // Windows of different lengths follow a glide differently, and are left out of step by it.
        let glided = |time: f64| time + 0.3 * (0.2 - time).max(0.0).powi(2);
        let gliding = sound(|time| seams.iter().map(|hz| 0.1 * (TAU * hz * glided(time)).sin()).sum());
        let output = played(&mixed(&mixed(&tones(&[70.0, 93.0, 151.0]), &gliding), &hats(&BEATS)), (1.7, 0));
        for start in [0.5, 1.4, 2.3] {
            let spectrum = Spectrum::new(between(&output, start, start + 0.5), RATE);
            let errors = seams.map(|hz| spectrum.level_db(hz as f32) - spectrum.level_db(151.0));
            assert!(errors.iter().all(|db| db.abs() < 0.1), "{offset} {start}: {errors:?}");
        }
    }
}

#[test]
fn hits_over_a_bass_fall_on_time_with_no_pre_echo() {
    let mix = mixed(&tones(&[55.0, 69.3]), &drums(&BEATS));
    for (stretch, semitones) in CASES {
        let output = played(&mix, (stretch, semitones));
        // Second differences 12 samples apart leave little of the bass, and all of the middle of a hit.
        let span = if semitones > 0 { 6 } else { 12 };
        let rest: Vec<f32> =
            output.windows(2 * span + 1).map(|x| x[0] - 2.0 * x[span] + x[2 * span]).collect();
        for due in BEATS.map(|beat| beat * stretch) {
            let (late, echo_db) =
                (late_ms(&rest, due, 0.1), rms_db(between(&rest, due - 0.025, due - 0.005)));
            assert!(
                late.abs() < 1.5 && echo_db < -54.0,
                "{stretch} {semitones} {due}: {late} ms, {echo_db} dB"
            );
        }
    }
}

#[test]
fn a_drum_falls_on_time_though_a_hi_hat_comes_just_before_it() {
    let early: Vec<f32> = hats(&BEATS.map(|beat| beat - 0.006)).iter().map(|x| 0.3 * x).collect();
    let modes = |age: f64| (1..30).map(|mode| (TAU * 97.0 * f64::from(mode) * age).sin()).sum::<f64>();
    let dull = hits(&BEATS, |age, _| 0.02 * modes(age) * (age / -0.02).exp());
    let mut random = Random::new(1);
    let room = sound(|_| 0.002 * f64::from(random.bipolar()));
    let output = played(&mixed(&mixed(&early, &room), &dull), (2.0, 0));
    for beat in BEATS {
        let late = late_ms(&output, 2.0 * beat, 0.1);
        assert!(late.abs() < 3.0, "{beat}: {late} ms");
    }
}

#[test]
fn the_first_hit_falls_on_time_after_any_lead_in() {
    for lead in [0.006, 0.015, 0.025, 0.05, 0.1] {
        let note = hits(&[lead], |age, _| 0.5 * (TAU * 55.0 * age).cos() * (-3.0 * age).exp());
        for (samples, formant) in
            [(drums(&[lead, 0.5, 1.0, 1.5]), 0), (drums(&[lead, 0.5, 1.0]), 2), (note, 0)]
        {
            for case in CASES {
                let output =
                    played_with(&samples, case, |recipe, take| (recipe.set("formant", formant), take));
                let late = late_ms(&output, lead * case.0, 0.1);
                assert!(late.abs() < 1.5, "{lead} {formant} {case:?}: {late} ms");
            }
        }
    }
}

#[test]
fn a_sound_that_is_under_way_before_its_first_hit_starts_at_once() {
    let mix = mixed(&tones(&[110.0, 139.0, 165.0, 208.0]), &hats(&[0.018, 0.5, 1.0]));
    let output = played_with(&mix, (4.0, 0), |recipe, take| (recipe.set("start", 0.245), take));
    assert!(peak_db(between(&output, 0.0, 0.005)) > -30.0);
}

#[test]
fn a_stretched_loop_is_the_same_at_any_block_size() {
    let starts = [0.012, 0.5, 0.9, 1.4];
    let mix = mixed(&drums(&starts), &hits(&starts, |age, _| 0.2 * (TAU * 61.0 * age).sin()));
    let [small, large] = [7, 1000].map(|size| {
        played_with(&mix, (1.5, 3), |recipe, take| {
            (recipe.set("loop", "Forward"), Take { blocks: Blocks::Fixed(size), ..take })
        })
    });
    assert!(difference_db(&small, &large) < -120.0);
}
