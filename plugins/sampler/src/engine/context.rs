//! The values that the engine computes once for all its voices.

use std::sync::Arc;

use quartet_runtime::modulation::VoiceMatrix;
use shared_dsp::envelope::EnvelopeRates;

use shared_dsp::simd::Level;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::tuning::Tuning;

use super::settings::Settings;
use crate::data::Data;

pub struct Context {
    pub rate: f32,
    pub simd: Level,
    pub settings: Settings,
    pub matrix: VoiceMatrix,
    pub data: Arc<Data>,
    pub tuning: Tuning,
    pub amp: EnvelopeRates,
    pub sweep: EnvelopeRates,
    /// The formant shift, as a ratio.
    pub formant: f64,
    /// The one-pole smoothing coefficient, for each control block.
    pub smoothing: f32,
    pub bpm: f64,
    pub wheel: f32,
    /// Samples since the last control tick.
    pub offset: usize,
}

impl Context {
    pub fn grid_rate(&self) -> f32 {
        self.rate / CONTROL_PERIOD as f32
    }
}
