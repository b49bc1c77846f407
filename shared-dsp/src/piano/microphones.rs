//! Two microphones that the user places over the piano.
//!
//! An instrument describes how it sounds from the default places. Moving the microphones changes that by as much as
//! the geometry changes: each hears a key in inverse proportion to its distance, and the two are more alike the closer
//! they stand. The mono sum keeps its spectrum, so no placement causes comb filtering.

use std::f32::consts::PI;

use super::keyboard::position;

const SOUND_M_S: f32 = 343.0;
/// The lowest and the highest key's strings lie this far from the middle of the piano.
const HALF_WIDTH_M: f32 = 0.6;
const MAX_ACROSS_M: f32 = 1.5;
const DISTANCES_M: [f32; 2] = [0.1, 4.0];
/// The side signal fades out as the microphones come closer together than this.
const COINCIDENT_M: f32 = 0.15;
/// The exponent of distance with which the body's resonance grows against the strings, and the action's noise falls.
const DISTANCE_EXPONENT: f32 = 0.3;

/// The left microphone comes first in each pair.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Microphones {
    /// Along the keyboard, from its middle towards the treble. Up to 1.5 either way.
    pub across_m: [f32; 2],
    /// From the strings, between 0.1 and 4.
    pub distance_m: [f32; 2],
}

impl Default for Microphones {
    fn default() -> Self {
        Self { across_m: [-0.4, 0.4], distance_m: [0.5; 2] }
    }
}

/// The longest that [`Microphones::delay_seconds`] can be.
pub(super) const LONGEST_DELAY_SECONDS: f32 = 0.015;

impl Microphones {
    pub(super) fn bounded(&self) -> Self {
        let within = |x: f32, [low, high]: [f32; 2]| if x > low { x.min(high) } else { low };
        Self {
            across_m: self.across_m.map(|x| within(x, [-MAX_ACROSS_M, MAX_ACROSS_M])),
            distance_m: self.distance_m.map(|x| within(x, DISTANCES_M)),
        }
    }

    fn spacing_m(&self) -> f32 {
        (self.across_m[1] - self.across_m[0]).hypot(self.distance_m[1] - self.distance_m[0])
    }

    /// The factor on the whole side signal.
    pub(super) fn width(&self) -> f32 {
        let apart = |pair: &Self| pair.spacing_m() / pair.spacing_m().hypot(COINCIDENT_M);
        apart(self) / apart(&Self::default())
    }

    /// What is added to a key's position in the stereo image.
    pub(super) fn pan(&self, key: u8) -> f32 {
        let balance = |pair: &Self| {
            let [left, right] = [0, 1].map(|side| {
                let across = pair.across_m[side] - HALF_WIDTH_M * position(key);
                (across * across + pair.distance_m[side].powi(2)).sqrt()
            });
            (left - right) / (left + right)
        };
        balance(self) - balance(&Self::default())
    }

    /// The factor on the body's resonance, and the divisor of the action's noise.
    pub(super) fn farness(&self) -> f32 {
        let sum = |pair: &Self| pair.distance_m[0] + pair.distance_m[1];
        (sum(self) / sum(&Self::default())).powf(DISTANCE_EXPONENT)
    }

    /// The time that sound takes from one microphone to the other.
    pub(super) fn delay_seconds(&self) -> f32 {
        self.spacing_m() / SOUND_M_S
    }

    /// Below this frequency, waves are so long that both microphones hear them alike.
    pub(super) fn coherent_hz(&self) -> f32 {
        SOUND_M_S / (PI * self.spacing_m().max(COINCIDENT_M))
    }
}
