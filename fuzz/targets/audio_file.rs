//! Any bytes are finite audio or an error, and audio survives being stored.
#![no_main]

use shared_dsp::audio::{Audio, AudioFile};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(file) = AudioFile::from_bytes(bytes) {
        assert!(file.audio.channels().iter().flatten().all(|x| x.is_finite()));
        if file.audio.frames() < 100_000 {
            let stored: Audio = serde_json::from_slice(&serde_json::to_vec(&file.audio).unwrap()).unwrap();
            assert!(stored.channels() == file.audio.channels());
        }
    }
});
