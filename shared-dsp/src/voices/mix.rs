//! A channel's volume, expression and pan, by General MIDI's curves.
//!
//! Volume and expression each give 40 log10(value / 127) dB. Pan gives the left side the cosine, and the right
//! the sine, of a quarter turn times (value − 1) / 126; here both sides are 1 in the centre.

use std::f32::consts::FRAC_PI_2;

use crate::math::pan_gains;

/// The gain and pan that CC7, CC11 and CC10 set.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct ChannelMix {
    /// The gain, which is 1 until a controller lowers it.
    pub gain: f32,
    /// −1 to 1.
    pan: f32,
}

impl ChannelMix {
    pub(super) fn new(volume: f32, expression: f32, pan: f32) -> Self {
        Self { gain: (volume * expression).powi(2), pan }
    }

    /// Converts a controller value to a pan. The centre is 64 of 127.
    pub(super) fn pan_of(value: f32) -> f32 {
        let steps = value * 127.0 - 64.0;
        if steps.abs() < 1e-3 { 0.0 } else { (steps / 63.0).clamp(-1.0, 1.0) }
    }

    /// Combines two mixes that apply in series.
    pub(super) fn then(self, other: Self) -> Self {
        Self { gain: self.gain * other.gain, pan: (self.pan + other.pan).clamp(-1.0, 1.0) }
    }

    /// The left and the right gain.
    #[inline]
    pub fn sides(self) -> [f32; 2] {
        if self.pan == 0.0 {
            return [self.gain; 2];
        }
        pan_gains((self.pan * FRAC_PI_2).sin()).map(|side| side * self.gain)
    }
}
