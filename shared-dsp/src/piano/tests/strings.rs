//! What must hold for the plain model and for the grand alike.

use super::*;

#[test]
fn without_stretch_every_first_partial_is_within_a_cent_at_every_rate() {
    for character in characters() {
        for rate in [22_050.0, 44_100.0, 48_000.0, 96_000.0, 192_000.0, 384_000.0] {
            let mut piano = voiced(rate, character, |voicing| voicing.strings.stretch = 0.0);
            for key in (LOWEST_KEY..=HIGHEST_KEY).step_by(if rate > 200_000.0 { 29 } else { 1 }) {
                let hz = key_to_hz(f32::from(key));
                let [left, _] = note(&mut piano, key, 0.7, (150.0 / hz).clamp(0.3, 2.0));
                let cents = cents_from(hz, &left, rate);
                assert!(cents.abs() < 1.0, "key {key} at {rate} Hz: {cents} cents");
            }
        }
    }
}

#[test]
fn timbre_and_decay_are_the_same_at_every_rate() {
    for character in characters() {
        for key in [24, 45, 60, 79, 96] {
            let features = |rate: f32| {
                let mut piano = voiced(rate, character, |_| {});
                let (start, end) = (note(&mut piano, key, 0.8, 0.4), play(&mut piano, 0.6));
                let slope = tilted_db(&start, 1) + gain_to_db(rate);
                [level_db(&start), slope, level_db(&end)]
            };
            let wanted = features(RATE);
            for found in [44_100.0, 96_000.0, 192_000.0].map(features) {
                assert!(
                    found.iter().zip(wanted).all(|(a, b)| (a - b).abs() < 0.6),
                    "{key}: {found:?}, {wanted:?}"
                );
            }
        }
    }
}

#[test]
fn neighbouring_keys_differ_by_under_2_db() {
    for character in characters() {
        let mut piano = voiced(RATE, character, |_| {});
        for velocity in [0.25, 0.6, 1.0] {
            let levels: Vec<_> = (LOWEST_KEY..=HIGHEST_KEY)
                .map(|key| level_db(&note(&mut piano, key, velocity, 0.3)))
                .collect();
            assert!(levels.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 2.0), "{levels:.1?}");
        }
    }
}

#[test]
fn level_and_brightness_rise_with_velocity() {
    for character in characters() {
        let mut piano = voiced(RATE, character, |_| {});
        for key in (LOWEST_KEY..=HIGHEST_KEY).step_by(7) {
            let steps: Vec<_> = (1..=10)
                .map(|step| note(&mut piano, key, step as f32 / 10.0, 0.15))
                .map(|audio| (level_db(&audio), tilted_db(&audio, 2) - level_db(&audio)))
                .collect();
            assert!(
                steps.windows(2).all(|pair| pair[1].0 > pair[0].0 + 1.0 && pair[1].1 > pair[0].1),
                "{key}: {steps:?}"
            );
        }
    }
}

#[test]
fn a_strike_adds_to_a_ringing_string() {
    let take = |first: f32, second: f32| {
        let mut piano = voiced(RATE, Character::default(), |voicing| voicing.action.thump = 0.0);
        note(&mut piano, 50, first, 0.2);
        piano.strike(50, second);
        play(&mut piano, 0.3)
    };
    let (both, first, second) = (take(0.8, 0.6), take(0.8, 0.0), take(0.0, 0.6));
    let rest = [0, 1]
        .map(|side| (0..both[0].len()).map(|n| both[side][n] - first[side][n] - second[side][n]).collect());
    assert!(level_db(&rest) < level_db(&both) - 60.0);
}

#[test]
fn revoicing_a_ringing_chord_makes_no_click() {
    for character in characters() {
        let changes: [fn(&mut Voicing, f32); 7] = [
            |voicing, x| voicing.strings.a4_hz = 440.0 - 50.0 * x,
            |voicing, x| voicing.strings.inharmonicity = 1.0 + 3.0 * x,
            |voicing, x| voicing.strings.unison_cents = 40.0 * x,
            |voicing, x| voicing.strings.decay = 1.0 - 0.7 * x,
            |voicing, x| voicing.strings.resonance = x,
            |voicing, x| {
                voicing.strings.temperament = if x > 0.5 { Temperament::Meantone } else { Temperament::Equal }
            },
            |voicing, x| {
                voicing.body = SoundboardSettings {
                    colour: x,
                    low_cut_hz: 55.0 + 200.0 * x,
                    echo: x,
                    echo_seconds: 0.1 * x,
                    width: x,
                }
            },
        ];
        for (index, change) in changes.into_iter().enumerate() {
            let mut piano = voiced(RATE, character, |voicing| change(voicing, 0.0));
            [28, 43, 60, 76].into_iter().for_each(|key| piano.strike(key, 0.3));
            let before = level_db(&play(&mut piano, 0.5));
            let during = play_with(&mut piano, 0.3, |piano, x| {
                let mut voicing = Voicing::default();
                change(&mut voicing, x);
                piano.set_voicing(&voicing, false);
            });
            // The sixth difference has a gain of 64 at the Nyquist frequency, where a soft chord has nothing.
            let clicks = tilted_db(&during, 6) - gain_to_db(64.0) - before;
            assert!(clicks < -75.0 && level_db(&during) < before + 3.0, "change {index}: {clicks} dB");
        }
    }
}

#[test]
fn strikes_in_step_with_a_string_do_not_pile_up() {
    for character in characters() {
        let mut piano =
            voiced(RATE, character, |voicing| (voicing.strings.decay, voicing.strings.stretch) = (4.0, 0.0));
        piano.set_voicing(
            &Voicing { strings: StringSettings { a4_hz: 450.0, ..piano.voicing.strings }, ..piano.voicing },
            true,
        );
        let one = level_db(&note(&mut piano, 69, 1.0, 0.1));
        // A tenth of a second is 45 periods.
        (0..60).for_each(|_| drop((piano.strike(69, 1.0), play(&mut piano, 0.1))));
        assert!(level_db(&play(&mut piano, 0.1)) < one + 14.0);
    }
}

#[test]
fn every_instruction_set_gives_the_same_sound() {
    for character in characters() {
        let [best, baseline] = [Level::best(), Level::baseline()].map(|simd| {
            let mut piano = Piano::new(RATE, simd);
            piano.set_character(&character, true);
            piano.press_pedals(1.0, 0.5);
            [22, 40, 64, 100].into_iter().for_each(|key| piano.strike(key, 0.9));
            play_with(&mut piano, 0.2, |piano, x| piano.detune(64, x))
        });
        assert!(best == baseline);
    }
}
