//! Songs inside a plugin: keeping one through a change of preset, importing MIDI, and rendering it to audio.

mod bounce;
mod composer;
mod shared;

use std::path::Path;

use shared_dsp::song::{Song, midi};

pub use bounce::bounce;
pub use composer::Composer;
pub use shared::SharedSong;

use crate::state::Patch;
use crate::state::files::{FileError, file_name, read_at_most};

/// A MIDI file that is larger than this cannot fit in a song.
const LARGEST_MIDI_BYTES: u64 = 32 << 20;

/// For [`Product::keep`](crate::Product::keep): the user's song stays when a preset has none of its own. A demo that they have
/// not changed does not. Tells whether it stayed.
pub fn keep<P: Composer>(song: &SharedSong, preset: &mut SharedSong) -> bool {
    let demos = P::PRESETS.iter().filter(|preset| preset.json.contains("measures"));
    let mut demos = demos.filter_map(|demo| Patch::<P>::from_json(demo.name, demo.json.as_bytes()).ok());
    let stays =
        preset.measures.is_empty() && !song.is_demo(|| demos.any(|demo| *P::song(&demo.document) == **song));
    if stays {
        *preset = song.clone();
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

/// The error is a line that names the file and the cause.
pub fn read_midi(path: &Path) -> Result<midi::Import, String> {
    let import = match read_at_most(path, LARGEST_MIDI_BYTES) {
        Ok(bytes) => midi::read(&bytes),
        Err(FileError::NotAFile | FileError::TooLarge(_)) => Err("is not a standard MIDI file".into()),
        Err(error) => Err(format!("cannot be read: {error}")),
    };
    import.map_err(|cause| format!("{} {cause}", file_name(path)))
}

/// Put a MIDI file's notes into `song`. Returns remarks for the user.
pub fn import<P: Composer>(import: midi::Import, song: &mut Song) -> Vec<String> {
    song.bpm = import.bpm.unwrap_or(song.bpm);
    let remarks = P::arrange(song, &import);
    [import.notices, remarks].concat()
}

/// Imports a MIDI file for `render --song`, and sets the song to loop and to follow the host.
pub fn import_for_render<P: Composer>(
    path: &Path,
    document: &mut P::Document,
) -> Result<Vec<String>, String> {
    let song = P::song_mut(document);
    let remarks = import::<P>(read_midi(path)?, song);
    (song.looping, song.follow_host) = (true, true);
    Ok(remarks)
}
