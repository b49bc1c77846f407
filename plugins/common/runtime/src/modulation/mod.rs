//! The modulation system that all plugins share.
//!
//! A plugin lists its sources and its per-voice targets in a [`Registry`]. A [`Routing`] connects one source to one target
//! with an amount. It is stored either in the document, as a [`SavedRouting`], or in parameters, as a [`Slot`]; the editor and
//! the audio thread treat both alike.
//!
//! | target | who applies it | what is added to it |
//! | --- | --- | --- |
//! | any knob, for all notes | the runtime, before the engine's settings are read | the host's modulation, then the routings |
//! | a [`VoiceTarget`] | each voice, through the [`VoiceMatrix`] | the host's per-note modulation, then the routings |
//!
//! The routes inside an SFZ or SoundFont library stay in `shared-dsp`, since those formats define their own curves and sums.

mod drawn;
mod global;
mod lanes;
mod lfo;
mod macros;
mod polyphonic;
mod registry;
mod routing;
mod saved;
mod voices;

pub use drawn::{Drawings, TooManyCorners};
pub use global::{GlobalModulation, SourceValues};
pub use lanes::LaneOffsets;
pub use lfo::{Beat, Lfo, LfoMode, LfoSettings};
pub use macros::{MACROS, macro_names};
pub use polyphonic::PolyModulation;
pub use registry::{MAX_PARTS, MAX_SOURCES, Part, Registry, Scaling, Source, VoiceTarget};
pub use routing::{Routing, Selection, Slot, Target};
pub use saved::{MAX_ROUTINGS, RoutingError, SavedRouting};
pub use voices::{VoiceMatrix, VoiceRouting};
