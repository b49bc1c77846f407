//! What the file browser asks of the disk. Each question runs as a job, since a server that has gone away takes minutes to answer.

use std::path::{Path, PathBuf};

use quartet_runtime::state::files::{file_name, read_within, unfit_for_windows};

use super::listing::Listing;
use super::pasted;
use crate::FileKind;

/// No system allows a longer path.
const LONGEST_PATH_BYTES: u64 = 1 << 17;

#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Open,
    /// Or a whole folder, if [`FileKind::FOLDER`] is among the extensions.
    OpenSeveral,
    OpenFolder,
    /// The first extension is added to a name that lacks one.
    Save,
}

pub enum Answer {
    Listed(Listing),
    /// What the user has typed or chosen is a folder.
    Entered(Listing),
    Chosen(Vec<PathBuf>),
    /// The file to be saved exists.
    Exists(PathBuf),
    Complaint(String),
}

pub fn list(folder: PathBuf, kind: Option<FileKind>) -> Answer {
    Listing::of(folder, kind).map_or_else(Answer::Complaint, Answer::Listed)
}

/// List the folder that the file `memory` names, or else a usual one.
pub(crate) fn list_first(memory: Option<&Path>, kind: Option<FileKind>) -> Answer {
    let remembered =
        memory.and_then(|memory| String::from_utf8(read_within(memory, LONGEST_PATH_BYTES).ok()?).ok());
    let folder = [remembered.map(PathBuf::from), dirs::audio_dir(), dirs::home_dir()]
        .into_iter()
        .flatten()
        .find(|folder| folder.is_dir());
    list(folder.unwrap_or_else(std::env::temp_dir), kind)
}

/// What the dialog holds when Open or Save is pressed.
pub struct Choice {
    pub purpose: Purpose,
    pub kind: FileKind,
    /// The listing's folder and filter, with only its chosen entry, or else its only one.
    pub listing: Listing,
    pub typed: String,
}

impl Choice {
    pub(crate) fn decide(self) -> Answer {
        let Self { purpose, kind, listing, typed } = self;
        let typed = (!typed.trim().is_empty()).then(|| pasted::resolve(&typed, &listing.folder));
        let mut path = match (listing.entries.first(), typed) {
            (Some(entry), _) if entry.chosen => entry.path.clone(),
            (Some(only), Some(typed)) if listing.is_search && !typed.exists() => only.path.clone(),
            (_, Some(typed)) if !listing.is_search || typed.exists() => typed,
            _ => return Answer::Complaint("Choose a file, or type its name.".into()),
        };
        if path.is_dir() {
            return Listing::of(path, listing.kind).map_or_else(Answer::Complaint, Answer::Entered);
        }
        if purpose == Purpose::Save && !kind.has_extension_of(&path) {
            path.add_extension(kind.extensions[0]);
        }
        if let Some(complaint) =
            unfit_for_windows(&file_name(&path)).filter(|_| cfg!(windows) && purpose == Purpose::Save)
        {
            return Answer::Complaint(complaint);
        }
        match (purpose, path.exists()) {
            (Purpose::Save, true) => Answer::Exists(path),
            (Purpose::OpenFolder, true) => Answer::Chosen(vec![path.parent().unwrap_or(&path).into()]),
            (Purpose::Save, false) | (_, true) => Answer::Chosen(vec![path]),
            _ => Answer::Complaint(format!("There is no file {}", path.display())),
        }
    }
}
