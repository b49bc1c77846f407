//! Checks that any input gives an error, or an SFZ instrument that can be played.
#![no_main]

mod playing;

use std::sync::{Arc, LazyLock};

use quartet_formats::sfz;
use shared_dsp::audio::{Audio, AudioFile, FileLoop};
use shared_dsp::multisample::Pcm;

/// Stand-ins for the sample files, used in rotation: stereo with a loop, mono, and a single frame.
static SAMPLES: LazyLock<[Arc<Pcm>; 3]> = LazyLock::new(|| {
    let span = FileLoop { start: 100, end: 300, ping_pong: false };
    [(2, 400, Some(span)), (1, 2000, None), (1, 1, None)].map(|(channels, frames, sustain_loop)| {
        let audio = Audio::new(22_050, vec![(0..frames).map(|n| (n as f32).cos()).collect(); channels]);
        Arc::new(Pcm::new(&AudioFile { audio, root: None, sustain_loop, notices: Vec::new() }, false))
    })
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Form feeds separate the files, which are included by their numbers.
    let files: Vec<_> = bytes.split(|&byte| byte == b'\x0c').collect();
    let mut include = |name: &str| Some(files.get(name.parse::<usize>().ok()?)?.to_vec());
    let Ok(description) = sfz::read(files[0], None, &mut include) else { return };
    let samples = SAMPLES.iter().cycle().take(description.samples.len()).cloned().map(Some).collect();
    playing::play(description.instrument, samples);
});
