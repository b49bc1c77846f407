//! The two-pole section that strings, hammers and soundboard are built from.
//!
//! It is Chamberlin's state-variable filter, scaled to need only two multiplications: low += spring·band, band +=
//! damping·(x − band − low). Its coefficients keep their precision when the poles are far below the sample rate, and x
//! − band − band′ is an all-pass however they are rounded. The piano runs hundreds of these sections on every sample,
//! so it does not use the costlier trapezoidal form in `svf.rs`.

use std::f64::consts::TAU;

use super::buffers::AlignedLanes;
use crate::simd::*;

/// The largest pole angle, in radians, which keeps the poles away from the Nyquist frequency.
const HIGHEST_ANGLE: f64 = 2.8;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Poles {
    pub spring: f32,
    pub damping: f32,
}

impl Poles {
    /// Poles at `centre` with a half-width of `width`, both in cycles per sample.
    pub fn new(centre: f64, width: f64) -> Self {
        let radius = (-TAU * width).exp();
        let half_sine = (0.5 * (TAU * centre).min(HIGHEST_ANGLE)).sin();
        let damping = 1.0 - radius * radius;
        let stiffness = (1.0 - radius).powi(2) + 4.0 * radius * half_sine * half_sine;
        Self { spring: (stiffness / damping) as f32, damping: damping as f32 }
    }

    /// Poles from a natural frequency in cycles per sample, and a Q above 0.5.
    pub fn with_q(natural: f32, q: f32) -> Self {
        let (centre, width) = (f64::from(natural), f64::from(0.5 / q));
        Self::new(centre * (1.0 - width * width).sqrt(), centre * width)
    }

    /// Two real poles, each between −1 and 1.
    pub fn real([first, second]: [f64; 2]) -> Self {
        let damping = 1.0 - first * second;
        Self { spring: ((1.0 - first) * (1.0 - second) / damping) as f32, damping: damping as f32 }
    }

    /// The change of the low state that rings the section at unit amplitude.
    pub fn kick(self) -> f32 {
        (self.spring / self.damping).sqrt()
    }

    /// The all-pass's phase lag in cycles, at the frequency whose half angle has this sine and cosine.
    pub fn lag(self, (sin, cos): (f64, f64)) -> f64 {
        let (spring, damping) = (f64::from(self.spring), f64::from(self.damping));
        let real = spring * damping - 2.0 * (2.0 - damping) * sin * sin;
        2.0 * (2.0 * damping * sin * cos).atan2(real) / TAU
    }
}

/// The state of eight sections.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(32))]
pub(super) struct Resonators {
    pub low: Lanes,
    pub band: Lanes,
}

impl Resonators {
    /// Processes one sample, and returns the band state before and after it. Their mean is a unity-gain band-pass.
    #[inline(always)]
    pub fn step<S: Simd>(&mut self, x: f32x8<S>, spring: f32x8<S>, damping: f32x8<S>) -> [f32x8<S>; 2] {
        let before = load(x.simd, &self.band);
        let low = load(x.simd, &self.low) + spring * before;
        let after = before + damping * (x - (before + low));
        (self.low, self.band) = (low.to_array(), after.to_array());
        [before, after]
    }

    /// Processes one sample, and returns the unity-gain low-pass output.
    #[inline(always)]
    pub fn low_pass<S: Simd>(&mut self, x: f32x8<S>, spring: f32x8<S>, damping: f32x8<S>) -> f32x8<S> {
        let [_, after] = self.step(x, spring, damping);
        load(x.simd, &self.low) + spring * after
    }

    #[inline(always)]
    pub fn scale<S: Simd>(&mut self, gain: f32x8<S>) {
        self.low = (load(gain.simd, &self.low) * gain).to_array();
        self.band = (load(gain.simd, &self.band) * gain).to_array();
    }
}

/// Passes `COUNT` signals through one chain of all-passes, given as spring and damping.
#[inline(always)]
pub(super) fn all_passes<S: Simd, const COUNT: usize>(
    simd: S,
    mut poles: &[[AlignedLanes; 2]],
    mut states: &mut [[Resonators; COUNT]],
    waves: &mut [[AlignedLanes; COUNT]],
) {
    // Six sections at once fill the registers, and hide each other's latency.
    while !poles.is_empty() {
        let taken = match (COUNT, poles.len()) {
            (1, 4..) => stage::<S, COUNT, 4>(simd, poles, states, waves),
            (1 | 2, 3 | 5..) => stage::<S, COUNT, 3>(simd, poles, states, waves),
            (_, 2..) => stage::<S, COUNT, 2>(simd, poles, states, waves),
            _ => stage::<S, COUNT, 1>(simd, poles, states, waves),
        };
        (poles, states) = (&poles[taken..], &mut states[taken..]);
    }
}

/// Runs the first `SECTIONS` sections of such a chain, and returns that number.
#[inline(always)]
fn stage<S: Simd, const COUNT: usize, const SECTIONS: usize>(
    simd: S,
    poles: &[[AlignedLanes; 2]],
    states: &mut [[Resonators; COUNT]],
    waves: &mut [[AlignedLanes; COUNT]],
) -> usize {
    let (poles, states) = (&poles[..SECTIONS], &mut states[..SECTIONS]);
    let mut held = [[[splat(simd, 0.0); 2]; COUNT]; SECTIONS];
    for (held, state) in held.as_flattened_mut().iter_mut().zip(states.as_flattened()) {
        *held = [load(simd, &state.low), load(simd, &state.band)];
    }
    for waves in waves {
        for signal in 0..COUNT {
            let mut x = waves[signal].get(simd);
            for section in 0..SECTIONS {
                let ([spring, damping], [low, band]) = (&poles[section], &mut held[section][signal]);
                let rest = x - *band;
                *low += spring.get(simd) * *band;
                *band += damping.get(simd) * (rest - *low);
                x = rest - *band;
            }
            waves[signal].set(x);
        }
    }
    for ([low, band], state) in held.as_flattened().iter().zip(states.as_flattened_mut()) {
        (state.low, state.band) = (low.to_array(), band.to_array());
    }
    SECTIONS
}
