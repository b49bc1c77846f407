//! Songs inside a plugin: keeping one through a change of preset, importing MIDI, and rendering it to audio.

mod bounce;
mod composer;

use std::path::Path;

use shared_dsp::song::{Song, midi};

pub use bounce::bounce;
pub use composer::Composer;

use crate::state::Patch;
use crate::state::files::file_name;

/// A MIDI file that is larger than this cannot fit in a song.
const LARGEST_MIDI_BYTES: u64 = 32 << 20;

/// For [`Product::keep`](crate::Product::keep): keeps the user's song if the preset has none of its own. An unchanged
/// demo song is not kept. Returns whether the song was kept.
pub fn keep<P: Composer>(current: &P::Document, preset: &mut P::Document) -> bool {
    let song = P::song(current);
    let demos = P::PRESETS.iter().filter(|preset| preset.json.contains("measures"));
    let mut demos = demos.filter_map(|demo| Patch::<P>::from_json(demo.name, demo.json.as_bytes()).ok());
    let stays = P::song(preset).measures.is_empty() && !demos.any(|demo| P::song(&demo.document) == song);
    if stays {
        *P::song_mut(preset) = song.clone();
    }
    stays
}

/// For [`Product::extra`](crate::Product::extra).
pub fn extra<P: Composer>(document: &P::Document) -> Option<&'static str> {
    P::song(document).measures.iter().any(|measure| !measure.notes.is_empty()).then_some(P::NOUN)
}

/// For [`Product::weigh`](crate::Product::weigh).
pub fn weigh(song: &Song, count: &mut dyn FnMut(usize, usize)) {
    song.measures
        .iter()
        .for_each(|measure| count(measure.notes.as_ptr() as usize, size_of_val(&measure.notes[..])));
}

/// Reads a MIDI file into `song`, which is unchanged after an error. Returns remarks for the user.
pub fn import<P: Composer>(path: &Path, song: &mut Song) -> Result<Vec<String>, String> {
    let unreadable = |error: std::io::Error| format!("cannot be read: {error}");
    let bytes = match std::fs::metadata(path).map_err(unreadable) {
        Ok(file) if !file.is_file() || file.len() > LARGEST_MIDI_BYTES => {
            Err("is not a standard MIDI file".into())
        }
        found => found.and_then(|_| std::fs::read(path).map_err(unreadable)),
    };
    let import =
        bytes.and_then(|bytes| midi::read(&bytes)).map_err(|cause| format!("{} {cause}", file_name(path)))?;
    song.bpm = import.bpm.unwrap_or(song.bpm);
    let remarks = P::arrange(song, &import);
    Ok([import.notices, remarks].concat())
}

/// Imports a MIDI file for `render --song`, and sets the song to loop and to follow the host.
pub fn import_for_render<P: Composer>(
    path: &Path,
    document: &mut P::Document,
) -> Result<Vec<String>, String> {
    let song = P::song_mut(document);
    let remarks = import::<P>(path, song)?;
    (song.looping, song.follow_host) = (true, true);
    Ok(remarks)
}
