//! The filters and equaliser bands of a multisample voice. They are one-pole filters and the biquads of
//! Bristow-Johnson's "Audio EQ Cookbook". Authors of SFZ and SoundFont libraries tuned their sounds with these
//! responses, which is why `filter.rs` is not used here.
//!
//! Direct form I in double precision tolerates new coefficients on every control tick, at any cutoff.

use std::f64::consts::{LN_2, TAU};

use super::region::FilterType;

/// The largest number of cascaded sections.
const SECTIONS: usize = 3;
const HIGHEST_HZ: f32 = 20_000.0;
const HIGHEST_FRACTION: f32 = 0.45;
const MAX_DB: f32 = 60.0;
/// States below this level are flushed to zero. It is 120 dB below the smallest 24-bit step.
const DENORMAL_THRESHOLD: f64 = 1e-13;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Width {
    ResonanceDb(f32),
    Octaves(f32),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct BiquadParams {
    pub response: FilterType,
    pub poles: u8,
    pub hz: f32,
    pub width: Width,
    pub gain_db: f32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Biquad {
    params: Option<BiquadParams>,
    /// b₀, b₁, b₂, a₁ and a₂.
    coefficients: [f64; 5],
    /// Each section's last two inputs and outputs, left and right.
    states: [[[f64; 2]; 4]; SECTIONS],
}

impl BiquadParams {
    fn coefficients(self, rate: f32) -> [f64; 5] {
        let angle = TAU * f64::from(self.hz.min(HIGHEST_HZ.min(HIGHEST_FRACTION * rate)).max(1.0) / rate);
        if self.poles == 1 {
            let pole = (-angle).exp();
            let (rest, mean) = (1.0 - pole, 0.5 + 0.5 * pole);
            match self.response {
                FilterType::LowPass => return [rest, 0.0, 0.0, -pole, 0.0],
                FilterType::HighPass => return [mean, -mean, 0.0, -pole, 0.0],
                FilterType::AllPass => return [-pole, 1.0, 0.0, -pole, 0.0],
                FilterType::BandPass => return [rest * mean, -rest * mean, 0.0, -2.0 * pole, pole * pole],
                _ => {}
            }
        }
        let gain = |db: f32| f64::from(crate::math::db_to_gain(db.clamp(-MAX_DB, MAX_DB)));
        let (sin, cos) = angle.sin_cos();
        let alpha = match self.width {
            Width::ResonanceDb(db) => sin / (2.0 * gain(db)),
            Width::Octaves(octaves) => {
                sin * (LN_2 / 2.0 * f64::from(octaves.clamp(0.01, 8.0)) * angle / sin).sinh()
            }
        };
        let (a, poles) = (gain(self.gain_db).sqrt(), [1.0 + alpha, -2.0 * cos, 1.0 - alpha]);
        // A high shelf is a low one mirrored about a quarter of the rate.
        let shelf = |side: f64| {
            let (cos, lean) = (side * cos, 2.0 * a.sqrt() * alpha);
            let row = |sign: f64, scale: f64| {
                let outer = a + 1.0 + sign * (a - 1.0) * cos;
                let middle = -2.0 * side * (sign * (a - 1.0) + (a + 1.0) * cos);
                [outer + lean, middle, outer - lean].map(|x| x * scale)
            };
            (row(-1.0, a), row(1.0, 1.0))
        };
        let (b, a) = match self.response {
            FilterType::LowPass => ([0.5, 1.0, 0.5].map(|x| x * (1.0 - cos)), poles),
            FilterType::HighPass => ([0.5, -1.0, 0.5].map(|x| x * (1.0 + cos)), poles),
            FilterType::BandPass => ([alpha, 0.0, -alpha], poles),
            FilterType::Notch => ([1.0, -2.0 * cos, 1.0], poles),
            FilterType::AllPass => ([poles[2], poles[1], poles[0]], poles),
            FilterType::Peak => {
                let row = |alpha: f64| [1.0 + alpha, -2.0 * cos, 1.0 - alpha];
                (row(alpha * a), row(alpha / a))
            }
            FilterType::LowShelf => shelf(1.0),
            FilterType::HighShelf => shelf(-1.0),
        };
        [b[0], b[1], b[2], a[1], a[2]].map(|x| x / a[0])
    }
}

impl Biquad {
    pub fn has_run(&self) -> bool {
        self.params.is_some()
    }

    #[inline(always)]
    pub fn process(&mut self, params: BiquadParams, rate: f32, frames: &mut [[f32; 2]]) {
        if self.params.replace(params) != Some(params) {
            self.coefficients = params.coefficients(rate);
        }
        let [b0, b1, b2, a1, a2] = self.coefficients;
        for state in &mut self.states[..usize::from(params.poles / 2).clamp(1, SECTIONS)] {
            let [mut x1, mut x2, mut y1, mut y2] = *state;
            for frame in frames.iter_mut() {
                let x = [f64::from(frame[0]), f64::from(frame[1])];
                let mut y = [0.0; 2];
                for side in 0..2 {
                    y[side] = (b0 * x[side] + b1 * x1[side] + b2 * x2[side] - a2 * y2[side]) - a1 * y1[side];
                }
                (x2, x1, y2, y1) = (x1, x, y1, y);
                *frame = [y[0] as f32, y[1] as f32];
            }
            let is_tiny = y1.iter().chain(&y2).all(|y| y.abs() < DENORMAL_THRESHOLD);
            *state = if is_tiny { [x1, x2, [0.0; 2], [0.0; 2]] } else { [x1, x2, y1, y2] };
        }
    }
}
