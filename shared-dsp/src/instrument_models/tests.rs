use super::plucked::{GUITAR, Plucked};
use super::*;
use crate::math::{gain_to_db, hz_to_key};
use crate::test_signals::{amplitude, rms};

fn span(signal: &[f32], from: f32, seconds: f32) -> &[f32] {
    &signal[(from * RATE) as usize..][..(seconds * RATE) as usize]
}

#[test]
fn every_string_is_in_tune_starts_at_once_and_ends_in_silence() {
    for instrument in FactoryInstrument::ALL {
        for &key in instrument.keys() {
            let audio = instrument.render(key).audio;
            let signal = audio.mono();
            let found = crate::pitch::detect(&signal, RATE, 25.0..=4200.0).map(hz_to_key).unwrap();
            let cents = if instrument == FactoryInstrument::Piano { 25.0 } else { 5.0 };
            assert!((found - f32::from(key)).abs() * 100.0 < cents, "{instrument:?} {key}: {found}");
            assert!(rms(span(&signal, 0.0, 0.05)) > 0.005 && audio.peak() < 0.5, "{instrument:?} {key}");
            assert!(signal[signal.len() - 1] == 0.0);
        }
    }
}

#[test]
fn the_fast_polarisation_is_gone_after_half_a_second_and_the_slow_one_rings_on() {
    let fall = |planes: [f32; 2]| {
        let signal = Plucked { planes, ..GUITAR }.pluck(110.0);
        gain_to_db(rms(span(&signal, 0.5, 0.05)) / rms(span(&signal, 0.0, 0.05)))
    };
    assert!(fall([1.0, 0.0]) < -50.0 && fall([0.0, 1.0]) > -8.0);
}

#[test]
fn a_pluck_at_a_node_leaves_that_partial_out() {
    let fourth =
        |position: f32| amplitude(span(&Plucked { position, ..GUITAR }.pluck(110.0), 0.5, 0.5), 440.0);
    assert!(gain_to_db(fourth(0.25) / fourth(0.17)) < -40.0);
}

#[test]
fn the_violin_sustains_with_vibrato() {
    let signal = FactoryInstrument::Violin.render(69).audio.mono();
    assert!(gain_to_db(rms(span(&signal, 2.5, 0.5)) / rms(span(&signal, 0.2, 0.5))).abs() < 1.0);
    let held = span(&signal, 1.0, 2.0);
    assert!(amplitude(held, 445.6) > 0.2 * amplitude(held, 440.0));
}
