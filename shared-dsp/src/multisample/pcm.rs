//! A library's sample: a list of pages, each of which is either always in memory or read from disk when a voice needs it.

use std::ops::Range;
use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::page::{PAGE_FRAMES, Page, PageState, Samples, StreamedPage};
use crate::audio::{
    Audio, AudioFile, ByteSource, FrameReader, ReadError, StreamInfo, open_file, read_in_pieces,
};

/// The longest sample that can be streamed, which is six hours at 48 kHz. A playhead cannot count much further.
const MAX_FRAMES: usize = 1 << 30;
/// The most pages that are decoded in one call to a reader.
const BATCH_PAGES: usize = 16;

/// Opens a sample's file, as often as it is called.
pub type Opener = Box<dyn Fn() -> Result<Box<dyn FrameReader>, ReadError> + Send + Sync>;

struct Stream {
    open: Opener,
    is_lossy: bool,
    /// It is kept between reads, because a decoder is costly to set up and to position.
    reader: Mutex<Option<Box<dyn FrameReader>>>,
    has_failed: AtomicBool,
}

#[derive(Default)]
pub struct Pcm {
    pages: Vec<Page>,
    pub(super) info: StreamInfo,
    /// `None` if every page is resident.
    stream: Option<Stream>,
}

impl Pcm {
    /// Audio that came from 16 or 24 bits is stored in that format without loss. If `is_lossy`, it is rounded to 16
    /// bits.
    pub fn new(file: &AudioFile, is_lossy: bool) -> Self {
        Self::default().ending_with(file, is_lossy)
    }

    /// Like [`new`](Self::new), for a file that is read as by [`AudioFile::open`].
    pub fn open(
        path: &Path,
        limit: f64,
        is_lossy: bool,
        progress: &mut dyn FnMut(f32) -> bool,
    ) -> Result<Self, ReadError> {
        Self::decode(Box::new(open_file(path)?), limit, is_lossy, progress)
    }

    /// Decodes a whole file of at most `limit` seconds, without ever holding all of it as floats.
    pub fn decode(
        source: Box<dyn ByteSource>,
        limit: f64,
        is_lossy: bool,
        progress: &mut dyn FnMut(f32) -> bool,
    ) -> Result<Self, ReadError> {
        let mut pcm = Self::default();
        let last = read_in_pieces(source, limit, progress, &mut |piece| pcm.extend(piece, is_lossy))?;
        Ok(pcm.ending_with(&last, is_lossy))
    }

    /// Reads the `resident` ranges of frames now, and leaves the rest to be streamed. `open` must give another reader like
    /// `reader`. `on_bytes` is told of the memory that is taken, and returns false to cancel.
    pub fn streamed(
        mut reader: Box<dyn FrameReader>,
        open: Opener,
        is_lossy: bool,
        resident: &[Range<usize>],
        on_bytes: &mut dyn FnMut(usize) -> bool,
    ) -> Result<Self, ReadError> {
        let info = reader.info();
        if info.frames > MAX_FRAMES {
            let [seconds, limit] =
                [info.frames, MAX_FRAMES].map(|frames| frames as f64 / f64::from(info.rate));
            return Err(ReadError::TooLong { seconds: Some(seconds), limit });
        }
        let mut is_resident = vec![false; info.frames.div_ceil(PAGE_FRAMES)];
        for frames in resident.iter().filter(|frames| frames.start < frames.end.min(info.frames)) {
            is_resident[frames.start / PAGE_FRAMES..frames.end.min(info.frames).div_ceil(PAGE_FRAMES)]
                .fill(true);
        }
        let mut pages = Vec::with_capacity(is_resident.len());
        for batch in is_resident.chunk_by(bool::eq).flat_map(|run| run.chunks(BATCH_PAGES)) {
            let (first, mut bytes) = (pages.len(), batch.len() * size_of::<Page>());
            if batch[0] {
                let read = read_pages(&mut *reader, first..first + batch.len(), is_lossy)?;
                bytes += read.iter().map(Samples::size).sum::<usize>();
                pages.extend(read.into_iter().map(Page::Resident));
            } else {
                pages.extend(batch.iter().map(|_| Page::Streamed(StreamedPage::default())));
            }
            if !on_bytes(bytes) {
                return Err(ReadError::Cancelled);
            }
        }
        let stream = Stream { open, is_lossy, reader: Mutex::default(), has_failed: AtomicBool::default() };
        Ok(Self { pages, info, stream: is_resident.contains(&false).then_some(stream) })
    }

    /// Appends frames without loss, to a sample that is not streamed. A mono sample ignores a second channel.
    pub fn append(&mut self, audio: &Audio) {
        self.extend(audio.channels(), false);
    }

    fn ending_with(mut self, file: &AudioFile, is_lossy: bool) -> Self {
        self.extend(file.audio.channels(), is_lossy);
        self.pages.shrink_to_fit();
        (self.info.rate, self.info.root, self.info.sustain_loop) =
            (file.audio.rate(), file.root, file.sustain_loop);
        self
    }

    fn extend(&mut self, piece: &[Vec<f32>], is_lossy: bool) {
        self.info.is_stereo |= self.pages.is_empty() && self.info.rate == 0 && piece.len() > 1;
        // A last page that is not full is packed again, together with the new frames.
        let whole_pages = self.info.frames / PAGE_FRAMES;
        let mut channels = self.fetch(whole_pages * PAGE_FRAMES..self.info.frames);
        channels
            .iter_mut()
            .zip(piece.iter().cycle())
            .for_each(|(channel, new)| channel.extend_from_slice(new));
        self.pages.truncate(whole_pages);
        self.pages.extend(pack(&channels, is_lossy).into_iter().map(Page::Resident));
        self.info.frames += piece[0].len();
    }

    /// The whole sample. This reads the disk if the sample is streamed; see [`has_failed`](Self::has_failed).
    pub fn to_file(&self) -> AudioFile {
        let StreamInfo { rate, frames, root, sustain_loop, .. } = self.info;
        AudioFile { audio: Audio::new(rate, self.fetch(0..frames)), root, sustain_loop, notices: Vec::new() }
    }

    /// The start of the sample's first channel, which is always in memory if its first frame is.
    pub fn first_frames(&self) -> Vec<f32> {
        self.fetch(0..PAGE_FRAMES.min(self.info.frames)).swap_remove(0)
    }

    /// Each channel's frames, read from disk where they are not in memory. Those that cannot be read are silent.
    pub(super) fn fetch(&self, frames: Range<usize>) -> Vec<Vec<f32>> {
        let mut channels = vec![vec![0.0; frames.len()]; self.channels()];
        let mut at = frames.start;
        while at < frames.end {
            let (number, first) = (at / PAGE_FRAMES, at % PAGE_FRAMES);
            let span = at - frames.start..frames.end.min(at - first + PAGE_FRAMES) - frames.start;
            let read = matches!(self.pages[number], Page::Streamed(_))
                .then(|| self.read_from_disk(number..number + 1)?.pop().map(Page::Resident));
            if let Some(page) = read.as_ref().map_or(Some(&self.pages[number]), Option::as_ref) {
                for (channel, samples) in channels.iter_mut().enumerate() {
                    page.read(channel, first, &mut samples[span.clone()]);
                }
            }
            at += span.len();
        }
        self.close();
        channels
    }

    /// The memory that its resident audio takes.
    pub fn bytes(&self) -> usize {
        self.pages
            .iter()
            .map(|page| if let Page::Resident(samples) = page { samples.size() } else { 0 })
            .sum()
    }

    pub fn seconds(&self) -> f64 {
        self.info.frames as f64 / f64::from(self.info.rate.max(1))
    }

    pub fn is_streamed(&self) -> bool {
        self.stream.is_some()
    }

    /// Whether the last attempt to read from its file failed.
    pub fn has_failed(&self) -> bool {
        self.stream.as_ref().is_some_and(|stream| stream.has_failed.load(Relaxed))
    }

    pub(super) fn channels(&self) -> usize {
        1 + usize::from(self.info.is_stereo)
    }

    /// Fills `output` with the frames from `first` onwards, all of which must exist. Returns false if any is not in memory.
    #[inline(always)]
    pub(super) fn read(&self, channel: usize, mut first: usize, mut output: &mut [f32]) -> bool {
        while !output.is_empty() {
            let (part, rest) = output.split_at_mut(output.len().min(PAGE_FRAMES - first % PAGE_FRAMES));
            if !self.pages[first / PAGE_FRAMES].read(channel, first % PAGE_FRAMES, part) {
                return false;
            }
            (first, output) = (first + part.len(), rest);
        }
        true
    }

    /// The page with this number, unless it is resident.
    pub(super) fn streamed_page(&self, number: usize) -> Option<&StreamedPage> {
        if let Page::Streamed(page) = self.pages.get(number)? { Some(page) } else { None }
    }

    /// Reads pages that have been requested. Returns the number and size of each that it has filled.
    pub(super) fn load(&self, numbers: Range<usize>) -> Vec<(usize, usize)> {
        let mut read = self.read_from_disk(numbers.clone()).unwrap_or_default().into_iter();
        let fill = |number: usize| {
            let (samples, page) = (read.next(), self.streamed_page(number)?);
            let Some(samples) = samples else {
                page.change(PageState::Requested, PageState::Failed);
                return None;
            };
            let size = samples.size();
            page.fill(samples);
            Some((number, size))
        };
        numbers.filter_map(fill).collect()
    }

    fn read_from_disk(&self, numbers: Range<usize>) -> Option<Vec<Samples>> {
        let stream = self.stream.as_ref()?;
        let mut kept = stream.reader.lock().unwrap_or_else(PoisonError::into_inner);
        let read = |mut reader: Box<dyn FrameReader>| {
            let pages = read_pages(&mut *reader, numbers.clone(), stream.is_lossy).ok()?;
            Some((reader, pages))
        };
        // A decoder that has failed is in no known state, so a new one has another try.
        let new = || (stream.open)().ok().filter(|reader| reader.info() == self.info);
        let (reader, pages) = kept.take().and_then(read).or_else(|| read(new()?)).unzip();
        stream.has_failed.store(pages.is_none(), Relaxed);
        *kept = reader;
        pages
    }

    /// Frees the decoder, unless it is in use.
    pub(super) fn close(&self) {
        if let Some(mut reader) = self.stream.as_ref().and_then(|stream| stream.reader.try_lock().ok()) {
            *reader = None;
        }
    }
}

/// What a truncated file lacks is silent.
fn read_pages(
    reader: &mut dyn FrameReader,
    numbers: Range<usize>,
    is_lossy: bool,
) -> Result<Vec<Samples>, ReadError> {
    let info = reader.info();
    let frames = numbers.start * PAGE_FRAMES..info.frames.min(numbers.end * PAGE_FRAMES);
    let mut channels = reader.read(frames.clone())?;
    channels.resize(1 + usize::from(info.is_stereo), Vec::new());
    channels.iter_mut().for_each(|channel| channel.resize(frames.len(), 0.0));
    Ok(pack(&channels, is_lossy))
}

fn pack(channels: &[Vec<f32>], is_lossy: bool) -> Vec<Samples> {
    let page = |first: usize| {
        let parts = channels.iter().map(|channel| &channel[first..channel.len().min(first + PAGE_FRAMES)]);
        Samples::new(&parts.collect::<Vec<_>>(), is_lossy)
    };
    (0..channels[0].len()).step_by(PAGE_FRAMES).map(page).collect()
}
