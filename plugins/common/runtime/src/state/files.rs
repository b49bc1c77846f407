//! The user's files: where they are, what they are called, and how they are read and written.

use std::borrow::Cow;
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};
use std::{env, fs};

use unicode_normalization::UnicodeNormalization;

/// File systems allow 255 bytes, and the extension needs some.
const LONGEST_STEM: usize = 240;
/// File names that Windows reserves for devices.
const DEVICE_NAMES: [&str; 8] = ["con", "conin$", "conout$", "prn", "aux", "nul", "com", "lpt"];
/// Of a file in a [`UserFolder`]. No song is larger than a plugin's whole state.
const LARGEST_NAMED_BYTES: u64 = 256 << 20;
const RESERVED: &str = "/\\:*?\"<>|";

/// The folder that holds all of this user's Quartet files. `QUARTET_HOME` overrides the platform's default.
pub fn home() -> PathBuf {
    let usual = || dirs::data_dir().unwrap_or_else(env::temp_dir).join("Quartet");
    env::var_os("QUARTET_HOME").map_or_else(usual, PathBuf::from)
}

/// A file's name for use in messages.
pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().replace(char::is_control, " ")
}

/// Normalises a name for comparison: lower case, and Unicode NFD, which is how a Mac may store it.
pub fn folded(name: &str) -> String {
    name.to_lowercase().nfd().collect()
}

/// Why a file could not be read. Displays as a clause.
#[derive(Debug, thiserror::Error)]
pub enum FileError {
    #[error("there is no such file")]
    Missing,
    #[error("it is a folder or a device, not an ordinary file")]
    NotAFile,
    /// With the limit in bytes.
    #[error("it is over the limit of {} kB", .0 >> 10)]
    TooLarge(u64),
    #[error("it is not text in UTF-8 or UTF-16")]
    NotText,
    #[error(transparent)]
    Other(std::io::Error),
}

impl From<std::io::Error> for FileError {
    fn from(error: std::io::Error) -> Self {
        if matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory) {
            Self::Missing
        } else {
            Self::Other(error)
        }
    }
}

/// An ordinary file's bytes. One that has more than `most` is refused unread.
pub(crate) fn read_at_most(path: &Path, most: u64) -> Result<Vec<u8>, FileError> {
    if path.metadata()?.len() > most && path.is_file() {
        Err(FileError::TooLarge(most))
    } else {
        read_within(path, most)
    }
}

/// The same for a format whose reader states its own limit: of a file that has more than `most` bytes, one more is read.
pub fn read_within(path: &Path, most: u64) -> Result<Vec<u8>, FileError> {
    if !path.metadata()?.is_file() {
        return Err(FileError::NotAFile);
    }
    let mut bytes = Vec::new();
    fs::File::open(path)?.take(most + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Write all of a file or none of it.
pub fn write_atomically(path: &Path, bytes: &[u8], overwrite: bool) -> std::io::Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder)?;
    // Windows moves a file to a path of over 260 characters only in this form.
    let long = folder.canonicalize().ok().filter(|_| cfg!(windows)).zip(path.file_name());
    let path = &long.map_or(path.into(), |(folder, name)| folder.join(name));
    // `create_new` gives the file the usual permissions; a default temporary file would be private.
    let mut file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    if overwrite { file.persist(path) } else { file.persist_noclobber(path) }
        .map(drop)
        .map_err(|failed| failed.error)
}

/// A path in `folder` for this name, numbered if necessary, that either does not exist or already holds these bytes.
pub fn free_path(folder: &Path, name: &str, extension: &str, bytes: &[u8]) -> PathBuf {
    let stem = check_name(name).map_or_else(|_| "Untitled".into(), |()| escape(name.trim()));
    let numbered = |count: u32| {
        if count == 1 { format!("{stem}.{extension}") } else { format!("{stem} ({count}).{extension}") }
    };
    let is_free = |path: &PathBuf| !path.exists() || fs::read(path).is_ok_and(|old| old == bytes);
    (1..).map(|count| folder.join(numbered(count))).find(is_free).unwrap_or_default()
}

/// Text in UTF-8 or UTF-16, without its byte-order mark.
pub fn decode_text(bytes: &[u8]) -> Result<Cow<'_, str>, FileError> {
    quartet_formats::text::unicode(bytes).ok_or(FileError::NotText)
}

#[derive(Debug, PartialEq)]
pub enum SaveError {
    /// The name is taken. Ask the user, then save again with `overwrite`.
    Exists,
    Failed(String),
}

/// A folder of JSON files that the user knows by name. Names are escaped, so none is ever treated as a path.
#[derive(Clone, Debug)]
pub struct UserFolder(pub PathBuf);

impl UserFolder {
    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = self.files().filter_map(|path| name_of(&path)).collect();
        names.sort_by_key(|name| name.to_lowercase());
        names
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>, FileError> {
        read_at_most(&self.path(name), LARGEST_NAMED_BYTES)
    }

    pub fn save(&self, name: &str, bytes: &[u8], overwrite: bool) -> Result<(), SaveError> {
        let name = name.trim();
        check_name(name).map_err(SaveError::Failed)?;
        let path = self.path(name);
        write_atomically(&path, bytes, overwrite).map_err(|error| match error.kind() {
            ErrorKind::AlreadyExists if path.exists() => SaveError::Exists,
            _ => SaveError::Failed(format!("{} cannot be written: {error}", path.display())),
        })
    }

    /// A file that was put here by hand may be escaped differently, so look for an existing file before building a
    /// path.
    fn path(&self, name: &str) -> PathBuf {
        let found = self.files().find(|path| name_of(path).as_deref() == Some(name));
        found.unwrap_or_else(|| self.0.join(escape(name) + ".json"))
    }

    fn files(&self) -> impl Iterator<Item = PathBuf> {
        fs::read_dir(&self.0).into_iter().flatten().flatten().map(|file| file.path())
    }
}

/// Checks that a name is neither empty nor too long. The error text fits inside a sentence.
pub(super) fn check_name(name: &str) -> Result<(), String> {
    match escape(name.trim()).len() {
        0 => Err("the name is empty".into()),
        1..=LONGEST_STEM => Ok(()),
        _ => Err("the name is too long".into()),
    }
}

pub(super) fn name_of(path: &Path) -> Option<String> {
    // macOS leaves a `._` file beside each one that it copies to another file system.
    let stem = path.file_stem()?.to_str().filter(|stem| !stem.starts_with("._"))?;
    path.extension()?.eq_ignore_ascii_case("json").then(|| unescape(stem))
}

/// Whether Windows treats this name as a device, which it does whatever the extension.
fn is_device(name: &str) -> bool {
    let first_word = name.split('.').next().unwrap_or_default();
    let word = first_word.trim_end_matches(|c: char| c.is_ascii_digit() || " ¹²³".contains(c));
    DEVICE_NAMES.contains(&word.to_lowercase().as_str())
}

/// Why Windows would refuse a file of this name, or take it for something else.
pub fn unfit_for_windows(name: &str) -> Option<String> {
    match name.chars().find(|&c| RESERVED.contains(c)) {
        Some(c) => Some(format!("On Windows a file's name cannot hold {c}")),
        None => is_device(name).then(|| format!("Windows keeps names like {name} for devices.")),
    }
}

/// Percent-encode whatever some file system would refuse or read as a path.
pub(super) fn escape(name: &str) -> String {
    let special = name.starts_with('.') || is_device(name);
    let encode = |(at, c): (usize, char)| match c.is_ascii_control()
        || c == '%'
        || RESERVED.contains(c)
        || at == 0 && special
    {
        true => format!("%{:02X}", c as u32),
        false => c.into(),
    };
    name.char_indices().map(encode).collect()
}

pub(super) fn unescape(stem: &str) -> String {
    let mut parts = stem.split('%');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |name, part| match part.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
        Some(byte @ ..0x80) => format!("{name}{}{}", char::from(byte), &part[2..]),
        _ => format!("{name}%{part}"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_stays_a_name_inside_the_folder() {
        let root = tempfile::tempdir().unwrap();
        let folder = UserFolder(root.path().join("presets"));
        let names = [
            "../x",
            "/etc/x",
            "..",
            "C:\\x",
            "COM1",
            "50%20",
            "a.b",
            "ピアノ",
            "why?",
            "._x",
            "com¹",
            "CONIN$",
            "end.",
            &"long ".repeat(48)[1..239],
        ];
        for name in names {
            folder.save(name, name.as_bytes(), false).unwrap();
            assert_eq!(folder.read(name).unwrap(), name.as_bytes());
            assert!(folder.names().contains(&name.to_owned()));
        }
        assert!(folder.files().all(|file| unfit_for_windows(&file_name(&file)).is_none()));
        assert_eq!(fs::read_dir(root.path()).unwrap().count(), 1);
        assert_eq!(fs::read_dir(&folder.0).unwrap().count(), names.len());
        assert!(matches!(folder.save(&"x".repeat(300), b"", false), Err(SaveError::Failed(_))));
    }

    #[test]
    fn what_a_mac_leaves_beside_a_file_is_not_listed() {
        let root = tempfile::tempdir().unwrap();
        ["Song.json", "._Song.json"].iter().for_each(|name| fs::write(root.path().join(name), b"").unwrap());
        assert_eq!(UserFolder(root.path().into()).names(), ["Song"]);
    }

    #[test]
    fn names_that_windows_would_misread_are_told_apart() {
        let names = ["take 1: verse.mid", "why?.wav", "AUX.mid", "lpt².wav", "auxiliary.mid", "Zoë 100%.wav"];
        assert_eq!(
            names.map(|name| unfit_for_windows(name).is_some()),
            [true, true, true, true, false, false]
        );
    }

    #[test]
    fn a_file_is_replaced_only_when_asked() {
        let root = tempfile::tempdir().unwrap();
        let folder = UserFolder(root.path().into());
        folder.save("Pad", b"1", false).unwrap();
        assert_eq!(folder.save("Pad ", b"2", false), Err(SaveError::Exists));
        assert_eq!(folder.read("Pad").unwrap(), b"1");
        folder.save("Pad", b"3", true).unwrap();
        assert_eq!(folder.read("Pad").unwrap(), b"3");
    }
}
