//! How the grand's character varies across the keyboard. `tests/measure/fit_piano.py` fits these terms to
//! recordings of Alexander Holm's Salamander Grand Piano V3 (CC BY 3.0).

use super::curve::Curve;

/// With warmth: what is added to the logarithm of the felt's corner at mezzo-forte.
pub const FELT_NEPERS: Curve = Curve(&[0.29, -0.56, -0.44, 0.17]);

/// What is added to the power of the hammer's speed by which that corner rises.
pub const FELT_SLOPE_SHIFT: Curve = Curve(&[0.37, -0.10, -0.14]);

/// The corner of the felt's low-pass at mezzo-forte.
pub const LN_CUT_HZ: Curve = Curve(&[8.72, 1.65, 0.31, 0.07]);

/// The power of the hammer's speed by which that corner rises.
pub const CUT_SLOPE: Curve = Curve(&[0.83, 0.04, -0.01]);

/// What is added to the logarithm of the sharpness of the hammer's band-pass.
pub const HAMMER_Q_NEPERS: Curve = Curve(&[0.43, 0.70, -0.16, 0.54]);

/// With an uneven bridge: what is added to the logarithm of the prompt sound's loss.
pub const PROMPT_NEPERS: Curve = Curve(&[0.10, -0.38]);

/// The same for the loss that grows with the square of frequency.
pub const TREBLE_LOSS_NEPERS: Curve = Curve(&[-0.40, -0.17, -0.31]);

/// With wood: what is added to the logarithm of the knock's level.
pub const KNOCK_NEPERS: Curve = Curve(&[-0.04, 0.31, -0.26]);

/// The same for its corner.
pub const KNOCK_HZ_NEPERS: Curve = Curve(&[0.71, 0.93, 0.21]);

/// What is added to the power of the hammer's speed by which all the noises outgrow the tone.
pub const KNOCK_SLOPE: Curve = Curve(&[-0.10, -1.11]);

/// The level of a key's landing in the wood, beside the tone's.
pub const LN_LANDING: Curve = Curve(&[-0.64, -0.56]);

/// The same in the frame.
pub const LN_JOLT: Curve = Curve(&[-2.64, 0.60]);

/// The level of the hammer's rattle, beside the tone's.
pub const LN_RATTLE: Curve = Curve(&[-5.18, 3.64, 0.25]);

/// The gain of the note's first shock to the frame.
pub const LN_SHOCK: Curve = Curve(&[-1.87, -2.01]);

/// The gain of a string's pull along its length.
pub const LN_GROWL: Curve = Curve(&[0.84, -1.60]);
