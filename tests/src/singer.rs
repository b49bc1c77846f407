//! Synthetic singers and room noise for tests, and a measurement of the output's pitch.

use std::f64::consts::TAU;

use shared_dsp::math::{db_to_gain, hz_to_key, key_to_hz};
use shared_dsp::pitch::detect;
use shared_dsp::random::Random;

use crate::signal::{between, rms_db, vowel};

const RATE: f64 = 48_000.0;

pub fn at_level(db: f32, mut sound: Vec<f32>) -> Vec<f32> {
    let gain = db_to_gain(db - rms_db(&sound));
    sound.iter_mut().for_each(|x| *x *= gain);
    sound
}

/// A vowel at −20 dBFS whose key is a function of time. `gain` also gets the number of the period.
pub fn sing_with(seconds: f64, key: impl Fn(f64) -> f64, gain: impl Fn(f64, usize) -> f64) -> Vec<f32> {
    const SIZE: usize = 2048;
    let hz = |time: f64| f64::from(key_to_hz(key(time) as f32));
    let last = hz(seconds);
    let cycles = vowel(last, 0.1, last * SIZE as f64);
    let middle = cycles.len() / 2 / SIZE * SIZE;
    // From the quiet part of one period to that of the next.
    let table = at_level(-20.0, cycles[middle - SIZE / 8..][..=SIZE].to_vec());
    let mut turns = 0.0;
    let sample = |n: usize| {
        let time = n as f64 / RATE;
        turns += hz(time) / RATE;
        let place = f64::fract(turns) * SIZE as f64;
        let [a, b] = [0, 1].map(|next| table[place as usize + next]);
        let edge = (time.min(seconds - time) / 0.02).min(1.0);
        (a + (b - a) * place.fract() as f32) * (edge * gain(time, turns as usize)) as f32
    };
    (0..(seconds * RATE) as usize).map(sample).collect()
}

pub fn sing(seconds: f64, key: impl Fn(f64) -> f64) -> Vec<f32> {
    sing_with(seconds, key, |_, _| 1.0)
}

pub fn vibrato(semitones: f64, time: f64) -> f64 {
    semitones * (TAU * 5.5 * time).sin()
}

/// A sung note, with the slight vibrato that any voice has.
pub fn note(key: f64, seconds: f64) -> Vec<f32> {
    sing(seconds, |time| key + vibrato(0.15, time))
}

/// Harmonics that fall by `slope` times 6 dB an octave.
pub fn hum(hz: f64, slope: f64, seconds: f64, db: f32) -> Vec<f32> {
    let harmonic = |k: f64, n: usize| (TAU * k * hz * n as f64 / RATE + k * k).sin() / k.powf(slope);
    let sample = |n| (1..=12).map(|k| harmonic(k.into(), n)).sum::<f64>() as f32;
    at_level(db, (0..(seconds * RATE) as usize).map(sample).collect())
}

/// Noise that falls off above a frequency.
pub fn noise(hz: f64, seconds: f64, db: f32) -> Vec<f32> {
    let (mut random, mut low, speed) = (Random::new(7), 0.0, -(-TAU * hz / RATE).exp_m1() as f32);
    let sample = |_| {
        low += speed * (random.bipolar() - low);
        low
    };
    at_level(db, (0..(seconds * RATE) as usize).map(sample).collect())
}

pub fn mixed(a: &[f32], b: &[f32]) -> Vec<f32> {
    (0..a.len().max(b.len())).map(|n| a.get(n).unwrap_or(&0.0) + b.get(n).unwrap_or(&0.0)).collect()
}

/// The detected pitch between two times, as a fractional key, or NaN if there is none.
pub fn key_between(audio: &[f32], start: f64, end: f64) -> f32 {
    detect(between(audio, start, end), RATE as f32, 55.0..=2000.0).map_or(f32::NAN, hz_to_key)
}
