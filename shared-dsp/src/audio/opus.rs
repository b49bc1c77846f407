//! Decodes Opus packets with `opus-pure`, as configured by the header of RFC 7845.

use opus_pure::{ChannelLayout, MAX_PACKET_SAMPLES, OpusMSDecoder};

use crate::math::db_to_gain;

/// Opus always counts time at this rate, whatever the original sample rate was.
pub(super) const RATE: u32 = 48_000;

/// Byte offsets in the header.
const CHANNELS_AT: usize = 9;
const GAIN_AT: usize = 16;
const FAMILY_AT: usize = 18;
const STREAMS_AT: usize = 19;
/// The channel mapping family for surround sound, whose channels are in Vorbis order.
const SURROUND: u8 = 1;
/// For three to eight channels, the Vorbis index of each channel in WAV order.
const WAV_ORDER: [&[usize]; 6] = [
    &[0, 2, 1],
    &[0, 1, 2, 3],
    &[0, 2, 1, 3, 4],
    &[0, 2, 1, 5, 3, 4],
    &[0, 2, 1, 6, 5, 3, 4],
    &[0, 2, 1, 7, 5, 6, 3, 4],
];

pub(super) struct Opus {
    decoder: OpusMSDecoder,
    gain: f32,
    order: Vec<usize>,
    block: Vec<f32>,
}

impl Opus {
    /// Without a `header`, the stream is plain mono or stereo. Returns `None` for a non-standard channel mapping.
    pub fn new(header: Option<&[u8]>, channels: usize) -> Option<Self> {
        let header = header.filter(|header| header.len() > FAMILY_AT);
        let (channels, family, gain_db) = header.map_or((channels, 0, 0.0), |header| {
            let gain = i16::from_le_bytes([header[GAIN_AT], header[GAIN_AT + 1]]);
            (header[CHANNELS_AT].into(), header[FAMILY_AT], f32::from(gain) / 256.0)
        });
        let usual = ChannelLayout::surround(channels, family).ok()?;
        let table = [&[usual.nb_streams as u8, usual.nb_coupled_streams as u8], &usual.mapping[..]].concat();
        if family != 0 && !header?[STREAMS_AT..].starts_with(&table) {
            return None;
        }
        let order = channels.checked_sub(3).and_then(|row| WAV_ORDER.get(row)).filter(|_| family == SURROUND);
        Some(Self {
            decoder: OpusMSDecoder::new(RATE as i32, channels, family).ok()?,
            gain: db_to_gain(gain_db),
            order: order.map_or_else(|| (0..channels).collect(), |order| order.to_vec()),
            block: vec![0.0; MAX_PACKET_SAMPLES * channels],
        })
    }

    /// Fills `samples` with interleaved frames, and returns the number of channels.
    pub fn decode(&mut self, packet: &[u8], samples: &mut Vec<f32>) -> Option<usize> {
        let frames = self.decoder.decode(packet, MAX_PACKET_SAMPLES, &mut self.block).ok()?;
        samples.clear();
        for frame in self.block.chunks_exact(self.order.len()).take(frames) {
            samples.extend(self.order.iter().map(|&channel| self.gain * frame[channel]));
        }
        Some(self.order.len())
    }
}
