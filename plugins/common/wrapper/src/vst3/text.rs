//! Converts strings to and from a VST3 host's UTF-16 strings.

use vst3::Steinberg::Vst::{String128, TChar};

/// Longer text is cut short.
pub(super) fn string128(text: &str) -> String128 {
    let mut buffer = [0; 128];
    buffer[..127].iter_mut().zip(text.encode_utf16()).for_each(|(to, unit)| *to = unit as TChar);
    buffer
}

pub(super) fn read(buffer: &[TChar]) -> String {
    let units: Vec<u16> = buffer.iter().map(|&unit| unit as u16).take_while(|&unit| unit != 0).collect();
    String::from_utf16_lossy(&units)
}
