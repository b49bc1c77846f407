//! The chunks of a RIFF file.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

const MAX_CHUNKS: usize = 256;

/// The name and byte range of each chunk in `span`, clipped to `span`. A list is named by its type.
pub fn chunks(
    file: &mut (impl Read + Seek),
    span: Range<u64>,
) -> std::io::Result<Vec<([u8; 4], Range<u64>)>> {
    let (mut found, mut at) = (Vec::new(), span.start);
    while at + 8 <= span.end && found.len() < MAX_CHUNKS {
        let [mut name, mut size] = [[0; 4]; 2];
        file.seek(SeekFrom::Start(at))?;
        file.read_exact(&mut name)?;
        file.read_exact(&mut size)?;
        let (mut start, end) = (at + 8, (at + 8 + u64::from(u32::from_le_bytes(size))).min(span.end));
        if matches!(&name, b"RIFF" | b"LIST") && start + 4 <= end {
            file.read_exact(&mut name)?;
            start += 4;
        }
        found.push((name, start..end));
        // A chunk of odd length should be followed by a zero pad byte, but some writers omit it.
        let mut pad = [1];
        let is_padded =
            end % 2 == 1 && file.seek(SeekFrom::Start(end)).and_then(|_| file.read(&mut pad)).is_ok();
        at = end + u64::from(is_padded && pad == [0]);
    }
    Ok(found)
}

pub fn find(chunks: &[([u8; 4], Range<u64>)], name: &[u8; 4]) -> Option<Range<u64>> {
    chunks.iter().find(|chunk| chunk.0 == *name).map(|chunk| chunk.1.clone())
}
