//! Reads the files in a zip archive where they are. Nothing is unpacked to disk, so no name in it can reach outside.

use std::collections::BTreeMap;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;

use flate2::bufread::DeflateDecoder;
use shared_dsp::audio::ByteSource;
use zip::{CompressionMethod, ZipArchive};

use crate::byte_range::{ByteRange, seek_within};

const MAX_ENTRIES: usize = 100_000;
/// All the files together may be this many times larger than the archive, plus a fixed allowance. Audio shrinks to about
/// half, and even samples that are mostly silence stay far from this.
const MAX_EXPANSION: u64 = 100;
const EXPANSION_ALLOWANCE: u64 = 256 << 20;
const BUFFER_BYTES: usize = 1 << 16;

/// Displays as a phrase that follows the file's name.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("cannot be read as a zip archive: {0}")]
    NotZip(#[from] zip::result::ZipError),
    #[error("is too large: it holds over {MAX_ENTRIES} files")]
    TooManyFiles,
    #[error("is too large: it expands to over {MAX_EXPANSION} times its size")]
    ExpandsTooFar,
    #[error("holds {0}, which is encrypted or is compressed by a method other than Deflate")]
    Unsupported(String),
}

#[derive(Clone, Debug, Hash)]
pub struct Entry {
    /// Where its stored bytes are in the archive.
    stored: Range<u64>,
    is_deflated: bool,
    pub size: u64,
}

/// The files of an archive by their names, as [`normalised`] gives them.
pub fn entries(mut file: impl Read + Seek) -> Result<BTreeMap<String, Entry>, Error> {
    let length = file.seek(SeekFrom::End(0)).map_err(zip::result::ZipError::from)?;
    let mut archive = ZipArchive::new(file)?;
    if archive.len() > MAX_ENTRIES {
        return Err(Error::TooManyFiles);
    }
    let (mut entries, mut total) = (BTreeMap::new(), 0u64);
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index)?;
        // Many programs write UTF-8 names without setting the flag that says so.
        let name = str::from_utf8(entry.name_raw()).unwrap_or(entry.name());
        let is_hidden =
            |name: &String| name.split('/').any(|part| part.starts_with('.') || part == "__MACOSX");
        let Some(name) = normalised(name).filter(|name| entry.is_file() && !is_hidden(name)) else {
            continue;
        };
        let is_deflated = entry.compression() == CompressionMethod::Deflated;
        if entry.encrypted() || !is_deflated && entry.compression() != CompressionMethod::Stored {
            return Err(Error::Unsupported(name));
        }
        total = total.saturating_add(entry.size());
        if total > length.saturating_mul(MAX_EXPANSION).saturating_add(EXPANSION_ALLOWANCE) {
            return Err(Error::ExpandsTooFar);
        }
        let stored = entry.data_start()..entry.data_start().saturating_add(entry.compressed_size());
        entries.insert(name, Entry { stored, is_deflated, size: entry.size() });
    }
    Ok(entries)
}

/// A relative path with forward slashes and no `.` or `..`. Returns `None` if it is absolute, or leads above its starting folder.
pub fn normalised(path: &str) -> Option<String> {
    if path.starts_with(['/', '\\']) || path.chars().nth(1) == Some(':') {
        return None;
    }
    let mut parts = Vec::new();
    for part in path.split(['/', '\\']) {
        match part {
            "" | "." => {}
            ".." => _ = parts.pop()?,
            _ => parts.push(part),
        }
    }
    Some(parts.join("/"))
}

impl Entry {
    /// Its contents, which never exceed its stated size.
    pub fn open(&self, archive: impl ByteSource + 'static) -> Box<dyn ByteSource> {
        let stored = ByteRange::new(archive, self.stored.clone());
        if !self.is_deflated {
            return Box::new(ByteRange::new(stored, 0..self.size));
        }
        let decoder = DeflateDecoder::new(BufReader::with_capacity(BUFFER_BYTES, stored));
        Box::new(Inflated { decoder, size: self.size, position: 0 })
    }
}

/// Deflate can only be read from its start, so a seek forwards skips and a seek backwards starts again.
struct Inflated<R> {
    decoder: DeflateDecoder<BufReader<ByteRange<R>>>,
    size: u64,
    position: u64,
}

impl<R: Read + Seek> Read for Inflated<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.size {
            return Ok(0);
        }
        if self.position < self.decoder.total_out() {
            self.decoder.get_mut().rewind()?;
            self.decoder.reset_data();
        }
        let behind = self.position - self.decoder.total_out();
        io::copy(&mut (&mut self.decoder).take(behind), &mut io::sink())?;
        let count = (&mut self.decoder).take(self.size - self.position).read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl<R> Seek for Inflated<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        seek_within(&mut self.position, self.size, to)
    }
}
