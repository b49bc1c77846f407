//! Upward and downward compression in three bands, which pulls each band towards one level.
//!
//! The bands are split by Linkwitz-Riley crossovers of the fourth order, so that they sum to an all-pass. The six
//! signals, three bands of two channels, are filtered in the lanes of one vector.

use std::f32::consts::{PI, SQRT_2};

use super::Effect;
use crate::math::{db_to_gain, gain_to_db, one_pole};
use crate::ramp::RampArray;
use crate::simd::*;
use crate::{dispatch, svf};

const BANDS: usize = 3;
const CROSSOVERS_HZ: [f32; 2] = [120.0, 2500.0];
/// Each band's RMS is pulled up below the first of these levels, and down above the second.
const THRESHOLDS_DB: [[f32; 2]; BANDS] = [[-32.0, -26.0], [-32.0, -26.0], [-38.0, -32.0]];
/// The fraction of the distance to its threshold that a band is moved by, at full amounts.
const UPWARD_SLOPE: f32 = 0.75;
const DOWNWARD_SLOPE: f32 = 0.9;
/// The most that a band is raised. The lift then fades out between these levels, so that silence stays silent.
const MAX_LIFT_DB: f32 = 24.0;
const LIFT_FADE_DB: [f32; 2] = [-95.0, -65.0];
/// The time constants of each band's mean square, and of its gain's recovery at a `time` of 1. A gain falls this many
/// times faster than it recovers.
const MEAN_SECONDS: [f32; BANDS] = [0.015, 0.004, 0.001];
const RELEASE_SECONDS: [f32; BANDS] = [0.15, 0.1, 0.06];
const ATTACK_RATIO: f32 = 40.0;
/// The gains are computed once in this many samples.
const GAIN_PERIOD: usize = 8;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct MultibandSettings {
    /// How far quiet bands are raised and loud ones lowered, from 0 to 1.
    pub upward: f32,
    pub downward: f32,
    /// A factor on the attack and release times.
    pub time: f32,
    /// The gains of the low, the middle and the high band afterwards.
    pub gains_db: [f32; BANDS],
}

/// A state-variable filter in each lane, with the shares of its input, band-pass and low-pass in its output.
#[derive(Clone, Copy, Default)]
struct Stage {
    g: f32,
    shares: [Lanes; 3],
    state: [Lanes; 2],
}

pub struct Multiband {
    rate: f32,
    simd: Level,
    stages: [Stage; 4],
    settings: MultibandSettings,
    mean_speeds: Lanes,
    means: Lanes,
    /// Each band's coefficients for a falling and for a rising gain, and that gain.
    speeds: [[f32; 2]; BANDS],
    gains_db: [f32; BANDS],
    trims: RampArray<BANDS>,
    gains: Lanes,
    steps: Lanes,
    elapsed: usize,
}

/// The band that a lane holds. The last two lanes are unused.
fn band_of(lane: usize) -> usize {
    (lane / 2).min(BANDS - 1)
}

impl Multiband {
    fn aim_gains(&mut self) {
        for band in 0..BANDS {
            let (level_db, [low, high]) =
                (0.5 * gain_to_db(self.means[2 * band].max(self.means[2 * band + 1])), THRESHOLDS_DB[band]);
            let fade = ((level_db - LIFT_FADE_DB[0]) / (LIFT_FADE_DB[1] - LIFT_FADE_DB[0])).clamp(0.0, 1.0);
            let lift =
                (UPWARD_SLOPE * (low - level_db)).clamp(0.0, MAX_LIFT_DB) * fade * self.settings.upward;
            let gap = lift
                - DOWNWARD_SLOPE * self.settings.downward * (level_db - high).max(0.0)
                - self.gains_db[band];
            self.gains_db[band] += gap * self.speeds[band][usize::from(gap > 0.0)];
        }
        let gains = self.gains_db.map(db_to_gain);
        self.steps =
            std::array::from_fn(|lane| (gains[band_of(lane)] - self.gains[lane]) / GAIN_PERIOD as f32);
    }
}

impl Effect for Multiband {
    type Settings = MultibandSettings;

    fn new(rate: f32, simd: Level) -> Self {
        let (low, high, all, none) =
            ([0.0, 0.0, 1.0], [1.0, -SQRT_2, -1.0], [1.0, -2.0 * SQRT_2, 0.0], [1.0, 0.0, 0.0]);
        // The low band passes the upper crossover's all-pass, to stay in phase with the other two.
        let stages =
            [(0, [low, high, high]), (0, [low, high, high]), (1, [all, low, high]), (1, [none, low, high])];
        let stages = stages.map(|(crossover, bands): (usize, [[f32; 3]; BANDS])| Stage {
            g: (PI * CROSSOVERS_HZ[crossover] / rate).tan(),
            shares: [0, 1, 2].map(|output| std::array::from_fn(|lane| bands[band_of(lane)][output])),
            state: Default::default(),
        });
        let mean_speeds = std::array::from_fn(|lane| one_pole(MEAN_SECONDS[band_of(lane)], rate));
        let (settings, means, speeds, gains_db, trims, gains, steps) = Default::default();
        Self {
            rate,
            simd,
            stages,
            settings,
            mean_speeds,
            means,
            speeds,
            gains_db,
            trims,
            gains,
            steps,
            elapsed: 0,
        }
    }

    fn set(&mut self, settings: &MultibandSettings, restart: bool) {
        if restart {
            self.stages.iter_mut().for_each(|stage| stage.state = Default::default());
            (self.means, self.gains_db, self.gains, self.elapsed) =
                ([0.0; LANES], [0.0; BANDS], [1.0; LANES], 0);
        }
        let speed = |seconds: f32| one_pole(seconds * settings.time, self.rate / GAIN_PERIOD as f32);
        (self.settings, self.speeds) =
            (*settings, RELEASE_SECONDS.map(|seconds| [speed(seconds / ATTACK_RATIO), speed(seconds)]));
        self.trims.ramp_to(settings.gains_db.map(db_to_gain), restart);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        dispatch!(self.simd, simd => for (left, right) in left.iter_mut().zip(right.iter_mut()) {
            if self.elapsed == 0 {
                self.aim_gains();
            }
            self.elapsed = (self.elapsed + 1) % GAIN_PERIOD;
            let mut x = load(simd, &[*left, *right, *left, *right, *left, *right, 0.0, 0.0]);
            for Stage { g, shares, state } in &mut self.stages {
                let mut running = [load(simd, &state[0]), load(simd, &state[1])];
                let (band, low) = svf::step(&mut running, x, splat(simd, *g), splat(simd, (1.0 + *g * (*g + SQRT_2)).recip()));
                *state = [running[0].to_array(), running[1].to_array()];
                x = x * load(simd, &shares[0]) + band * load(simd, &shares[1]) + low * load(simd, &shares[2]);
            }
            let (means, gains) = (load(simd, &self.means), load(simd, &self.gains) + load(simd, &self.steps));
            (self.means, self.gains) = ((means + (x * x - means) * load(simd, &self.mean_speeds)).to_array(), gains.to_array());
            let (bands, [lows, mids, highs]) = ((x * gains).to_array(), self.trims.advance());
            [*left, *right] = [0, 1].map(|side| bands[side] * lows + bands[2 + side] * mids + bands[4 + side] * highs);
        });
    }

    fn memory_seconds(&self) -> f32 {
        // Long enough for the gains to recover.
        2.0
    }
}
