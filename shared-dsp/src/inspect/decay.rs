//! Measures a sound's decay and pitch drop. A drum decays quickly, and its pitch falls as its head relaxes.

use std::f32::consts::{PI, TAU};

use realfft::num_complex::Complex32;

/// Longer than a period of the lowest note.
const LEVEL_SECONDS: f32 = 0.04;
/// A sound has decayed when it falls to this fraction of its peak power, which is 25 dB down.
const DECAYED_FRACTION: f32 = 0.003;
/// The first third of a sound is compared with the rest.
const EARLY_PARTS: usize = 3;

pub(super) fn decay_seconds(sound: &[f32], rate: f32) -> f32 {
    let step = ((LEVEL_SECONDS * rate) as usize).max(1);
    let powers: Vec<f32> = sound.chunks(step).map(|part| part.iter().map(|x| x * x).sum()).collect();
    let floor = DECAYED_FRACTION * powers.iter().copied().fold(0.0, f32::max);
    let steps = powers.iter().rposition(|&power| power > floor).map_or(0, |last| last + 1);
    (steps * step).min(sound.len()) as f32 / rate
}

/// Whether the last third has at least half the power of the first third. No struck sound does.
pub(super) fn holds_level(sound: &[f32]) -> bool {
    let (third, power) = (sound.len() / EARLY_PARTS, |part: &[f32]| part.iter().map(|x| x * x).sum::<f32>());
    2.0 * power(&sound[sound.len() - third..]) > power(&sound[..third])
}

/// The drop in semitones of the partial near `partial_hz`, measured from its phase advance.
///
/// A Hann window two pitch periods long rejects the other harmonics.
pub(super) fn fall(sound: &[f32], rate: f32, pitch_hz: f32, partial_hz: f32) -> f32 {
    let (length, turn) = ((2.0 * rate / pitch_hz) as usize, TAU * partial_hz / rate);
    let hop = (length / 4).max(1);
    let probe =
        |n: usize| Complex32::from_polar((PI * n as f32 / length as f32).sin().powi(2), -turn * n as f32);
    let probe: Vec<Complex32> = (0..length).map(probe).collect();
    let read = |part: &[f32]| part.iter().zip(&probe).map(|(x, probe)| probe * x).sum();
    let phasors: Vec<Complex32> = sound.windows(length.max(1)).step_by(hop).map(read).collect();
    let expected = Complex32::cis(-turn * hop as f32);
    let mean_turn = |phasors: &[Complex32]| {
        let steps = phasors.windows(2).map(|pair| pair[1] * pair[0].conj() * expected);
        (turn + steps.sum::<Complex32>().arg() / hop as f32).max(f32::MIN_POSITIVE)
    };
    let (early, late) = phasors.split_at(phasors.len() / EARLY_PARTS);
    12.0 * (mean_turn(early) / mean_turn(late)).log2()
}
