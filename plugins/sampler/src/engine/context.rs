//! The values that the engine computes once for all its voices.

use std::sync::Arc;

use quartet_runtime::modulation::{Beat, Lfo, LfoSettings, VoiceMatrix};
use shared_dsp::envelope::EnvelopeRates;

use shared_dsp::simd::Level;
use shared_dsp::time::{CONTROL_PERIOD, Transport};
use shared_dsp::tuning::Tuning;

use super::settings::{FIRST_PAD_KEY, PADS, PadMix, VoiceSettings};
use crate::data::Data;

pub struct Context {
    pub rate: f32,
    pub simd: Level,
    pub settings: VoiceSettings,
    pub pads: [PadMix; PADS],
    pub sketch_gain: f32,
    pub matrix: VoiceMatrix,
    /// The drawn LFOs, which all notes share.
    pub drawn: [(LfoSettings, Lfo); 2],
    pub data: Arc<Data>,
    pub tuning: Tuning,
    pub amp: EnvelopeRates,
    pub sweep: EnvelopeRates,
    pub spare: EnvelopeRates,
    /// The formant shift, as a ratio.
    pub formant: f64,
    /// The one-pole smoothing coefficient, for each control block.
    pub smoothing: f32,
    pub bpm: f64,
    /// The transport at the next sample: the sketch's while that runs by itself, and otherwise the host's.
    pub transport: Transport,
    pub wheel: f32,
    /// Whether the host has been offered the auxiliary outputs.
    pub has_outputs: bool,
    /// Samples since the last control tick.
    pub offset: usize,
}

impl Context {
    pub fn grid_rate(&self) -> f32 {
        self.rate / CONTROL_PERIOD as f32
    }

    /// The song's position, while it plays.
    #[inline]
    pub fn song_beat(&self) -> Option<f64> {
        self.transport.beat.filter(|_| self.transport.playing)
    }

    /// Moves the time on. Some hosts do not cut their blocks where their loop ends, so that is followed here.
    #[inline]
    pub fn advance(&mut self, samples: usize) {
        self.offset += samples;
        if let Some(before) = self.song_beat() {
            let after = before + samples as f64 * self.bpm / (60.0 * f64::from(self.rate));
            let passed =
                self.transport.loop_beats.filter(|&(start, end)| start < end && before < end && after >= end);
            self.transport.beat = Some(passed.map_or(after, |(start, end)| after - end + start));
        }
    }

    pub fn tick_drawn_lfos(&mut self) {
        let (beat, seconds) = (
            Beat { bpm: self.bpm, position: self.song_beat() },
            CONTROL_PERIOD as f64 / f64::from(self.rate),
        );
        self.drawn.iter_mut().for_each(|(settings, lfo)| lfo.advance(settings, beat, seconds));
    }

    /// The value of a drawn LFO after these cycles.
    #[inline]
    pub fn drawn_value(&self, index: usize, cycles: f64) -> f32 {
        self.drawn[index].0.depth * self.data.shapes[index].value(cycles)
    }

    /// The mix of a note that is on this pad, if it is on one.
    #[inline]
    pub fn pad(&self, key: Option<u8>) -> PadMix {
        let mix = key
            .and_then(|key| self.pads.get(usize::from(key.checked_sub(FIRST_PAD_KEY)?)))
            .copied()
            .unwrap_or_default();
        let is_silent = key.map_or(self.data.has_solo, |key| self.data.silent_pads >> (key & 127) & 1 == 1);
        PadMix { gain: if is_silent { 0.0 } else { mix.gain }, ..mix }
    }
}
