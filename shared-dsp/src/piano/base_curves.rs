//! The plain model's properties across the keyboard, fitted to the measurements in `tests/measure/grand` of Alexander
//! Holm's Salamander Grand Piano V3 (CC BY 3.0).
//!
//! Projects of format 1 use only these terms, so they must not change. `character_curves.rs` adds to them.

use super::key_curve::KeyCurve;

/// The first partial's distance from equal temperament.
pub const STRETCH_CENTS: KeyCurve = KeyCurve(&[5.37, 25.21, 5.69, 8.09, 1.19, 1.67]);

/// B in f(n) = n·f₀·√(1 + B·n²).
pub const LN_STIFFNESS: KeyCurve = KeyCurve(&[-7.06, 2.54, 0.89, -0.47, 0.11, 0.05, -0.08]);

/// The decay rate of strings that move in phase, which lose energy to the bridge.
pub const LN_PROMPT_DB_S: KeyCurve = KeyCurve(&[2.96, 1.74, 0.04, -0.11, -0.31]);

/// The decay rate of a string's first partial from its own losses.
pub const LN_AFTERSOUND_DB_S: KeyCurve = KeyCurve(&[0.78, 1.60, 0.80, -0.25, 0.15]);

/// The part of that loss which grows with the square of frequency, at 1 kHz.
pub const LN_TREBLE_LOSS_DB_S: KeyCurve = KeyCurve(&[-0.34, 0.31, -0.26]);

/// The imbalance between a key's strings, both in the strike and in the output.
pub const LN_SKEW: KeyCurve = KeyCurve(&[-2.35, -0.10, 0.21]);

/// The corner of the felt's spectrum at mezzo-forte.
pub const LN_FELT_HZ: KeyCurve = KeyCurve(&[8.51, 0.11, -0.07, -0.20, 0.02]);

/// The exponent of hammer speed with which that corner rises.
pub const FELT_SLOPE: KeyCurve = KeyCurve(&[1.15, -0.65, -0.23]);

/// The Q of the hammer's band-pass.
pub const LN_HAMMER_Q: KeyCurve = KeyCurve(&[0.95, 1.68, 0.26, -0.80]);

/// The knock's level relative to the tone.
pub const LN_KNOCK: KeyCurve = KeyCurve(&[-1.63, -0.20, 0.43, 0.13]);
