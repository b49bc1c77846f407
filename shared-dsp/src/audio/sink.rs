//! Collects the samples from every decoder, so that they are checked, repaired and concatenated in one place.

use std::ops::Range;

use super::contents::{AudioFile, Tags};
use super::error::ReadError;
use super::{Audio, RATES};

/// Float samples above this level (+36 dBFS) are treated as corrupt.
const LOUDEST: f32 = 64.0;
/// Parts with different sample rates are converted to the highest of them, capped at this rate to limit memory use.
const HIGHEST_JOINED_RATE: u32 = 96_000;

/// When audio is read in pieces, a piece is delivered once it has this many frames.
const PIECE_FRAMES: usize = 1 << 17;

/// A callback that receives the next frames of each channel.
pub(crate) type ChunkCallback<'a> = &'a mut dyn FnMut(&[Vec<f32>]);

/// The stream that is being decoded. Most files hold one.
#[derive(Default)]
struct Part {
    rate: u32,
    /// The number of frames that the header states.
    stated: Option<u64>,
    /// The frames that progress is measured against.
    expected: Option<u64>,
    is_truncated: bool,
    /// The file's channel count.
    width: usize,
    channels: Vec<Vec<f32>>,
    /// The number of earlier frames that have already been passed to the callback.
    streamed_frames: usize,
    invalid_samples: usize,
}

impl Part {
    fn frames(&self) -> usize {
        self.streamed_frames + self.channels.first().map_or(0, Vec::len)
    }

    fn silence_invalid(&mut self) {
        let is_invalid = |x: f32| x.is_nan() | (x.abs() > LOUDEST);
        // The first pass has no branch, so it vectorises.
        for channel in
            self.channels.iter_mut().filter(|all| all.iter().fold(false, |any, &x| any | is_invalid(x)))
        {
            self.invalid_samples += channel.iter_mut().filter(|x| is_invalid(**x)).map(|x| *x = 0.0).count();
        }
    }
}

/// Collects decoded samples, downmixes them to stereo and enforces the length limit.
pub(super) struct SampleSink<'a> {
    limit: f64,
    progress: &'a mut dyn FnMut(f32) -> bool,
    part: Part,
    /// The range of overall progress that this part covers.
    share: Range<f32>,
    earlier: Vec<Audio>,
    earlier_seconds: f64,
    /// If this callback is set, the sink keeps only the last piece of the audio.
    pub pieces: Option<ChunkCallback<'a>>,
    streamed_frames: usize,
    pub notices: Vec<String>,
}

impl<'a> SampleSink<'a> {
    /// `limit` is in seconds. `progress` is called with values from 0 to 1, and returns false to cancel.
    pub fn new(limit: f64, progress: &'a mut dyn FnMut(f32) -> bool) -> Self {
        let (earlier, notices) = Default::default();
        Self {
            limit,
            progress,
            part: Part::default(),
            share: 0.0..1.0,
            earlier,
            earlier_seconds: 0.0,
            pieces: None,
            streamed_frames: 0,
            notices,
        }
    }

    /// Begins a stream. `present` is the number of frames known to exist, which lets a long file be rejected before it
    /// is decoded.
    pub fn begin(&mut self, rate: u32, stated: Option<u64>, present: Option<u64>) -> Result<(), ReadError> {
        if !RATES.contains(&rate) {
            return Err(ReadError::Damaged(format!("it states a sample rate of {rate} Hz")));
        }
        self.part = Part { rate, stated, expected: stated.or(present), ..Part::default() };
        match present.map(|frames| self.earlier_seconds + frames as f64 / f64::from(rate)) {
            Some(seconds) if seconds > self.limit => {
                let is_last = self.share.end == 1.0;
                Err(ReadError::TooLong { seconds: is_last.then_some(seconds), limit: self.limit })
            }
            _ => Ok(()),
        }
    }

    /// Appends interleaved frames of `width` channels.
    pub fn push(&mut self, samples: &[f32], width: usize) -> Result<(), ReadError> {
        let part = &mut self.part;
        if part.channels.is_empty() {
            (part.width, part.channels) = (width, vec![Vec::new(); width.min(2)]);
        }
        for (side, channel) in part.channels.iter_mut().enumerate() {
            let frames = samples.chunks_exact(width);
            channel.try_reserve(frames.len()).map_err(std::io::Error::from)?;
            if width == 1 {
                channel.extend_from_slice(samples);
            } else if width == 2 {
                channel.extend(samples.as_chunks::<2>().0.iter().map(|frame| frame[side & 1]));
            } else {
                let weights = downmix_weights(width, side);
                channel
                    .extend(frames.map(|frame| frame.iter().zip(&weights).map(|(x, w)| x * w).sum::<f32>()));
            }
        }
        if let Some(take) = &mut self.pieces
            && part.frames() - part.streamed_frames >= PIECE_FRAMES
        {
            part.silence_invalid();
            take(&part.channels);
            part.streamed_frames = part.frames();
            part.channels.iter_mut().for_each(Vec::clear);
        }
        if part.frames() as f64 > (self.limit - self.earlier_seconds) * f64::from(part.rate) + 0.5 {
            return Err(ReadError::TooLong { seconds: None, limit: self.limit });
        }
        self.report()
    }

    /// Takes the channels that have been pushed since the last call.
    pub fn take_channels(&mut self) -> Vec<Vec<f32>> {
        self.part.silence_invalid();
        std::mem::take(&mut self.part.channels)
    }

    /// Reports progress, and fails if the caller cancels.
    pub fn report(&mut self) -> Result<(), ReadError> {
        let done =
            self.part.expected.map_or(0.0, |all| (self.part.frames() as f32 / all.max(1) as f32).min(1.0));
        let done = self.share.start + done * (self.share.end - self.share.start);
        if (self.progress)(done) { Ok(()) } else { Err(ReadError::Cancelled) }
    }

    /// Records that the stream ended early, whether or not it states a length.
    pub fn note_truncation(&mut self) {
        self.part.is_truncated = true;
    }

    /// Decodes concatenated streams. A stream that fails is skipped with a notice, unless all of them fail.
    pub fn join<P>(
        &mut self,
        parts: &[P],
        mut decode: impl FnMut(&P, &mut Self) -> Result<(), ReadError>,
    ) -> Result<(), ReadError> {
        let (mut first_fault, count) = (None, parts.len() as f32);
        // Parts may yet be dropped or converted, so they are kept whole.
        self.pieces.take_if(|_| parts.len() > 1);
        for (index, part) in parts.iter().enumerate() {
            self.share = index as f32 / count..(index + 1) as f32 / count;
            match decode(part, self).and_then(|()| self.end_part()) {
                Ok(()) => {}
                Err(stop @ (ReadError::TooLong { .. } | ReadError::Cancelled)) => return Err(stop),
                Err(fault) => {
                    self.part = Part::default();
                    self.notices.push(format!("Part {} of {count} was left out: it {fault}.", index + 1));
                    first_fault.get_or_insert(fault);
                }
            }
        }
        first_fault.filter(|_| self.earlier.is_empty()).map_or(Ok(()), Err)
    }

    fn end_part(&mut self) -> Result<(), ReadError> {
        let mut part = std::mem::take(&mut self.part);
        let (frames, rate) = (part.frames(), f64::from(part.rate));
        match part.stated {
            Some(1..) if frames == 0 => {
                return Err(ReadError::Damaged("it ends before its audio begins".into()));
            }
            _ if frames == 0 => return Err(ReadError::Empty),
            Some(stated) if stated > frames as u64 => self.notices.push(format!(
                "The file is truncated: loaded the {:.2} s that it has of {:.2} s.",
                frames as f64 / rate,
                stated as f64 / rate
            )),
            _ if part.is_truncated => self.notices.push("The file is truncated: loaded what it has.".into()),
            _ => {}
        }
        if part.width > 2 {
            self.notices.push(format!("Its {} channels were mixed to stereo.", part.width));
        }
        part.silence_invalid();
        if part.invalid_samples > 0 {
            self.notices.push(format!("{} invalid samples were silenced.", part.invalid_samples));
        }
        self.streamed_frames = part.streamed_frames;
        self.earlier_seconds += frames as f64 / rate;
        self.earlier.push(Audio::new(part.rate, part.channels));
        Ok(())
    }

    pub fn finish(mut self, mut tags: Tags) -> Result<(AudioFile, Tags), ReadError> {
        if self.earlier.is_empty() {
            self.end_part()?;
        }
        let audio = joined(self.earlier);
        let frames = self.streamed_frames + audio.frames();
        tags.sustain_loop = tags.sustain_loop.and_then(|span| span.within(frames));
        tags.markers.retain(|&marker| marker < frames);
        self.notices.dedup();
        Ok((
            AudioFile { audio, root: tags.root, sustain_loop: tags.sustain_loop, notices: self.notices },
            tags,
        ))
    }
}

/// Concatenates the parts, of which there must be at least one.
fn joined(mut parts: Vec<Audio>) -> Audio {
    if parts.len() == 1 {
        return parts.remove(0);
    }
    let (first_rate, highest) = (parts[0].rate(), parts.iter().map(Audio::rate).fold(0, u32::max));
    let are_alike = parts.iter().all(|part| part.rate() == first_rate);
    let rate = if are_alike { first_rate } else { highest.min(HIGHEST_JOINED_RATE) };
    let mut channels = vec![Vec::new(); parts.iter().map(|part| part.channels().len()).fold(1, usize::max)];
    for part in parts {
        let part = part.resampled(rate);
        channels.iter_mut().zip(part.stereo()).for_each(|(channel, side)| channel.extend_from_slice(side));
    }
    Audio::new(rate, channels)
}

/// The gain of each channel in one side of the downmix. Channels are in WAV order: the front pair, then centre and LFE
/// if present, then further pairs.
fn downmix_weights(width: usize, side: usize) -> Vec<f32> {
    let centres = match width {
        4 => 0,
        _ if width % 2 == 1 => 1,
        _ => 2,
    };
    let weight = |channel: usize| match channel.checked_sub(2) {
        None => f32::from(channel == side),
        Some(later) if later < centres || (later - centres) % 2 == side => std::f32::consts::FRAC_1_SQRT_2,
        Some(_) => 0.0,
    };
    let total: f32 = (0..width).map(weight).sum();
    (0..width).map(|channel| weight(channel) / total).collect()
}
