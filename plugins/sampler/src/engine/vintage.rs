//! The sound of an early sampler: each sample is held until the next, with no filter, and has few bits.

use super::settings::Vintage;

#[derive(Clone, Copy, Default)]
pub struct SampleAndHold {
    /// The fraction of the held sample's time that is left.
    left: f32,
    held: [f32; 2],
}

impl SampleAndHold {
    /// `ratio` is the note's pitch ratio, which moves the sample rate as it did in those machines.
    pub fn process(&mut self, settings: &Vintage, ratio: f32, rate: f32, frames: &mut [[f32; 2]]) {
        let (step, levels) =
            ((settings.rate_hz * ratio / rate).min(1.0), (settings.bits.clamp(2.0, 24.0) - 1.0).exp2());
        for frame in frames {
            if self.left <= 0.0 {
                (self.left, self.held) = (self.left + 1.0, frame.map(|x| (x * levels).round() / levels));
            }
            (self.left, *frame) = (self.left - step, self.held);
        }
    }
}
