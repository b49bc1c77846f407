//! What is saved beside the parameters: the samples, their zones, the sketch, and the routings.

use std::collections::BTreeSet;
use std::sync::Arc;

use quartet_runtime::cache::deserialize_audio;
use quartet_runtime::modulation::{Drawings, MACROS, SavedRouting};
use quartet_runtime::rack::EffectOrders;
use quartet_runtime::song::SharedSong;
use serde::{Deserialize, Serialize};
use shared_dsp::audio::{Audio, FileLoop};
use shared_dsp::inspect::Kind;
use shared_dsp::instrument_models::FactoryInstrument;
use shared_dsp::math::key_name;
use shared_dsp::song::Song;
use shared_dsp::time_stretch::{Resolution, Window};

use crate::drum_sound::DrumSound;
use crate::library::Reference;
use crate::own::{Own, SliceEdit};

/// The root of a hit or a loop.
pub const AS_RECORDED_KEY: u8 = 60;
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
    /// The keys of the pads that are muted, and of those that are soloed.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub muted: BTreeSet<u8>,
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    pub soloed: BTreeSet<u8>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub routings: Vec<SavedRouting>,
    #[serde(skip_serializing_if = "Drawings::are_new")]
    pub drawn: Drawings,
    #[serde(skip_serializing_if = "are_unnamed")]
    pub macros: [String; MACROS],
    #[serde(skip_serializing_if = "EffectOrders::is_empty")]
    pub effect_orders: EffectOrders,
}

fn are_unnamed(macros: &[String; MACROS]) -> bool {
    macros.iter().all(String::is_empty)
}

impl Default for Document {
    fn default() -> Self {
        let (muted, soloed, routings, drawn, macros, effect_orders) = Default::default();
        Self {
            muted,
            soloed,
            routings,
            drawn,
            macros,
            effect_orders,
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
    /// A drum or a loop of drums, which is synthesised too.
    Drums(DrumSound),
    Recorded(#[serde(deserialize_with = "deserialize_audio")] Arc<Audio>),
}

impl Sound {
    /// Equal recordings are one in memory, so their samples need not be compared.
    pub fn is(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Factory(own, own_key), Self::Factory(other, key)) => (own, own_key) == (other, key),
            (Self::Drums(own), Self::Drums(other)) => own == other,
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
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub slices: Vec<SliceEdit>,
    #[serde(default)]
    pub own: Own,
    #[serde(default)]
    pub verdict: Option<Verdict>,
    /// The file that the zone came from. Stepping to the next file looks in its folder.
    #[serde(default)]
    pub path: Option<String>,
}

/// The kind of sound, as detected on loading or as the user has since set it.
#[derive(Clone, Serialize, Deserialize)]
pub struct Verdict {
    pub kind: Kind,
    pub why: String,
    /// The length of a loop in beats.
    pub beats: Option<f32>,
    /// The frame of its first downbeat.
    #[serde(default)]
    pub downbeat: usize,
    /// A song's key: its tonic in semitones above C, and whether it is minor.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub key: Option<(u8, bool)>,
    /// Other roots that it may have, the likeliest first.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub other_roots: Vec<f32>,
}

impl Verdict {
    pub fn new(kind: Kind, why: String, beats: Option<f32>) -> Self {
        Self { kind, why, beats, downbeat: 0, key: None, other_roots: Vec::new() }
    }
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

    /// Whether it is one key of a factory instrument.
    pub fn is_factory_note(&self) -> bool {
        matches!(self.sound, Sound::Factory(..))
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
            slices: Vec::new(),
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

    /// Whether at least half of the zones have one key each.
    pub fn is_kit(&self) -> bool {
        self.library.is_none() && is_kit(&self.zones)
    }

    /// The audio that the zones, or an embedded library, keep in the project.
    pub fn recordings(&self) -> impl Iterator<Item = &Audio> {
        let embedded = self.library.iter().flat_map(Reference::recordings);
        embedded.chain(self.zones.iter().filter_map(|zone| match &zone.sound {
            Sound::Recorded(audio) => Some(&**audio),
            Sound::Factory(..) | Sound::Drums(_) => None,
        }))
    }
}

pub fn is_kit(zones: &[Zone]) -> bool {
    !zones.is_empty() && 2 * zones.iter().filter_map(Zone::only_key).count() >= zones.len()
}
