//! Reads WAV and AIFF files: finds the sample data, its format and the metadata chunks.
//!
//! This reader exists beside Symphonia's because Symphonia 0.6 lacks three things that a sampler needs. It skips the
//! `smpl`, `inst`, `acid`, `cue ` and `INST` chunks, which hold root keys, loops, tempos and slices. It does not read
//! RF64, BW64, RIFX or IMA4 in AIFF. And it fails when a chunk's size exceeds its parent's, and always assumes a pad
//! byte after an odd-sized chunk. Sizes in real files are often wrong, so this reader checks each one against the
//! file's length.
//!
//! Symphonia's own WAV and AIFF readers run only as a fallback, for a file whose header follows an ID3 tag or padding.
//!
//! AIFF's chunks are laid out as in Apple's `AIFF.h`, and WAV's format chunk as in Kaitai Struct's `wav.ksy`.
//! libsndfile's `wav.c` also repairs a data size that is unset or too long. The detection of a missing pad byte is our
//! own.

use super::adpcm::{self, APPLE_BLOCK_BYTES, Variant};
use super::buffered_file::BufferedFile;
use super::chunk_data::{ChunkData, MAX_CHUNKS};
use super::contents::Tags;
use super::error::ReadError;
use super::pcm::{self, Coding, DataRange};
use super::sink::SampleSink;
use super::tags::TagChunks;

const HEADER_BYTES: u64 = 12;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Form {
    Wave { big_endian: bool },
    Aiff,
}

impl Form {
    pub fn of(head: &[u8]) -> Option<Self> {
        match (head.get(..4)?, head.get(8..12)?) {
            (b"RIFF" | b"RF64" | b"BW64", b"WAVE") => Some(Self::Wave { big_endian: false }),
            (b"RIFX", b"WAVE") => Some(Self::Wave { big_endian: true }),
            (b"FORM", b"AIFF" | b"AIFC") => Some(Self::Aiff),
            _ => None,
        }
    }
}

pub(super) enum Format {
    Pcm(pcm::Format),
    Adpcm(adpcm::Format),
}

/// What a file's chunks say.
pub(super) struct Layout {
    pub format: Format,
    pub data: DataRange,
    /// The number of frames, if a `fact` chunk states it.
    counted: Option<u64>,
    pub tags: Tags,
}

pub(super) fn decode(file: &mut BufferedFile, form: Form, sink: &mut SampleSink) -> Result<Tags, ReadError> {
    let Layout { format, data, counted, tags } = layout(file, form)?;
    match format {
        Format::Pcm(format) => pcm::decode(file, &format, &data, sink)?,
        Format::Adpcm(format) => adpcm::decode(file, &format, &data, counted, sink)?,
    }
    Ok(tags)
}

pub(super) fn layout(file: &mut BufferedFile, form: Form) -> Result<Layout, ReadError> {
    let big_endian = form != Form::Wave { big_endian: false };
    let length = file.length;
    let (mut format, mut data, mut long_size, mut counted) = (None, None, None, None);
    let mut tags = TagChunks::default();
    let mut at = HEADER_BYTES;
    for _ in 0..MAX_CHUNKS {
        let header = ChunkData::read(file, at, 8, big_endian)?;
        let Some(mut size) = header.number(4, 4) else { break };
        let (start, left) = (at + 8, length.saturating_sub(at + 8));
        let mut body = |size| ChunkData::read(file, start, size, big_endian);
        match (&header.bytes[..4], form) {
            (b"fmt ", Form::Wave { .. }) => format = Some(wave_format(&body(size)?)?),
            (b"COMM", Form::Aiff) => format = Some(aiff_format(&body(size)?)?),
            (b"ds64", _) => long_size = body(size)?.number(8, 8),
            (b"fact", _) => counted = body(size)?.number(0, 4),
            (b"data" | b"SSND", _) if data.is_none() => {
                // A recorder that streamed or crashed leaves the size unset.
                if size == u64::from(u32::MAX) || size == 0 && !body(8)?.is_header() {
                    size = long_size.unwrap_or(left);
                }
                let skip = if form == Form::Aiff { 8 + body(4)?.number(0, 4).unwrap_or(0) } else { 0 };
                let (stated, present) = (size.saturating_sub(skip), size.min(left).saturating_sub(skip));
                data = Some(DataRange { start: start + skip, stated, present });
            }
            (name, _) => {
                if let Some(chunk) = tags.slot(name, form == Form::Aiff) {
                    *chunk = Some(body(size)?);
                }
            }
        }
        at = start + size.min(left);
        // An odd chunk should be followed by a pad byte, which some writers leave out.
        if size % 2 == 1 && !ChunkData::read(file, at, 8, big_endian)?.is_header() {
            at += 1;
        }
    }
    let format = format.ok_or_else(|| ReadError::Damaged("its format chunk is missing".into()))?;
    let data = data.ok_or_else(|| ReadError::Damaged("its audio data is missing".into()))?;
    Ok(Layout { format, data, counted, tags: tags.read() })
}

fn short_format() -> ReadError {
    ReadError::Damaged("its format chunk is cut short".into())
}

fn wave_format(body: &ChunkData) -> Result<Format, ReadError> {
    const EXTENSIBLE: u64 = 0xFFFE;
    let field = |at, size| body.number(at, size).ok_or_else(short_format);
    let (channels, rate, block, bits) = (field(2, 2)?, field(4, 4)?, field(12, 2)?, field(14, 2)?);
    // Samples may lie left-justified in a wider container.
    let container = block.checked_div(channels).unwrap_or(0);
    let bytes = if (bits.div_ceil(8)..=4).contains(&container) { container } else { bits.div_ceil(8) };
    let packed = |variant| adpcm::Format::new(variant, block, channels, rate as u32).map(Format::Adpcm);
    let coding = match if field(0, 2)? == EXTENSIBLE { field(24, 4)? } else { field(0, 2)? } {
        1 if bytes == 1 => Coding::Unsigned,
        1 => Coding::Signed,
        3 => Coding::Float,
        6 => Coding::ALaw,
        7 => Coding::MuLaw,
        2 | 0x11 if bits != 4 => return Err(ReadError::Unsupported(format!("ADPCM of {bits} bits"))),
        2 => return packed(Variant::Microsoft),
        0x11 => return packed(Variant::Ima),
        tag => return Err(ReadError::Unsupported(format!("WAV compression {tag:#x}"))),
    };
    pcm::Format::new(coding, bytes as usize, body.big_endian, channels as usize, rate as u32).map(Format::Pcm)
}

fn aiff_format(body: &ChunkData) -> Result<Format, ReadError> {
    let field = |at, size| body.number(at, size).ok_or_else(short_format);
    let (channels, bytes) = (field(0, 2)?, field(6, 2)?.div_ceil(8) as usize);
    // An 80-bit float: a biased exponent, then a mantissa with its leading one.
    let rate = (field(10, 8)? as f64 * (field(8, 2)? as f64 - 16_383.0 - 63.0).exp2()).round() as u32;
    let name = body.bytes.get(18..22).unwrap_or(b"none").to_ascii_lowercase();
    let (coding, bytes, big_endian) = match &name[..] {
        b"none" | b"twos" | b"in24" | b"in32" => (Coding::Signed, bytes, true),
        b"sowt" | b"42ni" | b"23ni" => (Coding::Signed, bytes, false),
        b"raw " => (Coding::Unsigned, 1, true),
        b"fl32" => (Coding::Float, 4, true),
        b"fl64" => (Coding::Float, 8, true),
        b"alaw" => (Coding::ALaw, 1, true),
        b"ulaw" => (Coding::MuLaw, 1, true),
        b"ima4" => {
            return adpcm::Format::new(Variant::Apple, APPLE_BLOCK_BYTES * channels, channels, rate)
                .map(Format::Adpcm);
        }
        _ => return Err(ReadError::Unsupported(format!("AIFF compression \"{}\"", name.escape_ascii()))),
    };
    pcm::Format::new(coding, bytes, big_endian, channels as usize, rate).map(Format::Pcm)
}
