//! The generators and modulators of SoundFonts.

use quartet_tests::Take;

use super::builder::{Builder, INSTRUMENT, SAMPLE, Zone, range, zone};
use super::{Files, TONES_HZ, assert_near, cents_at, db_at, heard, heard_of, sine, steps};

const START: u16 = 0;
const VIBRATO_TO_PITCH: u16 = 6;
const ENVELOPE_TO_PITCH: u16 = 7;
const CUTOFF: u16 = 8;
const RESONANCE: u16 = 9;
const LFO_TO_CUTOFF: u16 = 10;
const ENVELOPE_TO_CUTOFF: u16 = 11;
const LFO_TO_VOLUME: u16 = 13;
const PAN: u16 = 17;
const LFO_RATE: u16 = 22;
const VIBRATO_DELAY: u16 = 23;
const VIBRATO_RATE: u16 = 24;
/// The generator numbers of the envelopes' delays. Attack, hold, decay, sustain and release follow each.
const FREE_ENVELOPE: u16 = 25;
const VOLUME_ENVELOPE: u16 = 33;
const KEYS: u16 = 43;
const VELOCITIES: u16 = 44;
const ATTENUATION: u16 = 48;
const SEMITONES: u16 = 51;
const MODE: u16 = 54;
const CENTS_A_KEY: u16 = 56;
const CLASS: u16 = 57;
const ROOT: u16 = 58;
/// In cents above key 0.
const ONE_HZ: i16 = -3638;
const A4: i16 = 6900;
const STEPS: i16 = 4;

fn time(seconds: f32) -> i16 {
    (1200.0 * seconds.log2()).round() as i16
}

/// A SoundFont whose samples are the four tones, and then the tones in sequence with a loop over the middle two.
fn font(presets: Vec<Vec<Zone>>, instruments: Vec<Vec<Zone>>) -> Files {
    let tones = TONES_HZ.iter().map(|&hz| (sine(hz.into(), 2.0), [0, 48_000]));
    let samples = tones.chain([(steps(), [12_000, 36_000])]).collect();
    let presets = (0..).map(|place| [0, place]).zip(presets).collect();
    Files::new("a.sf2", &Builder { presets, instruments, samples, has_24_bits: false }.bytes())
}

fn instrument(zones: Vec<Zone>) -> Files {
    font(vec![vec![zone(&[(INSTRUMENT, 0)])]], vec![zones])
}

/// The first tone, as recorded on key 69.
fn tone(generators: &[(u16, i16)]) -> Files {
    instrument(vec![zone(generators), zone(&[(SAMPLE, 0)])])
}

fn gains<const N: usize>(generators: &[(u16, i16)], times: [f64; N]) -> [f32; N] {
    let (plain, output) = (db_at(&tone(&[]).note(69), 0.5), tone(generators).note(69));
    times.map(|at| db_at(&output, at) - plain)
}

fn pitches<const N: usize>(generators: &[(u16, i16)], key: u8, times: [f64; N]) -> [f32; N] {
    let output = tone(generators).note(key);
    times.map(|at| cents_at(&output, at))
}

#[test]
fn the_chosen_preset_layers_its_instruments_by_key_and_velocity() {
    let instruments = (0..3).map(|n| vec![zone(&[(CENTS_A_KEY, 0), (SAMPLE, n)])]).collect();
    let layers = vec![
        zone(&[(KEYS, range(0, 60)), (INSTRUMENT, 1)]),
        zone(&[(VELOCITIES, range(100, 127)), (INSTRUMENT, 2)]),
    ];
    let mut files = font(vec![vec![zone(&[(INSTRUMENT, 0)])], layers], instruments);
    let notes = [(60, 99), (60, 100), (61, 100), (61, 99)];
    assert_eq!(heard_of(&files, &notes), "0 0 0 0");
    files.1.program = Some(2);
    assert_eq!(heard_of(&files, &notes), "1 12 2 -");
}

#[test]
fn tuning_level_and_pan_follow_their_generators() {
    assert_near(pitches(&[(ROOT, 60), (SEMITONES, -2), (CENTS_A_KEY, 50)], 72, [0.3]), [400.0], 0.2);
    // A bank's attenuation counts for 0.4 of what it says.
    assert_near(gains(&[(ATTENUATION, 150)], [0.5]), [-6.0], 0.05);
    assert_near(gains(&[(PAN, 250)], [0.5]), [-5.33], 0.05);
}

#[test]
fn a_loop_goes_on_or_ends_with_the_key() {
    for (start, mode, wanted) in
        [(12_000, 0, "1 2 3 - - - -"), (0, 1, "0 1 2 1 2 1 2"), (0, 3, "0 1 2 1 2 3 -")]
    {
        let zone = zone(&[(START, start), (MODE, mode), (VOLUME_ENVELOPE + 5, time(9.0)), (SAMPLE, STEPS)]);
        assert_eq!(heard(&instrument(vec![zone]).note(69), &[0.05, 0.3, 0.55, 0.8, 1.05, 1.3, 1.55]), wanted);
    }
}

#[test]
fn the_volume_envelope_falls_96_db_in_its_time_and_delays_nothing_but_the_sample() {
    let stages = [time(0.1), time(0.2), time(0.1), time(1.0), 250, time(2.0)];
    let generators: Vec<_> = (VOLUME_ENVELOPE..).zip(stages).collect();
    assert_near(gains(&generators, [0.2, 0.35, 0.5, 0.9, 1.5]), [-6.0, 0.0, -9.6, -24.0, -48.0], 0.2);
    let late = [
        (VOLUME_ENVELOPE, time(0.3)),
        (ENVELOPE_TO_PITCH, 400),
        (FREE_ENVELOPE + 3, 0),
        (FREE_ENVELOPE + 4, 750),
    ];
    assert_near(pitches(&late, 69, [0.5, 0.9]), [200.0, 100.0], 2.0);
}

#[test]
fn the_filter_gives_up_half_its_peak_and_follows_the_free_envelope() {
    assert_near(gains(&[(CUTOFF, A4)], [0.5]), [-3.0], 0.1);
    assert_near(gains(&[(CUTOFF, A4), (RESONANCE, 200)], [0.5]), [7.0], 0.1);
    let swept = [
        (CUTOFF, A4 - 2400),
        (ENVELOPE_TO_CUTOFF, 2400),
        (FREE_ENVELOPE + 2, time(0.3)),
        (FREE_ENVELOPE + 4, 1000),
    ];
    assert_near(gains(&swept, [0.2, 0.8]), [-3.0, -24.1], 0.2);
}

#[test]
fn both_lfos_are_triangles_that_rise_first() {
    let vibrato = [(VIBRATO_TO_PITCH, 100), (VIBRATO_RATE, ONE_HZ), (VIBRATO_DELAY, time(0.2))];
    assert_near(pitches(&vibrato, 69, [0.1, 0.325, 0.825]), [0.0, 50.0, -50.0], 2.0);
    assert_near(gains(&[(LFO_TO_VOLUME, 60), (LFO_RATE, ONE_HZ)], [0.125, 0.625]), [3.0, -3.0], 0.2);
    let wah = [(CUTOFF, A4 - 1200), (LFO_TO_CUTOFF, 2400), (LFO_RATE, ONE_HZ)];
    assert_near(gains(&wah, [0.125, 0.625]), [-3.0, -24.1], 0.5);
}

#[test]
fn modulators_follow_velocity_and_moving_controllers() {
    let output = tone(&[]).play(&Take::new(0.4).note(69, 127, 0.0, 0.1).note(69, 64, 0.2, 0.1));
    assert_near([db_at(&output, 0.25) - db_at(&output, 0.05)], [-11.9], 0.05);
    // Controller 20 times velocity, and controller 21 falling and bipolar.
    let modulators = vec![(0x0094, SEMITONES, 4, 0x0002), (0x0395, SEMITONES, 1, 0)];
    let take = Take::new(0.9).note(69, 64, 0.0, 0.9).control(0.3, 20, 127).control(0.6, 21, 127);
    let output = instrument(vec![Zone(vec![(SAMPLE, 0)], modulators)]).play(&take);
    assert_near([0.2, 0.5, 0.8].map(|at| cents_at(&output, at)), [100.0, 301.6, 101.6], 0.5);
}

#[test]
fn a_note_ends_the_others_of_its_exclusive_class_but_not_its_own_layers() {
    let drum = |key, class, sample| zone(&[(KEYS, range(key, key)), (CLASS, class), (SAMPLE, sample)]);
    let shared = zone(&[(CENTS_A_KEY, 0), (VOLUME_ENVELOPE + 5, time(30.0))]);
    let files = instrument(vec![shared, drum(46, 1, 0), drum(46, 1, 1), drum(50, 2, 2), drum(42, 1, 3)]);
    let take = Take::new(0.8).note(46, 127, 0.0, 0.1).note(50, 127, 0.2, 0.1).note(42, 127, 0.4, 0.1);
    assert_eq!(heard(&files.play(&take), &[0.0, 0.2, 0.45]), "01 012 23");
}
