//! A sounding region's envelopes and LFOs, and the target values that result from them and from the controllers.
//!
//! Each LFO keeps its own phase, because SFZ and SoundFont define its delay, fade-in and starting phase per region. The
//! waveforms come from `lfo.rs`.

use super::dahdsr::{Dahdsr, Units, seconds};
use super::inputs::{ActiveRoutes, Controllers, MOD_GENERATORS, NoteState, evaluate};
use super::instrument::Instrument;
use super::region::Region;
use super::route::{ENVELOPES, LFOS, LIVE_TARGETS, TARGETS, Target};
use crate::math::key_to_hz;

/// The time constant that smooths the steps of a 7-bit controller. Smoothing ends after ten time constants.
const SMOOTHING_SECONDS: f32 = 0.005;
const FASTEST_LFO_HZ: f32 = 200.0;

#[derive(Clone, Copy, Default)]
struct Lfo {
    cycles: f64,
    delay: f32,
    fade: f32,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Modulation {
    pub envelopes: [Dahdsr; ENVELOPES],
    lfos: [Lfo; LFOS],
    active_routes: ActiveRoutes,
    /// The target values without envelopes and LFOs, before and after smoothing.
    wanted: [f32; LIVE_TARGETS],
    smoothed: [f32; LIVE_TARGETS],
    settling_seconds: f32,
    /// The target values including envelopes and LFOs.
    values: [f32; LIVE_TARGETS],
    /// The controller revision and the pressure for which the values were computed.
    seen: (u32, f32),
    age: f32,
}

impl Modulation {
    /// Also returns every target's value at the start of the note.
    pub fn new(
        region: &Region,
        instrument: &Instrument,
        note_state: &NoteState,
        controllers: &Controllers,
    ) -> (Self, [f32; TARGETS]) {
        let (mut this, units) = (Self::default(), instrument.units);
        let values = this.update_controls(region, instrument, note_state, controllers, true);
        for (lfo, number) in this.lfos.iter_mut().zip(0..) {
            let [phase, delay, fade] = [Target::LfoPhase, Target::LfoDelay, Target::LfoFade]
                .map(|target| values[target(number).index()]);
            *lfo = Lfo { cycles: phase.into(), delay: seconds(delay, units), fade: fade.max(0.0) };
        }
        (this.smoothed, this.settling_seconds) = (this.wanted, 0.0);
        this.advance(region, units, note_state.seed, 0.0);
        (this, values)
    }

    #[inline(always)]
    pub fn value(&self, target: Target) -> f32 {
        self.values[target.index()]
    }

    /// The volume without envelopes and LFOs.
    pub fn unmodulated_volume(&self) -> f32 {
        self.smoothed[Target::Volume.index()]
    }

    pub fn is_stale(&self, note_state: &NoteState, controllers: &Controllers) -> bool {
        self.seen != (controllers.revision, note_state.pressure)
    }

    pub fn update_controls(
        &mut self,
        region: &Region,
        instrument: &Instrument,
        note_state: &NoteState,
        controllers: &Controllers,
        shapes_envelopes: bool,
    ) -> [f32; TARGETS] {
        let (values, active_routes) = evaluate(region, instrument, note_state, controllers);
        self.wanted.copy_from_slice(&values[..LIVE_TARGETS]);
        (self.active_routes, self.seen) = (active_routes, (controllers.revision, note_state.pressure));
        self.settling_seconds = 10.0 * SMOOTHING_SECONDS;
        for (envelope, number) in self.envelopes.iter_mut().zip(0..).filter(|_| shapes_envelopes) {
            envelope.set(&values, number, instrument.units);
        }
        values
    }

    pub fn advance(&mut self, region: &Region, units: Units, seed: u32, seconds: f32) {
        if self.settling_seconds > 0.0 {
            self.settling_seconds -= seconds;
            let share =
                if self.settling_seconds > 0.0 { (seconds / SMOOTHING_SECONDS).min(1.0) } else { 1.0 };
            self.smoothed.iter_mut().zip(self.wanted).for_each(|(x, wanted)| *x += share * (wanted - *x));
        }
        self.age += seconds;
        let mut generator_values = [0.0; MOD_GENERATORS];
        for (mover, envelope) in generator_values.iter_mut().zip(&mut self.envelopes) {
            envelope.advance(seconds);
            *mover = envelope.level;
        }
        for (number, lfo) in self.lfos.iter_mut().enumerate() {
            if self.active_routes.used >> (ENVELOPES + number) & 1 == 0 || self.age <= lfo.delay {
                continue;
            }
            let rate = self.values[Target::LfoRate(number as u8).index()];
            let hz = if units == Units::Cents { key_to_hz(rate / 100.0) } else { rate };
            lfo.cycles += f64::from(hz.clamp(0.0, FASTEST_LFO_HZ) * seconds);
            let depth = ((self.age - lfo.delay) / lfo.fade).min(1.0);
            generator_values[ENVELOPES + number] =
                depth * region.lfos[number].value(lfo.cycles, seed ^ number as u32);
        }
        self.values = self.smoothed;
        self.active_routes.apply(&generator_values, &mut self.values);
    }
}
