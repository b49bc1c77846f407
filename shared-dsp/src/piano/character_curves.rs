//! How the grand's character varies across the keyboard. `tests/measure/fit_piano.py` fits these terms to
//! recordings of Alexander Holm's Salamander Grand Piano V3 (CC BY 3.0).

use super::key_curve::KeyCurve;

/// With warmth: what is added to the logarithm of the felt's corner at mezzo-forte.
pub const FELT_NEPERS: KeyCurve = KeyCurve(&[0.33, -0.61, -0.40, 0.12]);

/// What is added to the power of the hammer's speed by which that corner rises.
pub const FELT_SLOPE_SHIFT: KeyCurve = KeyCurve(&[0.22, 0.06, -0.40]);

/// The corner of the felt's low-pass at mezzo-forte.
pub const LN_CUT_HZ: KeyCurve = KeyCurve(&[8.57, 1.48, 0.16, 0.05]);

/// The power of the hammer's speed by which that corner rises.
pub const CUT_SLOPE: KeyCurve = KeyCurve(&[0.80, -0.10, 0.06]);

/// What is added to the logarithm of the sharpness of the hammer's band-pass.
pub const HAMMER_Q_NEPERS: KeyCurve = KeyCurve(&[0.34, 0.46, -0.23, 0.54]);

/// With an uneven bridge: what is added to the logarithm of the prompt sound's loss.
pub const PROMPT_NEPERS: KeyCurve = KeyCurve(&[0.10, -0.39]);

/// The same for the loss that grows with the square of frequency.
pub const TREBLE_LOSS_NEPERS: KeyCurve = KeyCurve(&[-0.37, -0.12, -0.31]);

/// With wood: what is added to the logarithm of the knock's level.
pub const KNOCK_NEPERS: KeyCurve = KeyCurve(&[-0.05, 0.32, -0.25]);

/// The same for its corner.
pub const KNOCK_HZ_NEPERS: KeyCurve = KeyCurve(&[0.72, 0.92, 0.18]);

/// What is added to the power of the hammer's speed by which all the noises outgrow the tone.
pub const KNOCK_SLOPE: KeyCurve = KeyCurve(&[-0.02, -1.20]);

/// The level of a key's landing in the wood, beside the tone's.
pub const LN_LANDING: KeyCurve = KeyCurve(&[-0.68, -0.40]);

/// The same in the frame.
pub const LN_FRAME_THUMP: KeyCurve = KeyCurve(&[-2.64, 0.60]);

/// The level of the hammer's rattle, beside the tone's.
pub const LN_RATTLE: KeyCurve = KeyCurve(&[-5.39, 3.88, 0.26]);

/// The gain of the note's first shock to the frame.
pub const LN_TRANSIENT: KeyCurve = KeyCurve(&[-1.84, -2.26]);

/// The gain of a string's pull along its length.
pub const LN_GROWL: KeyCurve = KeyCurve(&[0.65, -2.11]);
