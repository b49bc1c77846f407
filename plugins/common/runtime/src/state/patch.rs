//! A whole sound, apart from any running plugin: what a preset file holds.

use std::path::Path;
use std::sync::Arc;

use nice_plug::plugin::PluginState;

use super::files::{self, FileError};
use super::format::{self, FieldError, Origin, field};
use super::setup::Setup;
use crate::modulation::GlobalModulation;
use crate::params::{Kind, Meter, OUTPUT, PRESET_LEVEL, Spec, Values, read};
use crate::product::{Product, Settings};

/// The same limit as for a state that is loaded through CLAP.
const LARGEST_BYTES: u64 = 256 << 20;

/// Why a preset could not be read. Displays as a clause.
#[derive(Debug, thiserror::Error)]
pub enum PresetError {
    #[error(transparent)]
    File(#[from] FileError),
    #[error("no preset is over {} MB", LARGEST_BYTES >> 20)]
    TooLarge,
    #[error("the file is empty")]
    Empty,
    #[error("the file is cut short")]
    Truncated,
    #[error("it is damaged, or not a preset ({0})")]
    NotAPreset(serde_json::Error),
    #[error("it is a preset for {}, not for {own}", found.escape_debug())]
    OtherPlugin { found: String, own: &'static str },
    #[error("it is for another plugin or a newer version: {own} has no parameter {id:?}")]
    UnknownParameter { id: String, own: &'static str },
    #[error(transparent)]
    Field(#[from] FieldError),
}

pub struct Patch<P: Product> {
    pub name: String,
    pub is_users: bool,
    pub document: P::Document,
    /// Applied only when a plugin instance is built from the patch, not when the patch is loaded as a preset.
    pub setup: Setup,
    pub specs: &'static [Spec],
    /// Plain values, in the order of `specs`.
    pub values: Vec<f32>,
    /// The host's time signature when the patch was captured. It is not saved.
    pub meter: Meter,
}

impl<P: Product> Default for Patch<P> {
    fn default() -> Self {
        let specs: &'static [Spec] = super::specs::<P>();
        let values = specs.iter().map(|spec| spec.default).collect();
        Self {
            name: P::DEFAULT_PRESET.into(),
            is_users: false,
            document: P::Document::default(),
            setup: Setup::default(),
            specs,
            values,
            meter: Meter::default(),
        }
    }
}

impl<P: Product> Patch<P> {
    /// Read a preset file, whose name it takes.
    pub fn from_file(path: &Path) -> Result<Self, PresetError> {
        let bytes = match files::read_at_most(path, LARGEST_BYTES) {
            Err(FileError::TooLarge(_)) => return Err(PresetError::TooLarge),
            bytes => bytes?,
        };
        let name = files::name_of(path).unwrap_or_else(|| files::file_name(path));
        Ok(Self { is_users: true, ..Self::from_json(&name, &bytes)? })
    }

    pub fn from_json(name: &str, bytes: &[u8]) -> Result<Self, PresetError> {
        let text = files::decode_text(bytes)?;
        let mut state: PluginState = match serde_json::from_str(&text) {
            Ok(state) => state,
            Err(_) if text.trim().is_empty() => return Err(PresetError::Empty),
            Err(error) if error.is_eof() => return Err(PresetError::Truncated),
            Err(error) => return Err(PresetError::NotAPreset(error)),
        };
        let mut patch = Self { name: name.into(), ..Self::default() };
        if let Some(other) = format::other_plugin::<P>(&state.fields) {
            return Err(PresetError::OtherPlugin { found: other.into(), own: P::ID });
        }
        format::migrate::<P>(&mut state);
        patch.document = format::parse(&state.fields, field::DOCUMENT)?;
        patch.setup = Setup::read(&state.fields)?;
        let is_known = |id: &String| patch.specs.iter().any(|spec| spec.id == *id);
        if let Some(id) = state.params.keys().find(|id| !is_known(id)) {
            return Err(PresetError::UnknownParameter { id: id.clone(), own: P::ID });
        }
        patch.values =
            patch.specs.iter().map(|spec| format::from_value(spec, state.params.get(&spec.id))).collect();
        Ok(patch)
    }

    /// Returns only the sound, with the project's parameters and set-up reset to their defaults.
    pub fn into_preset(mut self, name: &str) -> Self {
        let own = self.specs.iter().zip(&mut self.values).filter(|(spec, _)| spec.is_of_the_project());
        own.for_each(|(spec, value)| *value = spec.default);
        Self { name: name.into(), is_users: true, setup: Setup::default(), ..self }
    }

    /// The values to apply when this is loaded as a preset, which leaves Output alone. If the file sets Output, as
    /// format 1 files do, that gain is added to Preset Level instead.
    pub(crate) fn preset_values(&self) -> Vec<f32> {
        let mut values = self.values.clone();
        if let (Ok(output), Ok(level)) = (self.index(OUTPUT.id()), self.index(PRESET_LEVEL.id())) {
            values[level] = self.specs[level].limit(values[level] + std::mem::take(&mut values[output]));
        }
        values
    }

    pub fn to_json(&self) -> String {
        let params = self
            .specs
            .iter()
            .zip(&self.values)
            .map(|(spec, &value)| (spec.id.clone(), format::to_value(spec, value)));
        let mut fields = format::fields::<P>(&self.origin());
        fields.insert(field::DOCUMENT.into(), format::document_text::<P>(&self.document));
        fields.insert(field::ZOOM.into(), "100".into());
        self.setup.write(&mut fields);
        let state =
            PluginState { version: env!("CARGO_PKG_VERSION").into(), params: params.collect(), fields };
        serde_json::to_string(&state).unwrap_or_default()
    }

    /// Set a parameter from text: a plain number, a value with its unit, or the name of a choice.
    pub fn set(&mut self, id: &str, text: &str) -> Result<(), String> {
        let index = self.index(id)?;
        self.values[index] = parse_plain(&self.specs[index], text)?;
        Ok(())
    }

    /// Sets a parameter to a plain value, or to its default for `None`.
    pub fn set_plain(&mut self, param: crate::params::Param, value: Option<f32>) {
        if let Ok(index) = self.index(param.id()) {
            self.values[index] =
                value.map_or(self.specs[index].default, |value| self.specs[index].limit(value));
        }
    }

    /// The engine's settings and the common ones, with the slots' modulation but not the document's.
    pub fn settings(&self) -> (Settings<P>, super::Common) {
        let mut values = self.values.clone();
        GlobalModulation::default().apply(super::registry::<P>(), &[], &mut values, |_| 0.0);
        read(Values::new(self.specs, &values, self.meter), super::settings::<P>)
    }

    pub fn index(&self, id: &str) -> Result<usize, String> {
        self.specs.iter().position(|spec| spec.id == id).ok_or_else(|| {
            let mut ids: Vec<_> = self.specs.iter().map(|spec| spec.id.as_str()).collect();
            // The synth has hundreds of IDs, so list only those that contain the given text, if any do.
            let part = id.to_lowercase();
            if part.len() > 2 && ids.iter().any(|other| other.contains(&part)) {
                ids.retain(|other| other.contains(&part));
            }
            format!("{} has no parameter {id:?}; choose from: {}", P::ID, ids.join(", "))
        })
    }

    pub fn origin(&self) -> Origin {
        let own = self.specs.iter().zip(self.preset_values());
        let own = own.filter(|(spec, value)| *value != spec.default && !spec.is_of_the_project());
        Origin {
            name: self.name.clone(),
            fingerprint: format::fingerprint(self.specs, &self.values),
            edited: false,
            is_users: Some(self.is_users),
            values: Some(Arc::new(own.map(|(spec, value)| (spec.id.clone(), value)).collect())),
        }
    }
}

/// Unlike in the editor, a bare number is the plain value here, and nothing is clamped.
pub fn parse_plain(spec: &Spec, text: &str) -> Result<f32, String> {
    let number = text.trim().replace(',', ".").parse::<f32>().ok().filter(|_| !text.contains(",000"));
    let value = match spec.kind {
        Kind::Choice(_) | Kind::Switch => spec.parse(text).or(number),
        _ => number.filter(|number| number.is_finite()).or_else(|| spec.parse(text)),
    };
    let (min, max) = spec.bounds();
    value.filter(|&value| spec.limit(value) == value).ok_or_else(|| {
        let whole = if matches!(spec.kind, Kind::Knob(_)) { "" } else { "whole " };
        format!(
            "{} cannot be {text:?}; it takes {} (as a plain {whole}number, {min} to {max})",
            spec.id,
            spec.range_text()
        )
    })
}
