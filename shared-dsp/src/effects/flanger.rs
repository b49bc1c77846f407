//! A flanger. Each channel is mixed with itself through a short delay that sweeps and feeds back.

use super::{Effect, QuadratureOscillator};
use crate::delay::DelayLine;
use crate::ramp::RampArray;
use crate::simd::Level;

const LONGEST_SECONDS: f32 = 0.012;
/// At full depth the delay swings by this fraction of itself.
const FULL_SWING: f32 = 0.9;
const MAX_FEEDBACK: f32 = 0.95;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FlangerSettings {
    pub rate_hz: f32,
    pub depth: f32,
    /// The middle of the sweep, up to 0.012.
    pub seconds: f32,
    /// From −1 to 1.
    pub feedback: f32,
    /// The notches are deepest at 0.5.
    pub mix: f32,
}

pub struct Flanger {
    rate: f32,
    lfo: QuadratureOscillator,
    /// The delay and its swing in samples, the feedback, and the dry and wet gains.
    controls: RampArray<5>,
    lines: [DelayLine; 2],
}

impl Effect for Flanger {
    type Settings = FlangerSettings;

    fn new(rate: f32, _: Level) -> Self {
        let lines = [(); 2].map(|()| DelayLine::new((2.0 * LONGEST_SECONDS * rate) as usize));
        Self { rate, lfo: Default::default(), controls: RampArray::default(), lines }
    }

    fn set(&mut self, settings: &FlangerSettings, restart: bool) {
        if restart {
            self.lfo.restart();
            self.lines.iter_mut().for_each(DelayLine::clear);
        }
        self.lfo.tune(settings.rate_hz, self.rate);
        let (delay, feedback) = (
            settings.seconds.min(LONGEST_SECONDS) * self.rate,
            MAX_FEEDBACK * settings.feedback.clamp(-1.0, 1.0),
        );
        let (dry, wet) = super::mix_gains(settings.mix);
        // The feedback would otherwise raise the wet level of noise.
        let wet = wet * (1.0 - feedback * feedback).sqrt();
        self.controls.ramp_to([delay, delay * FULL_SWING * settings.depth, feedback, dry, wet], restart);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        for (left, right) in left.iter_mut().zip(right) {
            let [delay, swing, feedback, dry, wet] = self.controls.advance();
            for ((x, line), lfo) in [left, right].into_iter().zip(&mut self.lines).zip(self.lfo.advance()) {
                let delayed = line.tap_between((delay + swing * lfo).max(2.0));
                line.push(*x + feedback * delayed);
                *x = *x * dry + delayed * wet;
            }
        }
    }
}
