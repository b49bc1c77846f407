//! TD-PSOLA that leaves its input as it is unless it is asked to shift it.
//!
//! `grains.rs` lays grains on a pulse train of its own, which suits a new voice. A tuned lead must instead be the singer's own sound: in
//! time, in phase, and in stereo. So here each pulse follows the last by the source's own period times the shift, and neighbouring windows
//! add up to one. With no shift, and wherever the sound is unvoiced, every grain has the same delay, and the output is the input.
//!
//! A shift makes the delay drift, and a period is repeated or dropped whenever it has drifted by half of one. Marks that the analysis has not
//! placed yet are predicted, as in Lent, "An efficient method for pitch shifting digitally sampled sounds" (CMJ 13(4), 1989), so the delay
//! can be much shorter than a period.

use super::grains::{REACH, add_windowed};
use super::input_buffer::{Epoch, InputBuffer};
use super::sinc::{Block, TAPS};
use crate::math::smoothstep;
use crate::simd::Simd;
use crate::time::CONTROL_PERIOD;

/// The number of finished grains that can extend from one block into the next.
const OVERLAP: usize = 4;
/// A block is rendered before its input arrives, and interpolation reads a few samples ahead.
pub(super) const SHORTEST_DELAY: usize = CONTROL_PERIOD + TAPS / 2 + 1;
/// The delay may pass its limits by this many periods, so that a period is not repeated and dropped in turn.
const HYSTERESIS_PERIODS: f64 = 0.1;
/// A shift under one cent is not made. Half of that is used instead to bring the delay back, and so into phase with the dry sound.
const IN_TUNE_FRACTION: f64 = 0.000_58;
/// From a shift of this size on, windows are sized to keep the formants, and no longer to add up to one.
const LARGE_SEMITONES: f32 = 3.0;
/// The shortest time between pulses, in samples, which bounds the number of grains in a block.
const SHORTEST_SPACING: f64 = 5.0;

/// The shift for one block.
#[derive(Clone, Copy, Debug)]
pub(super) struct Shift {
    /// The factor on the period.
    pub period_factor: f32,
    /// The period that the tracker hears, in samples. `flatten` is how far that takes the place of each period's own length.
    pub tracked_period: f32,
    pub flatten: f32,
    /// The factor on the formants' frequencies.
    pub formant: f32,
    pub unvoiced_gain: f32,
    /// The time between grains of unvoiced sound, and the delay to keep to, in samples.
    pub unvoiced_spacing: f64,
    pub lag: f64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Grain {
    /// The times of its centre in the output and in the input.
    centre: f64,
    source: f64,
    /// The window's lengths before and after the centre. The second is known only once the next grain is planned.
    halves: [f32; 2],
    step: f32,
    gain: f32,
    /// `None` for unvoiced sound.
    mark: Option<Epoch>,
}

impl Grain {
    fn end(&self) -> f64 {
        self.centre + f64::from(self.halves[1])
    }

    #[inline(always)]
    fn add<S: Simd>(&self, simd: S, input: &[InputBuffer; 2], block_time: f64, out: &mut [Block; 2]) {
        let from_centre = block_time - self.centre;
        let slopes = [-1.0 / self.halves[0], 1.0 / self.halves[1]];
        for (input, out) in input.iter().zip(out) {
            let mut sound = [0.0; CONTROL_PERIOD];
            input.add(
                simd,
                self.source + from_centre * f64::from(self.step),
                self.step,
                self.gain,
                &mut sound,
            );
            add_windowed(simd, &sound, from_centre as f32, slopes, out);
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LeadGrains {
    finished: [Grain; OVERLAP],
    newest: Grain,
    /// How long before the newest grain's centre the next window may open.
    early: f64,
    /// From 0 to 1: how far the newest grains are from the input, so that their level and DC need correcting.
    pub alteration: f32,
}

impl LeadGrains {
    pub fn starting_at(time: f64, lag: f64) -> Self {
        let newest =
            Grain { centre: time, source: time - lag, halves: [1.0; 2], step: 1.0, gain: 1.0, mark: None };
        Self { newest, ..Self::default() }
    }

    pub fn is_voiced(&self) -> bool {
        self.newest.mark.is_some()
    }

    /// Renders the block that starts at `block_time`. `marks` has the pitch marks of `input`.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        marks: &InputBuffer,
        input: &[InputBuffer; 2],
        shift: &Shift,
        block_time: f64,
    ) -> [Block; 2] {
        let (mut out, end) = ([[0.0; CONTROL_PERIOD]; 2], block_time + CONTROL_PERIOD as f64);
        for grain in &self.finished {
            if grain.end() > block_time {
                grain.add(simd, input, block_time, &mut out);
            }
        }
        while self.newest.centre - self.early < end {
            let mut next = self.plan(marks, shift);
            self.early = 1.2 * (f64::from(next.halves[0]) - (next.centre - self.newest.centre)).max(0.0);
            let half = next.halves[0].min((next.centre - block_time) as f32).max(1.0);
            (self.newest.halves[1], next.halves) = (half, [half; 2]);
            let finished = std::mem::replace(&mut self.newest, next);
            finished.add(simd, input, block_time, &mut out);
            if let Some(free) = self.finished.iter_mut().find(|grain| grain.end() <= end) {
                *free = finished;
            }
        }
        self.newest.add(simd, input, block_time, &mut out);
        out
    }

    fn plan(&mut self, marks: &InputBuffer, shift: &Shift) -> Grain {
        let last = self.newest;
        if let Some((grain, alteration)) = last.mark.and_then(|mark| next_in_run(&last, mark, marks, shift)) {
            // One stray period, as at a dropout, is no reason to correct the level.
            self.alteration = alteration.min(alteration_of(shift.period_factor, shift.formant));
            return grain;
        }
        self.alteration = 0.0;
        let spacing =
            last.mark.map_or(shift.unvoiced_spacing, |mark| f64::from(mark.period / last.step.max(1.0)));
        let source = last.centre + spacing.max(SHORTEST_SPACING) - shift.lag;
        // A voiced run begins on a mark, at the same delay as the unvoiced sound before it.
        let is_ahead =
            |mark: &Epoch| mark.time + shift.lag > last.centre + (0.3 * spacing).max(SHORTEST_SPACING);
        let mark = marks.mark_near(source).filter(is_ahead);
        let source = mark.map_or(source, |mark| mark.time);
        let gain = if marks.mark_near(source).is_some() { 1.0 } else { shift.unvoiced_gain };
        let centre = source + shift.lag;
        Grain { centre, source, halves: [(centre - last.centre) as f32; 2], step: 1.0, gain, mark }
    }
}

/// The grain after `last`, whose mark is `from`, and its [`alteration`](LeadGrains::alteration). `None` if the voiced run has ended.
fn next_in_run(last: &Grain, from: Epoch, marks: &InputBuffer, shift: &Shift) -> Option<(Grain, f32)> {
    let target = |period: f64| {
        let flattened = period * (f64::from(shift.tracked_period) / period).powf(shift.flatten.into());
        (flattened * f64::from(shift.period_factor)).max(SHORTEST_SPACING)
    };
    let (period, formant) = (f64::from(from.period), f64::from(shift.formant));
    let due = last.centre + target(period);
    // A grain that is read faster or slower than it is played comes nearer to the present at one of its ends.
    let shortest = SHORTEST_DELAY as f64 + 1.1 * (1.0 - 1.0 / formant).abs() * period;
    let least = (shift.lag - 0.5 * period).max(shortest);
    let allowed =
        (least - HYSTERESIS_PERIODS * period).max(shortest)..least + (1.0 + HYSTERESIS_PERIODS) * period;
    let onward = from.time + period;
    let wanted = if allowed.contains(&(due - onward)) { onward } else { due - least - 0.5 * period };
    let mut mark = marks.mark_near(wanted).filter(|mark| mark.run == from.run)?;

    let slip = mark.slip - from.slip;
    let passed = mark.time - from.time - slip;
    let period = if passed > 0.5 * period { passed / (passed / period).round() } else { mark.period.into() };
    let mut spacing = target(period);
    if (spacing / period - 1.0).abs() < IN_TUNE_FRACTION {
        let most = 0.5 * IN_TUNE_FRACTION * period;
        spacing = period + (shift.lag - (last.centre - last.source)).clamp(-most, most);
    }
    let centre = last.centre + (spacing + slip / formant).max(0.5 * spacing);
    if centre - mark.time < shortest {
        mark.time -= f64::from(mark.period);
    }
    let width = (period / formant / spacing) as f32;
    let alteration = alteration_of((spacing / period) as f32, shift.formant);
    let half = (centre - last.centre) as f32 * width.min(REACH).powf(alteration);
    let grain = Grain {
        centre,
        source: mark.time,
        halves: [half; 2],
        step: shift.formant,
        gain: 1.0,
        mark: Some(mark),
    };
    Some((grain, alteration))
}

fn alteration_of(period_factor: f32, formant: f32) -> f32 {
    let semitones = 12.0 * (period_factor.log2().abs() + formant.log2().abs());
    smoothstep((semitones / LARGE_SEMITONES).min(1.0))
}
