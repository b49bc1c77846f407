//! VST3's text.

use vst3::Steinberg::Vst::String128;

pub fn string128(text: &str) -> String128 {
    let mut buffer = [0; 128];
    buffer.iter_mut().zip(text.encode_utf16()).for_each(|(to, unit)| *to = unit);
    buffer
}

pub fn read(buffer: &String128) -> String {
    String::from_utf16_lossy(buffer.split(|&unit| unit == 0).next().unwrap_or_default())
}
