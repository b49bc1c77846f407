//! A value that moves to its target in a straight line, a step a sample.

#[derive(Clone, Copy, Debug, Default)]
pub struct Ramp {
    target: f32,
    step: f32,
    left: u32,
}

impl Ramp {
    pub const fn new(value: f32) -> Self {
        Self { target: value, step: 0.0, left: 0 }
    }

    /// Reach `target` after `samples`; 0 jumps. Repeating the target leaves a running ramp as it is.
    #[inline]
    pub fn go(&mut self, target: f32, samples: usize) {
        if samples == 0 {
            *self = Self::new(target);
        } else if target != self.target {
            *self = Self { target, step: (target - self.value()) / samples as f32, left: samples as u32 };
        }
    }

    /// Step one sample on, and give the value there.
    #[inline]
    pub fn advance(&mut self) -> f32 {
        self.left = self.left.saturating_sub(1);
        self.value()
    }

    /// The same as `samples` calls of [`advance`](Self::advance).
    #[inline]
    pub fn skip(&mut self, samples: usize) {
        self.left = self.left.saturating_sub(samples as u32);
    }

    #[inline]
    pub fn value(&self) -> f32 {
        self.target - self.step * self.left as f32
    }

    pub fn target(&self) -> f32 {
        self.target
    }

    #[inline]
    pub fn rests_at(&self, value: f32) -> bool {
        self.left == 0 && self.target == value
    }
}
