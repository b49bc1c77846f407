//! The piano's key range, and each key's position on the keyboard.

pub const LOWEST_KEY: u8 = 21;
pub const HIGHEST_KEY: u8 = 108;
pub const KEYS: usize = 88;

/// −1 at the lowest key and 1 at the highest.
pub(super) fn position(key: u8) -> f32 {
    2.0 * f32::from(key - LOWEST_KEY) / f32::from(HIGHEST_KEY - LOWEST_KEY) - 1.0
}
