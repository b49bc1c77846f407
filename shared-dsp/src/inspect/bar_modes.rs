//! Finds the pitch of a struck bar, tine or tubular bell, whose partials fit no harmonic series.
//!
//! The modes of a free bar lie at about 1, 2.76, 5.40, 8.93, 13.3 and 18.6 times its lowest. A short bar is heard at
//! that lowest mode, which lies far below the next, as it does in a tuned bar or a tine. A drum's modes lie much
//! closer.
//!
//! A long tube's lowest modes are too weak to hear. Its fourth to sixth are near the ratios 2 : 3 : 4, so the ear hears
//! a strike note an octave below the fourth. The ranges here are those measured on the samples listed in
//! `docs/measurements.md`.

use std::ops::Range;

use super::partials::Partial;

/// A mode is audible from the first weight, and strong from the second.
const AUDIBLE_WEIGHT: f32 = 0.15;
pub(super) const STRONG_WEIGHT: f32 = 0.35;

/// Relative to the strike note: a bell's modes that give the note, and the ones on either side, which no harmonic tone
/// has.
const STRIKE_MODES: [Range<f32>; 3] = [1.99..2.01, 2.85..3.03, 3.85..4.2];
const SIDE_MODES: [Range<f32>; 2] = [1.17..1.27, 5.0..5.5];
/// Those modes hold this fraction of the weight of all partials up to the highest of them.
const BELL_FRACTION: f32 = 0.7;

/// The second mode of an untuned bar, relative to the first.
const SECOND_MODE: Range<f32> = 2.6..2.9;
/// A bar has no partial in this range above its lowest mode, unless it has under this fraction of that mode's weight.
const GAP: Range<f32> = 1.1..2.5;
const GAP_FRACTION: f32 = 0.3;

/// The strike note in hertz, if the partials are a bell's.
pub(super) fn strike_note(partials: &[Partial]) -> Option<f32> {
    let is_bell = |&hz: &f32| {
        let weight = |ratios| strongest(partials, hz, ratios);
        let (strike, side) = (STRIKE_MODES.map(weight), SIDE_MODES.map(weight));
        let below = partials.iter().filter(|partial| partial.hz < SIDE_MODES[1].end * hz);
        let total: f32 = below.map(|partial| partial.weight).filter(|&weight| weight >= AUDIBLE_WEIGHT).sum();
        strike.iter().all(|&weight| weight >= AUDIBLE_WEIGHT)
            && side.iter().any(|&weight| weight >= AUDIBLE_WEIGHT)
            && strike.iter().chain(&side).sum::<f32>() >= BELL_FRACTION * total
    };
    partials.iter().map(|partial| 0.5 * partial.hz).find(is_bell)
}

/// The lowest mode in hertz, if the partials are those of a bar or a tine.
pub(super) fn fundamental(partials: &[Partial]) -> Option<f32> {
    // A hard mallet may make the second mode the strongest of all, and leave the first weak.
    let top = partials.iter().map(|partial| partial.weight).fold(0.0, f32::max);
    let lowest = partials.iter().find(|partial| {
        partial.weight >= STRONG_WEIGHT
            || partial.weight >= AUDIBLE_WEIGHT && strongest(partials, partial.hz, SECOND_MODE) == top
    })?;
    let is_apart = strongest(partials, lowest.hz, GAP) < GAP_FRACTION * lowest.weight;
    let has_overtone = strongest(partials, lowest.hz, GAP.end..f32::INFINITY) >= AUDIBLE_WEIGHT;
    (is_apart && has_overtone).then_some(lowest.hz)
}

/// The highest weight among the partials at these ratios to `hz`.
fn strongest(partials: &[Partial], hz: f32, ratios: Range<f32>) -> f32 {
    let within = partials.iter().filter(|partial| ratios.contains(&(partial.hz / hz)));
    within.map(|partial| partial.weight).fold(0.0, f32::max)
}
