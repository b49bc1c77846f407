//! Wavetables: sequences of single cycles that an oscillator scans through.
//!
//! Half way through `Basic Shapes` lies a mix of its triangle and its saw.
//!
//! ```
//! use shared_dsp::wavetable::Wavetable;
//!
//! let table = Wavetable::factory("Basic Shapes").unwrap();
//! let at = |position| table.outline(position, 8)[1];
//! assert!((at(0.5) - 0.5 * (at(1.0 / 3.0) + at(2.0 / 3.0))).abs() < 1e-4);
//! ```

mod editing;
mod factory;
mod frames;
mod scanner;
mod table;
#[cfg(test)]
mod tests;
mod warp;

pub use editing::{harmonic_levels, with_harmonic_level};
pub use factory::FACTORY_NAMES;
pub use frames::{FRAME, Frames, MAX_FRAMES};
pub(crate) use scanner::Scanner;
pub use scanner::TableControls;
pub(crate) use table::MipReader;
pub use table::Wavetable;
pub use warp::Warp;

#[doc(hidden)]
pub use crate::released_names::wavetable::*;
