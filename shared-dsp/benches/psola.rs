//! The cost of listening to a voice, and of singing from it. An item is one sample.

use std::f32::consts::TAU;

use divan::Bencher;
use divan::counter::ItemsCount;
use shared_dsp::psola::{Choir, Listener, Part, Singing, Tone};
use shared_dsp::simd::{LANES, Level};
use shared_dsp::time::GRID;

const RATE: f32 = 48_000.0;
/// Eleven periods of 220 Hz.
const LOOP: usize = 75 * GRID;

fn main() {
    divan::main();
}

fn sing(bencher: Bencher, voices: usize, singing: Singing) {
    let harmonic =
        |n: usize, k: u8| 0.1 / f32::from(k) * (TAU * 220.0 * f32::from(k) * n as f32 / RATE).sin();
    let input: Vec<f32> = (0..LOOP).map(|n| (1..20).map(|k| harmonic(n, k)).sum()).collect();
    let (mut listener, mut choir) = (Listener::new(RATE, Level::best()), Choir::new(RATE, Level::best(), 0));
    choir.set(&singing);
    for lane in 0..voices {
        let key = 52.0 + 3.0 * lane as f32;
        choir.start(&listener, 0, lane, Part { key, gain: 1.0, pan: 0.0 }, key);
    }
    bencher.counter(ItemsCount::new(LOOP)).bench_local(|| {
        for block in input.chunks(GRID) {
            let [mut left, mut right] = [[0.0; GRID]; 2];
            listener.tick();
            choir.tick(&listener, voices);
            choir.render(&listener, 0, &[[1.0; LANES]; GRID], [&mut left, &mut right]);
            listener.push(block);
            divan::black_box((left, right));
        }
    });
}

#[divan::bench(args = [0, 1, 4, 8])]
fn plain_voices(bencher: Bencher, voices: usize) {
    sing(bencher, voices, Singing::default());
}

#[divan::bench]
fn four_voices_with_formant_shift(bencher: Bencher) {
    sing(bencher, 4, Singing { formant_semitones: 3.0, ..Singing::default() });
}

#[divan::bench]
fn four_voices_with_distortion_and_filter(bencher: Bencher) {
    let tone = Tone { drive: 0.5, poles: 8, cutoff: 4.0, resonance: 0.5, sweep_octaves: 1.0 };
    sing(bencher, 4, Singing { tone, ..Singing::default() });
}
