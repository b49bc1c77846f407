//! Random access. The sweeps are 12.5 s of stereo at 8 kHz with one click, encoded by flac and oggenc.

use super::*;

const SWEEPS: [&[u8]; 2] =
    [include_bytes!("../fixtures/sweep.flac"), include_bytes!("../fixtures/sweep.ogg")];

fn stream(bytes: &[u8]) -> Option<Box<dyn FrameReader>> {
    open_stream(Box::new(Cursor::new(bytes.to_vec()))).unwrap()
}

fn assert_reads_as_the_whole_file(bytes: &[u8], name: &str) {
    let whole = AudioFile::from_bytes_within(bytes, 1200.0).unwrap();
    let (mut reader, channels) = (stream(bytes).expect(name), whole.audio.channels());
    let (info, mut random) = (reader.info(), Random::new(1));
    assert_eq!((info.frames, info.rate), (channels[0].len(), whole.audio.rate()), "{name}");
    assert_eq!((info.root, info.sustain_loop), (whole.root, whole.sustain_loop), "{name}");
    let starts = Vec::from_iter((0..20).map(|_| random.bits() as usize % info.frames));
    for start in starts.into_iter().chain([info.frames - 1, 0, info.frames.saturating_sub(5000), 1]) {
        // The second read continues the first.
        let [middle, end] = [4096, 9000].map(|length| info.frames.min(start + length));
        for range in [start..middle, middle..end].into_iter().filter(|range| !range.is_empty()) {
            let wanted = channels.iter().map(|channel| &channel[range.clone()]);
            assert!(reader.read(range.clone()).unwrap().iter().eq(wanted), "{name}: {range:?}");
        }
    }
}

#[test]
fn any_part_of_a_file_reads_exactly_as_it_does_in_the_whole() {
    let (wav, fixtures) = (looped_wave(), [0, 1, 3, 4, 5].map(|index| FIXTURES[index].0));
    for (number, bytes) in SWEEPS.into_iter().chain(fixtures).chain([&wav[..]]).enumerate() {
        assert_reads_as_the_whole_file(bytes, &number.to_string());
    }
}

#[test]
#[ignore = "needs QUARTET_AUDIO_FILES, a text file that lists audio files"]
fn any_part_of_each_listed_file_reads_exactly_as_it_does_in_the_whole() {
    let list = std::fs::read_to_string(std::env::var_os("QUARTET_AUDIO_FILES").unwrap()).unwrap();
    list.lines().for_each(|path| assert_reads_as_the_whole_file(&std::fs::read(path).unwrap(), path));
}

#[test]
fn an_mp3_and_joined_ogg_files_are_left_to_be_decoded_whole() {
    assert!(stream(FIXTURES[2].0).is_none() && stream(&[SWEEPS[1], FIXTURES[1].0].concat()).is_none());
}

#[test]
fn a_flac_file_has_the_root_and_loop_of_its_riff_blocks() {
    let (wav, flac) = (looped_wave(), FIXTURES[0].0);
    let smpl = &wav[wav.windows(4).position(|name| name == b"smpl").unwrap()..];
    // The signature and the STREAMINFO block come first.
    let (head, rest) = flac.split_at(42);
    let bytes = [head, &[2, 0, 0, 4 + smpl.len() as u8], b"riff", smpl, rest].concat();
    let [original, packed] = [&wav, &bytes].map(|bytes| AudioFile::from_bytes(bytes).unwrap());
    assert!(original.sustain_loop.is_some());
    assert_eq!((packed.root, packed.sustain_loop), (original.root, original.sustain_loop));
    assert_reads_as_the_whole_file(&bytes, "with a loop");
}

#[test]
fn a_container_is_never_taken_for_the_audio_file_inside_it() {
    for start in [&b"PK\x03\x04"[..], b"Rar!\x1a\x07", b"hsin"] {
        for inside in [&looped_wave()[..], FIXTURES[0].0, FIXTURES[1].0] {
            let bytes = [start, &[7; 60], inside].concat();
            let error = AudioFile::from_bytes(&bytes).err().unwrap().to_string();
            assert!(error.starts_with("is not a WAV") && stream(&bytes).is_none(), "{error}");
        }
    }
}
