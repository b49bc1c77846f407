//! Decodes the packets of any codec, and trims the encoder's delay and padding.

use symphonia::core::audio::{Channels, layouts};
use symphonia::core::codecs::audio::well_known::{CODEC_ID_AAC, CODEC_ID_OPUS};
use symphonia::core::codecs::audio::{AudioCodecId, AudioCodecParameters, AudioDecoder};
use symphonia::core::packet::PacketRef;
use symphonia::core::units::{Duration, Timestamp};

use super::aac;
use super::error::ReadError;
use super::opus::{self, Opus};
use super::sink::SampleSink;

/// The range of decoded frames to keep.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Trim {
    pub delay: u64,
    /// The number of frames after the delay. With `None`, all are kept.
    pub frames: Option<u64>,
}

impl Trim {
    /// The same time range, counted at another rate.
    pub fn converted(self, from: f64, to: u32) -> Self {
        let convert = |count: u64| (count as f64 * f64::from(to) / from).round() as u64;
        Self { delay: convert(self.delay), frames: self.frames.map(convert) }
    }
}

enum Codec {
    Symphonia(Box<dyn AudioDecoder>),
    Opus(Box<Opus>),
}

pub(super) struct Decoder {
    codec: Codec,
    pub rate: u32,
    /// The frames that remain to be dropped and kept.
    pub trim: Trim,
    /// The number of packets lost, either in the decoder or in the container.
    pub damaged: usize,
    decoded: usize,
    is_core_only: bool,
    samples: Vec<f32>,
}

/// Builds the codec parameters for a container that we parse ourselves.
pub(super) fn parameters(codec: AudioCodecId, rate: u32, channels: u16) -> AudioCodecParameters {
    let mut parameters = AudioCodecParameters::new();
    parameters.for_codec(codec).with_sample_rate(rate).with_channels(match channels {
        1 => layouts::CHANNEL_LAYOUT_MONO,
        2 => layouts::CHANNEL_LAYOUT_STEREO,
        _ => Channels::Discrete(channels),
    });
    parameters
}

pub(super) fn unknown_codec() -> ReadError {
    ReadError::Unsupported("an unknown codec".into())
}

impl Decoder {
    pub fn new(mut parameters: AudioCodecParameters) -> Result<Self, ReadError> {
        let channels = parameters.channels.as_ref().map_or(0, Channels::count);
        let is_aac = parameters.codec == CODEC_ID_AAC;
        let core = parameters.extra_data.as_deref().filter(|_| is_aac).and_then(aac::core_of);
        if let Some(core) = core {
            parameters.with_extra_data(core.into());
        }
        let (rate, codec) = if parameters.codec == CODEC_ID_OPUS {
            let opus = Opus::new(parameters.extra_data.as_deref(), channels)
                .ok_or_else(|| ReadError::Unsupported("an unusual layout of Opus channels".into()))?;
            (opus::RATE, Codec::Opus(Box::new(opus)))
        } else {
            let made = symphonia::default::get_codecs().make_audio_decoder(&parameters, &Default::default());
            let decoder = made.map_err(|_| match is_aac {
                true => ReadError::Unsupported("AAC other than mono or stereo AAC-LC".into()),
                false => unknown_codec(),
            })?;
            (decoder.codec_params().sample_rate.unwrap_or(0), Codec::Symphonia(decoder))
        };
        let (trim, is_core_only) = (Trim::default(), core.is_some());
        Ok(Self { codec, rate, trim, damaged: 0, decoded: 0, is_core_only, samples: Vec::new() })
    }

    /// Decodes a packet that holds up to `frames` frames.
    pub fn take_bytes(&mut self, bytes: &[u8], frames: u64, sink: &mut SampleSink) -> Result<(), ReadError> {
        self.take(&PacketRef::new(0, Timestamp::ZERO, Duration::new(frames), bytes), sink)
    }

    pub fn take(&mut self, packet: &PacketRef, sink: &mut SampleSink) -> Result<(), ReadError> {
        let width = match &mut self.codec {
            Codec::Opus(opus) => opus.decode(packet.data, &mut self.samples),
            Codec::Symphonia(decoder) => decoder.decode_ref(packet).ok().map(|block| {
                block.copy_to_vec_interleaved::<f32>(&mut self.samples);
                block.num_planes()
            }),
        };
        let Some(width @ 1..) = width else {
            self.damaged += 1;
            return sink.report();
        };
        self.decoded += 1;
        let frames = (self.samples.len() / width) as u64;
        let dropped = frames.min(self.trim.delay);
        let kept = (frames - dropped).min(self.trim.frames.unwrap_or(u64::MAX));
        self.trim =
            Trim { delay: self.trim.delay - dropped, frames: self.trim.frames.map(|left| left - kept) };
        sink.push(&self.samples[dropped as usize * width..][..kept as usize * width], width)
    }

    /// Call this after a seek. Opus is never sought in.
    pub fn reset(&mut self) {
        if let Codec::Symphonia(decoder) = &mut self.codec {
            decoder.reset();
        }
    }

    pub fn finish(self, sink: &mut SampleSink) -> Result<(), ReadError> {
        if self.decoded <= self.damaged {
            return Err(ReadError::Damaged("its audio cannot be decoded".into()));
        }
        if self.damaged > 0 {
            sink.notices.push(format!("{} damaged blocks were left out.", self.damaged));
        }
        if self.is_core_only {
            sink.notices.push(aac::CORE_NOTICE.into());
        }
        Ok(())
    }
}
