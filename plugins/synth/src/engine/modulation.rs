//! The modulation matrix: its sources, its targets, and the two LFOs.

use quartet_kit::params::Period;
use shared_dsp::lfo::LfoShape;
use shared_dsp::simd::*;

/// Pitch moves by this many semitones at an amount of 100 %.
pub const PITCH_SPAN: f32 = 24.0;
/// The routings of each part that are parameters.
pub const SLOTS: usize = 8;
/// How many more the document can hold.
pub const MOST_ROUTINGS: usize = 64;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Source {
    #[default]
    Off,
    Lfo1,
    Lfo2,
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
        matches!(self, Self::Lfo1 | Self::Lfo2 | Self::Key | Self::Random)
    }
}

/// Those of both parts. Each offers the common ones and its own.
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
}

const TARGETS: usize = Target::Op6Level as usize + 1;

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

/// What the matrix adds to each target, for a vector of voices.
pub struct Amounts<S: Simd>([f32x8<S>; TARGETS]);

impl<S: Simd> Amounts<S> {
    /// Slots that set an LFO's depth go first, since others hear that LFO.
    #[inline(always)]
    pub fn new(slots: &[Slot], mut sources: [f32x8<S>; SOURCES], lfo_depths: [f32; 2]) -> Self {
        let mut amounts = Self([sources[Source::Off as usize]; TARGETS]);
        amounts.add(slots, &sources, true);
        for (n, depth) in lfo_depths.into_iter().enumerate() {
            sources[Source::Lfo1 as usize + n] *=
                (amounts.nth(Target::Lfo1Depth, n) + depth).max(0.0).min(1.0);
        }
        amounts.add(slots, &sources, false);
        amounts
    }

    #[inline(always)]
    fn add(&mut self, slots: &[Slot], sources: &[f32x8<S>; SOURCES], depths: bool) {
        for slot in slots {
            if matches!(slot.target, Target::Lfo1Depth | Target::Lfo2Depth) == depths {
                self.0[slot.target as usize] += sources[slot.source as usize] * slot.amount;
            }
        }
    }

    #[inline(always)]
    pub fn of(&self, target: Target) -> f32x8<S> {
        self.0[target as usize]
    }

    /// That of the target `n` places after `first`: for the second oscillator, say.
    #[inline(always)]
    pub fn nth(&self, first: Target, n: usize) -> f32x8<S> {
        self.0[first as usize + n]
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
}

impl Lfo {
    pub fn advance(&mut self, settings: &LfoSettings, beat: Beat, seconds: f64) {
        let (synced, beats) = (settings.mode == LfoMode::Tempo, f64::from(settings.length.beats));
        let step = seconds * if synced { beat.bpm / 60.0 / beats } else { f64::from(settings.hz) };
        self.elapsed += step;
        // The millionth keeps an edge that lies on a grid line from depending on the host's rounding.
        let cycles = |position| (position - f64::from(settings.length.origin) + 1e-6) / beats;
        self.shared = beat.position.filter(|_| synced).map_or(self.shared + step, cycles);
    }
}
