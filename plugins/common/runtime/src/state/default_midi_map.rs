//! The default MIDI map, with which new instances start.

use std::path::{Path, PathBuf};

use super::files::{FileError, decode_text, read_at_most, write_atomically};
use super::mapping::Mapping;
use crate::product::Product;

/// The file size limit: twice the size of the largest possible map in UTF-16.
const LARGEST_BYTES: u64 = 1 << 19;

pub fn path<P: Product>(home: &Path) -> PathBuf {
    home.join(P::IDENTITIES[0].name).join("Default MIDI Map.json")
}

/// Reads the default map, which is empty if there is no file. The error text fits inside a sentence.
pub fn read<P: Product>(home: &Path) -> Result<Vec<Mapping>, String> {
    let bytes = match read_at_most(&path::<P>(home), LARGEST_BYTES) {
        Err(FileError::Missing) => return Ok(Vec::new()),
        bytes => bytes.map_err(|error| error.to_string())?,
    };
    serde_json::from_str(&decode_text(&bytes).map_err(|error| error.to_string())?)
        .map_err(|error| format!("it is damaged ({error})"))
}

pub fn write<P: Product>(home: &Path, mappings: &[Mapping]) -> Result<(), String> {
    let (path, text) = (path::<P>(home), serde_json::to_vec_pretty(mappings).unwrap_or_default());
    write_atomically(&path, &text, true)
        .map_err(|error| format!("{} cannot be written: {error}", path.display()))
}
