//! The waveguide strings of eight neighbouring keys, one key per lane.
//!
//! Each string is a loop of a delay line, a first-order fractional-delay all-pass, a loss filter, dispersion all-passes
//! and a damper. At the bridge every wave w becomes w − unison·Y·Σw − bridge·b, where Σw is over its key's strings, Y
//! is their [`Admittance`], and b is Σ bridge·Σw over all keys. At each frequency that matrix shrinks every vector, so
//! sympathetic resonance can never add energy. Strings in phase decay quickly (the prompt sound) and strings in
//! opposition very slowly (the aftersound), as Weinreich described.
//!
//! A wave that leaves the bridge does not return for [`max_block`](Strings::max_block) samples, so each part of the
//! loop can process that many at once. In every method, `COUNT` must equal the strings' `count`.

use super::admittance::Admittance;
use super::buffers::AlignedLanes;
use super::coefficients::{BRIDGE, Coefficients, DELAY, GAIN, PITCH, POLE, REFLECTION, UNISON};
use super::resonator::{Resonators, all_passes};
use super::string_design::{MAX_SECTIONS, MAX_STRINGS, StringDesign};
use crate::prefault::prefault;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

/// The fractional delay ranges from this value to one sample more, where the all-pass's phase is most linear.
const MIN_FRACTION: f32 = 0.3;
/// Tension shortens a delay by at most this fraction, which is 17 cents.
pub(super) const MAX_TIGHTENING: f32 = 0.01;

#[derive(Clone, Copy, Default)]
struct Loop {
    fraction_in: AlignedLanes,
    fraction_out: AlignedLanes,
    loss: AlignedLanes,
}

pub(super) struct Strings {
    pub coefficients: Coefficients,
    pub admittance: Option<Admittance>,
    /// The fraction by which tension shortens each delay.
    tightening: AlignedLanes,
    whole: [[u32; LANES]; MAX_STRINGS],
    fraction_allpass: [AlignedLanes; MAX_STRINGS],
    loops: [Loop; MAX_STRINGS],
    stiffness: [Resonators; MAX_STRINGS * MAX_SECTIONS],
    /// Each key's coupling to the shared bridge, for each sample of the block.
    couplings: [AlignedLanes; CONTROL_PERIOD],
    /// The strings' delay lines, interleaved. One block of their first rows is repeated after their last.
    lines: Vec<AlignedLanes>,
    mask: usize,
    position: usize,
    /// The number of loops of the key that has the most.
    pub count: usize,
    /// 1 for each key that has a third loop, and 0 for the others.
    pub has_third: AlignedLanes,
}

impl Strings {
    pub fn new(sections: usize, longest_delay: usize, admittance: Option<Admittance>) -> Self {
        let length = (longest_delay + CONTROL_PERIOD + 4).next_power_of_two();
        let mut lines = vec![AlignedLanes::default(); (length + CONTROL_PERIOD) * MAX_STRINGS];
        prefault(&mut lines);
        Self {
            coefficients: Coefficients::new(sections),
            admittance,
            tightening: AlignedLanes::default(),
            whole: Default::default(),
            fraction_allpass: Default::default(),
            loops: Default::default(),
            stiffness: [Resonators::default(); _],
            couplings: Default::default(),
            lines,
            mask: length - 1,
            position: 0,
            count: MAX_STRINGS,
            has_third: AlignedLanes::default(),
        }
    }

    pub fn clear(&mut self) {
        self.lines[..(self.mask + 1 + CONTROL_PERIOD) * self.count].fill(AlignedLanes::default());
        (self.loops, self.tightening) = Default::default();
        self.stiffness.fill(Resonators::default());
        self.admittance.iter_mut().for_each(Admittance::clear);
    }

    /// Sets a lane's target for the next glide or jump of the coefficients.
    pub fn set_target(&mut self, lane: usize, mut design: StringDesign) {
        let (shortest, longest) = ((1.01 + MIN_FRACTION) / (1.0 - MAX_TIGHTENING), (self.mask - 2) as f32);
        design.delay = design.delay.map(|delay| delay.clamp(shortest, longest));
        self.coefficients.set_target(lane, &design);
    }

    /// How many samples can be computed at once, until the coefficients get a new target. It is a power of two.
    pub fn max_block(&self) -> usize {
        let delay = self.coefficients.shortest_delay(self.count) * (1.0 - MAX_TIGHTENING);
        1 << ((delay - MIN_FRACTION - 0.01) as usize).clamp(1, CONTROL_PERIOD).ilog2()
    }

    #[inline(always)]
    pub fn set_tension_shortening<S: Simd>(&mut self, share: f32x8<S>) {
        self.tightening.set(share.min(MAX_TIGHTENING));
        self.place_taps(share.simd);
    }

    /// Recomputes the delay taps. The fractional all-pass's previous input is reread from the new tap, so a change of
    /// tap causes no discontinuity.
    #[inline(always)]
    pub fn place_taps<S: Simd>(&mut self, simd: S) {
        let now = &self.coefficients.now;
        let (half_pitch, length) = (now[PITCH].get(simd) * 0.5, -self.tightening.get(simd) + 1.0);
        for string in 0..self.count {
            let delay = now[DELAY + string].get(simd) * length;
            let whole = round(delay - (MIN_FRACTION + 0.5));
            let fraction = delay - whole;
            let fraction_allpass =
                sin_turns(half_pitch * (-fraction + 1.0)) / sin_turns(half_pitch * (fraction + 1.0));
            self.fraction_allpass[string].set(fraction_allpass);
            self.whole[string] = whole.to_int::<i32x8<S>>().cast_unsigned().to_array();
            for lane in 0..LANES {
                let row = self.position.wrapping_sub(self.whole[string][lane] as usize + 1) & self.mask;
                self.loops[string].fraction_in.0[lane] = self.lines[row * self.count + string].0[lane];
            }
        }
    }

    /// Fills `waves` with the waves that reach the bridge next.
    #[inline(always)]
    pub fn read_waves<S: Simd, const COUNT: usize>(&mut self, simd: S, waves: &mut [[AlignedLanes; COUNT]]) {
        let (rows, now) = (self.lines.as_chunks::<COUNT>().0, &self.coefficients.now);
        let Some(first) = rows.first_chunk::<CONTROL_PERIOD>() else { return };
        let mut taps = [[first; LANES]; COUNT];
        for string in 0..COUNT {
            for lane in 0..LANES {
                let row = self.position.wrapping_sub(self.whole[string][lane] as usize) & self.mask;
                taps[string][lane] = rows[row..].first_chunk().unwrap_or(first);
            }
        }
        let (gain, pole) = (now[GAIN].get(simd), now[POLE].get(simd));
        let gains = [gain, gain, gain * self.has_third.get(simd)];
        let (mut loops, fraction_allpass) = (self.loops, self.fraction_allpass);
        for (sample, waves) in (0..CONTROL_PERIOD).zip(waves.iter_mut()) {
            for string in 0..COUNT {
                let mut x = [0.0; LANES];
                for lane in 0..LANES {
                    x[lane] = taps[string][lane][sample][string].0[lane];
                }
                let (x, state) = (load(simd, &x), &mut loops[string]);
                let tuned = fraction_allpass[string].get(simd) * (x - state.fraction_out.get(simd))
                    + state.fraction_in.get(simd);
                let lost = gains[string] * tuned + pole * state.loss.get(simd);
                state.fraction_in.set(x);
                state.fraction_out.set(tuned);
                state.loss.set(lost);
                waves[string].set(lost);
            }
        }
        self.loops[..COUNT].copy_from_slice(&loops[..COUNT]);
        all_passes(simd, self.coefficients.poles(), self.stiffness.as_chunks_mut().0, waves);
    }

    /// Writes `waves` back into the strings, minus the loss to each key's own part of the bridge. `sums` holds each
    /// key's Σw, and is overwritten. The samples begin at `start` in the block.
    #[inline(always)]
    pub fn write_waves<S: Simd, const COUNT: usize>(
        &mut self,
        simd: S,
        waves: &[[AlignedLanes; COUNT]],
        sums: &mut [AlignedLanes],
        start: usize,
    ) {
        let now = &self.coefficients.now;
        if let Some(admittance) = &mut self.admittance {
            admittance.respond(
                sums,
                [now[REFLECTION].get(simd), now[REFLECTION + 1].get(simd), now[REFLECTION + 2].get(simd)],
            );
        }
        let (rows, unison, coupling) =
            (self.lines.as_chunks_mut::<COUNT>().0, now[UNISON].get(simd), now[BRIDGE]);
        let (mut position, mask) = (self.position, self.mask);
        for ((waves, motion), kept_coupling) in waves.iter().zip(sums).zip(&mut self.couplings[start..]) {
            let (given, row) = (motion.get(simd) * unison, &mut rows[position]);
            for string in 0..COUNT {
                row[string].set(waves[string].get(simd) - given);
            }
            (*kept_coupling, position) = (coupling, (position + 1) & mask);
        }
        self.position = position;
    }

    /// Adds the shared bridge's motion to the waves just written, which begin at `start` in the block.
    #[inline(always)]
    pub fn add_bridge_motion<S: Simd, const COUNT: usize>(&mut self, simd: S, bridge: &[f32], start: usize) {
        let (rows, mask) = (self.lines.as_chunks_mut::<COUNT>().0, self.mask);
        let mut position = self.position.wrapping_sub(bridge.len()) & mask;
        for (&bridge, coupling) in bridge.iter().zip(&self.couplings[start..]) {
            let (felt, row) = (coupling.get(simd) * -bridge, &mut rows[position]);
            for string in 0..COUNT {
                row[string].add(felt);
            }
            if position < CONTROL_PERIOD {
                rows[position + mask + 1] = *row;
            }
            position = (position + 1) & mask;
        }
    }
}
