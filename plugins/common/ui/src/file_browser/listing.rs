//! What the file browser lists: one folder, or what a search finds under it.

use std::path::{Path, PathBuf};

use super::drives::drives;
use crate::FileKind;
use quartet_runtime::jobs::Progress;
use quartet_runtime::state::files::folded;
use quartet_runtime::state::folders::{Walk, is_folder, is_hidden, order};

/// A search ends with this many finds.
pub(super) const MAX_FINDS: usize = 2000;

#[derive(Clone)]
pub struct Entry {
    pub path: PathBuf,
    /// From the listing's folder on.
    pub name: String,
    pub is_folder: bool,
    pub chosen: bool,
}

pub struct Listing {
    pub folder: PathBuf,
    pub entries: Vec<Entry>,
    /// With none, every file is listed.
    pub kind: Option<FileKind>,
    pub is_search: bool,
}

/// The functions that make a listing read the disk, so they are called from jobs.
impl Listing {
    pub fn empty(folder: PathBuf, kind: Option<FileKind>) -> Self {
        Self { folder, entries: Vec::new(), kind, is_search: false }
    }

    pub fn of(folder: PathBuf, kind: Option<FileKind>) -> Result<Self, String> {
        let files =
            folder.read_dir().map_err(|error| format!("{} cannot be opened: {error}", folder.display()))?;
        let mut listing = Self::empty(folder, kind);
        let shown = files.flatten().filter(|file| kind.is_none() || !is_hidden(file));
        listing.entries = shown.filter_map(|file| listing.entry(file.path(), is_folder(&file))).collect();
        Ok(listing.sorted())
    }

    /// The system's drives, in place of this folder's files.
    pub(crate) fn with_drives(self) -> Self {
        let entry = |path: PathBuf| {
            let name = path.to_string_lossy().trim_end_matches(['/', '\\']).into();
            Entry { name, path, is_folder: true, chosen: false }
        };
        Self { entries: drives().into_iter().map(entry).collect(), ..self }
    }

    /// Everything under this folder that has all the words of `text` in its path. `found` sees each entry as it is found.
    pub(crate) fn search(self, text: &str, progress: &Progress, found: impl Fn(&Entry)) -> Self {
        let words = Vec::from_iter(text.split_whitespace().map(folded));
        let has_words = |entry: &Entry| {
            let name = folded(&entry.name);
            words.iter().all(|word| name.contains(word))
        };
        let all = Walk::new(&self.folder)
            .take_while(|_| !progress.is_cancelled())
            .filter_map(|(path, is_folder)| self.entry(path, is_folder));
        let entries = all.filter(has_words).take(MAX_FINDS).inspect(found).collect();
        Self { entries, is_search: true, ..self }.sorted()
    }

    /// `None` if the file is not of the listing's kind.
    fn entry(&self, path: PathBuf, is_folder: bool) -> Option<Entry> {
        let name = path.strip_prefix(&self.folder).unwrap_or(&path).to_string_lossy().into_owned();
        (is_folder || self.kind.is_none_or(|kind| kind.has_extension_of(&path))).then_some(Entry {
            path,
            name,
            is_folder,
            chosen: false,
        })
    }

    fn sorted(mut self) -> Self {
        self.entries.sort_by_cached_key(|entry| (!entry.is_folder, order(Path::new(&entry.name))));
        self
    }

    pub fn chosen(&self) -> Vec<PathBuf> {
        self.entries.iter().filter(|entry| entry.chosen).map(|entry| entry.path.clone()).collect()
    }

    /// The row that an arrow key leads to.
    pub fn step(&self, by: isize) -> Option<usize> {
        let last = self.entries.len().checked_sub(1)?;
        let from = self.entries.iter().position(|entry| entry.chosen);
        Some(from.map_or(if by > 0 { 0 } else { last }, |from| from.saturating_add_signed(by).min(last)))
    }
}
