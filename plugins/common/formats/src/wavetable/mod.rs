//! Reads wavetables: Surge's .wt files, and audio files that hold frames, a single cycle or a pitched recording.
//!
//! A .wt file is "vawt", the number of samples per frame (32 bits), the number of frames and the flags (16 bits each),
//! and the samples. A WAV file may state its frame length in Serum's `clm ` chunk, as "<!>2048", or in Surge's `srge`
//! chunk.

mod error;
mod frame_length;
#[cfg(test)]
mod tests;

use std::io::Cursor;

use shared_dsp::audio::{Audio, AudioFile};
use shared_dsp::wavetable::{FRAME, Frames, MAX_FRAMES};

use crate::riff;
pub use error::Error;
pub use frame_length::possible_lengths;

pub const LARGEST_BYTES: usize = 32 << 20;
/// The longest accepted audio file. A file of frames is measured as if it were played at its sample rate.
pub const LONGEST_SECONDS: f64 = 120.0;
/// A file of up to the first number of samples is a single cycle. Up to the second, it is a single cycle if it has no
/// pitch.
const SURE_CYCLE: usize = 4410;
const LONGEST_CYCLE: usize = 1 << 15;
const SHORTEST_CYCLE: usize = 3;
/// A file is a continuous recording if the step from each frame's end to its own start is this many times the step to
/// the next frame's start.
const SEAM_RATIO: f32 = 4.0;

const WT_HEADER: usize = 12;
/// The .wt flags for a file that is one sample instead of a table, and for 16-bit samples.
const WT_IS_SAMPLE: u16 = 1;
const WT_IS_16_BITS: u16 = 4;
/// The sample rate assumed for a sample in a .wt file, which states none.
const WT_RATE: f32 = 44_100.0;

/// The kind of content that a file had.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Table,
    Cycle,
    Recording,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Table {
    pub frames: Frames,
    pub kind: Kind,
    /// Messages for the user about anything that was left out or repaired.
    pub notices: Vec<String>,
    /// The number of the file's samples in each frame, unless it was cut by its pitch.
    pub frame_length: Option<usize>,
    /// The file's samples, if it states no frame length and could be cut at several.
    pub uncut: Option<Audio>,
}

/// The frames as a WAV file that states their length in Serum's way, which Vital and Surge XT also read.
pub fn write(frames: &Frames) -> Vec<u8> {
    const FORMAT_END: usize = 20;
    let mut bytes = Audio::new(WT_RATE as u32, vec![frames.samples().into()]).to_wav();
    let format_length = u32::from_le_bytes([bytes[16], bytes[17], bytes[18], bytes[19]]) as usize;
    let (at, text) = (FORMAT_END + format_length, format!("<!>{FRAME} 10000000 wavetable"));
    bytes.splice(at..at, [b"clm ", &(text.len() as u32).to_le_bytes()[..], text.as_bytes()].concat());
    let size = bytes.len() as u32 - 8;
    bytes[4..8].copy_from_slice(&size.to_le_bytes());
    bytes
}

/// Reads a .wt file or an audio file as a wavetable.
pub fn read(bytes: &[u8]) -> Result<Table, Error> {
    if bytes.len() > LARGEST_BYTES {
        return Err(Error::TooLarge);
    } else if bytes.starts_with(b"vawt") {
        return surge(bytes);
    }
    let file = AudioFile::from_bytes_within(bytes, LONGEST_SECONDS)?;
    let (samples, rate) = (file.audio.loudest_channel(), file.audio.rate() as f32);
    let mut table =
        match stated_length(bytes).filter(|&length| (SHORTEST_CYCLE..=samples.len()).contains(&length)) {
            Some(length) => cycles(samples, length)?,
            None => Table {
                uncut: (possible_lengths(samples.len()).count() > 1)
                    .then(|| Audio::new(file.audio.rate(), vec![samples.into()])),
                ..read_without_frame_length(samples, rate)?
            },
        };
    table.notices.extend(file.notices);
    Ok(table)
}

fn surge(bytes: &[u8]) -> Result<Table, Error> {
    let (&[_, _, _, _, a, b, c, d, e, f, g, h], data) =
        bytes.split_first_chunk::<WT_HEADER>().ok_or(Error::TruncatedHeader)?;
    let (length, count) =
        (u32::from_le_bytes([a, b, c, d]) as usize, usize::from(u16::from_le_bytes([e, f])));
    let flags = u16::from_le_bytes([g, h]);
    if !(SHORTEST_CYCLE..=LONGEST_CYCLE).contains(&length) || count == 0 {
        return Err(Error::Damaged(format!("it claims {count} frames of {length} samples")));
    }
    // Frames are normalised later, so the scale of the integers does not matter.
    let mut samples: Vec<f32> = match flags & WT_IS_16_BITS {
        0 => data.as_chunks().0.iter().map(|&bytes| f32::from_le_bytes(bytes)).collect(),
        _ => {
            data.as_chunks().0.iter().map(|&bytes| f32::from(i16::from_le_bytes(bytes)) / 32_768.0).collect()
        }
    };
    samples.truncate(count * length);
    if samples.len() < length {
        return Err(Error::TruncatedFrame);
    } else if samples.iter().any(|x| !(-1e6..=1e6).contains(x)) {
        return Err(Error::Damaged("its samples are not sound".into()));
    }
    let mut table =
        if flags & WT_IS_SAMPLE == 0 { cycles(&samples, length)? } else { sound(&samples, WT_RATE)? };
    if samples.len() < count * length {
        table.notices.insert(
            0,
            format!("It is cut short: {} of its {count} frames are there.", samples.len() / length),
        );
    }
    Ok(table)
}

/// The length of a frame, if a WAV's chunks give it.
fn stated_length(bytes: &[u8]) -> Option<usize> {
    let chunks = riff::chunks(&mut Cursor::new(bytes), 12..bytes.len() as u64).ok()?;
    let body = |name| riff::find(&chunks, name).map(|span| &bytes[span.start as usize..span.end as usize]);
    let serum = body(b"clm ").and_then(|text| {
        let digits = text.strip_prefix(b"<!>")?.split(|byte| !byte.is_ascii_digit()).next()?;
        str::from_utf8(digits).ok()?.parse().ok()
    });
    let surge =
        body(b"srge").and_then(|body| Some(u32::from_le_bytes(*body.get(4..)?.first_chunk()?) as usize));
    serum.or(surge).filter(|&length| bytes.starts_with(b"RIFF") && length <= LONGEST_CYCLE)
}

fn cycles(samples: &[f32], length: usize) -> Result<Table, Error> {
    let (frames, count) =
        (Frames::from_cycles(samples, length).ok_or(Error::Silent)?, samples.len() / length);
    let thinned =
        (count > MAX_FRAMES).then(|| format!("Of its {count} frames, {MAX_FRAMES} were taken evenly."));
    Ok(Table {
        frames,
        kind: if count > 1 { Kind::Table } else { Kind::Cycle },
        notices: thinned.into_iter().collect(),
        frame_length: Some(length),
        uncut: None,
    })
}

/// Reads the samples as a pitched recording or, failing that, as a single cycle.
fn sound(samples: &[f32], rate: f32) -> Result<Table, Error> {
    match (samples.len() > SURE_CYCLE).then(|| Frames::from_recording(samples, rate)).flatten() {
        Some(frames) => {
            Ok(Table { frames, kind: Kind::Recording, notices: Vec::new(), frame_length: None, uncut: None })
        }
        None if samples.len() < SHORTEST_CYCLE => Err(Error::TooShort),
        None if samples.len() <= LONGEST_CYCLE => cycles(samples, samples.len()),
        None if samples.iter().all(|&x| x == 0.0) => Err(Error::Silent),
        None => Err(Error::NoPitch),
    }
}

/// Reads a file that states no frame length. If it is a whole number of frames long it is a table, unless its audio is
/// clearly continuous across the frames.
fn read_without_frame_length(samples: &[f32], rate: f32) -> Result<Table, Error> {
    let Some(length) = frame_length::detect(samples) else { return sound(samples, rate) };
    let [own, next] = frame_length::joins(samples, length);
    // Many of WaveEdit's banks are cut from continuous audio, and are tables all the same.
    let is_bank = frame_length::is_wave_edit_bank(samples.len(), length);
    let runs_on = !is_bank && samples.len() > 2 * length && own > SEAM_RATIO * next;
    runs_on.then(|| sound(samples, rate).ok()).flatten().map_or_else(|| cycles(samples, length), Ok)
}
