//! The cost of PSOLA analysis and synthesis. An item is one sample.

use std::f32::consts::TAU;

use divan::Bencher;
use divan::counter::ItemsCount;
use shared_dsp::psola::{PsolaAnalyser, PsolaSynth, SynthesisSettings, ToneSettings, VoiceTarget};
use shared_dsp::simd::{LANES, Level};
use shared_dsp::time::CONTROL_PERIOD;

const RATE: f32 = 48_000.0;
/// Eleven periods of 220 Hz.
const LOOP: usize = 75 * CONTROL_PERIOD;

fn main() {
    divan::main();
}

fn synthesise(bencher: Bencher, voices: usize, singing: SynthesisSettings) {
    let harmonic =
        |n: usize, k: u8| 0.1 / f32::from(k) * (TAU * 220.0 * f32::from(k) * n as f32 / RATE).sin();
    let input: Vec<f32> = (0..LOOP).map(|n| (1..20).map(|k| harmonic(n, k)).sum()).collect();
    let (mut analyser, mut synth) =
        (PsolaAnalyser::new(RATE, Level::best()), PsolaSynth::new(RATE, Level::best(), 0));
    synth.set(&singing);
    for lane in 0..voices {
        let key = 52.0 + 3.0 * lane as f32;
        synth.start(&analyser, 0, lane, VoiceTarget { key, gain: 1.0, pan: 0.0 }, key);
    }
    bencher.counter(ItemsCount::new(LOOP)).bench_local(|| {
        for block in input.chunks(CONTROL_PERIOD) {
            let [mut left, mut right] = [[0.0; CONTROL_PERIOD]; 2];
            analyser.tick();
            synth.tick(&analyser, voices);
            synth.render(&analyser, 0, &[[1.0; LANES]; CONTROL_PERIOD], [&mut left, &mut right]);
            analyser.push(block);
            divan::black_box((left, right));
        }
    });
}

#[divan::bench(args = [0, 1, 4, 8])]
fn plain_voices(bencher: Bencher, voices: usize) {
    synthesise(bencher, voices, SynthesisSettings::default());
}

#[divan::bench]
fn four_voices_with_formant_shift(bencher: Bencher) {
    synthesise(bencher, 4, SynthesisSettings { formant_semitones: 3.0, ..SynthesisSettings::default() });
}

#[divan::bench]
fn four_voices_with_distortion_and_filter(bencher: Bencher) {
    let tone = ToneSettings { drive: 0.5, poles: 8, cutoff: 4.0, resonance: 0.5, sweep_octaves: 1.0 };
    synthesise(bencher, 4, SynthesisSettings { tone, ..SynthesisSettings::default() });
}
