//! What all the voices of the analog or the FM part have in common.

use shared_dsp::envelope::{Adsr, EnvelopeRates};
use shared_dsp::lfo::DrawnShape;
use shared_dsp::time::GRID;
use shared_dsp::voices::Mode;

use super::modulation::{LFOS, Law, Lfo, LfoSettings, OWN_LFOS, Route, SLOTS, Slot};

#[derive(Clone, Copy, Debug, Default)]
pub struct VoiceSettings {
    pub mode: Mode,
    pub glide: f32,
    pub velocity: f32,
    /// Depths, and rates in Hz.
    pub vibrato: (f32, f32),
    pub tremolo: (f32, f32),
    pub amp: Adsr,
    pub tone: Adsr,
    pub modulation: Adsr,
    pub lfos: [LfoSettings; LFOS],
    pub slots: [Slot; SLOTS],
}

/// What a part works out once for all its vectors.
#[derive(Default)]
pub struct Shared {
    pub rate: f32,
    pub settings: VoiceSettings,
    /// Every routing to this part that is in use. It has room for all that there can be.
    pub matrix: Vec<Route>,
    /// Whether each LFO moves anything.
    pub is_heard: [bool; LFOS],
    pub shapes: [DrawnShape; LFOS - OWN_LFOS],
    /// For each of the knobs that a host turns for single notes, its place among the amounts if it is this part's.
    pub hosted: Vec<Option<(usize, Law)>>,
    pub macros: [f32; 4],
    /// Counts the times that it was configured.
    pub edition: u32,
    /// The amp envelope's at the sample rate; the tone and mod envelopes' at the grid's.
    pub envelopes: [EnvelopeRates; 3],
    pub lfos: [Lfo; LFOS],
    /// In cycles.
    pub vibrato: f64,
    pub tremolo: f64,
    /// The share of the way that a controller moves on each control tick.
    pub smoothing: f32,
}

impl Shared {
    /// That of LFO `n`, before its depth.
    #[inline(always)]
    pub fn wave(&self, n: usize, (cycles, seed): (f64, u32)) -> f32 {
        match n.checked_sub(OWN_LFOS) {
            None => self.settings.lfos[n].shape.value(cycles, seed),
            Some(drawn) => self.shapes[drawn].value(cycles),
        }
    }

    /// The amp, the tone or the mod envelope, with its steps a second.
    pub fn envelope(&self, n: usize) -> (Adsr, f32) {
        let VoiceSettings { amp, tone, modulation, .. } = self.settings;
        ([amp, tone, modulation][n], if n == 0 { self.rate } else { self.rate / GRID as f32 })
    }
}
