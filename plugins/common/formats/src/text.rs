//! Text as editors save it.

use std::borrow::Cow;

/// Windows-1252 from 0x80 to 0x9f. Elsewhere its bytes are their own code points.
const WINDOWS_1252: [char; 32] = [
    '€', '�', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '�', 'Ž', '�', //
    '�', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '�', 'ž', 'Ÿ',
];
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
/// DOS ends a text with this.
const END_OF_FILE: char = '\x1a';

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<Cow<'static, str>> {
    let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
    String::from_utf16(&units).ok().map(Cow::Owned)
}

/// UTF-8, or UTF-16 that has a byte-order mark. The mark is left out.
pub fn unicode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ => str::from_utf8(bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes)).ok().map(Cow::Borrowed),
    }
}

/// Unicode, or else Windows-1252, with every line ended by `\n`. `None` if the bytes are no text.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let legacy = |&byte: &u8| match byte {
        0x80..0xa0 => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    let text = match bytes {
        // UTF-16 with no mark shows itself by the zero half of its first letter.
        [1..0x80, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0, 1..0x80, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => unicode(bytes)
            .unwrap_or_else(|| bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes).iter().map(legacy).collect()),
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', END_OF_FILE]);
    // A file that was converted for Windows twice has two returns.
    (!text.contains('\0')).then(|| text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}
