//! A table's frames, and how they are made from cycles of any length and from recordings.
//!
//! A frame from a recording is its harmonics under a Hann window two periods long, phase-aligned with the previous
//! frame (Bristow-Johnson, "Wavetable synthesis 101", 1996).

use std::f64::consts::TAU;
use std::sync::Arc;

use realfft::RealFftPlanner;
use realfft::num_complex::{Complex32, Complex64};
use serde::{Deserialize, Serialize};

use crate::audio::Audio;
use crate::pitch;

/// The samples in a frame.
pub const FRAME: usize = 2048;
pub const MAX_FRAMES: usize = 256;
pub(super) const HARMONICS: usize = FRAME / 2 - 1;

/// Frames are stored as [`Audio`] to use its compact serialisation. This sample rate is only a placeholder.
const STORED_RATE: u32 = 48_000;
/// A table whose peak is under this is silent.
const SILENT: f32 = 1e-6;

/// A recording is analysed in up to this many segments of this length, for a pitch in this range.
const MAX_SEGMENTS: usize = 64;
const SEGMENT_SECONDS: f32 = 0.12;
const PITCH_RANGE_HZ: std::ops::RangeInclusive<f32> = 27.0..=4200.0;
/// A recording is trimmed to the part that is within 40 dB of its peak.
const AUDIBLE_FRACTION: f32 = 0.01;
/// A recording has no pitch if fewer than this fraction of its segments have one.
const MIN_PITCHED_FRACTION: f32 = 0.25;

/// The harmonics from the first upwards, each as a complex value with half the harmonic's amplitude.
pub(super) type Spectrum = Vec<Complex32>;

/// From 1 to [`MAX_FRAMES`] cycles of [`FRAME`] samples, with no DC and a peak of 1. Clones share the samples.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Arc<Audio>", into = "Arc<Audio>")]
pub struct Frames(Arc<Audio>);

impl TryFrom<Arc<Audio>> for Frames {
    type Error = &'static str;

    fn try_from(audio: Arc<Audio>) -> Result<Self, Self::Error> {
        let is_whole =
            audio.frames().is_multiple_of(FRAME) && (1..=MAX_FRAMES).contains(&(audio.frames() / FRAME));
        let is_sound = is_whole && audio.peak() <= 2.0;
        is_sound
            .then_some(Self(audio))
            .ok_or("a wavetable must have 1 to 256 frames of 2048 samples, within ±2")
    }
}

impl From<Frames> for Arc<Audio> {
    fn from(frames: Frames) -> Self {
        frames.0
    }
}

pub(super) fn spectrum(cycle: &[f32], planner: &mut RealFftPlanner<f32>) -> Spectrum {
    let fft = planner.plan_fft_forward(cycle.len());
    let mut bins = fft.make_output_vec();
    fft.process(&mut cycle.to_vec(), &mut bins).expect("the lengths match");
    let harmonics = bins[1..cycle.len().div_ceil(2)].iter().map(|bin| bin / cycle.len() as f32);
    harmonics.chain(std::iter::repeat(Complex32::ZERO)).take(HARMONICS).collect()
}

pub(super) fn cycle(spectrum: &[Complex32], planner: &mut RealFftPlanner<f32>) -> Vec<f32> {
    let (mut bins, mut cycle) = (vec![Complex32::ZERO; FRAME / 2 + 1], vec![0.0; FRAME]);
    bins[1..=HARMONICS].iter_mut().zip(spectrum).for_each(|(bin, harmonic)| *bin = *harmonic);
    planner.plan_fft_inverse(FRAME).process(&mut bins, &mut cycle).expect("the lengths match");
    cycle
}

/// Scales a spectrum to unit power.
pub(super) fn normalised(mut spectrum: Spectrum) -> Spectrum {
    let level = spectrum.iter().map(Complex32::norm_sqr).sum::<f32>().sqrt().max(SILENT);
    spectrum.iter_mut().for_each(|harmonic| *harmonic /= level);
    spectrum
}

impl Frames {
    /// Returns `None` if there are no spectra, or all are silent.
    pub(super) fn from_spectra(spectra: &[Spectrum]) -> Option<Self> {
        let mut planner = RealFftPlanner::new();
        let mut samples: Vec<f32> =
            spectra.iter().flat_map(|spectrum| cycle(spectrum, &mut planner)).collect();
        let peak = samples.iter().fold(0.0, |peak, x| x.abs().max(peak));
        samples.iter_mut().for_each(|x| *x /= peak);
        (peak > SILENT && peak.is_finite()).then(|| Self(Arc::new(Audio::new(STORED_RATE, vec![samples]))))
    }

    /// Builds frames from whole cycles of `length` samples. If there are more than [`MAX_FRAMES`], that many are chosen
    /// evenly. Returns `None` if there is no whole cycle, or only silence.
    pub fn from_cycles(samples: &[f32], length: usize) -> Option<Self> {
        let (count, mut planner) = (samples.len().checked_div(length)?, RealFftPlanner::new());
        let taken = count.min(MAX_FRAMES);
        let starts = (0..taken).map(|index| index * (count - 1) / (taken - 1).max(1) * length);
        Self::from_spectra(&Vec::from_iter(
            starts.map(|start| spectrum(&samples[start..][..length], &mut planner)),
        ))
    }

    /// Extracts up to 64 periods from along a recording, all at equal loudness. Returns `None` if the recording has no
    /// clear pitch.
    pub fn from_recording(samples: &[f32], rate: f32) -> Option<Self> {
        let peak = samples.iter().fold(0.0, |peak, x| x.abs().max(peak));
        let is_audible = |x: &f32| x.abs() > AUDIBLE_FRACTION * peak;
        let sound = &samples[samples.iter().position(is_audible)?..=samples.iter().rposition(is_audible)?];
        let length = ((SEGMENT_SECONDS * rate) as usize).clamp(1, sound.len());
        let places = (1 + 16 * (sound.len() - length) / length).min(MAX_SEGMENTS);
        let (mut spectra, mut planner) = (Vec::<Spectrum>::new(), RealFftPlanner::new());
        for place in 0..places {
            let part = &sound[place * (sound.len() - length) / (places - 1).max(1)..][..length];
            let Some(hz) = pitch::detect(part, rate, PITCH_RANGE_HZ) else { continue };
            let spectrum = normalised(period_spectrum(part, f64::from(rate / hz)));
            let sine = [-Complex32::I];
            spectra.push(phase_aligned(spectrum, spectra.last().map_or(&sine, |last| last), &mut planner));
        }
        Self::from_spectra(&spectra).filter(|_| spectra.len() as f32 >= MIN_PITCHED_FRACTION * places as f32)
    }

    /// Whether the two share the same samples.
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    /// The samples of all frames, one after another.
    pub fn samples(&self) -> &[f32] {
        &self.0.channels()[0]
    }

    pub fn count(&self) -> usize {
        self.samples().len() / FRAME
    }

    pub(super) fn spectra(&self) -> Vec<Spectrum> {
        let mut planner = RealFftPlanner::new();
        self.samples().chunks(FRAME).map(|frame| spectrum(frame, &mut planner)).collect()
    }
}

/// The harmonics of the two periods in the middle of `part`.
fn period_spectrum(part: &[f32], period: f64) -> Spectrum {
    let (middle, count) = (0.5 * part.len() as f64, ((0.5 * period) as usize).min(HARMONICS));
    let mut sums = vec![Complex64::ZERO; count];
    for (index, &x) in part.iter().enumerate() {
        let turns = (index as f64 - middle) / period;
        if turns.abs() < 1.0 {
            let step = Complex64::cis(-TAU * turns);
            let mut term = Complex64::from(f64::from(x) * (1.0 + (0.5 * TAU * turns).cos()));
            for sum in &mut sums {
                term *= step;
                *sum += term;
            }
        }
    }
    sums.iter().map(|sum| Complex32::new(sum.re as f32, sum.im as f32)).collect()
}

/// Shifts a wave to the phase at which it best matches `other`, so that a mix of the two does not cancel.
fn phase_aligned(spectrum: Spectrum, other: &[Complex32], planner: &mut RealFftPlanner<f32>) -> Spectrum {
    let similarity =
        cycle(&Vec::from_iter(spectrum.iter().zip(other).map(|(own, other)| own * other.conj())), planner);
    let shift = (0..FRAME).max_by(|&a, &b| similarity[a].total_cmp(&similarity[b])).unwrap_or(0);
    let around = [FRAME - 1, 0, 1].map(|step| similarity[(shift + step) % FRAME]);
    let turns = (shift as f32 + pitch::vertex(around).0) / FRAME as f32;
    let turn = |h: usize| Complex32::cis(TAU as f32 * (h as f32 * turns).fract());
    spectrum.into_iter().zip(1..).map(|(harmonic, h)| harmonic * turn(h)).collect()
}
