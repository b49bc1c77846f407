use std::f32::consts::PI;

use super::*;
use crate::math::gain_to_db;
use crate::test_signals::{RATE, amplitude};

fn play(settings: &OscillatorSettings, hz: f32, width: f32) -> [Vec<f32>; 2] {
    let mut oscillators = Oscillators::default();
    oscillators.start(0, &mut Random::new(1));
    let [mut left, mut right] = [(); 2].map(|()| vec![Lanes::default(); 24_000]);
    for (index, (left, right)) in
        left.chunks_mut(CONTROL_PERIOD).zip(right.chunks_mut(CONTROL_PERIOD)).enumerate()
    {
        crate::dispatch!(Level::best(), simd => {
            let [hz, level, width, sync, detune] = [hz, 1.0, width, 1.0, 50.0].map(|x| splat(simd, x));
            let update = if index == 0 { Update::Start(u8::MAX) } else { Update::Tick };
            oscillators.set(settings, OscillatorControls { hz, level, width, sync, detune }, RATE, update);
            oscillators.add(simd, &mut [left, right], 0);
        });
    }
    [left, right].map(|side| side.iter().map(|lanes| lanes[0]).collect())
}

#[test]
fn harmonics_follow_their_fourier_series_up_to_twenty_kilohertz() {
    let mut drawbars = [0.0; DRAWBARS];
    (drawbars[0], drawbars[2], drawbars[14]) = (0.5, 0.3, 0.2);
    for wave in [Wave::Sine, Wave::Triangle, Wave::Saw, Wave::Square, Wave::Pulse, Wave::Additive] {
        let [out, _] = play(&OscillatorSettings { wave, unison: 1, spread: 1.0, drawbars }, 440.0, 0.1);
        for h in [1, 3, 15, 45] {
            let n = h as f32;
            let wanted = match wave {
                Wave::Sine => f32::from(h == 1),
                Wave::Triangle => 8.0 / (PI * n).powi(2),
                Wave::Saw => 2.0 / (PI * n),
                Wave::Square => 4.0 / (PI * n),
                Wave::Pulse => 4.0 / (PI * n) * (PI * n * 0.1).sin().abs(),
                Wave::Additive => drawbars.get(h - 1).copied().unwrap_or(0.0),
            };
            assert!(
                (amplitude(&out, 440.0 * n) - wanted).abs() < 1e-5 + 1e-3 * wanted,
                "{wave:?}, harmonic {h}"
            );
        }
    }
}

#[test]
fn unison_copies_lie_evenly_about_the_note_and_on_opposite_sides() {
    for unison in 2..=MAX_UNISON {
        let [left, right] = play(
            &OscillatorSettings { wave: Wave::Sine, unison, spread: 1.0, ..Default::default() },
            4000.0,
            0.5,
        );
        let [flat, sharp] =
            [-1.0, 1.0].map(|sign| 4000.0 * (1.0 + sign * 50.0 * std::f32::consts::LN_2 / 1200.0));
        let levels = [
            amplitude(&left, flat),
            amplitude(&right, sharp),
            amplitude(&left, sharp),
            amplitude(&right, flat),
        ];
        let each = (2.0 / unison as f32).sqrt();
        assert!(
            (levels[0] - levels[1]).abs() < 1e-3 && gain_to_db((levels[0] + levels[2]) / each).abs() < 0.1,
            "{unison}"
        );
    }
}
