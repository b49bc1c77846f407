//! Checks that the audio and songs in a saved state are either read or rejected, however they are corrupted.
#![no_main]

use shared_dsp::audio::Audio;
use shared_dsp::song::Song;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(audio) = serde_json::from_slice::<Audio>(bytes) {
        assert!(audio.channels().iter().flatten().all(|x| x.is_finite()));
    }
    if let Ok(song) = serde_json::from_slice::<Song>(bytes) {
        let timeline = song.timeline();
        assert!(timeline.notes().iter().all(|note| note.start < timeline.ticks()));
    }
});
