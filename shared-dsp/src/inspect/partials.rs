//! The steady partials of a sound: peaks of its mean spectrum that stand clear of the noise round them.

use super::stft::Stft;
use crate::pitch::vertex;

/// Long enough to part the harmonics of a piano's lowest string.
const FRAME_SECONDS: f32 = 0.37;
/// Above this, partials add nothing to a pitch.
const HIGHEST_HZ: f32 = 10_000.0;
const LOWEST_HZ: f32 = 24.0;
/// Below this the ear hears less, and rooms and keys rumble: power is weighted as by a first-order high-pass.
const RUMBLE_HZ: f32 = 150.0;
/// The noise under a peak is the median over this share of its frequency to either side, or at least this far.
const NOISE_FRACTION: f32 = 0.15;
const NOISE_HZ: f32 = 50.0;
/// Peaks of noise reach the first height over its median. From the second on, a peak counts in full.
const CLEAR_DB: [f32; 2] = [9.0, 24.0];
/// Peaks nearer than this share of their frequency are one partial, split by vibrato, unisons or a section.
const SAME_PARTIAL_FRACTION: f32 = 0.02;
/// A partial further under the strongest peak than this share of its power is not heard beside it.
const FAINTEST_FRACTION: f32 = 3e-5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Partial {
    pub hz: f32,
    /// How much it is noticed: the fourth root of its power beside the strongest peak's, less if it is unclear.
    pub weight: f32,
    /// Its share of the sound's power.
    pub share: f32,
}

/// From the lowest up.
pub(super) fn find(sound: &[f32], rate: f32) -> Vec<Partial> {
    let length = ((FRAME_SECONDS * rate) as usize).max(4);
    let frames = Stft { length, hop: length / 4, size: length.next_power_of_two() };
    let bin_hz = rate / frames.size as f32;
    let mut power = vec![0.0; frames.size / 2 + 1];
    frames.each(sound, |frame| power.iter_mut().zip(frame).for_each(|(total, bin)| *total += bin));
    for (bin, power) in power.iter_mut().enumerate() {
        *power *= 1.0 / (1.0 + (RUMBLE_HZ / (bin as f32 * bin_hz)).powi(2));
    }
    let (total, top) = (power.iter().sum::<f32>(), power.iter().copied().fold(0.0, f32::max));
    let around = |bin: usize, hz: f32| {
        let reach = (hz / bin_hz).ceil() as usize;
        &power[bin.saturating_sub(reach)..power.len().min(bin + reach + 1)]
    };
    let partial = |bin: usize| {
        let (hz, height) = (bin as f32 * bin_hz, power[bin]);
        // A Hann window spreads a partial over two of the frame's own bins to either side.
        let own = around(bin, (SAME_PARTIAL_FRACTION * hz).max(2.0 / FRAME_SECONDS));
        if height <= FAINTEST_FRACTION * top || own.iter().any(|&other| other > height) {
            return None;
        }
        let mut near = around(bin, (NOISE_FRACTION * hz).max(NOISE_HZ)).to_vec();
        let middle = near.len() / 2;
        let noise = *near.select_nth_unstable_by(middle, f32::total_cmp).1;
        let clear = ((10.0 * (height / noise).log10() - CLEAR_DB[0]) / (CLEAR_DB[1] - CLEAR_DB[0])).min(1.0);
        let offset = vertex([bin - 1, bin, bin + 1].map(|bin| power[bin].max(f32::MIN_POSITIVE).ln())).0;
        (clear > 0.0).then(|| Partial {
            hz: hz + offset * bin_hz,
            weight: clear * (height / top).powf(0.25),
            share: own.iter().map(|bin| bin - noise).sum::<f32>().max(0.0) / total,
        })
    };
    let bins = (LOWEST_HZ / bin_hz).ceil() as usize..((HIGHEST_HZ / bin_hz) as usize).min(power.len() - 1);
    bins.filter_map(partial).collect()
}
