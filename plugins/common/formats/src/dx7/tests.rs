use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use shared_dsp::random::Random;

use super::*;

fn voices(seed: u32, count: usize) -> Vec<Voice> {
    let mut random = Random::new(seed);
    let voice = |index: usize| {
        let mut voice = Voice::default();
        voice.values().for_each(|(value, most)| *value = (random.bits() % (u32::from(most) + 1)) as u8);
        voice.set_title(&format!("Voice {index}"));
        voice
    };
    (0..count).map(voice).collect()
}

fn clean(voices: &[Voice]) -> Result<Bank, Error> {
    Ok(Bank { voices: voices.into(), notices: Vec::new() })
}

#[test]
fn a_packed_voice_has_its_values_where_the_manual_puts_them() {
    let mut bytes = [0; PACKED_BYTES];
    // Operator 6 comes first.
    bytes[8..17].copy_from_slice(&[39, 10, 20, 3 << 2 | 1, 9 << 3 | 5, 6 << 2 | 2, 88, 17 << 1 | 1, 50]);
    bytes[102..]
        .copy_from_slice(b"\x01\x02\x03\x04\x05\x06\x07\x08\x15\x0e\x23\x24\x25\x26\x39\x0cBRASS \\ \x7e ");
    let voice = unpack(&bytes);
    let own = voice.operators[5];
    assert_eq!((own.break_point, own.depths, own.curves), (39, [10, 20], [1, 3]));
    assert_eq!([own.rate_scaling, own.detune, own.tremolo, own.velocity], [5, 9, 2, 6]);
    assert_eq!([own.level, own.fixed, own.coarse, own.fine], [88, 1, 17, 50]);
    assert_eq!((voice.pitch.rates, voice.pitch.levels), ([1, 2, 3, 4], [5, 6, 7, 8]));
    assert_eq!([voice.algorithm, voice.feedback, voice.key_sync, voice.transpose], [21, 6, 1, 12]);
    assert_eq!([voice.lfo_speed, voice.lfo_delay, voice.vibrato, voice.tremolo], [35, 36, 37, 38]);
    assert_eq!([voice.lfo_sync, voice.lfo_wave, voice.vibrato_range], [1, 4, 3]);
    assert_eq!(voice.title(), "BRASS ¥ →");
    assert_eq!(pack(&voice), bytes);
}

#[test]
fn dumps_have_the_headers_and_sums_that_a_dx7_expects() {
    let all = voices(1, 32);
    for (bytes, header, length) in [
        (write_banks(&all), [0xf0, 0x43, 0, 9, 0x20, 0], 4104),
        (write_voice(&all[0]), [0xf0, 0x43, 0, 0, 1, 0x1b], 163),
    ] {
        assert_eq!((&bytes[..6], bytes.len(), bytes[length - 1]), (&header[..], length, 0xf7));
        assert_eq!(bytes[6..length - 1].iter().map(|&byte| usize::from(byte)).sum::<usize>() % 128, 0);
    }
}

#[test]
fn banks_load_as_people_have_them() {
    let all = voices(2, 32);
    let dump = write_banks(&all);
    let supplement = [&[0xf0, 0x43, 0, 6, 8, 0x60][..], &[0; 1121], &[0xf7]].concat();
    for (how, bytes) in [
        ("bare", dump[6..4102].to_vec()),
        ("bare with its end", dump[6..].to_vec()),
        ("channel 6 and a wrong count", [&[0xf0, 0x43, 5, 9, 0x10, 0], &dump[6..]].concat()),
        ("no end", dump[..4103].to_vec()),
        ("padded, as by XMODEM", [&[0; 128][..], &dump, &[0x1a; 120]].concat()),
        ("after a DX7II's additions", [supplement, dump.clone()].concat()),
        (
            "in a MIDI file",
            [b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\x10\x0b\0\xf0\xa0\x07", &dump[1..]].concat(),
        ),
    ] {
        assert_eq!(read(&bytes), clean(&all), "{how}");
    }
    assert_eq!(read(&pack(&all[3])), clean(&all[3..4]));
    assert_eq!(read(&write_voice(&all[3])[6..161]), clean(&all[3..4]));
}

#[test]
fn several_dumps_give_all_their_voices_in_order() {
    let all = voices(3, 66);
    let bytes = [write_voice(&all[0]), write_banks(&all[1..65]), write_voice(&all[65])].concat();
    assert_eq!(read(&bytes), clean(&all));
    assert_eq!(read(&all[..64].iter().flat_map(pack).collect::<Vec<_>>()), clean(&all[..64]));
}

#[test]
fn damage_that_is_common_loads_with_a_notice() {
    let all = voices(4, 32);
    let dump = write_banks(&all);
    let changed = |at: usize, byte: u8| {
        let mut bytes = dump.clone();
        bytes[at] = byte;
        read(&bytes).unwrap()
    };
    let summed = changed(4102, dump[4102] ^ 1);
    assert_eq!((&summed.voices, summed.notices), (&all, vec!["a checksum is wrong".to_owned()]));
    for byte in [127, 0xf7] {
        let beyond = changed(6 + 128 + 14, byte);
        assert_eq!((beyond.voices.len(), beyond.voices[1].operators[5].level), (32, 99));
        assert!(beyond.notices[1].starts_with("one voice has values beyond"), "{:?}", beyond.notices);
    }
    let cut = read(&[&dump[..6 + 3 * 128 + 50], &[0xf7], &dump].concat()).unwrap();
    assert_eq!(
        (cut.voices, cut.notices),
        ([&all[..3], &all].concat(), vec!["a dump is cut short".to_owned()])
    );
}

#[test]
fn what_is_no_bank_is_refused_by_its_cause() {
    let mut random = Random::new(5);
    for (bytes, error) in [
        (vec![], Error::Empty),
        (vec![0; LARGEST_BYTES + 1], Error::TooLarge),
        (b"PK\x03\x04 and so on".to_vec(), Error::Zipped),
        (write_banks(&voices(5, 1))[..100].to_vec(), Error::CutShort),
        ([&[0xf0, 0x43, 0, 4, 0x20, 0][..], &[1; 4097], &[0xf7]].concat(), Error::FourOperators),
        (vec![0xf0, 0x43, 0x10, 1, 2, 3, 0xf7], Error::OtherYamaha),
        (vec![0xf0, 0x41, 0x10, 0x14, 0x12, 0xf7], Error::OtherMaker),
        (b"Some text, not a bank of voices.".repeat(128), Error::NoVoices),
        ((0..4096).map(|_| (random.bits() >> 9) as u8 % 0xf0).collect(), Error::NoVoices),
    ] {
        assert_eq!(read(&bytes), Err(error));
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(20), failure_persistence: None, ..Config::default() })]

    #[test]
    fn whatever_is_read_is_in_range_and_is_written_back_whole(
        seed: u32,
        damage in prop::collection::vec((0..4267usize, prop_oneof![any::<u8>(), Just(0xf0), Just(0xf7)]), 0..30),
        length in 0..6000usize,
    ) {
        let all = voices(seed, 33);
        let mut bytes = [write_voice(&all[0]), write_banks(&all[1..])].concat();
        damage.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        bytes.truncate(length);
        if let Ok(Bank { voices, .. }) = read(&bytes) {
            prop_assert!(!voices.is_empty() && voices.iter().copied().all(|mut voice| voice.limit() == 0));
            prop_assert_eq!(&read(&write_banks(&voices)).unwrap().voices[..voices.len()], &voices[..]);
            prop_assert_eq!(read(&write_voice(&voices[0])), clean(&voices[..1]));
        }
    }
}
