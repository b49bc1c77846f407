//! A graphic equaliser that gives each of eight signals its own frequency response, in half-octave bands.
//!
//! It is a cascade of second-order high shelves, one at each edge between bands, so a response that is flat over some
//! bands has no ripple there. The shelves are those of Bristow-Johnson's Audio EQ Cookbook.

use std::f64::consts::PI;

use super::buffers::AlignedLanes;
use super::property::{BANDS, band_hz};
use crate::math::db_to_gain;
use crate::simd::*;

/// A shelf with this Q has nearly all of its slope within a band of its corner, and overshoots by about a tenth.
const SHELF_Q: f64 = 1.1;
/// In cycles per sample. A shelf above this is left out.
const HIGHEST_CYCLES: f32 = 0.45;

/// A shelf in the form of `resonator.rs`, whose output is a sum of its input and its two states.
#[derive(Clone, Copy, Default)]
struct Shelf {
    spring: AlignedLanes,
    damping: AlignedLanes,
    mix: [AlignedLanes; 3],
    low: AlignedLanes,
    band: AlignedLanes,
}

#[derive(Default)]
pub(super) struct BandFilter {
    shelves: [Shelf; BANDS - 1],
    /// How many of the shelves are in use.
    count: usize,
    gain: AlignedLanes,
}

impl BandFilter {
    /// Takes each lane's level in each band. The filter must be silent.
    pub fn set(&mut self, levels_db: &[[f32; BANDS]; LANES], rate: f32) {
        (self.gain.0, self.count) = (levels_db.map(|levels| db_to_gain(levels[0])), 0);
        for edge in 1..BANDS {
            let (cycles, steps) =
                (band_hz(edge as f32) / rate, levels_db.map(|levels| levels[edge] - levels[edge - 1]));
            if steps == [0.0; LANES] || cycles > HIGHEST_CYCLES {
                continue;
            }
            let (shelf, corner) = (&mut self.shelves[self.count], (PI * f64::from(cycles)).tan());
            for (lane, step_db) in steps.into_iter().enumerate() {
                // The poles lie above the corner by this ratio, and the zeros below it.
                let ratio = f64::from(db_to_gain(0.25 * step_db));
                let ends = |g: f64| [1.0 + g * (g + 1.0 / SHELF_Q), 1.0 + g * (g - 1.0 / SHELF_Q)];
                let ([a0, a2], [b0, b2]) = (ends(corner * ratio), ends(corner / ratio));
                let (a2, [b0, b2]) = (a2 / a0, [b0, b2].map(|b| ratio.powi(4) * b / a0));
                let damping = 1.0 - a2;
                shelf.damping.0[lane] = damping as f32;
                shelf.spring.0[lane] = (4.0 * (corner * ratio).powi(2) / (a0 * damping)) as f32;
                for (mix, share) in shelf.mix.iter_mut().zip([b0, (b0 * a2 - b2) / damping, 1.0 - b0]) {
                    mix.0[lane] = share as f32;
                }
            }
            self.count += 1;
        }
    }

    pub fn clear(&mut self) {
        self.shelves.iter_mut().for_each(|shelf| (shelf.low, shelf.band) = Default::default());
    }

    #[inline(always)]
    pub fn process<S: Simd>(&mut self, simd: S, signals: &mut [[AlignedLanes; 1]]) {
        for [signal] in signals {
            // The offset keeps the states clear of denormal numbers.
            let mut x = signal.get(simd) * self.gain.get(simd) + 1e-18;
            for shelf in &mut self.shelves[..self.count] {
                let band = shelf.band.get(simd);
                let low = shelf.low.get(simd) + shelf.spring.get(simd) * band;
                shelf.low.set(low);
                shelf.band.set(band + shelf.damping.get(simd) * (x - (band + low)));
                x = x * shelf.mix[0].get(simd)
                    + (band * shelf.mix[1].get(simd) + low * shelf.mix[2].get(simd));
            }
            signal.set(x);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dispatch;
    use crate::math::gain_to_db;

    #[test]
    fn each_lane_follows_its_own_levels_at_any_rate() {
        let levels: [[f32; BANDS]; LANES] = std::array::from_fn(|lane| {
            std::array::from_fn(|band| 3.0 * lane as f32 - 9.0 + 8.0 * (0.5 * (band + 2 * lane) as f32).sin())
        });
        for (rate, band) in
            [44_100.0, 192_000.0].into_iter().flat_map(|rate| (0..BANDS).map(move |band| (rate, band)))
        {
            let (mut filter, step) =
                (BandFilter::default(), 2.0 * PI * f64::from(band_hz(band as f32 + 0.5) / rate));
            filter.set(&levels, rate);
            let mut signals = Vec::from_iter(
                (0..rate as u32 / 5).map(|n| [AlignedLanes([(step * f64::from(n)).sin() as f32; LANES])]),
            );
            dispatch!(Level::best(), simd => filter.process(simd, &mut signals));
            for lane in 0..LANES {
                let peak = signals[signals.len() / 2..].iter().map(|[x]| x.0[lane]).fold(0.0, f32::max);
                assert!((gain_to_db(peak) - levels[lane][band]).abs() < 2.0, "{rate} {band} {lane}: {peak}");
            }
        }
    }
}
