//! The user's own presets: a file each, in a folder for each category. No two that are saved here share a name.

use std::fs;
use std::path::{Path, PathBuf};

use super::files::{SaveError, UserFolder, check_name, escape, folded, name_of, unescape, write_atomically};

/// The category of presets that are not in a subfolder.
pub(crate) const PLAIN_CATEGORY: &str = "User";

#[derive(Clone, Debug, PartialEq)]
pub struct UserPreset {
    pub category: String,
    pub name: String,
    pub file: PathBuf,
}

impl UserPreset {
    /// The preset in this file. Its category is its folder, unless that is `root`. `None` if the name is not a
    /// preset's.
    pub fn at(file: &Path, root: &Path) -> Option<Self> {
        let folder =
            file.parent().filter(|&folder| folder != root).and_then(|folder| folder.file_name()?.to_str());
        let category = folder.map_or(PLAIN_CATEGORY.into(), unescape);
        Some(Self { category, name: name_of(file)?, file: file.into() })
    }
}

pub struct Library {
    pub folder: PathBuf,
    /// The folder of deleted presets, laid out like `folder`. A preset leaves it only by being restored.
    bin: PathBuf,
}

impl Library {
    /// `folder` is this plugin's folder inside the user's Quartet folder.
    pub fn new(folder: &Path) -> Self {
        Self { folder: folder.join("Presets"), bin: folder.join("Deleted Presets") }
    }

    pub fn presets(&self) -> Vec<UserPreset> {
        presets_in(&self.folder)
    }

    pub fn deleted(&self) -> Vec<UserPreset> {
        presets_in(&self.bin)
    }

    /// Finds a preset by name, ignoring letter case and Unicode normalisation, which some file systems cannot
    /// distinguish.
    fn named(&self, name: &str) -> Option<UserPreset> {
        self.presets().into_iter().find(|preset| folded(&preset.name) == folded(name.trim()))
    }

    /// Saves a preset. A preset that is replaced is copied to the deleted presets, and stays in place until the new one
    /// is written. So the preset exists at every moment, even if the host crashes meanwhile.
    pub fn save(&self, category: &str, name: &str, bytes: &[u8], replace: bool) -> Result<(), SaveError> {
        let folder = UserFolder(folder_of(&self.folder, category).map_err(SaveError::Failed)?);
        check_name(name).map_err(SaveError::Failed)?;
        let Some(old) = self.named(name) else { return folder.save(name, bytes, false) };
        if !replace {
            return Err(SaveError::Exists);
        }
        let copy = self.copy_to_bin(&old).map_err(SaveError::Failed)?;
        // The old file takes the new category and spelling first, so that there are never two of one name.
        let saved = relocate(&old, &self.folder, category, name).map_err(SaveError::Failed);
        saved.and_then(|_| folder.save(name, bytes, true)).inspect_err(|_| drop(fs::remove_file(copy)))
    }

    fn copy_to_bin(&self, preset: &UserPreset) -> Result<PathBuf, String> {
        let name = free_name(&preset.name, &self.deleted());
        let copy = folder_of(&self.bin, &preset.category)?.join(escape(&name) + ".json");
        fs::read(&preset.file)
            .and_then(|bytes| write_atomically(&copy, &bytes, false))
            .map_err(|error| format!("{} cannot be copied: {error}", preset.file.display()))?;
        Ok(copy)
    }

    /// Changes a preset's name, category or both. The error text fits inside a sentence.
    pub fn refile(&self, preset: &UserPreset, category: &str, name: &str) -> Result<UserPreset, String> {
        if self.named(name).is_some_and(|other| other.file != preset.file && other.name != preset.name) {
            return Err("you already have a preset of that name".into());
        }
        relocate(preset, &self.folder, category, name)
    }

    /// Moves a preset to the deleted presets, and returns its entry there.
    pub fn delete(&self, preset: &UserPreset) -> Result<UserPreset, String> {
        relocate(preset, &self.bin, &preset.category, &free_name(&preset.name, &self.deleted()))
    }

    pub fn restore(&self, preset: &UserPreset) -> Result<UserPreset, String> {
        relocate(preset, &self.folder, &preset.category, &free_name(&preset.name, &self.presets()))
    }
}

fn presets_in(root: &Path) -> Vec<UserPreset> {
    let inside =
        |folder: &Path| fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let named = |path: PathBuf| Some((unescape(path.file_name()?.to_str()?), path));
    let categories = inside(root).filter(|path| path.is_dir()).filter_map(named);
    let mut presets = Vec::new();
    for (category, folder) in [(PLAIN_CATEGORY.into(), root.to_owned())].into_iter().chain(categories) {
        let preset =
            |file: PathBuf| Some(UserPreset { category: category.clone(), name: name_of(&file)?, file });
        presets.extend(inside(&folder).filter(|file| !file.is_dir()).filter_map(preset));
    }
    presets.sort_by_key(|preset| (preset.category.to_lowercase(), preset.name.to_lowercase()));
    presets
}

/// The folder for a category. An existing folder keeps its spelling.
fn folder_of(root: &Path, category: &str) -> Result<PathBuf, String> {
    let category = category.trim();
    if category.is_empty() || category.eq_ignore_ascii_case(PLAIN_CATEGORY) {
        return Ok(root.into());
    }
    check_name(category).map_err(|_| "the category is too long")?;
    let known = presets_in(root).into_iter().find(|preset| folded(&preset.category) == folded(category));
    // Windows drops a folder's last full stop.
    let new = || {
        root.join(escape(category).strip_suffix('.').map_or(escape(category), |rest| format!("{rest}%2E")))
    };
    Ok(known.and_then(|preset| preset.file.parent().map(Path::to_owned)).unwrap_or_else(new))
}

fn free_name(name: &str, taken: &[UserPreset]) -> String {
    let is_free = |name: &String| taken.iter().all(|other| folded(&other.name) != folded(name));
    let names = (1..).map(|count| if count == 1 { name.into() } else { format!("{name} ({count})") });
    names.into_iter().find(is_free).unwrap_or_default()
}

fn relocate(preset: &UserPreset, root: &Path, category: &str, name: &str) -> Result<UserPreset, String> {
    check_name(name)?;
    let folder = folder_of(root, category)?;
    let file = folder.join(escape(name.trim()) + ".json");
    if presets_in(root).iter().any(|other| other.file == file && file != preset.file) {
        return Err("you already have a preset of that name".into());
    }
    fs::create_dir_all(&folder)
        .and_then(|()| fs::rename(&preset.file, &file))
        .map_err(|error| format!("{} cannot be moved: {error}", preset.file.display()))?;
    presets_in(root)
        .into_iter()
        // Older Mac file systems store the name with its accents decomposed.
        .filter(|new| folded(&new.file.to_string_lossy()) == folded(&file.to_string_lossy()))
        .max_by_key(|new| new.file == file)
        .ok_or_else(|| format!("{} is not there", file.display()))
}
