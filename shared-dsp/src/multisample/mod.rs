//! Multisample playback by resampling. The readers of all library formats produce an [`Instrument`] for it.
//!
//! A [`Region`] is a sample with the conditions under which it sounds. Its parameters are a table of [`Target`]s, which
//! [`Route`]s modulate, as in sections 8 and 9.5 of SoundFont 2.04.
//!
//! [`time_stretch`](crate::time_stretch) is a second sample engine. It changes pitch and duration independently, and so
//! needs a spectral analysis of each sample and large buffers for each voice. This engine plays hundreds of regions at
//! once from compact PCM, with the triggers, loops, envelopes and filters that SFZ and SoundFont define. The two share
//! the resampling code in `polyphase.rs`.
//!
//! A key an octave above the root plays its sample in half the time.
//!
//! ```
//! use std::sync::Arc;
//! use shared_dsp::{audio::*, event::Note, multisample::*, simd::Level};
//!
//! let audio = Audio::new(48_000, vec![vec![0.5; 6400]]);
//! let pcm = Pcm::new(&AudioFile { audio, root: Some(60.0), sustain_loop: None, notices: vec![] }, false);
//! let (mut instrument, mut region) = (Instrument::default(), Region::default());
//! (region.keys, region.velocities) = ([0, 127], [1, 127]);
//! region.values.push((Target::Envelope(0, Stage::Sustain), 1.0));
//! instrument.regions.push(region);
//! let library = Library::new(instrument, vec![Some(Arc::new(pcm))]);
//!
//! let mut player = Player::new(48_000.0, Level::best(), 1);
//! player.note_on(&library, 0, Note { key: 72, ..Note::default() }, 72.0, 1.0);
//! let mut blocks = 0;
//! while player.is_sounding(0) {
//!     player.add_to(&library, 0, (None, 0.0), 0.0, &mut [[0.0; 2]; 32]);
//!     blocks += 1;
//! }
//! assert_eq!(blocks, 101);
//! ```

mod biquad;
mod controllers;
mod dahdsr;
mod flex;
mod inputs;
mod instrument;
mod keyboard;
mod kit;
mod modulation;
mod page;
mod page_cache;
mod pcm;
mod player;
mod playhead;
mod pool;
mod prefetch;
mod region;
mod route;
#[cfg(test)]
mod tests;
mod voice;

pub use controllers::Link;
pub use dahdsr::{Units, convex};
pub use flex::{FlexEnvelope, FlexPoint, Terms};
pub use instrument::{Curve, Instrument, Library, MAX_REGIONS, Variable};
pub use page_cache::PageCache;
pub use pcm::{Opener, Pcm};
pub use player::{OUTPUTS, OtherOutputs, Player};
pub use region::{Condition, FilterType, LoopMode, Region, Tag, Trigger};
pub use route::{
    BANDS, CONTROLLERS, FILTERS, FLEX_ENVELOPES, Input, LFOS, MAX_GENERATOR_ROUTES, ModGenerator, Route,
    SETTINGS, Source, Stage, Target, extended,
};
