//! A sound with its analysis, which is computed once and shared by all voices.

use std::sync::Arc;

use super::bass_layer::{self, BassLayer};
use super::onsets::{self, Onset};
use super::spectrogram::Spectrogram;
use super::{Resolution, Window};
use crate::audio::Audio;

/// The distance between partials that is assumed for a sound with no pitch.
const UNPITCHED_HZ: f32 = 250.0;
/// A slice begins this long before its attack, so that its fade-in does not soften the attack.
const SLICE_LEAD_SECONDS: f32 = 0.0015;
/// The fraction of the progress bar for onset detection.
const ATTACK_FRACTION: f32 = 0.3;
/// The fraction of the progress bar for the layers, if there are any.
const LAYER_FRACTION: f32 = 0.35;
/// Onsets closer together than this count as one.
const CLOSEST_SECONDS: f32 = 0.04;

/// Energy is compared over 20 ms to either side of an attack, which holds a period down to 50 Hz.
const SLICE_SPANS_PER_SECOND: usize = 50;
/// If the energy after an onset is at most this fraction of the energy before it, the onset is really a sound being cut
/// off.
const SLICE_ENERGY_FRACTION: f32 = 0.4;

/// Phases are compared over this time, which holds three periods at 30 Hz. The comparison starts half this time after
/// the attack.
const PHASE_SECONDS: f32 = 0.1;

pub struct Sample {
    audio: Arc<Audio>,
    pub(super) spectrogram: Spectrogram,
    /// Longer windows for the low frequencies, longest first. It is empty if one window is enough.
    pub(super) layers: Vec<BassLayer>,
    /// The starts of the attacks that the vocoder preserves. They are more than a window apart.
    pub(super) attacks: Vec<f64>,
    /// For each attack, its [`perceptual_delay`](Self::perceptual_delay).
    perceptual_delay: Vec<f64>,
    pub(super) stretches_lead_in: bool,
    /// Every onset that begins a sound, with strengths normalised to 1.
    slice_onsets: Vec<Onset>,
    middle: usize,
}

impl Sample {
    /// Analyses `audio`. `progress` is called with values from 0 to 1, and returns false to cancel.
    pub fn new(
        audio: Arc<Audio>,
        pitch_hz: Option<f32>,
        window: Window,
        progress: &mut dyn FnMut(f32) -> bool,
    ) -> Option<Self> {
        Self::with_resolution(audio, pitch_hz, Resolution::Uniform(window), progress)
    }

    /// Like [`new`](Self::new), with a choice of resolution that also suits mixes.
    pub fn with_resolution(
        audio: Arc<Audio>,
        pitch_hz: Option<f32>,
        resolution: Resolution,
        progress: &mut dyn FnMut(f32) -> bool,
    ) -> Option<Self> {
        let rises = onsets::find(&audio, &mut |done| progress(ATTACK_FRACTION * done))?;
        let found = onsets::spaced(&rises, (CLOSEST_SECONDS * audio.rate() as f32) as usize);
        let (size, layered) = resolution.choose(&audio, &found, pitch_hz.is_some());
        let layers_from = if layered { 1.0 - LAYER_FRACTION } else { 1.0 };
        let spectrogram = Spectrogram::new(&audio, size, pitch_hz.unwrap_or(UNPITCHED_HZ), &mut |done| {
            progress(ATTACK_FRACTION + (layers_from - ATTACK_FRACTION) * done)
        })?;
        // The short window of a mix allows closer attacks, and those need not begin with their high frequencies.
        let mut kept: Vec<_> = match layered {
            true => rises.iter().map(|&rise| Onset { at: rise.at.min(rise.heard), ..rise }).collect(),
            false => found.iter().map(|&attack| Onset { heard: attack.at, ..attack }).collect(),
        };
        kept.sort_by_key(|attack| attack.at);
        let (attacks, perceptual_delay): (Vec<_>, _) = onsets::spaced(&kept, size + spectrogram.hop)
            .iter()
            .filter(|attack| attack.at + size < audio.frames())
            .map(|attack| (attack.at as f64, (attack.heard - attack.at) as f64))
            .unzip();
        let layers = match layered {
            true => bass_layer::analyse(&audio, size, &attacks, &mut |done| {
                progress(layers_from + LAYER_FRACTION * done)
            })?,
            false => Vec::new(),
        };
        Some(Self {
            slice_onsets: slice_onsets(&audio, found),
            middle: middle(&audio),
            stretches_lead_in: resolution == Resolution::Adaptive,
            audio,
            spectrogram,
            layers,
            attacks,
            perceptual_delay,
        })
    }

    /// The delay from an attack's start `at` to its perceived onset, which is the moment that must be on time.
    pub(super) fn perceptual_delay(&self, at: f64) -> f64 {
        self.perceptual_delay.get(self.attacks.partition_point(|&attack| attack < at)).copied().unwrap_or(0.0)
    }

    /// The mean square of `count` frames, summed over the channels.
    pub(super) fn power(&self, from: usize, count: usize) -> f32 {
        energy(&self.audio, from, from + count) / count.max(1) as f32
    }

    /// The memory that the analysis takes, without the audio itself.
    pub fn analysis_bytes(&self) -> usize {
        self.spectrogram.bytes() + self.layers.iter().map(|layer| layer.stft.bytes()).sum::<usize>()
    }

    pub fn audio(&self) -> &Arc<Audio> {
        &self.audio
    }

    /// The length of the analysis window. If the low frequencies have longer windows, this is the one for the highs.
    pub fn window_seconds(&self) -> f32 {
        self.spectrogram.size as f32 / self.audio.rate() as f32
    }

    /// The frame by which half of the sound's energy has passed. It is the middle of a steady note, and early in the
    /// decay of a pluck.
    pub fn middle(&self) -> usize {
        self.middle
    }

    /// Whether the sound from frame `start`, and the same sound `ahead` frames further on, cancel more than they add.
    pub fn is_out_of_phase(&self, start: usize, ahead: f64) -> bool {
        let span = (PHASE_SECONDS * self.audio.rate() as f32) as usize;
        let product = |samples: &Vec<f32>| -> f32 {
            let first = samples.get(start + span / 2..).unwrap_or_default();
            let second = first.get(ahead.round() as usize..).unwrap_or_default();
            first.iter().zip(second).take(span).map(|(first, second)| first * second).sum()
        };
        self.audio.channels().iter().map(product).sum::<f32>() < 0.0
    }

    /// The frames at which to slice at attacks. `sensitivity` runs from 0 (the strongest) to 1 (all).
    pub fn slice_points(&self, sensitivity: f32) -> impl Iterator<Item = usize> + Clone {
        let lead = (SLICE_LEAD_SECONDS * self.audio.rate() as f32) as usize;
        let chosen =
            self.slice_onsets.iter().filter(move |onset| onset.strength >= (1.0 - sensitivity).powi(2));
        chosen.map(move |onset| onset.at.saturating_sub(lead))
    }
}

/// Selects the onsets to slice at. A sound that is cut off also spreads energy into every band, so those onsets are
/// removed.
fn slice_onsets(audio: &Audio, mut attacks: Vec<Onset>) -> Vec<Onset> {
    let span = audio.rate() as usize / SLICE_SPANS_PER_SECOND;
    attacks.retain(|&Onset { at, .. }| {
        energy(audio, at, at + span) > SLICE_ENERGY_FRACTION * energy(audio, at.saturating_sub(span), at)
    });
    let strongest = attacks.iter().fold(0.0, |top: f32, attack| top.max(attack.strength));
    attacks.iter_mut().for_each(|attack| attack.strength /= strongest);
    attacks
}

fn energy(audio: &Audio, from: usize, to: usize) -> f32 {
    let within = from.min(audio.frames())..to.min(audio.frames());
    audio.channels().iter().flat_map(|channel| &channel[within.clone()]).map(|x| x * x).sum()
}

fn middle(audio: &Audio) -> usize {
    let [left, right] = audio.stereo();
    let powers = left.iter().zip(right).map(|(left, right)| f64::from(left * left + right * right));
    let mut left_over = powers.clone().sum::<f64>() / 2.0;
    powers
        .take_while(|power| {
            left_over -= power;
            left_over > 0.0
        })
        .count()
}
