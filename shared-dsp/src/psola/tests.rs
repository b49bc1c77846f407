use std::f32::consts::TAU;

use super::tone::ToneFilters;
use super::*;
use crate::dispatch;
use crate::math::{gain_to_db, key_to_hz};
use crate::random::Random;
use crate::simd::*;
use crate::test_signals::{RATE, amplitude, peak, rms, sine, vowel};
use crate::time::CONTROL_PERIOD;

#[derive(Default)]
struct Session {
    listening: AnalysisSettings,
    singing: SynthesisSettings,
    carry: bool,
}

impl Session {
    fn render_grains(&self, input: &[f32], key: f32) -> Vec<f32> {
        let (mut analyser, mut synth) =
            (PsolaAnalyser::new(RATE, Level::best()), PsolaSynth::new(RATE, Level::best(), 0));
        analyser.set(&self.listening);
        analyser.set_hold(self.carry);
        synth.set(&self.singing);
        synth.start(&analyser, 0, 0, VoiceTarget { key, gain: 1.0, pan: 0.0 }, key);
        let mut out = vec![0.0; input.len()];
        for (input, left) in input.chunks(CONTROL_PERIOD).zip(out.chunks_mut(CONTROL_PERIOD)) {
            analyser.tick();
            synth.tick(&analyser, 1);
            synth.render(
                &analyser,
                0,
                &[[1.0; LANES]; CONTROL_PERIOD][..input.len()],
                [left, &mut [0.0; CONTROL_PERIOD]],
            );
            analyser.push(input);
        }
        out
    }
}

fn between(x: &[f32], start: f32, end: f32) -> &[f32] {
    &x[(start * RATE) as usize..(end * RATE) as usize]
}

fn level_db(x: &[f32], start: f32, end: f32) -> f32 {
    gain_to_db(rms(between(x, start, end)))
}

/// The share of the power that lies in the harmonics of `hz`.
fn harmonic_share(x: &[f32], hz: f32) -> f32 {
    (1..=(6000.0 / hz) as u32).map(|k| 0.5 * amplitude(x, k as f32 * hz).powi(2)).sum::<f32>()
        / rms(x).powi(2)
}

/// The mean frequency of the harmonics of `hz`, weighted by power.
fn centroid_hz(x: &[f32], hz: f32) -> f32 {
    let harmonics =
        || (1..=(5000.0 / hz) as u32).map(|k| (k as f32 * hz, amplitude(x, k as f32 * hz).powi(2)));
    harmonics().map(|(hz, power)| hz * power).sum::<f32>() / harmonics().map(|(_, power)| power).sum::<f32>()
}

#[test]
fn a_wavering_voice_comes_out_flat_and_as_loud_at_any_interval() {
    for (sung_hz, key) in
        [(58.0, 41.0), (110.0, 33.0), (110.0, 69.0), (233.0, 62.4), (1150.0, 74.0), (700.0, 89.0)]
    {
        let input = vowel(|seconds| sung_hz * (1.0 + 0.015 * (TAU * 5.5 * seconds).sin()), 0.9);
        let out = Session::default().render_grains(&input, key);
        let (share, gain) = (
            harmonic_share(between(&out, 0.4, 0.9), key_to_hz(key)),
            level_db(&out, 0.4, 0.9) - level_db(&input, 0.4, 0.9),
        );
        assert!(share > 0.93 && gain.abs() < 1.5, "{sung_hz} Hz to key {key}: {share}, {gain} dB");
    }
}

#[test]
fn a_high_target_between_samples_has_no_sidebands() {
    let (key, input) = (93.0, vowel(|_| 880.5, 0.9));
    let out = Session::default().render_grains(&input, key);
    let out = between(&out, 0.5, 0.9);
    // Pulses rounded to whole samples would leave images of the harmonics, folded about the rate.
    let (hz, loudest) = (key_to_hz(key), amplitude(out, key_to_hz(key)));
    let worst = (22..33).map(|k| amplitude(out, (RATE - k as f32 * hz).abs())).fold(0.0, f32::max);
    assert!(gain_to_db(worst / loudest) < -65.0, "{} dB", gain_to_db(worst / loudest));
}

#[test]
fn formants_stay_put_unless_they_are_shifted() {
    let input = vowel(|_| 100.0, 0.6);
    for semitones in [-7.0, 0.0, 7.0_f32] {
        let singing = SynthesisSettings { formant_semitones: semitones, ..SynthesisSettings::default() };
        let out = Session { singing, ..Session::default() }.render_grains(&input, 48.0);
        let moved = centroid_hz(between(&out, 0.3, 0.6), key_to_hz(48.0))
            / centroid_hz(between(&input, 0.3, 0.6), 100.0);
        assert!((12.0 * moved.log2() - semitones).abs() < 1.3, "{semitones}: {moved}");
    }
}

#[test]
fn vibrato_is_kept_by_the_amount_asked() {
    // A depth of 2.405 times the rate empties a tone's carrier.
    let input = vowel(|seconds| 220.0 * (1.0 + 2.405 * 5.5 / 660.0 * (TAU * 5.5 * seconds).sin()), 2.0);
    let [flat, kept] = [0.0, 1.0].map(|vibrato| {
        let out = Session {
            singing: SynthesisSettings { vibrato, ..SynthesisSettings::default() },
            ..Session::default()
        }
        .render_grains(&input, 64.0);
        amplitude(between(&out, 0.6, 2.0), 2.0 * key_to_hz(64.0))
    });
    assert!(kept < 0.15 * flat, "{kept} of {flat}");
}

#[test]
fn noise_passes_unpitched_and_dc_not_at_all() {
    let mut random = Random::new(2);
    let noise: Vec<f32> = (0..RATE as usize).map(|_| 0.1 * random.bipolar()).collect();
    let out = Session::default().render_grains(&noise, 57.0);
    let lag = (LAG_SECONDS * RATE) as usize;
    let difference: Vec<f32> = out[4800 + lag..].iter().zip(&noise[4800..]).map(|(out, x)| out - x).collect();
    assert!(rms(&difference) < 0.1 * rms(&noise));
    assert!(level_db(&Session::default().render_grains(&vec![0.5; RATE as usize], 57.0), 0.5, 1.0) < -90.0);
}

#[test]
fn evening_levels_a_fading_pluck() {
    let pluck: Vec<f32> =
        vowel(|_| 196.0, 1.5).iter().zip(0..).map(|(x, n)| x * (-2.0 * n as f32 / RATE).exp()).collect();
    for (evening, fall_db) in [(0.0, 17.4), (0.5, 8.7), (1.0, 0.0)] {
        let out = Session {
            listening: AnalysisSettings { evening, ..AnalysisSettings::default() },
            ..Session::default()
        }
        .render_grains(&pluck, 60.0);
        assert!((level_db(&out, 0.3, 0.4) - level_db(&out, 1.3, 1.4) - fall_db).abs() < 0.7, "{evening}");
    }
}

#[test]
fn the_low_cut_follows_the_pitch() {
    let input: Vec<f32> =
        vowel(|_| 330.0, 2.0).iter().zip(sine(40.0, 0.05, 2.0)).map(|(a, b)| a + b).collect();
    let [open, cut] = [0.0, 0.8].map(|low_cut| {
        let out = Session {
            listening: AnalysisSettings { low_cut, ..AnalysisSettings::default() },
            ..Session::default()
        }
        .render_grains(&input, 64.0);
        gain_to_db(amplitude(between(&out, 1.4, 2.0), 40.0))
    });
    assert!(cut < open - 18.0, "{open} and {cut} dB");
}

#[test]
fn the_last_good_grains_carry_on_with_no_gap() {
    let mut input = vowel(|_| 150.0, 0.5);
    input.iter_mut().rev().zip(0..2400).for_each(|(x, n)| *x *= n as f32 / 2400.0);
    input.resize(RATE as usize * 2, 0.0);
    let (carried, dropped) = (
        Session { carry: true, ..Session::default() }.render_grains(&input, 55.0),
        Session::default().render_grains(&input, 55.0),
    );
    let sung = level_db(&carried, 0.3, 0.4);
    for start in (40..195).map(|step| step as f32 / 100.0) {
        assert!((level_db(&carried, start, start + 0.03) - sung).abs() < 4.5, "at {start} s");
    }
    assert!(harmonic_share(between(&carried, 1.0, 2.0), key_to_hz(55.0)) > 0.98);
    assert!(level_db(&dropped, 0.7, 2.0) < -100.0);
}

fn filter(tone: ToneSettings, note_hz: f32, input: &[f32]) -> Vec<f32> {
    let mut tones = ToneFilters::new(RATE);
    tones.set(tone, true);
    tones.tune(0, note_hz, 0.0);
    dispatch!(Level::best(), simd => input.iter().map(|&x| tones.advance(splat(simd, x), splat(simd, 0.0))[0]).collect())
}

#[test]
fn the_cascade_follows_its_equation() {
    let (input, g) = (vowel(|_| 200.0, 0.05), 1.0 - (-TAU * 3.0 * 200.0 / RATE).exp());
    let mut wanted = input.clone();
    for poles in 1..=MAX_POLES {
        let (mut last_x, mut y) = (0.0, 0.0);
        for x in &mut wanted {
            y += g * ((*x + 0.3 * last_x) / 1.3 - y);
            last_x = std::mem::replace(x, y);
        }
        let found = filter(ToneSettings { poles, cutoff: 3.0, ..ToneSettings::default() }, 200.0, &input);
        assert!(found.iter().zip(&wanted).all(|(a, b)| (a - b).abs() < 1e-5), "{poles} poles");
    }
}

#[test]
fn full_resonance_peaks_as_drawn_and_never_oscillates() {
    for (poles, cutoff) in (1..=MAX_POLES).flat_map(|poles| [2.0, 16.0, 64.0].map(|cutoff| (poles, cutoff))) {
        let tone = ToneSettings { poles, cutoff, resonance: 1.0, ..ToneSettings::default() };
        let mut input = sine(700.0, 0.001, 0.4);
        input.resize(RATE as usize, 0.0);
        let out = filter(tone, 400.0, &input);
        let gain = amplitude(between(&out, 0.2, 0.4), 700.0) / 0.001;
        assert!(gain_to_db(gain / tone.response(400.0, 700.0, RATE)).abs() < 0.2, "{tone:?}");
        assert!(peak(between(&out, 0.9, 1.0)) < 1e-8, "{tone:?}");
    }
    let tone = ToneSettings { poles: 4, cutoff: 2.0, resonance: 1.0, ..ToneSettings::default() };
    assert!((600..900).any(|hz| tone.response(400.0, hz as f32, RATE) > 5.0));
}
