//! Checks that any input gives an error, or an SFZ instrument that can be played.
#![no_main]

mod playing;
mod stand_ins;

use quartet_formats::sfz;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Form feeds separate the files, which are included by their numbers.
    let files: Vec<_> = bytes.split(|&byte| byte == b'\x0c').collect();
    let mut include = |name: &str| Some(files.get(name.parse::<usize>().ok()?)?.to_vec());
    let Ok(description) = sfz::read(files[0], None, &mut include) else { return };
    playing::play(description.instrument, stand_ins::samples(description.samples.len()));
});
