//! Classifies a sound file as a note with a root key, a hit, a loop with a beat count, or a single cycle.
//!
//! It uses three kinds of evidence: the file's metadata chunks, its name and its audio. `docs/audio-files.md` has the
//! rules. [`analyse_song`] finds the tempo, first downbeat and key of a whole song.
//!
//! A name says which drum a file holds, how hard it was struck and which take it is.
//!
//! ```
//! use shared_dsp::inspect::name_hints;
//!
//! let (soft, hard) = (name_hints("Snare_pp_rr2"), name_hints("Snare_ff_rr1"));
//! assert_eq!((soft.drum_key, soft.take), (Some(38), Some(2)));
//! assert!(soft.dynamic < hard.dynamic);
//! ```

mod bar_modes;
mod chroma;
mod classification;
mod classifier;
mod decay;
mod downbeat;
mod drum_names;
mod harmonic_series;
mod hints;
mod loop_length;
mod metre;
mod name_info;
mod onsets;
mod partials;
mod pitch_analysis;
mod root_key;
mod single_cycle;
mod song;
mod song_tempo;
mod stft;
mod tempo;
#[cfg(test)]
mod tests;
mod words;

use std::path::Path;

pub use classification::{Classification, Kind};
pub use hints::{NameHints, name_hints};
pub use song::{SongAnalysis, analyse_song};

use crate::audio::{self, AudioFile, ReadError};

#[doc(hidden)]
pub use crate::released_names::inspect::*;

/// Whether a sound has the pitch of this key, in any octave.
pub(crate) fn has_pitch_of(sound: &[f32], rate: f32, key: f32) -> bool {
    const TOLERANCE_SEMITONES: f32 = 0.6;
    let found = pitch_analysis::PitchAnalysis::of(sound, rate).key();
    found.is_some_and(|found| ((found - key + 6.0).rem_euclid(12.0) - 6.0).abs() < TOLERANCE_SEMITONES)
}

/// Reads a file as [`AudioFile::open`] does, and classifies it.
pub fn open(
    path: &Path,
    limit_seconds: f64,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<(AudioFile, Classification), ReadError> {
    let (file, tags) = audio::open_with_tags(path, limit_seconds, progress)?;
    let classification =
        classifier::classify(&file.audio, tags, &path.file_stem().unwrap_or_default().to_string_lossy());
    Ok((file, classification))
}
