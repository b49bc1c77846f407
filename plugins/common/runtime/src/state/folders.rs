//! Recursive folder traversal, the order in which files are listed, and the folders in which moved files are looked for.

use std::collections::{HashSet, VecDeque};
use std::fs::{DirEntry, ReadDir};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use super::files::{decode_text, file_name, read_at_most, write_atomically};
use crate::fault::lock;

const MAX_PROJECT_PLACES: usize = 16;
const MAX_LIST_BYTES: u64 = 1 << 20;

/// What hosts have said about where their projects are, the latest first.
static PROJECT_PLACES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Remembers a file or a folder that is in the host's project.
pub fn note_project_place(place: PathBuf) {
    let mut places = lock(&PROJECT_PLACES);
    places.retain(|known| *known != place);
    places.insert(0, place);
    places.truncate(MAX_PROJECT_PLACES);
}

pub fn project_places() -> Vec<PathBuf> {
    lock(&PROJECT_PLACES).clone()
}

/// The folders in which the user keeps libraries. They are listed, one on each line, in a text file in the plugin's folder.
#[derive(Clone)]
pub struct LibraryFolders(PathBuf);

impl LibraryFolders {
    pub fn new(own_folder: &Path) -> Self {
        Self(own_folder.join("library-folders.txt"))
    }

    pub fn read(&self) -> Vec<PathBuf> {
        let bytes = read_at_most(&self.0, MAX_LIST_BYTES).unwrap_or_default();
        let text = decode_text(&bytes).unwrap_or_default();
        let lines = text.split(['\r', '\n']).map(|line| line.trim().trim_matches('"'));
        lines.filter(|line| !line.is_empty()).map(PathBuf::from).collect()
    }

    /// Adds a folder, or removes it if it is there. Returns the new list.
    pub fn toggle(&self, folder: PathBuf) -> std::io::Result<Vec<PathBuf>> {
        let mut folders = self.read();
        if folders.extract_if(.., |known| *known == folder).count() == 0 {
            folders.push(folder);
        }
        let text: String = folders.iter().map(|folder| format!("{}\n", folder.display())).collect();
        write_atomically(&self.0, text.as_bytes(), true).map(|()| folders)
    }
}

/// A walk ends after this many entries, so that a whole disk, chosen by mistake, takes only seconds.
pub(crate) const MAX_ENTRIES: usize = 200_000;

/// A breadth-first iterator over the entries under a folder, except hidden ones. Each item says whether it is a folder.
pub struct Walk {
    open: Option<ReadDir>,
    waiting: VecDeque<PathBuf>,
    /// The folders visited so far. Symbolic links may lead to a folder twice, or form a cycle.
    seen: HashSet<PathBuf>,
    left: usize,
}

impl Walk {
    pub fn new(folder: &Path) -> Self {
        Self { open: None, waiting: [folder.into()].into(), seen: HashSet::new(), left: MAX_ENTRIES }
    }
}

impl Iterator for Walk {
    type Item = (PathBuf, bool);

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            self.left = self.left.checked_sub(1)?;
            let Some(entry) = self.open.as_mut().and_then(Iterator::next).and_then(Result::ok) else {
                let folder = self.waiting.pop_front()?;
                let is_new = self.seen.insert(folder.canonicalize().unwrap_or_else(|_| folder.clone()));
                self.open = folder.read_dir().ok().filter(|_| is_new);
                continue;
            };
            if !is_hidden(&entry) {
                let (path, is_folder) = (entry.path(), is_folder(&entry));
                self.waiting.extend(is_folder.then(|| path.clone()));
                return Some((path, is_folder));
            }
        }
    }
}

/// Uses the type from the directory listing, except for a symbolic link. On a network share, a separate query for each
/// file would be far slower.
pub fn is_folder(entry: &DirEntry) -> bool {
    entry.file_type().is_ok_and(|kind| kind.is_dir() || kind.is_symlink() && entry.path().is_dir())
}

/// Hidden entries include the `._` files and `__MACOSX` folder from Mac archives, and files that Windows marks as
/// hidden.
pub fn is_hidden(entry: &DirEntry) -> bool {
    #[cfg(windows)]
    if entry.metadata().is_ok_and(|file| std::os::windows::fs::MetadataExt::file_attributes(&file) & 2 != 0) {
        return true;
    }
    let name = entry.file_name();
    name.as_encoded_bytes().starts_with(b".") || name == "__MACOSX"
}

/// The files of a [`Walk`], in order.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let mut files: Vec<_> = Walk::new(folder).filter(|entry| !entry.1).map(|entry| entry.0).collect();
    files.sort_by_cached_key(|file| order(file));
    files
}

/// A natural sort key: it ignores letter case, and puts `kick 2` before `kick 10`.
pub fn order(path: &Path) -> impl Ord + use<> {
    let runs = |name: String| -> Vec<(usize, Vec<u8>)> {
        let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() && b.is_ascii_digit());
        let number = |run: &[u8]| run.iter().copied().skip_while(|&digit| digit == b'0').collect::<Vec<_>>();
        runs.map(|run| {
            if run[0].is_ascii_digit() {
                (number(run).len() + 1, number(run))
            } else {
                (usize::MAX, run.into())
            }
        })
        .collect()
    };
    let stem = path.with_extension("");
    let parts: Vec<_> = stem.iter().map(|part| runs(file_name(part.as_ref()).to_lowercase())).collect();
    (parts, path.to_owned())
}

/// The other `wanted` files in the folder of `path`, starting after `path` and wrapping around.
pub fn files_after(path: &Path, wanted: impl Fn(&Path) -> bool) -> Vec<PathBuf> {
    let entries = path.parent().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
    let suits = |file: &PathBuf| file != path && wanted(file) && file.is_file();
    let (mut files, own): (Vec<_>, _) = (
        entries.filter(|entry| !is_hidden(entry)).map(|entry| entry.path()).filter(suits).collect(),
        order(path),
    );
    files.sort_by_cached_key(|file| (order(file) < own, order(file)));
    files
}

#[cfg(unix)]
#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_come_in_a_persons_order_once_each_and_without_the_hidden_ones() {
        let root = tempfile::tempdir().unwrap();
        let shown = ["a/x.wav", "kick.wav", "Kick 2.wav", "kick 010.wav", "kick 11.wav"];
        for name in shown.into_iter().chain(["._kick.wav", ".git/y", "__MACOSX/z.wav"]) {
            super::super::files::write_atomically(&root.path().join(name), b"", false).unwrap();
        }
        std::os::unix::fs::symlink(root.path(), root.path().join("a/round")).unwrap();
        let paths = shown.map(|name| root.path().join(name));
        assert_eq!(files_under(root.path()), paths);
        assert_eq!(files_after(&paths[2], |_| true), [3, 4, 1].map(|at| paths[at].clone()));
    }
}
