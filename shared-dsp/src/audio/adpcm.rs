//! Splits ADPCM data into blocks for Symphonia's decoders. All blocks have the same size, and hold a header for each
//! channel followed by four bits per sample.

use symphonia::core::codecs::audio::well_known::{
    CODEC_ID_ADPCM_IMA_QT, CODEC_ID_ADPCM_IMA_WAV, CODEC_ID_ADPCM_MS,
};

use super::buffered_file::BufferedFile;
use super::decoder::{self, Decoder};
use super::error::ReadError;
use super::pcm::DataRange;
use super::sink::SampleSink;

/// Apple's blocks are this long for each channel.
pub(super) const APPLE_BLOCK_BYTES: u64 = 34;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variant {
    Microsoft,
    Ima,
    /// IMA ADPCM as stored in AIFF and CAF files.
    Apple,
}

pub(super) struct Format {
    variant: Variant,
    block_bytes: u64,
    channels: u64,
    rate: u32,
}

impl Format {
    pub fn new(variant: Variant, block_bytes: u64, channels: u64, rate: u32) -> Result<Self, ReadError> {
        if !(1..=2).contains(&channels) {
            return Err(ReadError::Unsupported(format!("ADPCM of {channels} channels")));
        }
        let format = Self { variant, block_bytes, channels, rate };
        match format.frames_in_block(block_bytes) {
            0 => Err(ReadError::Damaged("its ADPCM blocks are too short to hold sound".into())),
            _ => Ok(format),
        }
    }

    /// The number of frames in the first `bytes` bytes of a block.
    fn frames_in_block(&self, bytes: u64) -> u64 {
        // The size of one channel's header, the frames that the header holds, and the channel interleave in bytes.
        let (header_bytes, header_frames, run_bytes) = match self.variant {
            Variant::Microsoft => (7, 2, 1),
            Variant::Ima => (4, 1, if self.channels == 1 { 1 } else { 4 }),
            Variant::Apple => (2, 0, APPLE_BLOCK_BYTES - 2),
        };
        let coded = (bytes / self.channels).checked_sub(header_bytes);
        coded.map_or(0, |coded| header_frames + 2 * (coded - coded % run_bytes))
    }

    fn frames_in(&self, bytes: u64) -> u64 {
        let whole = (bytes / self.block_bytes).saturating_mul(self.frames_in_block(self.block_bytes));
        whole.saturating_add(self.frames_in_block(bytes % self.block_bytes))
    }
}

/// Decodes the data. `counted` is the frame count that the file states, which is trusted only if it ends in the last
/// block.
pub(super) fn decode(
    file: &mut BufferedFile,
    format: &Format,
    data: &DataRange,
    counted: Option<u64>,
    sink: &mut SampleSink,
) -> Result<(), ReadError> {
    let (block_frames, room) = (format.frames_in_block(format.block_bytes), format.frames_in(data.stated));
    let stated = counted.filter(|&count| count <= room && room - count < block_frames).unwrap_or(room);
    let present = format.frames_in(data.present).min(stated);
    sink.begin(format.rate, Some(stated), Some(present))?;
    if present == 0 {
        return Ok(());
    }
    let codec = match format.variant {
        Variant::Microsoft => CODEC_ID_ADPCM_MS,
        Variant::Ima => CODEC_ID_ADPCM_IMA_WAV,
        Variant::Apple => CODEC_ID_ADPCM_IMA_QT,
    };
    let mut parameters = decoder::parameters(codec, format.rate, format.channels as u16);
    parameters.with_frames_per_block(block_frames).with_max_frames_per_packet(block_frames);
    let mut decoder = Decoder::new(parameters)?;
    decoder.trim.frames = Some(present);
    for index in 0..present.div_ceil(block_frames) {
        let size = format.block_bytes as usize;
        let mut block = file.bytes(data.start + index * format.block_bytes, size)?.to_vec();
        block.resize(size, 0);
        decoder.take_bytes(&block, block_frames, sink)?;
    }
    decoder.finish(sink)
}
