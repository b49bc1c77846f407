//! The way from the sources through the two drives and filters. It runs at the voices' own sample rate.
//!
//! Each source is sent to three buses: the first filter's, the second filter's, and one that passes both by.

use shared_dsp::drive::Drive;
use shared_dsp::filter_models::{CombMemory, ModelFilters};
use shared_dsp::ramp::{LaneRamp, Update};
use shared_dsp::simd::*;
use shared_dsp::time::CONTROL_PERIOD;

use super::settings::{AnalogSettings, Assets, Route};
use super::sound_sources::SoundSources;
use super::values::{NOISE, Row, SUB, Stages, Values};

const BUSES: usize = 3;
const DIRECT: usize = 2;
/// The time that a change of route takes.
const REROUTE_SECONDS: f32 = 0.01;

type Block = [Lanes; CONTROL_PERIOD];

/// A gain that all voices share.
#[derive(Clone, Copy, Default)]
struct Send {
    gain: f32,
    ramp: LaneRamp,
}

impl Send {
    #[inline(always)]
    fn aim<S: Simd>(&mut self, simd: S, gain: f32, most: f32) {
        self.gain = gain.clamp(self.gain - most, self.gain + most);
        self.ramp.set_target(
            splat(simd, self.gain),
            if most < 1.0 { Update::Tick } else { Update::Start(u8::MAX) },
        );
    }

    #[inline(always)]
    fn add<S: Simd>(&self, simd: S, from: &[Lanes], to: &mut [Lanes], offset: usize) {
        if self.ramp.rests_at(0.0) {
            return;
        }
        for ((from, to), at) in from.iter().zip(to).zip(offset..) {
            *to = (load(simd, to) + load(simd, from) * self.ramp.at(simd, at)).to_array();
        }
    }
}

fn gains(route: Route) -> [f32; BUSES] {
    match route {
        Route::First => [1.0, 0.0, 0.0],
        Route::Second => [0.0, 1.0, 0.0],
        Route::Both => [0.5, 0.5, 0.0],
        Route::Direct => [0.0, 0.0, 1.0],
    }
}

#[derive(Default)]
pub struct Chain {
    /// These are boxed, since copies of them would overflow the small stacks that some hosts give their threads.
    pub sources: Box<SoundSources>,
    /// Room for a copy of the sources, such as the one that renders a new note ahead to find its DC.
    trial: Box<SoundSources>,
    sends: [[Send; BUSES]; NOISE + 1],
    /// From the first filter to the second, and to the output.
    onward: [Send; 2],
    /// Whether anything has used the second filter or the direct bus since the vector was last idle.
    is_split: bool,
    drives: [Drive; 2],
    filters: [ModelFilters; 2],
    /// Each note's initial DC offset on each bus, which is subtracted before the filter. The DC blockers remove the rest.
    first_means: [Lanes; BUSES],
}

impl Chain {
    /// Returns to the default state without allocating.
    pub fn reset(&mut self) {
        let Self { sources, trial: _, sends, onward, is_split, drives, filters, first_means } = self;
        sources.reset();
        (*sends, *onward, *is_split, *drives, *filters, *first_means) = Default::default();
    }

    /// Starts a lane in phase with a note of another chain, or else of this one.
    pub fn start_beside(&mut self, lane: usize, other: Option<&Self>, its_lane: usize) {
        self.trial.copy_from(other.map_or(&self.sources, |other| &other.sources));
        self.sources.start_beside(lane, &self.trial, its_lane);
    }

    /// The kernel is large, so its callers share one copy for each instruction set.
    #[inline(never)]
    pub fn set<S: Simd>(
        &mut self,
        simd: S,
        inputs: (&AnalogSettings, &Assets, &Values),
        stages: Stages,
        rate: f32,
        update: Update,
    ) {
        self.sources.set(simd, inputs, stages, rate, update);
        simd.vectorize(
            #[inline(always)]
            || {
                let ((settings, assets, values), is_first) = (inputs, update == Update::Start(u8::MAX));
                let was_split = self.is_split && !is_first;
                self.is_split = was_split
                    || stages.drives[1]
                    || assets.filter_models[1].is_some()
                    || settings.routes != [Route::First; 4];
                for n in 0..1 + usize::from(self.is_split || is_first) {
                    let controls = [
                        values.get(simd, Row::Cutoff, n),
                        values.get(simd, Row::Resonance, n),
                        values.get(simd, Row::Morph, n),
                    ];
                    self.drives[n].set(stages.drives[n], values.get(simd, Row::Drive, n), rate, update);
                    self.filters[n].set(assets.filter_model(n, settings), controls, rate, update);
                }
                if is_first || self.is_split && update == Update::Tick {
                    let most = if is_first { 1.0 } else { CONTROL_PERIOD as f32 / (REROUTE_SECONDS * rate) };
                    for (sends, route) in self.sends.iter_mut().zip(settings.routes) {
                        sends
                            .iter_mut()
                            .zip(gains(route))
                            .for_each(|(send, gain)| send.aim(simd, gain, most));
                    }
                    self.onward[0].aim(simd, settings.is_serial.into(), most);
                    self.onward[1].aim(simd, (!settings.is_serial).into(), most);
                }
            },
        );
    }

    pub fn forget_mean(&mut self, lane: usize) {
        self.first_means.iter_mut().for_each(|means| means[lane] = 0.0);
    }

    /// Estimates a new voice's DC offset after the drive, by rendering its first period on a sped-up copy. A DC blocker
    /// alone would pass the offset until it settled, which causes a thump. The period is shared out among the lanes, so
    /// that a note costs one block.
    #[inline(always)]
    pub fn estimate_mean<S: Simd>(
        &mut self,
        simd: S,
        lane: usize,
        (settings, assets, values): (&AnalogSettings, &Assets, &Values),
        stages: Stages,
        rate: f32,
    ) {
        const TRIAL_SAMPLES: usize = LANES * CONTROL_PERIOD;
        let (mut values, sources) = (values.broadcast(lane), &mut *self.trial);
        sources.copy_from(&self.sources);
        let periods = values.lowest_hz(simd) * (TRIAL_SAMPLES as f32 / rate);
        for n in 0..=SUB {
            values.put(Row::Hz, n, values.get(simd, Row::Hz, n) * (round(periods).max(1.0) / periods));
        }
        sources.set(simd, (settings, assets, &values), stages, rate, Update::Start(u8::MAX));
        sources.spread_over_lanes(lane);
        let mut buses = [Block::default(); BUSES];
        for n in 0..=SUB {
            let mut own = Block::default();
            sources.add(simd, n, assets, u8::MAX, &mut [&mut own], 0);
            for (send, bus) in self.sends[n].iter().zip(&mut buses) {
                send.add(simd, &own, bus, 0);
            }
        }
        for (n, bus) in buses.iter().enumerate().take(if self.is_split { BUSES } else { 1 }) {
            let mut total = splat(simd, 0.0);
            for sample in bus {
                total += if n == DIRECT {
                    load(simd, sample)
                } else {
                    self.drives[n].curve(lane, load(simd, sample))
                };
            }
            self.first_means[n][lane] = sum(total) / TRIAL_SAMPLES as f32;
        }
    }

    pub fn copy_left_to_right(&mut self) {
        self.drives.iter_mut().for_each(Drive::copy_left_to_right);
        self.filters.iter_mut().for_each(ModelFilters::copy_left_to_right);
    }

    /// Renders into one channel or two, which must be silent. Its callers share one copy for each instruction set.
    #[inline(never)]
    pub fn render<S: Simd>(
        &mut self,
        simd: S,
        assets: &Assets,
        memory: &mut [CombMemory; 2],
        active: u8,
        channels: &mut [&mut [Lanes]],
        offset: usize,
    ) {
        simd.vectorize(
            #[inline(always)]
            || {
                if self.is_split {
                    return self.render_split(simd, assets, memory, active, channels, offset);
                }
                for n in 0..=NOISE {
                    self.sources.add(simd, n, assets, active, channels, offset);
                }
                for (channel, audio) in channels.iter_mut().enumerate() {
                    self.finish_bus(simd, 0, memory, channel, audio, offset);
                }
            },
        );
    }

    #[inline(always)]
    fn render_split<S: Simd>(
        &mut self,
        simd: S,
        assets: &Assets,
        memory: &mut [CombMemory; 2],
        active: u8,
        channels: &mut [&mut [Lanes]],
        offset: usize,
    ) {
        let (count, mut buses) = (channels[0].len(), [[Block::default(); BUSES]; 2]);
        for n in 0..=NOISE {
            let mut own = [Block::default(); 2];
            let own = &mut own.each_mut().map(|block| &mut block[..count])[..channels.len()];
            self.sources.add(simd, n, assets, active, own, offset);
            for (own, buses) in own.iter().zip(&mut buses) {
                for (send, bus) in self.sends[n].iter().zip(buses) {
                    send.add(simd, own, bus, offset);
                }
            }
        }
        for (channel, (out, buses)) in channels.iter_mut().zip(&mut buses).enumerate() {
            for bus in 0..BUSES {
                let (done, later) = buses.split_at_mut(bus + 1);
                let audio = &mut done[bus][..count];
                self.finish_bus(simd, bus, memory, channel, audio, offset);
                if bus == 0 {
                    self.onward[0].add(simd, audio, &mut later[0], offset);
                    self.onward[1].add(simd, audio, out, offset);
                    continue;
                }
                for (out, sample) in out.iter_mut().zip(audio) {
                    *out = (load(simd, out) + load(simd, sample)).to_array();
                }
            }
        }
    }

    #[inline(always)]
    fn finish_bus<S: Simd>(
        &mut self,
        simd: S,
        bus: usize,
        memory: &mut [CombMemory; 2],
        channel: usize,
        audio: &mut [Lanes],
        offset: usize,
    ) {
        if bus != DIRECT {
            self.drives[bus].process(simd, channel, audio, offset);
        }
        if self.first_means[bus] != Lanes::default() {
            for sample in audio.iter_mut() {
                *sample = (load(simd, sample) - load(simd, &self.first_means[bus])).to_array();
            }
        }
        if bus != DIRECT && !self.filters[bus].is_off() {
            self.filters[bus].process(simd, &mut memory[bus], channel, audio, offset);
        }
    }
}
