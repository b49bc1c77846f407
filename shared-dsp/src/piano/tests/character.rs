//! Each part of the grand's character, against the same piano without it.

use super::*;
use crate::random::Random;

fn grand(change: impl FnOnce(&mut Character)) -> Piano {
    let mut character = Character::GRAND;
    change(&mut character);
    voiced(RATE, character, |_| {})
}

/// The plain model with one part added.
fn plain(change: impl FnOnce(&mut Character)) -> Piano {
    let mut character = Character::default();
    change(&mut character);
    voiced(RATE, character, |_| {})
}

/// The mean power at these frequencies.
fn power_db(audio: &Stereo, frequencies: impl Iterator<Item = f32> + Clone) -> f32 {
    let power = |hz: f32| audio.iter().map(|x| bin(x, f64::from(hz / RATE)).norm_sqr()).sum::<f64>();
    let mean = frequencies.clone().map(power).sum::<f64>() / frequencies.count() as f64;
    gain_to_db(mean.sqrt() as f32 / audio[0].len() as f32)
}

fn band_db(audio: &Stereo, low_hz: u32, high_hz: u32) -> f32 {
    power_db(audio, (low_hz..high_hz).step_by(7).map(|hz| hz as f32))
}

fn partial_hz(key: u8, n: f32) -> f32 {
    let stringing = Voicing::default().strings;
    let stiffness = string_design::stiffness(instrument::ORIGINAL.key(key), &stringing);
    (first_partial_hz(key) * string_design::partial(n.into(), stiffness)) as f32
}

#[test]
fn neighbouring_keys_differ_by_under_2_db_in_mono_and_from_either_seat() {
    for from_audience in [false, true] {
        let mut piano = grand(|character| character.from_audience = from_audience);
        for velocity in [0.1, 0.25, 0.6, 1.0] {
            let levels: Vec<_> = (LOWEST_KEY..=HIGHEST_KEY)
                .map(|key| note(&mut piano, key, velocity, 0.3))
                .map(|audio| [level_db(&audio), level_db(&mono(&audio))])
                .collect();
            for (key, pair) in (LOWEST_KEY..).zip(levels.windows(2)) {
                let is_even = (0..2).all(|mix| (pair[0][mix] - pair[1][mix]).abs() < 2.0);
                assert!(is_even, "key {key} at {velocity}, {from_audience}: {pair:?}");
            }
        }
    }
}

#[test]
fn warmth_takes_15_db_from_a_loud_bass_note_above_5_khz_and_leaves_its_level() {
    let [wiry, warm] = [0.0, 1.0].map(|warmth| note(&mut plain(|c| c.warmth = warmth), 28, 1.0, 0.3));
    assert!(band_db(&warm, 5000, 8000) < band_db(&wiry, 5000, 8000) - 15.0);
    assert!((level_db(&warm) - level_db(&wiry)).abs() < 1.0);
}

#[test]
fn growl_lies_between_the_partials_and_grows_with_the_square_of_the_strike() {
    // Only the loudness differs between the two strikes, as the hammers' speed is the same.
    let between = |growl: f32, dynamic_range_db: f32| {
        let mut piano = voiced(RATE, Character { growl, ..Character::default() }, |voicing| {
            (voicing.action.dynamic_range_db, voicing.action.thump) = (dynamic_range_db, 0.0)
        });
        let audio = part(&note(&mut piano, 28, 0.8, 1.0), 0.2, 1.0);
        let places = (120..200).filter(|step| step % 4 != 0).map(|step| partial_hz(28, step as f32 / 4.0));
        (level_db(&audio), power_db(&audio, places))
    };
    let (loud, softer, without) = (between(1.0, 0.0), between(1.0, 48.0), between(0.0, 0.0));
    assert!(loud.1 > without.1 + 10.0, "{loud:?} {without:?}");
    let power = (loud.1 - softer.1) / (loud.0 - softer.0);
    assert!((1.7..2.3).contains(&power), "{power}");
}

#[test]
fn a_hard_strike_starts_a_little_sharp_and_settles() {
    let cents = |growl: f32, velocity: f32, start: f32| {
        let audio = note(&mut plain(|c| c.growl = growl), 40, velocity, 2.0);
        cents_from(partial_hz(40, 3.0), &part(&audio, start, start + 0.3)[0], RATE)
    };
    let sharp = |velocity: f32, start: f32| cents(1.0, velocity, start) - cents(0.0, velocity, start);
    assert!((0.6..3.0).contains(&sharp(1.0, 0.05)), "{}", sharp(1.0, 0.05));
    assert!(sharp(1.0, 1.6).abs() < 0.1 && sharp(0.4, 0.05).abs() < 0.1);
}

#[test]
fn the_bridge_gives_each_partial_its_own_decay() {
    // How far each partial's fall in a second is from the mean of its neighbours'.
    let scatter_db = |bridge: f32, key: u8| {
        let audio = note(&mut plain(|c| c.bridge = bridge), key, 0.8, 1.4);
        let [early, late] = [0.0, 1.0].map(|start| part(&audio, start, start + 0.4));
        let falls: Vec<_> = (2..12)
            .map(|n| [partial_hz(key, n as f32)].into_iter())
            .map(|hz| power_db(&early, hz.clone()) - power_db(&late, hz))
            .collect();
        falls.windows(3).map(|falls| (falls[1] - 0.5 * (falls[0] + falls[2])).abs()).sum::<f32>() / 8.0
    };
    let [smooth, uneven] = [0.0, 1.0].map(|bridge| [31, 38, 43].map(|key| scatter_db(bridge, key)));
    assert!(smooth.iter().all(|&db| db < 1.0) && uneven.iter().all(|&db| db > 1.5), "{smooth:?} {uneven:?}");
}

#[test]
fn the_wood_rings_on_under_a_treble_note_and_dies_away() {
    let [bare, wooden] = [0.0, 1.0].map(|wood| note(&mut plain(|c| c.wood = wood), 96, 0.8, 4.0));
    let under = |audio: &Stereo, start: f32| band_db(&part(audio, start, start + 0.2), 300, 1200);
    assert!(under(&wooden, 0.3) > under(&bare, 0.3) + 20.0);
    let levels = [0.1, 0.5, 2.0, 3.7].map(|start| under(&wooden, start));
    assert!(levels.windows(2).all(|pair| pair[1] < pair[0] - 8.0), "{levels:?}");
}

#[test]
fn the_dampers_take_the_ring_with_the_note() {
    for key in [21, 33, 60, 80] {
        let mut piano = grand(|_| {});
        let held = level_db(&note(&mut piano, key, 0.9, 0.3));
        piano.release(key, 0.5);
        let left = level_db(&part(&play(&mut piano, 1.0), 0.8, 1.0));
        assert!(left < held - 55.0, "key {key}: {held} to {left} dB");
    }
}

#[test]
fn a_duplex_end_rings_on_faintly_after_the_damper() {
    let [without, with] = [0.0, 1.0].map(|duplex| {
        let mut piano = voiced(RATE, Character { duplex, ..Character::default() }, |voicing| {
            voicing.strings.resonance = 0.0
        });
        let start = note(&mut piano, 76, 1.0, 0.1);
        piano.release(76, 1.0);
        (level_db(&start), part(&play(&mut piano, 0.5), 0.3, 0.5))
    });
    assert!(band_db(&with.1, 2500, 7500) > band_db(&without.1, 2500, 7500) + 20.0);
    assert!((-75.0..-40.0).contains(&(level_db(&with.1) - with.0)), "{}", level_db(&with.1) - with.0);
}

#[test]
fn strikes_differ_a_little_from_each_other_and_alike_in_every_render() {
    let strike_count = |unevenness: f32| {
        let mut piano = voiced(RATE, Character { unevenness, ..Character::default() }, |voicing| {
            (voicing.action.thump, voicing.strings.resonance) = (0.0, 0.0)
        });
        [(); 2].map(|()| {
            piano.strike(50, 0.7);
            let audio = play(&mut piano, 0.3);
            piano.choke(50);
            play(&mut piano, 2.0);
            audio
        })
    };
    let apart = |[first, second]: [Stereo; 2]| level_db(&less(&first, &second)) - level_db(&first);
    assert!(apart(strike_count(0.0)) < -90.0);
    assert!((-55.0..-20.0).contains(&apart(strike_count(1.0))), "{}", apart(strike_count(1.0)));
    assert!(strike_count(1.0) == strike_count(1.0));
}

#[test]
fn unevenness_gives_neighbouring_keys_their_own_brightness() {
    let roughness = |unevenness: f32| {
        let brightness = |key: u8| {
            let [with, without] = [unevenness, 0.0]
                .map(|unevenness| note(&mut grand(|c| c.unevenness = unevenness), key, 0.6, 0.2))
                .map(|audio| tilted_db(&audio, 2) - level_db(&audio));
            with - without
        };
        (48..72).map(|key| brightness(key).abs()).sum::<f32>() / 24.0
    };
    let (usual, worn) = (roughness(1.0), roughness(3.0));
    assert!((0.2..1.5).contains(&usual) && worn > 2.0 * usual, "{usual} and {worn} dB");
}

#[test]
fn shutting_the_lid_takes_the_highs_and_leaves_the_bass() {
    let [open, half, shut] = [1.0, 0.5, 0.0].map(|lid| note(&mut grand(|c| c.lid = lid), 40, 0.9, 0.3));
    let [half_db, shut_db] =
        [&half, &shut].map(|audio| band_db(audio, 3000, 5000) - band_db(&open, 3000, 5000));
    assert!((-6.0..-2.0).contains(&half_db) && (-15.0..-8.0).contains(&shut_db), "{half_db} {shut_db}");
    assert!((band_db(&shut, 60, 260) - band_db(&open, 60, 260)).abs() < 1.5);
}

#[test]
fn the_player_has_the_bass_on_the_left_and_the_audience_has_it_a_little_to_the_right() {
    let right_db = |from_audience: bool, key: u8| {
        let [left, right] = note(&mut grand(|c| c.from_audience = from_audience), key, 0.7, 0.3);
        level_db(&[right.clone(), right]) - level_db(&[left.clone(), left])
    };
    for (key, sign) in [(23, -1.0), (98, 1.0)] {
        let mean = |seat: bool| sign * (key..key + 6).map(|key| right_db(seat, key)).sum::<f32>() / 6.0;
        let (player, audience) = (mean(false), mean(true));
        assert!(player > 3.0 && audience < -1.0 && -audience < player, "key {key}: {player} {audience}");
    }
}

#[test]
fn changing_the_character_of_a_ringing_chord_makes_no_click() {
    let changes: [fn(&mut Character, f32); 7] = [
        |c, x| c.bridge = 1.0 - x,
        |c, x| c.wood = 3.0 * x,
        |c, x| c.growl = 1.0 + 2.0 * x,
        |c, x| c.duplex = 3.0 * x,
        |c, x| c.unevenness = 3.0 * x,
        |c, x| c.lid = 1.0 - x,
        |c, x| c.from_audience = x > 0.5,
    ];
    for (index, change) in changes.into_iter().enumerate() {
        let mut piano = grand(|character| change(character, 0.0));
        [28, 43, 60, 76].into_iter().for_each(|key| piano.strike(key, 0.3));
        let before = level_db(&play(&mut piano, 0.5));
        let during = play_with(&mut piano, 0.3, |piano, x| {
            let mut character = Character::GRAND;
            change(&mut character, x);
            piano.set_character(&character, false);
        });
        let clicks = tilted_db(&during, 6) - gain_to_db(64.0) - before;
        assert!(clicks < -75.0 && level_db(&during) < before + 3.0, "change {index}: {clicks} dB");
    }
}

#[test]
fn no_extreme_setting_gains_energy() {
    let mut random = Random::new(19);
    for round in 0..12 {
        let mut either = |low: f32, high: f32| if random.unit() < 0.5 { low } else { high };
        let rate = if round % 2 == 0 { 22_050.0 } else { either(8000.0, 48_000.0) };
        // Beyond their ranges, which the piano must hold them to.
        let character = Character {
            bridge: 9.0,
            wood: 9.0,
            growl: 9.0,
            duplex: 9.0,
            unevenness: either(0.0, 9.0),
            ..Character::GRAND
        };
        let mut piano = voiced(rate, character, |Voicing { strings, .. }| {
            (strings.decay, strings.resonance) = (either(0.25, 4.0), either(0.0, 1.0));
            (strings.unison_cents, strings.inharmonicity) = (either(0.0, 40.0), either(0.25, 4.0));
        });
        piano.press_pedals(1.0, 0.0);
        let bend = [-12.0, 0.0, 12.0][round % 3];
        for key in LOWEST_KEY..=HIGHEST_KEY {
            piano.detune(key, bend);
            piano.strike(key, 0.7);
        }
        let levels = [(); 5].map(|()| level_db(&play(&mut piano, 3.0)));
        assert!(
            levels.windows(2).all(|pair| pair[1] < pair[0] || pair[1] < -120.0),
            "round {round}: {levels:?}"
        );
    }
}

#[test]
fn the_sound_is_the_same_wherever_blocks_end() {
    let [whole, cut] = [CONTROL_PERIOD, 5].map(|block| {
        let mut piano = grand(|character| character.from_audience = true);
        piano.press_pedals(1.0, 0.0);
        [23, 50, 83, 90, 108].into_iter().for_each(|key| piano.strike(key, 1.0));
        let [mut left, mut right] = [(); 2].map(|()| vec![0.0; 300 * CONTROL_PERIOD]);
        for (tick, (left, right)) in
            left.chunks_mut(CONTROL_PERIOD).zip(right.chunks_mut(CONTROL_PERIOD)).enumerate()
        {
            // When this key is bent up, its bank has a shorter `max_block` than the bank above it.
            piano.detune(83, (tick as f32 / 10.0).min(12.0));
            piano.tick();
            left.chunks_mut(block)
                .zip(right.chunks_mut(block))
                .for_each(|(left, right)| piano.render(left, right));
        }
        [left, right]
    });
    assert!(whole == cut && level_db(&whole) > -30.0);
}

#[test]
fn the_grand_has_fallen_by_60_db_in_the_time_that_it_states_and_then_sleeps() {
    for (key, decay) in [(21, 4.0), (FIRST_UNDAMPED_KEY, 0.25), (HIGHEST_KEY, 0.25), (HIGHEST_KEY, 1.0)] {
        let character = Character { wood: 3.0, duplex: 3.0, ..Character::GRAND };
        let mut piano = voiced(RATE, character, |voicing| voicing.strings.decay = decay);
        let peak = note(&mut piano, key, 1.0, 0.05).concat().into_iter().map(f32::abs).fold(0.0, f32::max);
        piano.release(key, 0.5);
        let seconds = piano.voicing.tail_seconds(60.0);
        play(&mut piano, seconds);
        let fall = gain_to_db(peak) - level_db(&play(&mut piano, 0.1));
        assert!(fall > 60.0, "key {key}: {fall} dB");
        play(&mut piano, 3.0 * seconds + 2.0);
        assert!(piano.is_silent(), "key {key}");
    }
}
