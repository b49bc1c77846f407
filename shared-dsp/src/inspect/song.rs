//! Finds the tempo, first downbeat and key of a whole song that has one steady tempo and four beats a bar.

use super::chroma::Chromagram;
use super::{downbeat, onsets, song_tempo};
use crate::audio::Audio;

/// Half of a loop's threshold, because in a full mix even a drum adds little to the level.
const MIN_CONTRAST: f32 = 0.06;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SongAnalysis {
    pub bpm: f64,
    /// The frame of the first downbeat. Any sound before it is a pickup or an introduction with no beat.
    pub downbeat: usize,
    /// The tonic's pitch class, with C as 0, and whether the key is minor. Drums alone have no key.
    pub key: Option<(u8, bool)>,
}

/// Returns `None` if the song has no steady beat. It reads the whole song, so it is not for the audio thread.
pub fn analyse_song(audio: &Audio) -> Option<SongAnalysis> {
    let (sound, rate) = (audio.loudest_channel(), audio.rate() as f32);
    let onsets = onsets::find(sound, rate, MIN_CONTRAST);
    let chromagram = Chromagram::of(sound, rate);
    let grid = song_tempo::find(&onsets, &chromagram)?;
    let downbeat = downbeat::first_frame(sound, f64::from(rate), &onsets, grid);
    Some(SongAnalysis { bpm: 60.0 / grid.period, downbeat, key: chromagram.key() })
}
