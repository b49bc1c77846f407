//! What all the voices of the analog or the FM part have in common.

use shared_dsp::envelope::{Adsr, EnvelopeRates, EnvelopeShape};
use shared_dsp::lfo::DrawnShape;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::voices::Mode;

use super::parts::{ANALOG, DRUMS};
use super::sources::Source;
use quartet_runtime::modulation::VoiceMatrix;
use quartet_runtime::modulation::{Lfo, LfoSettings};

/// A part's own two, and the two drawn ones that all parts have in common.
pub const LFOS: usize = 4;
pub const OWN_LFOS: usize = 2;

#[derive(Clone, Copy, Debug, Default)]
pub struct VoiceSettings {
    pub mode: Mode,
    pub glide: f32,
    pub velocity: f32,
    /// The depth and the rate in Hz, for vibrato and for tremolo.
    pub vibrato: (f32, f32),
    pub tremolo: (f32, f32),
    pub amp: Adsr,
    pub tone: Adsr,
    pub modulation: Adsr,
    /// Those of the same three envelopes.
    pub shapes: [EnvelopeShape; 3],
    pub wander_hz: f32,
    pub lfos: [LfoSettings; LFOS],
}

/// The values that a part computes once for all its vectors.
#[derive(Default)]
pub struct Shared {
    /// Its index among the parts.
    pub part: usize,
    pub rate: f32,
    pub settings: VoiceSettings,
    /// Whether each LFO modulates anything.
    pub is_used: [bool; LFOS],
    /// Whether the smooth random source does.
    pub wanders: bool,
    pub shapes: [DrawnShape; LFOS - OWN_LFOS],
    /// Counts the times that it was configured.
    pub edition: u32,
    /// The envelope rates: amp at the sample rate, tone and mod at the control rate.
    pub envelopes: [EnvelopeRates; 3],
    pub lfos: [Lfo; LFOS],
    /// The vibrato and tremolo phases, in cycles.
    pub vibrato: f64,
    pub tremolo: f64,
    /// The one-pole smoothing coefficient for controllers, for each control tick.
    pub smoothing: f32,
}

impl Shared {
    /// Note which LFOs the routings use. The drum part borrows the analog part's.
    #[inline]
    pub fn follow(&mut self, matrix: &VoiceMatrix) {
        let used =
            matrix.used_sources(self.part) | if self.part == ANALOG { matrix.used_sources(DRUMS) } else { 0 };
        self.is_used = std::array::from_fn(|n| used >> (Source::Lfo1 as usize + n) & 1 == 1);
        self.wanders = used >> Source::Wander as usize & 1 == 1;
    }

    /// That of LFO `n`, before its depth.
    #[inline(always)]
    pub fn wave(&self, n: usize, (cycles, seed): (f64, u32)) -> f32 {
        match n.checked_sub(OWN_LFOS) {
            None => self.settings.lfos[n].shape.value(cycles, seed),
            Some(drawn) => self.shapes[drawn].value(cycles),
        }
    }

    /// The settings of the amp, tone or mod envelope, with its update rate in Hz.
    pub fn envelope(&self, n: usize) -> (Adsr, f32) {
        let VoiceSettings { amp, tone, modulation, .. } = self.settings;
        ([amp, tone, modulation][n], if n == 0 { self.rate } else { self.rate / CONTROL_PERIOD as f32 })
    }
}
