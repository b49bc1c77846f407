//! Anti-aliased waveshaping for a vector of signals.
//!
//! Each output is the curve's mean between two consecutive inputs (antiderivative anti-aliasing, after Parker,
//! Zavalishin and Le Bivic), computed with 2× or 4× oversampling. The sample rate is converted by elliptic half-band
//! filters, each made of two all-pass chains (Valenzuela and Constantinides).

use std::f32::consts::{FRAC_1_PI, PI};

use crate::simd::*;

/// With a transition band of 4 % of the doubled rate, this many all-pass sections reject 99 dB.
pub(crate) const SECTIONS: usize = 8;
const TRANSITION: f64 = 0.04;
/// The offset that makes the tube curve asymmetric.
const TUBE_BIAS: f32 = 0.5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Curve {
    /// x/√(1 + x²).
    #[default]
    Soft,
    /// The soft curve with a bias, which adds even harmonics and some DC.
    Tube,
    /// Clips at ±1.
    Hard,
    /// sin x, a wavefolder.
    Fold,
}

impl Curve {
    /// The curve's mean over the inputs from `a` to `b`.
    #[inline(always)]
    pub(crate) fn mean<S: Simd>(self, a: f32x8<S>, b: f32x8<S>) -> f32x8<S> {
        match self {
            Self::Soft => soft_mean(a, b),
            Self::Tube => soft_mean(a + TUBE_BIAS, b + TUBE_BIAS) - TUBE_BIAS / TUBE_BIAS.hypot(1.0),
            Self::Hard => {
                let (ca, cb) = (a.max(-1.0).min(1.0), b.max(-1.0).min(1.0));
                let (area, width) = (cb * (b - cb * 0.5) - ca * (a - ca * 0.5), b - a);
                width.abs().simd_gt(1e-2).select(area / width, (ca + cb) * 0.5)
            }
            Self::Fold => {
                let half = ((b - a) * (0.25 * FRAC_1_PI)).abs().max(1e-5);
                sin_turns((a + b) * (0.25 * FRAC_1_PI)) * sin_turns(half) / (half * (2.0 * PI))
            }
        }
    }
}

#[inline(always)]
fn soft_mean<S: Simd>(a: f32x8<S>, b: f32x8<S>) -> f32x8<S> {
    (a + b) / ((a * a + 1.0).sqrt() + (b * b + 1.0).sqrt())
}

/// The all-pass coefficients, from the series of the elliptic sine in the nome q.
pub(crate) fn half_band_coefficients() -> [f32; SECTIONS] {
    let k = ((1.0 - 2.0 * TRANSITION) * std::f64::consts::FRAC_PI_4).tan().powi(2);
    let root = (1.0 - k * k).powf(0.25);
    let e = 0.5 * (1.0 - root) / (1.0 + root);
    let q = e + 2.0 * e.powi(5) + 15.0 * e.powi(9) + 150.0 * e.powi(13);
    std::array::from_fn(|section| {
        let angle = (section + 1) as f64 * std::f64::consts::PI / (2 * SECTIONS + 1) as f64;
        let odd = |i: i32| (-1f64).powi(i) * q.powi(i * (i + 1)) * (f64::from(2 * i + 1) * angle).sin();
        let even = |i: i32| (-1f64).powi(i) * q.powi(i * i) * (f64::from(2 * i) * angle).cos();
        let w2 =
            (q.powf(0.25) * (0..6).map(odd).sum::<f64>() / (0.5 + (1..6).map(even).sum::<f64>())).powi(2);
        let x = ((1.0 - w2 * k) * (1.0 - w2 / k)).sqrt() / (1.0 + w2);
        ((1.0 - x) / (1.0 + x)) as f32
    })
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct HalfBand(pub [Lanes; SECTIONS]);

impl HalfBand {
    /// One step of both chains: the even sections take `pair[0]`, and the odd ones `pair[1]`.
    #[inline(always)]
    fn step<S: Simd>(&mut self, coefficients: &[f32; SECTIONS], mut pair: [f32x8<S>; 2]) -> [f32x8<S>; 2] {
        for (section, (state, &c)) in self.0.iter_mut().zip(coefficients).enumerate() {
            let x = pair[section % 2];
            let y = x * c + load(x.token(), state);
            (*state, pair[section % 2]) = ((x - y * c).to_array(), y);
        }
        pair
    }

    #[inline(always)]
    pub fn down<S: Simd>(
        &mut self,
        coefficients: &[f32; SECTIONS],
        [early, late]: [f32x8<S>; 2],
    ) -> f32x8<S> {
        let [a, b] = self.step(coefficients, [late, early]);
        (a + b) * 0.5
    }
}

/// The gains of a [`Shaper`] for one sample. Its output is dry·x + wet·curve(drive·x).
#[derive(Clone, Copy)]
pub(crate) struct ShaperGains<S: Simd> {
    pub drive: f32x8<S>,
    pub wet: f32x8<S>,
    pub dry: f32x8<S>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Shaper {
    coefficients: [f32; SECTIONS],
    up: [HalfBand; 2],
    down: [HalfBand; 2],
    last: Lanes,
}

impl Default for Shaper {
    fn default() -> Self {
        let (up, down, last) = Default::default();
        Self { coefficients: half_band_coefficients(), up, down, last }
    }
}

impl Shaper {
    pub fn clear_lane(&mut self, lane: usize) {
        let states = self.up.iter_mut().chain(&mut self.down).flat_map(|filter| &mut filter.0);
        states.chain([&mut self.last]).for_each(|state| state[lane] = 0.0);
    }

    #[inline(always)]
    pub fn process_2x<S: Simd>(&mut self, curve: Curve, amounts: ShaperGains<S>, x: f32x8<S>) -> f32x8<S> {
        let mut pair = self.up[0].step(&self.coefficients, [x, x]);
        for x in &mut pair {
            let last = load(x.token(), &self.last);
            self.last = x.to_array();
            let shaped = curve.mean(last * amounts.drive, *x * amounts.drive);
            *x = shaped * amounts.wet + (last + *x) * 0.5 * amounts.dry;
        }
        self.down[0].down(&self.coefficients, pair)
    }

    #[inline(always)]
    pub fn process_4x<S: Simd>(&mut self, curve: Curve, amounts: ShaperGains<S>, x: f32x8<S>) -> f32x8<S> {
        let mut pair = self.up[1].step(&self.coefficients, [x, x]);
        for x in &mut pair {
            *x = self.process_2x(curve, amounts, *x);
        }
        self.down[1].down(&self.coefficients, pair)
    }
}
