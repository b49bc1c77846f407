//! Finds the encoder delay and padding of an MP4 file, from its edit list or from iTunes's `iTunSMPB` tag.

use std::io;
use std::ops::Range;

use super::buffered_file::BufferedFile;
use super::chunk_data::{ChunkData, MAX_CHUNKS};
use super::container;
use super::decoder::Trim;
use super::error::ReadError;
use super::sink::SampleSink;

/// A box's size and name.
const HEADER_BYTES: u64 = 8;
/// Some boxes begin with a version and flags.
const VERSION_BYTES: u64 = 4;

/// The part of a track that its edit list plays, in the track's time base.
struct Edit {
    track: u32,
    start: u64,
    /// `None` means the rest of the track.
    length: Option<f64>,
    /// The precision of the length: one tick of the movie's time base, in ticks of the track's.
    step: f64,
}

pub(super) fn decode(file: &mut BufferedFile, start: u64, sink: &mut SampleSink) -> Result<(), ReadError> {
    let (mut edits, mut note, mut is_in_fragments) = (Vec::new(), None, false);
    if let Some(movie) = boxes(file, start..file.length, b"moov")?.into_iter().next() {
        let movie_scale = body(file, movie.clone(), &[b"mvhd"])?.as_ref().and_then(after_dates);
        for track in boxes(file, movie.clone(), b"trak")? {
            let id = body(file, track.clone(), &[b"tkhd"])?.as_ref().and_then(after_dates);
            let scale = body(file, track.clone(), &[b"mdia", b"mdhd"])?.as_ref().and_then(after_dates);
            let list = body(file, track, &[b"edts", b"elst"])?;
            if let (Some(id), Some(scale), Some(movie_scale @ 1..), Some(list)) =
                (id, scale, movie_scale, list)
            {
                edits.extend(edit(&list, id as u32, scale as f64 / movie_scale as f64));
            }
        }
        is_in_fragments = !boxes(file, movie.clone(), b"mvex")?.is_empty();
        note = gapless_note(file, movie)?;
    }
    let trim = |id, ticks: u64| {
        let edit = edits.iter().find(|edit| edit.track == id);
        let (delay, length, step) = match (edit, note) {
            (Some(edit), _) if edit.start > 0 || note.is_none() => (edit.start, edit.length, edit.step),
            (_, Some(note)) => (note.delay, note.frames.map(|frames| frames as f64), 0.0),
            _ => (0, None, 0.0),
        };
        // A fragmented file may state only the first fragment's length. Otherwise the track's length is exact, while an
        // edit's is rounded.
        let rest = ticks.checked_sub(delay).filter(|&rest| rest > 0 && !is_in_fragments);
        let shorter = length.filter(|&length| rest.is_some_and(|rest| length + step <= rest as f64));
        Trim { delay, frames: shorter.map(|length| length.round() as u64).or(rest) }
    };
    // Symphonia reads nothing from a box that runs past the end, so a truncated file is given its stated length.
    let stated_end = boxes(file, start..u64::MAX, b"mdat")?.last().map_or(0, |media| media.end);
    let end = if stated_end == u64::MAX { file.length } else { stated_end.max(file.length) };
    container::decode(file, start..end, Some(&trim), sink)
}

/// The byte ranges of the contents of every box with this name.
fn boxes(file: &mut BufferedFile, mut within: Range<u64>, name: &[u8; 4]) -> io::Result<Vec<Range<u64>>> {
    let mut found = Vec::new();
    for _ in 0..MAX_CHUNKS {
        let left = within.end.saturating_sub(within.start);
        let header = ChunkData::read(file, within.start, left.min(2 * HEADER_BYTES), true)?;
        let (size, header_bytes) = match header.number(0, 4) {
            Some(0) => (Some(left), HEADER_BYTES),
            Some(1) => (header.number(8, 8), 2 * HEADER_BYTES),
            size => (size, HEADER_BYTES),
        };
        let Some(size) = size.map(|size| size.min(left)).filter(|&size| size >= header_bytes) else { break };
        if header.bytes.get(4..8) == Some(name) {
            found.push(within.start + header_bytes..within.start + size);
        }
        within.start += size;
    }
    Ok(found)
}

fn descend(
    file: &mut BufferedFile,
    mut within: Range<u64>,
    path: &[&[u8; 4]],
) -> io::Result<Option<Range<u64>>> {
    for name in path {
        let Some(inner) = boxes(file, within, name)?.into_iter().next() else { return Ok(None) };
        within = inner;
    }
    Ok(Some(within))
}

fn body(file: &mut BufferedFile, within: Range<u64>, path: &[&[u8; 4]]) -> io::Result<Option<ChunkData>> {
    descend(file, within, path)?
        .map(|at| ChunkData::read(file, at.start, at.end - at.start, true))
        .transpose()
}

/// Times are four bytes long in a box of version 0, and eight in later ones.
fn time_bytes(body: &ChunkData) -> usize {
    if body.number(0, 1) == Some(0) { 4 } else { 8 }
}

/// Reads the header field that follows the two dates: a time scale or a track's ID.
fn after_dates(body: &ChunkData) -> Option<u64> {
    body.number(4 + 2 * time_bytes(body), 4)
}

/// Parses an edit list. If it has several segments, only the first one's start is used, so that no audio is lost.
fn edit(list: &ChunkData, track: u32, step: f64) -> Option<Edit> {
    let size = time_bytes(list);
    let entry = |index| {
        let at = 8 + index * (2 * size + 4);
        Some((list.number(at, size)?, list.number(at + size, size)?))
    };
    // A start of −1 marks an empty edit, which is a pause.
    let is_sound = |entry: &(u64, u64)| entry.1 >> (8 * size - 1) == 0;
    let mut entries = (0..list.number(4, 4)? as usize).map_while(entry).filter(is_sound);
    let (length, start) = entries.next()?;
    let length = (length > 0 && entries.next().is_none()).then_some(length as f64 * step);
    Some(Edit { track, start, length, step })
}

/// Reads the `iTunSMPB` tag. Its hexadecimal fields are a reserved value, the delay, the padding and the original frame
/// count.
fn gapless_note(file: &mut BufferedFile, movie: Range<u64>) -> io::Result<Option<Trim>> {
    const TYPE_AND_LOCALE_BYTES: usize = 8;
    let Some(meta) = descend(file, movie, &[b"udta", b"meta"])? else { return Ok(None) };
    let Some(list) = descend(file, meta.start + VERSION_BYTES..meta.end, &[b"ilst"])? else {
        return Ok(None);
    };
    for item in boxes(file, list, b"----")? {
        if body(file, item.clone(), &[b"name"])?.is_some_and(|name| name.bytes.ends_with(b"iTunSMPB"))
            && let Some(data) = body(file, item, &[b"data"])?
        {
            let text = String::from_utf8_lossy(data.bytes.get(TYPE_AND_LOCALE_BYTES..).unwrap_or_default());
            let field = |index| u64::from_str_radix(text.split_whitespace().nth(index)?, 16).ok();
            return Ok(field(1).map(|delay| Trim { delay, frames: field(3).filter(|&frames| frames > 0) }));
        }
    }
    Ok(None)
}
