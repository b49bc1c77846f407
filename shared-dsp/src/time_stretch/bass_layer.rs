//! The lows of a mix, analysed again with longer windows.
//!
//! A window that is short enough for drums cannot tell a chord's notes apart. A layer has a frame for each
//! of the short window's, with the same centre, but several times as long and at a lower sample rate. Its
//! partials are turned one by one, and only the middle of the result is heard (see `low_band.rs`). So one
//! playhead serves all frequencies, and frames that are not turned add up to the recording.
//!
//! A long frame would reach the next attack well before the short one does, and turning would smear that into
//! a pre-echo. It is given a prediction of how the sound would have gone on without the attack. No prediction
//! is as good as the sound itself, so a layer ignores an attack that brings it nothing, such as a hi-hat.

use std::sync::Arc;

use realfft::{RealFftPlanner, RealToComplex};

use super::decimation::decimate_by_two;
use super::linear_prediction::extrapolate;
use super::spectrogram::{Spectrogram, SpectrogramLayout};
use super::stft::{OVERLAP, StftFrame, hann};
use crate::audio::Audio;

/// Each layer's length in short windows, and the least number of the short window's bins that it spans. With
/// 23 ms for that, they are 93 ms up to 1.7 kHz, and 186 ms, which parts notes 11 Hz apart, up to 430 Hz.
const LAYERS: [(usize, usize); LAYER_COUNT] = [(4, 64), (8, 16)];
pub(super) const LAYER_COUNT: usize = 2;
/// The rate falls by octaves, so a layer may span up to twice as many bins as it must.
pub(super) const MAX_BINS: usize = 2 * LAYERS[0].0 * LAYERS[0].1;
/// A layer is heard in this many eighths of its span. Above them its filter falls off.
const HEARD_EIGHTHS: usize = 5;
/// Enough to carry on 32 partials. Half as many leave a trace of pre-echo.
const PREDICTION_ORDER: usize = 64;
/// Lowering the rate spreads an attack back over this many samples.
const RINGING: f64 = 4.0;
/// An attack that adds less than this share to a layer's power, −30 dB, is masked there even when smeared.
const MASKED_FRACTION: f32 = 1e-3;
/// The frames that tell what sounded before an attack are centred this many eighths of a window earlier. With
/// only one, a stroke could hide behind the one before it.
const BEFORE_EIGHTHS: [usize; 3] = [4, 5, 6];

pub(super) struct BassLayer {
    pub stft: Spectrogram,
    /// Its bins for each one of the next shorter window.
    pub fineness: usize,
    /// How many of that window's bins it supplies.
    pub crossover: usize,
    /// Takes the middle of a frame from under this layer's window, and puts it under that one.
    pub taper: Vec<f32>,
    /// Of the taper's length.
    pub fft: Arc<dyn RealToComplex<f32>>,
}

/// The layers under a window of `size`, longest first. Gives `None` when `progress` returns false.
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
        let middle = &stft.window[(stft.size - kept) / 2..];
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

/// Whether an attack adds to the bins that a layer is heard in. They are weighted by frequency, since a bass
/// masks little that lies far above it.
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

/// Frames of `size`, none of which holds an attack that still lies ahead of the `short` window at its centre.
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
    // For each channel, the next attack's number, and the sound to either side of it as it would have been.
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
