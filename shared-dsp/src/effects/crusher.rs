//! Rate and bit reduction. Its aliasing and its steps are the effect, so nothing is filtered.

use super::Effect;
use crate::dc::StereoDcBlocker;
use crate::ramp::RampArray;
use crate::simd::Level;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct CrusherSettings {
    /// How often a sample is taken and held.
    pub rate_hz: f32,
    /// The bits between −1 and 1, which need not be whole.
    pub bits: f32,
    pub mix: f32,
}

pub struct Crusher {
    rate: f32,
    /// The samples taken for each of ours, the size of a step, and the mix.
    controls: RampArray<3>,
    phase: f32,
    last: [f32; 2],
    held: [f32; 2],
    /// A partial that aliases to 0 Hz, or an asymmetric wave, leaves DC.
    dc: StereoDcBlocker,
}

impl Effect for Crusher {
    type Settings = CrusherSettings;

    fn new(rate: f32, _: Level) -> Self {
        Self {
            rate,
            controls: RampArray::default(),
            phase: 0.0,
            last: [0.0; 2],
            held: [0.0; 2],
            dc: StereoDcBlocker::new(rate),
        }
    }

    fn set(&mut self, settings: &CrusherSettings, restart: bool) {
        if restart {
            (self.phase, self.last, self.held) = Default::default();
            self.dc.clear();
        }
        self.controls.ramp_to(
            [(settings.rate_hz / self.rate).clamp(1e-4, 1.0), (1.0 - settings.bits).exp2(), settings.mix],
            restart,
        );
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        for (left, right) in left.iter_mut().zip(right) {
            let ([speed, step, mix], input, before) = (self.controls.advance(), [*left, *right], self.held);
            // The sample is taken at its exact time, and the step to it is shared between two of ours. The sound then
            // hardly depends on our own sample rate.
            self.phase += speed;
            let mut late = 1.0;
            if self.phase >= 1.0 {
                self.phase -= 1.0;
                late = (self.phase / speed).min(1.0);
                self.held = [0, 1].map(|side| {
                    ((input[side] + (self.last[side] - input[side]) * late) / step).round() * step
                });
            }
            let crushed =
                self.dc.remove([0, 1].map(|side| before[side] + (self.held[side] - before[side]) * late));
            [*left, *right] = [0, 1].map(|side| input[side] + (crushed[side] - input[side]) * mix);
            self.last = input;
        }
    }
}
