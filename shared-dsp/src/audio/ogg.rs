//! Splits a chained Ogg file into its links. Each link is a complete stream with its own headers (RFC 3533).

use std::ops::Range;

use super::buffered_file::BufferedFile;
use super::container;
use super::error::ReadError;
use super::sink::SampleSink;

/// A page's header up to its table of segments, whose count is the last byte.
const HEADER_BYTES: usize = 27;
const FLAGS_AT: usize = 5;
const BEGINS_STREAM: u8 = 2;
const ENDS_STREAM: u8 = 4;
const SERIAL: Range<usize> = 14..18;
const LONGEST_PAGE_BYTES: usize = 65_307;
const CAPTURE: &[u8] = b"OggS\0";

struct Link {
    bytes: Range<u64>,
    is_truncated: bool,
}

pub(super) fn decode(file: &mut BufferedFile, start: u64, sink: &mut SampleSink) -> Result<(), ReadError> {
    sink.join(&links(file, start)?, |link, sink| {
        container::decode(file, link.bytes.clone(), None, sink)?;
        if link.is_truncated {
            sink.note_truncation();
        }
        Ok(())
    })
}

/// Whether the file is one whole stream: its last page ends the stream that its first page begins.
pub(super) fn is_single_stream(file: &mut BufferedFile, start: u64) -> std::io::Result<bool> {
    let serial = file.bytes(start, HEADER_BYTES)?.get(SERIAL).map(Vec::from);
    let tail = file.bytes(file.length.saturating_sub(LONGEST_PAGE_BYTES as u64), LONGEST_PAGE_BYTES)?;
    let last = tail.windows(HEADER_BYTES).rfind(|header| header.starts_with(CAPTURE));
    Ok(last.is_some_and(|header| {
        header[FLAGS_AT] & ENDS_STREAM != 0 && Some(&header[SERIAL]) == serial.as_deref()
    }))
}

/// Finds the links. It searches for each page instead of skipping by page size, because a truncated link ends inside
/// its last page.
fn links(file: &mut BufferedFile, start: u64) -> std::io::Result<Vec<Link>> {
    let (mut links, mut start, mut page_end, mut in_headers) = (Vec::new(), start, start, true);
    let mut at = start;
    while let Some(page) = file.find(at, CAPTURE)? {
        let bytes = file.bytes(page, HEADER_BYTES + usize::from(u8::MAX))?;
        let begins = bytes.get(FLAGS_AT) == Some(&BEGINS_STREAM);
        if begins && !in_headers {
            links.push(Link { bytes: start..page, is_truncated: page_end > page });
            start = page;
        }
        let segments = bytes.get(HEADER_BYTES - 1).map_or(0, |&count| usize::from(count));
        let body: usize = bytes.iter().skip(HEADER_BYTES).take(segments).map(|&size| usize::from(size)).sum();
        (in_headers, page_end, at) = (begins, page + (HEADER_BYTES + segments + body) as u64, page + 1);
    }
    links.push(Link { bytes: start..file.length, is_truncated: page_end > file.length });
    Ok(links)
}
