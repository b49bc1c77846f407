//! The models, and how their controls become coefficients.

use std::f32::consts::SQRT_2;

use crate::filter::{FilterKind, HIGHEST_CUTOFF};
use crate::simd::*;

pub(super) const COEFFICIENTS: usize = 6;

/// The first three formants of A, E, I, O and U in a man's voice, and their gains. The second is inverted, so that it
/// does not cancel its neighbours between them.
const FORMANTS_HZ: [[f32; 3]; 5] = [
    [730.0, 1090.0, 2440.0],
    [530.0, 1840.0, 2480.0],
    [270.0, 2290.0, 3010.0],
    [570.0, 840.0, 2410.0],
    [300.0, 870.0, 2240.0],
];
pub(super) const FORMANT_GAINS: [f32; 3] = [1.0, -0.9, 0.6];
/// At this cutoff the formants are those. They move by half as many octaves as it does.
const VOWEL_CUTOFF_HZ: f32 = 700.0;
/// The formants' damping with no resonance, and the octaves by which full resonance lowers it.
const VOWEL_DAMPING: f32 = 0.3;
const VOWEL_OCTAVES: f32 = 2.5;
/// The diode ladder self-oscillates when its feedback exceeds 17, and the Sallen-Key when its feedback exceeds 2.
const DIODE_FEEDBACK: f32 = 18.0;
const SALLEN_KEY_FEEDBACK: f32 = 2.1;
/// The fraction of the diode ladder's pass-band loss at high resonance that is compensated.
const DIODE_MAKEUP: f32 = 0.35;
/// The dampings of a Butterworth filter of four poles, and the octaves by which full resonance lowers the second.
const BUTTERWORTH_DAMPINGS: [f32; 2] = [1.847_759, 0.765_367];
const MORPH_OCTAVES: f32 = 4.0;
const COMB_FEEDBACK: f32 = 0.97;
/// The samples that a comb can delay by, which is a pitch of 12 Hz at 48 kHz.
pub(super) const COMB_LENGTH: usize = 4096;

/// Each model has a cutoff, a resonance, and a morph whose meaning is given here.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FilterModel {
    /// It has no morph.
    Basic(FilterKind),
    /// Peaks at every multiple of the cutoff. It morphs through a flat response to peaks half way between those.
    Comb,
    /// It morphs through A, E, I, O and U.
    Vowel,
    /// A saturating low-pass whose slope steepens slowly to 24 dB an octave. It has no morph.
    Diode,
    /// A saturating filter of 12 dB an octave. It morphs from low-pass through notch to high-pass.
    SallenKey,
    /// A clean filter of 24 dB an octave. It morphs from low-pass through band-pass to high-pass.
    Morph,
}

impl Default for FilterModel {
    fn default() -> Self {
        Self::Basic(FilterKind::Off)
    }
}

impl FilterModel {
    /// Whether the filter distorts loud signals, and so can produce DC and alias.
    pub fn saturates(self) -> bool {
        matches!(self, Self::Diode | Self::SallenKey) || matches!(self, Self::Basic(kind) if kind.saturates())
    }

    pub fn has_morph(self) -> bool {
        !matches!(self, Self::Basic(_) | Self::Diode)
    }
}

/// tan(π·hz/rate).
#[inline(always)]
fn prewarp<S: Simd>(hz: f32x8<S>, rate: f32) -> f32x8<S> {
    let half_turns = (hz / rate).max(1e-5).min(HIGHEST_CUTOFF) * 0.5;
    sin_turns(half_turns) / sin_turns(half_turns + 0.25)
}

/// The function that runs a model names its coefficients.
#[inline(always)]
pub(super) fn coefficients<S: Simd>(
    model: FilterModel,
    [cutoff_hz, resonance, morph]: [f32x8<S>; 3],
    rate: f32,
) -> [f32x8<S>; COEFFICIENTS] {
    let (resonance, morph, zero) =
        (resonance.max(0.0).min(1.0), morph.max(0.0).min(1.0), splat(morph.token(), 0.0));
    let g = prewarp(cutoff_hz, rate);
    match model {
        FilterModel::Basic(_) => [zero; _],
        FilterModel::Comb => {
            let (delay, sign) =
                ((cutoff_hz.recip() * rate).max(2.0).min(COMB_LENGTH as f32 - 2.0), -morph * 2.0 + 1.0);
            let feedback = sign * resonance.sqrt() * COMB_FEEDBACK;
            // This gain keeps the level of noise the same.
            let kept = -feedback * feedback + 1.0;
            [
                delay,
                feedback,
                sign,
                (kept / (kept + (sign + feedback) * (sign + feedback))).sqrt(),
                zero,
                zero,
            ]
        }
        FilterModel::Vowel => {
            let (shift, mut hz) = ((cutoff_hz / VOWEL_CUTOFF_HZ).sqrt(), [zero; 3]);
            for (index, formants) in FORMANTS_HZ.into_iter().enumerate() {
                let share =
                    (-(morph * (FORMANTS_HZ.len() - 1) as f32 - index as f32).abs() + 1.0).max(0.0) * shift;
                hz = [hz[0] + share * formants[0], hz[1] + share * formants[1], hz[2] + share * formants[2]];
            }
            let k = exp2(resonance * -VOWEL_OCTAVES) * VOWEL_DAMPING;
            [prewarp(hz[0], rate), prewarp(hz[1], rate), prewarp(hz[2], rate), k, k.sqrt(), zero]
        }
        // The diode ladder resonates half an octave under its stages' corner.
        FilterModel::Diode => [
            g * SQRT_2,
            resonance * DIODE_FEEDBACK,
            resonance * (DIODE_FEEDBACK * DIODE_MAKEUP) + 1.0,
            zero,
            zero,
            zero,
        ],
        FilterModel::SallenKey => [g / (g + 1.0), resonance * SALLEN_KEY_FEEDBACK, morph, zero, zero, zero],
        FilterModel::Morph => {
            let (lows, highs) = ((-morph * 2.0 + 1.0).max(0.0), (morph * 2.0 - 1.0).max(0.0));
            let second = exp2(resonance * -MORPH_OCTAVES) * BUTTERWORTH_DAMPINGS[1];
            [g, zero + BUTTERWORTH_DAMPINGS[0], second, lows, -lows - highs + 1.0, highs]
        }
    }
}
