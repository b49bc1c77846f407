//! A sounding region's envelopes and LFOs, and the target values that result from them and from the controllers.
//!
//! Each LFO keeps its own phase, because SFZ and SoundFont define its delay, fade-in and starting phase per region. The
//! waveforms come from `lfo.rs`.

use super::dahdsr::{Dahdsr, Units, seconds};
use super::flex::FlexState;
use super::inputs::{ActiveRoutes, FIRST_FLEX, Inputs, MOD_GENERATORS, evaluate, generator_index};
use super::region::Region;
use super::route::{ENVELOPES, FLEX_ENVELOPES, LFOS, LIVE_TARGETS, ModGenerator, TARGETS, Target};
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

/// The fields that every control period needs come first, so that a plain voice touches few cache lines.
#[derive(Clone, Copy, Default)]
#[repr(C)]
pub(super) struct Modulation {
    /// The controller revision and the pressure for which the values were computed.
    seen: (u32, f32),
    settling_seconds: f32,
    age: f32,
    /// Whether the region has any use for a generator other than the amplitude envelope.
    has_generators: bool,
    /// The index of the flex envelope that controls the amplitude, if one does.
    amplitude_flex: Option<u8>,
    /// The target values including envelopes and LFOs.
    values: [f32; LIVE_TARGETS],
    envelopes: [Dahdsr; ENVELOPES],
    /// The target values without envelopes and LFOs, after and before smoothing.
    smoothed: [f32; LIVE_TARGETS],
    wanted: [f32; LIVE_TARGETS],
    active_routes: ActiveRoutes,
    lfos: [Lfo; LFOS],
    flex: [FlexState; FLEX_ENVELOPES],
}

impl Modulation {
    /// Starts a note. Returns every target's value at its start.
    pub fn start(&mut self, region: &Region, inputs: Inputs) -> [f32; TARGETS] {
        let mut amplitudes = region.flex_envelopes.iter().take(FLEX_ENVELOPES).map(|flex| flex.is_amplitude);
        let amplitude_flex = amplitudes.position(|is_amplitude| is_amplitude).map(|index| index as u8);
        let has_generators =
            amplitude_flex.is_some() || region.routes.iter().any(|route| route.mover.is_some());
        *self = Self { has_generators, amplitude_flex, ..Self::default() };
        let values = self.update_controls(region, inputs, true);
        for (lfo, number) in self.lfos.iter_mut().zip(0..).filter(|_| has_generators) {
            let [phase, delay, fade] = [Target::LfoPhase, Target::LfoDelay, Target::LfoFade]
                .map(|target| values[target(number).index()]);
            *lfo = Lfo {
                cycles: phase.into(),
                delay: seconds(delay, inputs.instrument.units),
                fade: fade.max(0.0),
            };
        }
        (self.values, self.smoothed, self.settling_seconds) = (self.wanted, self.wanted, 0.0);
        self.advance(region, inputs, 0.0);
        values
    }

    #[inline(always)]
    pub fn value(&self, target: Target) -> f32 {
        self.values[target.index()]
    }

    /// The volume without envelopes and LFOs.
    pub fn unmodulated_volume(&self) -> f32 {
        self.smoothed[Target::Volume.index()]
    }

    /// The level of the amplitude envelope. If that is a flex envelope, the usual one only serves to fade the voice out.
    #[inline(always)]
    pub fn amplitude(&self) -> f32 {
        self.envelopes[0].level * self.amplitude_flex.map_or(1.0, |index| self.flex[usize::from(index)].level)
    }

    #[inline(always)]
    pub fn has_ended(&self) -> bool {
        self.envelopes[0].has_ended()
    }

    /// Releases the envelopes. With `fade_seconds`, the amplitude falls within that time.
    pub fn release(&mut self, region: &Region, fade_seconds: Option<f32>) {
        fade_seconds.into_iter().for_each(|seconds| self.fade(seconds));
        self.envelopes[usize::from(self.amplitude_flex.is_some())..].iter_mut().for_each(Dahdsr::release);
        self.flex
            .iter_mut()
            .zip(&*region.flex_envelopes)
            .for_each(|(state, envelope)| state.release(envelope));
    }

    pub fn fade(&mut self, seconds: f32) {
        self.envelopes[0].fade(seconds);
    }

    /// Interrupts the release.
    pub fn catch(&mut self, region: &Region) {
        self.envelopes[usize::from(self.amplitude_flex.is_some())..].iter_mut().for_each(Dahdsr::catch);
        self.flex.iter_mut().zip(&*region.flex_envelopes).for_each(|(state, envelope)| state.catch(envelope));
    }

    #[inline(always)]
    pub fn is_stale(&self, inputs: Inputs) -> bool {
        self.seen != (inputs.controllers.revision, inputs.note.pressure)
    }

    pub fn update_controls(
        &mut self,
        region: &Region,
        inputs: Inputs,
        shapes_envelopes: bool,
    ) -> [f32; TARGETS] {
        let (values, active_routes) = evaluate(region, inputs);
        self.wanted.copy_from_slice(&values[..LIVE_TARGETS]);
        (self.active_routes, self.seen) =
            (active_routes, (inputs.controllers.revision, inputs.note.pressure));
        self.settling_seconds = 10.0 * SMOOTHING_SECONDS;
        let count = if self.has_generators { ENVELOPES } else { 1 };
        for (envelope, number) in self.envelopes[..count].iter_mut().zip(0..).filter(|_| shapes_envelopes) {
            envelope.set(&values, number, inputs.instrument.units);
        }
        values
    }

    #[inline(always)]
    pub fn advance(&mut self, region: &Region, inputs: Inputs, seconds: f32) {
        if self.settling_seconds > 0.0 {
            self.settling_seconds -= seconds;
            let share =
                if self.settling_seconds > 0.0 { (seconds / SMOOTHING_SECONDS).min(1.0) } else { 1.0 };
            self.smoothed.iter_mut().zip(self.wanted).for_each(|(x, wanted)| *x += share * (wanted - *x));
            if !self.has_generators {
                self.values = self.smoothed;
            }
        }
        self.envelopes[0].advance(seconds);
        if self.has_generators {
            self.advance_generators(region, inputs, seconds);
        }
    }

    fn advance_generators(&mut self, region: &Region, inputs: Inputs, seconds: f32) {
        self.age += seconds;
        let mut generators = [0.0; MOD_GENERATORS];
        self.envelopes[1..].iter_mut().for_each(|envelope| envelope.advance(seconds));
        generators.iter_mut().zip(&self.envelopes).for_each(|(level, envelope)| *level = envelope.level);
        for (number, lfo) in self.lfos.iter_mut().enumerate() {
            let index = generator_index(ModGenerator::Lfo(number as u8));
            if self.active_routes.used >> index & 1 == 0 || self.age <= lfo.delay {
                continue;
            }
            let rate = self.values[Target::LfoRate(number as u8).index()];
            let hz = if inputs.instrument.units == Units::Cents { key_to_hz(rate / 100.0) } else { rate };
            lfo.cycles += f64::from(hz.clamp(0.0, FASTEST_LFO_HZ) * seconds);
            let depth = ((self.age - lfo.delay) / lfo.fade).min(1.0);
            generators[index] =
                depth * region.lfos[number].value(lfo.cycles, inputs.note.seed ^ number as u32);
        }
        for ((state, envelope), level) in
            self.flex.iter_mut().zip(&*region.flex_envelopes).zip(&mut generators[FIRST_FLEX..])
        {
            state.advance(envelope, seconds, |terms| inputs.sum(terms));
            *level = state.level;
        }
        if self.amplitude_flex.is_some_and(|index| self.flex[usize::from(index)].has_ended()) {
            self.fade(0.0);
        }
        self.values = self.smoothed;
        self.active_routes.apply(&generators, &inputs.instrument.curves, &mut self.values);
    }
}
