//! Files that are being dragged over the window, and the kinds of file.

use std::path::{Path, PathBuf};

use egui::{Pos2, Rect};

use quartet_runtime::state::files::file_name;

/// A kind of file, known by its extension.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct FileKind {
    /// The name as it appears in a message after "takes", such as "a preset (.json)".
    pub name: &'static str,
    /// Lower-case extensions, the usual one first. Include [`FOLDER`](Self::FOLDER) to accept folders too.
    pub extensions: &'static [&'static str],
}

impl FileKind {
    pub const AUDIO: Self = Self {
        name: "audio (WAV, AIFF, CAF, FLAC, Ogg, MP3, M4A or AAC)",
        extensions: &[
            "wav", "wave", "aif", "aiff", "aifc", "caf", "flac", "ogg", "oga", "opus", "mp3", "m4a", "aac",
        ],
    };
    pub const MIDI: Self = Self { name: "a MIDI file", extensions: &["mid", "midi", "smf", "kar", "rmi"] };
    pub const PRESET: Self = Self { name: "a preset (.json)", extensions: &["json"] };

    pub const FOLDER: &'static str = "/";

    pub fn includes(&self, path: &Path) -> bool {
        self.has_extension_of(path) || self.extensions.contains(&Self::FOLDER) && path.is_dir()
    }

    pub fn has_extension_of(&self, path: &Path) -> bool {
        path.extension()
            .is_some_and(|found| self.extensions.iter().any(|known| found.eq_ignore_ascii_case(known)))
    }
}

#[derive(Clone, Debug)]
pub struct Dragged {
    /// Never empty.
    pub paths: Vec<PathBuf>,
    pub at: Pos2,
    pub dropped: bool,
}

/// The files that are being dragged in this frame, and the drop targets offered so far.
#[derive(Default)]
pub(super) struct Drops {
    pub dragged: Option<Dragged>,
    /// The target that accepts the files, and the description of its action.
    pub taker: Option<(Rect, String)>,
    pub offered: Vec<FileKind>,
}

impl Drops {
    pub fn refusal(&self, paths: &[PathBuf]) -> String {
        let kind_of = |path: &PathBuf| self.offered.iter().find(|kind| kind.includes(path));
        match paths.iter().find(|path| kind_of(path).is_none()) {
            Some(misfit) => {
                let names: Vec<_> = self.offered.iter().map(|kind| kind.name).collect();
                format!("{} does not fit here. This plugin takes {}.", file_name(misfit), names.join(", or "))
            }
            None if paths.iter().all(|path| kind_of(path) == kind_of(&paths[0])) => {
                "Drop one of these files at a time.".into()
            }
            None => "These files are of different kinds. Drop one kind at a time.".into(),
        }
    }
}
