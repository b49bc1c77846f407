//! Extracts the AAC-LC core of an HE-AAC stream. HE-AAC is plain AAC at half the sample rate, with side information for
//! rebuilding the high frequencies. Only the core is decoded.

/// Audio object types, the first field of an AudioSpecificConfig (ISO/IEC 14496-3).
const LOW_COMPLEXITY: u32 = 2;
const WITH_BAND_REPLICATION: u32 = 5;
const WITH_PARAMETRIC_STEREO: u32 = 29;
/// The bits that signal spectral band replication after a plain configuration: the extension's sync word, its type and
/// a "present" flag.
const REPLICATION_FOLLOWS: u32 = (0x2B7 << 5 | WITH_BAND_REPLICATION) << 1 | 1;

pub(super) const CORE_NOTICE: &str = "It is HE-AAC, which plays without its highest octave.";

/// Returns the configuration of the core if `config` describes HE-AAC.
pub(super) fn core_of(config: &[u8]) -> Option<[u8; 2]> {
    let bit = |at: usize| Some(u32::from(config.get(at / 8)? >> (7 - at % 8) & 1));
    let bits =
        |at: usize, count: usize| (at..at + count).try_fold(0, |value, at| Some(value << 1 | bit(at)?));
    let (object, rate_and_channels) = (bits(0, 5)?, bits(5, 8)?);
    let is_extended = match object {
        WITH_BAND_REPLICATION | WITH_PARAMETRIC_STEREO => bits(17, 5)? == LOW_COMPLEXITY,
        _ => object == LOW_COMPLEXITY && bits(16, 17)? == REPLICATION_FOLLOWS,
    };
    is_extended.then_some(((LOW_COMPLEXITY << 11 | rate_and_channels << 3) as u16).to_be_bytes())
}
