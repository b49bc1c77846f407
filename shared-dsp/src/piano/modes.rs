//! The soundboard's modes: 128 resonances that the strings drive and that knocks set ringing.
//!
//! As in a spruce plate, the modes are about as wide as they are far apart, and each has its own gains to the two ears.
//! Every partial therefore gets its own level, stereo position and build-up, which are the same at any sample rate.
//!
//! The method is modal synthesis (Smith, Physical Audio Signal Processing, "Modal Expansion").

use std::f32::consts::TAU;

use rustfft::num_complex::Complex32;

use super::property::{BANDS, band_hz};
use super::resonator::{Poles, Resonators};
use crate::dispatch;
use crate::math::db_to_gain;
use crate::random::Random;
use crate::simd::*;

const VECTORS: usize = 16;
/// A mode's peak gain in the mid and side signals, relative to the direct sound.
const GAINS: [f32; 2] = [0.37, 0.42];

/// Mode n lies at knee·e^(n·step) − offset: from 60 Hz, 8 Hz apart, to 9 kHz, 240 Hz apart.
const SPACING_KNEE_HZ: f32 = 310.0;
const SPACING_STEP_NEPERS: f32 = 0.0267;
const SPACING_OFFSET_HZ: f32 = 250.0;
/// Each mode's frequency, width and gain vary randomly by up to these amounts, so that the modes form no regular comb.
const SCATTER_STEPS: f32 = 0.35;
const WIDTH_SCATTER_FRACTION: f32 = 0.25;
const GAIN_SCATTER_FRACTION: f32 = 0.3;
/// A mode's half-width is this minimum plus its frequency divided by the ratio, so that it grows as the spacing does.
const MIN_WIDTH_HZ: f32 = 2.4;
const HZ_TO_WIDTH_RATIO: f32 = 100.0;
/// The number of wavelengths along half of the bridge. A plate's bending waves shorten with the square root of their
/// frequency.
const MIN_WAVES: f32 = 0.3;
const WAVES_PER_ROOT_HZ: f32 = 0.05;
/// Modes under this radiate little.
const MID_CUT_HZ: f32 = 110.0;
/// Below this frequency, waves reach both ears alike.
const SIDE_CUT_HZ: f32 = 180.0;
/// A knock rolls off below this frequency as well as above its corner, so it excites a band of modes.
const KNOCK_CUT_HZ: f32 = 150.0;
/// A knock's energy is that of its level held for this long.
const KNOCK_SECONDS: f32 = 0.1;
/// The response is tabulated at sixteen points between neighbouring modes, up to 12 kHz.
const RESPONSE_STEP_NEPERS: f32 = SPACING_STEP_NEPERS / 16.0;
const RESPONSES: usize = 2340;

/// Eight modes, one per lane.
#[derive(Clone, Copy, Default)]
#[repr(C, align(32))]
struct ModeVector {
    state: Resonators,
    spring: Lanes,
    damping: Lanes,
    gains: [Lanes; 2],
    hz: Lanes,
    width_hz: Lanes,
    /// The change of `state.low` that rings a mode at unit amplitude.
    kick: Lanes,
    /// The instrument's gain on the knocks.
    knock_gain: Lanes,
    /// Each mode's shape along the bridge: its phase at the middle, and the number of wavelengths to either end.
    phase: Lanes,
    waves: Lanes,
}

pub(super) struct Modes {
    vectors: [ModeVector; VECTORS],
    /// The steady response of mid and side, at even steps on the modes' own scale from 0 Hz up.
    responses: Vec<[Complex32; 2]>,
}

impl Modes {
    pub fn new(rate: f32, simd: Level) -> Self {
        let mut random = Random::new(11);
        let mut vectors = [ModeVector::default(); VECTORS];
        for index in 0..VECTORS * LANES {
            let (vector, lane) = (&mut vectors[index / LANES], index % LANES);
            let hz = SPACING_KNEE_HZ
                * (SPACING_STEP_NEPERS * (index as f32 + SCATTER_STEPS * random.bipolar())).exp()
                - SPACING_OFFSET_HZ;
            let width_hz =
                (MIN_WIDTH_HZ + hz / HZ_TO_WIDTH_RATIO) * (1.0 + WIDTH_SCATTER_FRACTION * random.bipolar());
            let poles = Poles::new(f64::from(hz / rate), f64::from(width_hz / rate));
            (vector.spring[lane], vector.damping[lane]) = (poles.spring, poles.damping);
            (vector.hz[lane], vector.width_hz[lane]) = (hz, width_hz);
            vector.kick[lane] = poles.kick();
            (vector.phase[lane], vector.waves[lane]) =
                (random.unit(), MIN_WAVES + WAVES_PER_ROOT_HZ * hz.sqrt() * random.unit());
            for (gains, gain) in vector.gains.iter_mut().zip(GAINS) {
                gains[lane] =
                    (gain * (1.0 + GAIN_SCATTER_FRACTION * random.bipolar())).copysign(random.bipolar());
            }
            vector.gains[0][lane] *= hz / hz.hypot(MID_CUT_HZ);
            vector.gains[1][lane] *= hz / hz.hypot(SIDE_CUT_HZ);
        }
        let mut modes = Self { vectors, responses: Vec::with_capacity(RESPONSES) };
        dispatch!(simd, simd => for index in 0..RESPONSES {
            let hz = SPACING_OFFSET_HZ * (index as f32 * RESPONSE_STEP_NEPERS).exp_m1();
            modes.responses.push(modes.summed_response(simd, hz.max(1.0)));
        });
        modes
    }

    /// Sets the level of the knocks in each band.
    pub fn weight_knocks(&mut self, levels_db: &[f32; BANDS]) {
        for vector in &mut self.vectors {
            vector.knock_gain = vector.hz.map(|hz| {
                let place = (2.0 * (hz / band_hz(0.5)).log2()).max(0.0);
                let [below, above] = [0, 1].map(|step| levels_db[(place as usize + step).min(BANDS - 1)]);
                db_to_gain(below + (above - below) * place.fract())
            });
        }
    }

    pub fn clear(&mut self) {
        self.vectors.iter_mut().for_each(|vector| vector.state = Resonators::default());
    }

    /// The steady-state response of mid and side. It comes from a table, because a chord needs it at a thousand
    /// partials.
    pub fn response(&self, hz: f32) -> [Complex32; 2] {
        let place = (1.0 + hz / SPACING_OFFSET_HZ).ln() / RESPONSE_STEP_NEPERS;
        let index = (place as usize).min(RESPONSES - 2);
        let ([below, above], share) =
            ([index, index + 1].map(|index| self.responses[index]), place - index as f32);
        [0, 1].map(|channel| below[channel] + (above[channel] - below[channel]) * share.min(1.0))
    }

    #[inline(always)]
    fn summed_response<S: Simd>(&self, simd: S, hz: f32) -> [Complex32; 2] {
        let mut parts = [[splat(simd, 0.0); 2]; 2];
        for vector in &self.vectors {
            let centre = load(simd, &vector.hz);
            let (detuning, width) = (centre * centre - hz * hz, load(simd, &vector.width_hz) * (2.0 * hz));
            let share = width / (detuning * detuning + width * width);
            for channel in 0..2 {
                let share = share * load(simd, &vector.gains[channel]);
                parts[channel][0] += share * width;
                parts[channel][1] += share * detuning;
            }
        }
        [
            Complex32::new(sum(parts[0][0]), sum(parts[0][1])),
            Complex32::new(sum(parts[1][0]), sum(parts[1][1])),
        ]
    }

    /// Excites the modes with a knock at `position` (−1 to 1 along the bridge) that rolls off above `corner_hz`.
    /// `level` is its RMS over a tenth of a second.
    #[inline(always)]
    pub fn knock<S: Simd>(&mut self, simd: S, position: f32, corner_hz: f32, level: f32) {
        let mut amplitudes = [splat(simd, 0.0); VECTORS];
        let mut energy = splat(simd, 0.0);
        for (vector, amplitude) in self.vectors.iter().zip(&mut amplitudes) {
            let hz = load(simd, &vector.hz);
            let above = hz * hz * (1.0 / (corner_hz * corner_hz)) + 1.0;
            let shape = sin_turns(load(simd, &vector.phase) + load(simd, &vector.waves) * position);
            *amplitude = shape * hz / (above * above * (hz + KNOCK_CUT_HZ));
            let [mid, side] = [load(simd, &vector.gains[0]), load(simd, &vector.gains[1])];
            energy += *amplitude * *amplitude * (mid * mid + side * side)
                / (load(simd, &vector.width_hz) * (4.0 * TAU));
        }
        let scale = level * (KNOCK_SECONDS / sum(energy)).sqrt();
        for (vector, amplitude) in self.vectors.iter_mut().zip(amplitudes) {
            vector.state.low = (load(simd, &vector.state.low)
                + amplitude * load(simd, &vector.kick) * load(simd, &vector.knock_gain) * scale)
                .to_array();
        }
    }

    /// Renders one sample of mid and side, not yet summed across lanes.
    #[inline(always)]
    pub fn advance<S: Simd>(&mut self, simd: S, drive: f32) -> [f32x8<S>; 2] {
        // The offset keeps decayed modes from reaching denormal numbers.
        let drive = splat(simd, drive + 1e-18);
        let [mut mid, mut side] = [splat(simd, 0.0); 2];
        for vector in &mut self.vectors {
            let [before, after] =
                vector.state.step(drive, load(simd, &vector.spring), load(simd, &vector.damping));
            mid += (before + after) * load(simd, &vector.gains[0]);
            side += (before + after) * load(simd, &vector.gains[1]);
        }
        [mid * 0.5, side * 0.5]
    }
}
