//! An oscillator's unison copies, and the settings that lay them out.

use crate::simd::LANES;

pub const MAX_COPIES: usize = 16;
pub(super) const FADE_SECONDS: f32 = 0.004;
const FIFTH: f32 = 1.498_307;

/// The intervals that the copies play in turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stack {
    #[default]
    Unison,
    Octave,
    Fifth,
    OctaveAndFifth,
}

impl Stack {
    pub(super) fn ratios(self) -> &'static [f32] {
        match self {
            Self::Unison => &[1.0],
            Self::Octave => &[1.0, 2.0],
            Self::Fifth => &[1.0, FIFTH],
            Self::OctaveAndFifth => &[1.0, 2.0, FIFTH],
        }
    }

    #[inline(always)]
    pub(super) fn highest_ratio(self, count: usize) -> f32 {
        self.ratios()[usize::from(count > 1 && self != Self::Unison)]
    }
}

/// Where in its cycle an oscillator starts. All are fractions of a cycle.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct StartPhase {
    pub phase: f32,
    /// The most that is added at random to all copies together, and to each copy after the first.
    pub random: f32,
    pub scatter: f32,
}

impl Default for StartPhase {
    fn default() -> Self {
        Self { phase: 0.0, random: 0.0, scatter: 1.0 }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Unison {
    pub phase: [u32; LANES],
    /// The copy's position in the detune range, from −1 (flattest) to 1.
    pub place: f32,
    /// Its interval in the stack, as a ratio of frequencies.
    pub ratio: f32,
    /// The left and right gains at the previous control tick and the next.
    pub gains: [[f32; 2]; 2],
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct UnisonLayout {
    pub count: usize,
    pub spread: f32,
    pub blend: f32,
    pub stack: Stack,
}

impl Default for UnisonLayout {
    fn default() -> Self {
        Self { count: 1, spread: 0.0, blend: 1.0, stack: Stack::Unison }
    }
}
