//! Renders the lowest bins of a frame from the [layers](super::bass_layer) below it.
//!
//! The longest layer's frame is rendered, cut to the next shorter window and transformed again. That gives the low bins
//! of the next layer's frame, and so on up to the short window.

use realfft::num_complex::Complex32;

use super::bass_layer::{BassLayer, MAX_BINS};
use super::frame_scheduler::FramePlan;
use super::spectrogram::{Bin, Spectrogram};
use super::stft::OVERLAP;
use super::synthesis::Synthesis;
use crate::simd::Simd;

/// A partial's main lobe under a Hann window reaches this many bins to either side.
const LOBE_BINS: usize = 2;
/// An attack this many times as strong as a partial masks a discontinuity in that partial's phase.
const MASKING_GROWTH: f32 = 4.0;

/// Working memory for one frame at a time.
pub(super) struct LowBandRenderer {
    synthesis: Synthesis,
    frame: Vec<f32>,
    spectrum: Vec<Complex32>,
    scratch: Vec<Complex32>,
}

impl LowBandRenderer {
    pub fn new() -> Self {
        Self {
            synthesis: Synthesis::new(2 * MAX_BINS),
            frame: vec![1.0; MAX_BINS],
            spectrum: vec![Complex32::ONE; MAX_BINS],
            scratch: vec![Complex32::ONE; 2 * MAX_BINS],
        }
    }

    /// Renders one channel of the planned frame's low bins. With no layers, the result is empty.
    #[inline(always)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        layers: &[BassLayer],
        plan: &FramePlan,
        angles: &[[i32; MAX_BINS]],
        channel: usize,
    ) -> &[Complex32] {
        let mut crossover = 0;
        for (layer, angles) in layers.iter().zip(angles) {
            let (stft, size) = (&layer.stft, layer.taper.len());
            let long = self.synthesis.render(
                simd,
                stft,
                plan,
                &angles[..stft.size / 2],
                channel,
                &self.spectrum[..crossover],
            );
            let middle = long[(stft.size - size) / 4..].iter().zip(layer.taper.as_chunks::<2>().0);
            for (pair, (x, taper)) in self.frame.as_chunks_mut().0.iter_mut().zip(middle) {
                *pair = [x.re * taper[0], x.im * taper[1]];
            }
            let (frame, spectrum) = (&mut self.frame[..size], &mut self.spectrum[..=size / 2]);
            let made = layer.fft.process_with_scratch(frame, spectrum, &mut self.scratch);
            crossover = made.map_or(0, |()| layer.crossover);
        }
        &self.spectrum[..crossover]
    }
}

/// Gives a partial that straddles the crossover the same phase rotation in `stft` as in the layer `below`, so that its
/// two halves do not cancel.
#[inline(always)]
pub(super) fn join(
    below: &BassLayer,
    angles_below: &[i32],
    stft: &Spectrogram,
    frame: isize,
    angles: &mut [i32],
) {
    let [left, right] = [0, stft.channels() - 1].map(|channel| below.stft.bins(frame, channel));
    let level = |bin: &usize| left[*bin].magnitude() + right[*bin].magnitude();
    for (bin, (angle, &way)) in angles.iter_mut().zip(stft.peaks(frame)).enumerate().skip(below.crossover) {
        let peak = bin.wrapping_add_signed(way.into());
        if peak >= below.crossover + LOBE_BINS {
            break;
        }
        let (middle, half) = (peak * below.fineness, below.fineness / 2);
        let loudest =
            (middle.saturating_sub(half)..=middle + half).max_by(|a, b| level(a).total_cmp(&level(b)));
        *angle = angles_below[loudest.unwrap_or(middle)];
    }
}

/// Resets a layer's `angles` to the recorded phases wherever the attack masks the preceding sound in the `short`
/// window. The layer's own window cannot show that, because it reaches back to when the preceding sound was louder.
#[inline(always)]
pub(super) fn reset_masked_phases(
    short: &Spectrogram,
    below: &Spectrogram,
    frames: [isize; 2],
    angles: &mut [i32],
) {
    let length = below.size / below.hop / OVERLAP;
    let [before, after] =
        frames.map(|frame| [0, short.channels() - 1].map(|channel| short.bins(frame, channel)));
    let level = |[left, right]: [&[Bin]; 2], bin: usize| left[bin].magnitude() + right[bin].magnitude();
    for (bin, angles) in (1..short.size / 2).zip(angles[length / 2..].chunks_mut(length)) {
        if level(after, bin) > MASKING_GROWTH * level(before, bin) {
            angles.fill(0);
        }
    }
}
