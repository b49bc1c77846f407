//! The properties in which one acoustic piano differs from another, and the limits within which the model is stable.
//!
//! A name that begins with `Ln` holds a natural logarithm, and one that ends with `Nepers` is added to a logarithm.

use serde::{Deserialize, Serialize};

use super::keyboard::KEYS;

/// The number of half-octave bands in a frequency response.
pub const BANDS: usize = 14;

/// The frequency at a position among the bands. Band `n` spans the positions from `n` to `n + 1`.
pub fn band_hz(position: f32) -> f32 {
    100.0 * (0.5 * position).exp2()
}

/// What a property's list of numbers means.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Axis {
    /// The terms of a Chebyshev series, from the lowest key at −1 to the highest at 1.
    Curve,
    /// One value for each key, from the lowest.
    Keys,
    /// One value for each of the [`BANDS`], from the lowest.
    Bands,
    /// One value for the whole piano.
    Single,
}

impl Axis {
    /// The most numbers that a list may have. A shorter list of keys or bands repeats its last value.
    pub fn length(self) -> usize {
        match self {
            Self::Curve => 12,
            Self::Keys => KEYS,
            Self::Bands => BANDS,
            Self::Single => 1,
        }
    }
}

macro_rules! properties {
    ($($(#[$doc:meta])+ $name:ident: $axis:ident, $low:literal to $high:literal;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum Property {
            $($(#[$doc])+ $name,)+
        }

        impl Property {
            pub const ALL: &[Self] = &[$(Self::$name),+];

            pub fn axis(self) -> Axis {
                match self {
                    $(Self::$name => Axis::$axis,)+
                }
            }

            /// The lowest and the highest value. The model holds every key and band between them.
            pub fn limits(self) -> [f32; 2] {
                match self {
                    $(Self::$name => [$low, $high],)+
                }
            }
        }
    };
}

properties! {
    /// The first partial's distance from equal temperament. The value at A4 is subtracted.
    StretchCents: Curve, -100.0 to 100.0;
    /// B in f(n) = n·f₀·√(1 + B·n²).
    LnStiffness: Curve, -11.0 to -3.0;
    /// The decay rate of strings that move in phase, which lose energy to the bridge.
    LnPromptDbS: Curve, -0.5 to 5.5;
    /// Added to it, with an uneven bridge.
    PromptNepers: Curve, -1.0 to 1.0;
    /// The decay rate of a string's first partial from its own losses.
    LnAftersoundDbS: Curve, -1.2 to 4.2;
    /// The part of that loss which grows with the square of frequency, at 1 kHz.
    LnTrebleLossDbS: Curve, -3.0 to 2.5;
    /// Added to it, with an uneven bridge.
    TrebleLossNepers: Curve, -1.0 to 1.0;
    /// The imbalance between a key's strings, both in the strike and in the output.
    LnSkew: Curve, -4.0 to -0.3;
    /// Added to the logarithm of the unison's width.
    UnisonNepers: Curve, -1.0 to 1.5;
    /// The gain of a string's longitudinal force.
    LnGrowl: Curve, -4.0 to 3.2;
    /// Added to the logarithm of the amplitude that a strike gives a duplex string.
    DuplexNepers: Curve, -4.0 to 1.0;

    /// The corner of the felt's spectrum at mezzo-forte.
    LnFeltHz: Curve, 6.5 to 9.7;
    /// Added to it, with warmth.
    FeltNepers: Curve, -1.5 to 1.5;
    /// The exponent of hammer speed with which that corner rises.
    FeltSlope: Curve, 0.0 to 2.5;
    /// Added to it, with warmth.
    FeltSlopeShift: Curve, -1.0 to 1.0;
    /// The corner of the felt's low-pass at mezzo-forte.
    LnCutHz: Curve, 6.3 to 11.0;
    /// The exponent of hammer speed with which that corner rises.
    CutSlope: Curve, 0.0 to 2.0;
    /// The Q of the hammer's band-pass.
    LnHammerQ: Curve, -4.0 to 3.0;
    /// Added to it, with warmth.
    HammerQNepers: Curve, -2.0 to 2.0;

    /// The knock's level relative to the tone.
    LnKnock: Curve, -4.5 to 0.3;
    /// Added to it, with wood.
    KnockNepers: Curve, -1.0 to 1.0;
    /// Added, with wood, to the logarithm of the knock's corner frequency.
    KnockHzNepers: Curve, -1.5 to 3.0;
    /// Added to the exponent of hammer speed with which the noises grow relative to the tone.
    KnockSlope: Curve, -2.0 to 2.0;
    /// The level of the key-bed thump in the soundboard, relative to the tone.
    LnLanding: Curve, -5.0 to 0.8;
    /// The level of the key-bed thump in the frame, relative to the tone.
    LnFrameThump: Curve, -7.0 to -1.0;
    /// The level of the hammer's rattle, relative to the tone.
    LnRattle: Curve, -10.0 to -0.3;
    /// The gain with which a note's attack transient excites the frame.
    LnTransient: Curve, -6.0 to 1.0;

    /// The RMS of the knock of a released key.
    LnRelease: Curve, -12.0 to -4.0;
    /// That knock's corner frequency.
    LnReleaseHz: Curve, 4.5 to 8.0;
    /// The RMS of the thump that follows it in the soundboard.
    LnReleaseThump: Curve, -20.0 to -3.0;
    /// The RMS of the knock with which the hammer then falls back. There is none at the lower limit.
    LnHammerFall: Curve, -20.0 to -4.0;
    /// That knock's corner frequency.
    LnHammerFallHz: Curve, 4.5 to 8.5;
    /// The fraction of the release's noise that follows the square of the strike's speed.
    ReleaseTracking: Single, 0.0 to 1.0;

    /// The frequency response from the bridge to the microphones.
    BoardDb: Bands, -24.0 to 24.0;
    /// Added to it for the knocks.
    KnockDb: Bands, -18.0 to 18.0;
    /// Added to it for the resonance of the wood.
    WoodDb: Bands, -18.0 to 18.0;
    /// Added to it for the resonance of the frame.
    FrameDb: Bands, -18.0 to 18.0;
    /// The decay rate of the wood.
    LnWoodDbS: Single, 3.2 to 5.3;
    /// The fraction of the strings' steady sound that drives the wood. More would make neighbouring keys uneven.
    LnWoodDrive: Single, -5.0 to -2.3;
    /// The decay rate of the frame.
    LnFrameDbS: Single, 1.4 to 4.0;
    /// How much faster the frame decays at 3 kHz.
    LnFrameTrebleDbS: Single, 1.0 to 4.0;

    /// A key's position in the stereo image, from the left at −1.
    Pan: Curve, -0.7 to 0.7;
    /// The level of the sound that reaches each microphone with a phase of its own, relative to the mono sound.
    Diffusion: Curve, 0.0 to 1.3;
    /// The gain of the side signal.
    LnWidth: Single, -3.0 to 0.3;
    /// A gain on all of a key's sound, which evens out what the board's response does to its loudness.
    LevelDb: Keys, -24.0 to 24.0;
}
