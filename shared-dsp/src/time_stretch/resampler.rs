//! Resampling of a stream, with a cutoff that follows the ratio.
//!
//! Its kernels are flat to 0.40 of the lower of the two rates and 100 dB down from 0.50,
//! give or take the semitone by which the ratio is rounded.

use std::sync::OnceLock;

pub(super) use crate::polyphase::Kernel;
use crate::polyphase::{KernelDesign, ONE, resample};
use crate::prefault::{LazyBuffer, prefault};
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

/// The largest number of input samples per output sample.
const MAX_STEP: f64 = 64.0;

const DESIGN: KernelDesign = KernelDesign { taps: 64, cutoff: 0.45, kaiser_beta: 10.0, max_scale: MAX_STEP };

/// Samples kept behind the read position: half of the longest kernel.
const HISTORY: usize = DESIGN.taps * MAX_STEP as usize / 2;
/// How far the read position moves before the buffer is shifted back.
const SLACK: usize = 2048;
/// The most samples that one control period can need ahead of the read position.
const MAX_NEEDED: usize = HISTORY + (CONTROL_PERIOD + 1) * MAX_STEP as usize;
/// The most samples that it reads in all.
pub(super) const LONGEST_READ: usize = HISTORY + MAX_NEEDED + 2 * LANES;

/// A pitch ratio that can be resampled, where `natural` is the step at a ratio of 1. Beyond six octaves up, a note is transposed down by octaves.
pub(super) fn limited_ratio(ratio: f64, natural: f64) -> f64 {
    let mut ratio = ratio.clamp(1e-3, 1e6);
    while ratio * natural > MAX_STEP {
        ratio /= 2.0;
    }
    ratio
}

impl Kernel {
    /// Every kernel of this resampler. The first call computes them.
    pub(super) fn all() -> &'static [Self] {
        static KERNELS: OnceLock<Vec<Kernel>> = OnceLock::new();
        KERNELS.get_or_init(|| DESIGN.kernels())
    }
}

/// A queue of samples that is written at the sound's own rate and read at any other.
pub(super) struct Resampler {
    buffers: [LazyBuffer<f32>; 2],
    channels: usize,
    written: usize,
    /// The read position, in 2⁻³² samples.
    position: u64,
    /// Zeros written since the sound ended.
    padding: usize,
    /// Samples written since the restart, or the last pause.
    sounding: usize,
}

impl Resampler {
    /// Up to `room` samples may be queued beyond those that the next read needs.
    pub fn new(room: usize) -> Self {
        let buffers = [(); 2].map(|()| LazyBuffer::new(HISTORY + SLACK + 2 * MAX_NEEDED + room));
        Self {
            buffers,
            channels: 1,
            written: HISTORY,
            position: HISTORY as u64 * ONE,
            padding: 0,
            sounding: 0,
        }
    }

    pub fn prefault_memory(&mut self) {
        self.buffers.iter_mut().for_each(|buffer| prefault(&mut buffer[..HISTORY + 2 * SLACK]));
    }

    pub fn restart(&mut self, channels: usize) {
        self.buffers[..channels].iter_mut().for_each(|buffer| buffer[..HISTORY].fill(0.0));
        (self.channels, self.written, self.position, self.padding) =
            (channels, HISTORY, HISTORY as u64 * ONE, 0);
        self.sounding = 0;
    }

    /// The number of queued samples beyond those needed for `count` output samples. It is negative if there are too
    /// few.
    pub fn surplus(&self, kernel: &Kernel, step: f64, count: usize) -> isize {
        self.queued() as isize - (kernel.taps / 2 + (step * count as f64) as usize + 2) as isize
    }

    pub fn queued(&self) -> usize {
        self.written.saturating_sub((self.position / ONE) as usize)
    }

    /// Whether only padding remains to be read.
    pub fn is_drained(&self, kernel: &Kernel) -> bool {
        self.padding >= self.queued() + kernel.taps / 2
    }

    /// Appends `count` samples to each channel, and returns them for the caller to fill.
    pub fn append(&mut self, count: usize) -> impl Iterator<Item = &mut [f32]> {
        let span = self.written..self.written + count;
        self.written += count;
        self.sounding = self.sounding.saturating_add(count);
        self.buffers[..self.channels].iter_mut().map(move |buffer| &mut buffer[span.clone()])
    }

    pub fn pad(&mut self, count: usize) {
        self.append(count).for_each(|room| room.fill(0.0));
        self.padding += count;
    }

    /// Queues silence before the sound.
    pub fn pause(&mut self, count: usize) {
        self.append(count).for_each(|room| room.fill(0.0));
        self.sounding = 0;
    }

    /// Fades in the first `count` samples after a restart or pause. None of them may have been read yet.
    pub fn fade_in(&mut self, count: usize) {
        for buffer in &mut self.buffers[..self.channels] {
            for (n, x) in buffer[self.written.saturating_sub(self.sounding)..self.written]
                .iter_mut()
                .take(count)
                .enumerate()
            {
                *x *= super::path::faded(n as f32 / count as f32);
            }
        }
    }

    /// Fills `output`, advancing by `step` samples for each frame. [`surplus`](Self::surplus) must not be negative.
    #[inline(always)]
    pub fn read<S: Simd>(&mut self, simd: S, kernel: &Kernel, step: f64, output: &mut [[f32; 2]]) {
        let step = (step * ONE as f64).round() as u64;
        let (left, right) = (&self.buffers[0][..], &self.buffers[self.channels - 1][..]);
        if step == ONE && self.position.is_multiple_of(ONE) {
            for (frame, at) in output.iter_mut().zip((self.position / ONE) as usize..) {
                *frame = [left[at], right[at]];
            }
        } else {
            let inputs = (left, (self.channels > 1).then_some(right));
            resample(simd, (kernel, kernel.taps), (self.position, step), inputs, output);
        }
        self.position += step * output.len() as u64;
        let spent = (self.position / ONE) as usize - HISTORY;
        if spent > SLACK {
            self.buffers[..self.channels]
                .iter_mut()
                .for_each(|buffer| buffer.copy_within(spent..self.written, 0));
            (self.written, self.position) = (self.written - spent, self.position - spent as u64 * ONE);
        }
    }
}
