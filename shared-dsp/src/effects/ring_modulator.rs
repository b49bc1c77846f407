//! Ring modulation: the signal times a sine.
//!
//! Pure Data's audio example E02, "ring modulation", describes the method.

use super::{Effect, QuadratureOscillator};
use crate::dc::StereoDcBlocker;
use crate::ramp::RampArray;
use crate::simd::Level;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct RingSettings {
    pub hz: f32,
    pub mix: f32,
}

pub struct RingModulator {
    rate: f32,
    carrier: QuadratureOscillator,
    mix: RampArray<1>,
    /// A partial at the carrier's frequency is shifted to 0 Hz, which creates DC.
    dc: StereoDcBlocker,
}

impl Effect for RingModulator {
    type Settings = RingSettings;

    fn new(rate: f32, _: Level) -> Self {
        Self {
            rate,
            carrier: QuadratureOscillator::default(),
            mix: RampArray::default(),
            dc: StereoDcBlocker::new(rate),
        }
    }

    fn set(&mut self, settings: &RingSettings, restart: bool) {
        if restart {
            self.carrier.restart();
            self.dc.clear();
        }
        self.carrier.tune(settings.hz, self.rate);
        self.mix.ramp_to([settings.mix], restart);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        for (left, right) in left.iter_mut().zip(right) {
            let ([mix], [carrier, _]) = (self.mix.advance(), self.carrier.advance());
            let wet = self.dc.remove([*left, *right].map(|x| x * std::f32::consts::SQRT_2 * carrier));
            (*left, *right) = (*left + (wet[0] - *left) * mix, *right + (wet[1] - *right) * mix);
        }
    }
}
