//! Finds a library that has moved: near the project, in the user's library folders, or under a folder that the user names.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use quartet_runtime::state::files::{self, file_name, folded};
use quartet_runtime::state::folders::{LibraryFolders, Walk, order};

use super::loaded::Loaded;
use super::reading::{Request, is_main_of, open};
use super::reference::Reference;

/// The plugin's folder, among the user's Quartet files.
const OWN_FOLDER: &str = "Quartet Sampler";
/// How far above the place that a host names the project's own folder may be.
const MAX_PROJECT_DEPTH: usize = 4;

/// If the library is not at its path, a file with the same main text. It is near one of the `project` places, or in one of the user's
/// library folders.
pub fn find_moved(reference: &Reference, project: &[PathBuf]) -> Option<PathBuf> {
    if Path::new(&reference.path).exists() {
        return None;
    }
    let (added, parts) =
        (LibraryFolders::new(&files::home().join(OWN_FOLDER)).read(), reference.path.split(['/', '\\']));
    let parts = Vec::from_iter(parts.filter(|part| !part.is_empty() && !part.ends_with(':')));
    // What moved as a whole keeps the end of its path, and trying each ending is far quicker than a search.
    let roots = project
        .iter()
        .flat_map(|place| place.ancestors().take(MAX_PROJECT_DEPTH))
        .chain(added.iter().map(AsRef::as_ref));
    let guesses = roots.flat_map(|root| (0..parts.len()).map(|first| root.join(parts[first..].join("/"))));
    let name = folded(reference.name());
    let namesakes = added
        .iter()
        .flat_map(|folder| Walk::new(folder))
        .map(|entry| entry.0)
        .filter(|path| folded(&file_name(path)) == name);
    guesses.chain(namesakes).find(|path| path.exists() && is_main_of(path, &reference.hash))
}

/// Prefers a file with the same contents, then the file at the old path, then a file of the same name.
pub fn relink(
    reference: &Reference,
    folder: &Path,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<Arc<Loaded>, String> {
    let extension = Path::new(reference.name()).extension().unwrap_or_default();
    let is_of_its_kind =
        |file: &PathBuf| file.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension));
    let is_namesake = |file: &PathBuf| folded(&file_name(file)) == folded(reference.name());
    let mut files: Vec<_> =
        Walk::new(folder).map(|entry| entry.0).chain([folder.into()]).filter(is_of_its_kind).collect();
    files.sort_by_cached_key(|file| (!is_namesake(file), order(file)));
    let same = files.iter().take_while(|_| progress(0.0)).find(|file| is_main_of(file, &reference.hash));
    let old = Some(PathBuf::from(&reference.path)).filter(|old| old.exists());
    let found = same.or(old.as_ref()).or(files.first().filter(|file| is_namesake(file)));
    let found = found
        .ok_or_else(|| format!("{} is not in {} or a folder in it", reference.name(), file_name(folder)))?;
    open(Request { path: found, folder: folder.to_str(), ..Request::of(reference) }, progress)
}
