//! Reads Apple's Core Audio Format (CAF): a description chunk, the audio data and, for compressed audio, a packet
//! table.
//!
//! Symphonia 0.6 has a CAF demuxer, but it returns audio only after it has parsed every chunk up to the exact end of
//! the file. It therefore rejects a truncated file, and it parses the audio as chunks when the data size is −1, as a
//! recorder that streamed or crashed leaves it. This reader loads the audio that is present in both cases, and limits
//! the size of packets and tables. Symphonia still decodes the AAC, ALAC and ADPCM packets.

use symphonia::core::codecs::audio::AudioCodecId;
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_ALAC, CODEC_ID_OPUS};

use super::adpcm::{self, APPLE_BLOCK_BYTES, Variant};
use super::buffered_file::BufferedFile;
use super::chunk_data::{ChunkData, MAX_CHUNKS};
use super::decoder::{self, Decoder, Trim};
use super::error::ReadError;
use super::pcm::{self, Coding, DataRange};
use super::sink::SampleSink;

const FILE_HEADER_BYTES: u64 = 8;
const CHUNK_HEADER_BYTES: u64 = 12;
/// The data chunk begins with an edit count of this size.
const EDIT_COUNT_BYTES: u64 = 4;
/// The packet table's header holds the counts of packets, valid frames, priming frames and padding frames. The packets'
/// sizes follow it.
const TABLE_HEADER_BYTES: u64 = 24;
/// Flags of linear PCM.
const IS_FLOAT: u64 = 1;
const IS_LITTLE_ENDIAN: u64 = 2;
/// The largest accepted packet: twice the size of the longest eight-channel ALAC packet.
const MAX_PACKET_BYTES: u64 = 1 << 22;
/// Enough for two days of AAC.
const MAX_TABLE_BYTES: u64 = 1 << 24;

struct Description {
    rate: u32,
    codec: [u8; 4],
    flags: u64,
    /// The bytes and frames in each packet, or 0 if the packet table gives them.
    bytes: u64,
    frames: u64,
    channels: u16,
}

struct Table {
    trim: Trim,
    entries: std::ops::Range<u64>,
}

struct Layout {
    description: Description,
    data: DataRange,
    table: Option<Table>,
    cookie: Option<Vec<u8>>,
}

pub(super) fn decode(file: &mut BufferedFile, sink: &mut SampleSink) -> Result<(), ReadError> {
    let layout = scan(file)?;
    let Description { rate, codec, flags, bytes, channels, .. } = layout.description;
    let coding = match &codec {
        b"lpcm" if flags & IS_FLOAT != 0 => Coding::Float,
        b"lpcm" => Coding::Signed,
        b"alaw" => Coding::ALaw,
        b"ulaw" => Coding::MuLaw,
        b"ima4" => {
            let channels = u64::from(channels);
            let format = adpcm::Format::new(Variant::Apple, APPLE_BLOCK_BYTES * channels, channels, rate)?;
            let counted = layout.table.and_then(|table| table.trim.frames);
            return adpcm::decode(file, &format, &layout.data, counted, sink);
        }
        b"aac " => return packets(file, CODEC_ID_AAC, layout, sink),
        b"alac" => return packets(file, CODEC_ID_ALAC, layout, sink),
        b"opus" => return packets(file, CODEC_ID_OPUS, layout, sink),
        _ => return Err(ReadError::Unsupported(format!("CAF compression \"{}\"", codec.escape_ascii()))),
    };
    let width = bytes.checked_div(channels.into()).unwrap_or(0) as usize;
    let format = pcm::Format::new(coding, width, flags & IS_LITTLE_ENDIAN == 0, channels.into(), rate)?;
    pcm::decode(file, &format, &layout.data, sink)
}

fn scan(file: &mut BufferedFile) -> Result<Layout, ReadError> {
    let (mut description, mut data, mut table, mut cookie) = (None, None, None, None);
    let mut at = FILE_HEADER_BYTES;
    for _ in 0..MAX_CHUNKS {
        let header = ChunkData::read(file, at, CHUNK_HEADER_BYTES, true)?;
        let Some(size) = header.number(4, 8) else { break };
        let start = at + CHUNK_HEADER_BYTES;
        // A recorder that streamed or crashed leaves the size at −1.
        let size = if size == u64::MAX { file.length - start } else { size };
        at = start + size.min(file.length - start);
        match &header.bytes[..4] {
            b"desc" => description = describe(&ChunkData::read(file, start, size, true)?),
            b"kuki" => cookie = Some(ChunkData::read(file, start, size, true)?.bytes),
            b"pakt" => {
                let body = ChunkData::read(file, start, size.min(TABLE_HEADER_BYTES), true)?;
                let frames = body.number(8, 8).filter(|&frames| frames > 0);
                let entries = start + TABLE_HEADER_BYTES..at;
                table = body.number(16, 4).map(|delay| Table { trim: Trim { delay, frames }, entries });
            }
            b"data" => {
                let [stated, present] = [size, at - start].map(|size| size.saturating_sub(EDIT_COUNT_BYTES));
                data = Some(DataRange { start: start + EDIT_COUNT_BYTES, stated, present });
            }
            _ => {}
        }
    }
    let description = description.ok_or_else(|| ReadError::Damaged("its description is missing".into()))?;
    let data = data.ok_or_else(|| ReadError::Damaged("its audio data is missing".into()))?;
    Ok(Layout { description, data, table, cookie })
}

fn describe(body: &ChunkData) -> Option<Description> {
    Some(Description {
        rate: f64::from_bits(body.number(0, 8)?).round() as u32,
        codec: (body.number(8, 4)? as u32).to_be_bytes(),
        flags: body.number(12, 4)?,
        bytes: body.number(16, 4)?,
        frames: body.number(20, 4)?,
        channels: body.number(24, 4)?.try_into().ok()?,
    })
}

fn packets(
    file: &mut BufferedFile,
    codec: AudioCodecId,
    layout: Layout,
    sink: &mut SampleSink,
) -> Result<(), ReadError> {
    let Layout { description, data, table, cookie } = layout;
    let table = table.ok_or_else(|| ReadError::Damaged("its table of packets is missing".into()))?;
    let mut parameters = decoder::parameters(codec, description.rate, description.channels);
    // Only ALAC needs the magic cookie. For the other codecs the description is enough.
    parameters.extra_data = cookie.filter(|_| codec == CODEC_ID_ALAC).map(Into::into);
    let mut decoder = Decoder::new(parameters)?;
    decoder.trim = table.trim.converted(description.rate.into(), decoder.rate);
    // Some writers count the last packet's padding, so a shortfall of frames is no sign of damage.
    sink.begin(decoder.rate, None, decoder.trim.frames)?;
    let size = table.entries.end.saturating_sub(table.entries.start).min(MAX_TABLE_BYTES);
    let mut entries = file.bytes(table.entries.start, size as usize)?.to_vec().into_iter();
    let mut next = |fixed| if fixed > 0 { Some(fixed) } else { table_number(&mut entries) };
    let (mut at, end) = (data.start, data.start + data.present);
    while let (Some(bytes), Some(frames)) = (next(description.bytes), next(description.frames))
        && bytes <= (end - at).min(MAX_PACKET_BYTES)
    {
        decoder.take_bytes(file.bytes(at, bytes as usize)?, frames, sink)?;
        at += bytes;
    }
    if at < end || data.present < data.stated {
        sink.note_truncation();
    }
    decoder.finish(sink)
}

/// Reads a variable-length integer: seven bits per byte, most significant first, with the top bit set on all but the
/// last byte.
fn table_number(entries: &mut impl Iterator<Item = u8>) -> Option<u64> {
    let mut number = 0;
    loop {
        let byte = entries.next()?;
        number = number << 7 | u64::from(byte & 0x7F);
        if byte & 0x80 == 0 {
            return Some(number);
        }
    }
}
