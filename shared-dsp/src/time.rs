//! The control grid and the host's clock.
//!
//! At 44.1 kHz a control waits under a millisecond. With no tempo from the host, a beat is half a second.
//!
//! ```
//! use shared_dsp::time::{DEFAULT_BPM, CONTROL_PERIOD, Transport};
//!
//! assert!(CONTROL_PERIOD as f64 / 44_100.0 < 0.001);
//! assert_eq!(60.0 / Transport::default().bpm.unwrap_or(DEFAULT_BPM), 0.5);
//! ```

#[doc(hidden)]
pub use crate::released_names::time::*;

/// Samples from one control update to the next, counted across host blocks.
pub const CONTROL_PERIOD: usize = 32;

/// The tempo to use when nothing else gives one.
pub const DEFAULT_BPM: f64 = 120.0;

/// What the host's transport says at one sample. Every number is finite.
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

/// Fill `out` from the start of `row`. A whole grid step is a few moves, where any other length is a call.
#[inline(always)]
pub(crate) fn copy_block(out: &mut [f32], row: &[f32]) {
    match (<&mut [f32; CONTROL_PERIOD]>::try_from(&mut *out), row.first_chunk()) {
        (Ok(whole), Some(row)) => *whole = *row,
        _ => out.copy_from_slice(&row[..out.len()]),
    }
}
