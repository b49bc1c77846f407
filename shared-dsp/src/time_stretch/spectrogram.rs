//! A sound's short-time Fourier transform, with each frame's peaks and spectral envelope.
//!
//! Peaks are found by climbing uphill from each bin, and the envelope joins the highest peaks with straight lines in
//! decibels. See `stft.rs` for the transform and its source.
//!
//! The envelope is of the piecewise-linear kind that Smith names in Spectral Audio Signal Processing, "Spectral
//! Envelope Extraction". The rule for which peaks it joins is our own.

use std::ops::Range;

use realfft::num_complex::Complex32;

use super::inverse_fft::InverseRealFft;
use super::stft::{OVERLAP, StftFrame, hann};
use crate::audio::Audio;

/// Frames kept before the sound's start and after its end.
const MARGIN: isize = 3;

/// The magnitude that code 0 stands for, which is subtracted so that silence stays silent.
const FLOOR: f32 = 1.0 / (1 << 27) as f32;

/// A decimated frame has at least this many samples.
const SHORTEST_DECIMATED: usize = 64;

/// Steps of [`Spectrogram::envelope`] in a doubling of magnitude.
pub(super) const ENVELOPE_STEPS: f32 = 8.0;

/// A peak belongs to the envelope if it is the highest within this fraction of the partials' spacing, which stops short
/// of the next partial.
const ENVELOPE_REACH_PARTIALS: f32 = 0.75;

/// One bin, packed into half the memory of two floats with an error of −78 dB. The upper 16 bits are a magnitude with 5
/// exponent and 11 fraction bits, and the lower 16 are the phase. Bins are ordered by magnitude.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) struct Bin(u32);

impl Bin {
    #[inline(always)]
    fn new(value: Complex32) -> Self {
        let size = (value.norm_sqr().sqrt() + FLOOR).to_bits() - FLOOR.to_bits();
        Self(((size + (1 << 11)) >> 12).min(0xFFFF) << 16 | angle(value) & 0xFFFF)
    }

    #[inline(always)]
    pub fn magnitude(self) -> f32 {
        f32::from_bits(((self.0 >> 16) << 12) + FLOOR.to_bits()) - FLOOR
    }

    /// The phase in units of 2⁻³² cycles, so that integer overflow wraps it.
    #[inline(always)]
    pub fn phase(self) -> i32 {
        (self.0 << 16) as i32
    }
}

/// The nearest whole number, in the low 22 bits, for |x| < 2²¹. Unlike `as`, this vectorises.
#[inline(always)]
pub(super) fn rounded_bits(x: f32) -> u32 {
    (x + 12_582_912.0).to_bits()
}

/// The argument in 2⁻¹⁶ turns, in the low bits (Abramowitz and Stegun 4.4.47).
#[inline(always)]
fn angle(value: Complex32) -> u32 {
    let (x, y) = (value.re.abs(), value.im.abs());
    let t = if x > y { y } else { x } / (if x > y { x } else { y } + 1e-30);
    let t2 = t * t;
    let radians =
        t * (0.999_866 + t2 * (-0.330_299_5 + t2 * (0.180_141 + t2 * (-0.085_133 + t2 * 0.020_835_1))));
    let turns = radians / std::f32::consts::TAU;
    let turns = if x > y { turns } else { 0.25 - turns };
    let turns = if value.re < 0.0 { 0.5 - turns } else { turns };
    rounded_bits(turns.copysign(value.im) * 65_536.0)
}

pub(super) struct SpectrogramLayout {
    pub channels: usize,
    /// The sound's length.
    pub samples: usize,
    pub size: usize,
    /// `size` divided by a power of two.
    pub hop: usize,
    /// In bins. With `None`, no [`envelope`](Spectrogram::envelope) is computed.
    pub envelope_reach: Option<usize>,
}

/// Frame `m` is centred on sample `m * hop`. Frames beyond either end read as silence.
pub(super) struct Spectrogram {
    pub size: usize,
    pub hop: usize,
    /// For each decimation of 1, 2, 4 and so on, the window and the inverse FFT.
    syntheses: Vec<(Vec<f32>, InverseRealFft)>,
    frames: isize,
    channels: Vec<Vec<Bin>>,
    peaks: Vec<i8>,
    envelopes: Vec<u8>,
    /// The sum of each frame's squared magnitudes.
    powers: Vec<f32>,
}

impl Spectrogram {
    pub fn bytes(&self) -> usize {
        let bins: usize = self.channels.iter().map(|bins| size_of_val(bins.as_slice())).sum();
        bins + self.peaks.len()
            + self.envelopes.len()
            + size_of_val(self.window(1))
            + size_of_val(&self.powers[..])
    }

    /// A frame can be synthesised at its sample rate divided by any power of two up to this.
    pub fn largest_decimation(&self) -> usize {
        1 << (self.syntheses.len() - 1)
    }

    #[inline(always)]
    pub fn window(&self, decimation: usize) -> &[f32] {
        &self.syntheses[decimation.ilog2() as usize].0
    }

    #[inline(always)]
    pub fn inverse(&self, decimation: usize) -> &InverseRealFft {
        &self.syntheses[decimation.ilog2() as usize].1
    }

    /// Only for a spectrogram with envelopes.
    pub fn power(&self, frame: isize) -> f32 {
        self.powers[self.row(frame, 1).start]
    }

    /// `partial_hz` is the likely spacing of the partials. Returns `None` if `progress` returns false.
    pub fn new(
        audio: &Audio,
        size: usize,
        partial_hz: f32,
        progress: &mut dyn FnMut(f32) -> bool,
    ) -> Option<Self> {
        let reach =
            (ENVELOPE_REACH_PARTIALS * partial_hz * size as f32 / audio.rate() as f32).max(2.0) as usize;
        let (channels, samples) = (audio.channels().len(), audio.frames());
        let shape =
            SpectrogramLayout { channels, samples, size, hop: size / OVERLAP, envelope_reach: Some(reach) };
        Self::of_spectra(shape, progress, |transform, channel, centre| {
            transform.spectrum(&audio.channels()[channel], centre)
        })
    }

    /// `spectrum` returns a channel's frame at a given centre. It is called in order of time.
    pub fn of_spectra(
        shape: SpectrogramLayout,
        progress: &mut dyn FnMut(f32) -> bool,
        mut spectrum: impl FnMut(&mut StftFrame, usize, isize) -> &[Complex32],
    ) -> Option<Self> {
        let (size, hop, bins) = (shape.size, shape.hop, shape.size / 2);
        let frames = shape.samples.div_ceil(hop) + 2 * MARGIN as usize + 1;
        let mut channels: Vec<_> = (0..shape.channels).map(|_| Vec::with_capacity(frames * bins)).collect();
        let mut peaks = Vec::with_capacity(frames * bins);
        let mut envelopes = Vec::with_capacity(shape.envelope_reach.map_or(0, |_| frames * bins / 2));
        let mut powers = Vec::new();
        let (mut transform, mut levels, mut owners) = (StftFrame::new(size), vec![0; bins], vec![0; bins]);
        for frame in 0..frames {
            if frame % 256 == 0 && !progress(frame as f32 / frames as f32) {
                return None;
            }
            levels.fill(0);
            for (index, channel) in channels.iter_mut().enumerate() {
                let spectrum = spectrum(&mut transform, index, (frame as isize - MARGIN) * hop as isize);
                channel.extend(spectrum.iter().map(|&value| Bin::new(value)));
                levels
                    .iter_mut()
                    .zip(&channel[frame * bins..])
                    .for_each(|(level, bin)| *level = (bin.0 >> 16).max(*level));
            }
            assign_peaks(&levels, &mut owners);
            peaks.extend(
                owners
                    .iter()
                    .enumerate()
                    .map(|(bin, &owner)| (owner as i32 - bin as i32).clamp(-127, 127) as i8),
            );
            if let Some(reach) = shape.envelope_reach {
                trace_envelope(&levels, &owners, reach, &mut envelopes);
                powers.push(channels.iter().map(|channel| power_of(&channel[frame * bins..])).sum());
            }
        }
        let sizes = std::iter::successors(Some(size), |size| {
            Some(size / 2).filter(|&half| half >= SHORTEST_DECIMATED)
        });
        let syntheses = sizes.map(|size| (hann(size), InverseRealFft::new(size / 2))).collect();
        Some(Self { size, hop, syntheses, frames: frames as isize, channels, peaks, envelopes, powers })
    }

    pub fn channels(&self) -> usize {
        self.channels.len()
    }

    #[inline(always)]
    pub fn bins(&self, frame: isize, channel: usize) -> &[Bin] {
        &self.channels[channel][self.row(frame, self.size / 2)]
    }

    /// For each bin, the offset to the peak on whose slope it lies.
    #[inline(always)]
    pub fn peaks(&self, frame: isize) -> &[i8] {
        &self.peaks[self.row(frame, self.size / 2)]
    }

    /// The logarithm of the line through the partials' peaks, at every second bin.
    #[inline(always)]
    pub fn envelope(&self, frame: isize) -> &[u8] {
        &self.envelopes[self.row(frame, self.size / 4)]
    }

    #[inline(always)]
    fn row(&self, frame: isize, width: usize) -> Range<usize> {
        let start = (frame + MARGIN).clamp(0, self.frames - 1) as usize * width;
        start..start + width
    }
}

/// Eight separate sums let the loop vectorise.
fn power_of(bins: &[Bin]) -> f32 {
    let mut sums = [0.0; 8];
    for bins in bins.as_chunks::<8>().0 {
        sums.iter_mut().zip(bins).for_each(|(sum, bin)| *sum += bin.magnitude() * bin.magnitude());
    }
    sums.iter().sum()
}

/// Assigns each bin to the peak that is reached by going uphill from it.
fn assign_peaks(levels: &[u32], owners: &mut [u32]) {
    let last = levels.len() - 1;
    let mut owner = 0;
    for bin in 0..=last {
        let (below, above) = (levels[bin.saturating_sub(1)], levels[(bin + 1).min(last)]);
        owner = std::hint::select_unpredictable((below > levels[bin]) & (below >= above), owner, bin as u32);
        owners[bin] = owner;
    }
    for bin in (0..last).rev() {
        let rises = (owners[bin] == bin as u32) & (levels[bin + 1] > levels[bin]);
        owner = std::hint::select_unpredictable(rises, owner, owners[bin]);
        owners[bin] = owner;
    }
}

/// Joins the peaks that have nothing higher within `reach`. The envelope is flat beyond the outermost peaks.
fn trace_envelope(levels: &[u32], owners: &[u32], reach: usize, envelope: &mut Vec<u8>) {
    let start = envelope.len();
    let mut last: Option<(usize, f32)> = None;
    let mut bin = reach;
    while bin < levels.len() {
        let near = || &levels[bin - reach..(bin + reach + 1).min(levels.len())];
        if owners[bin] as usize == bin && near().iter().fold(0, |top, &level| level.max(top)) == levels[bin] {
            let level = levels[bin] as f32 / 256.0;
            let (from, from_level) = last.unwrap_or((0, level));
            let slope = (level - from_level) / (bin - from) as f32;
            let points = envelope.len() - start..bin / 2 + 1;
            envelope.extend(points.map(|point| (from_level + slope * (2 * point - from) as f32) as u8));
            last = Some((bin, level));
            bin += reach;
        }
        bin += 1;
    }
    envelope.resize(start + levels.len() / 2, last.map_or(0, |(_, level)| level as u8));
}
