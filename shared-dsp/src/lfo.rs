//! LFO waveforms, as stateless functions of the number of cycles elapsed, so that they can follow any clock.
//!
//! The periodic shapes are the standard ones. The random shapes are one-dimensional value noise (Ronja's shader
//! tutorials, "Value Noise"): each cycle's number is hashed to a level, which is either held or interpolated to the
//! next.
//!
//! Two users in this crate keep their own phase, because a specification sets its timing: `fm/dx7/note.rs` follows the
//! DX7, and `multisample/modulation.rs` follows SFZ and SoundFont. The effects need a sine and cosine on every sample,
//! which `QuadratureOscillator` in `effects/mod.rs` computes more cheaply.
//!
//! A triangle starts at zero, and peaks a quarter of the way through every cycle.
//!
//! ```
//! use shared_dsp::lfo::LfoShape;
//!
//! assert_eq!(LfoShape::Triangle.value(0.0, 0), 0.0);
//! assert_eq!(LfoShape::Triangle.value(1_000_000.25, 0), 1.0);
//! ```

use crate::random::Random;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LfoShape {
    #[default]
    Sine,
    Triangle,
    RampUp,
    RampDown,
    Square,
    /// A new random level each cycle.
    Steps,
    /// Glides from one random level to the next.
    Drift,
}

impl LfoShape {
    /// The waveform's value, from −1 to 1, after `cycles` cycles. `seed` selects the sequence of the random shapes.
    #[inline]
    pub fn value(self, cycles: f64, seed: u32) -> f32 {
        let whole = cycles.floor();
        let phase = (cycles - whole) as f32;
        let level =
            |ahead: u32| Random::new((whole as i64 as u32).wrapping_add(ahead) ^ seed << 16).bipolar();
        match self {
            Self::Sine => (std::f32::consts::TAU * phase).sin(),
            Self::Triangle if phase < 0.75 => 1.0 - (4.0 * phase - 1.0).abs(),
            Self::Triangle => 4.0 * phase - 4.0,
            Self::RampUp => 2.0 * phase - 1.0,
            Self::RampDown => 1.0 - 2.0 * phase,
            Self::Square => 1f32.copysign(0.5 - phase),
            Self::Steps => level(0),
            Self::Drift => level(0) + (level(1) - level(0)) * crate::math::smoothstep(phase),
        }
    }
}

/// A user-drawn LFO cycle, defined by breakpoints ("corners"). Each corner has a phase from 0 to 1, a level from −1 to
/// 1, and the curvature of the segment that follows it, from −1 (moves early) to 1 (moves late). Two corners at the
/// same phase make a step, and the last corner connects to the first.
///
/// At time t from 0 to 1, a segment has covered the fraction t / (t + k·(1 − t)) of its change, where k = 16^curvature.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct DrawnShape {
    /// Each corner's phase, level and k.
    corners: [[f32; 3]; Self::MOST_CORNERS],
    count: usize,
}

impl DrawnShape {
    pub const MOST_CORNERS: usize = 32;

    /// Clamps the values to their ranges, forces the phases to be non-decreasing, and ignores corners beyond
    /// [`Self::MOST_CORNERS`].
    pub fn new(corners: &[[f32; 3]]) -> Self {
        let mut shape = Self { count: corners.len().min(Self::MOST_CORNERS), ..Self::default() };
        let mut least = 0.0;
        for (own, corner) in shape.corners.iter_mut().zip(corners) {
            let [place, level, bend] = corner.map(|x| if x.is_nan() { 0.0 } else { x.clamp(-1.0, 1.0) });
            least = place.max(least);
            *own = [least, level, 16f32.powf(bend)];
        }
        shape
    }

    /// The waveform's value after `cycles` cycles.
    pub fn value(&self, cycles: f64) -> f32 {
        let (corners, phase) = (&self.corners[..self.count], (cycles - cycles.floor()) as f32);
        let (Some(first), Some(last)) = (corners.first(), corners.last()) else { return 0.0 };
        let next = corners.partition_point(|corner| corner[0] <= phase);
        let [start, from, k] =
            next.checked_sub(1).map_or([last[0] - 1.0, last[1], last[2]], |at| corners[at]);
        let [end, to, _] = corners.get(next).copied().unwrap_or([first[0] + 1.0, first[1], 0.0]);
        let time = if end > start { (phase - start) / (end - start) } else { 0.0 };
        from + (to - from) * time / (time + k * (1.0 - time))
    }

    /// The shape's lowest and highest levels.
    pub fn extent(&self) -> [f32; 2] {
        let levels = || self.corners[..self.count].iter().map(|corner| corner[1]);
        [levels().reduce(f32::min), levels().reduce(f32::max)].map(Option::unwrap_or_default)
    }
}

#[cfg(test)]
mod tests {
    use super::DrawnShape;
    use super::LfoShape::*;

    #[test]
    fn a_drawn_shape_steps_bends_and_leads_round_to_its_first_corner() {
        let shape = DrawnShape::new(&[[0.2, -1.0, 0.5], [0.4, 0.0, 0.0], [0.4, 1.0, 0.0]]);
        for (cycles, level) in [(0.3, -0.8), (0.3999, 0.0), (0.4001, 1.0), (0.8, 0.0), (1.1, -0.75)] {
            assert!((shape.value(cycles - 7.0) - level).abs() < 3e-3, "{cycles}: {}", shape.value(cycles));
        }
    }

    #[test]
    fn a_drawn_shape_stays_in_range_whatever_its_corners() {
        let odd = [f32::NAN, f32::INFINITY, -3.0, 0.0, 1.0, 0.3, 1e-30];
        for seed in 0..500 {
            let mut random = crate::random::Random::new(seed);
            let corners = (0..seed % 40).map(|_| [(); 3].map(|()| odd[random.bits() as usize % odd.len()]));
            let shape = DrawnShape::new(&Vec::from_iter(corners));
            for cycles in [0.0, 0.3, 0.65, -1e-12] {
                assert!(shape.value(cycles).abs() <= 1.0001, "{shape:?} at {cycles}");
            }
        }
    }

    #[test]
    fn each_regular_shape_passes_through_its_points_in_every_cycle() {
        let root = std::f32::consts::FRAC_1_SQRT_2;
        for (shape, points) in [
            (Sine, [root, root, -root, -root]),
            (Triangle, [0.5, 0.5, -0.5, -0.5]),
            (RampUp, [-0.75, -0.25, 0.25, 0.75]),
            (RampDown, [0.75, 0.25, -0.25, -0.75]),
            (Square, [1.0, 1.0, -1.0, -1.0]),
        ] {
            for quarter in -4..8 {
                let value = shape.value((f64::from(quarter) + 0.5) / 4.0, 0);
                assert!((value - points[(quarter + 4) as usize % 4]).abs() < 1e-5, "{shape:?}, {quarter}");
            }
        }
    }
}
