//! Factory and user presets as one list, with their program numbers and the user's favourites.

use std::path::{Path, PathBuf};

use super::files::{FileError, decode_text, escape, read_at_most, read_within, write_atomically};
use super::library::{Library, UserPreset};
use super::patch::{Patch, PresetError};
use crate::product::Product;

/// The number of programs in a bank. Bank 0 holds the first factory presets, and user presets follow.
const BANK: usize = 128;
/// The factory presets that bank 0 has no room for start in this bank, so that the user's keep their numbers.
const LATER_FACTORY_BANK: usize = 100;
/// A name list that is larger than this is refused.
const LARGEST_LIST_BYTES: u64 = 4 << 20;

#[derive(Clone, Debug, PartialEq)]
pub struct Entry {
    pub category: String,
    pub name: String,
    /// Words for a factory preset's character.
    pub tags: &'static str,
    /// `None` for a factory preset.
    pub file: Option<PathBuf>,
    /// 128 times the bank number, plus the zero-based position in the bank.
    pub program: Option<u16>,
}

impl From<UserPreset> for Entry {
    fn from(UserPreset { category, name, file }: UserPreset) -> Self {
        Self { category, name, tags: "", file: Some(file), program: None }
    }
}

impl Entry {
    /// The factory preset at this place in [`Product::PRESETS`].
    pub fn factory<P: Product>(place: usize) -> Option<Self> {
        let preset = P::PRESETS.get(place)?;
        let program = Some(if place < BANK { place } else { (LATER_FACTORY_BANK - 1) * BANK + place } as u16);
        Some(Self {
            category: preset.category.into(),
            name: preset.name.into(),
            tags: preset.tags,
            file: None,
            program,
        })
    }

    pub fn open<P: Product>(&self) -> Result<Patch<P>, PresetError> {
        match (&self.file, P::PRESETS.iter().find(|preset| preset.name == self.name)) {
            (Some(file), _) => Patch::from_file(file),
            (None, Some(preset)) => Patch::from_json(preset.name, preset.json.as_bytes()),
            (None, None) => Err(PresetError::File(FileError::Missing)),
        }
    }

    /// Its line in the list of favourites.
    pub fn label(&self) -> String {
        label(self.file.is_some(), &self.name)
    }
}

fn label(is_users: bool, name: &str) -> String {
    format!("{}: {}", if is_users { "mine" } else { "factory" }, line_of(name))
}

fn line_of(name: &str) -> String {
    name.replace(char::is_control, " ").trim().into()
}

/// All of a plugin's presets, for a user.
pub struct Presets {
    pub library: Library,
    /// Holds copies of the factory presets, for hosts to list. A preset is never loaded from its copy.
    pub factory_folder: PathBuf,
    programs: NameList,
    favourites: NameList,
}

impl Presets {
    /// `home` is the user's Quartet folder.
    pub fn new<P: Product>(home: &Path) -> Self {
        let folder = home.join(P::IDENTITIES[0].name);
        let [programs, favourites] =
            ["Programs.txt", "Favourites.txt"].map(|name| NameList(folder.join(name)));
        Self {
            library: Library::new(&folder),
            factory_folder: folder.join("Factory Presets"),
            programs,
            favourites,
        }
    }

    fn factory_file(&self, category: &str, name: &str) -> PathBuf {
        self.factory_folder.join(escape(category)).join(escape(name) + ".json")
    }

    /// Write the copies that are missing or out of date.
    pub fn write_factory_files<P: Product>(&self) -> std::io::Result<()> {
        P::PRESETS.iter().try_for_each(|preset| {
            let (file, bytes) = (self.factory_file(preset.category, preset.name), preset.json.as_bytes());
            let is_current = read_within(&file, bytes.len() as _).is_ok_and(|old| old == bytes);
            if is_current { Ok(()) } else { write_atomically(&file, bytes, true) }
        })
    }

    /// The preset that a file stands for. `None` for a stale factory copy that another release left behind.
    pub fn at<P: Product>(&self, file: &Path) -> Option<Entry> {
        if file.starts_with(&self.factory_folder) {
            (0..)
                .map_while(Entry::factory::<P>)
                .find(|entry| self.factory_file(&entry.category, &entry.name) == file)
        } else {
            UserPreset::at(file, &self.library.folder).map(Entry::from)
        }
    }

    /// Lists the factory presets and then the user's, each by category and name. User presets get no program numbers.
    pub fn list<P: Product>(&self) -> Vec<Entry> {
        let mut entries: Vec<Entry> = (0..).map_while(Entry::factory::<P>).collect();
        entries.sort_by(|a, b| (&a.category, &a.name).cmp(&(&b.category, &b.name)));
        entries.extend(self.library.presets().into_iter().map(Entry::from));
        entries
    }

    /// Like [`list`](Self::list), with program numbers for user presets. The numbers are the lines of a text file to
    /// which new presets are appended, so no number ever changes. If the file cannot be read, it is left alone and no
    /// numbers are assigned.
    pub fn numbered<P: Product>(&self) -> Vec<Entry> {
        let mut entries = self.list::<P>();
        let Ok(mut names) = self.programs.read() else { return entries };
        let known = names.len();
        for entry in entries.iter_mut().filter(|entry| entry.file.is_some()) {
            let name = line_of(&entry.name);
            let place = names.iter().position(|known| *known == name).unwrap_or_else(|| {
                names.push(name);
                names.len() - 1
            });
            entry.program = Some(BANK + place)
                .filter(|&number| number < LATER_FACTORY_BANK * BANK)
                .map(|number| number as u16);
        }
        if names.len() > known {
            // In a folder that cannot be written to, the same names get the same numbers each time.
            self.programs.write(&names).ok();
        }
        entries
    }

    /// The [labels](Entry::label) of the favourite presets.
    pub fn favourites(&self) -> Vec<String> {
        self.favourites.read().unwrap_or_default()
    }

    pub fn set_favourite(&self, entry: &Entry, is_one: bool) -> Result<(), String> {
        let mut labels = self.favourites.read()?;
        labels.retain(|label| *label != entry.label());
        labels.extend(is_one.then(|| entry.label()));
        self.favourites.write(&labels)
    }

    /// Updates the lists after a user preset is renamed, so that it keeps its program number and its star.
    pub fn follow_rename(&self, old: &str, new: &str) -> Result<(), String> {
        self.programs.replace(&line_of(old), &line_of(new))?;
        self.favourites.replace(&label(true, old), &label(true, new))
    }
}

/// Formats a program number as keyboards show it: the bank from 0, and the program from 1.
pub fn program_text(number: u16) -> String {
    format!("{}:{}", usize::from(number) / BANK, usize::from(number) % BANK + 1)
}

/// A text file with a name on each line. Error texts fit inside a sentence.
struct NameList(PathBuf);

impl NameList {
    fn read(&self) -> Result<Vec<String>, String> {
        let bytes = match read_at_most(&self.0, LARGEST_LIST_BYTES) {
            Err(FileError::Missing) => Ok(Vec::new()),
            bytes => bytes,
        };
        let lines = |bytes: Vec<u8>| {
            Ok(decode_text(&bytes)?.trim_end().lines().map(|line| line.trim().into()).collect())
        };
        bytes.and_then(lines).map_err(|cause| format!("{} cannot be read: {cause}", self.0.display()))
    }

    fn write(&self, names: &[String]) -> Result<(), String> {
        write_atomically(&self.0, (names.join("\n") + "\n").as_bytes(), true)
            .map_err(|error| format!("{} cannot be written: {error}", self.0.display()))
    }

    /// Renames an entry. If a preset that no longer exists had the new name, its line is left empty.
    fn replace(&self, old: &str, new: &str) -> Result<(), String> {
        let names = self.read()?;
        if old == new || !names.iter().any(|name| name == old) {
            return Ok(());
        }
        let renamed = |name: String| match name {
            _ if name == old => new.into(),
            _ if name == new => String::new(),
            _ => name,
        };
        self.write(&names.into_iter().map(renamed).collect::<Vec<_>>())
    }
}
