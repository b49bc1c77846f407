//! The analog voices' controls after modulation, as one table, so that an oversampled voice can interpolate them all.

use shared_dsp::ramp::{LaneRamp, Update};
use shared_dsp::simd::*;
use shared_dsp::tuning;

use super::settings::*;
use crate::engine::generator::Controls;
use crate::engine::targets::{FINE_SPAN, Offsets, PITCH_SPAN, Target};

/// Each has two rows, for the two oscillators or the two filters. `Hz` and `Level` go on with the sub, and `Level` with
/// the noise.
#[derive(Clone, Copy)]
pub enum Row {
    Hz = 0,
    Level = 3,
    Width = 7,
    Sync = 9,
    Detune = 11,
    Position = 13,
    Warp = 15,
    SecondWarp = 17,
    Modulation = 19,
    Cutoff = 21,
    Resonance = 23,
    Drive = 25,
    Morph = 27,
}

const ROWS: usize = Row::Morph as usize + 2;
pub const SUB: usize = 2;
pub const NOISE: usize = 3;

#[derive(Clone, Copy, Default)]
pub struct Values([Lanes; ROWS]);

#[inline(always)]
pub fn unit<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    x.max(0.0).min(1.0)
}

impl Values {
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S, row: Row, n: usize) -> f32x8<S> {
        load(simd, &self.0[row as usize + n])
    }

    pub fn lane(&self, row: Row, lane: usize) -> [f32; 2] {
        [0, 1].map(|n| self.0[row as usize + n][lane])
    }

    #[inline(always)]
    pub fn put<S: Simd>(&mut self, row: Row, n: usize, values: f32x8<S>) {
        self.0[row as usize + n] = values.to_array();
    }

    /// One lane's values in all lanes.
    pub fn broadcast(&self, lane: usize) -> Self {
        Self(self.0.map(|row| [row[lane]; LANES]))
    }

    #[inline(always)]
    pub fn update<S: Simd>(&mut self, settings: &AnalogSettings, controls: &Controls<S>) {
        let Controls { key, ref amounts, .. } = *controls;
        for (n, own) in settings.oscillators.iter().enumerate() {
            let sync_semitones = amounts.nth(Target::Osc1Sync, n) * SYNC_SPAN + own.sync_semitones;
            let moved = amounts.nth(Target::Osc1Pitch, n) * PITCH_SPAN
                + amounts.nth(Target::Osc1Fine, n) * (FINE_SPAN / 100.0);
            let spread = amounts.of(Target::Detune) + amounts.nth(Target::Osc1Detune, n);
            self.put(Row::Hz, n, tuning::hz(key + own.semitones + moved));
            self.put(Row::Width, n, amounts.nth(Target::Osc1Width, n) * WIDTH_SPAN + own.width);
            self.put(Row::Sync, n, exp2(sync_semitones.min(SYNC_SPAN) * (1.0 / 12.0)));
            self.put(Row::Detune, n, (spread * DETUNE_SPAN + own.detune_cents).max(0.0).min(DETUNE_SPAN));
            for (row, target, value) in [
                (Row::Level, Target::Osc1Level, own.level),
                (Row::Position, Target::Osc1Position, own.position),
                (Row::Warp, Target::Osc1Warp, own.warp_amounts[0]),
                (Row::SecondWarp, Target::Osc1SecondWarp, own.warp_amounts[1]),
                (Row::Modulation, Target::Osc1Modulation, own.modulation_amount),
            ] {
                self.put(row, n, unit(amounts.nth(target, n) + value));
            }
        }
        self.put(Row::Hz, SUB, tuning::hz(key + settings.sub_semitones));
        self.put(Row::Level, SUB, unit(amounts.of(Target::SubLevel) + settings.sub_level));
        self.put(Row::Level, NOISE, unit(amounts.of(Target::NoiseLevel) + settings.noise_level));
        for (n, (own, targets)) in settings.filters.iter().zip(&Target::FILTERS).enumerate() {
            let swept = controls.tone_envelope
                * (amounts.of(targets.sweep) * CUTOFF_SPAN_OCTAVES + own.envelope_octaves)
                + amounts.of(targets.cutoff) * CUTOFF_SPAN_OCTAVES;
            let tracking = unit(amounts.of(targets.tracking) + own.tracking);
            self.put(
                Row::Cutoff,
                n,
                (exp2((key - 60.0) * (tracking / 12.0) + swept) * own.cutoff_hz).max(10.0).min(22_000.0),
            );
            self.put(Row::Resonance, n, unit(amounts.of(targets.resonance) + own.resonance));
            self.put(Row::Drive, n, amounts.of(targets.drive) + own.drive);
            self.put(Row::Morph, n, unit(amounts.of(targets.morph) + own.morph));
        }
    }

    /// The frequency of the lowest audible oscillator, or of the highest if none is audible.
    #[inline(always)]
    pub fn lowest_hz<S: Simd>(&self, simd: S) -> f32x8<S> {
        let mut lowest =
            self.get(simd, Row::Hz, 0).max(self.get(simd, Row::Hz, 1)).max(self.get(simd, Row::Hz, SUB));
        for n in 0..=SUB {
            lowest = self
                .get(simd, Row::Level, n)
                .simd_gt(0.0)
                .select(lowest.min(self.get(simd, Row::Hz, n)), lowest);
        }
        lowest
    }
}

/// The values on their way from one control tick to the next.
#[derive(Clone, Default)]
pub struct ValueRamps([LaneRamp; ROWS]);

impl ValueRamps {
    #[inline(always)]
    pub fn set_target<S: Simd>(&mut self, simd: S, values: &Values, update: Update) {
        for (ramp, row) in self.0.iter_mut().zip(&values.0) {
            ramp.set_target(load(simd, row), update);
        }
    }

    #[inline(always)]
    pub fn at<S: Simd>(&self, simd: S, offset: usize) -> Values {
        let mut values = Values::default();
        for (row, ramp) in values.0.iter_mut().zip(&self.0) {
            *row = ramp.at(simd, offset).to_array();
        }
        values
    }
}

/// The stages that can be above zero in some voice, by their knobs or by a routing.
#[derive(Clone, Copy, Default)]
pub struct Stages {
    pub drives: [bool; 2],
    pub modulations: [bool; 2],
    pub sync: bool,
    pub warp: bool,
}

impl Stages {
    #[inline(always)]
    pub fn of(settings: &AnalogSettings, offsets: &Offsets) -> Self {
        let is_used =
            |value: f32, target: Target, n: usize| value > 0.0 || offsets.is_modulated(target.nth(n), 1);
        let (mut stages, oscillators) = (Self::default(), &settings.oscillators);
        for (n, own) in oscillators.iter().enumerate() {
            stages.drives[n] = is_used(settings.filters[n].drive, Target::FILTERS[n].drive, 0);
            stages.modulations[n] = is_used(own.modulation_amount, Target::Osc1Modulation, n);
            stages.sync |= is_used(own.sync_semitones, Target::Osc1Sync, n);
            let [first, second] = own.warp_amounts;
            stages.warp |= own.plays_table
                && (is_used(first, Target::Osc1Warp, n) || is_used(second, Target::Osc1SecondWarp, n));
        }
        stages
    }

    /// Whether they make partials that are not limited to the audible band. A warp leaves room for its own.
    pub fn can_alias(self) -> bool {
        self.sync || self.drives.contains(&true) || self.modulations.contains(&true)
    }

    /// Whether they can give the waves a DC offset.
    pub fn are_lopsided(self) -> bool {
        self.can_alias() || self.warp
    }
}
