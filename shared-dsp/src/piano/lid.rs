//! The path from the soundboard past the lid to the listener, who is either the player or the audience.
//!
//! Only long waves diffract around a lowered lid, so it acts as a shelf that cuts the treble, and it narrows the stereo
//! image. The audience sees the strings end on, so the treble is slightly to its left, and the raised lid reflects the
//! highs towards it. That reflection is added only to the side signal, so it causes no comb filtering in mono.

use std::f32::consts::TAU;

use super::character::Character;
use crate::delay::DelayLine;
use crate::math::one_pole;
use crate::ramp::Ramp;

/// The shelf's corner.
const BARRIER_HZ: f32 = 900.0;
/// With the lid shut: the gain of the highs, the stereo width, and the gain below the corner, where the case reinforces
/// the sound.
const SHUT_HIGHS: f32 = 0.2;
const SHUT_WIDTH: f32 = 0.55;
const SHUT_LOWS: f32 = 1.12;
/// The audience's stereo width relative to the player's, and the treble gain that an open lid adds for the audience.
const AUDIENCE_WIDTH: f32 = -0.55;
const THROWN_HIGHS: f32 = 0.2;
/// The gain of the lid's reflection, and its extra delay.
const REFLECTION_GAIN: f32 = 0.25;
const REFLECTION_SECONDS: f32 = 0.0027;
/// The listening position is a switch, so all changes are ramped over this time.
const MOVE_SECONDS: f32 = 0.03;

pub(super) struct Lid {
    /// The gains of the lows, the highs, the side signal and the reflection.
    gains: [Ramp; 4],
    corner: f32,
    lows: [f32; 2],
    line: DelayLine,
    delay: usize,
    move_samples: usize,
}

const OPEN_FROM_THE_STOOL: [f32; 4] = [1.0, 1.0, 1.0, 0.0];

impl Lid {
    pub fn new(rate: f32) -> Self {
        let delay = ((REFLECTION_SECONDS * rate) as usize).max(1);
        Self {
            gains: OPEN_FROM_THE_STOOL.map(Ramp::new),
            corner: one_pole(1.0 / (TAU * BARRIER_HZ), rate),
            lows: [0.0; 2],
            line: DelayLine::new(delay),
            delay,
            move_samples: (MOVE_SECONDS * rate) as usize,
        }
    }

    pub fn set(&mut self, character: &Character, jump: bool) {
        let (open, audience) = (character.lid, f32::from(character.from_audience));
        let by_lid = |shut: f32| 1.0 + (shut - 1.0) * (1.0 - open);
        let gains = [
            by_lid(SHUT_LOWS),
            by_lid(SHUT_HIGHS) + THROWN_HIGHS * audience * open,
            by_lid(SHUT_WIDTH) * if character.from_audience { AUDIENCE_WIDTH } else { 1.0 },
            REFLECTION_GAIN * audience * open,
        ];
        for (ramp, gain) in self.gains.iter_mut().zip(gains) {
            ramp.ramp_to(gain, if jump { 0 } else { self.move_samples });
        }
    }

    pub fn clear(&mut self) {
        self.lows = [0.0; 2];
        self.line.clear();
    }

    #[inline(always)]
    pub fn process(&mut self, mids: &mut [f32], sides: &mut [f32]) {
        for (mid, side) in mids.iter_mut().zip(sides) {
            if self.gains.iter().zip(OPEN_FROM_THE_STOOL).all(|(ramp, gain)| ramp.rests_at(gain)) {
                return self.clear();
            }
            let [low, high, width, reflection] = [0, 1, 2, 3].map(|index| self.gains[index].advance());
            self.lows[0] += self.corner * (*mid - self.lows[0]);
            self.lows[1] += self.corner * (*side - self.lows[1]);
            let (highs, reflected) = ([*mid - self.lows[0], *side - self.lows[1]], self.line.tap(self.delay));
            self.line.push(highs[0]);
            *mid = low * self.lows[0] + high * highs[0];
            *side = width * (low * self.lows[1] + high * highs[1]) + reflection * reflected;
        }
    }
}
