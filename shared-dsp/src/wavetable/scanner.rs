//! Reads a wavetable for eight voices, each with its own position, warp amount and mip level ("band").

use std::f32::consts::{PI, TAU};

use super::table::{MipReader, Wavetable};
use crate::math::smoothstep;
use crate::ramp::{LaneRamp, Update};
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

/// A change of band is crossfaded over this time, so that the top harmonics come and go without a click.
const BAND_FADE_SECONDS: f32 = 0.01;
/// The crossfade is cut short once the old band has this many times the harmonics that fit, because it would then alias
/// audibly.
const MAX_OVERFLOW: f32 = 1.15;

/// At full bend, the start of the cycle runs this much faster and the middle this much slower. The bend is applied
/// twice.
const FULL_BEND: f32 = 0.95;
/// At full formant warp the wave runs this many octaves faster, under a window that is fully applied from this amount
/// upwards.
const FORMANT_OCTAVES: f32 = 3.0;
const WHOLE_WINDOW_AMOUNT: f32 = 0.15;
/// A warp spreads each harmonic above its highest instantaneous frequency, by about this fraction plus this many
/// harmonics.
const SPREAD_FRACTION: f32 = 0.1;
const SPREAD_HARMONICS: f32 = 3.0;

/// A way to reshape a frame. At an amount of zero, every warp leaves the frame unchanged.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warp {
    /// Squeezes the cycle's ends, and stretches its middle.
    #[default]
    Bend,
    /// Plays the frame forwards and then backwards in each cycle.
    Mirror,
    /// Plays the frame faster under a window, which shifts its formants and keeps its pitch.
    Formant,
}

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
}

impl<'a, S: Simd> TableControls<'a, S> {
    #[inline(always)]
    pub fn new(table: &'a Wavetable, position: f32x8<S>, warp: Warp, amount: f32x8<S>) -> Self {
        Self { table, position, warp, amount }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Scanner {
    position: LaneRamp,
    amount: LaneRamp,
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
        let speed_up = match controls.warp {
            Warp::Bend => (amount * FULL_BEND + 1.0) * (amount * FULL_BEND + 1.0),
            Warp::Mirror => splat(simd, PI),
            Warp::Formant => exp2(amount * FORMANT_OCTAVES),
        };
        let warped = ((max_harmonics - SPREAD_HARMONICS) / (speed_up * (1.0 + SPREAD_FRACTION)))
            .max(max_harmonics.min(1.0));
        let max_harmonics = amount.simd_gt(0.0).select(warped, max_harmonics).to_array();
        let (mut begun, mut shares) = (0, [0.0; LANES]);
        for lane in (0..LANES).filter(|&lane| update.touches(lane)) {
            let (band, old) = (table.band(self.bands[lane]), table.band(self.old_bands[lane]));
            let above = table.band(self.bands[lane].saturating_add(1));
            let fits = band.harmonics as f32 <= max_harmonics[lane]
                && (above.harmonics as f32 > max_harmonics[lane] || above.harmonics == band.harmonics);
            let overflows = |harmonics: usize| harmonics as f32 > MAX_OVERFLOW * max_harmonics[lane];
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
        !self.amount.rests_at(0.0)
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
        let (amount, turns) = (self.amount.at(simd, at), turns - round(turns));
        // From 0 at the cycle's start, to 1 in its middle.
        let hump = sin_turns(turns * 0.5) * sin_turns(turns * 0.5);
        let (first, other, share, gain) = match warp {
            Warp::Bend => {
                let once = turns + sin_turns(turns) * amount * (FULL_BEND / TAU);
                (once + sin_turns(once) * amount * (FULL_BEND / TAU), None, amount, amount)
            }
            Warp::Mirror => (turns, Some(hump), amount, splat(simd, 1.0)),
            Warp::Formant => {
                let faster = Some(turns * exp2(amount * FORMANT_OCTAVES));
                (turns, faster, (amount / WHOLE_WINDOW_AMOUNT).min(1.0), -hump + 1.0)
            }
        };
        let plain = window.read(position, first);
        let Some(other) = other else { return plain };
        plain + (window.read(position, other) * gain - plain) * share
    }
}
