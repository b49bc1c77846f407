//! Predicts how a strike will radiate. Each strike is scaled by the result, so that its note is as loud as its
//! neighbours whatever the soundboard does to its partials. A technician voices hammers to the same end.

use rustfft::num_complex::Complex32;

use super::hammer::HammerStrike;
use super::soundboard::Soundboard;
use super::string_design;
use crate::simd::*;

/// A strike is measured over its partials up to the soundboard's highest mode, with a limit on their number that bounds
/// the cost.
const MEASURED_HZ: f32 = 9000.0;
const MAX_MEASURED_PARTIALS: usize = 32;
const MAX_WARM_PARTIALS: usize = 16;

#[derive(Clone, Copy, Default)]
struct Partial {
    /// In the strike.
    power: f32,
    /// The responses of the mid signal, of the side signal and of the diffuse sound.
    mid: Complex32,
    side: Complex32,
    diffuse: Complex32,
}

pub(super) struct Radiation {
    partials: [Partial; MAX_MEASURED_PARTIALS],
    count: usize,
}

impl Radiation {
    /// For a string at `pan`.
    #[inline(always)]
    pub fn of<S: Simd>(
        simd: S,
        hammer_strike: &HammerStrike,
        board: &Soundboard,
        hz: f32,
        stiffness: f64,
        pan: f32,
    ) -> Self {
        let most = if hammer_strike.is_warm() { MAX_WARM_PARTIALS } else { MAX_MEASURED_PARTIALS };
        let (mut partials, count) = ([Partial::default(); _], ((MEASURED_HZ / hz) as usize).clamp(1, most));
        for first in (0..count).step_by(LANES) {
            let series: Lanes = std::array::from_fn(|lane| {
                hz * string_design::partial((first + lane + 1) as f64, stiffness) as f32
            });
            let (powers, diffuse) =
                (hammer_strike.power(load(simd, &series)), board.diffuse_response(load(simd, &series)));
            for lane in 0..LANES.min(count - first) {
                let [mid, side] = board.response(series[lane]);
                partials[first + lane] =
                    Partial { power: powers[lane], mid, side: side + pan, diffuse: diffuse[lane] };
            }
        }
        Self { partials, count }
    }

    fn sum<T: std::iter::Sum + std::ops::Mul<f32, Output = T>>(&self, of: impl Fn(&Partial) -> T) -> T {
        self.partials[..self.count].iter().map(|partial| of(partial) * partial.power).sum()
    }

    /// The string's complex gain into the diffuse sound, for a side signal of about `diffusion` times the mid signal.
    ///
    /// Its phase makes the note's partials differ between the microphones without moving the note to either side. That
    /// matters in the treble, where a note is little more than its first partial.
    pub fn diffuse_gain(&self, diffusion: f32) -> Complex32 {
        if diffusion == 0.0 {
            return Complex32::ZERO;
        }
        let (struck, radiated) = (self.sum(|_| 1.0), self.sum(|partial| partial.mid.norm_sqr()));
        let along_mid = self.sum(|partial| partial.diffuse * partial.mid.conj()) / radiated;
        let (size, mid_gain) = (along_mid.norm(), (radiated / struck).sqrt());
        if !size.is_normal() {
            return Complex32::ZERO;
        }
        // The board's modes already supply this much, a quarter of a cycle from the mid signal.
        let supplied = self.sum(|partial| (partial.side * partial.mid.conj()).im) / radiated;
        let amount = (diffusion - supplied.abs() * size * mid_gain).max(0.0) * mid_gain;
        Complex32::I * along_mid.conj() * (amount.copysign(supplied) / size)
    }

    /// The radiated power, with the side signal weighted by `side_weight`.
    pub fn power(&self, diffuse_gain: Complex32, side_weight: f32) -> f32 {
        self.sum(|partial| {
            partial.mid.norm_sqr() + side_weight * (partial.side + partial.diffuse * diffuse_gain).norm_sqr()
        })
    }
}
