//! Crossfades between two algorithms for a vector of voices, such as two waveforms or two filter types, by running both
//! for a moment.

use crate::math::smoothstep;
use crate::ramp::{LaneRamp, Update};
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

const SECONDS: f32 = 0.012;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Crossfade<K> {
    pub new: K,
    pub old: K,
    left: f32,
    old_share: LaneRamp,
}

impl<K: Copy + PartialEq> Crossfade<K> {
    /// Requests a variant, and returns true if a crossfade begins. A request made during a crossfade waits until that
    /// crossfade ends. No crossfade is needed when all lanes start new notes.
    #[inline(always)]
    pub fn set<S: Simd>(&mut self, simd: S, wanted: K, rate: f32, update: Update) -> bool {
        let begins = update == Update::Tick && wanted != self.new && self.left == 0.0;
        if begins {
            (self.old, self.new, self.left) = (self.new, wanted, 1.0);
            self.old_share.set_target(splat(simd, 1.0), Update::Tick);
        } else if update == Update::Tick {
            self.left = (self.left - CONTROL_PERIOD as f32 / (SECONDS * rate)).max(0.0);
        } else if update == Update::Start(u8::MAX) {
            (self.new, self.left) = (wanted, 0.0);
        }
        self.old_share.set_target(splat(simd, smoothstep(self.left)), update);
        begins
    }

    #[inline(always)]
    pub fn is_fading(&self) -> bool {
        !self.old_share.rests_at(0.0)
    }

    /// The gain of the outgoing variant, `offset` samples after the control tick.
    #[inline(always)]
    pub fn old_share<S: Simd>(&self, simd: S, offset: usize) -> f32x8<S> {
        self.old_share.at(simd, offset)
    }

    /// The gain of the outgoing variant at the previous control tick and at the next.
    #[inline(always)]
    pub fn old_shares<S: Simd>(&self, simd: S) -> [f32x8<S>; 2] {
        self.old_share.ends(simd)
    }

    #[inline(always)]
    pub fn blend<S: Simd>(&self, simd: S, new: &mut [Lanes], old: &[Lanes], offset: usize) {
        for (i, (new, old)) in new.iter_mut().zip(old).enumerate() {
            let x = load(simd, new);
            *new = (x + (load(simd, old) - x) * self.old_share(simd, offset + i)).to_array();
        }
    }
}
