//! Finds a sound's steady partials: the peaks of its average spectrum that stand above the surrounding noise.

use super::stft::Stft;
use crate::pitch::vertex;

/// Long enough to resolve the harmonics of a piano's lowest string.
const FRAME_SECONDS: f32 = 0.37;
/// Above this, partials add nothing to a pitch.
const HIGHEST_HZ: f32 = 10_000.0;
const LOWEST_HZ: f32 = 24.0;
/// Power is weighted by a first-order high-pass at this frequency, because hearing is less sensitive below it, and
/// rooms and key actions rumble there.
const RUMBLE_HZ: f32 = 150.0;
/// The noise level at a peak is the median within this fraction of its frequency on either side, or within this many
/// hertz if that is wider.
const NOISE_FRACTION: f32 = 0.15;
const NOISE_HZ: f32 = 50.0;
/// Noise peaks reach the first height above the median. Peaks above the second height get full weight.
const CLEAR_DB: [f32; 2] = [9.0, 24.0];
/// Peaks closer than this fraction of their frequency are one partial, split by vibrato, unison strings or an ensemble.
const SAME_PARTIAL_FRACTION: f32 = 0.02;
/// A partial with less than this fraction of the strongest peak's power is masked.
const FAINTEST_FRACTION: f32 = 3e-5;

#[derive(Clone, Copy, Debug)]
pub(super) struct Partial {
    pub hz: f32,
    /// The partial's salience: the fourth root of its power relative to the strongest peak, reduced if it is close to
    /// the noise.
    pub weight: f32,
    /// The partial's fraction of the sound's power.
    pub share: f32,
}

/// Returns the partials in ascending order of frequency.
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
        // A Hann window spreads a partial over two unpadded bins on either side.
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
