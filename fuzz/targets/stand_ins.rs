//! Stand-ins for a library's sample files.

use std::sync::{Arc, LazyLock};

use shared_dsp::audio::{Audio, AudioFile, FileLoop};
use shared_dsp::multisample::Pcm;

/// They are used in rotation: stereo with a loop, mono, and a single frame.
static SAMPLES: LazyLock<[Arc<Pcm>; 3]> = LazyLock::new(|| {
    let span = FileLoop { start: 100, end: 300, ping_pong: false };
    [(2, 400, Some(span)), (1, 2000, None), (1, 1, None)].map(|(channels, frames, sustain_loop)| {
        let audio = Audio::new(22_050, vec![(0..frames).map(|n| (n as f32).cos()).collect(); channels]);
        Arc::new(Pcm::new(&AudioFile { audio, root: None, sustain_loop, notices: Vec::new() }, false))
    })
});

pub fn samples(count: usize) -> Vec<Option<Arc<Pcm>>> {
    SAMPLES.iter().cycle().take(count).cloned().map(Some).collect()
}
