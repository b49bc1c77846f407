//! Voices of the Yamaha DX7: its 32 algorithms, envelopes of rates and levels, scalings and LFO.
//!
//! It is phase modulation like the rest of this module, but holds no sideband back, since these voices were made
//! with the instrument's aliasing in them.
//!
//! The default voice plays A4 at 440 Hz.
//!
//! ```
//! use shared_dsp::fm::dx7::{Note, Playing, Voice};
//! use shared_dsp::{dispatch, pitch::detect, random::Random, simd::Level};
//!
//! let mut note = Note::new(&Voice::default(), 69.0, 0.8, None, &mut Random::new(0));
//! let mut out = vec![0.0; 24_000];
//! dispatch!(Level::best(), simd => note.render(simd, &Playing::at(69.0), 48_000.0, &mut out));
//! assert!((detect(&out, 48_000.0, 55.0..=1200.0).unwrap() - 440.0).abs() < 0.3);
//! ```

mod envelope;
mod kernel;
mod note;
#[cfg(test)]
mod tests;
mod units;
mod voice;
mod wiring;

pub use note::{Note, Playing};
pub use voice::{NAME_LENGTH, Operator, Stages, VALUES, Voice};
pub use wiring::Wiring;

use super::OPERATORS;

impl Voice {
    #[inline(always)]
    pub fn wiring(&self) -> &'static Wiring {
        &wiring::WIRINGS[usize::from(self.algorithm) % wiring::WIRINGS.len()]
    }

    fn carriers(&self) -> impl Iterator<Item = &Operator> {
        let heard = (0..OPERATORS).filter(|&n| self.wiring().algorithm.is_carrier(n));
        heard.map(|n| &self.operators[n]).filter(|operator| operator.level > 0)
    }

    /// The longest that a note takes to fall by `db` once its key is up.
    pub fn release_seconds(&self, db: f32) -> f32 {
        let seconds = |Operator { envelope, .. }: &Operator| match envelope.levels[3] {
            0 => db / 6.0 / units::octaves_a_second(envelope.rates[3].min(99), 0),
            _ => f32::INFINITY,
        };
        self.carriers().map(seconds).fold(0.0, f32::max).min(note::FADE_SECONDS[1])
    }

    /// The share of its amplitude that the shortest-lived carrier keeps while a key is held.
    pub fn sustain(&self) -> f32 {
        let share =
            |operator: &Operator| (units::stage_octaves(operator.envelope.levels[2], 15.0) - 15.0).exp2();
        self.carriers().map(share).fold(1.0, f32::min)
    }
}
