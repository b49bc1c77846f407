use super::*;
use crate::math::{db_to_gain, gain_to_db};
use crate::random::Random;
use crate::simd::Level;
use crate::test_signals::{RATE, amplitude, peak, rms, sine};

fn through<E: Effect>(settings: E::Settings, input: &[f32]) -> [Vec<f32>; 2] {
    let mut effect = Switched::<E>::new(RATE, Level::best());
    effect.set(Some(settings), true);
    let (mut left, mut right) = (input.to_vec(), input.to_vec());
    effect.process(&mut left, &mut right);
    [left, right]
}

fn noise(samples: usize) -> Vec<f32> {
    let mut random = Random::new(7);
    (0..samples).map(|_| random.bipolar()).collect()
}

const HALL: ReverbSettings =
    ReverbSettings { kind: ReverbKind::Hall, decay: 1.0, damping: 0.0, predelay: 0.0, width: 1.0, mix: 1.0 };

#[test]
fn the_equaliser_matches_the_analogue_shelf_and_peak_formulas() {
    let eq = EqualiserSettings {
        low_hz: 200.0,
        low_db: 9.0,
        peak_hz: 1000.0,
        peak_db: -12.0,
        peak_q: 2.0,
        high_hz: 6000.0,
        high_db: 6.0,
    };
    for hz in [40.0, 200.0, 800.0, 1000.0, 6000.0, 18_000.0] {
        let warp = |hz: f32| (std::f32::consts::PI * hz / RATE).tan();
        let shelf = |w: f32, db: f32| {
            let a = db_to_gain(db / 2.0);
            a * (a - w * w).hypot(w * (2.0 * a).sqrt()) / (1.0 - a * w * w).hypot(w * (2.0 * a).sqrt())
        };
        let (w, a) = (warp(hz) / warp(1000.0), db_to_gain(-6.0));
        let bell = (1.0 - w * w).hypot(w * a / 2.0) / (1.0 - w * w).hypot(w / a / 2.0);
        let wanted =
            gain_to_db(shelf(warp(hz) / warp(200.0), 9.0) * bell * shelf(warp(6000.0) / warp(hz), 6.0));
        let [out, _] = through::<Equaliser>(eq, &sine(hz, 0.1, 0.5));
        assert!((gain_to_db(amplitude(&out[4800..], hz) / 0.1) - wanted).abs() < 0.05, "{hz} Hz");
        assert!((eq.response_db(hz, RATE) - wanted).abs() < 0.05, "{hz} Hz");
    }
}

#[test]
fn the_compressor_keeps_its_ratio_above_the_threshold_and_leaves_the_rest() {
    for (ratio, input_db, wanted_db) in
        [(4.0, -6.0, -24.0), (2.0, -10.0, -20.0), (10.0, 0.0, -27.0), (4.0, -40.0, -40.0)]
    {
        let settings =
            CompressorSettings { threshold_db: -30.0, ratio, attack: 0.005, release: 0.2, makeup_db: 0.0 };
        let [out, _] = through::<Compressor>(settings, &sine(997.0, db_to_gain(input_db), 0.5));
        assert!((gain_to_db(amplitude(&out[12_000..], 997.0)) - wanted_db).abs() < 0.1, "{ratio}:1");
    }
}

#[test]
fn both_reverbs_decay_within_a_tenth_of_their_setting() {
    for kind in [ReverbKind::Hall, ReverbKind::Moorer] {
        for decay in [0.6, 2.0, 6.0] {
            // A burst of 500 Hz, one cycle long: the mids.
            let mut input = sine(500.0, 1.0, 0.002);
            input.resize(((0.3 + decay) * RATE) as usize, 0.0);
            let [out, _] = through::<Reverb>(ReverbSettings { kind, decay, damping: 0.3, ..HALL }, &input);
            let level = |share: f32| gain_to_db(rms(&out[((0.2 + share * decay) * RATE) as usize..]));
            let remaining = |share: f32| level(share) + 10.0 * (0.1 + (1.0 - share) * decay).log10();
            let measured = 0.5 * decay * 60.0 / (remaining(0.0) - remaining(0.5));
            assert!((measured / decay - 1.0).abs() < 0.1, "{kind:?}: {measured} s for {decay} s");
        }
    }
}

#[test]
fn both_reverbs_are_wide_and_about_as_loud_as_their_input() {
    let input = noise(96_000);
    for kind in [ReverbKind::Hall, ReverbKind::Moorer] {
        let [left, right] = through::<Reverb>(ReverbSettings { kind, ..HALL }, &input);
        let product = left.iter().zip(&right).map(|(a, b)| a * b).sum::<f32>() / left.len() as f32;
        assert!((product / (rms(&left) * rms(&right))).abs() < 0.3, "{kind:?}");
        let gain_db = gain_to_db(rms(&left) / rms(&input));
        assert!(gain_db.abs() < 2.0, "{kind:?}: {gain_db} dB");
    }
}

#[test]
fn the_limiter_never_passes_its_ceiling_and_leaves_quiet_sound_alone() {
    for gain in [0.3, 1.0, 30.0, 1e6] {
        let input: Vec<f32> = noise(48_000).iter().zip(sine(3.0, gain, 1.0)).map(|(a, b)| a * b).collect();
        let (mut left, mut right) = (input.clone(), input.clone());
        Limiter::new(RATE, 0.5, 0.01).process(&mut left, &mut right);
        assert!(peak(&left) <= 0.5 && peak(&left) > 0.29);
        assert_eq!(left == input, gain < 0.35);
    }
}

#[test]
fn the_limiter_turns_a_steady_tone_down_without_distorting_it() {
    let (mut left, mut right) = (sine(55.0, 2.0, 1.0), sine(55.0, 2.0, 1.0));
    Limiter::new(RATE, 1.0, 0.1).process(&mut left, &mut right);
    assert!(gain_to_db(amplitude(&left[4800..], 165.0)) < -90.0);
}

#[test]
fn distortion_keeps_aliases_seventy_decibels_down() {
    for curve in [Curve::Soft, Curve::Tube, Curve::Hard, Curve::Fold] {
        let settings = DistortionSettings { curve, drive_db: 24.0, tone_hz: 20_000.0, mix: 1.0 };
        let [out, _] = through::<Distortion>(settings, &sine(4700.0, 0.25, 0.3));
        let folded = |n: u32| (4700.0 * n as f32 + 0.5 * RATE) % RATE - 0.5 * RATE;
        let aliases = (6..60).map(|n| folded(n).abs()).filter(|&hz| hz < 20_000.0);
        let worst = aliases.map(|hz| amplitude(&out[4800..], hz)).fold(0.0, f32::max);
        assert!(gain_to_db(worst / peak(&out)) < -70.0, "{curve:?}: {}", gain_to_db(worst / peak(&out)));
        assert!(amplitude(&out[4800..], 14_100.0) > 0.01);
    }
}

#[test]
fn ring_modulation_gives_the_sum_and_the_difference() {
    let [out, _] = through::<RingModulator>(RingSettings { hz: 300.0, mix: 1.0 }, &sine(1000.0, 1.0, 0.2));
    assert!((amplitude(&out, 700.0) - 0.707).abs() < 0.01 && (amplitude(&out, 1300.0) - 0.707).abs() < 0.01);
    assert!(amplitude(&out, 1000.0) < 1e-3);
}

#[test]
fn the_phaser_has_a_notch_at_its_centre() {
    let settings = PhaserSettings { rate_hz: 1.0, depth: 0.0, centre_hz: 800.0, feedback: 0.0, mix: 1.0 };
    let [out, _] = through::<Phaser>(settings, &sine(800.0, 1.0, 0.2));
    assert!(gain_to_db(rms(&out[4800..])) < -40.0);
}

#[test]
fn echoes_come_on_their_sample_and_bounce() {
    let settings = EchoSettings { seconds: 0.25, feedback: 0.5, tone_hz: 20_000.0, bounce: 1.0, mix: 0.5 };
    let mut input = vec![0.0; 30_000];
    input[0] = 1.0;
    let first = |side: &[f32]| side.iter().skip(1).position(|&x| x != 0.0).unwrap() + 1;
    assert_eq!(through::<Echo>(settings, &input).map(|side| first(&side)), [12_000, 24_000]);
}

#[test]
fn switching_makes_no_step_and_an_effect_that_is_off_changes_nothing() {
    let input = sine(110.0, 0.5, 1.5);
    let (mut left, mut right) = (input.clone(), input.clone());
    let mut reverb = Switched::<Reverb>::new(RATE, Level::best());
    let moorer = ReverbSettings { kind: ReverbKind::Moorer, ..HALL };
    let parts = left.chunks_mut(14_500).zip(right.chunks_mut(14_500));
    for ((left, right), settings) in parts.zip([None, Some(HALL), Some(moorer), None, None]) {
        reverb.set(settings, false);
        reverb.process(left, right);
    }
    let bends: Vec<f32> = left.windows(3).map(|x| x[0] - 2.0 * x[1] + x[2]).collect();
    assert!(peak(&bends) < 1e-3, "{}", peak(&bends));
    assert_eq!(left[58_000..], input[58_000..]);
}

#[test]
fn a_new_echo_time_makes_no_step() {
    let echo =
        |seconds| Some(EchoSettings { seconds, feedback: 0.0, tone_hz: 20_000.0, bounce: 0.0, mix: 1.0 });
    let (mut effect, mut left) = (Switched::<Echo>::new(RATE, Level::best()), sine(100.0, 1.0, 0.5));
    let (mut right, crest) = (left.clone(), 9600 + 120);
    effect.set(echo(0.1), true);
    effect.process(&mut left[..crest], &mut right[..crest]);
    // Half a period longer, so that the echo turns over.
    effect.set(echo(0.105), false);
    effect.process(&mut left[crest..], &mut right[crest..]);
    assert!(
        left[9000..].windows(2).all(|pair| (pair[1] - pair[0]).abs() < 0.02) && peak(&left[20_000..]) > 0.9
    );
}
