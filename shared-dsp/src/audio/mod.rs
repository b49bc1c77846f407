//! Audio buffers: reading them from files, converting their sample rate and storing them in a plugin's state.
//!
//! A second of sound comes back from a WAV file unchanged, and is still a second at another rate.
//!
//! ```
//! use shared_dsp::audio::{Audio, AudioFile};
//!
//! let tone = Audio::new(44_100, vec![(0..44_100).map(|n| 0.5 * (0.06 * n as f32).sin()).collect()]);
//! let file = AudioFile::from_bytes(&tone.to_wav()).unwrap();
//! assert_eq!(file.audio, tone);
//! assert_eq!(file.audio.resampled(48_000).seconds(), 1.0);
//! ```

mod aac;
mod adpcm;
mod buffered_file;
mod caf;
mod chunk_data;
mod container;
mod contents;
mod decoder;
mod error;
mod file;
mod flac;
mod lossless;
mod mp4;
mod mpeg;
mod mpeg_frame;
mod ogg;
mod opus;
mod pcm;
mod sink;
mod stream;
mod tags;
#[cfg(test)]
mod tests;
mod wav_aiff;

use std::sync::OnceLock;

use rubato::audioadapter_buffers::direct::SequentialSliceOfVecs;
use rubato::{Fft, FixedSync, Resampler, WindowFunction};

pub use contents::{AudioFile, FileLoop};
pub(crate) use contents::{DEFAULT_ROOT, Tags};
pub use error::ReadError;
#[cfg(test)]
pub(crate) use file::read as read_with_tags;
pub(crate) use file::{open_file, open_with_tags, read_in_pieces};
pub use stream::{ByteSource, FrameReader, StreamInfo, open_stream};

/// The sample rates that [`Audio`] may have.
const RATES: std::ops::RangeInclusive<u32> = 100..=1_536_000;

/// Mono or stereo sound, every sample finite. It serialises to compact text, and reads back exactly.
#[derive(Clone)]
pub struct Audio {
    rate: u32,
    channels: Vec<Vec<f32>>,
    /// The serialised text and its checksum, cached when the audio is first written or read. Later saves only copy
    /// them.
    packed: OnceLock<(String, u32)>,
}

impl Audio {
    /// Keeps the first two channels, pads them to the same length, and replaces non-finite samples with zero.
    pub fn new(rate: u32, mut channels: Vec<Vec<f32>>) -> Self {
        channels.resize(channels.len().clamp(1, 2), Vec::new());
        let frames = channels.iter().map(Vec::len).max().unwrap_or(0);
        for channel in &mut channels {
            channel.resize(frames, 0.0);
            channel.shrink_to_fit();
            channel.iter_mut().for_each(|x| *x = if x.is_finite() { *x } else { 0.0 });
        }
        Self { rate: rate.clamp(*RATES.start(), *RATES.end()), channels, packed: OnceLock::new() }
    }

    pub fn rate(&self) -> u32 {
        self.rate
    }

    /// One or two channels of equal length.
    pub fn channels(&self) -> &[Vec<f32>] {
        &self.channels
    }

    /// Left and right; a mono sound gives its channel twice.
    pub fn stereo(&self) -> [&[f32]; 2] {
        [&self.channels[0], &self.channels[self.channels.len() - 1]]
    }

    /// The mean of the channels.
    pub fn mono(&self) -> Vec<f32> {
        let [left, right] = self.stereo();
        left.iter().zip(right).map(|(left, right)| 0.5 * (left + right)).collect()
    }

    /// The channel with the most energy. Unlike the mean, it keeps a sound whose channels are out of phase.
    pub fn loudest_channel(&self) -> &[f32] {
        let energy = |samples: &[f32]| samples.iter().map(|&x| f64::from(x * x)).sum::<f64>();
        let [left, right] = self.stereo();
        if energy(left) > energy(right) { left } else { right }
    }

    pub fn frames(&self) -> usize {
        self.channels[0].len()
    }

    pub fn seconds(&self) -> f64 {
        self.frames() as f64 / f64::from(self.rate)
    }

    pub fn peak(&self) -> f32 {
        self.channels.iter().flatten().fold(0.0, |peak, x| peak.max(x.abs()))
    }

    /// The same sound at another rate, with no delay.
    pub fn resampled(&self, rate: u32) -> Self {
        const CHUNK: usize = 2048;
        let rate = rate.clamp(*RATES.start(), *RATES.end());
        if rate == self.rate {
            return self.clone();
        }
        let (from, to) = (self.rate as usize, rate as usize);
        // An even number of the rates' common periods makes the converter's delay a whole number of samples.
        let period = 2 * from / greatest_common_divisor(from, to);
        let chunk = CHUNK.next_multiple_of(period);
        let frames = (self.frames() as u64 * to as u64).div_ceil(from as u64) as usize;
        let convert = |channel: &Vec<f32>| {
            let mut input = [channel.clone()];
            let length = channel.len() + 2 * chunk;
            input[0].resize(length, 0.0);
            let input = SequentialSliceOfVecs::new(&input, 1, length).ok()?;
            let window = WindowFunction::BlackmanHarris2;
            let mut converter =
                Fft::<f32>::new_custom(from, to, chunk, 1, 1, window, FixedSync::Both).ok()?;
            let mut output = converter.process_all(&input, length, None).ok()?.take_data();
            output.resize(frames, 0.0);
            Some(output)
        };
        let channels =
            self.channels.iter().map(|channel| convert(channel).expect("rates and sizes are valid"));
        Self::new(rate, channels.collect())
    }

    /// Encodes the audio as a 32-bit float WAV file.
    pub fn to_wav(&self) -> Vec<u8> {
        let spec = hound::WavSpec {
            channels: self.channels.len() as u16,
            sample_rate: self.rate,
            bits_per_sample: 32,
            sample_format: hound::SampleFormat::Float,
        };
        let mut bytes = std::io::Cursor::new(Vec::new());
        let written = hound::WavWriter::new(&mut bytes, spec).and_then(|mut writer| {
            for frame in 0..self.frames() {
                self.channels.iter().try_for_each(|channel| writer.write_sample(channel[frame]))?;
            }
            writer.finalize()
        });
        written.expect("memory takes any write");
        bytes.into_inner()
    }
}

impl PartialEq for Audio {
    fn eq(&self, other: &Self) -> bool {
        self.rate == other.rate && self.channels == other.channels
    }
}

impl std::fmt::Debug for Audio {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "Audio({} × {} frames at {} Hz)", self.channels.len(), self.frames(), self.rate)
    }
}

fn greatest_common_divisor(a: usize, b: usize) -> usize {
    if b == 0 { a } else { greatest_common_divisor(b, a % b) }
}
