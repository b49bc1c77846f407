//! Checks that any input gives finite audio or an error, whole or in parts, that the audio survives serialisation, and that its analysis
//! can be played.
#![no_main]

use std::io::Cursor;

use shared_dsp::audio::{Audio, AudioFile, open_stream};

/// Longer sounds only make the runs slower.
const MAX_FRAMES: usize = 20_000;

/// Symphonia asserts on some damaged data, and the readers turn that into an error. Any other panic is a finding.
fn allow_caught_panics() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|place| place.file().contains("symphonia")) {
            report(panic);
        }
    }));
}

libfuzzer_sys::fuzz_target!(init: allow_caught_panics(), |bytes: &[u8]| {
    let bytes = with_ogg_checksums(bytes.to_vec());
    if let Ok(Some(mut reader)) = open_stream(Box::new(Cursor::new(bytes.clone()))) {
        let frames = reader.info().frames;
        for start in [frames / 2, 0, frames - 1] {
            let channels = reader.read(start..frames.min(start + 4096)).unwrap_or_default();
            assert!(
                channels.iter().all(|channel| channel.len() <= 4096 && channel.iter().all(|x| x.is_finite()))
            );
        }
    }
    let Ok(file) = AudioFile::from_bytes(&bytes) else { return };
    assert!(file.audio.channels().iter().flatten().all(|x| x.is_finite()));
    if file.audio.frames() < MAX_FRAMES {
        let stored: Audio = serde_json::from_slice(&serde_json::to_vec(&file.audio).unwrap()).unwrap();
        assert!(stored.channels() == file.audio.channels());

        let path = std::env::temp_dir().join(format!("quartet-fuzz-{}", std::process::id()));
        std::fs::write(&path, &bytes).unwrap();
        let (opened, reading) = shared_dsp::inspect::open(&path, f64::INFINITY, &mut |_| true).unwrap();
        std::fs::remove_file(path).unwrap();
        assert!(opened.audio == file.audio);
        assert!((0.0..=128.0).contains(&reading.root) && reading.beats.is_none_or(|beats| beats > 0.0));
        assert!(reading.markers.iter().all(|&marker| marker < file.audio.frames()));
    }
});

/// Recomputes the Ogg checksums. Otherwise a mutated page would be discarded before it reached a decoder.
fn with_ogg_checksums(mut bytes: Vec<u8>) -> Vec<u8> {
    const HEADER_BYTES: usize = 27;
    const CHECKSUM: std::ops::Range<usize> = 22..26;
    const POLYNOMIAL: u32 = 0x04C1_1DB7;
    let mut rest = &mut bytes[..];
    while rest.starts_with(b"OggS") && rest.len() >= HEADER_BYTES {
        let segments = usize::from(rest[HEADER_BYTES - 1]);
        let body: usize = rest[HEADER_BYTES..].iter().take(segments).map(|&size| usize::from(size)).sum();
        let Some((page, after)) = rest.split_at_mut_checked(HEADER_BYTES + segments + body) else { break };
        page[CHECKSUM].fill(0);
        let shift = |sum: u32, _| sum << 1 ^ if sum >> 31 == 1 { POLYNOMIAL } else { 0 };
        let sum = page.iter().fold(0, |sum, &byte| (0..8).fold(sum ^ u32::from(byte) << 24, shift));
        page[CHECKSUM].copy_from_slice(&sum.to_le_bytes());
        rest = after;
    }
    bytes
}
