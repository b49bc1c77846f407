//! The analog part's settings, and the data from the document that it plays.

use std::sync::Arc;

use shared_dsp::filter::FilterKind;
use shared_dsp::filter_models::FilterModel;
use shared_dsp::oscillator::{CrossModulation, OscillatorSettings, Stack, StartPhase, Wave};
use shared_dsp::wavetable::{Warp, Wavetable};

/// The modulation ranges for a matrix amount of 100 %.
pub const CUTOFF_SPAN_OCTAVES: f32 = 8.0;
pub const SYNC_SPAN: f32 = 48.0;
pub const DETUNE_SPAN: f32 = 100.0;
pub const WIDTH_SPAN: f32 = 0.5;

/// What modulates an oscillator at audio rate.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Modulator {
    #[default]
    OtherOscillator,
    Sub,
    Noise,
}

/// Where a source's sound goes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Route {
    #[default]
    First,
    Second,
    Both,
    Direct,
}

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
    /// Those of the first warp and of the second.
    pub warp_amounts: [f32; 2],
    pub start: StartPhase,
    pub blend: f32,
    pub stack: Stack,
    pub modulator: Modulator,
    pub modulation: CrossModulation,
    pub modulation_amount: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Filter {
    pub cutoff_hz: f32,
    pub resonance: f32,
    pub drive: f32,
    /// Key tracking. At 1 the cutoff follows the key exactly, relative to middle C.
    pub tracking: f32,
    pub envelope_octaves: f32,
    pub morph: f32,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct AnalogSettings {
    pub oscillators: [Oscillator; 2],
    pub sub_wave: Wave,
    pub sub_semitones: f32,
    pub sub_level: f32,
    pub noise_level: f32,
    pub noise_hz: f32,
    /// The first filter's type, unless the document gives it a model.
    pub filter_kind: FilterKind,
    pub filters: [Filter; 2],
    /// Whether the first filter feeds the second.
    pub is_serial: bool,
    /// For both oscillators, the sub and the noise.
    pub routes: [Route; 4],
    /// The factor on a sample rate of 48 kHz for the voices that need it: 1, 2 or 4.
    pub oversampling: usize,
}

pub struct Assets {
    pub tables: [Arc<Wavetable>; 2],
    pub second_warps: [Warp; 2],
    pub filter_models: [Option<FilterModel>; 2],
}

impl Assets {
    /// Whether sounding voices can go from one to the other.
    pub fn is(&self, other: &Self) -> bool {
        (0..2).all(|n| Arc::ptr_eq(&self.tables[n], &other.tables[n]))
            && (self.second_warps, self.filter_models) == (other.second_warps, other.filter_models)
    }

    pub fn filter_model(&self, n: usize, settings: &AnalogSettings) -> FilterModel {
        self.filter_models[n].unwrap_or(FilterModel::Basic([settings.filter_kind, FilterKind::Off][n]))
    }
}
