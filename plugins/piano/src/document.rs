//! What the piano saves beside its parameters.

use std::collections::BTreeMap;
use std::sync::Arc;

use quartet_runtime::DocumentError;
use quartet_runtime::rack::{EffectOrder, EffectOrders, RackLayout};
use quartet_runtime::state::Handover;
use serde::{Deserialize, Serialize};
use shared_dsp::audio::Audio;
use shared_dsp::piano::{HIGHEST_KEY, Instrument, KEYS, KeyEdit, LOWEST_KEY};

use crate::acoustic::{Acoustic, whole_or_named};

pub const RACK: RackLayout = RackLayout {
    id: "main",
    prefix: "",
    effects: RackLayout::ALL_EFFECTS,
    on_by_default: &[],
    added_in: 3,
    older_effect: None,
};

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Document {
    #[serde(deserialize_with = "whole_or_named")]
    pub acoustic: Acoustic,
    pub effect_orders: EffectOrders,
    /// For each property, the keys that have been changed, and by how much.
    pub keys: BTreeMap<KeyProperty, BTreeMap<u8, f32>>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum KeyProperty {
    LevelDb,
    Cents,
    Hardness,
    DecayDoublings,
}

impl KeyProperty {
    /// The largest change in either direction.
    pub fn limit(self) -> f32 {
        match self {
            Self::LevelDb => 12.0,
            Self::Cents => 50.0,
            Self::Hardness => 1.0,
            Self::DecayDoublings => 2.0,
        }
    }

    pub fn of(self, edit: &mut KeyEdit) -> &mut f32 {
        match self {
            Self::LevelDb => &mut edit.level_db,
            Self::Cents => &mut edit.cents,
            Self::Hardness => &mut edit.hardness,
            Self::DecayDoublings => &mut edit.decay_doublings,
        }
    }
}

/// The document as the engine plays it.
pub struct Data {
    pub effect_order: EffectOrder,
    pub keys: [KeyEdit; KEYS],
    pub acoustic: Instrument,
    /// Carries a sound that the editor wants played. Every version of the data shares it.
    pub audition: Arc<Handover<Audio>>,
}

impl Document {
    pub fn set_key(&mut self, property: KeyProperty, key: u8, value: f32) {
        let values = self.keys.entry(property).or_default();
        if value == 0.0 {
            values.remove(&key)
        } else {
            values.insert(key, value)
        };
        self.keys.retain(|_, values| !values.is_empty());
    }

    pub fn prepare(&self, previous: Option<&Data>) -> Result<Data, DocumentError> {
        let mut keys = [KeyEdit::default(); KEYS];
        for (property, values) in &self.keys {
            for (&key, &value) in values {
                if !(LOWEST_KEY..=HIGHEST_KEY).contains(&key) || value.abs() > property.limit() {
                    return Err(DocumentError::Invalid(format!(
                        "its change of {value} to key {key} is beyond the piano's range"
                    )));
                }
                *property.of(&mut keys[usize::from(key - LOWEST_KEY)]) = value;
            }
        }
        let acoustic = Instrument::new(&self.acoustic.description)
            .map_err(|cause| DocumentError::Invalid(format!("its instrument is damaged: {cause}")))?;
        let audition = previous.map(|data| data.audition.clone()).unwrap_or_default();
        Ok(Data { effect_order: self.effect_orders.resolve(&RACK)?, keys, acoustic, audition })
    }
}
