//! Scala's scales (.scl) and keyboard maps (.kbm), after the Huygens-Fokker Foundation's description of them.
//!
//! With no map, key 60 is the first degree and each key is the next.
//!
//! ```
//! use quartet_formats::scala::{Keymap, Scale, decode};
//!
//! let scale = Scale::parse(&decode(b"Fifths\r\n2\r\n3/2 ! pure\r\n1200.0\r\n")?)?;
//! let keymap = Keymap::default();
//! let hz = |key| (keymap.reference_hz * (keymap.cents(&scale, key).unwrap() / 1200.0).exp2()).round();
//! assert_eq!([59, 60, 61, 62].map(hz), [196.0, 262.0, 392.0, 523.0]);
//! # Ok::<(), quartet_formats::scala::Error>(())
//! ```

mod keymap;
mod lines;
mod number;
mod scale;
#[cfg(test)]
mod tests;

pub use keymap::Keymap;
pub use lines::{Error, LARGEST_BYTES, decode};
pub use scale::Scale;
