//! What is saved beside the parameters: the samples, their zones, and the sketch.

use std::sync::Arc;

use quartet_runtime::cache::deserialize_audio;
use quartet_runtime::song::SharedSong;
use serde::{Deserialize, Serialize};
use shared_dsp::audio::{Audio, FileLoop};
use shared_dsp::inspect::Kind;
use shared_dsp::instrument_models::FactoryInstrument;
use shared_dsp::math::key_name;
use shared_dsp::song::Song;
use shared_dsp::time_stretch::{Resolution, Window};

use crate::library::Reference;

pub const MAX_ZONES: usize = 128;
/// For all the samples and the backing together.
pub const LIMIT_SECONDS: f64 = 360.0;

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Document {
    /// The factory instrument that plays while there are no zones.
    pub instrument: FactoryInstrument,
    pub zones: Vec<Zone>,
    /// A library, which plays instead of the instrument and the zones.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub library: Option<Reference>,
    pub sketch: SharedSong,
    pub backing: Option<Backing>,
}

impl Default for Document {
    fn default() -> Self {
        Self {
            instrument: FactoryInstrument::default(),
            zones: Vec::new(),
            library: None,
            sketch: Song { slots: Vec::new(), ..Song::default() }.into(),
            backing: None,
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Sound {
    /// One key of a factory instrument. It is synthesised, so it takes no room in a project.
    Factory(FactoryInstrument, u8),
    Recorded(#[serde(deserialize_with = "deserialize_audio")] Arc<Audio>),
}

impl Sound {
    /// Equal recordings are one in memory, so their samples need not be compared.
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Factory(own, own_key), Self::Factory(other, key)) => (own, own_key) == (other, key),
            (Self::Recorded(own), Self::Recorded(other)) => Arc::ptr_eq(own, other),
            _ => false,
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Zone {
    pub name: String,
    pub sound: Sound,
    /// The root key, with its fine tuning as the fraction.
    pub root: f32,
    /// The sound's own pitch, if it has one, from which its formants are traced.
    #[serde(default)]
    pub pitch_hz: Option<f32>,
    /// The lowest and highest key. `None` means the keys that are nearest to this zone's root.
    #[serde(default)]
    pub keys: Option<[u8; 2]>,
    #[serde(default)]
    pub file_loop: Option<FileLoop>,
    #[serde(default)]
    pub window: Resolution,
    /// The frames at which slices begin, when they are set by hand.
    #[serde(default)]
    pub markers: Vec<usize>,
    #[serde(default)]
    pub own: Own,
    #[serde(default)]
    pub verdict: Option<Verdict>,
    /// The file that the zone came from. Stepping to the next file looks in its folder.
    #[serde(default)]
    pub path: Option<String>,
}

/// A zone's own settings, in addition to the parameters that all zones share.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Own {
    /// The lowest and highest velocity that play the zone.
    pub velocities: [u8; 2],
    /// Whether the zone alternates with other round-robin zones that have the same keys, root and velocities.
    pub round_robin: bool,
    /// The choke group, or 0 for none. A note cuts off the other notes of its group.
    pub choke: u8,
    pub level_db: f32,
    /// −1 to 1.
    pub pan: f32,
    pub semitones: f32,
    /// The start and end of the part that plays, as fractions of the length.
    pub span: [f32; 2],
    /// Whether its loop, if it has one, is in use.
    pub loops: bool,
    pub reverse: bool,
    pub one_shot: bool,
}

impl Default for Own {
    fn default() -> Self {
        let (round_robin, choke, level_db, pan, semitones, reverse, one_shot) = Default::default();
        let (velocities, span, loops) = ([1, 127], [0.0, 1.0], true);
        Self { velocities, round_robin, choke, level_db, pan, semitones, span, loops, reverse, one_shot }
    }
}

impl Own {
    pub const LEVELS_DB: [f32; 2] = [-60.0, 24.0];
    pub const MAX_SEMITONES: f32 = 48.0;

    /// Clamps every value to its range, since a file may hold anything.
    pub fn limited(self) -> Self {
        let [start, end] = self.span.map(|place| place.clamp(0.0, 1.0));
        Self {
            level_db: self.level_db.clamp(Self::LEVELS_DB[0], Self::LEVELS_DB[1]),
            pan: self.pan.clamp(-1.0, 1.0),
            semitones: self.semitones.clamp(-Self::MAX_SEMITONES, Self::MAX_SEMITONES),
            span: [start.min(end), start.max(end)],
            ..self
        }
    }
}

/// The kind of sound, as detected on loading or as the user has since set it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Verdict {
    pub kind: Kind,
    pub why: String,
    /// The length of a loop in beats.
    pub beats: Option<f32>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Backing {
    pub name: String,
    #[serde(deserialize_with = "deserialize_audio")]
    pub audio: Arc<Audio>,
}

impl Zone {
    pub fn is_recorded(&self) -> bool {
        matches!(self.sound, Sound::Recorded(_))
    }

    /// The zone's key, if its range is a single key, as in a kit.
    pub fn only_key(&self) -> Option<u8> {
        self.keys.filter(|[low, high]| low == high).map(|keys| keys[0])
    }

    pub fn factory(instrument: FactoryInstrument) -> Vec<Self> {
        let zone = |&key: &u8| Self {
            name: format!("{} {}", instrument.name(), key_name(key.into())),
            sound: Sound::Factory(instrument, key),
            root: key.into(),
            pitch_hz: None,
            keys: None,
            file_loop: None,
            window: Resolution::Uniform(Window::Auto),
            markers: Vec::new(),
            own: Own::default(),
            verdict: None,
            path: None,
        };
        instrument.keys().iter().map(zone).collect()
    }
}

impl Document {
    /// The zones that play.
    pub fn playing(&self) -> Vec<Zone> {
        match (&self.library, &self.zones[..]) {
            (Some(_), _) => Vec::new(),
            (None, []) => Zone::factory(self.instrument),
            (None, zones) => zones.to_vec(),
        }
    }

    /// Change one of the zones that play.
    pub fn edit_zone(&mut self, index: usize, change: impl FnOnce(&mut Zone)) {
        self.zones = self.playing();
        self.zones.get_mut(index).map(change);
    }

    /// The audio that the zones, or an embedded library, keep in the project.
    pub fn recordings(&self) -> impl Iterator<Item = &Audio> {
        let embedded = self.library.iter().flat_map(Reference::recordings);
        embedded.chain(self.zones.iter().filter_map(|zone| match &zone.sound {
            Sound::Recorded(audio) => Some(&**audio),
            Sound::Factory(..) => None,
        }))
    }
}
