use super::*;
use crate::dispatch;
use crate::math::gain_to_db;
use crate::random::Random;
use crate::simd::Level;
use crate::test_signals::RATE;

/// Operator 1 alone, as an organ's.
fn sine(change: impl FnOnce(&mut Voice)) -> Voice {
    let mut voice = Voice { operators: Default::default(), ..Voice::default() };
    voice.operators[0].level = 99;
    change(&mut voice);
    voice
}

fn render(note: &mut Note, controls: &NoteControls, seconds: f32, rate: f32) -> Vec<f32> {
    let mut out = vec![0.0; (seconds * rate) as usize];
    dispatch!(Level::best(), simd => note.render(simd, controls, rate, &mut out));
    out
}

fn start(voice: &Voice, key: f32, velocity: f32) -> Note {
    Note::new(voice, key, velocity, None, &mut Random::new(0))
}

fn held(voice: &Voice, key: f32, velocity: f32, seconds: f32) -> Vec<f32> {
    render(&mut start(voice, key, velocity), &NoteControls::at(key), seconds, RATE)
}

fn part(audio: &[f32], from: f32, to: f32) -> &[f32] {
    &audio[(from * RATE) as usize..(to * RATE) as usize]
}

fn peak_db(audio: &[f32]) -> f32 {
    gain_to_db(audio.iter().fold(0.0, |peak, x| x.abs().max(peak)))
}

/// Of a sine, from its first rise through zero to its last.
fn hz(audio: &[f32]) -> f32 {
    let rises = audio.windows(2).enumerate().filter(|(_, pair)| pair[0] < 0.0 && pair[1] >= 0.0);
    let rises = Vec::from_iter(rises.map(|(at, pair)| at as f32 + pair[0] / (pair[0] - pair[1])));
    RATE * (rises.len() - 1) as f32 / (rises[rises.len() - 1] - rises[0])
}

/// The amplitude of a harmonic of 440 Hz, over a tenth of a second.
fn harmonic(audio: &[f32], number: f32) -> f32 {
    let turns = |at: usize| (at as f32 * number * 440.0 / RATE).fract() * std::f32::consts::TAU;
    let sums = [f32::sin, f32::cos]
        .map(|wave| audio[..4800].iter().zip(0..).map(|(x, at)| x * wave(turns(at))).sum::<f32>());
    sums[0].hypot(sums[1]) / 2400.0
}

#[test]
fn ratios_fixed_frequencies_detuning_and_transposition_give_their_pitches() {
    type Change = fn(&mut Voice);
    let cases: [(Change, f32); 6] = [
        (|voice| voice.operators[0].coarse = 0, 220.0),
        (|voice| (voice.operators[0].coarse, voice.operators[0].fine) = (3, 50), 1980.0),
        (
            |voice| {
                (voice.operators[0].fixed, voice.operators[0].coarse, voice.operators[0].fine) = (1, 6, 50)
            },
            316.228,
        ),
        (|voice| voice.operators[0].detune = 14, 441.73),
        (|voice| voice.transpose = 12, 220.0),
        (|voice| voice.pitch.levels = [82; 4], 880.0),
    ];
    for (change, wanted) in cases {
        let found = hz(part(&held(&sine(change), 69.0, 0.8, 0.5), 0.05, 0.5));
        assert!((1200.0 * (found / wanted).log2()).abs() < 0.3, "{found} Hz for {wanted}");
    }
}

#[test]
fn level_velocity_and_key_scaling_give_their_decibels() {
    let db = |change: fn(&mut Operator), key: f32, velocity: f32| {
        let level = |voice: &Voice| peak_db(part(&held(voice, key, velocity, 0.2), 0.1, 0.2));
        level(&sine(|voice| change(&mut voice.operators[0]))) - level(&sine(|_| {}))
    };
    for (found, wanted) in [
        (db(|own| own.level = 83, 60.0, 0.5), -12.0),
        (db(|own| own.velocity = 7, 60.0, 1.0), 5.3),
        (db(|own| own.velocity = 7, 60.0, 0.25), -23.7),
        (db(|own| own.depths = [99, 0], 44.0, 0.5), -23.3),
        (db(|own| own.depths = [99, 0], 80.0, 0.5), 0.0),
        (db(|own| (own.level, own.depths, own.curves) = (59, [0, 99], [0, 2]), 80.0, 0.5), -24.8),
    ] {
        assert!((found - wanted).abs() < 0.8, "{found} dB for {wanted}");
    }
}

#[test]
fn a_decay_has_its_rate_at_every_sample_rate_and_is_faster_on_high_keys() {
    let voice = sine(|voice| {
        let own = &mut voice.operators[0];
        (own.envelope.rates[1], own.envelope.levels, own.rate_scaling) = (38, [99, 0, 0, 0], 4);
    });
    for (key, rate, wanted_db_s) in [(21.0, RATE, 16.2), (21.0, 96_000.0, 16.2), (69.0, 22_050.0, 64.8)] {
        let audio = render(&mut start(&voice, key, 1.0), &NoteControls::at(81.0), 0.7, rate);
        let [early, late] = [0.1, 0.6].map(|at| peak_db(&audio[(at * rate) as usize..][..100]));
        assert!(
            ((early - late) / (0.5 * wanted_db_s) - 1.0).abs() < 0.03,
            "{key}, {rate}: {} dB",
            early - late
        );
    }
}

#[test]
fn a_modulator_makes_bessels_sidebands_and_brightness_scales_its_index() {
    // At this level the index is π/2, where J₀ is 0.472 and J₁ 0.567. At half that they are 0.852 and 0.363.
    let voice = sine(|voice| (voice.operators[0].coarse, voice.operators[1].level) = (10, 75));
    for (brightness, wanted) in [(1.0, [0.472, 0.567]), (0.5, [0.852, 0.363]), (0.0, [1.0, 0.0])] {
        let audio = render(
            &mut start(&voice, 69.0, 1.0),
            &NoteControls { brightness, ..NoteControls::at(69.0) },
            0.2,
            RATE,
        );
        let found = [10.0, 11.0].map(|number| harmonic(&audio[4800..], number) / 0.6);
        assert!(found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 0.005), "{found:?}");
    }
}

#[test]
fn each_algorithm_has_the_charts_carriers_and_every_operator_and_loop_is_heard() {
    let carriers =
        [2, 2, 2, 2, 3, 3, 2, 2, 2, 2, 2, 2, 2, 2, 2, 1, 1, 1, 3, 3, 4, 4, 4, 5, 5, 3, 3, 3, 4, 4, 5, 6];
    for (algorithm, carriers) in (0..).zip(carriers) {
        let voice = sine(|voice| {
            voice.algorithm = algorithm;
            voice.operators.iter_mut().zip(1..).for_each(|(own, n)| (own.level, own.coarse) = (80, n));
        });
        assert_eq!(voice.carriers().count(), carriers, "algorithm {}", algorithm + 1);
        let whole = held(&voice, 48.0, 1.0, 0.03);
        for change in 0..=OPERATORS {
            let mut other = voice;
            match other.operators.get_mut(change) {
                Some(own) => own.level = 0,
                None => other.feedback = 7,
            }
            let rest = Vec::from_iter(held(&other, 48.0, 1.0, 0.03).iter().zip(&whole).map(|(a, b)| a - b));
            assert!(peak_db(&rest) > -50.0, "algorithm {}, change {change}", algorithm + 1);
        }
    }
}

#[test]
fn the_lfo_waits_and_then_swings_the_pitch_by_its_range() {
    let voice = sine(|voice| {
        (voice.lfo_wave, voice.lfo_speed, voice.lfo_delay, voice.vibrato, voice.vibrato_range) =
            (3, 13, 60, 99, 7)
    });
    let audio = held(&voice, 69.0, 1.0, 3.0);
    let octaves = Vec::from_iter(audio.chunks(2400).map(|audio| (hz(audio) / 440.0).log2()));
    assert!(octaves[..8].iter().all(|octaves| octaves.abs() < 0.01), "{octaves:?}");
    let late = &octaves[40..];
    assert!(
        late.iter().any(|&octaves| octaves > 0.97) && late.iter().any(|&octaves| octaves < -0.97),
        "{late:?}"
    );
}

#[test]
fn a_released_note_ends_in_the_time_stated_even_if_its_envelope_never_would() {
    for (rate, level) in [(60, 0), (35, 0), (0, 0), (99, 99)] {
        let voice = sine(|voice| {
            (voice.operators[0].envelope.rates[3], voice.operators[0].envelope.levels[3]) = (rate, level)
        });
        let (mut note, controls, seconds) =
            (start(&voice, 60.0, 1.0), NoteControls::at(60.0), voice.release_seconds(70.0));
        let before = peak_db(&render(&mut note, &controls, 0.1, 8000.0));
        note.release();
        assert!(
            peak_db(&render(&mut note, &controls, 0.5 * seconds, 8000.0)) > before - 3.0 && !note.is_done()
        );
        render(&mut note, &controls, 0.5 * seconds, 8000.0);
        assert!(
            peak_db(&render(&mut note, &controls, 0.3 * seconds, 8000.0)[32..]) < before - 69.0
                && note.is_done()
        );
    }
}

#[test]
fn an_edit_reaches_a_held_note_but_another_voice_does_not() {
    let (mut note, controls) = (start(&sine(|_| {}), 69.0, 1.0), NoteControls::at(69.0));
    let mut level_after = |voice: Voice| {
        note.update_voice(&voice);
        peak_db(&render(&mut note, &controls, 0.1, RATE)[2400..])
    };
    let (first, lower) =
        (level_after(sine(|_| {})), level_after(sine(|voice| voice.operators[0].level = 91)));
    assert!((first - lower - 6.0).abs() < 0.1, "{first} {lower}");
    assert!((level_after(sine(|voice| voice.set_title("ANOTHER"))) - lower).abs() < 0.01);
}

#[test]
fn any_voice_is_bounded_and_the_same_in_any_blocks_on_every_instruction_set() {
    let mut random = Random::new(7);
    for _ in 0..200 {
        let mut voice = Voice::default();
        voice.values().for_each(|(value, most)| *value = (random.bits() % (u32::from(most) + 30)) as u8);
        let (key, velocity) = (127.0 * random.unit(), random.unit());
        let [whole, cut] = [(Level::best(), 2000), (Level::baseline(), 13)].map(|(level, block)| {
            let (mut note, mut out) = (start(&voice, key, velocity), vec![0.0; 2000]);
            let controls = NoteControls { brightness: 3.0, ..NoteControls::at(key) };
            dispatch!(level, simd => for out in out.chunks_mut(block) {
                note.render(simd, &controls, RATE, out);
            });
            out
        });
        assert!(whole == cut && whole.iter().all(|x| x.abs() < 7.0), "{voice:?}");
    }
}
