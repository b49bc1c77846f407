//! The analog part's voices: two oscillators, a sub and noise, through the drive and the filter.

use std::sync::Arc;

use shared_dsp::dc::DcBlockers;
use shared_dsp::drive::Drive;
use shared_dsp::filter::{FilterKind, Filters};
use shared_dsp::noise::Noise;
use shared_dsp::oscillator::{OscillatorControls, OscillatorSettings, Oscillators, Wave};
use shared_dsp::ramp::Update;
use shared_dsp::random::Random;
use shared_dsp::simd::*;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::tuning;
use shared_dsp::wavetable::{TableControls, Warp, Wavetable};

use super::generator::{Controls, Generator};
use super::targets::{FINE_SPAN, Offsets, PITCH_SPAN, Target};

/// The modulation ranges for a matrix amount of 100 %.
pub const CUTOFF_SPAN_OCTAVES: f32 = 8.0;
pub const SYNC_SPAN: f32 = 48.0;
pub const DETUNE_SPAN: f32 = 100.0;
pub const WIDTH_SPAN: f32 = 0.5;
/// The number of samples in which a new note's first period is rendered, to estimate its DC offset.
const TRIAL_SAMPLES: usize = 8 * CONTROL_PERIOD;

#[derive(Clone, Copy, Debug, Default)]
pub struct Oscillator {
    pub shared: OscillatorSettings,
    pub level: f32,
    pub semitones: f32,
    pub width: f32,
    pub sync_semitones: f32,
    pub detune_cents: f32,
    pub plays_table: bool,
    pub position: f32,
    pub warp: Warp,
    pub warp_amount: f32,
}

pub type Table = Arc<Wavetable>;

#[derive(Clone, Copy, Debug, Default)]
pub struct AnalogSettings {
    pub oscillators: [Oscillator; 2],
    pub sub_wave: Wave,
    pub sub_semitones: f32,
    pub sub_level: f32,
    pub noise_level: f32,
    pub noise_hz: f32,
    pub filter: FilterKind,
    pub cutoff_hz: f32,
    pub resonance: f32,
    pub drive: f32,
    /// Key tracking. At 1 the cutoff follows the key exactly, relative to middle C.
    pub tracking: f32,
    pub envelope_octaves: f32,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct AnalogView {
    pub cutoff_hz: f32,
    pub resonance: f32,
    pub widths: [f32; 2],
    /// The sync frequency ratios.
    pub syncs: [f32; 2],
    pub positions: [f32; 2],
    pub warps: [f32; 2],
}

impl AnalogSettings {
    /// Returns whether the drive can be above zero, and whether drive, sync or a warp can give the waves a DC offset.
    #[inline(always)]
    fn is_driven_and_lopsided(&self, offsets: &Offsets) -> (bool, bool) {
        let driven = self.drive > 0.0 || offsets.is_modulated(Target::Drive.nth(0), 1);
        let is_lopsided = |(n, own): (usize, &Oscillator)| {
            let is_warped = own.warp_amount > 0.0 || offsets.is_modulated(Target::Osc1Warp.nth(n), 1);
            own.sync_semitones > 0.0
                || offsets.is_modulated(Target::Osc1Sync.nth(n), 1)
                || own.plays_table && is_warped
        };
        (driven, driven || self.oscillators.iter().enumerate().any(is_lopsided))
    }
}

/// For both oscillators and the sub: the shared settings, the per-voice controls and the wavetable, if any.
type Tones<'a, S> = [(OscillatorSettings, OscillatorControls<S>, Option<(TableControls<'a, S>, bool)>); 3];

#[derive(Clone, Default)]
pub struct Analog {
    /// The last is the sub.
    oscillators: [Oscillators; 3],
    noise: Noise,
    drive: Drive,
    /// Each note's initial DC offset, which is subtracted before the filter. The DC blockers after it remove the rest.
    first_mean: Lanes,
    filters: Filters,
    blockers: DcBlockers,
    /// Whether anything can have produced DC since the vector was last idle.
    blocking: bool,
    /// Whether to render in stereo. It stays set until the vector is idle, since the filters' channels have diverged.
    stereo: bool,
    /// For the editor: cutoff, resonance, and both oscillators' widths, syncs, positions and warps.
    shown: [Lanes; 10],
}

#[inline(always)]
pub fn unit<S: Simd>(x: f32x8<S>) -> f32x8<S> {
    x.max(0.0).min(1.0)
}

#[inline(always)]
fn tones<'a, S: Simd>(
    settings: &AnalogSettings,
    tables: &'a [Table; 2],
    controls: &Controls<S>,
) -> Tones<'a, S> {
    let Controls { key, ref amounts, .. } = *controls;
    let (one, level) = (splat(key.token(), 1.0), unit(amounts.of(Target::SubLevel) + settings.sub_level));
    let hz = tuning::hz(key + settings.sub_semitones);
    let mut tones = [(
        OscillatorSettings { wave: settings.sub_wave, unison: 1, ..Default::default() },
        OscillatorControls { hz, level, width: one, sync: one, detune: one },
        None,
    ); 3];
    for (n, own) in settings.oscillators.iter().enumerate() {
        let sync_semitones = amounts.nth(Target::Osc1Sync, n) * SYNC_SPAN + own.sync_semitones;
        let moved = amounts.nth(Target::Osc1Pitch, n) * PITCH_SPAN
            + amounts.nth(Target::Osc1Fine, n) * (FINE_SPAN / 100.0);
        let spread = amounts.of(Target::Detune) + amounts.nth(Target::Osc1Detune, n);
        let controls = OscillatorControls {
            hz: tuning::hz(key + own.semitones + moved),
            level: unit(amounts.nth(Target::Osc1Level, n) + own.level),
            width: amounts.nth(Target::Osc1Width, n) * WIDTH_SPAN + own.width,
            sync: exp2(sync_semitones.min(SYNC_SPAN) * (1.0 / 12.0)),
            detune: (spread * DETUNE_SPAN + own.detune_cents).max(0.0).min(DETUNE_SPAN),
        };
        let position = unit(amounts.nth(Target::Osc1Position, n) + own.position);
        let amount = unit(amounts.nth(Target::Osc1Warp, n) + own.warp_amount);
        let table = TableControls::new(&tables[n], position, own.warp, amount);
        tones[n] = (own.shared, controls, Some((table, own.plays_table)));
    }
    tones
}

/// The frequency of the lowest audible oscillator, or of the highest if none is audible.
#[inline(always)]
fn lowest_hz<S: Simd>(tones: &Tones<S>) -> f32x8<S> {
    let mut lowest = tones[0].1.hz.max(tones[1].1.hz).max(tones[2].1.hz);
    for (_, own, _) in tones {
        lowest = own.level.simd_gt(0.0).select(lowest.min(own.hz), lowest);
    }
    lowest
}

impl Analog {
    /// Estimates each voice's DC offset after the drive, by rendering its first period on a sped-up copy. A DC blocker
    /// alone would pass the offset until it settled, which causes a thump.
    #[inline(always)]
    fn try_out<S: Simd>(&self, tones: &Tones<S>, lowest_hz: f32x8<S>, rate: f32) -> Lanes {
        let simd = lowest_hz.token();
        let periods = lowest_hz * (TRIAL_SAMPLES as f32 / rate);
        let haste = round(periods).max(1.0) / periods;
        let (mut oscillators, mut drive) = (self.oscillators.clone(), self.drive.clone());
        for (oscillator, (shared, own, table)) in oscillators.iter_mut().zip(tones) {
            oscillator.set_with_table(
                shared,
                OscillatorControls { hz: own.hz * haste, ..*own },
                *table,
                rate,
                Update::Start(u8::MAX),
            );
        }
        let mut total = splat(simd, 0.0);
        // The first step only fills the drive's filters.
        for step in 0..=TRIAL_SAMPLES / CONTROL_PERIOD {
            let mut audio = [Lanes::default(); CONTROL_PERIOD];
            for (oscillator, (.., table)) in oscillators.iter_mut().zip(tones) {
                oscillator.add_with_table(
                    simd,
                    table.map(|(table, _)| table.table),
                    u8::MAX,
                    &mut [&mut audio],
                    0,
                );
            }
            drive.process(simd, 0, &mut audio, 0);
            for sample in if step > 0 { &audio[..] } else { &[] } {
                total += load(simd, sample);
            }
        }
        (total / TRIAL_SAMPLES as f32).to_array()
    }
}

impl Generator for Analog {
    type Settings = AnalogSettings;
    type Prepared = AnalogSettings;
    type Assets = [Table; 2];
    type View = AnalogView;

    fn prepare(settings: &AnalogSettings, _: f32) -> AnalogSettings {
        *settings
    }

    fn is_swept(settings: &AnalogSettings) -> bool {
        settings.envelope_octaves != 0.0
    }

    fn start(&mut self, lane: usize, random: &mut Random) {
        self.oscillators.iter_mut().for_each(|oscillator| oscillator.start(lane, random));
        self.noise.start(lane, random);
        self.first_mean[lane] = 0.0;
    }

    fn start_beside(&mut self, lane: usize, other: &Self, its_lane: usize) {
        for (own, theirs) in self.oscillators.iter_mut().zip(&other.oscillators) {
            own.sync_phase_to(lane, theirs, its_lane);
        }
    }

    #[inline(always)]
    fn set<S: Simd>(&mut self, settings: &AnalogSettings, tables: &[Table; 2], controls: &Controls<S>) {
        let Controls { key, ref amounts, rate, update, .. } = *controls;
        let (driven, lopsided) = settings.is_driven_and_lopsided(amounts.offsets);
        let tones = tones(settings, tables, controls);
        for (oscillator, (shared, own, table)) in self.oscillators.iter_mut().zip(&tones) {
            oscillator.set_with_table(shared, *own, *table, rate, update);
        }
        for (n, (_, own, table)) in tones[..2].iter().enumerate() {
            (self.shown[2 + n], self.shown[4 + n]) = (own.width.to_array(), own.sync.to_array());
            if let Some((table, _)) = table {
                (self.shown[6 + n], self.shown[8 + n]) = (table.position.to_array(), table.amount.to_array());
            }
        }
        self.noise.set(
            unit(amounts.of(Target::NoiseLevel) + settings.noise_level),
            settings.noise_hz,
            rate,
            update,
        );
        self.drive.set(driven, amounts.of(Target::Drive) + settings.drive, rate, update);
        let lowest_hz = lowest_hz(&tones);
        if lopsided && update != Update::Tick {
            let means = self.try_out(&tones, lowest_hz, rate);
            (0..LANES)
                .filter(|&lane| update.touches(lane))
                .for_each(|lane| self.first_mean[lane] = means[lane]);
        }
        let swept = controls.tone_envelope
            * (amounts.of(Target::Sweep) * CUTOFF_SPAN_OCTAVES + settings.envelope_octaves)
            + amounts.of(Target::Cutoff) * CUTOFF_SPAN_OCTAVES;
        let tracking = unit(amounts.of(Target::Tracking) + settings.tracking);
        let cutoff_hz =
            (exp2((key - 60.0) * (tracking / 12.0) + swept) * settings.cutoff_hz).max(10.0).min(22_000.0);
        let resonance = unit(amounts.of(Target::Resonance) + settings.resonance);
        self.filters.set(settings.filter, cutoff_hz, resonance, rate, update);
        (self.shown[0], self.shown[1]) = (cutoff_hz.to_array(), resonance.to_array());
        self.blockers.set(lowest_hz, rate, update);
        self.blocking &= update != Update::Start(u8::MAX);
        self.blocking |= lopsided || settings.filter.saturates();
        self.stereo &= update != Update::Start(u8::MAX);
        if !self.stereo && self.oscillators.iter().any(Oscillators::is_stereo) {
            self.stereo = true;
            self.drive.copy_left_to_right();
            self.filters.copy_left_to_right();
            self.blockers.copy_left_to_right();
        }
    }

    #[inline(always)]
    fn add<S: Simd>(
        &mut self,
        simd: S,
        _: &Self::Prepared,
        tables: &[Table; 2],
        active: u8,
        mut out: [&mut [Lanes]; 2],
        offset: usize,
    ) -> bool {
        let channels = &mut out[..1 + usize::from(self.stereo)];
        for (n, oscillator) in self.oscillators.iter_mut().enumerate() {
            oscillator.add_with_table(simd, tables.get(n).map(|table| &**table), active, channels, offset);
        }
        self.noise.add(simd, channels, offset);
        for (channel, audio) in channels.iter_mut().enumerate() {
            self.drive.process(simd, channel, audio, offset);
            if self.first_mean != Lanes::default() {
                for sample in audio.iter_mut() {
                    *sample = (load(simd, sample) - load(simd, &self.first_mean)).to_array();
                }
            }
            self.filters.process(simd, channel, audio, offset);
            if self.blocking {
                self.blockers.process(simd, channel, audio, offset);
            }
        }
        self.stereo
    }

    fn view(&self, lane: usize) -> AnalogView {
        let [[cutoff_hz, resonance], widths, syncs, positions, warps] =
            [0, 2, 4, 6, 8].map(|first| [self.shown[first][lane], self.shown[first + 1][lane]]);
        AnalogView { cutoff_hz, resonance, widths, syncs, positions, warps }
    }
}
