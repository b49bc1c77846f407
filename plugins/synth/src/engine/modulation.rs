//! The modulation matrix: its sources, its targets, and the LFOs.

use quartet_runtime::params::Period;
use shared_dsp::envelope::Adsr;
use shared_dsp::lfo::LfoShape;
use shared_dsp::simd::*;

/// The parts, as indices.
pub const ANALOG: usize = 0;
pub const FM: usize = 1;
pub const DRUMS: usize = 2;

/// What an amount of 100 % adds: semitones to a pitch, cents to a fine tuning, and decibels to a level.
pub const PITCH_SPAN: f32 = 24.0;
pub const FINE_SPAN: f32 = 100.0;
pub const DECIBEL_SPAN: f32 = 48.0;
/// The same in doublings, of an envelope's time and of an LFO's rate.
pub const TIME_SPAN_OCTAVES: f32 = 10.0;
pub const RATE_SPAN_OCTAVES: f32 = 6.0;
/// The ends of the envelopes' knobs, which a modulated time keeps to.
const SHORTEST_SECONDS: f32 = 0.0005;
const SHORTEST_FALL_SECONDS: f32 = 0.005;
const LONGEST_SECONDS: f32 = 20.0;
/// The routings of each part that are parameters.
pub const SLOTS: usize = 8;
/// How many more the document can hold.
pub const MOST_ROUTINGS: usize = 64;
/// A part's own two, and the two drawn ones that all parts have in common.
pub const LFOS: usize = 4;
pub const OWN_LFOS: usize = 2;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Source {
    #[default]
    Off,
    Lfo1,
    Lfo2,
    Drawn1,
    Drawn2,
    AmpEnvelope,
    /// The analog part's filter envelope, or the FM part's brightness envelope.
    ToneEnvelope,
    ModEnvelope,
    Velocity,
    Key,
    Wheel,
    Pressure,
    Slide,
    Random,
    Macro1,
    Macro2,
    Macro3,
    Macro4,
}

pub const SOURCES: usize = Source::Macro4 as usize + 1;

impl Source {
    /// Whether it runs from −1, not from 0, to 1.
    pub fn is_bipolar(self) -> bool {
        matches!(
            self,
            Self::Lfo1 | Self::Lfo2 | Self::Drawn1 | Self::Drawn2 | Self::Key | Self::Random | Self::Slide
        )
    }
}

/// What each voice of any part can have moved. Of a numbered row only the first is named where no slot offers the others.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Target {
    #[default]
    Off,
    Pitch,
    Level,
    Pan,
    Vibrato,
    Tremolo,
    Lfo1Depth,
    Lfo2Depth,
    Cutoff,
    Resonance,
    Drive,
    Osc1Pitch,
    Osc2Pitch,
    Osc1Level,
    Osc2Level,
    Osc1Width,
    Osc2Width,
    Osc1Sync,
    Osc2Sync,
    Osc1Position,
    Osc2Position,
    Osc1Warp,
    Osc2Warp,
    Detune,
    SubLevel,
    NoiseLevel,
    Brightness,
    Feedback,
    Op1Level,
    Op2Level,
    Op3Level,
    Op4Level,
    Op5Level,
    Op6Level,
    Decibels,
    Tracking,
    /// How far the tone envelope moves the cutoff or the brightness.
    Sweep,
    DrumTune,
    DrumDecay,
    DrumTone,
    Lfo1Rate,
    Osc1Fine = Self::Lfo1Rate as isize + 2,
    Osc1Detune = Self::Osc1Fine as isize + 2,
    Op1Ratio = Self::Osc1Detune as isize + 2,
    Op1Fine = Self::Op1Ratio as isize + 6,
    Op1Feedback = Self::Op1Fine as isize + 6,
    /// The four stages of the amp, the tone and the mod envelope.
    AmpAttack = Self::Op1Feedback as isize + 6,
}

const TARGETS: usize = Target::AmpAttack as usize + 12;

impl Target {
    /// The place among the amounts of the target `n` after it: for the second oscillator, say.
    pub const fn nth(self, n: usize) -> usize {
        self as usize + n
    }
}

/// What an amount of 1 does to a knob's plain value.
#[derive(Clone, Copy, Debug)]
pub enum Law {
    Adds(f32),
    Doubles(f32),
}

impl Law {
    pub fn moved(self, value: f32, amount: f32) -> f32 {
        match self {
            Self::Adds(span) => value + amount * span,
            Self::Doubles(times) => value * (amount * times).exp2(),
        }
    }

    /// The amount that moves one value to another.
    pub fn amount(self, from: f32, to: f32) -> f32 {
        match self {
            Self::Adds(span) => (to - from) / span,
            Self::Doubles(times) => (to / from).log2() / times,
        }
    }
}

/// An envelope with amounts on its four stages.
pub fn moved_adsr(adsr: Adsr, [attack, decay, sustain, release]: [f32; 4]) -> Adsr {
    let time = |seconds: f32, amount| {
        Law::Doubles(TIME_SPAN_OCTAVES).moved(seconds, amount).clamp(SHORTEST_SECONDS, LONGEST_SECONDS)
    };
    Adsr {
        attack: time(adsr.attack, attack),
        decay: time(adsr.decay, decay).max(SHORTEST_FALL_SECONDS),
        sustain: (adsr.sustain + sustain).clamp(0.0, 1.0),
        release: time(adsr.release, release).max(SHORTEST_FALL_SECONDS),
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Slot {
    pub source: Source,
    pub target: Target,
    pub amount: f32,
}

impl Slot {
    pub fn is_used(&self) -> bool {
        self.source != Source::Off && self.target != Target::Off && self.amount != 0.0
    }
}

/// A routing that is in use, with its target's place among the amounts.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    pub source: Source,
    pub place: usize,
    pub amount: f32,
}

impl From<&Slot> for Route {
    fn from(slot: &Slot) -> Self {
        Self { source: slot.source, place: slot.target.nth(0), amount: slot.amount }
    }
}

/// What is added to each target, for a vector of voices.
#[derive(Clone)]
pub struct Sums {
    lanes: [Lanes; TARGETS],
    /// A bit for each that anything has added to.
    moved: u128,
}

impl Default for Sums {
    fn default() -> Self {
        Self { lanes: [Lanes::default(); TARGETS], moved: 0 }
    }
}

impl Sums {
    #[inline(always)]
    pub fn clear(&mut self) {
        for place in set_bits(std::mem::take(&mut self.moved)) {
            self.lanes[place] = Lanes::default();
        }
    }

    pub fn add_to_lane(&mut self, place: usize, lane: usize, amount: f32) {
        self.lanes[place][lane] += amount;
        self.moved |= 1 << place;
    }

    /// Routes that set an LFO's depth go first, since others hear that LFO. `sources` is left with the depths in it.
    #[inline(always)]
    pub fn route<S: Simd>(
        &mut self,
        simd: S,
        routes: &[Route],
        sources: &mut [Lanes; SOURCES],
        lfo_depths: [f32; LFOS],
    ) {
        self.add(simd, routes, sources, true);
        for (n, depth) in lfo_depths.into_iter().enumerate() {
            let moved = if n < OWN_LFOS { self.lanes[Target::Lfo1Depth.nth(n)] } else { Lanes::default() };
            let lfo = &mut sources[Source::Lfo1 as usize + n];
            *lfo = (load(simd, lfo) * (load(simd, &moved) + depth).max(0.0).min(1.0)).to_array();
        }
        self.add(simd, routes, sources, false);
    }

    #[inline(always)]
    fn add<S: Simd>(&mut self, simd: S, routes: &[Route], sources: &[Lanes; SOURCES], depths: bool) {
        for route in routes {
            if (Target::Lfo1Depth.nth(0)..Target::Lfo1Depth.nth(OWN_LFOS)).contains(&route.place) == depths {
                let sum = &mut self.lanes[route.place];
                *sum =
                    (load(simd, sum) + load(simd, &sources[route.source as usize]) * route.amount).to_array();
                self.moved |= 1 << route.place;
            }
        }
    }

    /// Become a copy of `other`, and tell whether that changed anything.
    #[inline(always)]
    pub fn copy<S: Simd>(&mut self, simd: S, other: &Self) -> bool {
        let mut changed = self.moved != other.moved;
        for place in set_bits(std::mem::replace(&mut self.moved, other.moved) | other.moved) {
            changed |= !load(simd, &self.lanes[place]).simd_eq(load(simd, &other.lanes[place])).all_true();
            self.lanes[place] = other.lanes[place];
        }
        changed
    }

    /// Whether anything adds to one of the `count` targets from the place `first` on.
    #[inline(always)]
    pub fn moves(&self, first: usize, count: usize) -> bool {
        self.moved >> first & ((1 << count) - 1) != 0
    }

    #[inline(always)]
    pub fn at(&self, place: usize, lane: usize) -> f32 {
        self.lanes[place][lane]
    }
}

/// Those sums, as vectors.
#[derive(Clone, Copy)]
pub struct Amounts<'a, S: Simd> {
    pub simd: S,
    pub sums: &'a Sums,
}

impl<S: Simd> Amounts<'_, S> {
    #[inline(always)]
    pub fn of(&self, target: Target) -> f32x8<S> {
        self.nth(target, 0)
    }

    #[inline(always)]
    pub fn nth(&self, first: Target, n: usize) -> f32x8<S> {
        load(self.simd, &self.sums.lanes[first.nth(n)])
    }

    /// Whether anything adds to one of the `count` targets from `first` on.
    #[inline(always)]
    pub fn moves(&self, first: Target, count: usize) -> bool {
        self.sums.moves(first.nth(0), count)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LfoMode {
    #[default]
    Free,
    Tempo,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct LfoSettings {
    pub shape: LfoShape,
    pub mode: LfoMode,
    pub hz: f32,
    pub length: Period,
    pub depth: f32,
    /// Whether each note has its own, from the start of the cycle.
    pub restart: bool,
}

/// The song's tempo, and its position while it plays.
#[derive(Clone, Copy, Debug)]
pub struct Beat {
    pub bpm: f64,
    pub position: Option<f64>,
}

/// An LFO's progress, in cycles.
#[derive(Clone, Copy, Debug, Default)]
pub struct Lfo {
    /// Never jumps, so notes can count from their start.
    pub elapsed: f64,
    /// What notes share. It follows the song while that plays.
    pub shared: f64,
    /// What it last gained.
    pub step: f64,
}

impl Lfo {
    pub fn advance(&mut self, settings: &LfoSettings, beat: Beat, seconds: f64) {
        let (synced, beats) = (settings.mode == LfoMode::Tempo, f64::from(settings.length.beats));
        let step = seconds * if synced { beat.bpm / 60.0 / beats } else { f64::from(settings.hz) };
        (self.elapsed, self.step) = (self.elapsed + step, step);
        // The millionth keeps an edge that lies on a control tick from depending on the host's rounding.
        let cycles = |position| (position - f64::from(settings.length.origin) + 1e-6) / beats;
        self.shared = beat.position.filter(|_| synced).map_or(self.shared + step, cycles);
    }
}
