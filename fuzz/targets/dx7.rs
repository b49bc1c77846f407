//! Checks that any input gives DX7 voices or an error, and that the first voice survives a round trip and plays within
//! bounds.
#![no_main]

use quartet_formats::dx7::{read, write_voice};
use shared_dsp::fm::dx7::{Note, NoteControls};
use shared_dsp::{dispatch, random::Random, simd::Level};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(bank) = read(bytes) else { return };
    let (voice, key) = (bank.voices[0], f32::from(bytes[bytes.len() - 1] & 127));
    assert_eq!(read(&write_voice(&voice)).map(|bank| bank.voices), Ok(vec![voice]));
    let (mut note, mut out) = (Note::new(&voice, key, 1.0, None, &mut Random::new(0)), [0.0; 256]);
    for _ in 0..2 {
        dispatch!(Level::best(), simd => note.render(simd, &NoteControls::at(key), 8000.0, &mut out));
        assert!(out.iter().all(|x| x.abs() < 7.0));
        note.release();
    }
});
