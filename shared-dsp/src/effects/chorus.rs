//! A chorus. Each channel is mixed with two copies of itself, read through slowly modulated delays.
//!
//! The method is delay lines modulated by sines, as in the `Chorus` of Cook and Scavone's Synthesis ToolKit.

use super::{Effect, QuadratureOscillator};
use crate::delay::DelayLine;
use crate::ramp::RampArray;
use crate::simd::Level;

const DELAY_SECONDS: [[f32; 2]; 2] = [[0.0113, 0.0191], [0.0137, 0.0173]];
const LFO_SECONDS: f32 = 0.004;
/// The second copy's LFO is this much faster, so that the two never repeat together.
const SECOND_RATE: f32 = 1.31;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct ChorusSettings {
    pub rate_hz: f32,
    pub depth: f32,
    pub mix: f32,
}

pub struct Chorus {
    rate: f32,
    lfos: [QuadratureOscillator; 2],
    /// The modulation depth in samples, and the dry and wet gains.
    controls: RampArray<3>,
    lines: [DelayLine; 2],
}

impl Effect for Chorus {
    type Settings = ChorusSettings;

    fn new(rate: f32, _: Level) -> Self {
        let lines = [(); 2].map(|()| DelayLine::new((0.025 * rate) as usize));
        Self { rate, lfos: Default::default(), controls: RampArray::default(), lines }
    }

    fn set(&mut self, settings: &ChorusSettings, restart: bool) {
        if restart {
            self.lfos = Default::default();
            self.lines.iter_mut().for_each(DelayLine::clear);
        }
        self.lfos[0].tune(settings.rate_hz, self.rate);
        self.lfos[1].tune(settings.rate_hz * SECOND_RATE, self.rate);
        // Detuning is proportional to rate times depth, so the depth is reduced at fast rates.
        let lfo = LFO_SECONDS * self.rate * settings.depth / settings.rate_hz.hypot(1.0);
        let (dry, wet) = super::mix_gains(settings.mix);
        self.controls.ramp_to([lfo, dry, wet * std::f32::consts::FRAC_1_SQRT_2], restart);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        for (left, right) in left.iter_mut().zip(right) {
            let [lfo, dry, wet] = self.controls.advance();
            let lfos = [self.lfos[0].advance(), self.lfos[1].advance()];
            for (side, (x, line)) in [left, right].into_iter().zip(&mut self.lines).enumerate() {
                line.push(*x);
                let copy =
                    |n: usize| line.tap_between(DELAY_SECONDS[side][n] * self.rate + lfo * lfos[n][side]);
                *x = *x * dry + (copy(0) + copy(1)) * wet;
            }
        }
    }
}
