use std::io::Cursor;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::builder::{Builder, INSTRUMENT, SAMPLE, Zone, range, zone};
use super::*;

const FINE_TUNE: u16 = 52;
const KEYS: u16 = KEY_RANGE as u16;

fn font(preset: Vec<Zone>, instrument: Vec<Zone>) -> Builder {
    let samples = vec![(vec![0.25; 50], [0, 50]), (vec![0.5; 101], [10, 90])];
    Builder { presets: vec![([0, 0], preset)], instruments: vec![instrument], samples, has_24_bits: false }
}

fn with_zones(instrument: Vec<Zone>) -> Builder {
    font(vec![zone(&[(INSTRUMENT, 0)])], instrument)
}

fn plain() -> Builder {
    with_zones(vec![zone(&[(SAMPLE, 1)])])
}

fn describe(bytes: &[u8], program: Option<u16>) -> Result<Description, Error> {
    read(&Layout::read(&mut Cursor::new(bytes))?.tables, program)
}

fn regions(font: &Builder) -> Vec<Region> {
    describe(&font.bytes(), None).unwrap().instrument.regions
}

fn value(region: &Region, target: Target) -> f32 {
    region.values.iter().filter(|value| value.0 == target).map(|value| value.1).sum()
}

fn depth(region: &Region, source: Source, target: Target) -> f32 {
    let routes = region.routes.iter().filter(|route| (route.inputs[0].0, route.target) == (source, target));
    routes.map(|route| route.amount).sum()
}

/// Where the rows of a table begin.
fn table(bytes: &[u8], name: &[u8]) -> usize {
    bytes.windows(4).position(|window| window == name).unwrap() + 8
}

#[test]
fn presets_are_listed_in_order_and_the_drum_bank_holds_kits() {
    let mut font = plain();
    font.presets = [[128, 0], [0, 5], [0, 2]].map(|number| (number, vec![zone(&[(INSTRUMENT, 0)])])).into();
    let first = describe(&font.bytes(), None).unwrap();
    let list: Vec<_> = first.programs.iter().map(|program| (program.number, &program.name[..])).collect();
    assert_eq!(list, [(2, "0:2"), (5, "0:5"), (16_384, "128:0")]);
    assert!(first.program == 2 && !first.instrument.is_kit);
    assert!(describe(&font.bytes(), Some(16_384)).unwrap().instrument.is_kit);
    assert_eq!(describe(&font.bytes(), Some(3)).unwrap_err().to_string(), "has no program 4 in bank 0");
}

#[test]
fn a_zone_replaces_its_global_zone_and_a_preset_adds_to_its_instrument() {
    let instrument =
        vec![zone(&[(FINE_TUNE, 10)]), zone(&[(SAMPLE, 0)]), zone(&[(FINE_TUNE, 20), (SAMPLE, 0)])];
    let preset =
        vec![zone(&[(FINE_TUNE, 1)]), zone(&[(INSTRUMENT, 0)]), zone(&[(FINE_TUNE, 2), (INSTRUMENT, 0)])];
    let cents: Vec<_> =
        regions(&font(preset, instrument)).iter().map(|it| value(it, Target::Pitch)).collect();
    assert_eq!(cents, [11.0, 21.0, 12.0, 22.0]);
}

#[test]
fn ranges_intersect_and_a_preset_has_no_say_over_the_sample() {
    let preset =
        zone(&[(KEYS, range(50, 70)), (ROOT_KEY as u16, 10), (SAMPLE_MODE as u16, 1), (INSTRUMENT, 0)]);
    let instrument = [range(60, 80), range(71, 90)].map(|keys| zone(&[(KEYS, keys), (SAMPLE, 0)]));
    let [region] = &regions(&font(vec![preset], instrument.into()))[..] else { panic!() };
    assert_eq!((region.keys, region.root, region.looping), ([60, 70], Some(69.0), LoopMode::Off));
}

#[test]
fn addresses_count_from_the_samples_own_start() {
    let region = &regions(&with_zones(vec![zone(&[(0, 5), (1, -1), (2, 2), (3, -3), (SAMPLE, 1)])]))[0];
    assert_eq!((region.start, region.end, region.loop_span), (5, Some(100), [Some(12), Some(87)]));
}

#[test]
fn an_instruments_modulator_replaces_the_default_and_a_presets_adds_to_it() {
    let by_velocity = |amount| vec![(0x0502, ATTENUATION as u16, amount, 0)];
    let db = |font| depth(&regions(&font)[0], Source::Velocity, Target::Volume).round();
    let own = || vec![Zone(vec![(SAMPLE, 0)], by_velocity(300))];
    assert_eq!([db(plain()), db(with_zones(own()))], [-96.0, -30.0]);
    assert_eq!(db(font(vec![Zone(vec![(INSTRUMENT, 0)], by_velocity(100))], own())), -40.0);
}

#[test]
fn a_fader_that_a_bank_gives_a_second_use_keeps_its_first() {
    let expression = Source::Controller(11);
    assert_eq!(depth(&regions(&plain())[0], expression, Target::Volume), 0.0);
    let region = &regions(&with_zones(vec![Zone(vec![(SAMPLE, 0)], vec![(0x008b, 8, 1200, 0)])]))[0];
    let depths = [Target::Volume, Target::Cutoff(0)].map(|target| depth(region, expression, target));
    assert_eq!(depths, [-96.0, 1200.0]);
}

#[test]
fn a_long_sample_is_read_exactly_in_16_bits_and_in_24() {
    let frames: Vec<_> = (0..300_001).map(|n| (n - 150_000).max(0) as f32 / -8_388_608.0).collect();
    for (has_24_bits, full) in [(false, 32_768.0), (true, 8_388_608.0)] {
        let mut font = Builder { has_24_bits, ..plain() };
        font.samples[1].0 = frames.clone();
        let mut file = Cursor::new(font.bytes());
        let layout = Layout::read(&mut file).unwrap();
        let mut reader = layout.samples()[1].open(file).unwrap().unwrap();
        let wanted = Vec::from_iter(frames.iter().map(|x| (x * full).floor() / full));
        assert_eq!(reader.info().frames, frames.len());
        assert_eq!(reader.read(200_001..400_000).unwrap()[0], wanted[200_001..]);
        assert_eq!(reader.read(0..frames.len()).unwrap()[0], wanted);
    }
}

#[test]
fn what_is_not_played_is_named() {
    let zones = vec![Zone(vec![(16, 200), (SAMPLE, 0)], vec![(2, 0x8000, 1, 0)]), zone(&[(SAMPLE, 99)])];
    let ignored = describe(&with_zones(zones).bytes(), None).unwrap().ignored;
    assert_eq!(ignored, ["linked modulators", "reverb send", "samples that are not in the file"]);
}

#[test]
fn other_files_and_damaged_ones_are_refused_with_the_cause() {
    let bytes = plain().bytes();
    let changed = |at: usize, byte| [&bytes[..at], &[byte], &bytes[at + 1..]].concat();
    for (bytes, cause) in [
        (b"RIFF\x04\0\0\0WAVE".to_vec(), "is not a SoundFont"),
        (bytes[..100].to_vec(), "ends before its presets"),
        (changed(table(&bytes, b"igen") - 8, b'x'), "no igen table"),
        (changed(table(&bytes, b"ibag"), 9), "out of order"),
    ] {
        let error = describe(&bytes, None).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn zones_that_multiply_are_refused_even_if_they_have_no_samples() {
    for sample in [0, 99] {
        let font = font(vec![zone(&[(INSTRUMENT, 0)]); 2000], vec![zone(&[(SAMPLE, sample)]); 2000]);
        assert!(describe(&font.bytes(), None).is_err_and(|error| matches!(error, Error::TooLarge(_))));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000, rng_seed: RngSeed::Fixed(18), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn changed_bytes_give_a_description_or_an_error(changes in prop::collection::vec(any::<(usize, u8)>(), 1..12)) {
        let mut bytes = plain().bytes();
        let length = bytes.len();
        changes.iter().for_each(|&(at, byte)| bytes[at % length] = byte);
        if let Ok(Description { instrument, samples, .. }) = describe(&bytes, None) {
            prop_assert!(instrument.regions.iter().all(|region| region.sample < samples.len()));
        }
    }
}
