//! A note's attack transient, which excites the frame. Before the strings' sound is steady, it has a broad spectrum
//! around each partial. It is modelled as the strings' waves under a short window, t·e^(−t/τ).

use super::buffers::AlignedLanes;
use crate::math::one_pole;
use crate::simd::*;

/// The window's time constant, and its length in time constants.
const WINDOW_SECONDS: f32 = 0.0015;
const WINDOWS: f32 = 16.0;
/// The frame's modes lie mostly above this.
const LOWEST_HZ: f32 = 600.0;

pub(super) struct AttackTransient {
    /// An exponential decay, and the window, which is that decay through a low-pass with the same time constant.
    fall: AlignedLanes,
    window: AlignedLanes,
    lows: AlignedLanes,
    corner: AlignedLanes,
    gain: AlignedLanes,
    step: AlignedLanes,
    samples: usize,
    left: usize,
}

impl AttackTransient {
    pub fn new(rate: f32) -> Self {
        Self {
            fall: AlignedLanes::default(),
            window: AlignedLanes::default(),
            lows: AlignedLanes::default(),
            corner: AlignedLanes([one_pole(1.0 / (std::f32::consts::TAU * LOWEST_HZ), rate); LANES]),
            gain: AlignedLanes::default(),
            step: AlignedLanes([one_pole(WINDOW_SECONDS, rate); LANES]),
            samples: (WINDOWS * WINDOW_SECONDS * rate) as usize,
            left: 0,
        }
    }

    pub fn set_gains(&mut self, gains: Lanes) {
        // Neighbouring keys drive the frame with opposite signs, so that the transients of a cluster do not add in phase.
        self.gain.0 = std::array::from_fn(|lane| if lane % 2 == 0 { gains[lane] } else { -gains[lane] });
    }

    pub fn clear(&mut self) {
        (self.fall, self.window, self.lows, self.left) = Default::default();
    }

    /// `fresh` is the fraction of the string's amplitude that this strike contributes.
    pub fn strike(&mut self, lane: usize, fresh: f32) {
        if self.left == 0 {
            self.clear();
        }
        (self.fall.0[lane], self.left) = (std::f32::consts::E * fresh, self.samples);
    }

    /// Adds the transient of these string `waves` to the frame's input.
    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, waves: &[AlignedLanes], frame: &mut [f32]) {
        let samples = waves.len().min(self.left);
        for (wave, frame) in waves[..samples].iter().zip(frame) {
            // The offsets keep idle lanes clear of denormal numbers.
            let fall = self.fall.low_pass(splat(simd, 1e-9), &self.step);
            let transient = wave.get(simd) * self.window.low_pass(fall, &self.step) + 1e-18;
            let transient = transient - self.lows.low_pass(transient, &self.corner);
            *frame += sum(transient * self.gain.get(simd));
        }
        self.left -= samples;
    }
}
