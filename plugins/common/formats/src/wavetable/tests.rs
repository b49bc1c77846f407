use std::f32::consts::TAU;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use shared_dsp::audio::Audio;
use shared_dsp::random::Random;

use super::*;

/// Frame `n` is harmonic `n + 1`, counted round to 8.
fn harmonics(count: usize, length: usize) -> Vec<f32> {
    let sample = |at: usize| 0.5 * (TAU * ((at / length % 8 + 1) * at % length) as f32 / length as f32).sin();
    (0..count * length).map(sample).collect()
}

fn wav(samples: Vec<f32>, chunk: Option<(&[u8; 4], &[u8])>) -> Vec<u8> {
    let mut bytes = Audio::new(44_100, vec![samples]).to_wav();
    if let Some((name, body)) = chunk {
        bytes.splice(12..12, [&name[..], &(body.len() as u32).to_le_bytes(), body].concat());
        let size = bytes.len() as u32 - 8;
        bytes[4..8].copy_from_slice(&size.to_le_bytes());
    }
    bytes
}

fn wt(count: u16, length: u32, flags: u16) -> Vec<u8> {
    let sample = |x: f32| match flags & WT_IS_16_BITS {
        0 => x.to_le_bytes().to_vec(),
        _ => ((x * 16_384.0) as i16).to_le_bytes().to_vec(),
    };
    let data = Vec::from_iter(harmonics(count.into(), length as usize).into_iter().flat_map(sample));
    [b"vawt", &length.to_le_bytes()[..], &count.to_le_bytes(), &flags.to_le_bytes(), &data].concat()
}

#[track_caller]
fn assert_has_harmonics(bytes: &[u8], count: usize) {
    let table = read(bytes).unwrap();
    assert_eq!((table.frames.count(), table.notices), (count, vec![]));
    let mut pairs = table.frames.samples().iter().zip(harmonics(count, FRAME));
    assert!(pairs.all(|(found, wanted)| (found - 2.0 * wanted).abs() < 1e-3));
}

#[test]
fn each_kind_of_table_gives_its_frames() {
    assert_has_harmonics(&wav(harmonics(256, 2048), None), 256);
    assert_has_harmonics(&wav(harmonics(2, 2048), None), 2);
    assert_has_harmonics(&wav(harmonics(8, 1024), Some((b"clm ", b"<!>1024 01000000 wavetable"))), 8);
    assert_has_harmonics(&wav(harmonics(5, 256), Some((b"srge", &[1, 0, 0, 0, 0, 1, 0, 0]))), 5);
    assert_has_harmonics(&wav(harmonics(3, 2048), Some((b"clm ", b"<!>0 nonsense!"))), 3);
    assert_has_harmonics(&wt(7, 128, 0), 7);
    assert_has_harmonics(&[wt(3, 4096, WT_IS_16_BITS), b"<wtmeta/>\0".to_vec()].concat(), 3);
}

#[test]
fn the_frame_length_is_found_from_the_sound() {
    // A saw whose harmonics open up from frame to frame, each at a phase of its own.
    let opening = |count: usize, length: usize| {
        let sample = |at: usize| {
            let (turns, ratio) =
                ((at % length) as f32 / length as f32, 0.2 + 0.7 * (at / length) as f32 / count as f32);
            (1..12).map(|h| 0.1 * ratio.powi(h - 1) * (TAU * turns * h as f32 + h as f32).sin()).sum::<f32>()
        };
        Vec::from_iter((0..count * length).map(sample))
    };
    for (count, length) in [(64, 256), (64, 512), (32, 1024), (8, 2048), (64, 2048), (16, 4096)] {
        let table = read(&wav(opening(count, length), None)).unwrap();
        assert_eq!((table.frames.count(), table.frame_length), (count, Some(length)));
        assert_eq!(table.uncut.unwrap().frames(), count * length);
    }
}

#[test]
fn a_written_table_states_its_frame_length_and_reads_back() {
    let bytes = write(&read(&wt(8, 128, 0)).unwrap().frames);
    assert_has_harmonics(&bytes, 8);
    assert_eq!(stated_length(&bytes), Some(FRAME));
}

#[test]
fn a_single_cycle_may_have_any_length() {
    for length in [7, 169, 600, 2047, 2048, 3001, 8192, 10_000] {
        assert_has_harmonics(&wav(harmonics(1, length), None), 1);
    }
}

#[test]
fn a_recording_is_known_even_if_it_is_a_whole_number_of_frames_long() {
    for length in [30_000, 16 * FRAME] {
        let tone = (0..length).map(|at| (at as f32 * 0.031).sin() * 0.5);
        let table = read(&wav(tone.collect(), None)).unwrap();
        assert_eq!(table.kind, Kind::Recording);
        let sine = harmonics(1, FRAME).repeat(table.frames.count());
        assert!(
            table
                .frames
                .samples()
                .iter()
                .zip(sine)
                .all(|(found, wanted)| (found - 2.0 * wanted).abs() < 0.03)
        );
    }
}

#[test]
fn too_many_frames_or_too_few_load_with_a_notice() {
    let many = read(&wt(512, 32, 0)).unwrap();
    assert_eq!((many.frames.count(), &*many.notices[0]), (256, "Of its 512 frames, 256 were taken evenly."));
    let cut = read(&wt(8, 32, 0)[..12 + 3 * 128 + 9]).unwrap();
    assert_eq!((cut.frames.count(), &*cut.notices[0]), (3, "It is cut short: 3 of its 8 frames are there."));
}

#[test]
fn what_is_no_table_is_refused_by_its_cause() {
    let mut random = Random::new(1);
    for (bytes, cause) in [
        (vec![], "is empty"),
        (b"Some text, which is not audio".to_vec(), "is not a WAV"),
        (vec![0; LARGEST_BYTES + 1], "over 32 MB"),
        (wav(vec![0.0; 4096], None), "is silent"),
        (wav(vec![0.0; 50_000], None), "is silent"),
        (wav(vec![0.5, -0.5], None), "too short"),
        (wav((0..50_000).map(|_| random.bipolar()).collect(), None), "no clear pitch"),
        (b"vawt\0\x08".to_vec(), "inside its header"),
        (wt(0, 64, 0), "claims 0 frames"),
        (wt(2, 64, 0)[..100].to_vec(), "before its first frame"),
        ([&wt(1, 4, 0)[..12], &[0xff; 16]].concat(), "not sound"),
    ] {
        let error = read(&bytes).unwrap_err().to_string();
        assert!(error.contains(cause), "{error}");
    }
}

proptest! {
    #![proptest_config(Config { rng_seed: RngSeed::Fixed(20), failure_persistence: None, ..Config::default() })]

    #[test]
    fn whatever_is_read_has_whole_frames_with_a_peak_of_1(
        is_wav: bool,
        damage in prop::collection::vec((0..120usize, any::<u8>()), 0..4),
        length in 0..2500usize,
    ) {
        let mut bytes = if is_wav { wav(harmonics(4, 64), Some((b"clm ", b"<!>64 "))) } else { wt(4, 64, 0) };
        damage.into_iter().for_each(|(at, byte)| bytes[at] = byte);
        bytes.truncate(length);
        if let Ok(Table { frames, .. }) = read(&bytes) {
            prop_assert!((1..=MAX_FRAMES).contains(&frames.count()) && frames.samples().len() % FRAME == 0);
            prop_assert_eq!(frames.samples().iter().fold(0.0, |peak, x| x.abs().max(peak)), 1.0);
        }
    }
}
