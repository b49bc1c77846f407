//! Shifts the pitch of a live voice without shifting its formants.
//!
//! One [`PsolaAnalyser`] analyses the input, and any number of [`PsolaSynth`]s resynthesise it.
//!
//! The method is time-domain pitch-synchronous overlap-add (TD-PSOLA). See `grains.rs` for the algorithm and its
//! source.
//!
//! A buzz at 150 Hz is resynthesised as A3, within 5 cents.
//!
//! ```
//! use shared_dsp::psola::{PsolaSynth, PsolaAnalyser, VoiceTarget};
//! use shared_dsp::{pitch::detect, simd::*, time::CONTROL_PERIOD};
//!
//! let buzz: Vec<f32> = (0..24_000).map(|n| (n % 320) as f32 / 640.0 - 0.25).collect();
//! let mut analyser = PsolaAnalyser::new(48_000.0, Level::best());
//! let (mut synth, mut out) = (PsolaSynth::new(48_000.0, Level::best(), 0), vec![0.0; buzz.len()]);
//! synth.start(&analyser, 0, 0, VoiceTarget { key: 57.0, gain: 1.0, pan: 0.0 }, 57.0);
//! for (input, left) in buzz.chunks(CONTROL_PERIOD).zip(out.chunks_mut(CONTROL_PERIOD)) {
//!     analyser.tick();
//!     synth.tick(&analyser, 1);
//!     synth.render(&analyser, 0, &[[1.0; LANES]; CONTROL_PERIOD], [left, &mut [0.0; CONTROL_PERIOD]]);
//!     analyser.push(input);
//! }
//! let hz = detect(&out, 48_000.0, 55.0..=1200.0).unwrap();
//! assert!((1200.0 * (hz / 220.0).log2()).abs() < 5.0);
//! ```

mod analysis;
mod analysis_settings;
mod epochs;
mod frozen;
mod grains;
mod harmony_voice;
mod hold;
mod input_buffer;
mod lead_grains;
mod lead_voice;
mod noise_floor_gate;
mod recording_player;
mod sinc;
mod synthesis;
mod synthesis_settings;
#[cfg(test)]
mod tests;
mod tone;
mod vibrato;
mod voice_controls;

pub use analysis::PsolaAnalyser;
pub use analysis_settings::{AnalysisSettings, InputClass};
pub use frozen::{FreezeBuffer, FrozenSound};
pub use harmony_voice::HarmonyVoice;
pub use lead_voice::{LeadTarget, LeadVoice};
pub(crate) use noise_floor_gate::NoiseFloorGate;
pub use recording_player::RecordingPlayer;
pub use synthesis::PsolaSynth;
pub use synthesis_settings::{SynthesisSettings, VoiceTarget};
pub use tone::{MAX_POLES, ToneSettings};
pub(crate) use vibrato::VibratoSeparator;

#[doc(hidden)]
pub use crate::released_names::psola::*;

/// The range of pitches that can be tracked.
pub const LOWEST_HZ: f32 = 55.0;
pub const HIGHEST_HZ: f32 = 1200.0;

/// How far synthesis lags behind the input. Below 120 Hz it must wait for about two periods instead.
const LAG_SECONDS: f32 = 0.017;

/// The RMS to which grains are levelled, which is −17 dBFS.
const LEVELLED_RMS: f32 = 0.14;
