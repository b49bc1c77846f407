//! Serialises [`Audio`] losslessly and compactly, as text for a plugin's state.
//!
//! Each channel is split into blocks. If all of a block's samples are whole multiples of 2⁻²³, as they are in integer
//! files, the block stores the Rice-coded residual of a polynomial predictor (Robinson's Shorten, 1994). Any other
//! block stores raw floats. The bits are written as Base64, with a checksum.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Audio, RATES};

const BLOCK: usize = 1024;
const SCALE: f32 = (1 << 23) as f32;
/// The highest predictor order.
const ORDERS: u32 = 4;
/// Codes that replace the predictor order, for a block of raw floats and for a block of zeros.
const FLOATS: u32 = 6;
const SILENCE: u32 = 7;
/// A Rice quotient this large is followed by the whole value.
const ESCAPE: u32 = 24;
/// A bound on the memory that damaged state can claim: over six stereo minutes at 384 kHz.
const MAX_SAMPLES: usize = 300_000_000;

#[derive(Serialize, Deserialize)]
struct Stored<Text> {
    rate: u32,
    channels: usize,
    frames: usize,
    checksum: u32,
    data: Text,
}

impl Audio {
    /// The size of this sound in a plugin's state. The first call compresses the sound and caches the result, so that
    /// the first save does not have to.
    pub fn stored_bytes(&self) -> usize {
        self.packed().0.len()
    }

    fn packed(&self) -> &(String, u32) {
        self.packed.get_or_init(|| (STANDARD.encode(pack(self)), checksum(self)))
    }
}

impl Serialize for Audio {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (rate, channels, frames) = (self.rate, self.channels.len(), self.frames());
        let (data, checksum) = self.packed();
        Stored { rate, channels, frames, checksum: *checksum, data }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Audio {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let stored: Stored<String> = Stored::deserialize(deserializer)?;
        let damaged = || D::Error::custom("the stored audio is damaged");
        let Stored { rate, channels, frames, .. } = stored;
        if !RATES.contains(&rate) || !(1..=2).contains(&channels) || frames > MAX_SAMPLES / channels {
            return Err(damaged());
        }
        let mut buffers = vec![Vec::new(); channels];
        (buffers.iter_mut().try_for_each(|samples| samples.try_reserve_exact(frames)))
            .map_err(|_| D::Error::custom("there is not enough free memory for the stored audio"))?;
        unpack(stored, buffers).ok_or_else(damaged)
    }
}

/// A Fletcher checksum over the samples' bits. Adding zero turns −0.0 into 0.0.
fn checksum(audio: &Audio) -> u32 {
    let (low, high) = audio.channels.iter().flatten().fold((1u32, 0u32), |(low, high), x| {
        let low = low.wrapping_add((x + 0.0).to_bits().rotate_left(16));
        (low, high.wrapping_add(low))
    });
    low ^ high.rotate_left(11)
}

fn pack(audio: &Audio) -> Vec<u8> {
    let mut bits = Writer::default();
    for block in audio.channels.iter().flat_map(|channel| channel.chunks(BLOCK)) {
        pack_block(block, &mut bits);
    }
    bits.finish()
}

fn pack_block(block: &[f32], bits: &mut Writer) {
    let mut values = [0; BLOCK];
    let values = &mut values[..block.len()];
    values.iter_mut().zip(block).for_each(|(value, x)| *value = (x.clamp(-2.0, 2.0) * SCALE) as i32);
    if values.iter().zip(block).any(|(&value, &x)| value as f32 / SCALE != x) {
        bits.put(FLOATS, 3);
        return block.iter().for_each(|x| bits.put(x.to_bits(), 32));
    }
    let shift = values.iter().fold(0, |all, value| all | value).trailing_zeros();
    if shift == 32 {
        return bits.put(SILENCE, 3);
    }
    values.iter_mut().for_each(|value| *value >>= shift);
    // Each differencing raises the predictor's order by one. The first few values stay large.
    let size = |values: &[i32]| {
        values.iter().skip(ORDERS as usize).map(|v| u64::from(v.unsigned_abs())).sum::<u64>()
    };
    let (mut order, mut total) = (0, size(values));
    let mut next = [0; BLOCK];
    while order < ORDERS {
        next[0] = values[0];
        next[1..].iter_mut().zip(values.windows(2)).for_each(|(next, pair)| *next = pair[1] - pair[0]);
        let next = &next[..values.len()];
        let next_total = size(next);
        if next_total >= total {
            break;
        }
        values.copy_from_slice(next);
        (order, total) = (order + 1, next_total);
    }
    let rice = (3 * total / (2 * values.len() as u64)).max(1).ilog2();
    bits.put(order | shift << 3 | rice << 8, 13);
    for value in values.iter().map(|&value| (value << 1 ^ value >> 31) as u32) {
        let quotient = (value >> rice).min(ESCAPE);
        bits.put(1 << quotient, quotient + 1);
        if quotient == ESCAPE { bits.put(value, 32) } else { bits.put(value & ((1 << rice) - 1), rice) }
    }
}

/// Decodes into `channels`, which are empty and have room for the frames.
fn unpack(stored: Stored<String>, mut channels: Vec<Vec<f32>>) -> Option<Audio> {
    let Stored { rate, frames, checksum: expected, data, .. } = stored;
    let bytes = STANDARD.decode(&data).ok()?;
    let mut bits = Reader { bytes: &bytes, at: 0 };
    for samples in &mut channels {
        while samples.len() < frames {
            unpack_block(&mut bits, BLOCK.min(frames - samples.len()), samples)?;
        }
    }
    let audio = Audio::new(rate, channels);
    (checksum(&audio) == expected).then(|| Audio { packed: (data, expected).into(), ..audio })
}

fn unpack_block(bits: &mut Reader, count: usize, samples: &mut Vec<f32>) -> Option<()> {
    match bits.take(3) {
        SILENCE => samples.resize(samples.len() + count, 0.0),
        FLOATS => samples.extend((0..count).map(|_| f32::from_bits(bits.take(32)))),
        order @ 0..=ORDERS => {
            let (shift, rice) = (bits.take(5), bits.take(5));
            let mut sums = [0i32; ORDERS as usize];
            samples.extend((0..count).map(|_| {
                let quotient = bits.peek().trailing_zeros().min(ESCAPE);
                bits.at += quotient as usize + 1;
                let folded =
                    if quotient == ESCAPE { bits.take(32) } else { quotient << rice | bits.take(rice) };
                let mut value = (folded >> 1) as i32 ^ -((folded & 1) as i32);
                for sum in &mut sums[..order as usize] {
                    *sum = sum.wrapping_add(value);
                    value = *sum;
                }
                (value << shift) as f32 / SCALE
            }));
        }
        _ => return None,
    }
    (bits.at <= 8 * bits.bytes.len()).then_some(())
}

/// Bits go low first.
#[derive(Default)]
struct Writer {
    bytes: Vec<u8>,
    pending: u64,
    count: u32,
}

impl Writer {
    #[inline]
    fn put(&mut self, value: u32, bits: u32) {
        self.pending |= u64::from(value) << self.count;
        self.count += bits;
        if self.count >= 32 {
            self.bytes.extend_from_slice(&(self.pending as u32).to_le_bytes());
            (self.pending, self.count) = (self.pending >> 32, self.count - 32);
        }
    }

    fn finish(mut self) -> Vec<u8> {
        self.bytes.extend_from_slice(&self.pending.to_le_bytes()[..self.count.div_ceil(8) as usize]);
        self.bytes
    }
}

/// Reads zeros beyond the end.
struct Reader<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Reader<'_> {
    #[inline]
    fn peek(&self) -> u64 {
        let rest = self.bytes.get(self.at / 8..).unwrap_or_default();
        let word = match rest.first_chunk() {
            Some(word) => u64::from_le_bytes(*word),
            None => rest.iter().rev().fold(0, |word, byte| word << 8 | u64::from(*byte)),
        };
        word >> (self.at % 8)
    }

    #[inline]
    fn take(&mut self, bits: u32) -> u32 {
        let value = self.peek() & ((1 << bits) - 1);
        self.at += bits as usize;
        value as u32
    }
}
