//! Random choices.

use shared_dsp::random::Random;

pub struct Dice(pub Random);

impl Dice {
    pub fn below(&mut self, count: usize) -> usize {
        (self.0.unit() * count as f32) as usize
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}
