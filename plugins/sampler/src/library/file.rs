//! A file that is opened for each read. A library can have tens of thousands of samples, and a host may be allowed only 256 open files.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;
use std::sync::Arc;
use std::time::SystemTime;

use quartet_formats::byte_range::seek_within;

#[derive(Clone, Hash)]
pub struct SampleFile {
    pub path: Arc<Path>,
    pub length: u64,
    modified: Option<SystemTime>,
    position: u64,
}

impl SampleFile {
    pub fn new(path: &Path) -> io::Result<Self> {
        let facts = path.metadata()?;
        Ok(Self { path: path.into(), length: facts.len(), modified: facts.modified().ok(), position: 0 })
    }

    fn is_unchanged(&self, facts: &Metadata) -> bool {
        (facts.len(), facts.modified().ok()) == (self.length, self.modified)
    }
}

impl Read for SampleFile {
    /// This fails if the file has changed, since its bytes would no longer be where its header said.
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.length {
            return Ok(0);
        }
        let mut file = File::open(&self.path)?;
        if !self.is_unchanged(&file.metadata()?) {
            return Err(io::Error::other("it has changed since the library was opened"));
        }
        file.seek(SeekFrom::Start(self.position))?;
        let count = file.read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for SampleFile {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        seek_within(&mut self.position, self.length, to)
    }
}
