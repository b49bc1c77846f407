//! The FM part's voices: six operators under one brightness.

use shared_dsp::dc::DcBlockers;
use shared_dsp::envelope::{Adsr, EnvelopeRates, EnvelopeStage};
use shared_dsp::fm::{Algorithm, OPERATORS, OperatorControls, Operators};
use shared_dsp::random::Random;
use shared_dsp::simd::*;
use shared_dsp::tuning;

use super::analog::unit;
use super::generator::{Controls, Generator};
use super::targets::Offsets;
use super::targets::{FINE_SPAN, Target};

/// Up to this many voices of a vector are cheaper to render one by one than together in SIMD lanes.
const MAX_APART: u32 = 2;
const BRIGHTEST: f32 = 3.0;
/// The change in ratio for a modulation amount of 100 %, in octaves.
pub const RATIO_SPAN_OCTAVES: f32 = 4.0;

#[derive(Clone, Copy, Debug, Default)]
pub struct Operator {
    /// The frequency ratio. Like `fixed_hz`, it includes the fine tuning.
    pub ratio: f32,
    pub fixed_hz: Option<f32>,
    /// 0 to 1. The amplitude is its square, which spreads the useful indices over the knob.
    pub level: f32,
    pub velocity: f32,
    /// At 1 the amplitude doubles with each octave above middle C.
    pub key_scaling: f32,
    pub feedback: f32,
    pub envelope: Adsr,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FmGenerator {
    #[default]
    Operators,
    Dx7,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct FmSettings {
    pub generator: FmGenerator,
    pub algorithm: Algorithm,
    pub brightness: f32,
    /// The brightness that its envelope adds at the peak.
    pub envelope: f32,
    pub operators: [Operator; OPERATORS],
}

#[derive(Clone, Copy, Default)]
pub struct Prepared {
    settings: FmSettings,
    envelopes: [EnvelopeRates; OPERATORS],
    /// The ratio of the lowest operator that follows the key, if that is below 1.
    lowest_ratio: f32,
}

#[derive(Clone, Copy, PartialEq)]
pub struct FmView {
    pub brightness: f32,
    pub operators: [EnvelopeStage; OPERATORS],
}

#[derive(Clone, Default)]
pub struct Fm {
    operators: Operators,
    /// Modulation at a ratio of 1 puts a sideband at 0 Hz.
    blockers: DcBlockers,
    brightness: Lanes,
}

/// The brightness, including its envelope and the matrix's modulation.
#[inline(always)]
pub fn brightness<S: Simd>(settings: &FmSettings, controls: &Controls<S>) -> f32x8<S> {
    let moved = controls.tone_envelope * (controls.amounts.of(Target::Sweep) + settings.envelope)
        + controls.amounts.of(Target::Brightness);
    (moved + settings.brightness).max(0.0).min(BRIGHTEST)
}

impl Generator for Fm {
    type Settings = FmSettings;
    type Prepared = Prepared;
    type Assets = ();
    type Memory = ();
    type View = FmView;

    fn prepare(settings: &FmSettings, rate: f32) -> Prepared {
        let envelopes = settings.operators.map(|operator| EnvelopeRates::new(operator.envelope, rate));
        let following = settings.operators.iter().filter(|operator| operator.fixed_hz.is_none());
        let lowest_ratio = following.map(|operator| operator.ratio).fold(1.0, f32::min);
        Prepared { settings: *settings, envelopes, lowest_ratio }
    }

    fn is_swept(prepared: &Prepared, _: &Offsets) -> bool {
        prepared.settings.envelope != 0.0
    }

    fn start(&mut self, lane: usize, _: &Self::Prepared, _: &mut Random) {
        self.operators.start(lane);
    }

    fn start_beside(&mut self, lane: usize, other: Option<&Self>, its_lane: usize) {
        let operators = other.unwrap_or(self).operators.clone();
        self.operators.sync_phase_to(lane, &operators, its_lane);
    }

    fn retrigger(&mut self, lane: usize) {
        self.operators.retrigger(lane);
    }

    fn release(&mut self, lane: usize) {
        self.operators.release(lane);
    }

    fn is_done(&self, lane: usize) -> bool {
        self.operators.is_done(lane) && self.blockers.is_settled(lane)
    }

    #[inline(always)]
    fn set<S: Simd>(
        &mut self,
        Prepared { settings, lowest_ratio, .. }: &Prepared,
        (): &(),
        controls: &Controls<S>,
    ) {
        let Controls { key, velocity, ref amounts, .. } = *controls;
        let (hz, octaves) = (tuning::hz(key), (key - 60.0) * (1.0 / 12.0));
        let mut operators = [OperatorControls { hz, amplitude: hz, feedback: hz }; OPERATORS];
        for (n, own) in settings.operators.iter().enumerate() {
            let level = unit(amounts.nth(Target::Op1Level, n) + own.level);
            let touch = (velocity * velocity - 1.0) * own.velocity + 1.0;
            operators[n] = OperatorControls {
                hz: own.fixed_hz.map_or(hz * own.ratio, |hz| splat(key.token(), hz)),
                amplitude: (level * level * touch * exp2(octaves * own.key_scaling)).min(1.0),
                feedback: unit(
                    amounts.of(Target::Feedback) + amounts.nth(Target::Op1Feedback, n) + own.feedback,
                ),
            };
            if amounts.is_modulated(Target::Op1Ratio, 2 * OPERATORS) {
                let ratio_span = if own.fixed_hz.is_none() { RATIO_SPAN_OCTAVES } else { 0.0 };
                let fine = amounts.nth(Target::Op1Fine, n) * (FINE_SPAN / 1200.0);
                operators[n].hz *= exp2(amounts.nth(Target::Op1Ratio, n) * ratio_span + fine);
            }
        }
        let brightness = brightness(settings, controls);
        self.operators.set(settings.algorithm, &operators, brightness, controls.rate, controls.update);
        self.blockers.set(hz * *lowest_ratio, controls.rate, controls.update);
        self.brightness = brightness.to_array();
    }

    fn renders_apart(active: u8) -> bool {
        active.count_ones() <= MAX_APART
    }

    #[inline(always)]
    fn render_lane<S: Simd>(
        &mut self,
        simd: S,
        prepared: &Prepared,
        lane: usize,
        out: &mut [f32],
        offset: usize,
    ) {
        self.operators.render_lane(simd, &prepared.envelopes, lane, out, offset);
        self.blockers.process_lane(simd, lane, out, offset);
    }

    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        simd: S,
        (prepared, ..): (&Prepared, &(), &mut ()),
        _: u8,
        [out, _]: [&mut [Lanes]; 2],
        offset: usize,
    ) -> bool {
        self.operators.add(simd, &prepared.envelopes, out, offset);
        self.blockers.process(simd, 0, out, offset);
        false
    }

    fn view(&self, lane: usize) -> FmView {
        FmView { brightness: self.brightness[lane], operators: self.operators.envelope_stages(lane) }
    }
}
