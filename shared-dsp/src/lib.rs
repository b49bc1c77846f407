//! The DSP algorithms of the Quartet plugins. Nothing here depends on a host, a parameter or a GUI.
//!
//! Rates are in Hz and times are in seconds, unless a name says otherwise. Constructors may allocate, but functions
//! that process samples do not.
//!
//! A "key" is a MIDI note number, which may have a fraction. A "lane" is one element of a SIMD vector, and usually
//! holds one voice. A "control tick" occurs every [`time::CONTROL_PERIOD`] samples.

pub mod arpeggiator;
pub mod audio;
mod butterworth;
pub mod correction;
mod crossfade;
pub mod dc;
pub mod decimator;
mod delay;
pub mod downmix;
pub mod drive;
pub mod drums;
pub mod effects;
pub mod envelope;
pub mod event;
pub mod filter;
pub mod filter_models;
pub mod fm;
pub mod inspect;
pub mod instrument_models;
pub mod lfo;
pub mod math;
pub mod melody;
pub mod mixer;
pub mod multisample;
pub mod noise;
pub mod oscillator;
pub mod piano;
pub mod pitch;
mod polyphase;
mod portable_math;
mod prefault;
pub mod psola;
pub mod ramp;
pub mod random;
mod released_names;
mod shaper;
pub mod simd;
pub mod song;
mod spline;
mod svf;
#[cfg(test)]
mod test_signals;
pub mod time;
pub mod time_stretch;
pub mod transcription;
pub mod tuning;
pub mod voices;
pub mod wavetable;

#[doc(hidden)]
pub use released_names::{instruments, library, sampling};
