//! The chunks of a SoundFont: its tables, which are read whole, and its audio, which is read sample by sample.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use shared_dsp::audio::{Audio, ByteSource, FrameReader, ReadError, StreamInfo, open_stream};

use super::error::Error;
use super::tables::{Hydra, Sample};
use crate::byte_range::ByteRange;
use crate::riff::{chunks, find};

/// Each table has at most 65,536 rows of at most 46 bytes.
const MAX_TABLE_BYTES: u64 = 16 << 20;
const MAX_DEFAULTS_BYTES: u64 = 1 << 12;

pub struct Layout {
    /// The chunks of the tables, after that of the default modulators if there is one.
    pub tables: Vec<u8>,
    /// The byte range of the frames' upper 16 bits, and the offset of their lowest 8 bits in a 24-bit file.
    upper: Range<u64>,
    lowest: Option<u64>,
}

fn bytes(file: &mut (impl Read + Seek), span: Range<u64>) -> std::io::Result<Vec<u8>> {
    let mut bytes = vec![0; (span.end - span.start) as usize];
    file.seek(SeekFrom::Start(span.start))?;
    file.read_exact(&mut bytes).map(|()| bytes)
}

impl Layout {
    /// Finds the chunks and reads the tables.
    pub fn read(file: &mut (impl Read + Seek)) -> Result<Self, Error> {
        let length = file.seek(SeekFrom::End(0))?;
        let form = find(&chunks(file, 0..length.min(12))?, b"sfbk").ok_or(Error::NotSoundFont)?;
        let lists = chunks(file, form.start..length)?;
        let (audio, tables) = find(&lists, b"sdta")
            .zip(find(&lists, b"pdta"))
            .ok_or_else(|| Error::Damaged("it ends before its presets".into()))?;
        if tables.end - tables.start > MAX_TABLE_BYTES {
            return Err(Error::TooLarge(format!("its tables pass {} MB", MAX_TABLE_BYTES >> 20)));
        }
        let audio = chunks(file, audio)?;
        let upper = find(&audio, b"smpl").ok_or(Error::NoSamples)?;
        let lowest =
            find(&audio, b"sm24").filter(|lowest| lowest.end - lowest.start >= (upper.end - upper.start) / 2);
        let info = chunks(file, find(&lists, b"INFO").unwrap_or_default())?;
        let mut kept = Vec::new();
        if let Some(span) = find(&info, b"DMOD").filter(|span| span.end - span.start <= MAX_DEFAULTS_BYTES) {
            let size = (span.end - span.start) & !1;
            kept = [&b"DMOD"[..], &(size as u32).to_le_bytes(), &bytes(file, span.start..span.start + size)?]
                .concat();
        }
        kept.extend(bytes(file, tables)?);
        Ok(Self { tables: kept, upper, lowest: lowest.map(|lowest| lowest.start) })
    }

    /// Where each sample is in the file, by its number.
    pub fn samples(&self) -> Vec<Location> {
        let font = Hydra::new(&self.tables).ok();
        let location = |sample: Sample| {
            let width = if sample.is_compressed() { 1 } else { 2 };
            let end = u64::from(sample.frames.end).min((self.upper.end - self.upper.start) / width);
            let start = u64::from(sample.frames.start).min(end);
            Location {
                bytes: self.upper.start + width * start..self.upper.start + width * end,
                lowest: self.lowest.map(|lowest| lowest + start),
                rate: (!sample.is_compressed()).then_some(sample.rate),
            }
        };
        (0..).map_while(|number| font.as_ref()?.sample(number)).map(location).collect()
    }
}

#[derive(Clone, Debug, Hash)]
pub struct Location {
    /// The frames' upper 16 bits, or the Ogg stream.
    pub bytes: Range<u64>,
    lowest: Option<u64>,
    /// `None` for an Ogg stream, which states its own.
    rate: Option<u32>,
}

impl Location {
    pub fn is_compressed(&self) -> bool {
        self.rate.is_none()
    }

    /// Returns `None` if the sample is compressed in a way that cannot be streamed. `bytes` is then an audio file.
    pub fn open(&self, file: impl ByteSource + 'static) -> Result<Option<Box<dyn FrameReader>>, ReadError> {
        let Some(rate) = self.rate else {
            return open_stream(Box::new(ByteRange::new(file, self.bytes.clone())));
        };
        let mut info = StreamInfo::default();
        info.rate = Audio::new(rate, Vec::new()).rate();
        info.frames = ((self.bytes.end - self.bytes.start) / 2) as usize;
        Ok(Some(Box::new(PlainSample { file, location: self.clone(), info })))
    }
}

struct PlainSample<R> {
    file: R,
    location: Location,
    info: StreamInfo,
}

impl<R: ByteSource> FrameReader for PlainSample<R> {
    fn info(&self) -> StreamInfo {
        self.info
    }

    fn read(&mut self, frames: Range<usize>) -> Result<Vec<Vec<f32>>, ReadError> {
        let [start, end] = [frames.start, frames.end].map(|frame| frame.min(self.info.frames) as u64);
        let (file, first) = (&mut self.file, self.location.bytes.start);
        let upper = bytes(file, first + 2 * start..first + 2 * end)?;
        let lowest = self.location.lowest.map_or(Ok(Vec::new()), |at| bytes(file, at + start..at + end))?;
        let frame = |(n, &[low, high]): (usize, &[u8; 2])| {
            i32::from_le_bytes([0, lowest.get(n).copied().unwrap_or(0), low, high]) as f32
                / -(i32::MIN as f32)
        };
        Ok(vec![upper.as_chunks().0.iter().enumerate().map(frame).collect()])
    }
}
