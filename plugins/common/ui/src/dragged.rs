//! Files that are being dragged over the window, and the kinds of file.

use std::path::{Path, PathBuf};

use egui::{Pos2, Rect};
use quartet_runtime::jobs::{Job, JobQueue, Lane};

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

    /// The extensions of audio, followed by `others` and [`FOLDER`](Self::FOLDER). `N` is their number.
    pub const fn audio_folder_and<const N: usize>(others: &[&'static str]) -> [&'static str; N] {
        let mut all = [Self::FOLDER; N];
        let (audio, rest) = all.split_at_mut(Self::AUDIO.extensions.len());
        audio.copy_from_slice(Self::AUDIO.extensions);
        rest.split_at_mut(rest.len() - 1).0.copy_from_slice(others);
        all
    }

    /// This asks the file system if the kind takes folders, so the editor's thread must not call it then.
    pub fn includes(&self, path: &Path) -> bool {
        self.has_extension_of(path) || self.extensions.contains(&Self::FOLDER) && path.is_dir()
    }

    pub(crate) fn has_extension_of(&self, path: &Path) -> bool {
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
    /// Those of its paths that are folders.
    pub folders: Vec<PathBuf>,
    /// The target that has them, and what it would do.
    pub taker: Option<(Rect, String)>,
    pub offered: Vec<FileKind>,
}

impl Drops {
    pub fn fits(&self, kind: &FileKind, path: &PathBuf) -> bool {
        kind.has_extension_of(path)
            || kind.extensions.contains(&FileKind::FOLDER) && self.folders.contains(path)
    }

    pub(crate) fn refusal(&self, paths: &[PathBuf]) -> String {
        let kind_of = |path: &PathBuf| self.offered.iter().find(|kind| self.fits(kind, path));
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

/// Finds out, off the editor's thread, which of the dragged paths are folders. The pages see the drag once that is known.
#[derive(Default)]
pub(super) struct DragCheck {
    paths: Vec<PathBuf>,
    job: Option<Job<Vec<PathBuf>>>,
    folders: Vec<PathBuf>,
    /// A drop that came before the answer.
    early_drop: Option<Dragged>,
}

impl DragCheck {
    /// Call it before each frame. Returns a message if a drop is given up because its disk or server does not answer.
    pub fn follow(&mut self, files: Option<Dragged>, jobs: &JobQueue, drops: &mut Drops) -> Option<String> {
        drops.dragged = None;
        let Some(files) = self.early_drop.take().or(files) else {
            *self = Self::default();
            return None;
        };
        if files.paths != self.paths {
            let paths = files.paths.clone();
            let job =
                Some(jobs.submit(Lane::Quick, |_| paths.into_iter().filter(|path| path.is_dir()).collect()));
            *self = Self { paths: files.paths.clone(), job, ..Self::default() };
        }
        if let Some(folders) = Job::take(&mut self.job) {
            self.folders = folders;
        }
        match &self.job {
            None => (drops.dragged, drops.folders) = (Some(files), self.folders.clone()),
            Some(job) if files.dropped && job.time_left().is_none() => {
                return Some(format!("No answer from {}. Nothing was changed.", files.paths[0].display()));
            }
            Some(_) => self.early_drop = files.dropped.then_some(files),
        }
        None
    }
}
