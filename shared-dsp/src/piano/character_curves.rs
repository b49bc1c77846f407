//! How the grand's character varies across the keyboard. `tests/measure/fit_piano.py` fits these terms to
//! recordings of Alexander Holm's Salamander Grand Piano V3 (CC BY 3.0).

use super::key_curve::KeyCurve;

/// Added, with warmth, to the logarithm of the felt's corner frequency at mezzo-forte.
pub const FELT_NEPERS: KeyCurve = KeyCurve(&[0.33, -0.61, -0.40, 0.12]);

/// Added to the exponent of hammer speed with which that corner rises.
pub const FELT_SLOPE_SHIFT: KeyCurve = KeyCurve(&[0.22, 0.06, -0.40]);

/// The corner of the felt's low-pass at mezzo-forte.
pub const LN_CUT_HZ: KeyCurve = KeyCurve(&[8.57, 1.48, 0.16, 0.05]);

/// The exponent of hammer speed with which that corner rises.
pub const CUT_SLOPE: KeyCurve = KeyCurve(&[0.80, -0.10, 0.06]);

/// Added to the logarithm of the Q of the hammer's band-pass.
pub const HAMMER_Q_NEPERS: KeyCurve = KeyCurve(&[0.34, 0.46, -0.23, 0.54]);

/// Added, with an uneven bridge, to the logarithm of the prompt sound's decay rate.
pub const PROMPT_NEPERS: KeyCurve = KeyCurve(&[0.10, -0.39]);

/// Added likewise to the logarithm of the loss that grows with the square of frequency.
pub const TREBLE_LOSS_NEPERS: KeyCurve = KeyCurve(&[-0.37, -0.12, -0.31]);

/// Added, with wood, to the logarithm of the knock's level.
pub const KNOCK_NEPERS: KeyCurve = KeyCurve(&[-0.05, 0.32, -0.25]);

/// Added likewise to the logarithm of the knock's corner frequency.
pub const KNOCK_HZ_NEPERS: KeyCurve = KeyCurve(&[0.72, 0.92, 0.18]);

/// Added to the exponent of hammer speed with which the noises grow relative to the tone.
pub const KNOCK_SLOPE: KeyCurve = KeyCurve(&[-0.02, -1.20]);

/// The level of the key-bed thump in the soundboard, relative to the tone.
pub const LN_LANDING: KeyCurve = KeyCurve(&[-0.68, -0.40]);

/// The level of the key-bed thump in the frame, relative to the tone.
pub const LN_FRAME_THUMP: KeyCurve = KeyCurve(&[-2.64, 0.60]);

/// The level of the hammer's rattle, relative to the tone.
pub const LN_RATTLE: KeyCurve = KeyCurve(&[-5.39, 3.88, 0.26]);

/// The gain with which a note's attack transient excites the frame.
pub const LN_TRANSIENT: KeyCurve = KeyCurve(&[-1.84, -2.26]);

/// The gain of a string's longitudinal force.
pub const LN_GROWL: KeyCurve = KeyCurve(&[0.65, -2.11]);
