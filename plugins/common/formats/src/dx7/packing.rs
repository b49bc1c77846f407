//! A voice's two byte formats: one value per byte in a single-voice dump, and packed into 128 bytes in a bank.

use shared_dsp::fm::dx7::{NAME_LENGTH, VALUES, Voice};

pub const PACKED_BYTES: usize = 128;
pub const PLAIN_BYTES: usize = VALUES + NAME_LENGTH;

/// The position of a packed value: its byte, its lowest bit and its width.
type Place = (usize, u32, u32);

const fn whole(byte: usize) -> Place {
    (byte, 0, 7)
}

const OPERATOR_BYTES: usize = 17;
#[rustfmt::skip]
const OPERATOR: [Place; 21] = [
    whole(0), whole(1), whole(2), whole(3), whole(4), whole(5), whole(6), whole(7), whole(8), whole(9), whole(10),
    (11, 0, 2), (11, 2, 2), (12, 0, 3), (13, 0, 2), (13, 2, 3), whole(14), (15, 0, 1), (15, 1, 5), whole(16), (12, 3, 4),
];
#[rustfmt::skip]
const REST: [Place; 19] = [
    whole(0), whole(1), whole(2), whole(3), whole(4), whole(5), whole(6), whole(7), (8, 0, 5), (9, 0, 3), (9, 3, 1),
    whole(10), whole(11), whole(12), whole(13), (14, 0, 1), (14, 1, 3), (14, 4, 3), whole(15),
];

/// The position of each value, in the order of [`Voice::values`].
fn places() -> impl Iterator<Item = Place> {
    (0..=6).flat_map(|group| {
        let places = if group < 6 { &OPERATOR[..] } else { &REST[..] };
        places.iter().map(move |&(byte, bit, width)| (group * OPERATOR_BYTES + byte, bit, width))
    })
}

fn voice(values: impl Iterator<Item = u8>, name: &[u8]) -> Voice {
    let mut voice = Voice::default();
    voice.values().zip(values).for_each(|((own, _), value)| *own = value);
    voice.name.iter_mut().zip(name).for_each(|(own, code)| *own = (code & 0x7f).max(b' '));
    voice
}

/// Unpacks a bank's voice. Its values may be out of range.
pub fn unpack(bytes: &[u8; PACKED_BYTES]) -> Voice {
    let values = places().map(|(byte, bit, width)| bytes[byte] >> bit & ((1 << width) - 1));
    voice(values, &bytes[PACKED_BYTES - NAME_LENGTH..])
}

pub fn pack(voice: &Voice) -> [u8; PACKED_BYTES] {
    let (mut bytes, plain) = ([0; PACKED_BYTES], to_plain(voice));
    places().zip(plain).for_each(|((byte, bit, _), value)| bytes[byte] |= value << bit);
    bytes[PACKED_BYTES - NAME_LENGTH..].copy_from_slice(&plain[VALUES..]);
    bytes
}

/// Reads an unpacked voice. Its values may be out of range.
pub(super) fn from_plain(bytes: &[u8; PLAIN_BYTES]) -> Voice {
    voice(bytes.iter().map(|byte| byte & 0x7f), &bytes[VALUES..])
}

pub(super) fn to_plain(voice: &Voice) -> [u8; PLAIN_BYTES] {
    let (mut voice, mut bytes) = (*voice, [0; PLAIN_BYTES]);
    voice.limit();
    let name = voice.name.map(|code| code & 0x7f);
    bytes
        .iter_mut()
        .zip(voice.values().map(|(value, _)| *value).chain(name))
        .for_each(|(own, byte)| *own = byte);
    bytes
}
