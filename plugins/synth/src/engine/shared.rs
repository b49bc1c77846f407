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
    /// The depth and the rate in Hz, for vibrato and for tremolo.
    pub vibrato: (f32, f32),
    pub tremolo: (f32, f32),
    pub amp: Adsr,
    pub tone: Adsr,
    pub modulation: Adsr,
    pub lfos: [LfoSettings; LFOS],
    pub slots: [Slot; SLOTS],
}

/// The values that a part computes once for all its vectors.
#[derive(Default)]
pub struct Shared {
    pub rate: f32,
    pub settings: VoiceSettings,
    /// Every active routing to this part. Its capacity is the maximum number, so it never reallocates.
    pub matrix: Vec<Route>,
    /// Whether each LFO modulates anything.
    pub is_heard: [bool; LFOS],
    pub shapes: [DrawnShape; LFOS - OWN_LFOS],
    /// For each parameter with polyphonic modulation, its index among the amounts and its scaling, if it belongs to
    /// this part.
    pub hosted: Vec<Option<(usize, Law)>>,
    pub macros: [f32; 4],
    /// Incremented each time that the part is configured.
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
    /// The value of LFO `n`, before its depth is applied.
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
        ([amp, tone, modulation][n], if n == 0 { self.rate } else { self.rate / GRID as f32 })
    }
}
