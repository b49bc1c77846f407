//! One voice's overlap-add. Frames are weighted by their window, and the sum is divided by the sum of the
//! squared windows (Griffin and Lim, 1984), so that the hop may vary.
//!
//! A high note needs only the sound's lowest frequencies. Its frames are made from just those bins, at a fraction of the sound's
//! sample rate, so that its cost does not grow with its pitch.

use super::Sample;
use super::bass_layer::{LAYER_COUNT, MAX_BINS};
use super::frame_scheduler::{Frame, FramePlan, FrameScheduler};
use super::low_band::{LowBandRenderer, join, reset_masked_phases};
use super::path::{Cursor, END_FADE_SECONDS, PlaybackPath, faded};
use super::resampler::Resampler;
use super::stft::{LONGEST, OVERLAP};
use super::synthesis::Synthesis;
use crate::prefault::{LazyBuffer, prefault};
use crate::simd::Simd;

/// The longest window at 44.1 and 48 kHz. Memory beyond this size is not prefaulted.
const USUAL_SIZE: usize = 4096;

pub(super) struct Vocoder {
    pub timing: FrameScheduler,
    /// The samples of the sound for each sample in the buffers and the queue. It is a power of two.
    pub decimation: usize,
    /// The frame to add next. The overlap-add buffers begin where that frame does.
    plan: FramePlan,
    last: Frame,
    /// How far beyond `last` the sound before the planned frame was centred.
    last_offset: f64,
    angles: LazyBuffer<i32>,
    layer_angles: [[i32; MAX_BINS]; LAYER_COUNT],
    sums: [LazyBuffer<f32>; 2],
    weights: LazyBuffer<f32>,
    /// Samples to drop, because they precede the note.
    skip: usize,
    /// The number of samples until the path's end, once that end is within half a window.
    left: Option<f64>,
}

impl Vocoder {
    pub fn new() -> Self {
        let buffer = || LazyBuffer::new(LONGEST);
        Self {
            timing: FrameScheduler::default(),
            decimation: 1,
            plan: FramePlan::default(),
            last: Frame::default(),
            last_offset: 0.0,
            angles: LazyBuffer::new(LONGEST / 2),
            layer_angles: [[0; MAX_BINS]; LAYER_COUNT],
            sums: [buffer(), buffer()],
            weights: buffer(),
            skip: 0,
            left: None,
        }
    }

    pub fn prefault_memory(&mut self) {
        self.sums
            .iter_mut()
            .chain([&mut self.weights])
            .for_each(|buffer| prefault(&mut buffer[..USUAL_SIZE]));
        prefault(&mut self.angles[..USUAL_SIZE / 2]);
    }

    /// Takes over from direct playback, as if every frame up to the one that begins at `cursor` had been played
    /// unchanged. That needs no FFT. Call [`emit`](Self::emit) next.
    pub fn take_over(&mut self, sample: &Sample, path: &PlaybackPath, cursor: Cursor, lag: f64, speed: f64) {
        let (stft, audio) = (&sample.spectrogram, sample.audio());
        self.clear(sample);
        for earlier in (0..OVERLAP).map(|frames| &stft.window(1)[frames * stft.hop..]) {
            self.weights.iter_mut().zip(earlier).for_each(|(weight, w)| *weight += w * w);
        }
        for (sum, samples) in self.sums.iter_mut().zip(audio.channels()) {
            path.read(samples, audio.rate(), cursor, &mut sum[..stft.size]);
            sum[..stft.size].iter_mut().zip(self.weights.iter()).for_each(|(sum, weight)| *sum *= weight);
        }
        let half = stft.size as f64 / 2.0;
        let centre = path.advance(cursor, half);
        self.last = Frame::near(sample, centre);
        self.last_offset = centre.direction * (centre.at - self.last.index as f64 * stft.hop as f64);
        self.timing = FrameScheduler::new(centre, lag + half * (speed - 1.0));
    }

    /// Starts a note whose very first sample must come from the vocoder. Call [`add`](Self::add) next.
    pub fn open(&mut self, sample: &Sample, path: &PlaybackPath, cursor: Cursor, lag: f64, speed: f64) {
        self.clear(sample);
        let back;
        (self.timing, self.plan, back) = FrameScheduler::opening(sample, path, cursor, speed);
        self.timing.lag += lag;
        self.last = Frame { index: self.plan.frame.index - self.plan.frame.direction, ..self.plan.frame };
        self.skip = (sample.spectrogram.size / 2 + back as usize) / self.decimation;
    }

    fn clear(&mut self, sample: &Sample) {
        let stft = &sample.spectrogram;
        self.angles[..stft.size / 2].fill(0);
        self.layer_angles[..sample.layers.len()].iter_mut().for_each(|angles| angles.fill(0));
        self.weights[..stft.size].fill(0.0);
        self.sums[..stft.channels()].iter_mut().for_each(|sum| sum[..stft.size].fill(0.0));
        (self.skip, self.left, self.last_offset) = (0, None, 0.0);
    }

    /// Overlap-adds the planned frame.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        synthesis: &mut Synthesis,
        lows: &mut LowBandRenderer,
        sample: &Sample,
        formant: f32,
    ) {
        let (stft, plan) = (&sample.spectrogram, self.plan);
        self.advance_phases(synthesis, sample);
        synthesis.shape_formants(simd, stft, plan.frame.index, formant, self.decimation);
        let window = stft.window(self.decimation);
        for (channel, sum) in self.sums[..stft.channels()].iter_mut().enumerate() {
            let lows = lows.render(simd, &sample.layers, &plan, &self.layer_angles, channel);
            let frame = synthesis.render(simd, stft, &plan, &self.angles[..window.len() / 2], channel, lows);
            for ((sum, x), w) in
                sum.as_chunks_mut::<2>().0.iter_mut().zip(frame).zip(window.as_chunks::<2>().0)
            {
                *sum = [sum[0] + x.re * w[0], sum[1] + x.im * w[1]];
            }
        }
        for (weight, w) in self.weights.iter_mut().zip(window) {
            *weight += w * w;
        }
        (self.last, self.last_offset) = (plan.frame, 0.0);
    }

    /// Advances the angles of every window to the planned frame, longest window first.
    #[inline(always)]
    fn advance_phases(&mut self, synthesis: &mut Synthesis, sample: &Sample) {
        let (plan, layers) = (self.plan, &sample.layers);
        let hop = sample.spectrogram.hop;
        let follows = (plan.frame.index, plan.frame.direction)
            == (self.last.index + self.last.direction, self.last.direction);
        let as_recorded = plan.locked && follows && plan.hop == hop && self.last_offset == 0.0;
        let hops = ((plan.hop as f64 + self.last_offset) / hop as f64) as f32;
        let layered =
            layers.iter().map(|layer| &layer.stft).zip(self.layer_angles.iter_mut().map(|a| &mut a[..]));
        let mut angles_below: &[i32] = &[];
        for (index, (stft, angles)) in
            layered.chain([(&sample.spectrogram, &mut self.angles[..])]).enumerate()
        {
            let angles =
                &mut angles[..stft.size / 2 / if index < layers.len() { 1 } else { self.decimation }];
            if !as_recorded {
                synthesis.advance_phases(stft, self.last, plan.frame, hops, angles);
                if let Some(below) = index.checked_sub(1) {
                    join(&layers[below], angles_below, stft, plan.frame.index, angles);
                }
            }
            if let Some([before, attack]) = plan.attack {
                Synthesis::reset_attack_phases(stft, before, attack, angles);
                if index < layers.len() {
                    reset_masked_phases(&sample.spectrogram, stft, [before, attack], angles);
                }
            }
            angles_below = angles;
        }
    }

    /// Plans the next frame and queues the samples before it. Returns false once the path has ended.
    #[inline(always)]
    pub fn emit(&mut self, sample: &Sample, path: &PlaybackPath, speed: f64, queue: &mut Resampler) -> bool {
        let size = sample.spectrogram.size;
        let remaining = path.ahead(self.timing.cursor) - self.timing.lag;
        if self.left.is_none()
            && path.repeat.is_none()
            && speed > 0.0
            && remaining < speed * size as f64 / 2.0
        {
            self.left = Some(size as f64 / 2.0 + (remaining / speed).max(-(size as f64) / 4.0));
        }
        let decimation = self.decimation;
        self.plan = self.timing.next(sample, path, speed, decimation as f64);
        let (size, hop) = (size / decimation, self.plan.hop / decimation);
        let skipped = self.skip.min(hop);
        let fade = END_FADE_SECONDS * f64::from(sample.audio().rate());
        for (output, sum) in queue.append(hop - skipped).zip(&mut self.sums) {
            for ((output, sum), weight) in
                output.iter_mut().zip(&sum[skipped..]).zip(&self.weights[skipped..])
            {
                *output = sum / weight;
            }
            if let Some(left) = self.left {
                output
                    .iter_mut()
                    .zip(skipped..)
                    .for_each(|(x, n)| *x *= faded(((left - (n * decimation) as f64) / fade) as f32));
            }
            shift(&mut sum[..size], hop);
        }
        shift(&mut self.weights[..size], hop);
        self.skip -= skipped;
        self.left = self.left.map(|left| left - self.plan.hop as f64);
        self.left.is_none_or(|left| left > 0.0)
    }
}

fn shift(buffer: &mut [f32], count: usize) {
    let kept = buffer.len() - count;
    buffer.copy_within(count.., 0);
    buffer[kept..].fill(0.0);
}
