//! Cutting by ear: the first key plays a whole zone, and each later key marks the place that is being heard.

use shared_dsp::time::CONTROL_PERIOD;

use super::context::Context;
use super::mapping::Kind;
use super::zone_voices::ZoneVoices;

/// More than anyone taps between two views.
const KEPT: usize = 8;

/// The latest taps, for the editor to take.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Taps {
    /// How many there have ever been.
    pub count: usize,
    /// A ring of their places, as fractions of the recording.
    places: [f64; KEPT],
}

impl Taps {
    /// The places of the taps after the first `seen`.
    pub fn after(&self, seen: usize) -> impl Iterator<Item = f64> {
        (seen.max(self.count.saturating_sub(KEPT))..self.count).map(|tap| self.places[tap % KEPT])
    }

    /// Marks the present place if the zone is playing, and returns whether it is.
    pub fn tap(&mut self, voices: &ZoneVoices, context: &Context) -> bool {
        let playing =
            voices.sounding().find(|voice| voice.target.kind == Kind::Slice && voice.target.pad.is_none());
        let Some((place, voice)) = playing.and_then(|voice| Some((voice.playhead()?, voice))) else {
            return false;
        };
        // The voice has rendered up to the next control tick.
        let seconds =
            context.data.zones().get(voice.target.zone).map_or(1.0, |zone| zone.sample().audio().seconds());
        self.places[self.count % KEPT] =
            place - (CONTROL_PERIOD - context.offset) as f64 / f64::from(context.rate) / seconds;
        self.count += 1;
        true
    }
}
