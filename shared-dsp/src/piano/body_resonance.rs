//! The body resonance that follows a strike, between the note's partials. It comes from the soundboard's wood and the
//! iron frame.
//!
//! The soundboard's dense modes decay within a second, and the frame's last far longer. Both are coupled to the
//! strings, so they fade with the strings when the dampers fall.

use super::buffers::SoundboardInput;
use super::fdn::{Fdn, FdnParams};
use super::instrument::Instrument;
use super::property::Property;
use crate::butterworth::Butterworth;
use crate::ramp::Ramp;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;

const WOOD: FdnParams = FdnParams { seed: 23, seconds: [0.004, 0.027] };
const FRAME: FdnParams = FdnParams { seed: 29, seconds: [0.017, 0.071] };
/// How much faster the wood decays in the treble.
const WOOD_TREBLE_DB_S: f32 = 10.0;
/// The hammers' rattle reaches the wood only below this frequency, and this fraction of it reaches the frame.
const RATTLE_HZ: f32 = 3200.0;
const RATTLE_IN_FRAME_FRACTION: f32 = 0.12;

pub(super) struct BodyResonance {
    wood: Fdn,
    frame: Fdn,
    rattle: Butterworth,
    pub gain: Ramp,
    /// The decay rates of the wood and the frame. The frame's is divided by the decay setting.
    db_s: [f32; 2],
    /// The fraction of the strings' steady sound that drives the wood.
    steady_fraction: f32,
    /// Samples since the last tick.
    elapsed: usize,
}

impl BodyResonance {
    pub fn new(rate: f32) -> Self {
        Self {
            wood: Fdn::new(&WOOD, rate),
            frame: Fdn::new(&FRAME, rate),
            rattle: Butterworth::new(RATTLE_HZ, rate),
            gain: Ramp::default(),
            db_s: [0.0; 2],
            steady_fraction: 0.0,
            elapsed: 0,
        }
    }

    pub fn set_instrument(&mut self, instrument: &Instrument) {
        let value = |property| instrument.single(property).exp();
        self.db_s = [Property::LnWoodDbS, Property::LnFrameDbS].map(value);
        self.steady_fraction = value(Property::LnWoodDrive);
        self.wood.set_treble_loss(WOOD_TREBLE_DB_S);
        self.frame.set_treble_loss(value(Property::LnFrameTrebleDbS));
    }

    pub fn clear(&mut self) {
        self.wood.clear();
        self.frame.clear();
        self.rattle.clear();
    }

    pub fn is_ringing(&self) -> bool {
        self.wood.is_ringing() || self.frame.is_ringing()
    }

    /// `decay` is the factor on the strings' decay times, and `damped_db_s` is the strings' loss to their dampers, in
    /// dB per second.
    #[inline(always)]
    pub fn tick<S: Simd>(&mut self, simd: S, decay: f32, damped_db_s: f32) {
        self.elapsed = 0;
        for (fdn, db_s) in [(&mut self.wood, self.db_s[0]), (&mut self.frame, self.db_s[1] / decay)] {
            fdn.tick(simd, db_s + damped_db_s);
        }
    }

    /// Renders the mid and side of the wood and of the frame, for sample `index` of the block. `steady` is the strings'
    /// sound at that sample.
    #[inline(always)]
    pub fn advance(&mut self, drive: &SoundboardInput, index: usize, steady: f32) -> [[f32; 2]; 2] {
        let (at, gain) = (self.elapsed % CONTROL_PERIOD, self.gain.advance());
        self.elapsed += 1;
        // The offset keeps the filter clear of denormal numbers.
        let rattle = self.rattle.low_pass(drive.rattle[index] + 1e-18);
        let wood = self.wood.advance(at, rattle + drive.wood[index] + gain * self.steady_fraction * steady);
        let frame = self.frame.advance(
            at,
            RATTLE_IN_FRAME_FRACTION * rattle + drive.frame[index] + gain * drive.transient[index],
        );
        [wood, frame]
    }
}
