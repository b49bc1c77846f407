//! Conversions between musical units.
//!
//! A3 is 220 Hz, and 6 dB down is half the amplitude.
//!
//! ```
//! use shared_dsp::math::{db_to_gain, key_to_hz, parse_key_name};
//!
//! assert_eq!(key_to_hz(parse_key_name("A3").unwrap() as f32), 220.0);
//! assert!((db_to_gain(-6.02) - 0.5).abs() < 1e-3);
//! ```

use crate::tuning::{A4_HZ, A4_KEY, one_hz};

pub const NOTE_NAMES: [&str; 12] = ["C", "C#", "D", "D#", "E", "F", "F#", "G", "G#", "A", "A#", "B"];

#[inline]
pub fn db_to_gain(db: f32) -> f32 {
    (db * (std::f32::consts::LN_10 / 20.0)).exp()
}

/// Silence reads as −200 dB.
#[inline]
pub fn gain_to_db(gain: f32) -> f32 {
    20.0 * gain.abs().max(1e-10).log10()
}

/// Equal temperament, with key 69 at 440 Hz.
#[inline]
pub fn key_to_hz(key: f32) -> f32 {
    one_hz(key)
}

#[inline]
pub fn hz_to_key(hz: f32) -> f32 {
    A4_KEY + 12.0 * (hz / A4_HZ).log2()
}

/// The phase offset between a softly repeated note and the same key's note that is still sounding, as a 32-bit phase.
/// At a quarter of a cycle their powers would add exactly. A fifth of a cycle leaves a margin for a pitch envelope to
/// shift one of them.
pub(crate) const REPEAT_PHASE_OFFSET: u32 = u32::MAX / 5;

/// Left and right gains of constant power for a pan from −1 to 1; both are 1 in the centre.
#[inline]
pub fn pan_gains(pan: f32) -> [f32; 2] {
    let pan = pan.clamp(-1.0, 1.0);
    [(1.0 - pan).sqrt(), (1.0 + pan).sqrt()]
}

/// The coefficient g in y += g·(x − y) that gives a time constant of `seconds`, when applied `rate` times per second.
#[inline]
pub fn one_pole(seconds: f32, rate: f32) -> f32 {
    -(-1.0 / (seconds * rate).max(1e-6)).exp_m1()
}

/// An S-curve from 0 to 1, flat at both ends.
#[inline]
pub fn smoothstep(x: f32) -> f32 {
    x * x * (3.0 - 2.0 * x)
}

/// The name of a key. Key 60 is "C4".
pub fn key_name(key: i32) -> String {
    format!("{}{}", NOTE_NAMES[key.rem_euclid(12) as usize], key.div_euclid(12) - 1)
}

/// The key that a name such as "C4", "f#3" or "B♭-1" stands for.
pub fn parse_key_name(text: &str) -> Option<i32> {
    let mut chars = text.trim().chars();
    let letter = chars.next()?.to_ascii_uppercase();
    let natural = NOTE_NAMES.iter().position(|name| name.starts_with(letter))? as i32;
    let rest = chars.as_str().trim_start();
    let (shift, octave) = match (rest.strip_prefix(['#', '♯']), rest.strip_prefix(['b', '♭'])) {
        (Some(octave), _) => (1, octave),
        (_, Some(octave)) => (-1, octave),
        _ => (0, rest),
    };
    let octave: i8 = octave.trim().replace('−', "-").parse().ok()?;
    Some(natural + shift + 12 * (i32::from(octave) + 1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn key_names_read_back() {
        for key in 0..128 {
            assert_eq!(parse_key_name(&key_name(key)), Some(key));
        }
        assert_eq!(parse_key_name(" bb3 "), Some(58));
        assert_eq!(parse_key_name("H2"), None);
    }
}
