//! Decodes text files in the encodings that editors use.

use std::borrow::Cow;

/// Windows-1252 from 0x80 to 0x9f. Elsewhere its bytes are their own code points.
const WINDOWS_1252: [char; 32] = [
    '€', '�', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '�', 'Ž', '�', //
    '�', '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '�', 'ž', 'Ÿ',
];
const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
/// The DOS end-of-file character.
const END_OF_FILE: char = '\x1a';

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<Cow<'static, str>> {
    let units: Vec<u16> = bytes.as_chunks().0.iter().map(|&pair| unit(pair)).collect();
    String::from_utf16(&units).ok().map(Cow::Owned)
}

/// Decodes UTF-8, or UTF-16 with a byte-order mark. The mark is removed.
pub fn unicode(bytes: &[u8]) -> Option<Cow<'_, str>> {
    match bytes {
        [0xff, 0xfe, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xfe, 0xff, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ => str::from_utf8(bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes)).ok().map(Cow::Borrowed),
    }
}

/// Decodes Unicode, or failing that Windows-1252, and normalises line endings to `\n`. Returns `None` if the bytes are
/// not text.
pub fn decode(bytes: &[u8]) -> Option<String> {
    let legacy = |&byte: &u8| match byte {
        0x80..0xa0 => WINDOWS_1252[usize::from(byte - 0x80)],
        _ => char::from(byte),
    };
    let text = match bytes {
        // UTF-16 without a byte-order mark is recognised by the zero byte in its first character.
        [1..0x80, 0, ..] => utf16(bytes, u16::from_le_bytes)?,
        [0, 1..0x80, ..] => utf16(bytes, u16::from_be_bytes)?,
        _ => unicode(bytes)
            .unwrap_or_else(|| bytes.strip_prefix(UTF8_MARK).unwrap_or(bytes).iter().map(legacy).collect()),
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', END_OF_FILE]);
    // A file whose line endings were converted for Windows twice has two carriage returns.
    (!text.contains('\0')).then(|| text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n"))
}

/// The start of a name or a value from a file, for a message.
pub(crate) fn shortened(text: &str) -> String {
    text.chars().take(32).collect()
}
