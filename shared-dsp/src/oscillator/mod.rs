//! A band-limited oscillator with unison and hard sync, for a vector of voices.
//!
//! Sine, triangle, saw and square are read from tables, and a pulse is the difference of two saws. The additive wave is
//! summed by Clenshaw's recurrence. A [`Wavetable`] can be played instead of a basic wave.
//!
//! Hard sync runs the wave faster than the note and restarts it on each period. The old cycle crossfades into the new
//! one along a smooth step, which band-limits the discontinuities in the wave and its derivatives.
//!
//! The method is wavetable synthesis with a table for each band of pitch (Redmon, "A wavetable oscillator").
//!
//! A saw is within 2 cents of the pitch asked for.
//!
//! ```
//! use shared_dsp::oscillator::{OscillatorControls, OscillatorSettings, Oscillators};
//! use shared_dsp::{dispatch, pitch::detect, ramp::Update, simd::*, time::CONTROL_PERIOD};
//!
//! let (mut oscillators, mut out) = (Oscillators::default(), vec![Lanes::default(); 24_000]);
//! dispatch!(Level::best(), simd => {
//!     let [hz, level, width, sync, detune] = [220.0, 1.0, 0.5, 1.0, 0.0].map(|x| splat(simd, x));
//!     let controls = OscillatorControls { hz, level, width, sync, detune };
//!     oscillators.set(&OscillatorSettings::default(), controls, 48_000.0, Update::Start(u8::MAX));
//!     out.chunks_mut(CONTROL_PERIOD).for_each(|block| oscillators.add(simd, &mut [block], 0));
//! });
//! let saw: Vec<f32> = out.iter().map(|lanes| lanes[0]).collect();
//! let hz = detect(&saw, 48_000.0, 55.0..=1200.0).unwrap();
//! assert!((1200.0 * (hz / 220.0).log2()).abs() < 2.0);
//! ```

mod copies;
mod cross_modulation;
mod lookup;
mod single_voice;
mod tables;
#[cfg(test)]
mod tests;
mod unison;

use crate::crossfade::Crossfade;
use crate::math::REPEAT_PHASE_OFFSET;
use crate::ramp::{LaneRamp, Update};
use crate::random::Random;
use crate::simd::*;
use crate::time::CONTROL_PERIOD;
use crate::wavetable::{Scanner, TableControls, Warp, Wavetable};
pub use cross_modulation::CrossModulation;
use tables::{Shape, TABLES, Tables};
pub use unison::{MAX_COPIES, Stack, StartPhase};
use unison::{Unison, UnisonLayout};

#[doc(hidden)]
pub use crate::released_names::oscillator::*;

/// The unison copies whose phases [`Oscillators::start`] draws. There can be up to [`MAX_COPIES`].
pub const MAX_UNISON: usize = 7;
pub const DRAWBARS: usize = 16;

/// No harmonic is generated above this frequency or this fraction of the sample rate, because the distortion's
/// oversampling filter could not separate it from its image.
const TOP_HZ: f32 = 22_000.0;
const TOP_FRACTION: f32 = 0.46;
/// The length of the sync crossfade, and the fraction of the bandwidth that the wave keeps, which leaves room for the
/// sidebands of sync.
const SYNC_SECONDS: f32 = 0.000_25;
const SYNC_BAND: f32 = 0.7;

/// The limits of the pulse width. At 0 or 1 the two saws would cancel.
const PULSE_WIDTH_FRACTIONS: [f32; 2] = [0.02, 0.98];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Wave {
    Sine,
    Triangle,
    #[default]
    Saw,
    Square,
    Pulse,
    Additive,
}

impl Wave {
    /// The table that the wave is read from.
    #[inline(always)]
    fn shape(self) -> Shape {
        match self {
            Self::Sine | Self::Additive => Shape::Sine,
            Self::Triangle => Shape::Triangle,
            Self::Saw | Self::Pulse => Shape::Saw,
            Self::Square => Shape::Square,
        }
    }
}

/// The oscillator's source: a basic wave, or a wavetable with its warp.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Source {
    Wave(Wave),
    Table(Warp),
}

impl Default for Source {
    fn default() -> Self {
        Self::Wave(Wave::default())
    }
}

/// The settings that all voices share.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct OscillatorSettings {
    pub wave: Wave,
    /// 1 to [`MAX_COPIES`].
    pub unison: usize,
    /// The stereo spread of the unison copies, from 0 to 1.
    pub spread: f32,
    /// The additive wave's harmonics, 0 to 1.
    pub drawbars: [f32; DRAWBARS],
}

/// The per-voice controls.
#[derive(Clone, Copy)]
pub struct OscillatorControls<S: Simd> {
    pub hz: f32x8<S>,
    pub level: f32x8<S>,
    /// The pulse width, as a fraction of the cycle.
    pub width: f32x8<S>,
    /// How many times faster than the note the wave runs; 1 is no sync.
    pub sync: f32x8<S>,
    /// Cents from the note to the outermost copies.
    pub detune: f32x8<S>,
}

#[derive(Clone, Debug)]
pub struct Oscillators {
    tables: &'static Tables,
    wave: Crossfade<Source>,
    copies: [Unison; MAX_COPIES],
    /// All copies from this one on are silent.
    sounding: usize,
    layout: UnisonLayout,
    has_settled: bool,
    modulation: CrossModulation,
    modulation_depth: LaneRamp,
    /// How many times faster than usual the modulation can make the wave run, if there is any.
    speed_up: Option<Lanes>,
    /// In cycles per sample.
    step: LaneRamp,
    detune: LaneRamp,
    level: LaneRamp,
    width: LaneRamp,
    sync: LaneRamp,
    sync_samples: f32,
    /// The mip levels at the previous control tick and the next. A change of level is crossfaded.
    levels: [[u8; LANES]; 2],
    harmonics: [LaneRamp; DRAWBARS],
    /// Present while a wavetable is playing.
    scanner: Option<Scanner>,
}

impl Default for Oscillators {
    fn default() -> Self {
        let (wave, copies, sync_samples, levels, harmonics) = Default::default();
        let [step, detune, level, width, sync] = Default::default();
        Self {
            tables: &TABLES,
            wave,
            copies,
            sounding: 0,
            layout: UnisonLayout::default(),
            has_settled: false,
            modulation: CrossModulation::default(),
            modulation_depth: LaneRamp::default(),
            speed_up: None,
            step,
            detune,
            level,
            width,
            sync,
            sync_samples,
            levels,
            harmonics,
            scanner: None,
        }
    }
}

impl Oscillators {
    /// Starts a note. The first unison copy starts at phase zero, so that every attack is the same. The others start at
    /// random phases.
    pub fn start(&mut self, lane: usize, random: &mut Random) {
        self.start_at(lane, &StartPhase::default(), random);
    }

    /// Call this after `start`. It puts the lane slightly ahead of another lane of the same pitch, so that their powers
    /// add.
    pub fn sync_phase_to(&mut self, lane: usize, other: &Self, other_lane: usize) {
        for (copy, other) in self.copies.iter_mut().zip(&other.copies) {
            copy.phase[lane] = other.phase[other_lane].wrapping_add(REPEAT_PHASE_OFFSET);
        }
    }

    #[inline(always)]
    pub fn set<S: Simd>(
        &mut self,
        settings: &OscillatorSettings,
        controls: OscillatorControls<S>,
        rate: f32,
        update: Update,
    ) {
        self.set_with_table(settings, controls, None, rate, update);
    }

    /// Like [`set`](Self::set), with a wavetable and a flag that says whether to play it instead of the basic wave.
    #[inline(always)]
    pub fn set_with_table<S: Simd>(
        &mut self,
        settings: &OscillatorSettings,
        controls: OscillatorControls<S>,
        table: Option<(TableControls<S>, bool)>,
        rate: f32,
        update: Update,
    ) {
        let simd = controls.hz.token();
        let detune = if settings.unison > 1 {
            controls.detune * (std::f32::consts::LN_2 / 1200.0)
        } else {
            splat(simd, 0.0)
        };
        let (hz, sync) = (controls.hz.max(0.01), controls.sync.max(1.0));
        let source = match table {
            Some((table, true)) => Source::Table(table.warp),
            _ => Source::Wave(settings.wave),
        };
        self.wave.set(simd, source, rate, update);
        let sources = [self.wave.new, if self.wave.is_fading() { self.wave.old } else { self.wave.new }];
        self.step.set_target(hz / rate, update);
        self.detune.set_target(detune, update);
        self.level.set_target(controls.level, update);
        self.width
            .set_target(controls.width.max(PULSE_WIDTH_FRACTIONS[0]).min(PULSE_WIDTH_FRACTIONS[1]), update);
        self.sync.set_target(sync, update);
        self.sync_samples = SYNC_SECONDS * rate.max(48_000.0);
        let band = (-(sync - 1.0) * 4.0 + 1.0).max(SYNC_BAND) * TOP_HZ.min(TOP_FRACTION * rate);
        let highest_hz = hz * sync * (detune.abs() + 1.0) * self.layout.stack.highest_ratio(settings.unison);
        let mut max_harmonics = band / highest_hz;
        if let Some(speed_up) = &self.speed_up {
            let unaliased = (highest_hz * load(simd, speed_up)).recip() * (TOP_FRACTION * rate);
            max_harmonics = max_harmonics.min(unaliased.max(1.0));
        }
        match table {
            Some((table, _)) if sources.iter().any(|source| matches!(source, Source::Table(_))) => {
                let update = if self.scanner.is_some() { update } else { Update::Start(u8::MAX) };
                self.scanner.get_or_insert_default().set(&table, max_harmonics, rate, update);
            }
            _ => self.scanner = None,
        }
        let [from, to] = &mut self.levels;
        update.apply(from, to, self.tables.levels(max_harmonics));
        if sources.contains(&Source::Wave(Wave::Additive)) {
            let scale = 1.0 / settings.drawbars.iter().map(|bar| bar * bar).sum::<f32>().max(1.0).sqrt();
            for (h, (line, bar)) in self.harmonics.iter_mut().zip(settings.drawbars).enumerate() {
                let fade = ((max_harmonics / (h + 1) as f32 - 1.0) * 6.0).max(0.0).min(1.0);
                line.set_target(fade * (bar * scale), update);
            }
        }
        self.lay_out(UnisonLayout { count: settings.unison, spread: settings.spread, ..self.layout });
        if matches!(update, Update::Tick | Update::Start(u8::MAX)) && !self.has_settled {
            self.spread_unison(rate, update != Update::Tick);
        }
    }

    /// Whether left and right differ.
    #[inline(always)]
    pub fn is_stereo(&self) -> bool {
        !self.level.rests_at(0.0)
            && self.copies[..self.sounding]
                .iter()
                .flat_map(|copy| copy.gains)
                .any(|[left, right]| left != right)
    }

    /// Adds the output to one channel, or to left and right. `offset` is the number of samples since the last control
    /// tick.
    #[inline(always)]
    pub fn add<S: Simd>(&mut self, simd: S, channels: &mut [&mut [Lanes]], offset: usize) {
        self.add_with_table(simd, None, u8::MAX, channels, offset);
    }

    /// Like [`add`](Self::add), with the wavetable that was last set. Only the lanes whose bits are set in `wanted` are
    /// guaranteed to be correct.
    #[inline(always)]
    pub fn add_with_table<S: Simd>(
        &mut self,
        simd: S,
        table: Option<&Wavetable>,
        wanted: u8,
        channels: &mut [&mut [Lanes]],
        offset: usize,
    ) {
        self.add_modulated(simd, table, wanted, None, channels, offset);
    }

    /// Like [`add_with_table`](Self::add_with_table), with the signal for [`set_modulation`](Self::set_modulation).
    #[inline(always)]
    pub fn add_modulated<S: Simd>(
        &mut self,
        simd: S,
        table: Option<&Wavetable>,
        wanted: u8,
        modulator: Option<&[Lanes]>,
        channels: &mut [&mut [Lanes]],
        offset: usize,
    ) {
        if !self.level.rests_at(0.0) {
            self.add_once_compiled(simd, table, wanted, modulator, channels, offset);
        }
    }

    /// The kernel is large, so its callers share one copy for each instruction set.
    #[inline(never)]
    fn add_once_compiled<S: Simd>(
        &mut self,
        simd: S,
        table: Option<&Wavetable>,
        wanted: u8,
        modulator: Option<&[Lanes]>,
        channels: &mut [&mut [Lanes]],
        offset: usize,
    ) {
        simd.vectorize(
            #[inline(always)]
            || match wanted.trailing_zeros() as usize % LANES {
                lane if wanted.is_power_of_two() && modulator.is_none() && self.is_single_lookup(lane) => {
                    self.add_single_voice(simd, table, lane, channels, offset)
                }
                _ => self.add_copies(simd, table, modulator, channels, offset),
            },
        );
    }

    #[inline(always)]
    fn add_copies<S: Simd>(
        &mut self,
        simd: S,
        table: Option<&Wavetable>,
        modulator: Option<&[Lanes]>,
        channels: &mut [&mut [Lanes]],
        offset: usize,
    ) {
        let count = channels[0].len();
        let (mut phases, mut wave) = ([[0; LANES]; CONTROL_PERIOD], [Lanes::default(); CONTROL_PERIOD]);
        let (phases, wave) = (&mut phases[..count], &mut wave[..count]);
        for index in 0..self.sounding {
            let Unison { phase, place, ratio, gains: [from, to] } = self.copies[index];
            if from == [0.0; 2] && to == [0.0; 2] {
                continue;
            }
            let mut phase = u32x8::load_array(simd, phase);
            for ((kept, n), at) in phases.iter_mut().zip(0..).zip(offset..) {
                let (mut heard, mut step) =
                    (phase, self.step.at(simd, at) * ((self.detune.at(simd, at) * place + 1.0) * ratio));
                if let Some(modulator) = modulator {
                    (heard, step) = self.modulation.bend(
                        phase,
                        step,
                        load(simd, &modulator[n]) * self.modulation_depth.at(simd, at),
                    );
                }
                *kept = heard.to_array();
                phase += phase_step(step);
            }
            self.copies[index].phase = phase.to_array();
            self.shape(simd, table, phases, wave, offset);
            if let Some(modulator) = modulator.filter(|_| self.modulation == CrossModulation::Ring) {
                cross_modulation::ring(simd, wave, modulator, &self.modulation_depth, offset);
            }
            for (side, channel) in channels.iter_mut().enumerate() {
                for ((out, wave), at) in channel.iter_mut().zip(&*wave).zip(offset..) {
                    let gain = self.level.at(simd, at)
                        * (from[side] + (to[side] - from[side]) * LaneRamp::progress(at));
                    *out = (load(simd, out) + load(simd, wave) * gain).to_array();
                }
            }
        }
    }

    /// Takes the kind and the `amount` of audio-rate modulation, from 0 to 1. `ratio` is the modulator's frequency over
    /// this oscillator's. Call it before [`set`](Self::set), which then leaves room for the sidebands.
    #[inline(always)]
    pub fn set_modulation<S: Simd>(
        &mut self,
        kind: Option<CrossModulation>,
        amount: f32x8<S>,
        ratio: f32x8<S>,
        update: Update,
    ) {
        self.speed_up = None;
        if let Some(kind) = kind {
            let depth = kind.depth(amount, ratio);
            (self.modulation, self.speed_up) = (kind, Some(kind.speed_up(depth, ratio).to_array()));
            self.modulation_depth.set_target(depth, update);
        } else {
            self.modulation_depth = LaneRamp::default();
        }
    }

    /// Makes the lanes play consecutive parts of one lane's wave, each `samples` long, from the second such part on. All
    /// lanes must have the same controls.
    pub fn spread_over_lanes(&mut self, lane: usize, samples: u32) {
        let ([_, step], [_, detune]) = (self.step.ends_of(lane), self.detune.ends_of(lane));
        for copy in &mut self.copies[..self.sounding] {
            let turns = f64::from(step * (detune * copy.place + 1.0) * copy.ratio) * f64::from(samples);
            let (first, apart) = (copy.phase[lane], (turns.fract() * 2f64.powi(32)) as u32);
            copy.phase = std::array::from_fn(|part| first.wrapping_add(apart.wrapping_mul(part as u32 + 1)));
        }
    }
}
