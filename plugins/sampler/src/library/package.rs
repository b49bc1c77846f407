//! Where a library's files are: in folders, in a zip archive, or inside a SoundFont.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use quartet_formats::archive::{self, Entry, normalised};
use quartet_formats::{bitwig, sf2, sfz};
use quartet_runtime::state::files::{file_name, folded, read_within};
use quartet_runtime::state::finder::Finder;
use quartet_runtime::state::folders::{files_under, order};

use super::file::SampleFile;
use super::format::Format;
use super::samples::{Place, Stored};

/// One byte more than this is read, so that a reader can report a text that is too long.
const MAX_TEXT_BYTES: u64 = sfz::MAX_TEXT_BYTES as u64;
/// How many folders above a main file its library's own folder is looked for.
const MAX_DEPTH: usize = 4;

pub enum Package {
    /// With `depth`, a path may lead at most that many folders up, which keeps it inside the library.
    Folder {
        finder: Finder,
        depth: Option<usize>,
    },
    /// The entries are by their folded names.
    Archive(SampleFile, HashMap<String, Entry>),
    SoundFont(SampleFile, Vec<sf2::Location>),
}

fn is_preset(name: &str) -> bool {
    Format::of(name) == Format::DecentPreset
}

fn preset_list(mut names: Vec<String>) -> Vec<u8> {
    names.retain(|name| is_preset(name));
    names.sort_by_cached_key(|name| order(Path::new(name)));
    names.join("\n").into()
}

/// How far above a `.dspreset` its library begins. One that stands alone may keep its samples beside its own folder.
fn preset_depth(path: &Path) -> usize {
    let is_root = |folder: &Path| {
        Format::of(&file_name(folder)) == Format::DecentCollection
            || folder.join("DSLibraryInfo.xml").is_file()
    };
    path.ancestors().skip(1).take(MAX_DEPTH).position(is_root).unwrap_or(1)
}

impl Package {
    /// Also returns the library's main text. `elsewhere` is a further folder to search for samples. An error is a phrase that
    /// follows the library's name.
    pub fn open(path: &Path, elsewhere: Option<&str>) -> Result<(Self, Vec<u8>), String> {
        let (format, unreadable) = (Format::of(&file_name(path)), |error| format!("cannot be read: {error}"));
        if format == Format::DecentCollection && path.is_dir() {
            let relative = |file: &Path| Some(file.strip_prefix(path).ok()?.to_str()?.replace('\\', "/"));
            let list = preset_list(files_under(path).iter().filter_map(|file| relative(file)).collect());
            return Ok((Self::Folder { finder: Finder::new(path, elsewhere), depth: Some(0) }, list));
        }
        if !path.is_file() {
            return Err(format!("is missing: there is no file {}", path.display()));
        }
        let (file, reader) =
            (SampleFile::new(path).map_err(unreadable)?, File::open(path).map_err(unreadable)?);
        match format {
            Format::Sfz | Format::DecentPreset => {
                let finder = Finder::new(path.parent().unwrap_or(path), elsewhere);
                let depth = (format == Format::DecentPreset).then(|| preset_depth(path));
                Ok((Self::Folder { finder, depth }, read_text(reader).map_err(unreadable)?))
            }
            Format::SoundFont => {
                let layout =
                    sf2::Layout::read(&mut BufReader::new(reader)).map_err(|error| error.to_string())?;
                Ok((Self::SoundFont(file, layout.samples()), layout.tables))
            }
            Format::DecentCollection | Format::Bitwig => {
                let entries = archive::entries(BufReader::new(reader)).map_err(|error| error.to_string())?;
                let list = preset_list(entries.keys().cloned().collect());
                let mut package = Self::Archive(
                    file,
                    entries.into_iter().map(|(name, entry)| (folded(&name), entry)).collect(),
                );
                let main =
                    if format == Format::Bitwig { package.text(bitwig::MAIN_FILE) } else { Some(list) };
                Ok((package, main.ok_or_else(|| format!("holds no readable {}", bitwig::MAIN_FILE))?))
            }
        }
    }

    /// A further text of the library, such as an included file.
    pub fn text(&mut self, name: &str) -> Option<Vec<u8>> {
        if let (sfz::BANK, Self::Folder { finder, .. }) = (name, &*self) {
            return finder.home.ancestors().take(MAX_DEPTH).find_map(bank_in);
        }
        let Place::Disk(stored) = self.place(name) else { return None };
        read_text(stored.bytes()).ok()
    }

    pub fn place(&mut self, name: &str) -> Place<'static> {
        let stored = match self {
            Self::Folder { depth: Some(depth), .. } if !is_inside(name, *depth) => return Place::Outside,
            Self::Archive(..) if !is_inside(name, 0) => return Place::Outside,
            Self::Folder { finder, .. } => {
                finder.find(name).and_then(|path| SampleFile::new(&path).ok()).map(Stored::File)
            }
            Self::Archive(file, entries) => {
                let entry = normalised(name).and_then(|name| entries.get(&folded(&name)));
                entry.map(|entry| Stored::Archived(file.clone(), entry.clone(), name.into()))
            }
            Self::SoundFont(file, samples) => {
                let location = name.parse().ok().and_then(|number: usize| samples.get(number));
                location.map(|location| Stored::InSoundFont(file.clone(), location.clone()))
            }
        };
        stored.map_or(Place::Nowhere, Place::Disk)
    }
}

fn is_inside(name: &str, depth: usize) -> bool {
    let is_absolute = name.starts_with('/') || name.contains(':');
    !is_absolute && normalised(&("folder/".repeat(depth) + name)).is_some()
}

fn read_text(source: impl Read) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_TEXT_BYTES + 1).read_to_end(&mut bytes).map(|_| bytes)
}

/// The text of the first ARIA bank file in a folder.
fn bank_in(folder: &Path) -> Option<Vec<u8>> {
    let files = folder.read_dir().ok()?.flatten().map(|entry| entry.path());
    let is_bank = |name: String| name.ends_with(".bank.xml") && !name.starts_with('.');
    read_within(&files.filter(|file| is_bank(folded(&file_name(file)))).min()?, MAX_TEXT_BYTES).ok()
}
