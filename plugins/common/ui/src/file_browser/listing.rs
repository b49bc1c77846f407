//! What the file browser lists: one folder, or what a search finds under it.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::drives::drives;
use crate::FileKind;
use quartet_runtime::state::files::folded;
use quartet_runtime::state::folders::{Walk, is_folder, is_hidden, order};
use quartet_runtime::state::patience;

/// A search goes on for this long in each frame, and ends with this many finds.
const SEARCH_SLICE: Duration = Duration::from_millis(8);
const MOST_FINDS: usize = 2000;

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
    /// Folded.
    words: Vec<String>,
    walk: Option<Walk>,
}

impl Listing {
    pub fn empty(folder: PathBuf, kind: Option<FileKind>) -> Self {
        Self { folder, entries: Vec::new(), kind, words: Vec::new(), walk: None }
    }

    pub fn of(folder: PathBuf, kind: Option<FileKind>) -> Result<Self, String> {
        patience::is_folder(&folder)?;
        let files =
            folder.read_dir().map_err(|error| format!("{} cannot be opened: {error}", folder.display()))?;
        let mut listing = Self::empty(folder, kind);
        for file in files.flatten().filter(|file| kind.is_none() || !is_hidden(file)) {
            listing.offer(file.path(), is_folder(&file));
        }
        listing.sort();
        Ok(listing)
    }

    /// List the system's drives in place of the folder's files.
    pub fn show_drives(&mut self) {
        let entry = |path: PathBuf| {
            let name = path.to_string_lossy().trim_end_matches(['/', '\\']).into();
            Entry { name, path, is_folder: true, chosen: false }
        };
        (self.entries, self.words, self.walk) = (drives().into_iter().map(entry).collect(), Vec::new(), None);
    }

    /// Whatever has all the words of `text` in its path under the folder.
    pub fn search(folder: PathBuf, kind: Option<FileKind>, text: &str) -> Self {
        let words = text.split_whitespace().map(folded).collect();
        Self { walk: Some(Walk::new(&folder)), words, ..Self::empty(folder, kind) }
    }

    pub fn is_search(&self) -> bool {
        !self.words.is_empty()
    }

    /// Search a little further. Tells whether there is more to do.
    pub fn go_on(&mut self) -> bool {
        let began = Instant::now();
        while let Some(walk) = self.walk.as_mut().filter(|_| began.elapsed() < SEARCH_SLICE) {
            match walk.next().filter(|_| self.entries.len() < MOST_FINDS) {
                Some((path, is_folder)) => self.offer(path, is_folder),
                None => {
                    self.walk = None;
                    self.sort();
                }
            }
        }
        self.walk.is_some()
    }

    fn offer(&mut self, path: PathBuf, is_folder: bool) {
        let name = path.strip_prefix(&self.folder).unwrap_or(&path).to_string_lossy().into_owned();
        let lower = folded(&name);
        let suits = is_folder || self.kind.is_none_or(|kind| kind.has_extension_of(&path));
        if suits && self.words.iter().all(|word| lower.contains(word)) {
            self.entries.push(Entry { path, name, is_folder, chosen: false });
        }
    }

    fn sort(&mut self) {
        self.entries.sort_by_cached_key(|entry| (!entry.is_folder, order(Path::new(&entry.name))));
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
