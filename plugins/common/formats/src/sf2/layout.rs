//! The chunks of a SoundFont: its tables, which are read whole, and its audio, which is read sample by sample.

use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;

use super::error::Error;
use crate::riff::{chunks, find};

/// Each table has at most 65,536 rows of at most 46 bytes.
const MAX_TABLE_BYTES: u64 = 16 << 20;
const PIECE_FRAMES: usize = 1 << 17;

pub struct Layout {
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
        Ok(Self { tables: bytes(file, tables)?, upper, lowest: lowest.map(|lowest| lowest.start) })
    }

    /// The part of this frame range that exists in the file.
    fn present(&self, frames: &Range<u32>) -> Range<u64> {
        let end = u64::from(frames.end).min((self.upper.end - self.upper.start) / 2);
        u64::from(frames.start).min(end)..end
    }

    pub fn bytes(&self, frames: &Range<u32>) -> u64 {
        let present = self.present(frames);
        (present.end - present.start) * (2 + u64::from(self.lowest.is_some()))
    }

    /// Splits a frame range into pieces that take little memory as floats.
    pub(super) fn pieces(&self, frames: &Range<u32>) -> impl Iterator<Item = Range<u64>> {
        let Range { start, end } = self.present(frames);
        (start..end).step_by(PIECE_FRAMES).map(move |first| first..end.min(first + PIECE_FRAMES as u64))
    }

    pub(super) fn frames(
        &self,
        file: &mut (impl Read + Seek),
        Range { start, end }: Range<u64>,
        on_bytes: &mut dyn FnMut(&[u8]) -> bool,
    ) -> std::io::Result<Vec<f32>> {
        let upper = bytes(file, self.upper.start + 2 * start..self.upper.start + 2 * end)?;
        let lowest = self.lowest.map_or(Ok(Vec::new()), |at| bytes(file, at + start..at + end))?;
        if !(on_bytes(&upper) && on_bytes(&lowest)) {
            return Err(std::io::ErrorKind::Interrupted.into());
        }
        let frame = |(n, &[low, high]): (usize, &[u8; 2])| {
            i32::from_le_bytes([0, lowest.get(n).copied().unwrap_or(0), low, high]) as f32
                / -(i32::MIN as f32)
        };
        Ok(upper.as_chunks().0.iter().enumerate().map(frame).collect())
    }
}
