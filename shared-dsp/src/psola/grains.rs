//! One voice of TD-PSOLA (Moulines and Charpentier). On each pulse of the target pitch, it places one Hann-windowed
//! period of the source, to a fraction of a sample.
//!
//! The window spans two periods of the source, or fewer if the target is much higher. Reading the source faster or
//! slower within the window shifts the formants without changing the pitch.

use super::analysis::{GrainSource, PsolaAnalyser};
use super::sinc::Block;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

/// The number of grains that can extend from one block into the next.
const OVERLAP: usize = 6;
/// The largest number of target periods in half a window. More would keep the formants sharper, but at 2 a shift of an
/// octave up would cancel the fundamental, and some voices have little else.
pub(super) const REACH: f32 = 1.4;

/// The largest slip that one pulse compensates for, so that pulses stay in order.
const MAX_SLIP_PERIODS: f32 = 0.2;
/// Slip and vibrato can open a window earlier than `REACH` implies, so a grain is planned this much sooner.
const REACH_MARGIN_PERIODS: f32 = 0.3;
/// A voice wakes this many half windows before a planned grain, or the next pulse, in case the window grows.
const PLANNED_WAKE_HALVES: f32 = 1.1;
const NEXT_WAKE_HALVES: f32 = 1.15;

#[derive(Clone, Copy, Debug, Default)]
struct Grain {
    source: GrainSource,
    centre: f64,
    end: f64,
    /// See [`add_windowed`].
    slopes: [f32; 2],
    step: f32,
}

impl Grain {
    #[inline(always)]
    fn add<S: Simd>(&self, simd: S, analyser: &PsolaAnalyser, block_time: f64, out: &mut Block) {
        let (GrainSource { grain_at, held, gain }, from_centre) = (self.source, block_time - self.centre);
        let mut sound = [0.0; CONTROL_PERIOD];
        for (time, share) in grain_at.times.into_iter().zip([1.0 - grain_at.share, grain_at.share]) {
            if share > 0.0 {
                let time = time + from_centre * f64::from(self.step);
                analyser.buffer(held).add(simd, time, self.step, share * gain, &mut sound);
            }
        }
        add_windowed(simd, &sound, from_centre as f32, self.slopes, out);
    }
}

/// Adds `sound` to `out` under a Hann window. The block begins `from_centre` samples after the window's centre. `slopes` are the
/// reciprocals of the window's half-lengths before the centre (negative) and after it.
#[inline(always)]
pub(super) fn add_windowed<S: Simd>(
    simd: S,
    sound: &Block,
    from_centre: f32,
    slopes: [f32; 2],
    out: &mut Block,
) {
    let mut time = load(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]) + from_centre;
    for (out, sound) in out.as_chunks_mut::<LANES>().0.iter_mut().zip(sound.as_chunks::<LANES>().0) {
        let distance = (time * slopes[0]).max(time * slopes[1]);
        // cos(π/2·distance), within 1e-4 and exactly 0 from the window's ends on.
        let square = (distance * distance).min(1.0);
        let root = (-square + 1.0) * square.mul_add(square.mul_add(0.0187, -0.2331), 1.0);
        *out = (load(simd, out) + load(simd, sound) * root * root).to_array();
        time += LANES as f32;
    }
}

/// The parameters of one voice for one block.
#[derive(Clone, Copy, Debug)]
pub(super) struct GrainParams {
    /// The target period, in samples.
    pub period: f32,
    /// The factor on the formants' frequencies.
    pub formant: f32,
    /// How much of the singer's vibrato to keep.
    pub vibrato: f32,
    /// How many samples this voice is behind the others.
    pub delay: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct GrainScheduler {
    sounding: [Grain; OVERLAP],
    /// The time of the next pulse.
    pulse: f64,
    /// No grain can begin before this time, so planning is skipped until a block ends after it.
    asleep: f64,
    /// The last grain's voiced run and slip, and whether it came from the held sound.
    last: Option<(u32, f64, bool)>,
    /// The RMS that the newest grain should give, or 0 between runs.
    pub wanted_rms: f32,
}

impl GrainScheduler {
    /// The first pulse falls at `time`.
    pub fn starting_at(time: f64) -> Self {
        Self { pulse: time, ..Self::default() }
    }

    /// Renders the block that starts at `block_time`. Its first `offset` samples have already been played.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        analyser: &PsolaAnalyser,
        params: GrainParams,
        block_time: f64,
        offset: usize,
    ) -> Block {
        let now = block_time + offset as f64;
        let (mut out, end) = ([0.0; CONTROL_PERIOD], block_time + CONTROL_PERIOD as f64);
        for grain in &self.sounding {
            if grain.end > block_time {
                grain.add(simd, analyser, block_time, &mut out);
            }
        }
        // Stop once the next pulse's window cannot begin within this block.
        while self.asleep < end
            && self.pulse - f64::from((REACH + REACH_MARGIN_PERIODS) * params.period) < end
        {
            let Some(grain) = self.plan(analyser, params, now, end) else { break };
            grain.add(simd, analyser, block_time, &mut out);
            if let Some(over) = self.sounding.iter_mut().find(|grain| grain.end <= end) {
                *over = grain;
            }
        }
        out
    }

    /// Plans the next grain, if it begins before `end`.
    fn plan(&mut self, analyser: &PsolaAnalyser, params: GrainParams, now: f64, end: f64) -> Option<Grain> {
        // While the input is unvoiced, the next pulse stays just far enough ahead to fade in when voicing begins.
        let ahead = end + f64::from(params.period.min(analyser.fade_samples()));
        let Some(source) = analyser.source(self.pulse - f64::from(params.delay)) else {
            if self.pulse <= ahead {
                (self.pulse, self.last, self.wanted_rms) = (ahead, None, 0.0);
            }
            return None;
        };
        let epoch = source.grain_at.epoch;
        let period = params.period * (-params.vibrato * epoch.deviation / 12.0).exp2();
        let slipped = self.last.filter(|last| (last.0, last.2) == (epoch.run, source.held));
        let slip = slipped.map_or(0.0, |last| (epoch.slip - last.1) as f32 / params.formant);
        // Unlike `clamp`, `max` and `min` turn NaN into a number, so the pulse always advances.
        let slip = slip.max(-MAX_SLIP_PERIODS * period).min(MAX_SLIP_PERIODS * period);
        let centre = (self.pulse + f64::from(slip)).max(now);
        let half = (epoch.period / params.formant).min(REACH * period);
        if centre - f64::from(half) >= end {
            self.asleep = centre - f64::from(PLANNED_WAKE_HALVES * half);
            return None;
        }
        (self.pulse, self.last) = (centre + f64::from(period), Some((epoch.run, epoch.slip, source.held)));
        self.asleep = self.pulse - f64::from(NEXT_WAKE_HALVES * half);
        self.wanted_rms = epoch.rms * source.gain;
        Some(Grain {
            source,
            centre,
            end: centre + f64::from(half),
            slopes: [-1.0 / half.min((centre - now) as f32).max(1.0), 1.0 / half],
            step: params.formant,
        })
    }
}
