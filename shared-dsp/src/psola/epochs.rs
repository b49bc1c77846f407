//! Finds where the next period lies.
//!
//! Each period is matched with the one before it, to a fraction of a sample, so consecutive grains are in
//! phase. Separately the mark creeps towards the period's centre of energy, where a short window catches
//! the whole pulse. That creep is recorded as slip, which the voices take out again, so it costs no pitch.

use std::f32::consts::TAU;

use super::EVEN_RMS;
use super::tape::{Epoch, Tape};
use crate::pitch::{dot, vertex};
use crate::simd::*;

/// A period is matched from this share of its length before its mark.
const LEAD: f32 = 0.6;
/// How far a period may differ from the tracker's, as a share of it.
const SEARCH: f32 = 0.1;
/// An epoch can be placed this many periods after the moment where it is expected.
pub(super) const WAIT: f32 = 1.0 - LEAD + SEARCH;
/// The most that a mark creeps in one period, as a share of it.
const CREEP: f32 = 0.04;

const LOUDNESS_SECONDS: f32 = 0.03;

/// Matching need not be finer than this rate, and the centre of energy is weighted towards it.
const COARSE_HZ: f32 = 12_000.0;

/// The first epoch of a run, within half a period of `time`.
#[inline(always)]
pub(super) fn first<S: Simd>(simd: S, tape: &Tape, time: f64, period: f32, rate: f32) -> Epoch {
    let (turns, _, rms) = centre(simd, tape, time, period, rate);
    Epoch {
        time: time + f64::from(turns * period),
        period,
        rms,
        loudness: rms.max(EVEN_RMS),
        ..Epoch::default()
    }
}

/// The epoch that follows `last` by about `period`.
#[inline(always)]
pub(super) fn next<S: Simd>(simd: S, tape: &Tape, last: Epoch, period: f32, rate: f32) -> Epoch {
    let start = (last.time - f64::from(LEAD * period)) as i64;
    let old = &tape.from(start)[..period as usize];
    let stride = (rate / COARSE_HZ).max(period / 80.0).max(1.0) as i64;
    let (expected, steps) = (period.round() as i64, (SEARCH * period) as i64 / stride);
    let mut best = (f32::MIN, expected);
    // Where the tracker and the last period agree, the match is within reach of the fine search.
    let steps = if (last.period - period).abs() < 0.25 * stride as f32 { 0 } else { steps };
    for step in -steps..=steps {
        let lag = expected + step * stride;
        // Of two like matches, a formant's cycle apart, the one nearer the tracker's period is right.
        let doubt = 1.0 - 0.1 * ((step * stride) as f32 / (SEARCH * period)).powi(2);
        let score = likeness(simd, old, tape.from(start + lag)) * doubt;
        best = if score > best.0 { (score, lag) } else { best };
    }
    let (mut lag, mut height) = (best.1 as f32, 0.0);
    for stride in [stride, (stride / 4).max(1)] {
        let (middle, mut scores) = (lag.round() as i64, [0.0; 3]);
        for (score, lag) in scores.iter_mut().zip([middle - stride, middle, middle + stride]) {
            *score = likeness(simd, old, tape.from(start + lag));
        }
        (lag, height) = (middle as f32 + vertex(scores).0 * stride as f32, scores[1]);
    }

    let time = last.time + f64::from(lag);
    let (turns, focus, rms) = centre(simd, tape, time, lag, rate);
    let creep = f64::from((0.5 * turns * focus).clamp(-CREEP, CREEP) * lag);
    // Loudness falls only through periods that repeat well: a fading note, not the hush before a consonant.
    let repeat = (height / (dot(simd, old, old) + 1e-20).sqrt()).clamp(0.0, 1.0).powi(16);
    let loudness = rms.max(last.loudness * (-repeat * lag / (LOUDNESS_SECONDS * rate)).exp());
    Epoch { time: time + creep, slip: last.slip + creep, period: lag, rms, loudness, ..last }
}

/// The correlation of `old` with the start of `new`, for any level of `new`.
#[inline(always)]
fn likeness<S: Simd>(simd: S, old: &[f32], new: &[f32]) -> f32 {
    dot(simd, old, new) / (dot(simd, &new[..old.len()], new) + 1e-20).sqrt()
}

/// For the period around `time`: how many periods later its energy is centred (±0.5), how strongly (0 to
/// 1), and its RMS.
#[inline(always)]
fn centre<S: Simd>(simd: S, tape: &Tape, time: f64, period: f32, rate: f32) -> (f32, f32, f32) {
    let (start, gap) = ((time - f64::from(LEAD * period)) as i64, (rate / COARSE_HZ).round() as i64);
    let (samples, earlier) = (tape.from(start), tape.from(start - gap));
    let first_turn = (start as f64 - time) as f32 / period;
    let lanes = load(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0]);
    let [mut cosine, mut sine, mut total, mut energy] = [splat(simd, 0.0); 4];
    for index in (0..=period as usize).step_by(LANES) {
        let place = lanes + index as f32;
        let inside = (-place + period).max(0.0).min(1.0);
        let x = f32x8::from_slice(simd, &samples[index..][..LANES]);
        // Pre-emphasis gives every formant a say, not the fundamental alone.
        let bright = x - f32x8::from_slice(simd, &earlier[index..][..LANES]) * 0.9;
        let (power, turns) = (bright * bright * inside, place * (1.0 / period) + first_turn);
        cosine += power * sin_turns(turns + 0.25);
        sine += power * sin_turns(turns);
        total += power;
        energy += x * x * inside;
    }
    let (cosine, sine) = (sum(cosine), sum(sine));
    (sine.atan2(cosine) / TAU, cosine.hypot(sine) / (sum(total) + 1e-20), (sum(energy) / period).sqrt())
}
