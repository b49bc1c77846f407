//! Reads any part of an audio file without decoding the rest. That works for PCM in WAV and AIFF, for FLAC, and for Ogg Vorbis.

use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind};

use symphonia::core::codecs::audio::well_known::{CODEC_ID_FLAC, CODEC_ID_VORBIS};
use symphonia::core::errors::Error;
use symphonia::core::formats::probe::Hint;
use symphonia::core::formats::{FormatReader, SeekMode, SeekTo, TrackType};
use symphonia::core::io::{MediaSource, MediaSourceStream};
use symphonia::core::units::Timestamp;

use super::buffered_file::BufferedFile;
use super::container::cause;
use super::contents::{FileLoop, Tags};
use super::decoder::Decoder;
use super::error::ReadError;
use super::pcm::{self, DataRange};
use super::sink::SampleSink;
use super::{RATES, flac, mpeg, ogg, wav_aiff};

/// Decoding this many frames takes about as long as a seek.
const LONGEST_SKIP: usize = 1 << 15;
/// Vorbis overlaps its blocks, so decoding must start this many frames early. It is twice the largest block.
const VORBIS_PREROLL: usize = 1 << 14;

/// The bytes of a file, or of part of one.
pub trait ByteSource: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> ByteSource for T {}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct StreamInfo {
    pub rate: u32,
    pub frames: usize,
    pub is_stereo: bool,
    pub root: Option<f32>,
    pub sustain_loop: Option<FileLoop>,
}

/// Random access to a sound's frames.
pub trait FrameReader: Send {
    fn info(&self) -> StreamInfo;

    /// One or two channels. They are shorter than `frames` if the file is truncated.
    fn read(&mut self, frames: Range<usize>) -> Result<Vec<Vec<f32>>, ReadError>;
}

/// Reads a file's header. Returns `None` for a file that can only be decoded from start to end, and for one that is not audio.
pub fn open_stream(source: Box<dyn ByteSource>) -> Result<Option<Box<dyn FrameReader>>, ReadError> {
    guarded(|| {
        let mut media = Media::new(source)?;
        let mut file = BufferedFile::new(&mut media)?;
        if let Some(form) = wav_aiff::Form::of(file.bytes(0, 12)?) {
            let wav_aiff::Layout { format, data, tags, .. } = wav_aiff::layout(&mut file, form)?;
            let wav_aiff::Format::Pcm(format) = format else { return Ok(None) };
            let info = info(format.rate, data.present / format.frame_bytes() as u64, format.channels, &tags);
            return Ok(info.map(|info| Box::new(PcmReader { media, format, start: data.start, info }) as _));
        }
        let start = mpeg::after_tags(&mut file, 0)?;
        let tags = match &file.bytes(start, 4)?.to_vec()[..] {
            b"fLaC" => flac::tags(&mut file, start)?,
            b"OggS" if ogg::is_single_stream(&mut file, start)? => Tags::default(),
            _ => return Ok(None),
        };
        media.rewind()?;
        Ok(PacketReader::new(media, &tags)?.map(|reader| Box::new(reader) as _))
    })
}

fn guarded<T>(decode: impl FnOnce() -> Result<T, ReadError>) -> Result<T, ReadError> {
    catch_unwind(AssertUnwindSafe(decode))
        .unwrap_or_else(|_| Err(ReadError::Damaged("the decoder gave up on it".into())))
}

/// `None` if the header makes no sense. Decoding the whole file then names the fault.
fn info(rate: u32, frames: u64, channels: usize, tags: &Tags) -> Option<StreamInfo> {
    let frames = usize::try_from(frames).ok().filter(|&frames| frames > 0 && RATES.contains(&rate))?;
    let sustain_loop = tags.sustain_loop.and_then(|span| span.within(frames));
    Some(StreamInfo { rate, frames, is_stereo: channels > 1, root: tags.root, sustain_loop })
}

/// The channels that `decode` gives to a sink, which mixes them down and repairs them as it does for a whole file.
fn collected(
    rate: u32,
    decode: impl FnOnce(&mut SampleSink) -> Result<(), ReadError>,
) -> Result<Vec<Vec<f32>>, ReadError> {
    let mut goes_on = |_| true;
    let mut sink = SampleSink::new(f64::INFINITY, &mut goes_on);
    sink.begin(rate, None, None)?;
    decode(&mut sink)?;
    Ok(sink.take_channels())
}

struct PcmReader {
    media: Media,
    format: pcm::Format,
    /// The offset of the first frame.
    start: u64,
    info: StreamInfo,
}

impl FrameReader for PcmReader {
    fn info(&self) -> StreamInfo {
        self.info
    }

    fn read(&mut self, frames: Range<usize>) -> Result<Vec<Vec<f32>>, ReadError> {
        let [from, to] = [frames.start, frames.end.max(frames.start)]
            .map(|frame| frame.min(self.info.frames) as u64 * self.format.frame_bytes() as u64);
        let data = DataRange { start: self.start + from, stated: to - from, present: to - from };
        let mut file = BufferedFile::new(&mut self.media)?;
        collected(self.info.rate, |sink| pcm::decode(&mut file, &self.format, &data, sink))
    }
}

struct PacketReader {
    /// `None` if the file could not be opened again for a seek.
    packets: Option<Box<dyn FormatReader>>,
    decoder: Decoder,
    track: u32,
    is_vorbis: bool,
    info: StreamInfo,
    /// The timestamp of the first frame, which need not be zero in an Ogg file.
    origin: i64,
    /// The frames that have been decoded but not yet read, and the position of the first. That is unknown just after a seek.
    pending: Vec<Vec<f32>>,
    position: Option<usize>,
}

fn demuxer(mut stream: MediaSourceStream<'static>) -> Result<Box<dyn FormatReader>, ReadError> {
    stream.rewind()?;
    symphonia::default::get_probe()
        .probe(&Hint::new(), stream, Default::default(), Default::default())
        .map_err(cause)
}

impl PacketReader {
    fn new(media: Media, tags: &Tags) -> Result<Option<Self>, ReadError> {
        let packets = demuxer(MediaSourceStream::new(Box::new(media), Default::default()))?;
        let Some(track) = packets.default_track(TrackType::Audio) else { return Ok(None) };
        let codec = track.codec_params.as_ref().and_then(|codec| codec.audio());
        let Some(codec) = codec.filter(|codec| [CODEC_ID_FLAC, CODEC_ID_VORBIS].contains(&codec.codec))
        else {
            return Ok(None);
        };
        let (decoder, channels) =
            (Decoder::new(codec.clone())?, codec.channels.as_ref().map_or(0, |it| it.count()));
        let Some(info) = info(decoder.rate, track.num_frames.unwrap_or(0), channels, tags) else {
            return Ok(None);
        };
        let (track, is_vorbis) = (track.id, codec.codec == CODEC_ID_VORBIS);
        let mut reader = Self {
            packets: Some(packets),
            decoder,
            track,
            is_vorbis,
            info,
            origin: 0,
            pending: Vec::new(),
            position: Some(0),
        };
        let first = reader
            .next_block()?
            .ok_or_else(|| ReadError::Damaged("it ends before its audio begins".into()))?;
        (reader.origin, reader.pending) = first;
        Ok(Some(reader))
    }

    /// The timestamp and the channels of the next packet that has any frames, or `None` at the end of the file.
    fn next_block(&mut self) -> Result<Option<Block>, ReadError> {
        loop {
            let packet = match self.packets.as_mut().ok_or(ReadError::NotAudio)?.next_packet() {
                Ok(Some(packet)) if packet.track_id != self.track => continue,
                Ok(Some(packet)) => packet,
                Err(Error::IoError(error)) if error.kind() != io::ErrorKind::UnexpectedEof => {
                    return Err(error.into());
                }
                Ok(None) | Err(_) => return Ok(None),
            };
            let channels =
                collected(self.info.rate, |sink| self.decoder.take(&packet.as_packet_ref(), sink))?;
            if channels.first().is_some_and(|channel| !channel.is_empty()) {
                return Ok(Some((
                    packet.pts.get().saturating_add_unsigned(packet.trim_start.get()),
                    channels,
                )));
            }
        }
    }

    fn seek(&mut self, frame: usize) -> Result<(), ReadError> {
        let early = if self.is_vorbis { VORBIS_PREROLL } else { 0 };
        let ts = Timestamp::new(self.origin.saturating_add(frame.saturating_sub(early) as i64));
        self.position = None;
        self.pending.iter_mut().for_each(Vec::clear);
        self.decoder.reset();
        // Symphonia's FLAC parser keeps the number of its last block when a seek lands exactly on a block, as one by the seek table
        // does. It then skips the blocks with lower numbers. A new parser has no such memory.
        let old = self.packets.take().ok_or(ReadError::NotAudio)?;
        let packets = self.packets.insert(if self.is_vorbis { old } else { demuxer(old.into_inner())? });
        packets.seek(SeekMode::Accurate, SeekTo::Timestamp { ts, track_id: self.track }).map_err(cause)?;
        Ok(())
    }

    fn decode(&mut self, frames: Range<usize>) -> Result<Vec<Vec<f32>>, ReadError> {
        let is_near = |at: usize| (at..=at + self.pending[0].len() + LONGEST_SKIP).contains(&frames.start);
        if !self.position.is_some_and(is_near) {
            self.seek(frames.start)?;
        }
        while self.position.is_none_or(|at| at + self.pending[0].len() < frames.end) {
            let Some((timestamp, block)) = self.next_block()? else { break };
            let stated = usize::try_from(timestamp.saturating_sub(self.origin)).unwrap_or(0);
            let at = *self.position.get_or_insert(stated);
            if at > frames.start && self.is_vorbis {
                self.position = None;
                return Err(ReadError::Damaged("a seek in it went too far".into()));
            }
            // Every FLAC block states its position, so a damaged one leaves silence and not a jump.
            let length = if self.is_vorbis {
                self.pending[0].len()
            } else {
                stated.min(frames.end).saturating_sub(at)
            };
            for (pending, samples) in self.pending.iter_mut().zip(block.iter().cycle()) {
                pending.resize(length, 0.0);
                pending.extend_from_slice(samples);
            }
        }
        let at = self.position.unwrap_or(frames.start);
        let taken = frames.end.saturating_sub(at).min(self.pending[0].len());
        self.position = self.position.map(|at| at + taken);
        let channel = |pending: &mut Vec<f32>| {
            let mut samples = vec![0.0; at.saturating_sub(frames.start).min(frames.len())];
            samples.extend(pending.drain(..taken).skip(frames.start.saturating_sub(at)));
            pending.shrink_to_fit();
            samples
        };
        Ok(self.pending.iter_mut().map(channel).collect())
    }
}

/// A timestamp, and the channels that begin at it.
type Block = (i64, Vec<Vec<f32>>);

impl FrameReader for PacketReader {
    fn info(&self) -> StreamInfo {
        self.info
    }

    fn read(&mut self, frames: Range<usize>) -> Result<Vec<Vec<f32>>, ReadError> {
        guarded(|| self.decode(frames))
    }
}

/// Lets Symphonia read a [`ByteSource`].
pub(super) struct Media {
    source: Box<dyn ByteSource>,
    length: u64,
}

impl Media {
    pub fn new(mut source: Box<dyn ByteSource>) -> io::Result<Self> {
        Ok(Self { length: source.seek(SeekFrom::End(0))?, source })
    }
}

impl Read for Media {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.source.read(buffer)
    }
}

impl Seek for Media {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.source.seek(to)
    }
}

impl MediaSource for Media {
    fn is_seekable(&self) -> bool {
        true
    }

    fn byte_len(&self) -> Option<u64> {
        Some(self.length)
    }
}
