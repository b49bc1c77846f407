//! Two ways to access a file without loading all of it: buffered reads at any offset, and a byte range that acts as a
//! file.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use symphonia::core::io::MediaSource;

/// The buffer holds many frames or pages, so that scanning them needs few system calls.
const BUFFER_BYTES: usize = 1 << 16;

pub(super) struct BufferedFile<'a> {
    source: &'a mut dyn MediaSource,
    pub length: u64,
    start: u64,
    buffer: Vec<u8>,
}

impl<'a> BufferedFile<'a> {
    pub fn new(source: &'a mut dyn MediaSource) -> io::Result<Self> {
        Ok(Self { length: source.seek(SeekFrom::End(0))?, source, start: 0, buffer: Vec::new() })
    }

    /// Reads `count` bytes at offset `at`, or fewer at the end of the file.
    pub fn bytes(&mut self, at: u64, count: usize) -> io::Result<&[u8]> {
        let at = at.min(self.length);
        let count = (self.length - at).min(count as u64);
        if at < self.start || at + count > self.start + self.buffer.len() as u64 {
            self.start = self.source.seek(SeekFrom::Start(at))?;
            self.buffer.clear();
            (&mut self.source).take(count.max(BUFFER_BYTES as u64)).read_to_end(&mut self.buffer)?;
        }
        let rest = &self.buffer[(at - self.start) as usize..];
        Ok(&rest[..rest.len().min(count as usize)])
    }

    /// The offset of the next occurrence of `mark`.
    pub fn find(&mut self, mut at: u64, mark: &[u8]) -> io::Result<Option<u64>> {
        const STEP: usize = 1024;
        while at < self.length {
            let bytes = self.bytes(at, STEP + mark.len() - 1)?;
            if let Some(offset) =
                bytes.windows(mark.len()).position(|here| here[0] == mark[0] && here == mark)
            {
                return Ok(Some(at + offset as u64));
            }
            at += STEP as u64;
        }
        Ok(None)
    }

    pub fn slice(&mut self, range: Range<u64>) -> io::Result<FileSlice<'_>> {
        Ok(FileSlice { at: self.source.seek(SeekFrom::Start(range.start))?, source: self.source, range })
    }
}

pub(super) struct FileSlice<'a> {
    source: &'a mut dyn MediaSource,
    range: Range<u64>,
    /// The read position in the whole file.
    at: u64,
}

impl Read for FileSlice<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = (&mut self.source).take(self.range.end.saturating_sub(self.at)).read(buffer)?;
        self.at += count as u64;
        Ok(count)
    }
}

impl Seek for FileSlice<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let at = match to {
            SeekFrom::Start(offset) => self.range.start.checked_add(offset),
            SeekFrom::End(offset) => self.range.end.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.at.checked_add_signed(offset),
        };
        let at = at.filter(|&at| at >= self.range.start).ok_or(io::ErrorKind::InvalidInput)?;
        self.at = self.source.seek(SeekFrom::Start(at))?;
        Ok(self.at - self.range.start)
    }
}

impl MediaSource for FileSlice<'_> {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.range.end - self.range.start)
    }
}
