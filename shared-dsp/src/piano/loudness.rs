//! Predicts the loudness of a strike. Each strike is scaled by the result, so that its note is as loud as its
//! neighbours whatever the soundboard does to its partials. A technician voices hammers to the same end.

use super::hammer::HammerStrike;
use super::soundboard::Soundboard;
use super::string_design;
use crate::simd::*;

/// A strike is measured over its partials up to the soundboard's highest mode, with a limit on their number that bounds
/// the cost.
const MEASURED_HZ: f32 = 9000.0;
const MAX_MEASURED_PARTIALS: f32 = 32.0;
const MAX_WARM_PARTIALS: f32 = 16.0;

/// A strike's radiated power, summed over a string's partials.
#[inline(always)]
pub(super) fn strike_power<S: Simd>(
    simd: S,
    hammer_strike: &HammerStrike,
    board: &Soundboard,
    hz: f32,
    stiffness: f64,
    pan: f32,
) -> f32 {
    let most = if hammer_strike.is_warm() { MAX_WARM_PARTIALS } else { MAX_MEASURED_PARTIALS };
    let (partials, mut power) = ((MEASURED_HZ / hz).clamp(1.0, most) as usize, 0.0);
    for first in (0..partials).step_by(LANES) {
        let series: Lanes = std::array::from_fn(|lane| {
            hz * string_design::partial((first + lane + 1) as f64, stiffness) as f32
        });
        let powers = hammer_strike.power(load(simd, &series));
        for lane in 0..LANES.min(partials - first) {
            power += powers[lane] * board.power(series[lane], pan);
        }
    }
    power
}
