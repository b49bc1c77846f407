//! Checks that any input gives an error, or a SoundFont whose first and last presets can be played.
#![no_main]

mod playing;

use std::io::Cursor;
use std::sync::Arc;

use quartet_formats::sf2;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut file = Cursor::new(bytes);
    let Ok(layout) = sf2::Layout::read(&mut file) else { return };
    let Ok(first) = sf2::read(&layout.tables, None) else { return };
    let last = first.programs[1..].last().and_then(|last| sf2::read(&layout.tables, Some(last.number)).ok());
    for description in last.into_iter().chain([first]) {
        let sample = |name: &String| sf2::sample(&layout, &mut file, name, &mut |_| true).ok().map(Arc::new);
        playing::play(description.instrument, description.samples.iter().map(sample).collect());
    }
});
