mod character;
mod instruments;
mod strings;

use std::f64::consts::TAU;

use rustfft::num_complex::Complex64;

use super::*;
use crate::math::{gain_to_db, key_to_hz};
use crate::test_signals::RATE;

type Stereo = [Vec<f32>; 2];

/// The plain model, and the measured grand.
fn characters() -> [Character; 2] {
    [Character::default(), Character::GRAND]
}

fn voiced(rate: f32, character: Character, change: impl FnOnce(&mut Voicing)) -> Piano {
    let (mut piano, mut voicing) = (Piano::new(rate, Level::best()), Voicing::default());
    change(&mut voicing);
    piano.set_character(&character, true);
    piano.set_voicing(&voicing, true);
    piano
}

fn first_partial_hz(key: u8) -> f64 {
    let (index, lane) = place(key).unwrap();
    let mut bank = StringBank::new(index, RATE);
    bank.set_instrument(&instrument::ORIGINAL);
    bank.hz(lane, &Voicing::default().strings)
}

/// `each_tick` gets the share of the time that has passed.
fn play_with(piano: &mut Piano, seconds: f32, mut each_tick: impl FnMut(&mut Piano, f32)) -> Stereo {
    let ticks = (seconds * piano.rate) as usize / CONTROL_PERIOD;
    let [mut left, mut right] = [(); 2].map(|()| vec![0.0; ticks * CONTROL_PERIOD]);
    for (tick, (left, right)) in
        left.chunks_mut(CONTROL_PERIOD).zip(right.chunks_mut(CONTROL_PERIOD)).enumerate()
    {
        each_tick(piano, tick as f32 / ticks as f32);
        piano.tick();
        piano.render(left, right);
    }
    [left, right]
}

fn play(piano: &mut Piano, seconds: f32) -> Stereo {
    play_with(piano, seconds, |_, _| {})
}

fn note(piano: &mut Piano, key: u8, velocity: f32, seconds: f32) -> Stereo {
    piano.silence();
    piano.strike(key, velocity);
    play(piano, seconds)
}

fn level_db(audio: &Stereo) -> f32 {
    gain_to_db((audio.iter().flatten().map(|x| x * x).sum::<f32>() / (2 * audio[0].len()) as f32).sqrt())
}

/// The level of the `order`th difference, which tilts the spectrum up by 6 dB an octave each time.
fn tilted_db(audio: &Stereo, order: usize) -> f32 {
    let tilt = |x: Vec<f32>, _| x.windows(2).map(|pair| pair[1] - pair[0]).collect();
    level_db(&audio.clone().map(|x| (0..order).fold(x, tilt)))
}

/// One bin of a spectrum under a squared Hann window.
fn bin(x: &[f32], cycles_per_sample: f64) -> Complex64 {
    let turn = |cycles: f64| Complex64::from_polar(1.0, -TAU * cycles);
    let (step, window_step) = (turn(cycles_per_sample), turn(0.5 / x.len() as f64));
    let (mut total, mut phase, mut window) = (Complex64::ZERO, Complex64::ONE, Complex64::ONE);
    for &x in x {
        total += phase * f64::from(x) * window.im.powi(4);
        (phase, window) = (phase * step, window * window_step);
    }
    total
}

/// Cents from `hz` of the partial near it, by how its phase advances.
fn cents_from(hz: f32, x: &[f32], rate: f32) -> f64 {
    let (pitch, hop) = (f64::from(hz / rate), (4.0 * rate / hz) as usize);
    let advance = bin(&x[2 * hop..], pitch) * bin(&x[hop..x.len() - hop], pitch).conj();
    let extra = (advance * Complex64::from_polar(1.0, -TAU * pitch * hop as f64)).arg() / TAU / hop as f64;
    1200.0 * (1.0 + extra / pitch).log2()
}

fn mono(audio: &Stereo) -> Stereo {
    [(); 2].map(|()| audio[0].iter().zip(&audio[1]).map(|(left, right)| 0.5 * (left + right)).collect())
}

fn part(audio: &Stereo, start: f32, end: f32) -> Stereo {
    [0, 1].map(|side| audio[side][(start * RATE) as usize..(end * RATE) as usize].to_vec())
}

fn less(a: &Stereo, b: &Stereo) -> Stereo {
    [0, 1].map(|side| a[side].iter().zip(&b[side]).map(|(a, b)| a - b).collect())
}
