//! Reads a wavetable for eight voices, each with its own position, warp amount and mip level ("band").

use super::table::{MipReader, Wavetable};
use super::warp::Warp;
use crate::math::smoothstep;
use crate::ramp::{LaneRamp, Update};
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

/// A change of band is crossfaded over this time, so that the top harmonics come and go without a click.
const BAND_FADE_SECONDS: f32 = 0.01;
/// The crossfade is cut short once the old band has this many times the harmonics that fit, because it would then alias
/// audibly.
const MAX_OVERFLOW: f32 = 1.15;

/// A warp spreads each harmonic above its highest instantaneous frequency, by about this fraction plus this many
/// harmonics.
const SPREAD_FRACTION: f32 = 0.1;
const SPREAD_HARMONICS: f32 = 3.0;

/// The controls that an oscillator needs to play a wavetable.
#[derive(Clone, Copy)]
#[non_exhaustive]
pub struct TableControls<'a, S: Simd> {
    pub table: &'a Wavetable,
    /// From 0, the first frame, to 1.
    pub position: f32x8<S>,
    pub warp: Warp,
    /// From 0 to 1.
    pub amount: f32x8<S>,
    /// A second warp and its amount. It reshapes the frame before the first does.
    pub second: Option<(Warp, f32x8<S>)>,
}

impl<'a, S: Simd> TableControls<'a, S> {
    #[inline(always)]
    pub fn new(table: &'a Wavetable, position: f32x8<S>, warp: Warp, amount: f32x8<S>) -> Self {
        Self { table, position, warp, amount, second: None }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Scanner {
    position: LaneRamp,
    amount: LaneRamp,
    second: Warp,
    second_amount: LaneRamp,
    /// Each lane's band, the band that it is fading from, and the remaining part of that fade, from 1 to 0.
    bands: [u8; LANES],
    old_bands: [u8; LANES],
    left: Lanes,
    old_share: LaneRamp,
}

impl Scanner {
    /// `max_harmonics` is the number of harmonics that each voice can play without aliasing.
    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        controls: &TableControls<S>,
        max_harmonics: f32x8<S>,
        rate: f32,
        update: Update,
    ) {
        let (simd, table, amount) =
            (max_harmonics.token(), controls.table, controls.amount.max(0.0).min(1.0));
        self.position.set_target(controls.position, update);
        self.amount.set_target(amount, update);
        let (second, second_amount) = controls.second.unwrap_or((Warp::Bend, splat(simd, 0.0)));
        let second_amount = second_amount.max(0.0).min(1.0);
        self.second = second;
        self.second_amount.set_target(second_amount, update);
        let (mut unaliased, mut wanted) = (max_harmonics, splat(simd, f32::MAX));
        for (warp, amount) in [(controls.warp, amount), (second, second_amount)] {
            if let Some(speed_up) = warp.speed_up(amount) {
                let warped = ((unaliased - SPREAD_HARMONICS) / (speed_up * (1.0 + SPREAD_FRACTION)))
                    .max(unaliased.min(1.0));
                unaliased = amount.simd_gt(0.0).select(warped, unaliased);
            }
            wanted = wanted.min(warp.kept_harmonics(amount));
        }
        let (max_harmonics, unaliased) = (wanted.min(unaliased).to_array(), unaliased.to_array());
        let (mut begun, mut shares) = (0, [0.0; LANES]);
        for lane in (0..LANES).filter(|&lane| update.touches(lane)) {
            let (band, old) = (table.band(self.bands[lane]), table.band(self.old_bands[lane]));
            let above = table.band(self.bands[lane].saturating_add(1));
            let fits = band.harmonics as f32 <= max_harmonics[lane]
                && (above.harmonics as f32 > max_harmonics[lane] || above.harmonics == band.harmonics);
            let overflows = |harmonics: usize| harmonics as f32 > MAX_OVERFLOW * unaliased[lane];
            if update != Update::Tick {
                (self.bands[lane], self.left[lane]) = (table.band_for(max_harmonics[lane]), 0.0);
            } else if !fits && (self.left[lane] == 0.0 || overflows(band.harmonics)) {
                self.old_bands[lane] =
                    std::mem::replace(&mut self.bands[lane], table.band_for(max_harmonics[lane]));
                (self.left[lane], begun) = (f32::from(!overflows(band.harmonics)), begun | 1 << lane);
            } else if self.left[lane] > 0.0 {
                let step = if overflows(old.harmonics) {
                    1.0
                } else {
                    CONTROL_PERIOD as f32 / (BAND_FADE_SECONDS * rate)
                };
                self.left[lane] = (self.left[lane] - step).max(0.0);
            }
            shares[lane] = smoothstep(self.left[lane]);
        }
        if begun != 0 {
            self.old_share.set_target(splat(simd, 1.0), Update::Start(begun));
        }
        self.old_share.set_target(load(simd, &shares), update);
    }

    /// Whether some lane is changing its band.
    #[inline(always)]
    pub fn is_fading(&self) -> bool {
        !self.old_share.rests_at(0.0)
    }

    /// A reader for each lane's present band or, with `old`, for the band that it is fading from.
    #[inline(always)]
    pub fn mip_reader<'a, S: Simd>(&self, simd: S, table: &'a Wavetable, old: bool) -> MipReader<'a, S> {
        MipReader::new(simd, table, if old { &self.old_bands } else { &self.bands })
    }

    /// A reader that has one lane's band in all lanes.
    #[inline(always)]
    pub fn lane_mip_reader<'a, S: Simd>(
        &self,
        simd: S,
        table: &'a Wavetable,
        lane: usize,
    ) -> MipReader<'a, S> {
        MipReader::new(simd, table, &[self.bands[lane]; LANES])
    }

    #[inline(always)]
    pub fn position_at_lane<S: Simd>(&self, simd: S, lane: usize, at: usize) -> f32x8<S> {
        self.position.at_lane(simd, lane, at)
    }

    /// The gain of the band that is fading out, `at` samples after the control tick.
    #[inline(always)]
    pub fn old_share<S: Simd>(&self, simd: S, at: usize) -> f32x8<S> {
        self.old_share.at(simd, at)
    }

    #[inline(always)]
    pub fn position<S: Simd>(&self, simd: S, at: usize) -> f32x8<S> {
        self.position.at(simd, at)
    }

    /// Whether any lane has a warp amount above zero.
    #[inline(always)]
    pub fn is_warped(&self) -> bool {
        !self.amount.rests_at(0.0) || self.has_second()
    }

    /// Whether a second warp changes how the frame is read.
    #[inline(always)]
    pub fn has_second(&self) -> bool {
        self.second != Warp::LowPass && !self.second_amount.rests_at(0.0)
    }

    #[inline(always)]
    pub fn sample<S: Simd>(
        &self,
        window: &MipReader<S>,
        warp: Option<Warp>,
        turns: f32x8<S>,
        at: usize,
    ) -> f32x8<S> {
        let (simd, position) = (turns.token(), self.position.at(turns.token(), at));
        let Some(warp) = warp else { return window.read(position, turns) };
        let (amount, mut sum) = (self.amount.at(simd, at), splat(simd, 0.0));
        let (taps, count) = warp.taps(turns, amount);
        for tap in &taps[..count] {
            sum += window.read_part(position, tap.turns, tap.is_quadrature) * tap.gain;
        }
        warp.finish(sum, amount)
    }

    /// Like `sample`, with both warps. The kernel is large, so its callers share one copy for each instruction set.
    #[inline(never)]
    pub fn sample_twice<S: Simd>(
        &self,
        window: &MipReader<S>,
        warp: Warp,
        turns: f32x8<S>,
        at: usize,
    ) -> f32x8<S> {
        let simd = turns.token();
        simd.vectorize(
            #[inline(always)]
            || {
                let (position, amount, second_amount) =
                    (self.position.at(simd, at), self.amount.at(simd, at), self.second_amount.at(simd, at));
                let (outer, count) = if self.amount.rests_at(0.0) {
                    Warp::LowPass.taps(turns, amount)
                } else {
                    warp.taps(turns, amount)
                };
                let mut sum = splat(simd, 0.0);
                for outer in &outer[..count] {
                    let ((taps, count), mut inner) =
                        (self.second.taps(outer.turns, second_amount), splat(simd, 0.0));
                    for tap in &taps[..count] {
                        inner +=
                            window.read_part(position, tap.turns, tap.is_quadrature != outer.is_quadrature)
                                * tap.gain;
                    }
                    sum += self.second.finish(inner, second_amount) * outer.gain;
                }
                warp.finish(sum, amount)
            },
        )
    }
}
