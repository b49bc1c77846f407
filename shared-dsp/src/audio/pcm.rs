//! Decodes uncompressed samples for the WAV, AIFF and CAF readers: integers, floats and the two companding laws of
//! ITU-T G.711.

use super::buffered_file::BufferedFile;
use super::error::ReadError;
use super::sink::SampleSink;

/// Bytes read between two reports of progress.
const BLOCK_BYTES: usize = 1 << 18;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coding {
    Unsigned,
    Signed,
    Float,
    ALaw,
    MuLaw,
}

pub(super) struct Format {
    coding: Coding,
    /// The size of one sample.
    bytes: usize,
    big_endian: bool,
    pub channels: usize,
    pub rate: u32,
}

impl Format {
    pub fn new(
        coding: Coding,
        bytes: usize,
        big_endian: bool,
        channels: usize,
        rate: u32,
    ) -> Result<Self, ReadError> {
        match (coding, bytes) {
            _ if channels == 0 => Err(ReadError::Damaged("it states that it has no channels".into())),
            (Coding::Signed, 1..=4)
            | (Coding::Float, 4 | 8)
            | (Coding::Unsigned | Coding::ALaw | Coding::MuLaw, 1) => {
                Ok(Self { coding, bytes, big_endian, channels, rate })
            }
            _ => Err(ReadError::Unsupported(format!("samples of {} bits", 8 * bytes))),
        }
    }

    pub fn frame_bytes(&self) -> usize {
        self.bytes * self.channels
    }

    /// Appends the samples in `bytes`. The two commonest codings have loops of their own, which are several times faster.
    fn convert(&self, bytes: &[u8], samples: &mut Vec<f32>) {
        match (self.coding, self.bytes, self.big_endian) {
            (Coding::Signed, 2, false) => {
                samples
                    .extend(bytes.as_chunks().0.iter().map(|&x| f32::from(i16::from_le_bytes(x)) / 32_768.0));
            }
            (Coding::Signed, 3, false) => {
                let sample = |&[a, b, c]: &[u8; 3]| i32::from_le_bytes([0, a, b, c]) as f32 / 2_147_483_648.0;
                samples.extend(bytes.as_chunks().0.iter().map(sample));
            }
            _ => samples.extend(bytes.chunks_exact(self.bytes).map(|sample| self.sample(sample))),
        }
    }

    fn sample(&self, bytes: &[u8]) -> f32 {
        let append = |value: u64, byte: &u8| value << 8 | u64::from(*byte);
        let raw =
            if self.big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rev().fold(0, append) };
        match self.coding {
            Coding::Unsigned => (raw as f32 - 128.0) / 128.0,
            Coding::Signed => (raw << (32 - 8 * self.bytes)) as i32 as f32 / 2_147_483_648.0,
            Coding::Float if self.bytes == 4 => f32::from_bits(raw as u32),
            Coding::Float => f64::from_bits(raw) as f32,
            Coding::ALaw => {
                let code = raw as i32 ^ 0x55;
                let (segment, step) = (code >> 4 & 7, (code & 15) << 4);
                let size = if segment == 0 { step + 8 } else { (step + 0x108) << (segment - 1) };
                (if code & 0x80 == 0 { -size } else { size }) as f32 / 32_768.0
            }
            Coding::MuLaw => {
                let code = !raw as i32;
                let size = ((((code & 15) << 3) + 0x84) << (code >> 4 & 7)) - 0x84;
                (if code & 0x80 == 0 { size } else { -size }) as f32 / 32_768.0
            }
        }
    }
}

/// The offset of the sample data, its stated size and the size actually present, in bytes.
pub(super) struct DataRange {
    pub start: u64,
    pub stated: u64,
    pub present: u64,
}

pub(super) fn decode(
    file: &mut BufferedFile,
    format: &Format,
    data: &DataRange,
    sink: &mut SampleSink,
) -> Result<(), ReadError> {
    let frame_bytes = format.frame_bytes();
    let frames = data.present / frame_bytes as u64;
    sink.begin(format.rate, Some(data.stated / frame_bytes as u64), Some(frames))?;
    let (block_frames, mut samples) = (BLOCK_BYTES.div_ceil(frame_bytes), Vec::new());
    for first in (0..frames).step_by(block_frames) {
        let count = (frames - first).min(block_frames as u64) as usize;
        let bytes = file.bytes(data.start + first * frame_bytes as u64, count * frame_bytes)?;
        samples.clear();
        format.convert(bytes, &mut samples);
        sink.push(&samples, format.channels)?;
    }
    Ok(())
}
