//! Checks that any input gives a song or an error, and that a song's notes lie within it.
#![no_main]

use shared_dsp::song::midi;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(import) = midi::read(bytes) {
        assert_eq!(import.notes.len(), import.channels.iter().map(|channel| channel.notes).sum::<usize>());
        assert!(
            import.notes.iter().all(|note| note.start < import.ticks && note.length > 0 && note.key < 128)
        );
    }
});
