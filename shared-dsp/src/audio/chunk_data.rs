//! The bytes of one chunk, with bounds-checked access to its integers.

use super::buffered_file::BufferedFile;

/// A bound on the time spent in a file full of empty chunks.
pub(super) const MAX_CHUNKS: usize = 10_000;

/// At most this many bytes of a chunk are parsed, which is enough for 2,700 cue points.
const LONGEST_PARSED: u64 = 1 << 16;

/// A chunk's contents. Reading a number beyond the end returns `None`.
pub(super) struct ChunkData {
    pub bytes: Vec<u8>,
    pub big_endian: bool,
}

impl ChunkData {
    pub fn read(file: &mut BufferedFile, at: u64, size: u64, big_endian: bool) -> std::io::Result<Self> {
        Ok(Self { bytes: file.bytes(at, size.min(LONGEST_PARSED) as usize)?.to_vec(), big_endian })
    }

    pub fn number(&self, at: usize, size: usize) -> Option<u64> {
        let bytes = self.bytes.get(at..at + size)?.iter();
        let append = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
        Some(if self.big_endian { bytes.fold(0, append) } else { bytes.rev().fold(0, append) })
    }

    /// Whether the bytes look like a chunk header: a printable name and a size.
    pub fn is_header(&self) -> bool {
        self.bytes.len() >= 8 && self.bytes[..4].iter().all(|byte| (b' '..=b'~').contains(byte))
    }
}
