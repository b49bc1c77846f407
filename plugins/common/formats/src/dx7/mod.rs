//! Reads and writes Yamaha DX7 voices, as SysEx dumps or as a bank's raw bytes.
//!
//! A dump is F0 43 0n, a format, a byte count, the data, a checksum and F7 (the DX7's manual, "System Exclusive"). The
//! counts and end bytes are often wrong in the files that circulate, so only the format is trusted.

mod packing;
#[cfg(test)]
mod tests;

use packing::PLAIN_BYTES;
pub use packing::{PACKED_BYTES, pack, unpack};
use shared_dsp::fm::dx7::{VALUES, Voice};

/// About 250 banks.
pub const LARGEST_BYTES: usize = 1 << 20;
pub const BANK_VOICES: usize = 32;
const BANK_BYTES: usize = BANK_VOICES * PACKED_BYTES;

const START: u8 = 0xf0;
const END: u8 = 0xf7;
const YAMAHA: u8 = 0x43;
const ONE_VOICE: u8 = 0;
const BANK: u8 = 9;
/// The dump formats of the DX21, DX27, DX100 and TX81Z.
const FOUR_OPERATORS: [u8; 2] = [3, 4];
/// Raw banks have no signature. Data with more than this fraction of its values out of range is not a bank.
const MAX_WRONG_FRACTION: f32 = 0.08;

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("it is empty")]
    Empty,
    #[error("it is over 1 MB, the limit for DX7 banks")]
    TooLarge,
    #[error("it is a ZIP archive; unpack it first")]
    Zipped,
    #[error("it ends before its first voice does")]
    CutShort,
    #[error("it is for a four-operator Yamaha, such as the TX81Z or DX21, and not for the DX7")]
    FourOperators,
    #[error("it is Yamaha SysEx, but holds no DX7 voice")]
    OtherYamaha,
    #[error("it is SysEx for another maker's instrument")]
    OtherMaker,
    #[error("it is neither DX7 SysEx nor a bank's bare 4096 bytes")]
    NoVoices,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Bank {
    /// At least one voice, with every value in range.
    pub voices: Vec<Voice>,
    /// Clauses for the user that describe any faults in the file.
    pub notices: Vec<String>,
}

/// The results of the dumps read so far.
#[derive(Default)]
struct Dumps {
    voices: Vec<Voice>,
    wrong_sums: usize,
    cut_short: usize,
    /// The reason why the first message without a voice had none.
    other: Option<Error>,
}

impl Dumps {
    /// Reads the message that follows an F0, and returns the number of bytes consumed.
    fn read(&mut self, message: &[u8]) -> usize {
        // In a MIDI file the message's length comes first.
        let skipped = if matches!(message, [0x80..=0xef, ..0x80, YAMAHA, ..]) { 2 } else { 0 };
        let (wanted, data) = match message[skipped..] {
            [YAMAHA, ..0x10, BANK, _, _, ref data @ ..] => (BANK_BYTES, data),
            [YAMAHA, ..0x10, ONE_VOICE, _, _, ref data @ ..] => (PLAIN_BYTES, data),
            ref other => {
                self.other.get_or_insert(match other {
                    [YAMAHA, ..0x10, format, ..] if FOUR_OPERATORS.contains(format) => Error::FourOperators,
                    [] | [YAMAHA] | [YAMAHA, _] | [YAMAHA, ..0x10, BANK | ONE_VOICE, ..] => Error::CutShort,
                    [YAMAHA, ..] => Error::OtherYamaha,
                    _ => Error::OtherMaker,
                });
                return 0;
            }
        };
        // A stray byte with its top bit set is only corruption. The dump ends early only at the end of the file or
        // where another dump begins.
        let ends = |at: &usize| matches!(data[*at..], [END] | [END, START, ..] | [START, YAMAHA, ..]);
        let length = (0..wanted.min(data.len())).find(ends).unwrap_or(wanted.min(data.len()));
        if length < wanted {
            self.cut_short += 1;
        } else if data.get(wanted) != Some(&checksum(&data[..wanted])) {
            self.wrong_sums += 1;
        }
        match wanted {
            BANK_BYTES => self.voices.extend(data[..length].as_chunks().0.iter().map(unpack)),
            _ => self.voices.extend(data[..length].first_chunk().map(packing::from_plain)),
        }
        message.len() - data.len() + length
    }
}

fn checksum(data: &[u8]) -> u8 {
    data.iter().fold(0u8, |sum, byte| sum.wrapping_sub(*byte)) & 0x7f
}

/// Reads raw data: whole banks, optionally followed by a checksum and an end byte, or one voice in either format.
fn read_raw(bytes: &[u8]) -> Option<Vec<Voice>> {
    let voices: Vec<Voice> = match bytes.len() {
        PLAIN_BYTES => bytes.first_chunk().map(packing::from_plain).into_iter().collect(),
        length if length == PACKED_BYTES || length >= BANK_BYTES && length % BANK_BYTES <= 2 => {
            bytes.as_chunks().0.iter().map(unpack).collect()
        }
        _ => return None,
    };
    let wrong = voices.iter().map(|voice| { *voice }.limit()).sum::<usize>();
    let wrong = wrong + bytes.iter().filter(|byte| !byte.is_ascii()).count();
    (wrong as f32 <= MAX_WRONG_FRACTION * (voices.len() * VALUES) as f32).then_some(voices)
}

/// Reads every voice of every dump in a file. Other messages, such as a DX7II's additional data, are skipped.
pub fn read(bytes: &[u8]) -> Result<Bank, Error> {
    match bytes {
        [] => return Err(Error::Empty),
        _ if bytes.len() > LARGEST_BYTES => return Err(Error::TooLarge),
        [b'P', b'K', 3, 4, ..] => return Err(Error::Zipped),
        _ => {}
    }
    let (mut dumps, mut rest) = (Dumps::default(), bytes);
    while let Some(start) = rest.iter().position(|&byte| byte == START) {
        rest = &rest[start + 1..];
        rest = &rest[dumps.read(rest)..];
    }
    if dumps.voices.is_empty() {
        let other = dumps.other.filter(|_| bytes[0] == START).unwrap_or(Error::NoVoices);
        let voices = read_raw(bytes).ok_or(if dumps.cut_short > 0 { Error::CutShort } else { other })?;
        dumps = Dumps { voices, ..Dumps::default() };
    }
    let wrong_voices = dumps.voices.iter_mut().filter_map(|voice| (voice.limit() > 0).then_some(())).count();
    let counted = |count: usize, one: &str, many: &str| match count {
        0 => None,
        1 => Some(one.to_owned()),
        _ => Some(format!("{count} {many}")),
    };
    let notices = [
        counted(dumps.wrong_sums, "a checksum is wrong", "checksums are wrong"),
        counted(dumps.cut_short, "a dump is cut short", "dumps are cut short"),
        counted(wrong_voices, "one voice has", "voices have")
            .map(|voices| format!("{voices} values beyond the DX7's ranges, which are now at their limits")),
    ];
    Ok(Bank { voices: dumps.voices, notices: notices.into_iter().flatten().collect() })
}

fn dump(format: u8, data: &[u8]) -> Vec<u8> {
    let count = [(data.len() >> 7) as u8, data.len() as u8 & 0x7f];
    [&[START, YAMAHA, 0, format][..], &count, data, &[checksum(data), END]].concat()
}

/// Writes a single-voice dump, on the first channel.
pub fn write_voice(voice: &Voice) -> Vec<u8> {
    dump(ONE_VOICE, &packing::to_plain(voice))
}

/// Writes one bank dump for every 32 voices. The last is padded with default voices.
pub fn write_banks(voices: &[Voice]) -> Vec<u8> {
    let bank = |voices: &[Voice]| {
        let packed = (0..BANK_VOICES).flat_map(|index| pack(voices.get(index).unwrap_or(&Voice::default())));
        dump(BANK, &packed.collect::<Vec<_>>())
    };
    voices.chunks(BANK_VOICES).flat_map(bank).collect()
}
