//! The master's oscilloscope, and the samples for its spectrum.

pub const POINTS: usize = 512;
const WINDOW_SECONDS: f32 = 0.021;

/// A stretch of the output that starts on a rising zero crossing, so that a steady tone stands still.
#[derive(Clone, PartialEq)]
pub struct Trace(pub [f32; POINTS]);

impl Default for Trace {
    fn default() -> Self {
        Self([0.0; POINTS])
    }
}

/// At about 48 kHz, this many samples resolve the harmonics of a low E.
const RECENT: usize = 4096;

/// The latest output, at [`spectrum_rate`].
#[derive(Clone, PartialEq)]
pub struct Recent(pub [f32; RECENT]);

impl Default for Recent {
    fn default() -> Self {
        Self([0.0; RECENT])
    }
}

/// The decimation factor for the spectrum.
fn thinning(rate: f32) -> usize {
    ((rate / 44_000.0) as usize).max(1)
}

pub fn spectrum_rate(rate: f32) -> f32 {
    rate / thinning(rate) as f32
}

pub struct Scope {
    /// A ring buffer of at least the last two windows.
    samples: Box<[f32]>,
    written: usize,
    /// The number of samples for each point of the trace.
    stride: usize,
    thinning: usize,
}

impl Scope {
    pub fn new(rate: f32) -> Self {
        let stride = ((WINDOW_SECONDS * rate / POINTS as f32).round() as usize).max(1);
        let length = (2 * POINTS * stride).max(RECENT * thinning(rate)).next_power_of_two();
        Self { samples: vec![0.0; length].into(), written: 0, stride, thinning: thinning(rate) }
    }

    pub fn record(&mut self, left: &[f32], right: &[f32]) {
        let start = self.written & (self.samples.len() - 1);
        let (wrapped, straight) = self.samples.split_at_mut(start);
        let first = straight.len().min(left.len());
        for (ring, from) in [(straight, 0), (wrapped, first)] {
            for (kept, (left, right)) in ring.iter_mut().zip(left[from..].iter().zip(&right[from..])) {
                *kept = 0.5 * (left + right);
            }
        }
        self.written = self.written.wrapping_add(left.len());
    }

    pub fn recent(&self) -> Recent {
        let oldest = self.written.wrapping_sub(RECENT * self.thinning);
        let sample = |n: usize| self.samples[oldest.wrapping_add(n) & (self.samples.len() - 1)];
        let mean = |n: usize| {
            (n * self.thinning..).take(self.thinning).map(sample).sum::<f32>() / self.thinning as f32
        };
        Recent(std::array::from_fn(mean))
    }

    pub fn trace(&self) -> Trace {
        let oldest = self.written.wrapping_sub(2 * POINTS * self.stride);
        let point = |n: usize| self.samples[oldest.wrapping_add(n * self.stride) & (self.samples.len() - 1)];
        let rises = (0..POINTS).filter(|&n| point(n) <= 0.0 && point(n + 1) > 0.0);
        let steepest = rises.max_by(|&a, &b| (point(a + 1) - point(a)).total_cmp(&(point(b + 1) - point(b))));
        Trace(std::array::from_fn(|n| point(steepest.unwrap_or(POINTS) + n)))
    }
}
