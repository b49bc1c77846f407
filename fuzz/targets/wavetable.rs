//! Checks that any input gives wavetable frames or an error, and that a table of a few frames has waves within bounds.
#![no_main]

use shared_dsp::wavetable::{MAX_FRAMES, Wavetable};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(table) = quartet_formats::wavetable::read(bytes) else { return };
    assert!((1..=MAX_FRAMES).contains(&table.frames.count()));
    assert!(table.frames.samples().iter().all(|x| x.abs() <= 1.0));
    if table.frames.count() <= 2 {
        assert!(Wavetable::new(&table.frames).outline(0.5, 64).iter().all(|x| x.abs() < 5.0));
    }
});
