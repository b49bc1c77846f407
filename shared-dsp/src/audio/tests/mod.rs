//! The fixtures are a 440 Hz sine at half of full scale and 8 kHz, encoded by libsndfile.

mod formats;
mod streams;

use std::f64::consts::TAU;
use std::io::Cursor;

use proptest::prelude::*;

use super::*;
use crate::random::Random;

const FIXTURES: [(&[u8], usize, f32); 6] = [
    (include_bytes!("../fixtures/a440.flac"), 12_000, 1e-4),
    (include_bytes!("../fixtures/a440.ogg"), 12_000, 0.03),
    (include_bytes!("../fixtures/a440.mp3"), 12_000, 0.08),
    (include_bytes!("../fixtures/a440.aiff"), 800, 1e-4),
    (include_bytes!("../fixtures/a440-ulaw.wav"), 800, 0.02),
    (include_bytes!("../fixtures/a440-alaw.aifc"), 800, 0.02),
];

fn sine(rate: u32, frames: usize) -> Vec<f32> {
    (0..frames).map(|n| 0.5 * (TAU * 440.0 * n as f64 / f64::from(rate)).sin() as f32).collect()
}

/// The largest difference, away from the ends.
fn error(a: &[f32], b: &[f32]) -> f32 {
    let middle = a.len() / 4..3 * a.len() / 4;
    middle.map(|n| (a[n] - b[n]).abs()).fold(0.0, f32::max)
}

fn chunk(name: &[u8], body: &[u8]) -> Vec<u8> {
    [name, &(body.len() as u32).to_le_bytes(), body, &[0][..body.len() % 2]].concat()
}

fn format(tag: u16, channels: u16, bits: u16) -> Vec<u8> {
    let fields = [0xFFFE, channels, 8000, 0, 0, 0, channels * bits / 8, bits, 22, bits, 0, 0, tag, 0];
    chunk(b"fmt ", &fields.map(u16::to_le_bytes).concat())
}

fn wave(chunks: &[Vec<u8>]) -> Vec<u8> {
    chunk(b"RIFF", &[b"WAVE".to_vec(), chunks.concat()].concat())
}

fn looped_wave() -> Vec<u8> {
    let smpl = [0, 0, 0, 57, 1 << 30, 0, 0, 1, 0, 0, 1, 10, 89, 0, 0].map(u32::to_le_bytes).concat();
    wave(&[chunk(b"odd ", b"abc"), format(1, 1, 16), chunk(b"data", &[1; 200]), chunk(b"smpl", &smpl)])
}

#[test]
fn every_format_reads_as_the_sine_it_holds() {
    for (index, (bytes, frames, tolerance)) in FIXTURES.into_iter().enumerate() {
        let file = AudioFile::from_bytes(bytes).unwrap();
        assert_eq!((file.audio.rate(), file.audio.frames(), file.notices), (8000, frames, vec![]), "{index}");
        assert!(error(&file.audio.mono(), &sine(8000, frames)) < tolerance, "{index}");
    }
}

#[test]
fn every_sample_width_reads_at_its_level() {
    let cases: [(u16, &[u8]); 6] = [
        (1, &[64]),
        (1, &[0, 0xC0]),
        (1, &[0, 0, 0xC0]),
        (1, &[0, 0, 0, 0xC0]),
        (3, &(-0.5f32).to_le_bytes()),
        (3, &(-0.5f64).to_le_bytes()),
    ];
    for (tag, sample) in cases {
        for channels in [1, 2, 3, 4, 6, 8] {
            let data = chunk(b"data", &sample.repeat(channels.into()));
            let file = AudioFile::from_bytes(&wave(&[format(tag, channels, 8 * sample.len() as u16), data]))
                .unwrap();
            assert!(file.audio.stereo().iter().all(|side| (side[0] + 0.5).abs() < 1e-6));
            assert_eq!(file.notices.len(), usize::from(channels > 2));
        }
    }
}

#[test]
fn root_and_loop_come_from_the_smpl_chunk_even_when_a_pad_byte_is_missing() {
    let mut unpadded = looped_wave();
    unpadded.remove(23);
    for bytes in [looped_wave(), unpadded] {
        let file = AudioFile::from_bytes(&bytes).unwrap();
        assert_eq!(file.root, Some(57.25));
        assert_eq!(file.sustain_loop, Some(FileLoop { start: 10, end: 90, ping_pong: true }));
    }
}

#[test]
fn a_truncated_file_loads_what_it_has_and_says_so() {
    for index in [0, 2, 3, 4] {
        let (bytes, frames, _) = FIXTURES[index];
        let file = AudioFile::from_bytes(&bytes[..bytes.len() * 4 / 5]).unwrap();
        assert!((frames / 4..frames).contains(&file.audio.frames()), "{index}");
        assert!(file.notices[0].contains("truncated"), "{index}");
    }
}

#[test]
fn bad_files_name_their_fault() {
    let fault = |bytes: &[u8]| AudioFile::from_bytes(bytes).unwrap_err().to_string();
    let mut random = Random::new(1);
    assert!(fault(b"").contains("empty"));
    assert!(fault(&wave(&[format(1, 1, 16), chunk(b"data", &[])])).contains("empty"));
    assert!(fault(b"Dear diary, this is no sound.").contains("not a WAV"));
    assert!(fault(&(0..200_000).map(|_| random.bits() as u8).collect::<Vec<_>>()).contains("not a WAV"));
    assert!(fault(&looped_wave()[..36]).contains("damaged"));
    assert!(fault(&FIXTURES[0].0[..30]).contains("damaged"));
    assert!(fault(&wave(&[format(2, 1, 4)])).contains("ADPCM"));
}

#[test]
fn a_long_file_is_refused_before_it_is_decoded_and_a_read_can_be_cancelled() {
    for (bytes, ..) in FIXTURES {
        let refused = file::read(Cursor::new(bytes), 0.05, &mut |_| panic!("decoding began"));
        assert!(matches!(refused, Err(ReadError::TooLong { seconds: Some(_), .. })));
        assert_eq!(file::read(Cursor::new(bytes), 9.0, &mut |_| false).unwrap_err(), ReadError::Cancelled);
    }
}

#[test]
fn rate_conversion_keeps_pitch_and_timing() {
    for (from, to) in
        [(44_100, 48_000), (48_000, 44_100), (8000, 192_000), (96_000, 22_050), (44_101, 48_000)]
    {
        let converted = Audio::new(from, vec![sine(from, from as usize / 2)]).resampled(to);
        assert_eq!(converted.frames(), to as usize / 2);
        assert!(error(&converted.mono(), &sine(to, converted.frames())) < 1e-4, "{from} to {to}");
    }
}

#[test]
fn a_16_bit_tone_is_stored_in_under_a_byte_a_sample() {
    let audio = Audio::new(
        48_000,
        vec![sine(48_000, 48_000).iter().map(|x| (x * 32_768.0).round() / 32_768.0).collect()],
    );
    let text = serde_json::to_string(&audio).unwrap();
    assert!(text.len() < 48_000 && text.len().abs_diff(audio.stored_bytes()) < 100);
    assert_eq!(AudioFile::from_bytes(&audio.to_wav()).unwrap().audio, audio);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: prop::test_runner::RngSeed::Fixed(7), ..Default::default() })]

    #[test]
    fn stored_audio_reads_back_exactly_or_not_at_all(seed: u32, frames in 0..3000usize, bits in 0..34, at: usize) {
        let mut random = Random::new(seed);
        let (step, mut level) = (0.5f32.powi(bits), 0.0);
        let mut sample = |_| {
            level = if random.unit() < 0.01 { 2.1 * random.bipolar() } else { level + 0.001 * random.bipolar() };
            (level / step).round() * step
        };
        let audio = Audio::new(44_100, (0..1 + seed % 2).map(|_| (0..frames).map(&mut sample).collect()).collect());
        let mut text = serde_json::to_vec(&audio).unwrap();
        prop_assert_eq!(&serde_json::from_slice::<Audio>(&text).unwrap(), &audio);
        let at = 14 + at % (text.len() - 14);
        text[at] = b'0' + (seed % 10) as u8;
        if let Ok(read) = serde_json::from_slice::<Audio>(&text) && read.peak() > 0.0 {
            prop_assert_eq!(read.peak(), audio.peak());
        }
    }

    #[test]
    fn a_mangled_file_gives_an_error_or_finite_audio(
        which in 0..7usize,
        edits in prop::collection::vec((0..400usize, any::<u8>()), 0..8),
        length in 0..8000usize,
    ) {
        let mut bytes = FIXTURES.get(which).map_or_else(looped_wave, |fixture| fixture.0.to_vec());
        for (at, byte) in edits {
            let at = at % bytes.len();
            bytes[at] = byte;
        }
        bytes.truncate(length);
        if let Ok(file) = AudioFile::from_bytes(&bytes) {
            prop_assert!(file.audio.frames() > 0 && file.audio.peak() <= 64.0);
            prop_assert!(file.sustain_loop.is_none_or(|span| span.start < span.end && span.end <= file.audio.frames()));
        }
    }
}

#[test]
fn audio_is_compressed_once_and_not_at_all_if_it_came_from_a_state() {
    let audio = Audio::new(48_000, vec![(0..5000).map(|n| (n % 70) as f32 / 128.0).collect()]);
    let text = serde_json::to_string(&audio).unwrap();
    let loaded: Audio = serde_json::from_str(&text).unwrap();
    for mut audio in [audio, loaded] {
        // Packing these samples would give another text.
        audio.channels[0].fill(0.0);
        assert_eq!(serde_json::to_string(&audio).unwrap(), text);
    }
}
