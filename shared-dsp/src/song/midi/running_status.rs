//! Expands running status. The standard ends running status at a meta or SysEx event, and the parser enforces that, but
//! many programs write files that ignore the rule.

const CHUNK_HEADER_BYTES: usize = 8;
const META: u8 = 0xFF;
const SYSEX: u8 = 0xF0;
const ESCAPE: u8 = 0xF7;

/// Returns the file with a status byte before every message. Data that cannot be parsed is copied unchanged.
pub(super) fn expand(mut rest: &[u8]) -> Vec<u8> {
    let mut file = Vec::with_capacity(rest.len());
    while let Some(([name @ .., a, b, c, d], after)) = rest.split_first_chunk::<CHUNK_HEADER_BYTES>() {
        let size = u32::from_be_bytes([*a, *b, *c, *d]) as usize;
        let (body, after) = after.split_at(size.min(after.len()));
        let body = if name == b"MTrk" { expand_track(body) } else { body.to_vec() };
        file.extend([name, &(body.len() as u32).to_be_bytes(), &body[..]].concat());
        rest = after;
    }
    file.extend(rest);
    file
}

fn expand_track(mut rest: &[u8]) -> Vec<u8> {
    let (mut track, mut running) = (Vec::new(), None);
    while let Some(after) = copy_event(rest, &mut running, &mut track) {
        rest = after;
    }
    track.extend(rest);
    track
}

/// Copies one event and returns the bytes after it. If the event cannot be parsed, copies nothing and returns `None`.
fn copy_event<'a>(bytes: &'a [u8], running: &mut Option<u8>, track: &mut Vec<u8>) -> Option<&'a [u8]> {
    let (delta, event) = bytes.split_at(number(bytes)?.1);
    let (status, data) = match event.split_first()? {
        (&status @ 0x80.., data) => (status, data),
        _ => ((*running)?, event),
    };
    let counted = |at: usize| number(data.get(at..)?).map(|(count, size)| at + size + count);
    let size = match status {
        META => counted(1)?,
        SYSEX | ESCAPE => counted(0)?,
        // Program change and channel pressure.
        0xC0..0xE0 => 1,
        ..SYSEX => 2,
        _ => return None,
    };
    let (data, after) = data.split_at_checked(size)?;
    if status < SYSEX {
        *running = Some(status);
    }
    track.extend(delta.iter().chain([&status]).chain(data));
    Some(after)
}

/// Reads a variable-length quantity of up to four bytes, and returns its value and its size.
fn number(bytes: &[u8]) -> Option<(usize, usize)> {
    let size = 1 + bytes.iter().take(4).position(|byte| byte & 0x80 == 0)?;
    Some((bytes[..size].iter().fold(0, |value, byte| value << 7 | usize::from(byte & 0x7F)), size))
}
