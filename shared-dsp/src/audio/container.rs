//! Decodes one stream from a container that Symphonia demuxes: FLAC, Ogg or MP4.

use std::ops::Range;

use symphonia::core::codecs::audio::well_known::CODEC_ID_OPUS;
use symphonia::core::errors::Error;
use symphonia::core::formats::TrackType;
use symphonia::core::formats::probe::Hint;
use symphonia::core::io::MediaSourceStream;

use super::buffered_file::BufferedFile;
use super::decoder::{Decoder, Trim, unknown_codec};
use super::error::ReadError;
use super::sink::SampleSink;

/// Decodes the stream in `bytes`. `edit` takes a track's ID and its length in the track's time base, and returns the
/// part that excludes encoder delay and padding.
pub(super) fn decode(
    file: &mut BufferedFile,
    bytes: Range<u64>,
    edit: Option<&dyn Fn(u32, u64) -> Trim>,
    sink: &mut SampleSink,
) -> Result<(), ReadError> {
    let stream = MediaSourceStream::new(Box::new(file.slice(bytes)?), Default::default());
    let probe = symphonia::default::get_probe();
    let mut reader =
        probe.probe(&Hint::new(), stream, Default::default(), Default::default()).map_err(cause)?;
    let track = reader.default_track(TrackType::Audio).ok_or_else(unknown_codec)?;
    let codec = track.codec_params.as_ref().and_then(|codec| codec.audio()).ok_or_else(unknown_codec)?;
    let (id, mut decoder) = (track.id, Decoder::new(codec.clone())?);
    if let (Some(edit), Some(ticks), Some(tick)) = (edit, track.duration, track.time_base) {
        decoder.trim = edit(id, ticks.get()).converted(tick.denom.get().into(), decoder.rate);
    } else if codec.codec == CODEC_ID_OPUS {
        // Symphonia's own decoders trim an Ogg stream themselves.
        let delay = track.delay.unwrap_or(0).into();
        decoder.trim = Trim { delay, frames: track.num_frames.map(|frames| frames.saturating_sub(delay)) };
    }
    let stated = decoder.trim.frames.or(track.num_frames).filter(|&frames| frames > 0);
    sink.begin(decoder.rate, stated, stated)?;
    loop {
        match reader.next_packet() {
            Ok(Some(packet)) if packet.track_id != id => {}
            Ok(Some(packet)) => decoder.take(&packet.as_packet_ref(), sink)?,
            Ok(None) => break,
            Err(_) if stated.is_some() => break,
            Err(_) => break sink.note_truncation(),
        }
    }
    decoder.finish(sink)
}

pub(super) fn cause(error: Error) -> ReadError {
    ReadError::Damaged(match error {
        Error::IoError(_) => "it ends before its audio begins".into(),
        Error::Unsupported(_) => "no audio was found in it".into(),
        error => error.to_string(),
    })
}
