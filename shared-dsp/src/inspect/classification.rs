//! The result of classifying a sound.

use crate::audio::FileLoop;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Kind {
    /// One pitch, to be played across the keyboard.
    Note,
    /// A drum, an effect, or anything else with neither a pitch nor a beat.
    Hit,
    /// Some beats of music.
    Loop,
    /// One period of a waveform.
    Cycle,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Classification {
    pub kind: Kind,
    /// The fractional MIDI key that plays the sound at its recorded pitch. It is 60 for a hit, and for a loop whose
    /// file states no root.
    pub root: f32,
    /// Up to three other likely roots, likeliest first, for a note or for a hit that might be one. It is empty when the
    /// root is certain.
    pub other_roots: Vec<f32>,
    /// The sound's own pitch, for notes and cycles.
    pub pitch_hz: Option<f32>,
    /// How many beats the whole file lasts, for loops.
    pub beats: Option<f32>,
    /// Whether the file or its name gives that count, which is otherwise judged from the sound.
    pub is_tempo_stated: bool,
    /// The file's cue points or markers, in frames, in ascending order.
    pub markers: Vec<usize>,
    /// The file's loop, or the whole of a single cycle.
    pub sustain_loop: Option<FileLoop>,
    /// One or two sentences for the user that give the decision and its evidence.
    pub why: String,
}
