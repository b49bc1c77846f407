//! Checks that any text gives a melody or an error, and that writing a step back changes no step.
#![no_main]

use shared_dsp::melody::Melody;

libfuzzer_sys::fuzz_target!(|text: &str| {
    let melody = match Melody::parse(text) {
        Ok(melody) => melody,
        Err(mistake) => return assert!(!mistake.to_string().is_empty()),
    };
    assert!(melody.len() <= 1024);
    let index = text.len() % melody.len().max(1);
    melody.note_at(-(text.len() as i64));
    if let Some(step) = melody.step(index) {
        let again = Melody::parse(&melody.text_with(index, step)).expect("an edit keeps the text valid");
        assert!((0..=melody.len()).all(|index| again.step(index) == melody.step(index)));
    }
});
