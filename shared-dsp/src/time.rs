//! The control rate and the host's transport.
//!
//! At 44.1 kHz the control period is under a millisecond. If the host gives no tempo, a beat lasts half a second.
//!
//! ```
//! use shared_dsp::time::{DEFAULT_BPM, CONTROL_PERIOD, Transport};
//!
//! assert!(CONTROL_PERIOD as f64 / 44_100.0 < 0.001);
//! assert_eq!(60.0 / Transport::default().bpm.unwrap_or(DEFAULT_BPM), 0.5);
//! ```

#[doc(hidden)]
pub use crate::released_names::time::*;

/// The number of samples between control ticks. Ticks are counted across host blocks.
pub const CONTROL_PERIOD: usize = 32;

/// The tempo to use when nothing else gives one.
pub const DEFAULT_BPM: f64 = 120.0;

/// The state of the host's transport at one sample. Every number is finite.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Transport {
    pub playing: bool,
    /// From 1 to 1000.
    pub bpm: Option<f64>,
    /// The position in quarter notes; negative during a count-in.
    pub beat: Option<f64>,
    /// Start and end in quarter notes, while the host loops.
    pub loop_beats: Option<(f64, f64)>,
}

/// Fills `out` from the start of `row`. A full control period compiles to a few vector moves, while any other length
/// calls `memcpy`.
#[inline(always)]
pub(crate) fn copy_block(out: &mut [f32], row: &[f32]) {
    match (<&mut [f32; CONTROL_PERIOD]>::try_from(&mut *out), row.first_chunk()) {
        (Ok(whole), Some(row)) => *whole = *row,
        _ => out.copy_from_slice(&row[..out.len()]),
    }
}
