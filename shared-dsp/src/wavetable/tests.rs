use std::f32::consts::TAU;

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::*;
use crate::dispatch;
use crate::math::{gain_to_db, key_to_hz};
use crate::oscillator::{OscillatorControls, OscillatorSettings, Oscillators};
use crate::ramp::Update;
use crate::random::Random;
use crate::simd::*;
use crate::test_signals::RATE;
use crate::time::CONTROL_PERIOD;

const LENGTH: usize = 1 << 15;

/// Frames whose harmonics have these amplitudes, in seeded phases.
fn table(frames: usize, amplitude: impl Fn(usize, f32) -> f32) -> Wavetable {
    let spectrum = |frame: usize| {
        let mut random = Random::new(1);
        (1..FRAME / 2).map(|h| Complex32::cis(TAU * random.unit()) * amplitude(frame, h as f32)).collect()
    };
    Wavetable::new(&Frames::from_spectra(&Vec::from_iter((0..frames).map(spectrum))).unwrap())
}

/// `at` gives the key, position and amount for the share of the time that has passed.
fn play(table: &Wavetable, warp: Warp, rate: f32, at: impl Fn(f32) -> [f32; 3]) -> Vec<f32> {
    let (mut oscillators, mut out) = (Oscillators::default(), vec![Lanes::default(); LENGTH]);
    dispatch!(Level::best(), simd => for (index, block) in out.chunks_mut(CONTROL_PERIOD).enumerate() {
        let [key, position, amount] = at((index * CONTROL_PERIOD) as f32 / LENGTH as f32);
        let [hz, one, position, amount] = [key_to_hz(key), 1.0, position, amount].map(|x| splat(simd, x));
        let controls = OscillatorControls { hz, level: one, width: one, sync: one, detune: one };
        let update = if index == 0 { Update::Start(u8::MAX) } else { Update::Tick };
        let scanned = Some((TableControls::new(table, position, warp, amount), true));
        oscillators.set_with_table(&OscillatorSettings::default(), controls, scanned, rate, update);
        oscillators.add_with_table(simd, Some(table), 1, &mut [block], 0);
    });
    out.iter().map(|lanes| lanes[0]).collect()
}

/// In decibels for each bin, under a Hann window to the fourth power.
fn spectrum(audio: &[f32]) -> Vec<f32> {
    let fft = RealFftPlanner::<f64>::new().plan_fft_forward(audio.len());
    let window = |at: usize| (std::f64::consts::PI * at as f64 / audio.len() as f64).sin().powi(8);
    let (mut audio, mut bins) = (
        Vec::from_iter(audio.iter().zip(0..).map(|(&x, at)| f64::from(x) * window(at))),
        fft.make_output_vec(),
    );
    fft.process(&mut audio, &mut bins).unwrap();
    bins.iter().map(|bin| 10.0 * (bin.norm_sqr() + 1e-30).log10() as f32).collect()
}

fn highest(bins: &[f32]) -> f32 {
    bins.iter().copied().fold(f32::MIN, f32::max)
}

/// The worst of what is no harmonic under 20 kHz, beside the strongest harmonic.
fn alias_db(audio: &[f32], key: f32, rate: f32) -> f32 {
    let (bins, spacing) = (spectrum(audio), key_to_hz(key) / rate * LENGTH as f32);
    let heard = bins.iter().zip(0..).take((20_000.0 / rate * LENGTH as f32) as usize);
    let between =
        heard.filter(|&(_, bin)| (bin as f32 - spacing * (bin as f32 / spacing).round()).abs() > 12.0);
    between.fold(f32::MIN, |worst, (&db, _)| db.max(worst)) - highest(&bins)
}

#[test]
fn a_saw_and_a_flat_table_alias_under_minus_100_db_on_every_key() {
    for (table, rate) in [(table(1, |_, h| 1.0 / h), 44_100.0), (table(2, |_, _| 1.0), RATE)] {
        for key in (28..=127).map(|key| key as f32) {
            let db = alias_db(&play(&table, Warp::Bend, rate, |_| [key, 0.3, 0.0]), key, rate);
            assert!(db < -100.0, "key {key} at {rate} Hz: {db} dB");
        }
    }
}

#[test]
fn harmonics_keep_their_levels_up_to_17_khz() {
    let table = table(1, |_, h| 1.0 / h);
    for key in [35.0, 47.0, 60.0, 83.0] {
        let bins = spectrum(&play(&table, Warp::Bend, RATE, |_| [key, 0.0, 0.0]));
        let level = |h: f32| highest(&bins[(h * key_to_hz(key) / RATE * LENGTH as f32) as usize - 1..][..4]);
        for h in (2..=(17_000.0 / key_to_hz(key)) as usize).map(|h| h as f32) {
            assert!((level(h) - level(1.0) + gain_to_db(h)).abs() < 0.6, "key {key}, harmonic {h}");
        }
    }
}

#[test]
fn a_sweep_of_position_makes_no_step() {
    let table = table(16, |frame, h| f32::from(h <= 4.0) * (frame as f32 * h).cos());
    let bins = spectrum(&play(&table, Warp::Bend, RATE, |x| [47.0, x, 0.0]));
    assert!(highest(&bins[LENGTH / 16..]) < highest(&bins) - 100.0);
}

#[test]
fn a_sweep_of_pitch_through_the_bands_makes_no_click() {
    // With no harmonics in the middle, whatever lies there comes from the top ones' coming and going.
    let table = table(1, |_, h| f32::from(h == 1.0 || h > 60.0));
    for direction in [1.0, -1.0] {
        let audio = play(&table, Warp::Bend, RATE, |x| [59.0 + direction * (10.0 * x - 5.0), 0.0, 0.0]);
        for audio in audio.windows(2048).step_by(512) {
            let bins = spectrum(audio);
            assert!(
                highest(&bins[60..340]) < highest(&bins) - 80.0,
                "{}",
                highest(&bins[60..340]) - highest(&bins)
            );
        }
    }
}

#[test]
fn each_warp_changes_the_wave_by_its_amount_and_aliases_little() {
    let table = Wavetable::factory("Basic Shapes").unwrap();
    for warp in [Warp::Bend, Warp::Mirror, Warp::Formant] {
        let at = |key: f32, amount: f32| play(&table, warp, RATE, |_| [key, 0.5, amount]);
        let apart = |amount: f32| {
            let pairs = at(48.0, amount).into_iter().zip(at(48.0, 0.0));
            (pairs.map(|(a, b)| (a - b) * (a - b)).sum::<f32>() / LENGTH as f32).sqrt()
        };
        assert!(apart(0.001) < 0.05 && apart(0.5) > 0.1, "{warp:?}: {} {}", apart(0.001), apart(0.5));
        for (key, amount) in [(40.0, 1.0), (64.0, 0.4), (76.0, 1.0), (88.0, 0.7)] {
            let db = alias_db(&at(key, amount), key, RATE);
            assert!(db < -70.0, "{warp:?} on key {key}: {db} dB");
        }
    }
}

#[test]
fn the_factory_tables_differ_and_each_moves_at_an_even_level() {
    assert!(FACTORY_NAMES.len() >= 16 && Wavetable::factory("No such table").is_none());
    let tables = Vec::from_iter(FACTORY_NAMES.iter().map(|name| Wavetable::factory(name).unwrap()));
    let distance =
        |a: &[f32], b: &[f32]| (a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum::<f32>() / 512.0).sqrt();
    for (index, (table, name)) in tables.iter().zip(FACTORY_NAMES).enumerate() {
        let at = |position: f32| table.outline(position, 512);
        let levels =
            Vec::from_iter((0..=100).map(|step| gain_to_db(distance(&at(step as f32 / 100.0), &[0.0; 512]))));
        assert!(
            levels.iter().all(|db| (-17.0..0.0).contains(db) && db - levels[0] > -5.0),
            "{name}: {levels:?}"
        );
        assert!(distance(&at(0.0), &at(1.0)) > 0.1, "{name}");
        assert!(
            tables[..index].iter().all(|other| distance(&other.outline(0.8, 512), &at(0.8)) > 0.05),
            "{name}"
        );
    }
}

#[test]
fn a_recording_is_cut_by_its_period_through_vibrato_and_decay() {
    let mut turns = 0.0;
    let recording = Vec::from_iter((0..48_000).map(|at| {
        let x = at as f32 / RATE;
        turns = (turns + 196.0 * (1.0 + 0.01 * (TAU * 5.0 * x).sin()) / RATE).fract();
        ((TAU * turns).sin() + x * (3.0 * TAU * turns + 1.0).sin()) * (-2.0 * x).exp()
    }));
    let spectra = Frames::from_recording(&recording, RATE).unwrap().spectra();
    let third = |spectrum: &Vec<Complex32>| spectrum[2].norm() / spectrum[0].norm();
    assert!(spectra.len() > 32 && third(&spectra[0]) < 0.1 && third(&spectra[spectra.len() - 1]) > 0.88);
    for pair in spectra.windows(2) {
        assert!((pair[1][0] / pair[0][0] - 1.0).norm() < 0.1 && pair[1][1].norm() < 0.03 * pair[1][0].norm());
    }
    let mut random = Random::new(2);
    assert_eq!(Frames::from_recording(&Vec::from_iter((0..48_000).map(|_| random.bipolar())), RATE), None);
}

#[test]
fn frames_are_saved_exactly_and_audio_that_is_no_table_is_refused() {
    let frames = Frames::from_cycles(&[0.0, 1.0, 0.3, -1.0, 0.5, 0.0, -0.2, 0.1], 4).unwrap();
    assert_eq!(serde_json::from_value::<Frames>(serde_json::to_value(&frames).unwrap()).unwrap(), frames);
    for length in [0, 100, 257 * FRAME] {
        let audio = serde_json::to_value(crate::audio::Audio::new(48_000, vec![vec![0.0; length]])).unwrap();
        assert!(serde_json::from_value::<Frames>(audio).is_err(), "{length}");
    }
}

#[test]
fn a_single_voice_has_the_same_bits_as_one_among_others() {
    use crate::oscillator::Wave;
    let table = table(3, |frame, h| h.powi(-1 - frame as i32));
    for (wave, plays_table) in
        [(Wave::Saw, false), (Wave::Triangle, false), (Wave::Pulse, false), (Wave::Saw, true)]
    {
        let play = |wanted: u8, span: usize| {
            let (mut oscillators, mut out) =
                (Oscillators::default(), vec![[[Lanes::default(); CONTROL_PERIOD]; 2]; 300]);
            oscillators.start(5, &mut Random::new(3));
            dispatch!(Level::best(), simd => for (index, [left, right]) in out.iter_mut().enumerate() {
                let rise = load(simd, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0]) * (index as f32 / 2400.0);
                let (zero, one) = (splat(simd, 0.0), splat(simd, 1.0));
                let controls = OscillatorControls { hz: rise * 300.0 + 100.0, level: rise, width: rise, sync: one, detune: rise * 20.0 };
                let settings = OscillatorSettings { wave, unison: 2 + index / 150, spread: 0.7, ..Default::default() };
                let update = if index == 0 { Update::Start(u8::MAX) } else { Update::Tick };
                let scanned = Some((TableControls::new(&table, rise, Warp::Bend, zero), plays_table));
                oscillators.set_with_table(&settings, controls, scanned, RATE, update);
                for (n, (left, right)) in left.chunks_mut(span).zip(right.chunks_mut(span)).enumerate() {
                    oscillators.add_with_table(simd, Some(&table), wanted, &mut [left, right], n * span);
                }
            });
            Vec::from_iter(out.as_flattened().as_flattened().iter().map(|lanes| lanes[5]))
        };
        let together = play(u8::MAX, CONTROL_PERIOD);
        assert!(together.iter().any(|x| x.abs() > 0.1), "{wave:?}, {plays_table}");
        assert!(
            together == play(1 << 5, CONTROL_PERIOD) && together == play(1 << 5, 11),
            "{wave:?}, {plays_table}"
        );
    }
}
