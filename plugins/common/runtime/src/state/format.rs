//! The fields of a saved state, and the validation and migration of a state that is being loaded.

use std::collections::BTreeMap;
use std::sync::Arc;

use nice_plug::plugin::{ParamValue, PluginState};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::params::{CENTRED_SLIDE, Kind, MIDI_MIX, OUTPUT, PRESET_LEVEL, Spec};
use crate::product::Product;

/// Raise this when an older release could not read what is saved, and migrate older states in [`migrate`].
pub(super) const VERSION: u32 = 3;

/// A normalised change that is smaller than this is ignored, because hosts round values.
pub(super) const UNMOVED: f64 = 2e-4;

pub(super) type Fields = BTreeMap<String, String>;

pub(super) mod field {
    pub(crate) const FORMAT: &str = "format";
    pub const PLUGIN: &str = "plugin";
    pub const PRESET: &str = "preset";
    pub(crate) const DOCUMENT: &str = "document";
    pub(crate) const SETUP: &str = "setup";
    pub(crate) const ZOOM: &str = "zoom";
    /// Carries the parameters' plain values from [`repair`](super::repair) to the loader. It is never saved.
    pub(crate) const PENDING_VALUES: &str = "pending_values";
    /// Parameters that this release does not know, carried along for one that does.
    pub(crate) const UNKNOWN_PARAMS: &str = "unknown_params";
    /// Keeps a format number and a document that could not be read, after the user has made a new document.
    pub(crate) const UNREAD: &str = "unread";
    /// Keeps a set-up that could not be read, after the user has made a new one.
    pub(crate) const UNREAD_SETUP: &str = "unread_setup";
}

/// The preset that the sound came from.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Origin {
    pub name: String,
    /// The preset's [`fingerprint`].
    pub fingerprint: f64,
    /// Whether the document has been edited since.
    pub edited: bool,
    /// Whether it is a user preset. Format 1 stores neither this nor `values`.
    pub is_users: Option<bool>,
    /// The preset's non-default values, by parameter ID.
    pub values: Option<Arc<BTreeMap<String, f32>>>,
}

impl Origin {
    pub fn is(&self, name: &str, is_users: bool) -> bool {
        self.name == name && self.is_users.is_none_or(|own| own == is_users)
    }

    /// Whether the sound with these values differs from the preset.
    pub fn differs(&self, specs: &[Spec], values: &[f32]) -> bool {
        self.edited || (fingerprint(specs, values) - self.fingerprint).abs() > UNMOVED
    }
}

/// A checksum that changes when any parameter of the sound does. Parameters added in later releases do not affect it
/// while they are at their defaults.
pub(crate) fn fingerprint(specs: &[Spec], values: &[f32]) -> f64 {
    fingerprint_of(specs, values, |spec| !spec.is_of_the_project())
}

fn fingerprint_of(specs: &[Spec], values: &[f32], counts: impl Fn(&Spec) -> bool) -> f64 {
    let term = |(spec, &value): (&Spec, &f32)| {
        let hash = spec
            .id
            .bytes()
            .fold(0x811c_9dc5u32, |hash, byte| (hash ^ u32::from(byte)).wrapping_mul(0x0100_0193));
        let weight = 1.0 + f64::from(shared_dsp::random::Random::new(hash).unit());
        weight * f64::from(spec.normalise(value) - spec.normalise(spec.default))
    };
    // Rounded, so that it is the same on every platform.
    (specs.iter().zip(values).filter(|(spec, _)| counts(spec)).map(term).sum::<f64>() * 1e5).round() / 1e5
        + 0.0
}

pub(super) fn fields<P: Product>(origin: &Origin) -> Fields {
    Fields::from([
        (field::FORMAT.into(), VERSION.to_string()),
        (field::PLUGIN.into(), P::ID.into()),
        (field::PRESET.into(), serde_json::to_string(origin).unwrap_or_default()),
    ])
}

pub(super) fn document_text<P: Product>(document: &P::Document) -> String {
    serde_json::to_string(document).unwrap_or_default()
}

/// Reads the origin from a state's fields. `values` are that state's parameter values.
pub(super) fn origin<P: Product>(fields: &Fields, specs: &[Spec], values: &[f32]) -> Option<Origin> {
    let text: serde_json::Value = serde_json::from_str(fields.get(field::PRESET)?).ok()?;
    let mut origin = Origin::deserialize(&text).ok()?;
    // In format 1 the fingerprint included Output, but not Preset Level or the parameters that migration sets. A state
    // whose document cannot be read keeps its old format number when saved, so that number cannot show whether the
    // fingerprint still needs this correction.
    if text.get("is_users").is_none() {
        origin.fingerprint -= fingerprint_of(specs, values, |spec| spec.id == OUTPUT.id());
        let is_new = |spec: &Spec| P::FORMAT_1.iter().any(|(param, _)| spec.id == param.id());
        origin.fingerprint += fingerprint_of(specs, values, |spec| {
            spec.id == PRESET_LEVEL.id() || is_new(spec) && !spec.is_of_the_project()
        });
    }
    // A parameter that migration has set is part of the preset, not an edit of it.
    let is_old = version(fields).is_ok_and(|version| version < 3);
    for &(param, value) in P::FORMAT_2.iter().filter(|_| is_old) {
        let is_this = |spec: &Spec| spec.id == param.id() && !spec.is_of_the_project();
        if !specs.iter().zip(values).any(|(spec, &own)| is_this(spec) && own == value) {
            continue;
        }
        let listed = origin.values.as_mut();
        if listed.is_none_or(|listed| Arc::make_mut(listed).insert(param.id().into(), value).is_none()) {
            origin.fingerprint += fingerprint_of(specs, values, is_this);
        }
    }
    Some(origin)
}

/// The plugin that a state is for, if that is not `P`.
pub(super) fn other_plugin<P: Product>(fields: &Fields) -> Option<&str> {
    fields.get(field::PLUGIN).map(String::as_str).filter(|&plugin| plugin != P::ID)
}

fn version(fields: &Fields) -> Result<u32, std::num::ParseIntError> {
    fields.get(field::FORMAT).map_or(Ok(VERSION), |text| text.trim().parse())
}

/// Set what an older format lacks so that its state sounds as it did.
pub(super) fn migrate<P: Product>(state: &mut PluginState) {
    if P::HAS_SLIDE && version(&state.fields).is_ok_and(|version| version < 3) {
        state.params.entry(CENTRED_SLIDE.id().into()).or_insert(ParamValue::Bool(false));
    }
    let is_own = other_plugin::<P>(&state.fields).is_none();
    if is_own && version(&state.fields).is_ok_and(|version| version < 3) {
        for &(param, value) in P::FORMAT_2 {
            state.params.entry(param.id().into()).or_insert(ParamValue::F32(value));
        }
        let has_none = state.fields.get(field::DOCUMENT).is_none_or(|text| text.trim() == "null");
        if let Some(document) = P::FORMAT_2_DOCUMENT.filter(|_| has_none) {
            state.fields.insert(field::DOCUMENT.into(), document.into());
        }
    }
    if version(&state.fields).is_ok_and(|version| version < 2) {
        state.params.entry(MIDI_MIX.id().into()).or_insert(ParamValue::Bool(false));
        state.params.entry(PRESET_LEVEL.id().into()).or_insert(ParamValue::F32(0.0));
        for &(param, value) in P::FORMAT_1.iter().filter(|_| is_own) {
            state.params.entry(param.id().into()).or_insert(ParamValue::F32(value));
        }
    }
}

/// Why a field of a state could not be read. Displays as a clause.
#[derive(Debug, thiserror::Error)]
pub enum FieldError {
    #[error("it was saved by a newer version (format {0}; this one reads {VERSION})")]
    NewerFormat(u32),
    #[error("its format number is damaged")]
    DamagedFormat,
    #[error("its data is damaged ({0})")]
    Damaged(#[from] serde_json::Error),
}

/// Parse a field that holds JSON. A field that is left out gives the default.
pub(super) fn parse<T: Default + DeserializeOwned>(fields: &Fields, key: &str) -> Result<T, FieldError> {
    match version(fields) {
        Ok(0..=VERSION) => {
            Ok(fields.get(key).map(|text| serde_json::from_str(text)).transpose()?.unwrap_or_default())
        }
        Ok(newer) => Err(FieldError::NewerFormat(newer)),
        Err(_) => Err(FieldError::DamagedFormat),
    }
}

pub(super) fn to_value(spec: &Spec, value: f32) -> ParamValue {
    match spec.kind {
        Kind::Knob(_) => ParamValue::F32(value),
        Kind::Steps(_) | Kind::Choice(_) => ParamValue::I32(value as i32),
        Kind::Switch => ParamValue::Bool(value > 0.5),
    }
}

/// A valid value for the parameter, whatever the state holds.
pub(super) fn from_value(spec: &Spec, value: Option<&ParamValue>) -> f32 {
    spec.limit(match value {
        Some(ParamValue::F32(value)) => *value,
        Some(ParamValue::I32(value)) => *value as f32,
        Some(ParamValue::Bool(value)) => f32::from(*value),
        Some(ParamValue::String(text)) => spec.parse(text).unwrap_or(spec.default),
        None => spec.default,
    })
}

/// Make a state from the host safe to apply: every parameter present and in range, and unknown ones set aside.
///
/// nice-plug would set the parameters at once, long before the document is prepared. So the values are moved to a
/// field, and the loader sets the parameters and the document together.
pub fn repair<P: Product>(state: &mut PluginState) {
    migrate::<P>(state);
    let mut given = std::mem::take(&mut state.params);
    if other_plugin::<P>(&state.fields).is_some() {
        return;
    }
    if let Some(Ok(carried)) =
        state.fields.remove(field::UNKNOWN_PARAMS).map(|text| serde_json::from_str(&text))
    {
        given = BTreeMap::into_iter(carried).chain(given).collect();
    }
    let values: Vec<f32> =
        super::specs::<P>().iter().map(|spec| from_value(spec, given.remove(&spec.id).as_ref())).collect();
    state.fields.insert(field::PENDING_VALUES.into(), serde_json::to_string(&values).unwrap_or_default());
    if !given.is_empty() {
        state.fields.insert(field::UNKNOWN_PARAMS.into(), serde_json::to_string(&given).unwrap_or_default());
    }
}
