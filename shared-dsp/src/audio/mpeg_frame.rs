//! Parses the frame headers of MP3 and raw AAC (ADTS), and the VBR header that may fill an MP3's first frame.

use super::chunk_data::ChunkData;

/// Enough bytes to parse either kind of header.
pub(super) const HEADER_BYTES: usize = 7;

/// Layer III's bit rates in kbit/s, from index 1, in MPEG-1 and in the later versions.
const MPEG1_KBITS: [u32; 14] = [32, 40, 48, 56, 64, 80, 96, 112, 128, 160, 192, 224, 256, 320];
const MPEG2_KBITS: [u32; 14] = [8, 16, 24, 32, 40, 48, 56, 64, 80, 96, 112, 128, 144, 160];
const MPEG1_RATES: [u32; 3] = [44_100, 48_000, 32_000];
const AAC_RATES: [u32; 13] =
    [96_000, 88_200, 64_000, 48_000, 44_100, 32_000, 24_000, 22_050, 16_000, 12_000, 11_025, 8000, 7350];
/// The number of audio frames in a packet.
const MPEG1_FRAMES: u32 = 1152;
const AAC_FRAMES: u32 = 1024;
/// An MP3 decoder's own delay, which LAME's header leaves out of the delay and counts in the padding.
const DECODER_DELAY: u64 = 529;

/// The properties that all frames of one stream share.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct StreamFormat {
    pub is_aac: bool,
    pub rate: u32,
    pub channels: u16,
    /// The number of audio frames in each packet.
    pub frames: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub shape: StreamFormat,
    pub bytes: usize,
    /// Where the decoder's packet begins.
    pub packet_at: usize,
}

/// The contents of a Xing, Info or VBRI header.
#[derive(Clone, Copy, Default)]
pub(super) struct VbrHeader {
    pub packets: Option<u64>,
    pub delay: u64,
    pub padding: u64,
}

impl Frame {
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let header = bytes.get(..HEADER_BYTES).filter(|header| header[0] == 0xFF)?;
        let word = header.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
        let bits =
            |at: usize, count: usize| (word >> (8 * HEADER_BYTES - at - count)) as usize % (1 << count);
        // After the sync word come the version and the layer, which is 1 for MP3 and 0 for AAC.
        match (bits(8, 3), bits(11, 2), bits(13, 2)) {
            (7, version @ (0 | 2 | 3), 1) => {
                let (kbits, frames, halvings) = match version {
                    3 => (MPEG1_KBITS, MPEG1_FRAMES, 0),
                    _ => (MPEG2_KBITS, MPEG1_FRAMES / 2, if version == 2 { 1 } else { 2 }),
                };
                let rate = MPEG1_RATES.get(bits(20, 2))? >> halvings;
                let bytes = frames / 8 * 1000 * kbits.get(bits(16, 4).checked_sub(1)?)? / rate;
                let shape = StreamFormat {
                    is_aac: false,
                    rate,
                    channels: if bits(24, 2) == 3 { 1 } else { 2 },
                    frames,
                };
                Some(Self { shape, bytes: bytes as usize + bits(22, 1), packet_at: 0 })
            }
            // A frame with several packets does not say where each begins, so only single-packet frames are accepted.
            (7, 2 | 3, 0) if bits(54, 2) == 0 => {
                let (rate, channels) = (*AAC_RATES.get(bits(18, 4))?, bits(23, 3) as u16);
                let checksum_bytes = if bits(15, 1) == 0 { 2 } else { 0 };
                let (bytes, packet_at) = (bits(30, 13), HEADER_BYTES + checksum_bytes);
                let shape = StreamFormat { is_aac: true, rate, channels, frames: AAC_FRAMES };
                (bytes > packet_at).then_some(Self { shape, bytes, packet_at })
            }
            _ => None,
        }
    }

    /// Returns the VBR header, if this frame's `bytes` hold one instead of audio.
    pub fn length(&self, bytes: &[u8]) -> Option<VbrHeader> {
        const VBRI_AT: usize = 36;
        // The Xing header follows the four-byte frame header and the side information.
        let xing_at = 4 + match (self.shape.frames, self.shape.channels) {
            _ if self.shape.is_aac => return None,
            (MPEG1_FRAMES, 2) => 32,
            (MPEG1_FRAMES, _) | (_, 2) => 17,
            _ => 9,
        };
        let from = |at: usize, names: &[&[u8]]| {
            let rest = bytes.get(at..).filter(|rest| names.iter().any(|name| rest.starts_with(name)))?;
            Some(ChunkData { bytes: rest.to_vec(), big_endian: true })
        };
        let vbri =
            || Some(VbrHeader { packets: from(VBRI_AT, &[b"VBRI"])?.number(14, 4), ..VbrHeader::default() });
        from(xing_at, &[b"Xing", b"Info"]).map(|body| xing(&body)).or_else(vbri)
    }
}

fn xing(body: &ChunkData) -> VbrHeader {
    // Each flag stands for a field: the counts of packets and bytes, a table for seeking, and the quality.
    const FIELD_BYTES: [usize; 4] = [4, 4, 100, 4];
    const GAPS_AT: usize = 21;
    let has = |field: &usize| body.number(4, 4).is_some_and(|flags| flags >> field & 1 == 1);
    let encoder_at = 8 + (0..FIELD_BYTES.len()).filter(has).map(|field| FIELD_BYTES[field]).sum::<usize>();
    let states_gaps = matches!(body.bytes.get(encoder_at..encoder_at + 4), Some(b"LAME" | b"Lavf" | b"Lavc"));
    let gaps = body.number(encoder_at + GAPS_AT, 3).filter(|_| states_gaps);
    VbrHeader {
        packets: body.number(8, 4).filter(|&packets| has(&0) && packets > 0),
        delay: gaps.map_or(0, |gaps| (gaps >> 12) + DECODER_DELAY),
        padding: gaps.map_or(0, |gaps| (gaps & 0xFFF).saturating_sub(DECODER_DELAY)),
    }
}
