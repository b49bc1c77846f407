//! Plays Yamaha DX7 voices (patches), with the DX7's 32 algorithms, rate/level envelopes, keyboard scaling and LFO.
//!
//! This is phase modulation, like the parent module. It is a separate engine because it must match the DX7. In
//! particular it does not limit sidebands, since DX7 voices were designed with that instrument's aliasing.
//!
//! The default voice plays A4 at 440 Hz.
//!
//! ```
//! use shared_dsp::fm::dx7::{Note, NoteControls, Voice};
//! use shared_dsp::{dispatch, pitch::detect, random::Random, simd::Level};
//!
//! let mut note = Note::new(&Voice::default(), 69.0, 0.8, None, &mut Random::new(0));
//! let mut out = vec![0.0; 24_000];
//! dispatch!(Level::best(), simd => note.render(simd, &NoteControls::at(69.0), 48_000.0, &mut out));
//! assert!((detect(&out, 48_000.0, 55.0..=1200.0).unwrap() - 440.0).abs() < 0.3);
//! ```

mod algorithms;
mod envelope;
mod kernel;
mod note;
#[cfg(test)]
mod tests;
mod units;
mod voice;

pub use algorithms::OperatorRouting;
pub use note::{Note, NoteControls};
pub use voice::{EnvelopeStages, NAME_LENGTH, Operator, VALUES, Voice};

use super::OPERATORS;

#[doc(hidden)]
pub use crate::released_names::dx7::*;

impl Voice {
    #[inline(always)]
    pub fn routing(&self) -> &'static OperatorRouting {
        &algorithms::ROUTINGS[usize::from(self.algorithm) % algorithms::ROUTINGS.len()]
    }

    fn carriers(&self) -> impl Iterator<Item = &Operator> {
        let carriers = (0..OPERATORS).filter(|&n| self.routing().algorithm.is_carrier(n));
        carriers.map(|n| &self.operators[n]).filter(|operator| operator.level > 0)
    }

    /// The longest time that a note takes to fall by `db` after its key is released.
    pub fn release_seconds(&self, db: f32) -> f32 {
        let seconds = |Operator { envelope, .. }: &Operator| match envelope.levels[3] {
            0 => db / 6.0 / units::octaves_per_second(envelope.rates[3].min(99), 0),
            _ => f32::INFINITY,
        };
        self.carriers().map(seconds).fold(0.0, f32::max).min(note::FADE_SECONDS[1])
    }

    /// The sustain level of the carrier that decays furthest, as a fraction of its full amplitude.
    pub fn sustain(&self) -> f32 {
        let share =
            |operator: &Operator| (units::stage_octaves(operator.envelope.levels[2], 15.0) - 15.0).exp2();
        self.carriers().map(share).fold(1.0, f32::min)
    }
}
