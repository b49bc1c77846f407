//! Time-stretching and pitch-shifting: plays a recorded sound at any pitch and duration.
//!
//! A [`Sample`] is analysed once and shared. Each [`Player`] follows a [`PlaybackPath`] through it, reads the audio
//! either directly or through a phase vocoder, and resamples the result to the requested pitch. For a loop or a mix,
//! analyse with [`Resolution::Adaptive`].
//!
//! [`multisample`](crate::multisample) is a second sample engine, for SFZ and SoundFont libraries. It only resamples,
//! so it needs neither the spectrogram that this engine stores for each sample nor the vocoder buffers of each voice,
//! and it follows those formats' rules for loops and envelopes. The two share the resampling code in `polyphase.rs`.
//!
//! A second of sound, played an octave up at its own speed, still lasts a second.
//!
//! ```
//! use shared_dsp::time_stretch::{PlaybackControls, PlaybackPath, Player, Sample, Window, Workspace};
//! use shared_dsp::{audio::Audio, pitch::detect, simd::Level, time::CONTROL_PERIOD};
//!
//! let step = std::f32::consts::TAU * 220.0 / 48_000.0;
//! let audio = Audio::new(48_000, vec![(0..48_000).map(|n| (step * n as f32).sin()).collect()]);
//! let sample = Sample::new(audio.into(), Some(220.0), Window::Auto, &mut |_| true).unwrap();
//! let (mut player, mut work) = (Player::default(), Workspace::new(48_000.0, Level::best()));
//! player.start(&sample, PlaybackPath { end: 48_000, ..PlaybackPath::default() });
//! let controls = PlaybackControls { ratio: 2.0, speed: Some(1.0), formant: None, position: 0.0 };
//! let (mut left, mut block) = (Vec::new(), [[0.0; 2]; CONTROL_PERIOD]);
//! while player.render(&sample, &controls, &mut work, &mut block) {
//!     left.extend(block.map(|[left, _]| left));
//!     work.tick();
//! }
//! assert!((left.len() as f32 / 48_000.0 - 1.0).abs() < 0.03);
//! assert!((detect(&left, 48_000.0, 55.0..=1200.0).unwrap() - 440.0).abs() < 1.0);
//! ```

mod bass_layer;
mod decimation;
mod frame_scheduler;
mod granular;
mod inverse_fft;
mod lead_in;
mod linear_prediction;
mod low_band;
mod onsets;
mod path;
mod player;
mod resampler;
mod resolution;
mod sample;
mod spectrogram;
mod stft;
mod synthesis;
#[cfg(test)]
mod tests;
mod vocoder;
mod window;

pub use granular::{GrainSettings, GranularPlayer};
pub use path::{Loop, PlaybackPath};
pub use player::{PlaybackControls, Player, Workspace};
pub use resolution::Resolution;
pub use sample::Sample;
pub use window::Window;
