//! What a table editor needs: a frame's harmonics, and a morph between key frames.

use realfft::RealFftPlanner;
use realfft::num_complex::Complex32;

use super::frames::{Frames, MAX_FRAMES, Spectrum, cycle, spectrum};

/// A harmonic under this amplitude has no phase worth keeping.
const ABSENT: f32 = 1e-5;
/// A morph puts this many frames in each step from one key frame to the next, as far as a table has room.
const MORPH_STEPS: usize = 32;

/// The amplitudes of a cycle's harmonics, from the first upwards.
pub fn harmonic_levels(wave: &[f32]) -> Vec<f32> {
    spectrum(wave, &mut RealFftPlanner::new()).iter().map(|harmonic| 2.0 * harmonic.norm()).collect()
}

/// A frame in which the harmonics at `indices` have the amplitude `level`. Each keeps its phase, and a new one is a sine.
pub fn with_harmonic_level(wave: &[f32], indices: std::ops::RangeInclusive<usize>, level: f32) -> Vec<f32> {
    let mut planner = RealFftPlanner::new();
    let mut harmonics = spectrum(wave, &mut planner);
    for harmonic in harmonics.get_mut(indices).unwrap_or_default() {
        *harmonic = 0.5 * level * direction(*harmonic).unwrap_or(-Complex32::I);
    }
    cycle(&harmonics, &mut planner)
}

fn direction(harmonic: Complex32) -> Option<Complex32> {
    (harmonic.norm() > ABSENT).then(|| harmonic / harmonic.norm())
}

/// Moves the amplitude in a line and the phase by the shorter way, so that opposite phases do not cancel.
fn between(from: Complex32, to: Complex32, share: f32) -> Complex32 {
    let (Some(start), Some(end)) = (direction(from), direction(to)) else {
        return from + (to - from) * share;
    };
    start
        * Complex32::from_polar(from.norm() + share * (to.norm() - from.norm()), share * (end / start).arg())
}

impl Frames {
    /// A table that has these as its key frames, and morphs each harmonic from one to the next.
    pub fn morphed(&self) -> Self {
        let keys = self.spectra();
        let steps = MORPH_STEPS.min((MAX_FRAMES - 1) / (keys.len() - 1).max(1));
        let frame = |index: usize| -> Spectrum {
            let (key, share) = (index / steps, (index % steps) as f32 / steps as f32);
            let pairs = keys[key].iter().zip(&keys[(key + 1).min(keys.len() - 1)]);
            pairs.map(|(&from, &to)| between(from, to, share)).collect()
        };
        Self::from_spectra(&Vec::from_iter((0..=steps * (keys.len() - 1)).map(frame)))
            .unwrap_or_else(|| self.clone())
    }
}

#[cfg(test)]
mod tests {
    use super::super::FRAME;
    use super::*;

    #[test]
    fn a_morph_between_opposite_phases_keeps_its_level() {
        let sine = with_harmonic_level(&[0.0; FRAME], 2..=2, 1.0);
        let keys = Vec::from_iter(sine.iter().copied().chain(sine.iter().map(|x| -x)));
        let morphed = Frames::from_cycles(&keys, FRAME).unwrap().morphed();
        assert_eq!(morphed.count(), MORPH_STEPS + 1);
        for frame in morphed.samples().chunks(FRAME) {
            let levels = harmonic_levels(frame);
            assert!((levels[2] - 1.0).abs() < 1e-3 && levels[0] < 1e-3);
        }
    }
}
