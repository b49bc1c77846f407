//! How the length of a tail is counted.

/// A tail has ended when it has fallen by this much.
pub const TAIL_DB: f32 = 70.0;

/// The tail of something that falls by 60 dB in `decay` seconds, as envelopes and reverbs are set.
pub fn tail_of(decay: f32) -> f32 {
    decay * TAIL_DB / 60.0
}
