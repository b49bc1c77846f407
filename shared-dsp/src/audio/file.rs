//! Audio files, known by their content: WAV, AIFF, FLAC, Ogg Vorbis and MP3.

use std::fmt;
use std::io::{self, Cursor, Read, Seek};
use std::path::Path;

use symphonia::core::io::MediaSource;

use super::{Audio, RATES, chunks, compressed, pcm};

/// Float samples beyond this (+36 dBFS) are damage, not sound.
const LOUDEST: f32 = 64.0;

/// A loop that a file names, in frames; `end` is the first frame after it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct FileLoop {
    pub start: usize,
    pub end: usize,
    pub ping_pong: bool,
}

#[derive(Clone, Debug)]
pub struct AudioFile {
    pub audio: Audio,
    /// The MIDI key that the file says it sounds, with its fine tuning as the fraction.
    pub root: Option<f32>,
    pub sustain_loop: Option<FileLoop>,
    /// Sentences for the user on what was cut short, mended or mixed down.
    pub notices: Vec<String>,
}

/// Displays as a phrase that follows the file's name.
#[derive(Clone, Debug, PartialEq)]
pub enum ReadError {
    Unreadable(String),
    Empty,
    NotAudio,
    Damaged(String),
    Unsupported(String),
    /// `seconds` is `None` when the file does not state its length.
    TooLong {
        seconds: Option<f64>,
        limit: f64,
    },
    Cancelled,
}

impl fmt::Display for ReadError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let clock = |seconds: f64| format!("{}:{:02}", seconds as u64 / 60, seconds as u64 % 60);
        match self {
            Self::Unreadable(cause) => write!(f, "cannot be read: {cause}"),
            Self::Empty => write!(f, "is empty: it holds no audio"),
            Self::NotAudio => write!(f, "is not a WAV, AIFF, FLAC, Ogg Vorbis or MP3 audio file"),
            Self::Damaged(cause) => write!(f, "is damaged: {cause}"),
            Self::Unsupported(what) => write!(f, "uses {what}, which is not supported; save it as plain WAV"),
            Self::TooLong { seconds: Some(seconds), limit } => {
                write!(
                    f,
                    "is too long: it lasts {}, and the limit is {}",
                    clock(seconds.ceil()),
                    clock(*limit)
                )
            }
            Self::TooLong { limit, .. } => write!(f, "is too long: the limit is {}", clock(*limit)),
            Self::Cancelled => write!(f, "was not loaded: cancelled"),
        }
    }
}

impl std::error::Error for ReadError {}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Self::Unreadable(error.to_string())
    }
}

impl AudioFile {
    /// Read a whole file from memory, however long it is.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, ReadError> {
        read(Cursor::new(bytes), f64::INFINITY, &mut |_| true)
    }

    /// Read a file of at most `limit` seconds. `progress` hears of 0 to 1, and returns false to cancel.
    pub fn open(path: &Path, limit: f64, progress: &mut dyn FnMut(f32) -> bool) -> Result<Self, ReadError> {
        if !std::fs::metadata(path)?.is_file() {
            return Err(ReadError::Unreadable("it is a folder or a device, not a file".into()));
        }
        read(std::fs::File::open(path)?, limit, progress)
    }
}

pub(super) fn read(
    mut source: impl MediaSource,
    limit: f64,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<AudioFile, ReadError> {
    let mut head = Vec::new();
    source.by_ref().take(chunks::HEADER_BYTES).read_to_end(&mut head)?;
    Seek::rewind(&mut source)?;
    let mut sink =
        Sink { limit, progress, rate: 0, stated: None, width: 0, channels: Vec::new(), notices: Vec::new() };
    match chunks::Form::of(&head) {
        Some(form) => {
            let layout = chunks::scan(&mut source, form)?;
            pcm::decode(&mut source, &layout, &mut sink)?;
            sink.finish(layout.root, layout.sustain_loop)
        }
        None if head.is_empty() => Err(ReadError::Empty),
        None => {
            compressed::decode(source, &head, &mut sink)?;
            sink.finish(None, None)
        }
    }
}

/// Collects what a decoder yields, folds it to stereo and keeps to the limit.
pub(super) struct Sink<'a> {
    limit: f64,
    progress: &'a mut dyn FnMut(f32) -> bool,
    rate: u32,
    /// The frames that the header promises.
    stated: Option<u64>,
    /// The file's channel count.
    width: usize,
    channels: Vec<Vec<f32>>,
    pub notices: Vec<String>,
}

impl Sink<'_> {
    /// `present` is the number of frames known to be there, which lets a long file be refused unread.
    pub fn begin(&mut self, rate: u32, stated: Option<u64>, present: Option<u64>) -> Result<(), ReadError> {
        if !RATES.contains(&rate) {
            return Err(ReadError::Damaged(format!("it states a sample rate of {rate} Hz")));
        }
        (self.rate, self.stated) = (rate, stated);
        match present.map(|frames| frames as f64 / f64::from(rate)) {
            Some(seconds) if seconds > self.limit => {
                Err(ReadError::TooLong { seconds: Some(seconds), limit: self.limit })
            }
            _ => Ok(()),
        }
    }

    pub fn frames(&self) -> usize {
        self.channels.first().map_or(0, Vec::len)
    }

    /// Take interleaved frames of `width` channels.
    pub fn push(&mut self, samples: &[f32], width: usize) -> Result<(), ReadError> {
        if self.channels.is_empty() {
            (self.width, self.channels) = (width, vec![Vec::new(); width.min(2)]);
        }
        for (side, channel) in self.channels.iter_mut().enumerate() {
            let frames = samples.chunks_exact(width);
            if width <= 2 {
                channel.extend(frames.map(|frame| frame[side.min(width - 1)]));
            } else {
                let weights = fold_weights(width, side);
                channel
                    .extend(frames.map(|frame| frame.iter().zip(&weights).map(|(x, w)| x * w).sum::<f32>()));
            }
        }
        if self.frames() as f64 > self.limit * f64::from(self.rate) + 0.5 {
            return Err(ReadError::TooLong { seconds: None, limit: self.limit });
        }
        let done = self.stated.map_or(0.0, |stated| (self.frames() as f32 / stated.max(1) as f32).min(1.0));
        if (self.progress)(done) { Ok(()) } else { Err(ReadError::Cancelled) }
    }

    fn finish(mut self, root: Option<f32>, sustain_loop: Option<FileLoop>) -> Result<AudioFile, ReadError> {
        let (frames, rate) = (self.frames(), f64::from(self.rate));
        match self.stated {
            Some(1..) if frames == 0 => {
                return Err(ReadError::Damaged("it ends before its audio begins".into()));
            }
            _ if frames == 0 => return Err(ReadError::Empty),
            Some(stated) if stated > frames as u64 => self.notices.push(format!(
                "The file is truncated: loaded the {:.2} s that it has of {:.2} s.",
                frames as f64 / rate,
                stated as f64 / rate
            )),
            _ => {}
        }
        if self.width > 2 {
            self.notices.push(format!("Its {} channels were mixed to stereo.", self.width));
        }
        let broken = self.channels.iter_mut().flatten().filter(|x| x.is_nan() || x.abs() > LOUDEST);
        let mended = broken.map(|x| *x = 0.0).count();
        if mended > 0 {
            self.notices.push(format!("{mended} invalid samples were silenced."));
        }
        let sustain_loop = sustain_loop.map(|span| FileLoop { end: span.end.min(frames), ..span });
        Ok(AudioFile {
            audio: Audio::new(self.rate, self.channels),
            root,
            sustain_loop: sustain_loop.filter(|span| span.start + 1 < span.end),
            notices: self.notices,
        })
    }
}

/// Each channel's share of one side, in WAV order: the front pair, centre and LFE if any, then more pairs.
fn fold_weights(width: usize, side: usize) -> Vec<f32> {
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
