//! A library's sample, stored in the smallest format that holds it.

use std::path::Path;

use crate::audio::{Audio, AudioFile, FileLoop, ReadError, open_in_pieces};

const FULL_16: f32 = 32_768.0;
const FULL_24: f32 = 8_388_608.0;

enum Channel {
    Bits16(Vec<i16>),
    Bits24(Vec<[u8; 3]>),
    Float(Vec<f32>),
}

/// The bytes per stored sample, and the stored value that represents 1.
type Depth = (usize, f32);

pub struct Pcm {
    channels: Vec<Channel>,
    depth: Depth,
    frames: usize,
    pub(super) rate: u32,
    pub(super) root: Option<f32>,
    pub(super) sustain_loop: Option<FileLoop>,
}

/// The smallest depth that holds these channels and is at least `least`.
fn depth_of(channels: &[Vec<f32>], least: Depth, is_lossy: bool) -> Depth {
    let fits = |full: f32| {
        let is_whole = |x: f32| ((x * full) as i32 as f32 == x * full) & (-1.0..1.0).contains(&x);
        // There is no branch inside a chunk, so the test vectorises.
        let mut chunks = channels.iter().flat_map(|channel| channel.chunks(256));
        chunks.all(|chunk| chunk.iter().fold(true, |all, &x| all & is_whole(x)))
    };
    match least.0 {
        _ if is_lossy => {
            let peak = channels.iter().flatten().fold(0.0, |peak, x| x.abs().max(peak));
            (2, least.1.min(FULL_16 / (peak.ceil().min(FULL_16) as u32).next_power_of_two() as f32))
        }
        2 if fits(FULL_16) => (2, FULL_16),
        2 | 3 if fits(FULL_24) => (3, FULL_24),
        _ => (4, 1.0),
    }
}

impl Channel {
    fn new(bytes: usize) -> Self {
        match bytes {
            2 => Self::Bits16(Vec::new()),
            3 => Self::Bits24(Vec::new()),
            _ => Self::Float(Vec::new()),
        }
    }

    /// Reserves exactly this many frames in total, if the memory is available. Growing in steps would fragment the
    /// heap.
    fn reserve(&mut self, frames: usize) {
        fn fit<T>(stored: &mut Vec<T>, frames: usize) {
            stored.shrink_to(frames);
            stored.try_reserve_exact(frames.saturating_sub(stored.len())).ok();
        }
        match self {
            Self::Bits16(stored) => fit(stored, frames),
            Self::Bits24(stored) => fit(stored, frames),
            Self::Float(stored) => fit(stored, frames),
        }
    }

    /// Appends samples without reserving spare capacity, because the buffer is long-lived.
    fn extend(&mut self, samples: &[f32], full: f32) {
        fn add<T>(stored: &mut Vec<T>, samples: &[f32], pack: impl Fn(f32) -> T) {
            stored.reserve_exact(samples.len());
            stored.extend(samples.iter().map(|&x| pack(x)));
        }
        let low_three = |[a, b, c, _]: [u8; 4]| [a, b, c];
        match self {
            Self::Bits16(stored) => add(stored, samples, |x| (x * full + 0.5f32.copysign(x)) as i16),
            Self::Bits24(stored) => add(stored, samples, |x| low_three(((x * full) as i32).to_le_bytes())),
            Self::Float(stored) => add(stored, samples, |x| x),
        }
    }
}

impl Pcm {
    const EMPTY: Self = Self {
        channels: Vec::new(),
        depth: (2, FULL_16),
        frames: 0,
        rate: 1,
        root: None,
        sustain_loop: None,
    };

    /// Audio that came from 16 or 24 bits is stored in that format without loss. If `is_lossy`, it is rounded to 16
    /// bits.
    pub fn new(file: &AudioFile, is_lossy: bool) -> Self {
        Self::EMPTY.ending_with(file, is_lossy)
    }

    /// Like [`new`](Self::new), for a file that is read as by [`AudioFile::open`]. The whole file is never held as
    /// floats.
    pub fn open(
        path: &Path,
        limit: f64,
        is_lossy: bool,
        progress: &mut dyn FnMut(f32) -> bool,
    ) -> Result<Self, ReadError> {
        let mut pcm = Self::EMPTY;
        let last = open_in_pieces(path, limit, progress, &mut |piece, expected| {
            pcm.extend(piece, is_lossy);
            pcm.channels.iter_mut().for_each(|channel| channel.reserve(expected));
        })?;
        Ok(pcm.ending_with(&last, is_lossy))
    }

    /// Appends frames without loss. A mono sample ignores a second channel.
    pub fn append(&mut self, audio: &Audio) {
        self.extend(audio.channels(), false);
    }

    fn ending_with(mut self, file: &AudioFile, is_lossy: bool) -> Self {
        self.extend(file.audio.channels(), is_lossy);
        self.channels.iter_mut().for_each(|channel| channel.reserve(0));
        Self { rate: file.audio.rate(), root: file.root, sustain_loop: file.sustain_loop, ..self }
    }

    fn extend(&mut self, piece: &[Vec<f32>], is_lossy: bool) {
        let depth = depth_of(piece, self.depth, is_lossy);
        if self.channels.is_empty() {
            self.channels = piece.iter().map(|_| Channel::new(depth.0)).collect();
        } else if depth != self.depth {
            for index in 0..self.channels.len() {
                let (mut deeper, mut samples) = (Channel::new(depth.0), vec![0.0; self.frames]);
                self.read(index, 0, &mut samples);
                deeper.extend(&samples, depth.1);
                self.channels[index] = deeper;
            }
        }
        for (channel, samples) in self.channels.iter_mut().zip(piece.iter().cycle()) {
            channel.extend(samples, depth.1);
        }
        (self.depth, self.frames) = (depth, self.frames + piece[0].len());
    }

    pub fn to_file(&self) -> AudioFile {
        let unpack = |channel| {
            let mut samples = vec![0.0; self.frames];
            self.read(channel, 0, &mut samples);
            samples
        };
        let audio = Audio::new(self.rate, (0..self.channels.len()).map(unpack).collect());
        AudioFile { audio, root: self.root, sustain_loop: self.sustain_loop, notices: Vec::new() }
    }

    pub fn bytes(&self) -> usize {
        self.channels.len() * self.frames * self.depth.0
    }

    pub fn seconds(&self) -> f64 {
        self.frames as f64 / f64::from(self.rate)
    }

    pub(super) fn frames(&self) -> usize {
        self.frames
    }

    pub(super) fn channels(&self) -> usize {
        self.channels.len()
    }

    /// Fills `output` with the frames from `first` onwards, all of which must exist.
    #[inline(always)]
    pub(super) fn read(&self, channel: usize, first: usize, output: &mut [f32]) {
        let (span, scale) = (first..first + output.len(), self.depth.1.recip());
        match &self.channels[channel] {
            Channel::Bits16(samples) => {
                for (output, &x) in output.iter_mut().zip(&samples[span]) {
                    *output = f32::from(x) * scale;
                }
            }
            Channel::Bits24(samples) => {
                for (output, &[a, b, c]) in output.iter_mut().zip(&samples[span]) {
                    *output = (i32::from_le_bytes([0, a, b, c]) >> 8) as f32 * scale;
                }
            }
            Channel::Float(samples) => output.copy_from_slice(&samples[span]),
        }
    }
}
