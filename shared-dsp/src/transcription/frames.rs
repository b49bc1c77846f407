//! A voice's pitch and level in frames of 10 ms.

use std::f32::consts::PI;
use std::ops::Range;

use crate::butterworth::Butterworth;
use crate::math::{gain_to_db, hz_to_key};
use crate::pitch::Tracker;
use crate::psola::{AnalysisSettings, HIGHEST_HZ, LOWEST_HZ, NoiseFloorGate};
use crate::simd::Level;

pub const FRAME_SECONDS: f32 = 0.01;
/// The tracker needs several estimates to decide on voicing, so it runs this often in each frame.
const HOPS_PER_FRAME: usize = 2;
const WINDOW_SECONDS: f32 = 0.02;
/// The corners of the two upper bands, in which voiced consonants are far weaker than vowels.
const BAND_HZ: [f32; 2] = [600.0, 2200.0];
/// The trend is averaged over this many frames to each side, which spans two cycles of a usual vibrato.
const TREND_FRAMES: isize = 18;
/// A frame further than this from its note's centre is an approach or a tracking error, and counts as this far.
const TREND_REACH_SEMITONES: f32 = 1.5;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PitchFrame {
    /// A fractional MIDI key, or `None` where the sound is unvoiced.
    pub key: Option<f32>,
    /// The level of the whole sound, of what lies above 600 Hz, and of what lies above 2.2 kHz.
    pub levels_db: [f32; 3],
}

impl PitchFrame {
    pub fn new(key: Option<f32>, levels_db: [f32; 3]) -> Self {
        Self { key, levels_db }
    }
}

pub struct FrameTracker {
    tracker: Tracker,
    noise_gate: NoiseFloorGate,
    uses_noise_gate: bool,
    gate: f32,
    high_passes: [Butterworth; 2],
    /// The energy of each band, in this frame and in the one before.
    energies: [[f32; 3]; 2],
    hop: usize,
    /// The samples so far in this frame.
    filled: usize,
    rate: f32,
}

impl FrameTracker {
    /// A frame describes the sound of about this long before its last sample.
    pub const DELAY_SECONDS: f32 = 0.015;

    pub fn new(rate: f32, simd: Level) -> Self {
        let mut tracker = Tracker::new(rate, simd, LOWEST_HZ..=HIGHEST_HZ, WINDOW_SECONDS);
        tracker.keeps_rough_pitch = true;
        Self {
            tracker,
            noise_gate: NoiseFloorGate::new(rate),
            uses_noise_gate: true,
            gate: AnalysisSettings::default().gate,
            high_passes: BAND_HZ.map(|hz| Butterworth::new(hz.min(0.4 * rate), rate)),
            energies: Default::default(),
            hop: ((FRAME_SECONDS * rate / HOPS_PER_FRAME as f32).round() as usize).max(1),
            filled: 0,
            rate,
        }
    }

    pub fn clear(&mut self) {
        self.tracker.clear();
        self.high_passes.iter_mut().for_each(Butterworth::clear);
        (self.noise_gate, self.energies, self.filled) =
            (NoiseFloorGate::new(self.rate), Default::default(), 0);
    }

    /// It takes the range and the gate from `settings`. With `uses_noise_gate`, hum and fans have no pitch.
    pub fn set(&mut self, settings: &AnalysisSettings, uses_noise_gate: bool) {
        self.tracker.set_range(settings.range_hz.clone());
        (self.gate, self.uses_noise_gate) = (settings.gate, uses_noise_gate);
    }

    pub fn samples_per_frame(&self) -> usize {
        HOPS_PER_FRAME * self.hop
    }

    /// The most samples that the next [`push`](Self::push) can take.
    pub fn room(&self) -> usize {
        self.hop - self.filled % self.hop
    }

    /// Takes at most [`room`](Self::room) samples, and returns the frame that they complete, if any.
    pub fn push(&mut self, samples: &[f32]) -> Option<PitchFrame> {
        self.tracker.push(samples);
        self.noise_gate.push(samples);
        let ([mut lower, mut upper], [mut all, mut bright, mut high]) = (self.high_passes, self.energies[0]);
        for &x in samples {
            (all, bright, high) =
                (all + x * x, bright + lower.high_pass(x).powi(2), high + upper.high_pass(x).powi(2));
        }
        (self.high_passes, self.energies[0]) = ([lower, upper], [all, bright, high]);
        self.filled += samples.len();
        if samples.is_empty() || !self.filled.is_multiple_of(self.hop) {
            return None;
        }
        let seconds = self.hop as f32 / self.rate;
        let estimate = self.noise_gate.estimate(&mut self.tracker, self.gate, self.uses_noise_gate, seconds);
        if self.filled < self.samples_per_frame() {
            return None;
        }
        let ([new, old], count) = (self.energies, 2.0 * self.filled as f32);
        let levels_db = [0, 1, 2].map(|band| gain_to_db(((new[band] + old[band]) / count).sqrt().max(1e-6)));
        (self.energies, self.filled) = ([[0.0; 3], new], 0);
        Some(PitchFrame { key: estimate.hz.map(hz_to_key), levels_db })
    }
}

/// A note's pitch at frame `at` without its vibrato. `key` gives the pitch of each of the note's `frames`.
pub fn trend(key: impl Fn(usize) -> Option<f32>, frames: Range<usize>, centre: f32, at: usize) -> f32 {
    let (mut sum, mut weights) = (0.0, 1e-3);
    for distance in -TREND_FRAMES + 1..TREND_FRAMES {
        let frame = at.checked_add_signed(distance).filter(|frame| frames.contains(frame));
        if let Some(key) = frame.and_then(&key) {
            let weight = 1.0 + (PI * distance as f32 / TREND_FRAMES as f32).cos();
            sum += weight * (key - centre).clamp(-TREND_REACH_SEMITONES, TREND_REACH_SEMITONES);
            weights += weight;
        }
    }
    centre + sum / weights
}
