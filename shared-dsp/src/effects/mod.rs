//! Stereo effects. Each is used inside a [`Switched`], which fades it in and out and skips it during silence.
//!
//! A click comes back from an echo a quarter of a second later, to the sample.
//!
//! ```
//! use shared_dsp::effects::{Echo, EchoSettings, Switched};
//! use shared_dsp::simd::Level;
//!
//! let mut echo = Switched::<Echo>::new(48_000.0, Level::best());
//! echo.set(Some(EchoSettings { seconds: 0.25, tone_hz: 8000.0, mix: 1.0, ..Default::default() }), true);
//! let (mut left, mut right) = (vec![0.0; 24_000], vec![0.0; 24_000]);
//! left[0] = 1.0;
//! echo.process(&mut left, &mut right);
//! assert_eq!(left.iter().position(|x| x.abs() > 0.1), Some(12_000));
//! ```

mod chorus;
mod compressor;
mod crusher;
mod distortion;
mod echo;
mod equaliser;
mod flanger;
mod limiter;
mod multiband;
mod phaser;
mod reverb;
mod ring_modulator;
mod switched;
#[cfg(test)]
mod tests;

pub use crate::shaper::Curve;
pub use chorus::{Chorus, ChorusSettings};
pub use compressor::{Compressor, CompressorSettings};
pub use crusher::{Crusher, CrusherSettings};
pub use distortion::{Distortion, DistortionSettings};
pub use echo::{Echo, EchoSettings};
pub use equaliser::{Equaliser, EqualiserSettings};
pub use flanger::{Flanger, FlangerSettings};
pub use limiter::{Limiter, LimiterSettings};
pub use multiband::{Multiband, MultibandSettings};
pub use phaser::{Phaser, PhaserSettings};
pub use reverb::{Reverb, ReverbKind, ReverbSettings};
pub use ring_modulator::{RingModulator, RingSettings};
pub use switched::{Effect, Switched};

/// Constant-power dry and wet gains for uncorrelated signals, for a mix from 0 to 1.
fn mix_gains(mix: f32) -> (f32, f32) {
    let norm = mix.hypot(1.0 - mix);
    ((1.0 - mix) / norm, mix / norm)
}

/// A sine and cosine oscillator that rotates a unit vector. The effects use it instead of `lfo.rs` because they need
/// both phases on every sample, and a rotation costs only four multiplications.
#[derive(Clone, Copy, Debug)]
struct QuadratureOscillator {
    cos: f64,
    sin: f64,
    turn: (f64, f64),
    /// The frequency of `turn`, as a fraction of the sample rate.
    cycles: f32,
}

impl Default for QuadratureOscillator {
    fn default() -> Self {
        Self { cos: 1.0, sin: 0.0, turn: (0.0, 1.0), cycles: 0.0 }
    }
}

impl QuadratureOscillator {
    fn tune(&mut self, hz: f32, rate: f32) {
        if std::mem::replace(&mut self.cycles, hz / rate) != self.cycles {
            self.turn = (std::f64::consts::TAU * f64::from(self.cycles)).sin_cos();
        }
    }

    fn restart(&mut self) {
        (self.cos, self.sin) = (1.0, 0.0);
    }

    /// Advances by one sample, and returns the sine and the cosine.
    #[inline]
    fn advance(&mut self) -> [f32; 2] {
        let (sin, cos) = self.turn;
        (self.cos, self.sin) = (self.cos * cos - self.sin * sin, self.sin * cos + self.cos * sin);
        [self.sin as f32, self.cos as f32]
    }
}
