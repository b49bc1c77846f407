//! ADSR envelopes for a vector of voices.
//!
//! Each stage is a one-pole curve, level += k·(target − level), like a charging capacitor. The attack and release
//! targets overshoot the stage's end level, so both stages finish in a finite time.
//!
//! An [`EnvelopeShape`] adds a delay and a hold, and bends each stage by moving its target.
//!
//! Redmon's articles on the ADSR, at EarLevel Engineering, describe such an overshooting attack.
//!
//! An attack of 10 ms peaks after 10 ms.
//!
//! ```
//! use shared_dsp::envelope::{Adsr, EnvelopeRates, Envelopes};
//! use shared_dsp::{dispatch, simd::*};
//!
//! let rates = EnvelopeRates::new(Adsr { attack: 0.01, decay: 0.1, sustain: 0.5, release: 0.2 }, 48_000.0);
//! let (mut envelopes, mut out) = (Envelopes::default(), vec![Lanes::default(); 4800]);
//! envelopes.start(0);
//! dispatch!(Level::best(), simd => envelopes.render(simd, &rates, &mut out));
//! let peak_ms = out.iter().position(|lanes| lanes[0] == 1.0).unwrap() as f32 / 48.0;
//! assert!((peak_ms - 10.0).abs() < 0.1);
//! ```

use crate::math::one_pole;
use crate::portable_math::exp_m1;
use crate::simd::*;
use crate::voices::CUT_SECONDS;

#[doc(hidden)]
pub use crate::released_names::envelope::*;

/// The attack heads for this level and stops at 1, which makes it slightly convex.
const ATTACK_TARGET: f32 = 1.5;
/// A falling envelope heads for this far below zero, so it reaches zero after falling by 80 dB.
const UNDERSHOOT: f32 = 1e-4;
/// A cut (the fast fade of a stolen voice) heads for this many times its level below zero, which makes the fade nearly
/// linear.
const CUT_DEPTH: f32 = 4.0;
/// Time constants in a fall of 60 dB.
const TIME_CONSTANTS_IN_60_DB: f32 = 6.907_755;

/// `attack` is the time to the peak. `decay` and `release` are the times to fall by 60 dB.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Adsr {
    pub attack: f32,
    pub decay: f32,
    pub sustain: f32,
    pub release: f32,
}

/// What an envelope has beyond its [`Adsr`]. The default changes nothing.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct EnvelopeShape {
    /// The time before the attack, and the time at the peak.
    pub delay: f32,
    pub hold: f32,
    /// For the attack, the decay and the release: from −1 (moves late) to 1 (moves early).
    pub curves: [f32; 3],
}

/// The time constants that each stage spans at a curve of 0, and at 1. At −1 the exponential grows instead, by this
/// many. More would make its first steps too small for an `f32`.
const USUAL_BOWS: [f32; 3] = [1.098_612_3, TIME_CONSTANTS_IN_60_DB, TIME_CONSTANTS_IN_60_DB];
const EARLIEST_BOWS: [f32; 3] = [6.0, 14.0, 14.0];
const LATEST_BOW: f32 = -2.5;
/// A straight line would need a target that is infinitely far away.
const STRAIGHTEST_BOW: f32 = 0.05;

impl EnvelopeShape {
    /// The b of each stage, which has done (1 − e^(−b·t)) / (1 − e^(−b)) of its way after the fraction t of its time.
    pub fn bows(&self) -> [f32; 3] {
        std::array::from_fn(|stage| {
            let (curve, usual) = (self.curves[stage].clamp(-1.0, 1.0), USUAL_BOWS[stage]);
            let bow =
                usual + curve * if curve > 0.0 { EARLIEST_BOWS[stage] - usual } else { usual - LATEST_BOW };
            bow.abs().max(STRAIGHTEST_BOW).copysign(bow)
        })
    }
}

/// An [`EnvelopeShape`] at an update rate.
#[derive(Clone, Copy, Debug)]
struct ShapeRates {
    /// The delay and the hold, in steps.
    waits: [f32; 2],
    bows: [f32; 3],
    /// How far beyond its end each stage's target lies, as a fraction of the stage's height.
    overshoots: [f32; 3],
}

/// The coefficients of one [`Adsr`] per lane, for one update rate.
#[derive(Clone, Copy, Debug, Default)]
pub struct EnvelopeRates {
    attack: Lanes,
    decay: Lanes,
    sustain: Lanes,
    release: Lanes,
    cut: f32,
    shape: Option<ShapeRates>,
}

impl EnvelopeRates {
    /// Uses the same settings in every lane. `rate` is the number of steps per second: the sample rate or the control
    /// rate.
    pub fn new(adsr: Adsr, rate: f32) -> Self {
        let [attack, decay, sustain, release] = Self::of(adsr, rate).map(|value| [value; LANES]);
        let cut = one_pole(CUT_SECONDS / (1.0 + 1.0 / CUT_DEPTH).ln(), rate);
        Self { attack, decay, sustain, release, cut, shape: None }
    }

    /// Like [`new`](Self::new), with a shape. Only [`Envelopes::render`] follows it.
    pub fn shaped(adsr: Adsr, shape: EnvelopeShape, rate: f32) -> Self {
        let mut rates = Self::new(adsr, rate);
        if shape != EnvelopeShape::default() {
            let (waits, bows) = ([shape.delay * rate, shape.hold * rate], shape.bows());
            rates.shape = Some(ShapeRates { waits, bows, overshoots: bows.map(|bow| exp_m1(bow).recip()) });
            rates.set_lane(0, adsr, rate);
            for lanes in [&mut rates.attack, &mut rates.decay, &mut rates.sustain, &mut rates.release] {
                *lanes = [lanes[0]; LANES];
            }
        }
        rates
    }

    /// Gives one lane its own settings.
    pub fn set_lane(&mut self, lane: usize, adsr: Adsr, rate: f32) {
        [self.attack[lane], self.decay[lane], self.sustain[lane], self.release[lane]] = match self.shape {
            None => Self::of(adsr, rate),
            Some(ShapeRates { bows, .. }) => {
                let speed = |stage: usize, seconds: f32| -exp_m1(-bows[stage] / (seconds * rate).max(1.0));
                [speed(0, adsr.attack), speed(1, adsr.decay), adsr.sustain, speed(2, adsr.release)]
            }
        };
    }

    #[inline(always)]
    pub(crate) fn copy_lane(&mut self, lane: usize, other: &Self, other_lane: usize) {
        let theirs =
            [&other.attack, &other.decay, &other.sustain, &other.release].map(|lanes| lanes[other_lane]);
        [self.attack[lane], self.decay[lane], self.sustain[lane], self.release[lane]] = theirs;
        self.cut = other.cut;
    }

    fn of(adsr: Adsr, rate: f32) -> [f32; 4] {
        // The last bit decides on which step an attack of a whole number of steps ends, so it must be the same everywhere.
        let attack_steps = adsr.attack / (ATTACK_TARGET / (ATTACK_TARGET - 1.0)).ln() * rate;
        [
            -exp_m1(-1.0 / attack_steps.max(1e-6)),
            one_pole(adsr.decay / TIME_CONSTANTS_IN_60_DB, rate),
            if adsr.sustain > 0.0 { adsr.sustain } else { -UNDERSHOOT },
            one_pole(adsr.release / TIME_CONSTANTS_IN_60_DB, rate),
        ]
    }
}

/// The stage that an envelope is in, with its present level from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum EnvelopeStage {
    Attack(f32),
    /// This stage includes the sustain.
    Decay(f32),
    Release(f32),
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Envelopes {
    level: Lanes,
    /// `rising`, `held` and `cutting` are flags, stored as 1 or 0.
    rising: Lanes,
    held: Lanes,
    cutting: Lanes,
    cut_target: Lanes,
    /// For a shape: the steps since the trigger or the peak, and the level at the release.
    elapsed: Lanes,
    released_at: Lanes,
}

impl Envelopes {
    /// Starts the attack from zero.
    pub fn start(&mut self, lane: usize) {
        self.level[lane] = 0.0;
        self.retrigger(lane);
    }

    /// Starts the attack from the present level.
    pub fn retrigger(&mut self, lane: usize) {
        (self.rising[lane], self.held[lane], self.cutting[lane]) = (1.0, 1.0, 0.0);
        self.elapsed[lane] = 0.0;
    }

    pub fn release(&mut self, lane: usize) {
        (self.rising[lane], self.held[lane], self.released_at[lane]) = (0.0, 0.0, self.level[lane]);
    }

    /// Fades the lane to zero within [`CUT_SECONDS`].
    pub fn cut(&mut self, lane: usize) {
        self.release(lane);
        (self.cutting[lane], self.cut_target[lane]) = (1.0, -CUT_DEPTH * self.level[lane]);
    }

    #[inline(always)]
    pub(crate) fn copy_lane(&mut self, lane: usize, other: &Self, other_lane: usize) {
        let Self { level, rising, held, cutting, cut_target, .. } = other;
        [self.level[lane], self.rising[lane], self.held[lane], self.cutting[lane], self.cut_target[lane]] =
            [level, rising, held, cutting, cut_target].map(|lanes| lanes[other_lane]);
    }

    pub fn levels(&self) -> &Lanes {
        &self.level
    }

    pub fn stage(&self, lane: usize) -> EnvelopeStage {
        match (self.rising[lane] > 0.0, self.held[lane] > 0.0) {
            (true, _) => EnvelopeStage::Attack(self.level[lane]),
            (_, true) => EnvelopeStage::Decay(self.level[lane]),
            _ => EnvelopeStage::Release(self.level[lane]),
        }
    }

    /// Whether the lane has fallen to zero, by its release or by a decay with no sustain.
    pub fn is_done(&self, lane: usize) -> bool {
        self.level[lane] == 0.0 && self.rising[lane] == 0.0
    }

    /// Whether every lane is constant, so that stepping the envelopes can be skipped.
    #[inline(always)]
    pub(crate) fn is_steady<S: Simd>(&self, simd: S, rates: &EnvelopeRates) -> bool {
        let mut running = self.run(simd, rates);
        rates.shape.is_none()
            && running.attack.is_none()
            && running.next().simd_eq(load(simd, &self.level)).all_true()
    }

    /// Advances the envelopes by one step for each element of `out`, and writes their levels there.
    #[inline(always)]
    pub fn render<S: Simd>(&mut self, simd: S, rates: &EnvelopeRates, out: &mut [Lanes]) {
        if let Some(shape) = &rates.shape {
            return simd.vectorize(
                #[inline(always)]
                || self.render_shaped(simd, rates, shape, out),
            );
        }
        let mut running = self.run(simd, rates);
        for out in out {
            *out = running.next().to_array();
        }
        self.store(running);
    }

    #[inline(always)]
    fn render_shaped<S: Simd>(
        &mut self,
        simd: S,
        rates: &EnvelopeRates,
        shape: &ShapeRates,
        out: &mut [Lanes],
    ) {
        let (held, cutting) = (load(simd, &self.held).simd_gt(0.0), load(simd, &self.cutting).simd_gt(0.0));
        let (zero, sustain, [rise, decay, release]) =
            (splat(simd, 0.0), load(simd, &rates.sustain), shape.overshoots);
        let released = cutting.select(load(simd, &self.cut_target), load(simd, &self.released_at) * -release);
        let target = held.select(sustain - (-sustain + 1.0) * decay, released);
        let speed = held.select(
            load(simd, &rates.decay),
            cutting.select(splat(simd, rates.cut), load(simd, &rates.release)),
        );
        let (floor, hold) = (held.select(sustain, zero), held.select(splat(simd, shape.waits[1]), zero));
        let (mut level, mut rising, mut elapsed) =
            (load(simd, &self.level), load(simd, &self.rising), load(simd, &self.elapsed));
        for out in out {
            let (is_rising, up) =
                (rising.simd_gt(0.0), level + (-level + (1.0 + rise)) * load(simd, &rates.attack));
            // A stage that moves late runs away from its target, so the level must not rise if it is beyond that.
            let down = (level + (target - level) * speed).min(level).max(floor);
            let is_waiting = elapsed.simd_lt(is_rising.select(splat(simd, shape.waits[0]), hold));
            level = is_waiting.select(level, is_rising.select(up.min(1.0), down));
            let has_peaked = is_rising & !is_waiting & level.simd_ge(1.0);
            (rising, elapsed) = (has_peaked.select(zero, rising), has_peaked.select(zero, elapsed + 1.0));
            *out = level.to_array();
        }
        (self.level, self.rising, self.elapsed) = (level.to_array(), rising.to_array(), elapsed.to_array());
    }

    /// Loads the envelopes into registers, so that another loop can step them. [`store`](Self::store) writes them back.
    #[inline(always)]
    pub(crate) fn run<S: Simd>(&self, simd: S, rates: &EnvelopeRates) -> RunningEnvelopes<S> {
        let (held, cutting) = (load(simd, &self.held).simd_gt(0.0), load(simd, &self.cutting).simd_gt(0.0));
        let target = cutting.select(load(simd, &self.cut_target), splat(simd, -UNDERSHOOT));
        let speed = cutting.select(splat(simd, rates.cut), load(simd, &rates.release));
        RunningEnvelopes {
            level: load(simd, &self.level),
            target: held.select(load(simd, &rates.sustain), target),
            speed: held.select(load(simd, &rates.decay), speed),
            rising: load(simd, &self.rising),
            attack: (self.rising != [0.0; LANES]).then_some(load(simd, &rates.attack)),
        }
    }

    #[inline(always)]
    pub(crate) fn store<S: Simd>(&mut self, running: RunningEnvelopes<S>) {
        (self.level, self.rising) = (running.level.to_array(), running.rising.to_array());
    }
}

#[derive(Clone, Copy)]
pub(crate) struct RunningEnvelopes<S: Simd> {
    level: f32x8<S>,
    target: f32x8<S>,
    speed: f32x8<S>,
    rising: f32x8<S>,
    /// The attack coefficients, or `None` if no lane is in its attack.
    attack: Option<f32x8<S>>,
}

impl<S: Simd> RunningEnvelopes<S> {
    #[inline(always)]
    pub fn next(&mut self) -> f32x8<S> {
        let mut level = (self.level + (self.target - self.level) * self.speed).max(0.0);
        if let Some(attack) = self.attack {
            let up = (self.level + (-self.level + ATTACK_TARGET) * attack).min(1.0);
            level = self.rising.simd_gt(0.0).select(up, level);
            self.rising = level.simd_lt(1.0).select(self.rising, splat(level.token(), 0.0));
        }
        self.level = level;
        level
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn run(envelopes: &mut Envelopes, rate: f32, seconds: f32) -> Vec<f32> {
        let rates = EnvelopeRates::new(Adsr { attack: 0.01, decay: 0.1, sustain: 0.5, release: 0.2 }, rate);
        let mut out = vec![Lanes::default(); (seconds * rate) as usize];
        crate::dispatch!(Level::best(), simd => envelopes.render(simd, &rates, &mut out));
        out.iter().map(|lanes| lanes[3]).collect()
    }

    #[test]
    fn a_shape_waits_holds_and_follows_its_curves() {
        let adsr = Adsr { attack: 0.1, decay: 0.2, sustain: 0.4, release: 0.3 };
        for curve in [-1.0, -0.73, 0.0, 0.5, 1.0] {
            let shape = EnvelopeShape { delay: 0.05, hold: 0.02, curves: [curve; 3] };
            let (rates, mut envelopes, mut out) =
                (EnvelopeRates::shaped(adsr, shape, 1e4), Envelopes::default(), vec![Lanes::default(); 8100]);
            envelopes.start(2);
            crate::dispatch!(Level::best(), simd => {
                envelopes.render(simd, &rates, &mut out[..5000]);
                envelopes.release(2);
                envelopes.render(simd, &rates, &mut out[5000..]);
            });
            let done =
                |stage: usize, t: f32| (-shape.bows()[stage] * t).exp_m1() / (-shape.bows()[stage]).exp_m1();
            let wanted = [
                (490, 0.0),
                (900, done(0, 0.4)),
                (1690, 1.0),
                (2300, 1.0 - 0.6 * done(1, 0.3)),
                (4900, 0.4),
                (6500, 0.4 - 0.4 * done(2, 0.5)),
            ];
            assert!(wanted.iter().all(|&(at, level)| (out[at][2] - level).abs() < 0.005), "{curve}");
            assert!(envelopes.is_done(2), "{curve}");
        }
    }

    #[test]
    fn stages_take_their_stated_times_at_any_rate() {
        for rate in [22_050.0, 384_000.0] {
            let mut envelopes = Envelopes::default();
            envelopes.start(3);
            let held = run(&mut envelopes, rate, 0.5);
            let peak_ms = held.iter().position(|&level| level == 1.0).unwrap() as f32 / rate * 1e3;
            assert!((peak_ms - 10.0).abs() < 0.1, "{peak_ms}");
            assert!((held[held.len() - 1] - 0.5).abs() < 1e-3);
            let mut cut = envelopes;
            envelopes.release(3);
            let tail = run(&mut envelopes, rate, 0.3);
            let fall_ms = tail.iter().position(|&level| level < 0.5e-3).unwrap() as f32 / rate * 1e3;
            assert!((fall_ms - 200.0).abs() < 8.0, "{fall_ms}");
            assert!(envelopes.is_done(3));
            cut.cut(3);
            let fade = run(&mut cut, rate, CUT_SECONDS * 1.05);
            assert!(cut.is_done(3) && (fade[fade.len() / 2] - 0.22).abs() < 0.03);
        }
    }
}
