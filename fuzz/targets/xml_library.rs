//! Checks that any input gives an error, or a Decent Sampler preset or a Bitwig multisample that can be played.
#![no_main]

mod playing;
mod stand_ins;

use quartet_formats::{bitwig, decent};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for description in [decent::read(bytes, ""), bitwig::read(bytes)].into_iter().flatten() {
        playing::play(description.instrument, stand_ins::samples(description.samples.len()));
    }
});
