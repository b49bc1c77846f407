//! Reads MP3 and raw AAC (ADTS) files, which are sequences of frames mixed with tags. The frames are counted, because a
//! VBR header may be missing or wrong.

use std::io;

use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_MP3};

use super::buffered_file::BufferedFile;
use super::decoder::{self, Decoder, Trim};
use super::error::ReadError;
use super::mpeg_frame::{Frame, HEADER_BYTES, StreamFormat, VbrHeader};
use super::sink::SampleSink;

/// A file with no frame within this many bytes of its start is not MPEG audio.
pub(super) const MAX_LEADING_BYTES: u64 = 1 << 20;
/// Random data contains a valid header once in 20,000 bytes, but hardly ever this many in a row.
const CONVINCING_FRAMES: usize = 3;
const ID3V1_BYTES: u64 = 128;
/// The optional footer has the same length.
const ID3V2_HEADER_BYTES: usize = 10;
const ID3V2_HAS_FOOTER: u8 = 0x10;

/// The frames of one of the files that were concatenated into this one.
pub(super) struct Part {
    /// The offset of its first frame.
    pub start: u64,
    shape: StreamFormat,
    length: VbrHeader,
    /// The offset and size of each packet.
    packets: Vec<(u64, usize)>,
    /// The number of places where other data interrupts the frames.
    gaps: usize,
    is_truncated: bool,
}

/// Skips any ID3 tags at `at`, and returns the offset after them.
pub(super) fn after_tags(file: &mut BufferedFile, mut at: u64) -> io::Result<u64> {
    loop {
        at += match *file.bytes(at, ID3V2_HEADER_BYTES)? {
            [b'I', b'D', b'3', 2..=4, _, flags, a @ ..0x80, b @ ..0x80, c @ ..0x80, d @ ..0x80] => {
                let size = [a, b, c, d].iter().fold(0, |size, &byte| size << 7 | u64::from(byte));
                size + ID3V2_HEADER_BYTES as u64 * if flags & ID3V2_HAS_FOOTER == 0 { 1 } else { 2 }
            }
            [b'T', b'A', b'G', ..] if at > 0 => ID3V1_BYTES,
            _ => return Ok(at.min(file.length)),
        };
    }
}

/// Splits the file into parts. A part begins at a VBR header, after a tag, or where the rate or channel count changes.
pub(super) fn scan(file: &mut BufferedFile, start: u64) -> io::Result<Vec<Part>> {
    let (mut parts, mut at) = (Vec::<Part>::new(), start);
    let (mut last_end, mut follows_tag) = (None, false);
    while at < file.length && (last_end.is_some() || at - start < MAX_LEADING_BYTES) {
        let is_in_step = last_end == Some(at);
        let goes_on = |frame: &Frame| parts.last().is_some_and(|part| part.shape == frame.shape);
        let frame = match Frame::parse(file.bytes(at, HEADER_BYTES)?) {
            Some(frame) if is_in_step && goes_on(&frame) || is_valid_sync(file, at, frame.shape)? => frame,
            _ => {
                let next =
                    if is_in_step || file.bytes(at, 3)? == b"ID3" { after_tags(file, at)? } else { at };
                follows_tag |= next > at;
                at = next.max(at + 1);
                continue;
            }
        };
        let bytes = file.bytes(at, frame.bytes)?;
        let length = frame.length(bytes);
        let begins = length.is_some() || follows_tag && !frame.shape.is_aac || !goes_on(&frame);
        if begins {
            let (length, packets) = (length.unwrap_or_default(), Vec::new());
            parts.push(Part { start: at, shape: frame.shape, length, packets, gaps: 0, is_truncated: false });
        }
        let part = parts.last_mut().expect("the first frame begins one");
        part.gaps += usize::from(!begins && !is_in_step && !follows_tag);
        part.is_truncated = bytes.len() < frame.bytes;
        if length.is_none() && !part.is_truncated {
            part.packets.push((at + frame.packet_at as u64, frame.bytes - frame.packet_at));
        }
        at += frame.bytes as u64;
        (last_end, follows_tag) = (Some(at), false);
    }
    // A tagger may put a new VBR header before the old one.
    if parts.iter().any(|part| !part.packets.is_empty()) {
        parts.retain(|part| !part.packets.is_empty() || part.is_truncated);
    }
    Ok(parts)
}

/// Whether frames of one format follow each other from `at`: either enough of them to rule out chance, or two that end
/// the file.
fn is_valid_sync(file: &mut BufferedFile, mut at: u64, shape: StreamFormat) -> io::Result<bool> {
    for count in 0..CONVINCING_FRAMES {
        match Frame::parse(file.bytes(at, HEADER_BYTES)?) {
            Some(frame) if frame.shape == shape => at += frame.bytes as u64,
            _ => return Ok(count >= 2 && after_tags(file, at)? == file.length),
        }
    }
    Ok(true)
}

pub(super) fn decode(
    file: &mut BufferedFile,
    parts: &[Part],
    sink: &mut SampleSink,
) -> Result<(), ReadError> {
    sink.join(parts, |part, sink| {
        let (StreamFormat { is_aac, rate, channels, frames }, length) = (part.shape, part.length);
        let (frames, found) = (u64::from(frames), part.packets.len() as u64);
        // If there are more frames than the header counts, the padding that it states is not at the end, so its count
        // is ignored.
        let counted = length.packets.filter(|&counted| counted >= found);
        let stated = counted.map(|counted| (counted * frames).saturating_sub(length.delay + length.padding));
        let present = (found * frames).saturating_sub(length.delay).min(stated.unwrap_or(u64::MAX));
        sink.begin(rate, stated, Some(present))?;
        if part.is_truncated {
            sink.note_truncation();
        }
        let codec = if is_aac { CODEC_ID_AAC } else { CODEC_ID_MP3 };
        let mut decoder = Decoder::new(decoder::parameters(codec, rate, channels))?;
        (decoder.trim, decoder.damaged) = (Trim { delay: length.delay, frames: stated }, part.gaps);
        for &(at, size) in &part.packets {
            decoder.take_bytes(file.bytes(at, size)?, frames, sink)?;
        }
        decoder.finish(sink)
    })
}
