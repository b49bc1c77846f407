//! The master's oscilloscope.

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

pub struct Scope {
    /// The last two windows or more, as a ring.
    samples: Box<[f32]>,
    written: usize,
    /// Samples to a point.
    stride: usize,
}

impl Scope {
    pub fn new(rate: f32) -> Self {
        let stride = ((WINDOW_SECONDS * rate / POINTS as f32).round() as usize).max(1);
        Self { samples: vec![0.0; (2 * POINTS * stride).next_power_of_two()].into(), written: 0, stride }
    }

    pub fn record(&mut self, left: &[f32], right: &[f32]) {
        for (left, right) in left.iter().zip(right) {
            self.samples[self.written & (self.samples.len() - 1)] = 0.5 * (left + right);
            self.written = self.written.wrapping_add(1);
        }
    }

    pub fn trace(&self) -> Trace {
        let oldest = self.written.wrapping_sub(2 * POINTS * self.stride);
        let point = |n: usize| self.samples[oldest.wrapping_add(n * self.stride) & (self.samples.len() - 1)];
        let rises = (0..POINTS).filter(|&n| point(n) <= 0.0 && point(n + 1) > 0.0);
        let steepest = rises.max_by(|&a, &b| (point(a + 1) - point(a)).total_cmp(&(point(b + 1) - point(b))));
        Trace(std::array::from_fn(|n| point(steepest.unwrap_or(POINTS) + n)))
    }
}
