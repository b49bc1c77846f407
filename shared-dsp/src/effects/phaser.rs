//! A phaser. Six swept first-order all-passes, mixed with the dry signal, make three moving notches.
//!
//! The chain follows Smith, Physical Audio Signal Processing, "Phasing with First-Order Allpass Filters".

use super::{Effect, QuadratureOscillator};
use crate::ramp::RampArray;
use crate::simd::Level;

const STAGES: usize = 6;
const SWEEP_OCTAVES: f32 = 2.0;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PhaserSettings {
    pub rate_hz: f32,
    pub depth: f32,
    pub centre_hz: f32,
    /// 0 to 0.9.
    pub feedback: f32,
    /// At 1 the notches are deepest.
    pub mix: f32,
}

pub struct Phaser {
    rate: f32,
    sweep: QuadratureOscillator,
    /// Warped centre, octaves, feedback, dry and wet.
    controls: RampArray<5>,
    states: [[f32; STAGES]; 2],
}

impl Effect for Phaser {
    type Settings = PhaserSettings;

    fn new(rate: f32, _: Level) -> Self {
        Self {
            rate,
            sweep: QuadratureOscillator::default(),
            controls: RampArray::default(),
            states: Default::default(),
        }
    }

    fn set(&mut self, settings: &PhaserSettings, restart: bool) {
        if restart {
            self.sweep.restart();
            self.states = Default::default();
        }
        self.sweep.tune(settings.rate_hz, self.rate);
        let centre = std::f32::consts::PI * settings.centre_hz / self.rate;
        let (dry, wet) = super::mix_gains(0.5 * settings.mix);
        let wet = wet * (1.0 - settings.feedback * settings.feedback).sqrt();
        self.controls.ramp_to([centre, SWEEP_OCTAVES * settings.depth, settings.feedback, dry, wet], restart);
    }

    fn process(&mut self, left: &mut [f32], right: &mut [f32]) {
        for (left, right) in left.iter_mut().zip(right) {
            let [centre, octaves, feedback, dry, wet] = self.controls.advance();
            for ((x, states), sweep) in
                [left, right].into_iter().zip(&mut self.states).zip(self.sweep.advance())
            {
                let g = centre * (octaves * sweep).exp2();
                let a = (g - 1.0) / (g + 1.0);
                // The feedback loop is solved without a unit delay, so it sounds the same at every sample rate. The
                // feedback is negative, which leaves the bass unchanged.
                let stored = states.iter().fold(0.0, |sum, state| sum * a + state);
                let mut y = (*x - feedback * stored) / (1.0 + feedback * a.powi(STAGES as i32));
                for state in states {
                    let out = a * y + *state;
                    (*state, y) = (y - a * out, out);
                }
                *x = *x * dry + y * wet;
            }
        }
    }
}
