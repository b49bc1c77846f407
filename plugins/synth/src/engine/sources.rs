//! The modulation sources. Every part has the same list, and `voice_vector.rs` computes each voice's values, and `drums.rs` those that
//! the drums have of their own.

use quartet_runtime::modulation;

use super::parts::{ANALOG, DRUMS};
use crate::ids::ID;

/// A source's position here is its index in the registry and in a voice's array of values. Nothing saved depends on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Lfo1,
    Lfo2,
    Drawn1,
    Drawn2,
    AmpEnvelope,
    /// The analog part's filter envelope, or the FM part's brightness envelope.
    ToneEnvelope,
    ModEnvelope,
    Velocity,
    Key,
    Wheel,
    Pressure,
    Slide,
    Random,
    Wander,
    Macro1,
    Macro2,
    Macro3,
    Macro4,
}

pub const SOURCES: usize = Source::ALL.len();
pub const MACROS: [Source; 4] = [Source::Macro1, Source::Macro2, Source::Macro3, Source::Macro4];

impl Source {
    /// In the order of the enum.
    pub const ALL: &[Self] = {
        use Source::*;
        &[
            Lfo1,
            Lfo2,
            Drawn1,
            Drawn2,
            AmpEnvelope,
            ToneEnvelope,
            ModEnvelope,
            Velocity,
            Key,
            Wheel,
            Pressure,
            Slide,
            Random,
            Wander,
            Macro1,
            Macro2,
            Macro3,
            Macro4,
        ]
    };

    /// The source as the registry lists it for a part.
    pub fn describe(self, part: usize) -> modulation::Source {
        const LFO: &str = "a slow wave, set on the part's Modulation tab";
        const DRAWN: &str = "an LFO whose shape you draw, under Drawn LFOs on the Play page";
        const MACRO: &str = "one of the four big knobs of the Play page";
        let new = modulation::Source::new;
        let source = match self {
            Self::Lfo1 => new("lfo1", "LFO 1", LFO).bipolar(),
            Self::Lfo2 => new("lfo2", "LFO 2", LFO).bipolar(),
            Self::Drawn1 => new("drawn1", "Drawn 1", DRAWN).bipolar().shared(),
            Self::Drawn2 => new("drawn2", "Drawn 2", DRAWN).bipolar().shared(),
            Self::AmpEnvelope if part == DRUMS => {
                new("amp_envelope", "Level", "how loud the drums ring, for ducking other parts")
            }
            Self::AmpEnvelope => new("amp_envelope", "Amp Env", "the envelope of each note's loudness"),
            Self::ToneEnvelope if part == ANALOG || part == DRUMS => {
                new("tone_envelope", "Filter Env", "the filter's envelope")
            }
            Self::ToneEnvelope => new("tone_envelope", "Sweep", "the envelope of the FM part's brightness"),
            Self::ModEnvelope => {
                new("mod_envelope", "Mod Env", "a spare envelope, set on the part's Modulation tab")
            }
            Self::Velocity => new("velocity", "Velocity", "how hard each note is played"),
            Self::Key => new("key", "Key", "how far each note is above or below middle C").bipolar(),
            Self::Wheel => new("wheel", "Wheel", "the mod wheel"),
            Self::Pressure => new("pressure", "Pressure", "aftertouch"),
            Self::Slide => new("slide", "Slide", "MPE's CC74, or a note's timbre in the DAW").bipolar(),
            Self::Random => new("random", "Random", "a new value for each note").bipolar(),
            Self::Wander => new(
                "wander",
                "Wander",
                "a smooth random path of each note's own, with its rate on the Modulation tab",
            )
            .bipolar(),
            Self::Macro1 => new("macro1", "Macro 1", MACRO).from_knob(ID.r#macro[0].value),
            Self::Macro2 => new("macro2", "Macro 2", MACRO).from_knob(ID.r#macro[1].value),
            Self::Macro3 => new("macro3", "Macro 3", MACRO).from_knob(ID.r#macro[2].value),
            Self::Macro4 => new("macro4", "Macro 4", MACRO).from_knob(ID.r#macro[3].value),
        };
        // A drum stroke has only these two values of its own.
        modulation::Source {
            is_per_voice: part != DRUMS || matches!(self, Self::Velocity | Self::Random),
            ..source
        }
    }
}
