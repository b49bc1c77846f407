//! CLAP's modulation, beside automation.

use std::f64::consts::TAU;

use quartet_tests::daw::Format;
use quartet_tests::signal::{Spectrum, between};
use quartet_tests::{HostEvent, Plugin, Recipe, Take, param_number};

fn modulate(share: f64) -> HostEvent {
    HostEvent::Modulation(param_number("output"), share)
}

#[test]
fn a_value_that_arrives_while_modulation_holds_it_at_its_end_is_kept() {
    let mut daw = Format::Clap.open(Plugin::Piano, &Recipe::default());
    let mut audio = daw.activate();
    let mut send = |event: HostEvent| drop(Take::new(0.01).event(0.0, event).play(&mut *audio).unwrap());
    send(HostEvent::param("output", 0.6));
    let saved = daw.save();
    [HostEvent::param("output", 0.7), modulate(0.5), HostEvent::param("output", 0.9)]
        .into_iter()
        .for_each(&mut send);
    assert!((daw.value("output") - 0.9).abs() < 1e-6, "the host reads the knob, not the sum");
    daw.load(saved.to_string().as_bytes());
    assert_eq!(daw.save(), saved);
    send(modulate(0.0));
    assert!((daw.value("output") - 0.6).abs() < 1e-6);
}

/// The gain of Output, sample by sample, under an event every `step` samples.
fn gain(step: usize, event: impl Fn(f64) -> HostEvent) -> Vec<f32> {
    let carrier: Vec<f32> = (0..96_000).map(|n| if n % 2 == 0 { 0.1 } else { -0.1 }).collect();
    let mut take = Take::new(2.0).mono_input(&carrier).event(0.0, HostEvent::param("output", 0.6));
    take.events.extend((0..take.frames).step_by(step).map(|at| (at, event(at as f64 / 48_000.0))));
    let mut daw = Format::Clap.open(Plugin::MakeMeBetter, &Recipe::preset("Natural").set("mix", 0));
    let [left, _] = take.play(&mut *daw.activate()).unwrap();
    between(&left, 1.0, 2.0).iter().map(|x| x.abs() / 0.1).collect()
}

fn spectrum(step: usize, event: impl Fn(f64) -> HostEvent) -> Spectrum {
    Spectrum::new(&gain(step, event), 48_000.0)
}

#[test]
fn a_fast_lfo_keeps_nine_tenths_of_its_depth() {
    let [low, high] = [-0.02, 0.02].map(|share| gain(48_000, |_| modulate(share))[0]);
    for step in [1, 16, 32, 64, 128, 256] {
        let spectrum = spectrum(step, |time| modulate(0.02 * (TAU * 30.0 * time).sin()));
        let depth = 10f32.powf(spectrum.level_db(30.0) / 20.0) / (0.5 * (high - low));
        assert!((0.9..1.01).contains(&depth), "every {step} samples: {depth}");
    }
}

/// A staircase of 256 samples under 2 Hz has its first images 39 dB down.
#[test]
fn neither_coarse_automation_nor_coarse_modulation_buzzes() {
    let wave = |time: f64| 0.1 * (TAU * 2.0 * time).sin();
    for spectrum in [
        spectrum(256, |time| HostEvent::param("output", 0.6 + wave(time))),
        spectrum(256, |time| modulate(wave(time))),
    ] {
        let swing_db = 20.0 * 0.1f32.log10();
        assert!(spectrum.peak(100.0, 10_000.0).1 < swing_db - 60.0, "{:?}", spectrum.peak(100.0, 10_000.0));
    }
}
