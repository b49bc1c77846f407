//! The analog part's voices: two oscillators, a sub and noise, through two drives and filters.
//!
//! Where Quality asks for it and the sound can alias, the whole chain runs at two or four times the sample rate. It then
//! has as many control ticks of its own for each of the engine's.

mod chain;
mod settings;
mod sound_sources;
mod values;

use shared_dsp::dc::DcBlockers;
use shared_dsp::decimator::Decimator;
use shared_dsp::filter_models::CombMemory;
use shared_dsp::ramp::Update;
use shared_dsp::random::Random;
use shared_dsp::simd::*;
use shared_dsp::time::CONTROL_PERIOD;

use super::generator::{Controls, Generator};
use super::targets::{Offsets, Target};
use chain::Chain;
pub use settings::*;
pub use values::unit;
use values::{Row, Stages, ValueRamps, Values};

/// The oversampling is halved at or above each of these sample rates.
const HIGH_RATES: [f32; 2] = [88_200.0, 176_400.0];

/// Each pair is for the two oscillators, or the two filters.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct AnalogView {
    pub widths: [f32; 2],
    /// The sync frequency ratios.
    pub syncs: [f32; 2],
    pub positions: [f32; 2],
    pub warps: [f32; 2],
    pub second_warps: [f32; 2],
    pub cutoffs_hz: [f32; 2],
    pub resonances: [f32; 2],
    pub morphs: [f32; 2],
}

impl AnalogView {
    /// With no modulation.
    pub fn at_rest(AnalogSettings { oscillators, filters, .. }: &AnalogSettings) -> Self {
        Self {
            widths: oscillators.map(|own| own.width),
            syncs: oscillators.map(|own| (own.sync_semitones / 12.0).exp2()),
            positions: oscillators.map(|own| own.position),
            warps: oscillators.map(|own| own.warp_amounts[0]),
            second_warps: oscillators.map(|own| own.warp_amounts[1]),
            cutoffs_hz: filters.map(|own| own.cutoff_hz),
            resonances: filters.map(|own| own.resonance),
            morphs: filters.map(|own| own.morph),
        }
    }
}

#[derive(Default)]
pub struct Analog {
    chain: Box<Chain>,
    values: Values,
    stages: Stages,
    /// The oversampling, which stays as it is until the vector is idle, and the sample rate that it gives.
    factor: usize,
    own_rate: f32,
    ramps: ValueRamps,
    /// The chain's own control ticks that have yet to follow the engine's last.
    ticks_due: usize,
    decimators: [Decimator; 2],
    blockers: DcBlockers,
    /// Whether anything can have produced DC since the vector was last idle.
    blocking: bool,
    /// Whether to render in stereo. It stays set until the vector is idle, since the filters' channels have diverged.
    stereo: bool,
}

impl Analog {
    fn follow_stereo(&mut self) {
        if !self.stereo && self.chain.sources.is_stereo() {
            self.stereo = true;
            self.chain.copy_left_to_right();
            self.blockers.copy_left_to_right();
            self.decimators[1] = self.decimators[0];
        }
    }

    #[inline(always)]
    fn render_oversampled<S: Simd>(
        &mut self,
        simd: S,
        (settings, assets, memory): (&AnalogSettings, &Assets, &mut [CombMemory; 2]),
        active: u8,
        mut out: [&mut [Lanes]; 2],
        offset: usize,
    ) {
        let (period, mut done) = (CONTROL_PERIOD / self.factor, 0);
        while done < out[0].len() {
            let into_period = (offset + done) % period;
            if into_period == 0 && self.ticks_due > 0 {
                self.ticks_due -= 1;
                let values = self.ramps.at(simd, offset + done + period - 1);
                self.chain.set(simd, (settings, assets, &values), self.stages, self.own_rate, Update::Tick);
                if !self.stereo && self.chain.sources.is_stereo() {
                    let [left, right] = &mut out;
                    right[..done].copy_from_slice(&left[..done]);
                    self.follow_stereo();
                }
            }
            let (count, mut blocks) =
                ((period - into_period).min(out[0].len() - done), [[Lanes::default(); CONTROL_PERIOD]; 2]);
            let channels = &mut blocks.each_mut().map(|block| &mut block[..count * self.factor])
                [..1 + usize::from(self.stereo)];
            self.chain.render(simd, assets, memory, active, channels, into_period * self.factor);
            for ((audio, decimator), out) in channels.iter_mut().zip(&mut self.decimators).zip(&mut out) {
                out[done..done + count].copy_from_slice(decimator.process(simd, self.factor, audio));
            }
            done += count;
        }
    }
}

impl Generator for Analog {
    type Settings = AnalogSettings;
    type Prepared = AnalogSettings;
    type Assets = Assets;
    type Memory = [CombMemory; 2];

    fn reset(&mut self) {
        let Self {
            chain,
            values,
            stages,
            factor,
            own_rate,
            ramps,
            ticks_due,
            decimators,
            blockers,
            blocking,
            stereo,
        } = self;
        (
            *values,
            *stages,
            *factor,
            *own_rate,
            *ramps,
            *ticks_due,
            *decimators,
            *blockers,
            *blocking,
            *stereo,
        ) = Default::default();
        chain.reset();
    }
    type View = AnalogView;

    fn prepare(settings: &AnalogSettings, rate: f32) -> AnalogSettings {
        let halvings = HIGH_RATES.iter().filter(|&&high| rate >= high).count();
        AnalogSettings { oversampling: (settings.oversampling >> halvings).max(1), ..*settings }
    }

    fn is_swept(settings: &AnalogSettings, offsets: &Offsets) -> bool {
        settings.filters.iter().any(|filter| filter.envelope_octaves != 0.0)
            || offsets.is_modulated(Target::Filter2Sweep.nth(0), 1)
    }

    fn start(&mut self, lane: usize, settings: &AnalogSettings, random: &mut Random) {
        self.chain.sources.start(lane, settings, random);
        self.chain.forget_mean(lane);
        self.decimators.iter_mut().for_each(|decimator| decimator.clear_lane(lane));
    }

    fn start_beside(&mut self, lane: usize, other: Option<&Self>, its_lane: usize) {
        self.chain.start_beside(lane, other.map(|other| &*other.chain), its_lane);
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, settings: &AnalogSettings, assets: &Assets, controls: &Controls<S>) {
        let (simd, &Controls { rate, update, active, .. }) = (controls.key.token(), controls);
        let saturates = (0..2).any(|n| assets.filter_model(n, settings).saturates());
        self.stages = Stages::of(settings, controls.amounts.offsets);
        self.values.update(settings, controls);
        if update == Update::Start(u8::MAX) {
            self.factor = if saturates || self.stages.can_alias() { settings.oversampling } else { 1 };
            (self.own_rate, self.ticks_due, self.blocking, self.stereo) =
                (rate * self.factor as f32, 0, false, false);
        }
        let inputs = (settings, assets, &self.values);
        if self.factor > 1 {
            self.ramps.set_target(simd, &self.values, update);
        }
        if self.factor > 1 && update == Update::Tick {
            self.ticks_due = self.factor;
        } else {
            self.chain.set(simd, inputs, self.stages, self.own_rate, update);
        }
        if let Update::Start(lanes) = update
            && self.stages.are_lopsided()
        {
            for lane in lanes_of(lanes & active) {
                self.chain.estimate_mean(simd, lane, inputs, self.stages, rate);
            }
        }
        self.blockers.set(self.values.lowest_hz(simd), rate, update);
        self.blocking |= saturates || self.stages.are_lopsided();
        self.follow_stereo();
    }

    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        simd: S,
        inputs: (&AnalogSettings, &Assets, &mut Self::Memory),
        active: u8,
        [left, right]: [&mut [Lanes]; 2],
        offset: usize,
    ) -> bool {
        if self.factor > 1 {
            self.render_oversampled(simd, inputs, active, [left, right], offset);
        } else {
            let channels = &mut [&mut *left, &mut *right][..1 + usize::from(self.stereo)];
            self.chain.render(simd, inputs.1, inputs.2, active, channels, offset);
        }
        for (channel, audio) in [left, right].into_iter().enumerate() {
            if self.blocking && (channel == 0 || self.stereo) {
                self.blockers.process(simd, channel, audio, offset);
            }
        }
        self.stereo
    }

    fn view(&self, lane: usize) -> AnalogView {
        let [widths, syncs, positions, warps, second_warps, cutoffs_hz, resonances, morphs] = [
            Row::Width,
            Row::Sync,
            Row::Position,
            Row::Warp,
            Row::SecondWarp,
            Row::Cutoff,
            Row::Resonance,
            Row::Morph,
        ]
        .map(|row| self.values.lane(row, lane));
        AnalogView { widths, syncs, positions, warps, second_warps, cutoffs_hz, resonances, morphs }
    }
}
