//! The values that the engine computes once for all its voices.

use std::sync::Arc;

use quartet_runtime::NoteKnobs;
use shared_dsp::envelope::EnvelopeRates;
use shared_dsp::event::Note;
use shared_dsp::simd::Level;
use shared_dsp::time::GRID;
use shared_dsp::tuning::Tuning;

use super::note_knobs::own_settings;
use super::settings::Settings;
use crate::data::Data;

pub struct Context {
    pub rate: f32,
    pub simd: Level,
    pub settings: Settings,
    pub note_knobs: NoteKnobs,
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
    /// A note's own settings, if the host has applied polyphonic modulation to it.
    #[inline]
    pub fn own_settings(&self, note: Note) -> Option<Settings> {
        own_settings(&self.settings, &self.note_knobs, note)
    }

    pub fn grid_rate(&self) -> f32 {
        self.rate / GRID as f32
    }
}
