//! The sample rate at which every model is computed.

pub(super) const RATE: f32 = 48_000.0;
