//! Opens audio files and detects their format from their content. `docs/audio-files.md` lists the formats.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;

use symphonia::core::io::MediaSource;

use super::buffered_file::BufferedFile;
use super::contents::{AudioFile, Tags};
use super::error::ReadError;
use super::sink::{ChunkCallback, SampleSink};
use super::stream::{ByteSource, Media};
use super::{caf, container, flac, mp4, mpeg, ogg, wav_aiff};

/// Every container's signature lies within this many bytes.
const SIGNATURE_BYTES: usize = 12;
/// An MP3 or AAC file that was cut from a stream begins inside a frame, which is at most this long.
const LONGEST_FRAME_BYTES: u64 = 2048;
/// The signatures of archives and other containers, each with its offset: zip, gzip, 7-Zip, RAR, tar, RIFF, IFF and Matroska.
const CONTAINERS: [(u64, &[u8]); 8] = [
    (0, b"PK\x03\x04"),
    (0, b"\x1f\x8b\x08"),
    (0, b"7z\xbc\xaf"),
    (0, b"Rar!"),
    (257, b"ustar"),
    (0, b"RIFF"),
    (0, b"FORM"),
    (0, b"\x1a\x45\xdf\xa3"),
];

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
pub(crate) fn read_in_pieces<'a>(
    source: Box<dyn ByteSource>,
    limit: f64,
    progress: &'a mut dyn FnMut(f32) -> bool,
    pieces: ChunkCallback<'a>,
) -> Result<AudioFile, ReadError> {
    let mut sink = SampleSink::new(limit, progress);
    sink.pieces = Some(pieces);
    Ok(read_into(Media::new(source)?, sink)?.0)
}

pub(crate) fn open_file(path: &Path) -> Result<std::fs::File, ReadError> {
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
        [b'f', b'L', b'a', b'C', ..] => {
            container::decode(file, start..file.length, None, sink)?;
            return Ok(flac::tags(file, start)?);
        }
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

/// Decodes a file with no known signature: either raw MPEG frames, or a container that follows a tag or padding. Audio that lies
/// deeper in the file is part of something else, such as an archive, and must not be taken for the whole.
fn decode_without_signature(
    file: &mut BufferedFile,
    start: u64,
    sink: &mut SampleSink,
) -> Result<(), ReadError> {
    for (at, signature) in CONTAINERS {
        if start == 0 && file.bytes(at, signature.len())? == signature {
            return Err(ReadError::NotAudio);
        }
    }
    let padding =
        file.bytes(start, mpeg::MAX_LEADING_BYTES as usize)?.iter().take_while(|&&byte| byte == 0).count();
    let first = start + padding as u64;
    let head = file.bytes(first, SIGNATURE_BYTES)?;
    if wav_aiff::Form::of(head).is_some() || head.starts_with(b"fLaC") || head.starts_with(b"OggS") {
        return container::decode(file, first..file.length, None, sink);
    }
    let parts = mpeg::scan(file, start)?;
    // An ID3 tag shows that the file is audio, however much damage follows it.
    match parts.first() {
        Some(part) if start > 0 || part.start <= first + LONGEST_FRAME_BYTES => {
            mpeg::decode(file, &parts, sink)
        }
        _ if start > 0 => container::decode(file, start..file.length, None, sink),
        _ => Err(ReadError::NotAudio),
    }
}
