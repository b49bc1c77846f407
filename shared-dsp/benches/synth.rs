//! The synth's kernels on one vector of voices, and the effects. An item is one voice's sample, or one frame.

use divan::Bencher;
use divan::counter::ItemsCount;
use shared_dsp::dispatch;
use shared_dsp::drums::{Drum, DrumHit, Drums};
use shared_dsp::effects::*;
use shared_dsp::envelope::{Adsr, EnvelopeRates};
use shared_dsp::filter::{FilterKind, Filters};
use shared_dsp::fm::{ALGORITHMS, OPERATORS, OperatorControls, Operators};
use shared_dsp::oscillator::{OscillatorControls, OscillatorSettings, Oscillators, Wave};
use shared_dsp::ramp::Update;
use shared_dsp::random::Random;
use shared_dsp::simd::*;
use shared_dsp::time::CONTROL_PERIOD;

const RATE: f32 = 48_000.0;
const LEVELS: [&str; 2] = ["best", "baseline"];
const HZ: Lanes = [82.0, 110.0, 165.0, 220.0, 277.0, 330.0, 440.0, 659.0];

fn main() {
    divan::main();
}

/// Times `step` on blocks of one control period. The first block starts the notes.
fn time_voices(bencher: Bencher, level: &str, mut step: impl FnMut(Level, Update, &mut [Lanes])) {
    let level = if level == "best" { Level::best() } else { Level::baseline() };
    step(level, Update::Start(u8::MAX), &mut [[0.1; LANES]; CONTROL_PERIOD]);
    bencher
        .counter(ItemsCount::new(LANES * CONTROL_PERIOD))
        .bench_local(|| step(level, Update::Tick, divan::black_box(&mut [[0.1; LANES]; CONTROL_PERIOD])));
}

#[divan::bench(args = LEVELS)]
fn saw(bencher: Bencher, level: &str) {
    let (mut oscillators, settings) =
        (Oscillators::default(), OscillatorSettings { wave: Wave::Saw, unison: 1, ..Default::default() });
    time_voices(bencher, level, |level, update, out| {
        dispatch!(level, simd => {
            let one = splat(simd, 1.0);
            oscillators.set(&settings, OscillatorControls { hz: load(simd, &HZ), level: one, width: one, sync: one, detune: one }, RATE, update);
            oscillators.add(simd, &mut [out], 0);
        })
    });
}

#[divan::bench(args = LEVELS)]
fn ladder(bencher: Bencher, level: &str) {
    let mut filters = Filters::default();
    time_voices(bencher, level, |level, update, out| {
        dispatch!(level, simd => {
            filters.set(FilterKind::Ladder24, load(simd, &HZ), splat(simd, 0.5), RATE, update);
            filters.process(simd, 0, out, 0);
        })
    });
}

#[divan::bench(args = LEVELS)]
fn six_operators(bencher: Bencher, level: &str) {
    let envelope = EnvelopeRates::new(Adsr { attack: 0.001, decay: 1.0, sustain: 0.5, release: 1.0 }, RATE);
    let mut operators = Operators::default();
    (0..LANES).for_each(|lane| operators.start(lane));
    time_voices(bencher, level, |level, update, out| {
        dispatch!(level, simd => {
            let controls = OperatorControls { hz: load(simd, &HZ), amplitude: splat(simd, 0.2), feedback: splat(simd, 0.3) };
            operators.set(ALGORITHMS[9].0, &[controls; OPERATORS], splat(simd, 1.0), RATE, update);
            operators.add(simd, &[envelope; OPERATORS], out, 0);
        })
    });
}

#[divan::bench(args = LEVELS)]
fn drums(bencher: Bencher, level: &str) {
    let (mut drums, mut random, mut lane) = (Drums::default(), Random::new(0), 0);
    time_voices(bencher, level, |level, _, out| {
        lane = (lane + 1) % LANES;
        drums.strike(
            lane,
            Drum::ALL[lane],
            DrumHit { semitones: 0.0, decay: 1.0, tone: 0.5 },
            RATE,
            &mut random,
        );
        dispatch!(level, simd => drums.render(simd, out));
    });
}

fn time_effect<E: Effect>(bencher: Bencher, settings: E::Settings) {
    let (mut effect, mut random) = (Switched::<E>::new(RATE, Level::best()), Random::new(0));
    effect.set(Some(settings), true);
    let noise = || [[(); CONTROL_PERIOD]; 2].map(|side| side.map(|()| random.bipolar()));
    let inputs = std::cell::RefCell::new(noise);
    let bencher = bencher.counter(ItemsCount::new(CONTROL_PERIOD)).with_inputs(|| inputs.borrow_mut()());
    bencher.bench_local_refs(|[left, right]| effect.process(left, right));
}

#[divan::bench]
fn hall(bencher: Bencher) {
    time_effect::<Reverb>(
        bencher,
        ReverbSettings { decay: 2.0, damping: 0.5, width: 1.0, mix: 0.3, ..Default::default() },
    );
}

#[divan::bench]
fn distortion(bencher: Bencher) {
    time_effect::<Distortion>(
        bencher,
        DistortionSettings { curve: Curve::Soft, drive_db: 20.0, tone_hz: 9000.0, mix: 1.0 },
    );
}

#[divan::bench]
fn chorus(bencher: Bencher) {
    time_effect::<Chorus>(bencher, ChorusSettings { rate_hz: 0.5, depth: 0.5, mix: 0.4 });
}
