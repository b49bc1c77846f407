//! Instruments other than the default, and the microphones.

use super::*;
use crate::random::Random;

fn described(change: impl FnOnce(&mut Description)) -> Piano {
    let (mut piano, mut description) = (voiced(RATE, Character::GRAND, |_| {}), Description::default());
    change(&mut description);
    piano.set_instrument(&Instrument::new(&description).unwrap());
    piano
}

fn diffuse() -> Piano {
    described(|description| description.set(Property::Diffusion, vec![0.9]))
}

fn correlation([left, right]: &Stereo) -> f32 {
    let dot = |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f32>();
    dot(left, right) / (dot(left, left) * dot(right, right)).sqrt()
}

fn right_db([left, right]: &Stereo) -> f32 {
    level_db(&[right.clone(), right.clone()]) - level_db(&[left.clone(), left.clone()])
}

#[test]
fn no_limit_touches_the_default_instrument() {
    let absent =
        [Property::LnReleaseThump, Property::LnHammerFall, Property::Diffusion, Property::ReleaseTracking];
    for &property in Property::ALL.iter().filter(|property| !absent.contains(property)) {
        let ([low, high], value) = (property.limits(), |key| instrument::ORIGINAL.at(property, key));
        assert!((LOWEST_KEY..=HIGHEST_KEY).all(|key| low < value(key) && value(key) < high), "{property:?}");
    }
}

#[test]
fn a_damaged_description_is_refused() {
    let changes: [fn(&mut Description); 6] = [
        |description| description.set(Property::LnSkew, Vec::new()),
        |description| description.set(Property::BoardDb, vec![0.0; BANDS + 1]),
        |description| description.set(Property::Pan, vec![0.0, f32::NAN]),
        |description| description.set(Property::Pan, vec![f32::MAX; 3]),
        |description| description.strings.undamped_from = 40,
        |description| description.strings.two_from = 60,
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let mut description = Description::default();
        change(&mut description);
        assert!(Instrument::new(&description).is_err(), "change {index}");
    }
}

#[test]
fn no_description_gains_energy() {
    let mut random = Random::new(31);
    for round in 0..10 {
        let mut description = Description::default();
        for &property in Property::ALL {
            let count = 1 + random.bits() as usize % property.axis().length();
            description.set(property, (0..count).map(|_| 100.0 * random.bipolar()).collect());
        }
        description.strings =
            StringLayout { two_from: 21 + 5 * round, three_from: 21 + 9 * round, undamped_from: 80 };
        let mut piano = voiced(22_050.0, Character::GRAND, |Voicing { strings, .. }| {
            (strings.decay, strings.resonance) = (if round % 3 == 0 { 4.0 } else { 0.25 }, 1.0);
        });
        piano.set_instrument(&Instrument::new(&description).unwrap());
        piano.press_pedals(1.0, 0.0);
        for key in LOWEST_KEY..=HIGHEST_KEY {
            piano.edit_key(
                key,
                KeyEdit { decay_doublings: -2.0 * f32::from(round % 2), ..KeyEdit::default() },
            );
            piano.strike(key, 0.7);
        }
        let energies = [(); 5].map(|()| {
            assert!(level_db(&play(&mut piano, 3.0)).is_finite(), "round {round}");
            piano.levels().iter().map(|level| level * level).sum::<f32>()
        });
        assert!(energies[2..].iter().all(|&energy| energy <= energies[0]), "round {round}: {energies:?}");
    }
}

#[test]
fn the_stringing_decides_which_keys_have_a_unison_and_a_damper() {
    let with_unison = |layout: [u8; 2], unison_cents: f32| {
        let mut piano =
            described(|Description { strings, .. }| [strings.two_from, strings.three_from] = layout);
        let mut voicing = Voicing::default();
        (voicing.strings.unison_cents, voicing.strings.resonance) = (unison_cents, 0.0);
        piano.set_voicing(&voicing, true);
        note(&mut piano, 50, 0.7, 1.0)
    };
    let [one, two, three] =
        [[51, 52], [50, 51], [49, 50]].map(|layout| [1.0, 20.0].map(|cents| with_unison(layout, cents)));
    assert!(one[0] == one[1] && two[0] != two[1] && two[0] != three[0]);
    assert!([&one, &two].iter().all(|notes| {
        (level_db(&part(&notes[0], 0.0, 0.2)) - level_db(&part(&three[0], 0.0, 0.2))).abs() < 1.0
    }));

    let [damped, free] = [81, 80].map(|undamped_from| {
        let mut piano = described(|description| description.strings.undamped_from = undamped_from);
        note(&mut piano, 80, 0.8, 0.1);
        piano.release(80, 0.5);
        level_db(&part(&play(&mut piano, 0.6), 0.5, 0.6))
    });
    assert!(free > damped + 20.0, "{damped} and {free} dB");
}

#[test]
fn diffusion_widens_every_key_and_leaves_its_place_and_its_mono_sound() {
    let (mut narrow, mut wide) = (described(|_| {}), diffuse());
    for key in (48..=96).step_by(3) {
        let [narrow, wide] = [&mut narrow, &mut wide].map(|piano| note(piano, key, 0.7, 0.3));
        assert!(correlation(&wide) < 0.45, "key {key}: {}", correlation(&wide));
        assert!(right_db(&wide).abs() < right_db(&narrow).abs() + 2.0, "key {key}: {}", right_db(&wide));
        assert!(correlation(&[mono(&narrow)[0].clone(), mono(&wide)[0].clone()]) > 0.99, "key {key}");
    }
}

#[test]
fn the_microphones_hear_the_keys_under_them_and_sound_alike_in_one_place() {
    let heard = |across_m: [f32; 2], distance_m: [f32; 2], key: u8| {
        let mut piano = diffuse();
        piano.place_microphones(&Microphones { across_m, distance_m });
        note(&mut piano, key, 0.7, 0.3)
    };
    let together = heard([0.2; 2], [1.0; 2], 60);
    assert!(together[0] == together[1] && level_db(&together) > -40.0);
    let [usual, swapped] =
        [[-0.4, 0.4], [0.4, -0.4]].map(|across_m| right_db(&heard(across_m, [0.5; 2], 93)));
    assert!(usual > 1.5 && swapped < -1.0, "{usual} and {swapped} dB");
    assert!(right_db(&heard([-0.4, 0.4], [2.0, 0.2], 64)) > 3.0);
}

#[test]
fn moving_the_microphones_over_a_ringing_chord_makes_no_click() {
    let mut piano = diffuse();
    [28, 43, 60, 76].into_iter().for_each(|key| piano.strike(key, 0.3));
    let before = level_db(&play(&mut piano, 0.5));
    let during = play_with(&mut piano, 0.3, |piano, x| {
        piano.place_microphones(&Microphones {
            across_m: [1.5 * x - 0.4, 0.4],
            distance_m: [0.5, 0.5 + 3.0 * x],
        })
    });
    let clicks = tilted_db(&during, 6) - gain_to_db(64.0) - before;
    assert!(clicks < -75.0, "{clicks} dB");
}

#[test]
fn a_hammer_falls_back_70_ms_after_its_release_and_more_softly_after_a_soft_strike() {
    let [soft, hard] = [0.3, 1.0].map(|velocity| {
        let mut piano = described(|description| {
            description.set(Property::LnHammerFall, vec![-5.0]);
            description.set(Property::ReleaseTracking, vec![0.8]);
        });
        piano.edit_key(60, KeyEdit { level_db: -200.0, ..KeyEdit::default() });
        piano.strike(60, velocity);
        piano.release(60, 0.5);
        let audio = play(&mut piano, 0.15);
        [level_db(&part(&audio, 0.0, 0.068)), level_db(&part(&audio, 0.07, 0.14))]
    });
    assert!(hard[1] > hard[0] + 20.0 && (hard[1] - soft[1] - 11.3).abs() < 0.5, "{soft:?} {hard:?}");
}
