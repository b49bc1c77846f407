use super::*;
use crate::envelope::{Adsr, EnvelopeRates};
use crate::math::gain_to_db;
use crate::test_signals::{RATE, amplitude};
use crate::time::CONTROL_PERIOD;

/// Operator 2 into operator 1.
fn pair(carrier_hz: f32, modulator_hz: f32, index: f32) -> Vec<f32> {
    let rates =
        [EnvelopeRates::new(Adsr { attack: 0.001, decay: 0.1, sustain: 1.0, release: 0.1 }, RATE); OPERATORS];
    let mut operators = Operators::default();
    operators.start(0);
    let mut out = vec![Lanes::default(); 14_400];
    for (block, out) in out.chunks_mut(CONTROL_PERIOD).enumerate() {
        crate::dispatch!(Level::best(), simd => {
            let operator = |hz, amplitude| OperatorControls { hz: splat(simd, hz), amplitude: splat(simd, amplitude), feedback: splat(simd, 0.0) };
            let mut controls = [operator(100.0, 0.0); OPERATORS];
            (controls[0], controls[1]) = (operator(carrier_hz, 1.0), operator(modulator_hz, index / FULL_INDEX));
            let update = if block == 0 { Update::Start(u8::MAX) } else { Update::Tick };
            operators.set(ALGORITHMS[3].0, &controls, splat(simd, 1.0), RATE, update);
            operators.add(simd, &rates, out, 0);
        });
    }
    out[480..].iter().map(|lanes| lanes[0]).collect()
}

/// Bessel's integral.
fn bessel(order: i32, x: f32) -> f32 {
    let term =
        |step: i32| (order as f32 * TAU * step as f32 / 256.0 - x * (TAU * step as f32 / 256.0).sin()).cos();
    (0..256).map(term).sum::<f32>() / 256.0
}

#[test]
fn sidebands_are_the_bessel_values() {
    for index in [0.5, 2.404_826, 5.0, 12.0] {
        let out = pair(6000.0, 250.0, index);
        for order in -14..=14 {
            let found = amplitude(&out, 6000.0 + 250.0 * order as f32);
            assert!((found - bessel(order, index).abs()).abs() < 1e-4, "J{order}({index}): {found}");
        }
    }
}

#[test]
fn full_modulation_of_a_high_note_folds_back_under_sixty_decibels() {
    for hz in [1046.5, 2093.0, 4186.0] {
        let out = pair(hz, hz, FULL_INDEX);
        let folded = (1..60).map(|h| RATE - h as f32 * hz).filter(|alias| (20.0..20_000.0).contains(alias));
        assert!(gain_to_db(folded.map(|alias| amplitude(&out, alias)).fold(0.0, f32::max)) < -60.0);
        assert!(amplitude(&out, 2.0 * hz).max(amplitude(&out, 3.0 * hz)) > 0.1, "it still has overtones");
    }
}

#[test]
fn all_algorithms_differ() {
    for (i, (algorithm, _)) in ALGORITHMS.iter().enumerate() {
        assert!(ALGORITHMS[..i].iter().all(|(other, _)| other != algorithm));
    }
}

/// At a ratio of 1 the sidebands fall on each other, so their sums show the modulator's phase.
#[test]
fn a_modulator_is_in_phase_with_its_carrier() {
    let out = pair(1500.0, 1500.0, 1.0);
    assert!((amplitude(&out, 1500.0) - (bessel(0, 1.0) - bessel(2, 1.0))).abs() < 1e-4);
    assert!((amplitude(&out, 3000.0) - (bessel(1, 1.0) + bessel(3, 1.0))).abs() < 1e-4);
}

/// Lane 2 of a gliding, swelling voice with feedback on two operators, released and given another algorithm on the way.
/// `is_apart` chooses the loop for each block of `span` samples.
fn wandering(algorithm: usize, span: usize, is_apart: fn(usize) -> bool) -> Vec<f32> {
    let rates = std::array::from_fn(|n| {
        EnvelopeRates::new(Adsr { attack: 0.002 * n as f32, decay: 0.01, sustain: 0.7, release: 0.05 }, RATE)
    });
    let (mut operators, mut all) = (Operators::default(), Vec::new());
    operators.start(2);
    for line in 0..200 {
        if line == 150 {
            operators.release(2);
        }
        let moved = line as f32 / 200.0;
        crate::dispatch!(Level::best(), simd => {
            let controls = std::array::from_fn(|n| OperatorControls {
                hz: splat(simd, (80.0 + 9.0 * moved) * (n + 1) as f32),
                amplitude: splat(simd, 0.1 + 0.1 * moved),
                feedback: splat(simd, [0.0, 0.6, 0.0, 0.0, 0.0, 1.0][n]),
            });
            let update = if line == 0 { Update::Start(u8::MAX) } else { Update::Tick };
            let algorithm = ALGORITHMS[(algorithm + usize::from(line >= 60)) % ALGORITHMS.len()].0;
            operators.set(algorithm, &controls, splat(simd, 1.0), RATE, update);
            for offset in (0..CONTROL_PERIOD).step_by(span) {
                let (mut row, mut lanes) = (vec![0.0; span.min(CONTROL_PERIOD - offset)], [Lanes::default(); CONTROL_PERIOD]);
                if is_apart(all.len()) {
                    operators.render_lane(simd, &rates, 2, &mut row, offset);
                } else {
                    operators.add(simd, &rates, &mut lanes[..row.len()], offset);
                    row.iter_mut().zip(lanes).for_each(|(x, lanes)| *x = lanes[2]);
                }
                all.extend(row);
            }
        });
    }
    all
}

#[test]
fn a_voice_sounds_the_same_alone_in_its_lane_and_passed_to_and_fro() {
    for algorithm in 0..ALGORITHMS.len() {
        let (together, apart) =
            (wandering(algorithm, CONTROL_PERIOD, |_| false), wandering(algorithm, CONTROL_PERIOD, |_| true));
        assert!(together.iter().any(|x| x.abs() > 0.05));
        assert_eq!(apart, wandering(algorithm, 5, |_| true));
        for other in [apart, wandering(algorithm, 7, |at| at / 100 % 2 == 0)] {
            let worst = together.iter().zip(other).map(|(a, b)| (a - b).abs()).fold(0.0, f32::max);
            assert!(worst < 1e-4, "algorithm {algorithm}: {worst}");
        }
    }
}
