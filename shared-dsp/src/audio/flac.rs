//! Reads the root key, loop and markers of a FLAC file.
//!
//! FLAC has no such fields. With `--keep-foreign-metadata`, its encoder stores each chunk of the original WAV or AIFF file in an
//! application block named `riff` or `aiff` (RFC 9639, section 8.4).

use super::buffered_file::BufferedFile;
use super::chunk_data::{ChunkData, MAX_CHUNKS};
use super::contents::Tags;
use super::tags::TagChunks;

const APPLICATION: u8 = 2;
const IS_LAST: u8 = 0x80;
/// A block's type and size, the application's name, and then the chunk's name and size.
const HEADER_BYTES: u64 = 16;

/// `start` is the offset of the stream's signature.
pub(super) fn tags(file: &mut BufferedFile, start: u64) -> std::io::Result<Tags> {
    let (mut tags, mut at) = (TagChunks::default(), start + 4);
    for _ in 0..MAX_CHUNKS {
        let header = ChunkData::read(file, at, HEADER_BYTES, true)?;
        let Some(size) = header.number(1, 3) else { break };
        let (kind, next) = (header.bytes[0], at + 4 + size);
        if let Some((form @ (b"riff" | b"aiff"), name)) =
            header.bytes.get(4..12).map(|names| names.split_at(4))
            && kind & !IS_LAST == APPLICATION
            && let Some(chunk) = tags.slot(name, form == b"aiff")
        {
            let body = at + HEADER_BYTES;
            *chunk = Some(ChunkData::read(file, body, next.saturating_sub(body), form == b"aiff")?);
        }
        if kind & IS_LAST != 0 {
            break;
        }
        at = next;
    }
    Ok(tags.read())
}
