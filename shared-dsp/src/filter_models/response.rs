//! The models' transfer functions, for small signals.

use std::f32::consts::{PI, TAU};

use realfft::num_complex::Complex32;

use super::design::{FORMANT_GAINS, FilterModel, coefficients};
use crate::filter::HIGHEST_CUTOFF;
use crate::simd::*;

impl FilterModel {
    /// The gain at `hz`.
    pub fn response(self, cutoff_hz: f32, resonance: f32, morph: f32, hz: f32, rate: f32) -> f32 {
        let designed = crate::dispatch!(Level::baseline(), simd => {
            coefficients(self, [cutoff_hz, resonance, morph].map(|x| splat(simd, x)), rate).map(|lanes| lanes[0])
        });
        let warped = Complex32::new(0.0, (PI * (hz / rate).min(HIGHEST_CUTOFF)).tan());
        let poles = |s: Complex32, damping: f32| s * s + s * damping + 1.0;
        match (self, designed) {
            (Self::Basic(kind), _) => kind.response(cutoff_hz, resonance, hz, rate).into(),
            (Self::Comb, [delay, feedback, sign, gain, ..]) => {
                let [near, far] =
                    [0.0, 1.0].map(|further| Complex32::cis(-TAU * hz / rate * (delay.floor() + further)));
                let delayed = near + (far - near) * delay.fract();
                gain * (1.0 + sign * delayed) / (1.0 - feedback * delayed)
            }
            (Self::Vowel, [.., k, gain, _]) => {
                let formants = designed.into_iter().zip(FORMANT_GAINS);
                formants.map(|(g, share)| gain * share * (warped / g) / poles(warped / g, k)).sum()
            }
            (Self::Diode, [g, k, makeup, ..]) => {
                let square = (warped / g + 1.0).powi(2);
                makeup / (8.0 * square * square - 8.0 * square + 1.0 + k)
            }
            (Self::SallenKey, [gain, k, morph, ..]) => {
                let s = warped * (1.0 - gain) / gain;
                (1.0 - morph + morph * s * s) / poles(s, 2.0 - k)
            }
            (Self::Morph, [g, first, second, lows, bands, highs]) => {
                let s = warped / g;
                (lows + bands * s + highs * s * s).powi(2) / (poles(s, first) * poles(s, second))
            }
        }
        .norm()
    }
}
