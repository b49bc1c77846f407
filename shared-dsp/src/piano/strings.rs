//! The strings of eight neighbouring keys, a key to a lane.
//!
//! Each string is a loop: delay line, first-order all-pass for the fraction of a sample, loss filter,
//! dispersion all-passes and damper. At the bridge every wave w becomes w − unison·Y·Σw − bridge·b, where
//! Σw is over its key's strings, Y is their [`Admittance`], and b is Σ bridge·Σw over all keys. At each
//! frequency that matrix shrinks every vector, so no amount of sympathy can add energy. Strings in phase lose
//! quickly (the prompt sound) and strings in opposition hardly at all (the aftersound), as Weinreich described.
//!
//! A wave that leaves the bridge is not back for [`max_block`](Strings::max_block) samples, so each part of the loop
//! can work on that many at once. In every method, `COUNT` must be the strings' `count`.

use super::admittance::Admittance;
use super::buffers::AlignedLanes;
use super::coefficients::{BRIDGE, Coefficients, DELAY, GAIN, PITCH, POLE, REFLECTION, UNISON};
use super::resonator::{Resonators, all_passes};
use super::string_design::{MAX_SECTIONS, MAX_STRINGS, StringDesign};
use crate::prefault::prefault;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

/// The fractional delay runs from here to one more, where its phase is straightest.
const MIN_FRACTION: f32 = 0.3;
/// Tension shortens a delay by at most this share: 17 cents.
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
    /// The share by which tension shortens each delay.
    tightening: AlignedLanes,
    whole: [[u32; LANES]; MAX_STRINGS],
    fraction_allpass: [AlignedLanes; MAX_STRINGS],
    loops: [Loop; MAX_STRINGS],
    stiffness: [Resonators; MAX_STRINGS * MAX_SECTIONS],
    /// How each key was joined to the shared bridge, in each sample of the span.
    couplings: [AlignedLanes; CONTROL_PERIOD],
    /// The strings' delay lines, interleaved. A span's worth of their first rows is repeated after their last.
    lines: Vec<AlignedLanes>,
    mask: usize,
    position: usize,
    pub count: usize,
}

impl Strings {
    pub fn new(count: usize, sections: usize, longest_delay: usize, admittance: Option<Admittance>) -> Self {
        let length = (longest_delay + CONTROL_PERIOD + 4).next_power_of_two();
        let mut lines = vec![AlignedLanes::default(); (length + CONTROL_PERIOD) * count];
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
            count,
        }
    }

    pub fn clear(&mut self) {
        self.lines.fill(AlignedLanes::default());
        (self.loops, self.tightening) = Default::default();
        self.stiffness.fill(Resonators::default());
        self.admittance.iter_mut().for_each(Admittance::clear);
    }

    /// Where a lane goes with the next glide or jump of the coefficients.
    pub fn set_target(&mut self, lane: usize, mut design: StringDesign) {
        let (shortest, longest) = ((1.01 + MIN_FRACTION) / (1.0 - MAX_TIGHTENING), (self.mask - 2) as f32);
        design.delay = design.delay.map(|delay| delay.clamp(shortest, longest));
        self.coefficients.set_target(lane, &design);
    }

    /// How many samples can be worked out at once, until the coefficients get a new aim. It is a power of two.
    pub fn max_block(&self) -> usize {
        let delay = self.coefficients.shortest_delay(self.count) * (1.0 - MAX_TIGHTENING);
        1 << ((delay - MIN_FRACTION - 0.01) as usize).clamp(1, CONTROL_PERIOD).ilog2()
    }

    #[inline(always)]
    pub fn tighten<S: Simd>(&mut self, share: f32x8<S>) {
        self.tightening.set(share.min(MAX_TIGHTENING));
        self.place_taps(share.simd);
    }

    /// The tuner's past input is read anew, so a change of tap leaves no step.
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

    /// Fills `waves` with those that come back to the bridge next.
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
                let lost = gain * tuned + pole * state.loss.get(simd);
                state.fraction_in.set(x);
                state.fraction_out.set(tuned);
                state.loss.set(lost);
                waves[string].set(lost);
            }
        }
        self.loops[..COUNT].copy_from_slice(&loops[..COUNT]);
        all_passes(simd, self.coefficients.poles(), self.stiffness.as_chunks_mut().0, waves);
    }

    /// Sends `waves` back into the strings, less what each key's own part of the bridge takes. `sums` holds each
    /// key's Σw, and is used up. These samples begin at `start` in the span.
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

    /// Completes the waves that have just left with the shared bridge's motion, from `start` in the span.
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
