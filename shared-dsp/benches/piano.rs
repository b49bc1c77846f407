//! The piano's cost: a block with 64 keys ringing, a chord's hammers, and designing every string anew.

use divan::Bencher;
use divan::counter::ItemsCount;
use shared_dsp::piano::{Character, Piano, Voicing};
use shared_dsp::simd::Level;
use shared_dsp::time::CONTROL_PERIOD;

const RATE: f32 = 48_000.0;

fn main() {
    divan::main();
}

/// An item is one key's sample.
#[divan::bench(args = ["best", "baseline"], sample_count = 1000, sample_size = 4)]
fn ring_64_keys(bencher: Bencher, level: &str) {
    let mut piano = Piano::new(RATE, if level == "best" { Level::best() } else { Level::baseline() });
    piano.set_character(&Character::GRAND, true);
    (28..92).for_each(|key| piano.strike(key, 0.8));
    let [mut left, mut right] = [[0.0; CONTROL_PERIOD]; 2];
    bencher.counter(ItemsCount::new(64 * CONTROL_PERIOD)).bench_local(|| {
        piano.tick();
        piano.render(&mut left, &mut right);
    });
}

#[divan::bench]
fn strike_ten_keys(bencher: Bencher) {
    let mut piano = Piano::new(RATE, Level::best());
    piano.set_character(&Character::GRAND, true);
    bencher.bench_local(|| (0..10).for_each(|finger| piano.strike(28 + 5 * finger, 0.8)));
}

#[divan::bench]
fn retune_88_keys(bencher: Bencher) {
    let (mut piano, mut voicing) = (Piano::new(RATE, Level::best()), Voicing::default());
    bencher.bench_local(|| {
        voicing.strings.a4_hz = 881.0 - voicing.strings.a4_hz;
        piano.set_voicing(&voicing, true);
    });
}
