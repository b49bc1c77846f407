//! The per-voice modulation targets of the analog and FM parts. `../modulation.rs` registers them.

use quartet_runtime::modulation::{LaneOffsets, Scaling};
use shared_dsp::envelope::Adsr;
use shared_dsp::simd::*;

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

/// Of a numbered row of targets, such as the operators' ratios, only the first is named unless a slot offers the others.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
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
    Osc1Warp = Self::Osc1Position as isize + 2,
    Detune = Self::Osc1Warp as isize + 2,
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
    Lfo1Rate,
    Osc1Fine = Self::Lfo1Rate as isize + 2,
    Osc1Detune = Self::Osc1Fine as isize + 2,
    Op1Ratio = Self::Osc1Detune as isize + 2,
    Op1Fine = Self::Op1Ratio as isize + 6,
    Op1Feedback = Self::Op1Fine as isize + 6,
    Osc1SecondWarp = Self::Op1Feedback as isize + 6,
    Osc1Modulation = Self::Osc1SecondWarp as isize + 2,
    Morph = Self::Osc1Modulation as isize + 2,
    Filter2Cutoff,
    Filter2Resonance,
    Filter2Drive,
    Filter2Tracking,
    Filter2Sweep,
    Filter2Morph,
    /// The four stages of the amp, the tone and the mod envelope.
    AmpAttack,
}

/// The targets of one of the analog part's filters.
pub struct FilterTargets {
    pub cutoff: Target,
    pub resonance: Target,
    pub drive: Target,
    pub tracking: Target,
    pub sweep: Target,
    pub morph: Target,
}

pub type Offsets = LaneOffsets<{ Target::AmpAttack as usize + 12 }>;

impl Target {
    pub const FILTERS: [FilterTargets; 2] = {
        use Target::*;
        [
            FilterTargets {
                cutoff: Cutoff,
                resonance: Resonance,
                drive: Drive,
                tracking: Tracking,
                sweep: Sweep,
                morph: Morph,
            },
            FilterTargets {
                cutoff: Filter2Cutoff,
                resonance: Filter2Resonance,
                drive: Filter2Drive,
                tracking: Filter2Tracking,
                sweep: Filter2Sweep,
                morph: Filter2Morph,
            },
        ]
    };

    /// The index of the target `n` places after this one: that of the second oscillator, for example.
    pub const fn nth(self, n: usize) -> usize {
        self as usize + n
    }
}

/// An envelope with an offset on each of its four stages.
pub fn moved_adsr(adsr: Adsr, [attack, decay, sustain, release]: [f32; 4]) -> Adsr {
    let time = |seconds: f32, amount| {
        Scaling::Octaves(TIME_SPAN_OCTAVES).apply(seconds, amount).clamp(SHORTEST_SECONDS, LONGEST_SECONDS)
    };
    Adsr {
        attack: time(adsr.attack, attack),
        decay: time(adsr.decay, decay).max(SHORTEST_FALL_SECONDS),
        sustain: (adsr.sustain + sustain).clamp(0.0, 1.0),
        release: time(adsr.release, release).max(SHORTEST_FALL_SECONDS),
    }
}

/// The offsets, as SIMD vectors.
#[derive(Clone, Copy)]
pub struct Amounts<'a, S: Simd> {
    pub simd: S,
    pub offsets: &'a Offsets,
}

impl<S: Simd> Amounts<'_, S> {
    #[inline(always)]
    pub fn of(&self, target: Target) -> f32x8<S> {
        self.nth(target, 0)
    }

    #[inline(always)]
    pub fn nth(&self, first: Target, n: usize) -> f32x8<S> {
        load(self.simd, self.offsets.of(first.nth(n)))
    }

    /// Whether any of the `count` targets from `first` on is modulated.
    #[inline(always)]
    pub fn is_modulated(&self, first: Target, count: usize) -> bool {
        self.offsets.is_modulated(first.nth(0), count)
    }
}
