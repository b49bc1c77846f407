//! The two oscillators, the sub and the noise of eight voices, with their audio-rate modulation.
//!
//! Each oscillator has its own copy of its modulator, with no unison and at full level. So a modulator need not be
//! heard, and two oscillators can modulate each other without a feedback loop.

use shared_dsp::noise::Noise;
use shared_dsp::oscillator::{CrossModulation, OscillatorControls, OscillatorSettings, Oscillators};
use shared_dsp::ramp::Update;
use shared_dsp::random::Random;
use shared_dsp::simd::*;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::wavetable::TableControls;

use super::settings::{AnalogSettings, Assets, Modulator};
use super::values::{NOISE, Row, SUB, Stages, Values};

#[derive(Clone, Default)]
pub struct SoundSources {
    /// The last is the sub.
    oscillators: [Oscillators; 3],
    noise: Noise,
    modulators: [(Oscillators, Noise); 2],
    /// The source that modulates each oscillator, if one does.
    modulated_by: [Option<usize>; 2],
}

fn source_of(settings: &AnalogSettings, n: usize) -> usize {
    match settings.oscillators[n].modulator {
        Modulator::OtherOscillator => 1 - n,
        Modulator::Sub => SUB,
        Modulator::Noise => NOISE,
    }
}

/// How an oscillator plays a source.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Heard,
    Modulator,
    /// It leaves out sync and the warps, whose DC would detune the oscillator that it modulates.
    FrequencyModulator,
}

/// Sets an oscillator to play oscillator `n`, or the sub.
#[inline(always)]
fn tune<S: Simd>(
    simd: S,
    oscillator: &mut Oscillators,
    (n, role): (usize, Role),
    (settings, assets, values): (&AnalogSettings, &Assets, &Values),
    rate: f32,
    update: Update,
) {
    let (one, hz) = (splat(simd, 1.0), values.get(simd, Row::Hz, n));
    let level = if role == Role::Heard { values.get(simd, Row::Level, n) } else { one };
    let mut controls = OscillatorControls { hz, level, width: one, sync: one, detune: one };
    let (mut shared, mut table) =
        (OscillatorSettings { wave: settings.sub_wave, unison: 1, ..Default::default() }, None);
    if let Some(own) = settings.oscillators.get(n) {
        let kept = f32::from(role != Role::FrequencyModulator);
        (controls.width, controls.detune) =
            (values.get(simd, Row::Width, n), values.get(simd, Row::Detune, n));
        controls.sync = values.get(simd, Row::Sync, n) * kept;
        let (position, amount) = (values.get(simd, Row::Position, n), values.get(simd, Row::Warp, n) * kept);
        let mut scanned = TableControls::new(&assets.tables[n], position, own.warp, amount);
        scanned.second = Some((assets.second_warps[n], values.get(simd, Row::SecondWarp, n) * kept));
        table = Some((scanned, own.plays_table));
        shared = OscillatorSettings {
            unison: if role == Role::Heard { own.shared.unison } else { 1 },
            ..own.shared
        };
        oscillator.set_unison(own.blend, own.stack);
    }
    oscillator.set_with_table(&shared, controls, table, rate, update);
}

impl SoundSources {
    #[inline(never)]
    pub fn reset(&mut self) {
        *self = Self::default();
    }

    /// Unlike `clone_from`, it needs little stack.
    #[inline(never)]
    pub fn copy_from(&mut self, other: &Self) {
        let Self { oscillators, noise, modulators, modulated_by } = self;
        oscillators.clone_from_slice(&other.oscillators);
        modulators.clone_from_slice(&other.modulators);
        (*noise, *modulated_by) = (other.noise.clone(), other.modulated_by);
    }

    pub fn start(&mut self, lane: usize, settings: &AnalogSettings, random: &mut Random) {
        for (n, oscillator) in self.oscillators.iter_mut().enumerate() {
            oscillator.start_at(
                lane,
                &settings.oscillators.get(n).map(|own| own.start).unwrap_or_default(),
                random,
            );
        }
        self.noise.start(lane, random);
        for (n, (oscillator, noise)) in self.modulators.iter_mut().enumerate() {
            oscillator.start_with(lane, &self.oscillators[source_of(settings, n).min(SUB)]);
            noise.start(lane, &mut random.clone());
        }
    }

    pub fn start_beside(&mut self, lane: usize, other: &Self, its_lane: usize) {
        for (own, theirs) in self.oscillators.iter_mut().zip(&other.oscillators) {
            own.sync_phase_to(lane, theirs, its_lane);
        }
        for (own, theirs) in self.modulators.iter_mut().zip(&other.modulators) {
            own.0.sync_phase_to(lane, &theirs.0, its_lane);
        }
    }

    pub fn is_stereo(&self) -> bool {
        self.oscillators.iter().any(Oscillators::is_stereo)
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
        simd.vectorize(
            #[inline(always)]
            || {
                let (settings, _, values) = inputs;
                for (n, own) in settings.oscillators.iter().enumerate() {
                    let source = stages.modulations[n].then(|| source_of(settings, n));
                    let was_running = std::mem::replace(&mut self.modulated_by[n], source).is_some();
                    let ratio =
                        values.get(simd, Row::Hz, source.filter(|&source| source != NOISE).unwrap_or(n))
                            / values.get(simd, Row::Hz, n);
                    self.oscillators[n].set_modulation(
                        source.map(|_| own.modulation),
                        values.get(simd, Row::Modulation, n),
                        ratio,
                        update,
                    );
                    let ((oscillator, noise), update) =
                        (&mut self.modulators[n], if was_running { update } else { Update::Start(u8::MAX) });
                    let role = if own.modulation == CrossModulation::Frequency {
                        Role::FrequencyModulator
                    } else {
                        Role::Modulator
                    };
                    match source {
                        Some(NOISE) => noise.set(splat(simd, 1.0), settings.noise_hz, rate, update),
                        Some(source) => tune(simd, oscillator, (source, role), inputs, rate, update),
                        None => {}
                    }
                }
                for (n, oscillator) in self.oscillators.iter_mut().enumerate() {
                    tune(simd, oscillator, (n, Role::Heard), inputs, rate, update);
                }
                self.noise.set(values.get(simd, Row::Level, NOISE), settings.noise_hz, rate, update);
            },
        );
    }

    /// See [`Oscillators::spread_over_lanes`].
    pub fn spread_over_lanes(&mut self, lane: usize) {
        let modulators = self.modulators.iter_mut().map(|modulator| &mut modulator.0);
        for oscillator in self.oscillators.iter_mut().chain(modulators) {
            oscillator.spread_over_lanes(lane, CONTROL_PERIOD as u32);
        }
    }

    /// Adds source `n` to one channel or two.
    #[inline(always)]
    pub fn add<S: Simd>(
        &mut self,
        simd: S,
        n: usize,
        assets: &Assets,
        active: u8,
        channels: &mut [&mut [Lanes]],
        offset: usize,
    ) {
        let table = |n: usize| assets.tables.get(n).map(|table| &**table);
        let Some(oscillator) = self.oscillators.get_mut(n) else {
            return self.noise.add(simd, channels, offset);
        };
        let Some(&Some(source)) = self.modulated_by.get(n) else {
            return oscillator.add_with_table(simd, table(n), active, channels, offset);
        };
        let mut signal = [Lanes::default(); CONTROL_PERIOD];
        let (signal, (modulator, noise)) = (&mut signal[..channels[0].len()], &mut self.modulators[n]);
        match source {
            NOISE => noise.add(simd, &mut [signal], offset),
            _ => modulator.add_with_table(simd, table(source), active, &mut [signal], offset),
        }
        oscillator.add_modulated(simd, table(n), active, Some(signal), channels, offset);
    }
}
