//! Checks that any input gives an error, or a SoundFont whose first and last presets can be played.
#![no_main]

mod playing;

use std::io::Cursor;
use std::sync::Arc;

use quartet_formats::sf2;
use shared_dsp::audio::ReadError;
use shared_dsp::multisample::Pcm;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let file = Cursor::new(Arc::<[u8]>::from(bytes));
    let Ok(layout) = sf2::Layout::read(&mut file.clone()) else { return };
    let Ok(first) = sf2::read(&layout.tables, None) else { return };
    let last = first.programs[1..].last().and_then(|last| sf2::read(&layout.tables, Some(last.number)).ok());
    let locations = layout.samples();
    let sample = |name: &String| {
        let reader = locations.get(name.parse::<usize>().ok()?)?.open(file.clone()).ok()??;
        let (all, mut held) = (0..reader.info().frames, 0);
        let mut is_small = |bytes| (held += bytes, held < 1 << 20).1;
        Pcm::streamed(reader, Box::new(|| Err(ReadError::NotAudio)), false, &[all], &mut is_small)
            .ok()
            .map(Arc::new)
    };
    for description in last.into_iter().chain([first]) {
        playing::play(description.instrument, description.samples.iter().map(sample).collect());
    }
});
