//! A page: a few thousand frames of a sample, stored in the smallest format that holds them.

use std::sync::RwLock;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU8};

/// The unit in which samples are stored, read from disk and evicted.
pub(super) const PAGE_FRAMES: usize = 1 << 12;

const FULL_16: f32 = 32_768.0;
const FULL_24: f32 = 8_388_608.0;

/// The samples of one page: all of the first channel, and then all of the second.
pub(super) struct Samples {
    bytes: Box<[u8]>,
    /// The value of one stored step, and the bytes in a sample.
    scale: f32,
    width: u8,
    is_stereo: bool,
}

impl Samples {
    /// Audio that came from 16 or 24 bits is stored in that format without loss. If `is_lossy`, it is rounded to 16 bits.
    pub fn new(channels: &[&[f32]], is_lossy: bool) -> Self {
        fn pack<const N: usize>(channels: &[&[f32]], convert: impl Fn(f32) -> [u8; N]) -> Box<[u8]> {
            let mut packed = Vec::with_capacity(channels.len() * channels[0].len());
            channels.iter().for_each(|channel| packed.extend(channel.iter().map(|&x| convert(x))));
            packed.into_flattened().into()
        }
        let fits = |full: f32| {
            // Adding 2^23 rounds away any fraction.
            let is_whole = |x: f32| {
                ((x * full).abs() + FULL_24 - FULL_24 == (x * full).abs()) & (x.abs() <= 1.0) & (x != 1.0)
            };
            // There is no branch inside a chunk, so the test vectorises.
            let mut chunks = channels.iter().flat_map(|channel| channel.chunks(256));
            chunks.all(|chunk| chunk.iter().fold(true, |all, &x| all & is_whole(x)))
        };
        let (width, full) = if is_lossy {
            let peak = channels.iter().copied().flatten().fold(0.0, |peak, x| x.abs().max(peak));
            (2, FULL_16 / (peak.ceil().min(FULL_16) as u32).next_power_of_two() as f32)
        } else {
            [(2, FULL_16), (3, FULL_24)].into_iter().find(|depth| fits(depth.1)).unwrap_or((4, 1.0))
        };
        let low_three = |[a, b, c, _]: [u8; 4]| [a, b, c];
        let bytes = match width {
            2 => pack(channels, |x| ((x * full + 0.5f32.copysign(x)) as i16).to_le_bytes()),
            3 => pack(channels, |x| low_three(((x * full) as i32).to_le_bytes())),
            _ => pack(channels, f32::to_le_bytes),
        };
        Self { bytes, scale: full.recip(), width, is_stereo: channels.len() > 1 }
    }

    pub fn size(&self) -> usize {
        self.bytes.len()
    }

    /// Fills `output` with a channel's frames from `first` onwards, all of which must be in this page.
    #[inline(always)]
    fn read(&self, channel: usize, first: usize, output: &mut [f32]) {
        let start =
            channel * (self.bytes.len() >> u8::from(self.is_stereo)) + first * usize::from(self.width);
        let (bytes, scale) = (&self.bytes[start..], self.scale);
        match self.width {
            2 => {
                for (output, &x) in output.iter_mut().zip(bytes.as_chunks().0) {
                    *output = f32::from(i16::from_le_bytes(x)) * scale;
                }
            }
            3 => {
                for (output, &[a, b, c]) in output.iter_mut().zip(bytes.as_chunks().0) {
                    *output = (i32::from_le_bytes([0, a, b, c]) >> 8) as f32 * scale;
                }
            }
            _ => output
                .iter_mut()
                .zip(bytes.as_chunks().0)
                .for_each(|(output, &x)| *output = f32::from_le_bytes(x)),
        }
    }
}

pub(super) enum Page {
    /// It stays in memory for as long as its sample does.
    Resident(Samples),
    Streamed(StreamedPage),
}

impl Page {
    /// Returns false, and leaves `output` as it is, if the page is not in memory. It never blocks.
    #[inline(always)]
    pub fn read(&self, channel: usize, first: usize, output: &mut [f32]) -> bool {
        match self {
            Self::Resident(samples) => samples.read(channel, first, output),
            Self::Streamed(page) => match page.samples.try_read().as_deref() {
                Ok(Some(samples)) => samples.read(channel, first, output),
                _ => return false,
            },
        }
        true
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum PageState {
    Absent,
    Requested,
    Ready,
    /// It could not be read, and is not tried again until the next note asks for it.
    Failed,
}

#[derive(Default)]
pub(super) struct StreamedPage {
    /// Both sides only ever try this lock, so no thread waits for it or has to wake another.
    samples: RwLock<Option<Box<Samples>>>,
    state: AtomicU8,
    /// Whether a voice has wanted the page since the cache last considered evicting it.
    is_wanted: AtomicBool,
}

impl StreamedPage {
    pub fn state(&self) -> PageState {
        use PageState::*;
        [Absent, Requested, Ready, Failed][usize::from(self.state.load(Acquire) & 3)]
    }

    /// Changes the state only if it is `from`, and returns whether it was.
    pub fn change(&self, from: PageState, to: PageState) -> bool {
        self.state.compare_exchange(from as u8, to as u8, Release, Relaxed).is_ok()
    }

    pub fn want(&self) {
        self.is_wanted.store(true, Relaxed);
    }

    pub fn fill(&self, samples: Samples) {
        let samples = Box::new(samples);
        loop {
            if let Ok(mut slot) = self.samples.try_write() {
                *slot = Some(samples);
                break;
            }
            std::thread::yield_now();
        }
        self.state.store(PageState::Ready as u8, Release);
    }

    /// Frees the samples, unless they were wanted lately or are being read. Returns whether they were freed.
    pub fn evict(&self) -> bool {
        let slot = (!self.is_wanted.swap(false, Relaxed)).then(|| self.samples.try_write().ok()).flatten();
        let Some(mut slot) = slot else { return false };
        self.change(PageState::Ready, PageState::Absent);
        *slot = None;
        true
    }
}
