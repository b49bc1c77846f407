//! Finds a library that has moved, and all its samples, under one folder.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use quartet_runtime::state::files::{file_name, folded};
use quartet_runtime::state::folders::files_under;

use super::loaded::Loaded;
use super::reading::{is_main_of, open};
use super::reference::Reference;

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
    let mut files: Vec<_> = files_under(folder).into_iter().filter(is_of_its_kind).collect();
    files.sort_by_key(|file| !is_namesake(file));
    let same = files.iter().take_while(|_| progress(0.0)).find(|file| is_main_of(file, &reference.hash));
    let old = Some(PathBuf::from(&reference.path)).filter(|old| old.is_file());
    let found = same.or(old.as_ref()).or(files.first().filter(|file| is_namesake(file)));
    let found = found
        .ok_or_else(|| format!("{} is not in {} or a folder in it", reference.name(), file_name(folder)))?;
    open(found, Some(reference.program), folder.to_str(), progress)
}
