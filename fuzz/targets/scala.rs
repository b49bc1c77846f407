//! Checks that any input gives a scale, a keyboard map or an error, and that every mapped key has a finite pitch.
#![no_main]

use quartet_formats::scala::{Keymap, Scale, decode};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = decode(bytes) else { return };
    // A map may follow the scale, after a form feed.
    let (scale, map) = text.split_once('\x0c').unwrap_or((&text, &text));
    let scale = Scale::parse(scale).unwrap_or_else(|_| Scale::equal());
    let map = Keymap::parse(map).unwrap_or_default();
    assert!(scale.notes() > 0 && map.reference_hz > 0.0);
    assert!((0..128).filter_map(|key| map.cents(&scale, key)).all(f64::is_finite));
});
