//! A feedback delay network (FDN) that models a body whose modes are too dense to model individually.
//!
//! It has sixteen delay paths, mixed by a Hadamard matrix (Jot and Chaigne, "Digital delay networks for designing
//! artificial reverberators", 1991). Their total length in seconds equals the number of modes per hertz. Unlike the
//! delays of the hall reverb, they are short and unmodulated, so each mode keeps its pitch. Each is at least one
//! control period long, so a whole period is computed at once, vectorised over time.

use std::f32::consts::{LN_10, PI};

use super::buffers::AlignedLanes;
use crate::delay::DelayLine;
use crate::prefault::prefault;
use crate::random::Random;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

const PATHS: usize = 16;
/// The number of vectors in a control period.
const VECTORS_PER_BLOCK: usize = CONTROL_PERIOD / LANES;
const SCATTER_STEPS: f32 = 0.4;

/// The parameters that distinguish one body from another.
pub(super) struct FdnParams {
    pub seed: u32,
    /// The shortest and the longest path.
    pub seconds: [f32; 2],
}

/// The delay from the input to the paths. It exceeds one control period even at 22 kHz.
const WAY_IN_SECONDS: f32 = 0.0015;

const TREBLE_HZ: f32 = 3000.0;
/// The treble loss comes from two taps about this far apart, so it is greatest at 12 kHz at every sample rate.
const TAPS_APART_SECONDS: f32 = 1.0 / 24_000.0;

/// The paths that supply the mid and side outputs, after mixing, and their gain.
const HEARD: [usize; 2] = [5, 10];
const HEARD_GAIN: f32 = 0.5;
/// The signs of the paths' inputs, chosen so that they resemble no row of the matrix.
const FED_SIGNS: u16 = 0b1001_0111_0100_0110;
/// Below this amplitude (−130 dB), the network has decayed.
const AT_REST: f32 = 3e-7;

struct Path {
    /// A ring buffer whose start is repeated after its end, so that a control period can be read without wrapping.
    line: Vec<f32>,
    delay: usize,
    /// The weight of the later of the two taps.
    lowpass_amount: f32,
}

pub(super) struct Fdn {
    paths: [Path; PATHS],
    seconds: [Lanes; PATHS / LANES],
    mixed: [[AlignedLanes; VECTORS_PER_BLOCK]; PATHS],
    length: usize,
    apart: usize,
    position: usize,
    /// The input since the last tick, and the output until the next.
    drive: [f32; CONTROL_PERIOD],
    heard: [[f32; CONTROL_PERIOD]; 2],
    /// The input waits for the next tick. This delay pads that wait to the same total time at every sample rate.
    way_in: (DelayLine, usize),
    ringing: bool,
    /// The number of ticks with no input or output.
    quiet_ticks: usize,
    rate: f32,
}

impl Fdn {
    pub fn new(params: &FdnParams, rate: f32) -> Self {
        let (mut random, [shortest, longest]) = (Random::new(params.seed), params.seconds);
        let seconds: [f32; PATHS] = std::array::from_fn(|index| {
            let step = index as f32 + SCATTER_STEPS * random.bipolar();
            shortest * (longest / shortest).powf(step / (PATHS - 1) as f32)
        });
        let apart = ((TAPS_APART_SECONDS * rate).round() as usize).max(1);
        let delays = seconds.map(|seconds| ((seconds * rate).round() as usize).max(CONTROL_PERIOD));
        let length = (delays[PATHS - 1] + apart + 1).next_multiple_of(CONTROL_PERIOD) + CONTROL_PERIOD;
        let way_in = ((WAY_IN_SECONDS * rate).round() as usize).saturating_sub(CONTROL_PERIOD).max(1);
        let paths = std::array::from_fn(|index| {
            let mut line = vec![0.0; length + CONTROL_PERIOD];
            prefault(&mut line);
            Path { line, delay: delays[index], lowpass_amount: 0.0 }
        });
        Self {
            paths,
            seconds: std::array::from_fn(|row| std::array::from_fn(|lane| seconds[row * LANES + lane])),
            mixed: Default::default(),
            length,
            apart,
            position: 0,
            drive: [0.0; CONTROL_PERIOD],
            heard: [[0.0; CONTROL_PERIOD]; 2],
            way_in: (DelayLine::new(way_in), way_in),
            ringing: false,
            quiet_ticks: 0,
            rate,
        }
    }

    /// Sets how much faster the sound decays at [`TREBLE_HZ`] than in the bass. That extra loss grows with the square of
    /// frequency.
    pub fn set_treble_loss(&mut self, db_s: f32) {
        // Two taps of shares b and 1 − b have a power gain of 1 − 4·b·(1 − b)·sin²(π·f·apart).
        let sine = (PI * TREBLE_HZ * self.apart as f32 / self.rate).min(0.5 * PI).sin();
        for (path, seconds) in self.paths.iter_mut().zip(self.seconds.as_flattened()) {
            let lost = -(-0.1 * LN_10 * db_s * seconds).exp_m1() / (sine * sine);
            path.lowpass_amount = 0.5 - 0.5 * (1.0 - lost).max(0.0).sqrt();
        }
    }

    pub fn clear(&mut self) {
        self.way_in.0.clear();
        self.rest();
    }

    fn rest(&mut self) {
        if std::mem::take(&mut self.ringing) {
            self.paths.iter_mut().for_each(|path| path.line.fill(0.0));
        }
        (self.drive, self.heard) = Default::default();
    }

    pub fn is_ringing(&self) -> bool {
        self.ringing
    }

    /// Stores the input for the sample `at` samples after the last tick, and returns that sample's mid and side output.
    #[inline(always)]
    pub fn advance(&mut self, at: usize, drive: f32) -> [f32; 2] {
        let (line, delay) = &mut self.way_in;
        self.drive[at] = line.tap(*delay);
        line.push(drive);
        [self.heard[0][at], self.heard[1][at]]
    }

    /// Computes the output until the next tick. `db_s` is the decay rate in the bass.
    #[inline(always)]
    pub fn tick<S: Simd>(&mut self, simd: S, db_s: f32) {
        let drive = std::mem::replace(&mut self.drive, [0.0; CONTROL_PERIOD]);
        if drive.iter().chain(&self.heard[0]).fold(false, |loud, x| loud | (x.abs() > AT_REST)) {
            (self.ringing, self.quiet_ticks) = (true, 0);
        } else if self.ringing && self.quiet_ticks * CONTROL_PERIOD < self.length {
            self.quiet_ticks += 1;
        } else {
            return self.rest();
        }
        let octaves_s = -db_s * std::f32::consts::LOG2_10 / 20.0;
        let mut gains = self.seconds;
        for gains in &mut gains {
            *gains = (exp2(load(simd, gains) * octaves_s) * (1.0 / (PATHS as f32).sqrt())).to_array();
        }

        // The 16 × 16 matrix is applied as a 4 × 4 one, along the rows and then the columns of the paths arranged in a
        // square.
        for (row, paths) in self.paths.as_chunks::<4>().0.iter().enumerate() {
            let (mut taps, mut shares) = ([[&[[0.0; LANES]; VECTORS_PER_BLOCK]; 2]; 4], [[0.0; 2]; 4]);
            for (column, path) in paths.iter().enumerate() {
                let gain = gains.as_flattened()[4 * row + column];
                shares[column] = [gain * (1.0 - path.lowpass_amount), gain * path.lowpass_amount];
                for (tap, delay) in taps[column].iter_mut().zip([path.delay, path.delay + self.apart]) {
                    let start = self.position + if delay > self.position { self.length } else { 0 } - delay;
                    *tap = path.line[start..].as_chunks().0.first_chunk().unwrap_or(tap);
                }
            }
            for part in 0..VECTORS_PER_BLOCK {
                let mut waves = [splat(simd, 0.0); 4];
                for column in 0..4 {
                    let ([early, late], shares) = (taps[column], shares[column]);
                    waves[column] =
                        load(simd, &early[part]) * shares[0] + load(simd, &late[part]) * shares[1];
                }
                for (column, wave) in mix(waves).into_iter().enumerate() {
                    self.mixed[4 * row + column][part].set(wave);
                }
            }
        }
        for column in 0..4 {
            for part in 0..VECTORS_PER_BLOCK {
                let mut waves = [splat(simd, 0.0); 4];
                for row in 0..4 {
                    waves[row] = self.mixed[4 * row + column][part].get(simd);
                }
                for (row, wave) in mix(waves).into_iter().enumerate() {
                    self.mixed[4 * row + column][part].set(wave);
                }
            }
        }
        for (heard, path) in self.heard.iter_mut().zip(HEARD) {
            for (heard, wave) in heard.as_chunks_mut().0.iter_mut().zip(&self.mixed[path]) {
                *heard = (wave.get(simd) * HEARD_GAIN).to_array();
            }
        }
        for (index, (path, waves)) in self.paths.iter_mut().zip(&self.mixed).enumerate() {
            let sign = if FED_SIGNS >> index & 1 == 1 { -1.0 } else { 1.0 };
            let step = path.line[self.position..][..CONTROL_PERIOD].as_chunks_mut().0;
            for (part, drive) in drive.as_chunks().0.iter().enumerate() {
                step[part] = (waves[part].get(simd) + load(simd, drive) * sign).to_array();
            }
            if self.position == 0 {
                path.line.copy_within(..CONTROL_PERIOD, self.length);
            }
        }
        self.position = (self.position + CONTROL_PERIOD) % self.length;
    }
}

/// The 4 × 4 Hadamard matrix.
#[inline(always)]
fn mix<S: Simd>([a, b, c, d]: [f32x8<S>; 4]) -> [f32x8<S>; 4] {
    let [a, b, c, d] = [a + b, a - b, c + d, c - d];
    [a + c, b + d, a - c, b - d]
}
