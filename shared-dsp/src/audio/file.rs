//! Opens audio files and detects their format from their content. `docs/audio-files.md` lists the formats.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use symphonia::core::io::MediaSource;

use super::buffered_file::BufferedFile;
use super::contents::{AudioFile, Tags};
use super::error::ReadError;
use super::sink::{ChunkCallback, SampleSink};
use super::{caf, container, mp4, mpeg, ogg, wav_aiff};

/// Every container's signature lies within this many bytes.
const SIGNATURE_BYTES: usize = 12;

impl AudioFile {
    /// Reads a whole file from memory, with no limit on its length.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ReadError> {
        Self::from_bytes_within(bytes, f64::INFINITY)
    }

    /// Reads a whole file from memory, if it lasts at most `limit` seconds.
    pub fn from_bytes_within(bytes: &[u8], limit: f64) -> Result<Self, ReadError> {
        Ok(read(Cursor::new(bytes), limit, &mut |_| true)?.0)
    }

    /// Reads a file of at most `limit` seconds. `progress` is called with values from 0 to 1, and returns false to
    /// cancel.
    pub fn open(path: &Path, limit: f64, progress: &mut dyn FnMut(f32) -> bool) -> Result<Self, ReadError> {
        Ok(open_with_tags(path, limit, progress)?.0)
    }
}

pub(crate) fn open_with_tags(
    path: &Path,
    limit: f64,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<(AudioFile, Tags), ReadError> {
    read(open_file(path)?, limit, progress)
}

/// Reads a file without holding all of its samples at once. `pieces` receives the audio in order, except for the final
/// piece, which is returned in the result.
pub(crate) fn open_in_pieces<'a>(
    path: &Path,
    limit: f64,
    progress: &'a mut dyn FnMut(f32) -> bool,
    pieces: ChunkCallback<'a>,
) -> Result<AudioFile, ReadError> {
    let mut sink = SampleSink::new(limit, progress);
    sink.pieces = Some(pieces);
    Ok(read_into(open_file(path)?, sink)?.0)
}

fn open_file(path: &Path) -> Result<std::fs::File, ReadError> {
    if !std::fs::metadata(path)?.is_file() {
        return Err(ReadError::Unreadable("it is a folder or a device, not a file".into()));
    }
    Ok(std::fs::File::open(path)?)
}

pub(crate) fn read(
    source: impl MediaSource,
    limit: f64,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<(AudioFile, Tags), ReadError> {
    read_into(source, SampleSink::new(limit, progress))
}

fn read_into(mut source: impl MediaSource, mut sink: SampleSink) -> Result<(AudioFile, Tags), ReadError> {
    let mut file = BufferedFile::new(&mut source)?;
    let tags = catch_unwind(AssertUnwindSafe(|| decode(&mut file, &mut sink)))
        .unwrap_or_else(|_| Err(ReadError::Damaged("the decoder gave up on it".into())))?;
    sink.finish(tags)
}

fn decode(file: &mut BufferedFile, sink: &mut SampleSink) -> Result<Tags, ReadError> {
    if file.length == 0 {
        return Err(ReadError::Empty);
    }
    if let Some(form) = wav_aiff::Form::of(file.bytes(0, SIGNATURE_BYTES)?) {
        return wav_aiff::decode(file, form, sink);
    }
    let start = mpeg::after_tags(file, 0)?;
    match file.bytes(start, SIGNATURE_BYTES)? {
        [b'c', b'a', b'f', b'f', ..] if start == 0 => caf::decode(file, sink),
        [b'O', b'g', b'g', b'S', ..] => ogg::decode(file, start, sink),
        [b'f', b'L', b'a', b'C', ..] => container::decode(file, start..file.length, None, sink),
        [_, _, _, _, b'f', b't', b'y', b'p', ..] => mp4::decode(file, start, sink),
        // An MPEG sync word can occur by chance in any data, so a failure counts as damage only if an ID3 tag shows
        // that the file is audio.
        _ => match decode_without_signature(file, start, sink) {
            Err(ReadError::Damaged(_) | ReadError::Unsupported(_)) if start == 0 => Err(ReadError::NotAudio),
            result => result,
        },
    }?;
    Ok(Tags::default())
}

/// Decodes a file with no known signature: either raw MPEG frames, or a container that follows unknown data.
fn decode_without_signature(
    file: &mut BufferedFile,
    start: u64,
    sink: &mut SampleSink,
) -> Result<(), ReadError> {
    match mpeg::scan(file, start)? {
        parts if parts.is_empty() => container::decode(file, start..file.length, None, sink),
        parts => mpeg::decode(file, &parts, sink),
    }
}
