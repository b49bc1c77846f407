//! Places the pitch marks (epochs), one per period.
//!
//! Each period is matched with the previous one to a fraction of a sample, so consecutive grains are in phase.
//! Separately, the mark shifts gradually towards the period's centre of energy, where a short window captures the whole
//! pulse. That shift is recorded as "slip", which synthesis compensates for, so it does not alter the pitch.
//!
//! The matching is by waveform similarity, as in WSOLA (Roelands and Verhelst, Eurospeech 1993).

use std::f32::consts::TAU;

use super::LEVELLED_RMS;
use super::input_buffer::{Epoch, InputBuffer};
use crate::pitch::{dot, vertex};
use crate::simd::*;

/// The matched segment starts this fraction of a period before the mark.
const LEAD_PERIODS: f32 = 0.6;
/// How far a period may differ from the tracker's, as a fraction of the period.
const SEARCH_PERIODS: f32 = 0.1;
/// An epoch can be placed once the input has reached this many periods past its expected position.
pub(super) const WAIT_PERIODS: f32 = 1.0 - LEAD_PERIODS + SEARCH_PERIODS;
/// The largest shift of a mark in one period, as a fraction of the period.
const MAX_SHIFT_PERIODS: f32 = 0.04;

/// The time constant with which [`Epoch::loudness`] falls, so that levelling can follow a fading note.
const LOUDNESS_SECONDS: f32 = 0.03;

/// The coarse search runs at this rate, and the pre-emphasis for the centre of energy uses a delay of one sample at
/// this rate.
const COARSE_HZ: f32 = 12_000.0;

/// A long period is searched in longer strides, which bounds the number of matches tried.
const MAX_STRIDES_PER_PERIOD: f32 = 80.0;
/// If the tracker and the previous period agree this closely, the coarse search is skipped.
const AGREEING_STRIDES: f32 = 0.25;
/// The penalty for a match at the edge of the search range. Of two matches a formant cycle apart, the one nearer the
/// tracker's period is correct.
const EDGE_PENALTY_FRACTION: f32 = 0.1;
/// The last search is this much finer, because a parabola fits only the top of a peak.
const FINE_STEPS_PER_STRIDE: i64 = 4;
/// A mark moves this fraction of its distance to the centre of energy per period, so that it does not overshoot.
const SHIFT_FRACTION: f32 = 0.5;
/// The correlation is raised to this power, so that only a close match keeps much weight.
const REPEAT_EXPONENT: i32 = 16;
/// The pre-emphasis coefficient, which gives every formant an influence instead of only the fundamental.
const PRE_EMPHASIS_GAIN: f32 = 0.9;

/// The first epoch of a voiced run, within half a period of `time`.
#[inline(always)]
pub(super) fn first<S: Simd>(simd: S, buffer: &InputBuffer, time: f64, period: f32, rate: f32) -> Epoch {
    let (turns, _, rms) = centre(simd, buffer, time, period, rate);
    Epoch {
        time: time + f64::from(turns * period),
        period,
        rms,
        loudness: rms.max(LEVELLED_RMS),
        ..Epoch::default()
    }
}

/// The epoch that follows `last` by about `period`.
#[inline(always)]
pub(super) fn next<S: Simd>(simd: S, buffer: &InputBuffer, last: Epoch, period: f32, rate: f32) -> Epoch {
    let start = (last.time - f64::from(LEAD_PERIODS * period)) as i64;
    let old = &buffer.from(start)[..period as usize];
    let stride = (rate / COARSE_HZ).max(period / MAX_STRIDES_PER_PERIOD).max(1.0) as i64;
    let (expected, steps) = (period.round() as i64, (SEARCH_PERIODS * period) as i64 / stride);
    let mut best = (f32::MIN, expected);
    let steps = if (last.period - period).abs() < AGREEING_STRIDES * stride as f32 { 0 } else { steps };
    for step in -steps..=steps {
        let lag = expected + step * stride;
        let doubt =
            1.0 - EDGE_PENALTY_FRACTION * ((step * stride) as f32 / (SEARCH_PERIODS * period)).powi(2);
        let score = similarity(simd, old, buffer.from(start + lag)) * doubt;
        best = if score > best.0 { (score, lag) } else { best };
    }
    let (mut lag, mut height) = (best.1 as f32, 0.0);
    for stride in [stride, (stride / FINE_STEPS_PER_STRIDE).max(1)] {
        let (middle, mut scores) = (lag.round() as i64, [0.0; 3]);
        for (score, lag) in scores.iter_mut().zip([middle - stride, middle, middle + stride]) {
            *score = similarity(simd, old, buffer.from(start + lag));
        }
        (lag, height) = (middle as f32 + vertex(scores).0 * stride as f32, scores[1]);
    }

    // At a very low rate a stride is as long as a period, and the search can end where it began.
    let lag = lag.max(0.5 * period);
    let time = last.time + f64::from(lag);
    let (turns, focus, rms) = centre(simd, buffer, time, lag, rate);
    let shift =
        f64::from((SHIFT_FRACTION * turns * focus).clamp(-MAX_SHIFT_PERIODS, MAX_SHIFT_PERIODS) * lag);
    // Loudness falls only through periods that repeat well. That is true of a fading note, but not of the dip before a
    // consonant.
    let repeat = (height / (dot(simd, old, old) + 1e-20).sqrt()).clamp(0.0, 1.0).powi(REPEAT_EXPONENT);
    let loudness = rms.max(last.loudness * (-repeat * lag / (LOUDNESS_SECONDS * rate)).exp());
    Epoch { time: time + shift, slip: last.slip + shift, period: lag, rms, loudness, ..last }
}

/// The correlation of `old` with the start of `new`, normalised by the level of `new`.
#[inline(always)]
fn similarity<S: Simd>(simd: S, old: &[f32], new: &[f32]) -> f32 {
    dot(simd, old, new) / (dot(simd, &new[..old.len()], new) + 1e-20).sqrt()
}

/// Analyses the period around `time`. Returns the offset of its centre of energy in periods (±0.5), how concentrated
/// the energy is (0 to 1), and its RMS.
#[inline(always)]
fn centre<S: Simd>(simd: S, buffer: &InputBuffer, time: f64, period: f32, rate: f32) -> (f32, f32, f32) {
    let (start, gap) = ((time - f64::from(LEAD_PERIODS * period)) as i64, (rate / COARSE_HZ).round() as i64);
    let (samples, earlier) = (buffer.from(start), buffer.from(start - gap));
    let first_turn = (start as f64 - time) as f32 / period;
    let lanes = load(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    let [mut cosine, mut sine, mut total, mut energy] = [splat(simd, 0.0); 4];
    for index in (0..=period as usize).step_by(LANES) {
        let place = lanes + index as f32;
        let inside = (-place + period).max(0.0).min(1.0);
        let x = f32x8::from_slice(simd, &samples[index..][..LANES]);
        let bright = x - f32x8::from_slice(simd, &earlier[index..][..LANES]) * PRE_EMPHASIS_GAIN;
        let (power, turns) = (bright * bright * inside, place * (1.0 / period) + first_turn);
        cosine += power * sin_turns(turns + 0.25);
        sine += power * sin_turns(turns);
        total += power;
        energy += x * x * inside;
    }
    let (cosine, sine) = (sum(cosine), sum(sine));
    (sine.atan2(cosine) / TAU, cosine.hypot(sine) / (sum(total) + 1e-20), (sum(energy) / period).sqrt())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dispatch;
    use crate::random::Random;

    #[test]
    fn an_epoch_lies_after_the_last_however_few_samples_a_period_has() {
        let (rate, mut random) = (3000.0, Random::new(1));
        let mut buffer = InputBuffer::new(rate);
        (0..32).for_each(|_| buffer.push(&[0.0; 32], |_| random.bipolar()));
        for (time, period) in
            (100..900).flat_map(|time| [1.2, 2.0, 2.4].map(|period| (f64::from(time), period)))
        {
            let last = Epoch { time, period, ..Epoch::default() };
            let epoch = dispatch!(Level::best(), simd => next(simd, &buffer, last, period, rate));
            assert!(epoch.time > time && epoch.slip.is_finite(), "{period} at {time}");
        }
    }
}
