//! A ring buffer of the most recent input, with a pitch mark on each period.
//!
//! Times are in samples since the buffer was cleared.
//!
//! The marks are those of PSOLA: one period apart, and near the peaks of energy (Schnell et al., section 2.2; see
//! `synthesis.rs`). `epochs.rs` places them, and `sinc.rs` interpolates between samples. The slip, which lets two
//! periods be blended in phase, is our own.

use std::collections::VecDeque;

use super::sinc::{BEFORE, Block, Sinc, TAPS};
use super::{HIGHEST_HZ, LOWEST_HZ};
use crate::dispatch;
use crate::pitch::dot;
use crate::prefault::prefault;
use crate::simd::{Level, Simd};
use crate::time::CONTROL_PERIOD;

const SECONDS: f32 = 0.25;
/// Sound is mostly hum if it correlates this well with itself one mains period earlier.
const HUM_CORRELATION: f32 = 0.7;

/// A pitch mark: the centre of one period.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Epoch {
    pub time: f64,
    /// The total shift of the marks along the waveform since the run began. Two epochs are in phase at their times
    /// minus their slips.
    pub slip: f64,
    pub period: f32,
    pub rms: f32,
    /// The RMS, but with a slow decay and a high starting value in each run. Levelling by this value cannot
    /// over-amplify the edge of a syllable.
    pub loudness: f32,
    /// The vibrato: the distance in semitones from the note that the singer intends.
    pub deviation: f32,
    /// From 0 to 1: how far the period is averaged with its neighbour, which cancels alternation between periods.
    pub roughness: f32,
    /// The number of the voiced run. Epochs in one unbroken stretch of voice share it.
    pub run: u32,
}

/// The source of one grain: a blend of the two periods around a moment.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct GrainPosition {
    /// Two times that are in phase, and the weight of the second.
    pub times: [f64; 2],
    pub share: f32,
    pub epoch: Epoch,
}

pub(super) struct InputBuffer {
    /// A ring buffer whose start is repeated after its end, so that any short range is one slice.
    samples: Vec<f32>,
    mask: usize,
    written: u64,
    epochs: VecDeque<Epoch>,
    /// Whether the newest run is still going.
    pub open: bool,
    sinc: Sinc,
}

impl InputBuffer {
    pub fn new(rate: f32) -> Self {
        let length = ((SECONDS * rate) as usize).next_power_of_two();
        let longest_slice =
            ((1.5 * rate / LOWEST_HZ) as usize + 4 * CONTROL_PERIOD + TAPS).next_multiple_of(CONTROL_PERIOD);
        let mut samples = vec![0.0; length + longest_slice];
        prefault(&mut samples);
        Self {
            samples,
            mask: length - 1,
            written: 0,
            epochs: VecDeque::with_capacity((SECONDS * HIGHEST_HZ) as usize),
            open: false,
            sinc: Sinc::new(),
        }
    }

    pub fn clear(&mut self) {
        self.samples.fill(0.0);
        self.epochs.clear();
        (self.written, self.open) = (0, false);
    }

    pub fn copy_from(&mut self, other: &Self) {
        self.samples.copy_from_slice(&other.samples);
        self.epochs.clear();
        self.epochs.extend(&other.epochs);
        (self.written, self.open) = (other.written, other.open);
    }

    /// Clears the buffer, and sets its clock.
    pub fn restart_at(&mut self, time: f64) {
        self.clear();
        self.written = time as u64;
    }

    pub fn now(&self) -> f64 {
        self.written as f64
    }

    /// Records samples through a filter. They must not cross a control tick.
    #[inline]
    pub fn push(&mut self, samples: &[f32], mut filter: impl FnMut(f32) -> f32) {
        let start = self.written as usize & self.mask;
        let range = start..start + samples.len();
        self.samples[range.clone()].iter_mut().zip(samples).for_each(|(out, &x)| *out = filter(x));
        if range.end + self.mask < self.samples.len() {
            self.samples.copy_within(range, start + self.mask + 1);
        }
        self.written += samples.len() as u64;
    }

    pub fn mark(&mut self, epoch: Epoch) {
        if self.epochs.len() == self.epochs.capacity() {
            self.epochs.pop_front();
        }
        self.epochs.push_back(epoch);
        self.open = true;
    }

    pub fn epochs(&self) -> impl Iterator<Item = Epoch> {
        self.epochs.iter().copied()
    }

    /// Replaces the samples with a recording's, read `step` apart.
    #[inline(always)]
    pub fn record<S: Simd>(&mut self, simd: S, recording: &[f32], step: f64) {
        self.clear();
        let sinc = self.sinc;
        let sample = |n: usize| {
            let place = n as f64 * step;
            let taps =
                (place as usize).checked_sub(BEFORE).and_then(|first| recording.get(first..first + TAPS));
            taps.map_or(0.0, |taps| sinc.at(simd, taps, place.fract() as f32))
        };
        for start in (0..(recording.len() as f64 / step) as usize).step_by(CONTROL_PERIOD) {
            self.push(&std::array::from_fn::<_, CONTROL_PERIOD, _>(|n| sample(start + n)), |x| x);
        }
    }

    pub fn last(&self) -> Option<Epoch> {
        self.epochs.back().copied()
    }

    /// The samples from `time` onwards. The slice holds at least one and a half periods of the lowest pitch.
    #[inline]
    pub fn from(&self, time: i64) -> &[f32] {
        &self.samples[time as usize & self.mask..]
    }

    /// Adds a block read from `time` on, `step` samples apart. The step is at most 4.
    #[inline(always)]
    pub fn add<S: Simd>(&self, simd: S, time: f64, step: f32, gain: f32, out: &mut Block) {
        // Shifted so that truncation rounds down.
        let whole = (time + 1e6) as i64 - 1_000_000;
        self.sinc.add(simd, self.from(whole - BEFORE as i64), (time - whole as f64) as f32, step, gain, out);
    }

    /// Whether the newest samples repeat 50 or 60 times a second.
    pub fn repeats_with_mains(&self, simd: Level, rate: f32) -> bool {
        [50.0, 60.0].into_iter().any(|hz: f32| {
            let period = (rate / hz).round() as i64;
            let [new, old] =
                [1, 2].map(|back| &self.from(self.written as i64 - back * period)[..period as usize]);
            dispatch!(simd, simd => {
                dot(simd, new, old) > 0.5 * HUM_CORRELATION * (dot(simd, new, new) + dot(simd, old, old))
            })
        })
    }

    /// How many epochs are no later than `time`. The newest period gives a guess that is seldom far off.
    fn epochs_until(&self, time: f64) -> usize {
        let Some(last) = self.epochs.back() else { return 0 };
        let mut count =
            self.epochs.len().saturating_sub(((last.time - time) as f32 / last.period + 1.0) as usize);
        while count > 0 && self.epochs[count - 1].time > time {
            count -= 1;
        }
        while self.epochs.get(count).is_some_and(|epoch| epoch.time <= time) {
            count += 1;
        }
        count
    }

    /// The mark nearest to `time`, or `None` if the input was unvoiced then. Beyond the last mark of a run that is still going, marks
    /// are predicted from its period.
    pub fn mark_near(&self, time: f64) -> Option<Epoch> {
        let index = self.epochs_until(time);
        let (before, after) = (index.checked_sub(1).map(|index| self.epochs[index]), self.epochs.get(index));
        match (before, after) {
            (Some(a), Some(&b)) if a.run == b.run => Some(if time - a.time < b.time - time { a } else { b }),
            (Some(last), None) if self.open => {
                // A mean over two periods cancels the alternation of long and short periods that many voices have.
                let earlier = self.epochs.iter().nth_back(1).filter(|epoch| epoch.run == last.run);
                let period = 0.5 * (last.period + earlier.unwrap_or(&last).period);
                let periods = ((time - last.time) / f64::from(period)).round();
                Some(Epoch { time: last.time + f64::from(period) * periods, period, ..last })
            }
            _ => self.grain_at(time).map(|position| position.epoch),
        }
    }

    /// The grain position at `time`, or `None` if the input was unvoiced then. A run extends half a period past its
    /// first and last marks.
    pub fn grain_at(&self, time: f64) -> Option<GrainPosition> {
        let index = self.epochs_until(time);
        let (before, after) = (index.checked_sub(1).map(|index| self.epochs[index]), self.epochs.get(index));
        let alone = |epoch: Epoch| GrainPosition { times: [epoch.time; 2], share: 0.0, epoch };
        match (before, after) {
            (Some(a), Some(b)) if a.run == b.run => {
                Some(blend(a, *b, ((time - a.time) / (b.time - a.time)) as f32))
            }
            (Some(a), None) if self.open => Some(alone(a)),
            _ => {
                let near = |epoch: &Epoch| (epoch.time - time).abs() < 0.5 * f64::from(epoch.period);
                after.copied().filter(near).or(before.filter(near)).map(alone)
            }
        }
    }
}

fn blend(a: Epoch, b: Epoch, share: f32) -> GrainPosition {
    let (slip, moved) = (b.slip - a.slip, f64::from(share) * (b.slip - a.slip));
    let share = share + b.roughness * (0.5 - share);
    let mix = |a: f32, b: f32| a + share * (b - a);
    let epoch = Epoch {
        slip: a.slip + moved,
        period: mix(a.period, b.period),
        rms: mix(a.rms, b.rms),
        loudness: a.loudness.max(b.loudness),
        deviation: mix(a.deviation, b.deviation),
        ..a
    };
    GrainPosition { times: [a.time + moved, b.time + moved - slip], share, epoch }
}
