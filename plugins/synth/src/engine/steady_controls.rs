//! Detects when a vector's controls have stopped changing, as for a held note, so that updating its generator can be
//! skipped.

use shared_dsp::ramp::Update;
use shared_dsp::simd::*;
use shared_dsp::time::CONTROL_PERIOD;

use super::generator::{Controls, SETTLING_SECONDS};
use super::targets::{Offsets, Target};

#[derive(Clone, Default)]
pub struct SteadyControls {
    /// The previous keys, velocities and tone envelopes.
    lanes: [Lanes; 3],
    offsets: Offsets,
    edition: u32,
    active: u8,
    /// Control ticks since anything changed.
    steps: u32,
}

impl SteadyControls {
    /// Restarts the count after a retrigger, which may not show in the controls.
    pub fn disturb(&mut self) {
        self.steps = 0;
    }

    /// Whether these controls have been the same for so long that all fades are over.
    #[inline(always)]
    pub fn holds<S: Simd>(&mut self, controls: &Controls<S>, is_swept: bool) -> bool {
        let (simd, amounts) = (controls.key.token(), &controls.amounts);
        let sweep = if is_swept || amounts.is_modulated(Target::Sweep, 1) {
            controls.tone_envelope
        } else {
            splat(simd, 0.0)
        };
        let mut changed = self.offsets.copy_from(simd, amounts.offsets) || controls.update != Update::Tick;
        for (kept, now) in self.lanes.iter_mut().zip([controls.key, controls.velocity, sweep]) {
            changed |= !load(simd, kept).simd_eq(now).all_true();
            *kept = now.to_array();
        }
        changed |= (self.edition, self.active) != (controls.edition, controls.active);
        (self.edition, self.active) = (controls.edition, controls.active);
        self.steps = if changed { 0 } else { self.steps.saturating_add(1) };
        self.steps as f32 * CONTROL_PERIOD as f32 > SETTLING_SECONDS * controls.rate
    }
}
