//! What the editor calls each source of modulation.

use crate::engine::modulation::Source;
use crate::engine::{ANALOG, DRUMS};

/// A source's name in a part, and what it is.
pub fn describe(part: usize, source: Source) -> (&'static str, &'static str) {
    const DRAWN: &str = "an LFO whose shape you draw, under Routings on the Play page";
    const MACRO: &str = "one of the four big knobs of the Play page";
    match source {
        Source::Off => ("Off", "nothing"),
        Source::Lfo1 => ("LFO 1", "a slow wave, set on the part's Modulation tab"),
        Source::Lfo2 => ("LFO 2", "a slow wave, set on the part's Modulation tab"),
        Source::Drawn1 => ("Drawn 1", DRAWN),
        Source::Drawn2 => ("Drawn 2", DRAWN),
        Source::AmpEnvelope if part == DRUMS => ("Level", "how loud the drums ring, for ducking other parts"),
        Source::AmpEnvelope => ("Amp Env", "the envelope of each note's loudness"),
        Source::ToneEnvelope if part == ANALOG || part == DRUMS => ("Filter Env", "the filter's envelope"),
        Source::ToneEnvelope => ("Sweep", "the envelope of the FM part's brightness"),
        Source::ModEnvelope => ("Mod Env", "a spare envelope, set on the part's Modulation tab"),
        Source::Velocity => ("Velocity", "how hard each note is played"),
        Source::Key => ("Key", "how far each note is above or below middle C"),
        Source::Wheel => ("Wheel", "the mod wheel"),
        Source::Pressure => ("Pressure", "aftertouch"),
        Source::Slide => ("Slide", "MPE's CC74, or a note's timbre in the DAW"),
        Source::Random => ("Random", "a new value for each note"),
        Source::Macro1 => ("Macro 1", MACRO),
        Source::Macro2 => ("Macro 2", MACRO),
        Source::Macro3 => ("Macro 3", MACRO),
        Source::Macro4 => ("Macro 4", MACRO),
    }
}
