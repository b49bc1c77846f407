//! The contents of an audio file: its samples and its playback metadata.

use super::Audio;

/// A loop stored in a file, in frames. `end` is the first frame after the loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct FileLoop {
    pub start: usize,
    pub end: usize,
    pub ping_pong: bool,
}

#[derive(Clone, Debug)]
pub struct AudioFile {
    pub audio: Audio,
    /// The root key that the file states, as a MIDI key with the fine tuning as its fraction.
    pub root: Option<f32>,
    pub sustain_loop: Option<FileLoop>,
    /// Messages for the user about anything that was truncated, repaired or downmixed.
    pub notices: Vec<String>,
}

impl FileLoop {
    /// The part of the loop that lies in a sound of this length, if that is still a loop.
    pub(super) fn within(self, frames: usize) -> Option<Self> {
        Some(Self { end: self.end.min(frames), ..self })
            .filter(|span| span.start.saturating_add(1) < span.end)
    }
}

/// The root that editors write when nobody has chosen one.
pub(crate) const DEFAULT_ROOT: f32 = 60.0;

/// All of a file's playback metadata.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tags {
    pub root: Option<f32>,
    /// Whether the root is a musical key (as in an `acid` chunk), so that its octave is meaningless.
    pub root_lacks_octave: bool,
    pub sustain_loop: Option<FileLoop>,
    pub beats: Option<u32>,
    pub bpm: Option<f32>,
    pub is_one_shot: bool,
    /// Marker positions in frames, in ascending order.
    pub markers: Vec<usize>,
}
