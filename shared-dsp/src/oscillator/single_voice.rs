//! The oscillator for a voice that is alone in its vector, vectorised over time. Its output is bit-identical to that of
//! the general loop.

use super::{Oscillators, Source, Wave};
use crate::ramp::LaneRamp;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;
use crate::wavetable::Wavetable;

const VECTORS_PER_BLOCK: usize = CONTROL_PERIOD / LANES;

impl Oscillators {
    /// Whether each of a lane's samples needs only one table lookup, which excludes pulse, drawbars, sync, warp and
    /// crossfades.
    #[inline(always)]
    pub(super) fn is_single_lookup(&self, lane: usize) -> bool {
        let is_one_reading = match self.wave.new {
            Source::Wave(Wave::Pulse | Wave::Additive) => false,
            Source::Wave(_) => self.levels[0][lane] == self.levels[1][lane],
            Source::Table(_) => {
                self.scanner.as_ref().is_some_and(|scanner| !scanner.is_fading() && !scanner.is_warped())
            }
        };
        is_one_reading && !self.wave.is_fading() && self.sync.rests_at(1.0)
    }

    /// Adds one lane's output to all lanes.
    #[inline(always)]
    pub(super) fn add_single_voice<S: Simd>(
        &mut self,
        simd: S,
        table: Option<&Wavetable>,
        lane: usize,
        channels: &mut [&mut [Lanes]],
        offset: usize,
    ) {
        let count = channels[0].len().min(CONTROL_PERIOD);
        for index in 0..self.sounding {
            let super::Unison { phase, place, ratio, gains: [from, to] } = self.copies[index];
            if from == [0.0; 2] && to == [0.0; 2] {
                continue;
            }
            let (mut phases, mut phase) = ([[0; LANES]; VECTORS_PER_BLOCK], phase[lane]);
            for (phases, at) in phases.iter_mut().zip((offset..).step_by(LANES)) {
                let detune = (self.detune.at_lane(simd, lane, at) * place + 1.0) * ratio;
                *phases = phase_step(self.step.at_lane(simd, lane, at) * detune).to_array();
            }
            for step in &mut phases.as_flattened_mut()[..count] {
                (*step, phase) = (phase, phase.wrapping_add(*step));
            }
            self.copies[index].phase[lane] = phase;
            let wave = self.read_single_voice(simd, table, lane, &phases, offset);
            for (side, channel) in channels.iter_mut().enumerate() {
                let mut heard = wave;
                for (heard, at) in heard.iter_mut().zip((offset..).step_by(LANES)) {
                    let gain = LaneRamp::progress_vector(simd, at) * (to[side] - from[side]) + from[side];
                    *heard = (load(simd, heard) * (self.level.at_lane(simd, lane, at) * gain)).to_array();
                }
                for (out, &x) in channel.iter_mut().zip(heard.as_flattened()) {
                    *out = (load(simd, out) + x).to_array();
                }
            }
        }
    }

    #[inline(always)]
    fn read_single_voice<S: Simd>(
        &self,
        simd: S,
        table: Option<&Wavetable>,
        lane: usize,
        phases: &[[u32; LANES]; VECTORS_PER_BLOCK],
        offset: usize,
    ) -> [Lanes; VECTORS_PER_BLOCK] {
        let mut wave = [Lanes::default(); VECTORS_PER_BLOCK];
        if let Source::Wave(kind) = self.wave.new {
            let places = self.tables.offsets(simd, kind.shape(), &[self.levels[1][lane]; LANES]);
            for (wave, &phases) in wave.iter_mut().zip(phases) {
                *wave = self.tables.read(places, signed_turns(u32x8::load_array(simd, phases))).to_array();
            }
        } else if let Some((scanner, table)) = self.scanner.as_ref().zip(table) {
            let window = scanner.lane_mip_reader(simd, table, lane);
            for ((wave, &phases), at) in wave.iter_mut().zip(phases).zip((offset..).step_by(LANES)) {
                let position = scanner.position_at_lane(simd, lane, at);
                *wave = window.read_exactly(position, u32x8::load_array(simd, phases)).to_array();
            }
        }
        wave
    }
}
