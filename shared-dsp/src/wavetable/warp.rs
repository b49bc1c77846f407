//! The ways to reshape a wavetable's frame as it is played. Each is a weighted sum of a few readings of the frame.

use std::f32::consts::{FRAC_PI_2, PI, TAU};

use super::frames::HARMONICS;
use crate::simd::*;

/// At full bend, the start of the cycle runs this much faster and the middle this much slower. The bend is applied
/// twice.
const FULL_BEND: f32 = 0.95;
/// At full formant warp the wave runs this many octaves faster, under a window that is fully applied from this amount
/// upwards. The fold fades in over the same amount.
const FORMANT_OCTAVES: f32 = 3.0;
const WHOLE_WINDOW_AMOUNT: f32 = 0.15;
/// The gain that a full fold adds before the sine.
const FULL_FOLD: f32 = 5.0;
/// A full stretch adds this many harmonics to each gap between two.
const FULL_STRETCH: f32 = 3.0;

/// A way to reshape a frame. At an amount of zero, every warp leaves the frame unchanged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warp {
    /// Squeezes the cycle's ends, and stretches its middle.
    #[default]
    Bend,
    /// Plays the frame forwards and then backwards in each cycle.
    Mirror,
    /// Plays the frame faster under a window, which shifts its formants and keeps its pitch.
    Formant,
    /// Squeezes the cycle's first half, and stretches its second.
    Skew,
    /// Folds the wave's peaks back.
    Fold,
    /// Leaves out the upper harmonics, until only the first is left.
    LowPass,
    /// Fades out the even harmonics.
    Odd,
    /// Fades out the odd harmonics.
    Even,
    /// Moves harmonic n to 1 + (n − 1)·s, for s up to 4. It needs [`Wavetable::prepare_stretch`](super::Wavetable::prepare_stretch).
    Stretch,
}

/// One reading of the frame, or of its copy with every harmonic a quarter of a cycle late.
#[derive(Clone, Copy)]
pub(super) struct Tap<S: Simd> {
    pub turns: f32x8<S>,
    pub gain: f32x8<S>,
    pub is_quadrature: bool,
}

impl Warp {
    /// How many times higher than before the warped wave's partials can lie, if they move at all.
    #[inline(always)]
    pub(super) fn speed_up<S: Simd>(self, amount: f32x8<S>) -> Option<f32x8<S>> {
        Some(match self {
            Self::Bend | Self::Skew => (amount * FULL_BEND + 1.0) * (amount * FULL_BEND + 1.0),
            Self::Mirror => splat(amount.token(), PI),
            Self::Formant => exp2(amount * FORMANT_OCTAVES),
            Self::Fold => (amount * FULL_FOLD + 1.0) * FRAC_PI_2 + 1.0,
            Self::Stretch => (amount * FULL_STRETCH + 2.0).min(FULL_STRETCH + 1.0),
            Self::LowPass | Self::Odd | Self::Even => return None,
        })
    }

    #[inline(always)]
    pub(super) fn kept_harmonics<S: Simd>(self, amount: f32x8<S>) -> f32x8<S> {
        match self {
            Self::LowPass => exp2((-amount + 1.0) * ((HARMONICS + 1).ilog2() as f32)) + 0.5,
            _ => splat(amount.token(), f32::MAX),
        }
    }

    /// The readings that make the warped wave at a phase, and their number.
    #[inline(always)]
    pub(super) fn taps<S: Simd>(self, turns: f32x8<S>, amount: f32x8<S>) -> ([Tap<S>; 4], usize) {
        let (one, turns) = (splat(turns.token(), 1.0), turns - round(turns));
        let mut taps = [Tap { turns, gain: one, is_quadrature: false }; 4];
        let (other, share, gain) = match self {
            Self::Bend | Self::Skew => {
                // Skew is fastest a quarter of a cycle after Bend is.
                let late = if self == Self::Skew { 0.25 } else { 0.0 };
                let once = turns + sin_turns(turns - late) * amount * (FULL_BEND / TAU);
                taps[0].turns = once + sin_turns(once - late) * amount * (FULL_BEND / TAU);
                return (taps, 1);
            }
            Self::Fold | Self::LowPass => return (taps, 1),
            Self::Mirror => (hump(turns), amount, one),
            Self::Formant => (
                turns * exp2(amount * FORMANT_OCTAVES),
                (amount / WHOLE_WINDOW_AMOUNT).min(1.0),
                one - hump(turns),
            ),
            Self::Odd => (turns + 0.5, amount * 0.5, -one),
            Self::Even => (turns + 0.5, amount * 0.5, one),
            Self::Stretch => {
                // The frame runs s times as fast, and is shifted down by s − 1 harmonics. Two whole values of s are mixed.
                let below = round(amount * FULL_STRETCH - 0.5).max(0.0).min(FULL_STRETCH - 1.0);
                let above = amount * FULL_STRETCH - below;
                for (pair, (shift, share)) in
                    taps.as_chunks_mut::<2>().0.iter_mut().zip([(below, one - above), (below + 1.0, above)])
                {
                    let fast = turns * (shift + 1.0);
                    pair[0] = Tap {
                        turns: fast,
                        gain: sin_turns(turns * shift + 0.25) * share,
                        is_quadrature: false,
                    };
                    pair[1] =
                        Tap { turns: fast, gain: sin_turns(turns * shift) * share, is_quadrature: true };
                }
                return (taps, 4);
            }
        };
        (taps[0].gain, taps[1].turns, taps[1].gain) = (one - share, other, gain * share);
        (taps, 2)
    }

    /// Applies what the warp does to the sum of its readings.
    #[inline(always)]
    pub(super) fn finish<S: Simd>(self, x: f32x8<S>, amount: f32x8<S>) -> f32x8<S> {
        match self {
            Self::Fold => {
                x + (sin_turns(x * (amount * FULL_FOLD + 1.0) * 0.25) - x)
                    * (amount / WHOLE_WINDOW_AMOUNT).min(1.0)
            }
            _ => x,
        }
    }
}

/// From 0 at the cycle's start, to 1 in its middle.
#[inline(always)]
fn hump<S: Simd>(turns: f32x8<S>) -> f32x8<S> {
    sin_turns(turns * 0.5) * sin_turns(turns * 0.5)
}
