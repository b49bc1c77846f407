//! Delays the input by the plugin's latency, so that bypass and the engine's dry signal line up with what it processes.

use shared_dsp::time::CONTROL_PERIOD;

pub(super) struct DryDelay {
    /// A ring of stereo frames, whose length is a power of two.
    frames: Box<[[f32; 2]]>,
    written: usize,
    longest: usize,
    latency: usize,
}

impl DryDelay {
    pub fn new(longest: usize) -> Self {
        Self {
            frames: vec![[0.0; 2]; (longest + 1).next_power_of_two()].into(),
            written: 0,
            longest,
            latency: 0,
        }
    }

    pub fn clear(&mut self) {
        self.frames.fill([0.0; 2]);
    }

    pub(crate) fn set_latency(&mut self, samples: usize) {
        self.latency = samples.min(self.longest);
    }

    /// Delay the first `count` samples of each side.
    #[inline]
    pub fn process(&mut self, [left, right]: &mut [[f32; CONTROL_PERIOD]; 2], count: usize) {
        if self.longest == 0 {
            return;
        }
        let mask = self.frames.len() - 1;
        for (left, right) in left[..count].iter_mut().zip(right) {
            self.frames[self.written & mask] = [*left, *right];
            [*left, *right] = self.frames[self.written.wrapping_sub(self.latency) & mask];
            self.written = self.written.wrapping_add(1);
        }
    }
}
