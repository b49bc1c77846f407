//! The acoustic piano that a document holds, and those that come with the plugin.

use std::sync::{Arc, LazyLock};

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize};
use shared_dsp::piano::Description;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Acoustic {
    pub name: String,
    pub description: Arc<Description>,
}

/// The first is the default. `tests/measure/fit_piano.py` makes the files with `fit-piano`.
pub static FACTORY: LazyLock<[Acoustic; 4]> = LazyLock::new(|| {
    let read = |json| serde_json::from_str(json).expect("the factory's instruments are valid");
    [
        ("Grand", read(include_str!("../instruments/grand.json"))),
        ("Concert", read(include_str!("../instruments/concert.json"))),
        ("Upright", read(include_str!("../instruments/upright.json"))),
        ("First Grand", Description::default()),
    ]
    .map(|(name, description)| Acoustic { name: name.into(), description: Arc::new(description) })
});

impl Default for Acoustic {
    fn default() -> Self {
        FACTORY[0].clone()
    }
}

/// Reads an instrument, or the name of a factory one. Factory presets give only the name. Whatever is saved holds the
/// whole description, so that it keeps its sound if a factory instrument is fitted anew.
pub fn whole_or_named<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Acoustic, D::Error> {
    match serde_json::Value::deserialize(deserializer)? {
        serde_json::Value::String(name) => (FACTORY.iter().find(|factory| factory.name == name).cloned())
            .ok_or_else(|| D::Error::custom(format!("there is no instrument called {name:?}"))),
        whole => Acoustic::deserialize(whole).map_err(D::Error::custom),
    }
}
