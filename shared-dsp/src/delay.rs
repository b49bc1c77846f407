//! A delay line that can be cleared in constant time.
//!
//! It is a ring buffer, with Catmull-Rom interpolation for fractional delays.
//!
//! The cubic has the form of `interpolate_cubic` in the Faust libraries, and Mutable Instruments' stmlib
//! (`delay_line.h`) has a similar line with the same all-pass. Clearing by resetting a sample count is our own.

#[derive(Clone, Debug)]
pub(crate) struct DelayLine {
    buffer: Box<[f32]>,
    /// The number of samples pushed since the line was cleared. Older samples read as zero.
    pushed: usize,
}

impl DelayLine {
    pub fn new(longest: usize) -> Self {
        Self { buffer: vec![0.0; (longest + 4).next_power_of_two()].into(), pushed: 0 }
    }

    pub fn clear(&mut self) {
        self.pushed = 0;
    }

    #[inline]
    pub fn push(&mut self, x: f32) {
        self.buffer[self.pushed & (self.buffer.len() - 1)] = x;
        self.pushed += 1;
    }

    /// The sample pushed `delay` pushes ago; 1 is the latest.
    #[inline]
    pub fn tap(&self, delay: usize) -> f32 {
        self.pushed.checked_sub(delay).map_or(0.0, |at| self.buffer[at & (self.buffer.len() - 1)])
    }

    /// Reads a fractional delay by Catmull-Rom interpolation. `delay` must be at least 2.
    #[inline]
    pub fn tap_between(&self, delay: f32) -> f32 {
        let whole = (delay as i32).max(2);
        let t = delay - whole as f32;
        let [a, b, c, d] = [-1, 0, 1, 2].map(|step| self.tap((whole + step) as usize));
        b + 0.5 * t * (c - a + t * (2.0 * a - 5.0 * b + 4.0 * c - d + t * (3.0 * (b - c) + d - a)))
    }

    /// Processes one sample, using the line as a Schroeder all-pass.
    #[inline]
    pub fn allpass(&mut self, x: f32, delay: usize, gain: f32) -> f32 {
        let old = self.tap(delay);
        let fed = x + gain * old;
        self.push(fed);
        old - gain * fed
    }
}
