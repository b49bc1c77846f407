//! Multi-resolution analysis: the low frequencies of a mix are analysed again with longer windows.
//!
//! A window that is short enough for drums cannot resolve a chord's notes. A layer has one frame for each frame of the
//! short window, with the same centre, but several times as long and at a lower sample rate. Its partials' phases are
//! advanced individually, and only the middle of the result is used (see `low_band.rs`). One playhead therefore serves
//! all frequencies, and unmodified frames sum to the original recording.
//!
//! A long frame would reach the next attack well before the short one does, and changing its phases would smear that
//! attack into a pre-echo. The frame is therefore given a prediction of how the sound would have continued without the
//! attack. No prediction is as good as the real sound, so a layer ignores any attack that adds nothing in its band,
//! such as a hi-hat.

use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use super::decimation::decimate_by_two;
use super::linear_prediction::extrapolate;
use super::spectrogram::{Spectrogram, SpectrogramLayout};
use super::stft::{OVERLAP, StftFrame, hann};
use crate::audio::Audio;

/// Each layer's window length in short windows, and the minimum number of short-window bins that it spans. With a short
/// window of 23 ms, the layers use 93 ms up to 1.7 kHz, and 186 ms up to 430 Hz, which resolves notes 11 Hz apart.
const LAYERS: [(usize, usize); LAYER_COUNT] = [(4, 64), (8, 16)];
pub(super) const LAYER_COUNT: usize = 2;
/// Decimation is by whole octaves, so a layer may span up to twice its minimum number of bins.
pub(super) const MAX_BINS: usize = 2 * LAYERS[0].0 * LAYERS[0].1;
/// A layer is used in this many eighths of its bandwidth. Above that, its decimation filter rolls off.
const HEARD_EIGHTHS: usize = 5;
/// Enough to extrapolate 32 partials. Half as many leave a trace of pre-echo.
const PREDICTION_ORDER: usize = 64;
/// Decimation spreads an attack backwards over this many samples.
const RINGING: f64 = 4.0;
/// An attack that adds less than this fraction (−30 dB) to a layer's power is masked there even when smeared.
const MASKED_FRACTION: f32 = 1e-3;
/// The frames that measure the sound before an attack are centred this many eighths of a window earlier. With only one
/// frame, an attack could be hidden by the previous one.
const BEFORE_EIGHTHS: [usize; 3] = [4, 5, 6];

pub(super) struct BassLayer {
    pub stft: Spectrogram,
    /// The number of this layer's bins per bin of the next shorter window.
    pub fineness: usize,
    /// The number of that window's bins that this layer supplies.
    pub crossover: usize,
    /// Gains that replace this layer's window with the next shorter one, over the middle of a frame.
    pub taper: Vec<f32>,
    /// A forward FFT of the taper's length.
    pub fft: Arc<dyn RealToComplex<f32>>,
}

/// Analyses the layers below a window of `size`, longest first. Returns `None` if `progress` returns false.
pub(super) fn analyse(
    audio: &Audio,
    size: usize,
    attacks: &[f64],
    progress: &mut dyn FnMut(f32) -> bool,
) -> Option<Vec<BassLayer>> {
    let mut lowered: Option<Vec<Vec<f32>>> = None;
    let (mut short, mut last_length, mut layers) = (size, 1, Vec::new());
    for (done, (length, span)) in LAYERS.into_iter().enumerate() {
        while short / 4 >= span {
            let channels = lowered.as_deref().unwrap_or(audio.channels());
            (lowered, short) =
                (Some(channels.iter().map(|samples| decimate_by_two(samples)).collect()), short / 2);
        }
        let channels = lowered.as_deref().unwrap_or(audio.channels());
        let mut transform = StftFrame::new(short * length);
        // The sound's end is as sudden as any attack.
        let end = audio.frames() as f64;
        let attacks: Vec<_> = (attacks.iter().chain([&end]))
            .map(|at| at * short as f64 / size as f64)
            .filter(|&at| channels.iter().any(|samples| adds_sound(&mut transform, samples, at as isize)))
            .collect();
        let stft = spectrogram(channels, short, short * length, &attacks, &mut |share| {
            progress((done as f32 + share) / LAYER_COUNT as f32)
        })?;
        let kept = short * last_length;
        let middle = &stft.window(1)[(stft.size - kept) / 2..];
        let layer = BassLayer {
            fineness: length / last_length,
            crossover: kept / 2 * HEARD_EIGHTHS / 8,
            taper: hann(kept).iter().zip(middle).map(|(new, old)| new / old / kept as f32).collect(),
            fft: RealFftPlanner::new().plan_fft_forward(kept),
            stft,
        };
        layers.insert(0, layer);
        last_length = length;
    }
    Some(layers)
}

/// Whether an attack adds energy to the bins that a layer supplies. The bins are weighted by frequency, because a bass
/// note masks little that lies far above it.
fn adds_sound(transform: &mut StftFrame, samples: &[f32], at: isize) -> bool {
    let size = transform.size();
    let mut levels = |centre: isize| -> Vec<f32> {
        let heard = &transform.spectrum(samples, centre)[..size / 2 * HEARD_EIGHTHS / 8];
        heard.iter().enumerate().map(|(bin, value)| bin as f32 * value.norm()).collect()
    };
    let after = levels(at);
    let power: f32 = after.iter().map(|level| level * level).sum();
    BEFORE_EIGHTHS.into_iter().any(|eighths| {
        let before = levels(at - (size * eighths / 8) as isize);
        let added = after.iter().zip(before).map(|(after, before)| (after - before).max(0.0).powi(2));
        added.sum::<f32>() > MASKED_FRACTION * power
    })
}

/// A spectrogram with frames of `size`. No frame contains an attack that is still ahead of the `short` window at its
/// centre.
fn spectrogram(
    channels: &[Vec<f32>],
    short: usize,
    size: usize,
    attacks: &[f64],
    progress: &mut dyn FnMut(f32) -> bool,
) -> Option<Spectrogram> {
    let (hop, frames) = (short / OVERLAP, channels[0].len());
    let shape =
        SpectrogramLayout { channels: channels.len(), samples: frames, size, hop, envelope_reach: None };
    // For each channel, the next attack's index, and the audio around it with the attack replaced by a prediction.
    let mut spared: Vec<Option<(usize, Vec<f32>)>> = vec![None; channels.len()];
    Spectrogram::of_spectra(shape, progress, |transform, channel, centre| {
        let (samples, spared) = (&channels[channel], &mut spared[channel]);
        let next = attacks.partition_point(|&at| at < centre as f64 + short as f64 / 2.0);
        let cut = attacks.get(next).map(|at| (at - RINGING) as usize);
        let Some(cut) = cut.filter(|&cut| (cut as isize) < centre + size as isize / 2) else {
            return transform.spectrum(samples, centre);
        };
        let first = cut.saturating_sub(size);
        spared.take_if(|(attack, _)| *attack != next);
        let (_, sound) = spared.get_or_insert_with(|| {
            let since = next.checked_sub(1).map_or(0, |last| attacks[last] as usize).clamp(first, cut);
            (
                next,
                [&samples[first..cut], &extrapolate(&samples[since..cut], PREDICTION_ORDER, size / 2)]
                    .concat(),
            )
        });
        transform.spectrum(sound, centre - first as isize)
    })
}
