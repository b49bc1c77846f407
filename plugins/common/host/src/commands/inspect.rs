//! `inspect`: how the sampler classifies an audio file.

use std::path::Path;

use anyhow::{Result, anyhow};
use serde::Serialize;
use shared_dsp::audio::FileLoop;
use shared_dsp::inspect::{self, Kind};

/// The same limit as for the input of a render.
const LONGEST_SECONDS: f64 = 3600.0;

#[derive(Serialize)]
struct Description {
    kind: Kind,
    root: f32,
    other_roots: Vec<f32>,
    pitch_hz: Option<f32>,
    beats: Option<f32>,
    frames: usize,
    rate: u32,
    channels: usize,
    markers: Vec<usize>,
    sustain_loop: Option<FileLoop>,
    why: String,
    notices: Vec<String>,
}

/// One JSON object, on one line.
pub fn describe(path: &Path) -> Result<String> {
    let (file, reading) = inspect::open(path, LONGEST_SECONDS, &mut |_| true)
        .map_err(|error| anyhow!("{} {error}", path.display()))?;
    Ok(serde_json::to_string(&Description {
        kind: reading.kind,
        root: reading.root,
        other_roots: reading.other_roots,
        pitch_hz: reading.pitch_hz,
        beats: reading.beats,
        frames: file.audio.frames(),
        rate: file.audio.rate(),
        channels: file.audio.channels().len(),
        markers: reading.markers,
        sustain_loop: reading.sustain_loop,
        why: reading.why,
        notices: file.notices,
    })?)
}
