//! Assigns the held MIDI keys to the harmony voices.

use shared_dsp::correction::lead_voices;
use shared_dsp::time::CONTROL_PERIOD;
use shared_dsp::voices::{State, VoiceAllocator};

use super::settings::HARMONIES;

/// The most held keys that are tracked.
const MAX_KEYS: usize = 8;
/// A chord's keys arrive one by one, so it becomes the starting point for voice leading only after lasting this long.
const STANDING_SECONDS: f32 = 0.08;

pub struct Chord {
    /// The slot and pitch of each held key. `singing` marks the voices among which they were assigned.
    held: [Option<(usize, f32)>; MAX_KEYS],
    singing: [bool; HARMONIES],
    /// Each voice's index among the held keys. `origins` holds its note in the last settled chord.
    places: [Option<usize>; HARMONIES],
    origins: [Option<f32>; HARMONIES],
    seconds: f32,
    rate: f32,
}

impl Chord {
    pub fn new(rate: f32) -> Self {
        let (held, singing, places, origins, seconds) = Default::default();
        Self { held, singing, places, origins, seconds, rate }
    }

    /// Returns each voice's note and bend; call it on each control tick. `first` holds a note for each voice that is
    /// on, from which it moves to its first chord.
    pub fn share(
        &mut self,
        keys: &VoiceAllocator,
        first: [Option<f32>; HARMONIES],
    ) -> [Option<(f32, f32)>; HARMONIES] {
        let mut down = keys.sounding().filter(|(_, voice)| voice.state >= State::Pedalled);
        let held = std::array::from_fn(|_| down.next().map(|(slot, _)| (slot, keys.pitch(slot))));
        let singing = first.map(|note| note.is_some());
        if (held, singing) != (self.held, self.singing) {
            let pitches = held.map(|key| key.map_or(0.0, |(_, pitch)| pitch));
            let from =
                std::array::from_fn(|voice| first[voice].map(|first| self.origins[voice].unwrap_or(first)));
            self.places = lead_voices(from, &pitches[..held.iter().flatten().count()]);
            (self.held, self.singing, self.seconds) = (held, singing, 0.0);
        }
        self.seconds += CONTROL_PERIOD as f32 / self.rate;
        let notes = self.places.map(|place| held[place?].map(|(slot, pitch)| (pitch, keys.detune(slot))));
        if self.seconds > STANDING_SECONDS {
            self.origins =
                std::array::from_fn(|voice| notes[voice].map(|note| note.0).or(self.origins[voice]));
        }
        notes
    }
}
