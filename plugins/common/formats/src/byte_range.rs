//! Part of a file, which acts as a file of its own.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

pub struct ByteRange<R> {
    file: R,
    range: Range<u64>,
    /// Counted from the start of the range.
    position: u64,
}

impl<R> ByteRange<R> {
    pub fn new(file: R, range: Range<u64>) -> Self {
        Self { file, range, position: 0 }
    }
}

impl<R: Read + Seek> Read for ByteRange<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let at = self.range.start.saturating_add(self.position);
        self.file.seek(SeekFrom::Start(at.min(self.range.end)))?;
        let count = (&mut self.file).take(self.range.end.saturating_sub(at)).read(buffer)?;
        self.position += count as u64;
        Ok(count)
    }
}

impl<R> Seek for ByteRange<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        seek_within(&mut self.position, self.range.end.saturating_sub(self.range.start), to)
    }
}

/// Implements `Seek` for a reader that only needs to note its position.
pub fn seek_within(position: &mut u64, length: u64, to: SeekFrom) -> io::Result<u64> {
    let new = match to {
        SeekFrom::Start(offset) => Some(offset),
        SeekFrom::End(offset) => length.checked_add_signed(offset),
        SeekFrom::Current(offset) => position.checked_add_signed(offset),
    };
    *position = new.ok_or(io::ErrorKind::InvalidInput)?;
    Ok(*position)
}
