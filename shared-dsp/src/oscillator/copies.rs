//! Sets the start phases, pitches and gains of an oscillator's unison copies.

use super::unison::{FADE_SECONDS, MAX_COPIES, Stack, StartPhase, UnisonLayout};
use super::{MAX_UNISON, Oscillators};
use crate::math::{one_pole, pan_gains};
use crate::random::Random;
use crate::time::CONTROL_PERIOD;

impl Oscillators {
    /// Like [`start`](Self::start), at another phase. It takes as many random numbers whatever the phase is.
    pub fn start_at(&mut self, lane: usize, start: &StartPhase, random: &mut Random) {
        let drawn: [u32; MAX_UNISON - 1] = std::array::from_fn(|_| random.bits());
        let (part, mut further) =
            (|share: f32, bits: u32| (f64::from(share) * f64::from(bits)) as u32, Random::new(drawn[0]));
        let first =
            part(start.phase.rem_euclid(1.0), u32::MAX).wrapping_add(part(start.random, further.bits()));
        for (index, copy) in self.copies.iter_mut().enumerate() {
            let own = index
                .checked_sub(1)
                .map_or(0, |index| drawn.get(index).copied().unwrap_or_else(|| further.bits()));
            copy.phase[lane] = first.wrapping_add(part(start.scatter, own));
        }
    }

    /// Starts a lane at the phase of another oscillator's first copy.
    pub fn start_with(&mut self, lane: usize, other: &Self) {
        self.copies[0].phase[lane] = other.copies[0].phase[lane];
    }

    /// Sets the level of the outer copies relative to the middle one or two, from 0 to 1, and their intervals. It takes
    /// effect with the next [`set`](Self::set).
    #[inline(always)]
    pub fn set_unison(&mut self, blend: f32, stack: Stack) {
        self.lay_out(UnisonLayout { blend, stack, ..self.layout });
    }

    #[inline(always)]
    pub(super) fn lay_out(&mut self, layout: UnisonLayout) {
        self.has_settled &= std::mem::replace(&mut self.layout, layout) == layout;
    }

    /// Spreads the unison copies in pitch, slightly closer together in the middle, and pans them alternately left and
    /// right.
    pub(super) fn spread_unison(&mut self, rate: f32, jump: bool) {
        let UnisonLayout { spread, blend, stack, .. } = self.layout;
        let count = self.layout.count.clamp(1, MAX_COPIES);
        let speed = if jump { 1.0 } else { one_pole(FADE_SECONDS, rate / CONTROL_PERIOD as f32) };
        let (middle, mut moving) = (2 - count % 2, false);
        let size = (middle as f32 + (count - middle) as f32 * blend * blend).sqrt();
        for (index, copy) in self.copies.iter_mut().enumerate().take(count.max(self.sounding)) {
            let mut target = [0.0; 2];
            if index < count {
                let rank = index + 1 - count % 2;
                let (pair, sign) = (rank.div_ceil(2), if rank.is_multiple_of(2) { 1.0 } else { -1.0 });
                let distance = (2 * pair + count % 2).saturating_sub(1) as f32 / (count - 1).max(1) as f32;
                (copy.place, copy.ratio) =
                    (sign * distance * (0.6 + 0.4 * distance), stack.ratios()[index % stack.ratios().len()]);
                let pan = spread * sign * distance.sqrt() * if pair % 2 == 0 { -1.0 } else { 1.0 };
                target = pan_gains(pan).map(|gain| gain * if index < middle { 1.0 } else { blend } / size);
            }
            let now = copy.gains[1];
            let approach = |side: usize| match target[side] - now[side] {
                gap if gap.abs() < 1e-5 || jump => target[side],
                gap => now[side] + gap * speed,
            };
            copy.gains = [if jump { target } else { now }, [approach(0), approach(1)]];
            moving |= copy.gains != [target; 2];
        }
        (self.sounding, self.has_settled) = (if moving { count.max(self.sounding) } else { count }, !moving);
    }
}
