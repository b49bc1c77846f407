//! The wavetables of a project's two oscillators.

use std::path::Path;
use std::sync::Arc;

use quartet_formats::wavetable::{self, Kind};
use quartet_runtime::DocumentError;
use quartet_runtime::params::Param;
use quartet_runtime::state::files::{file_name, read_within};
use serde::{Deserialize, Serialize};
use shared_dsp::wavetable::{FACTORY_NAMES, Frames, Wavetable};

use crate::ids::ID;
use quartet_runtime::cache::{self, Key, Retention};

/// A table's band-limited copies take up to this many times the memory of its frames.
const LARGEST_GROWTH: usize = 50;

/// A factory table by its name, or one from a file with its frames.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Choice {
    pub name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub frames: Option<Frames>,
}

impl Default for Choice {
    fn default() -> Self {
        Self::factory(FACTORY_NAMES[0])
    }
}

/// The parameter values that make an oscillator play a new table from its start. `None` is a parameter's default.
pub fn from_the_start(oscillator: usize) -> [(Param, Option<f32>); 3] {
    let ids = ID.analog.osc[oscillator];
    [(ID.analog.strip.on, Some(1.0)), (ids.table, Some(1.0)), (ids.position, None)]
}

pub fn are_new(choices: &[Choice; 2]) -> bool {
    choices.iter().all(|choice| *choice == Choice::default())
}

impl Choice {
    pub fn factory(name: &str) -> Self {
        Self { name: name.into(), frames: None }
    }

    /// Reads a wavetable file. Also returns remarks for the user. The error text fits inside a sentence.
    pub fn open(path: &Path) -> Result<(Self, Vec<String>), String> {
        let name = file_name(path);
        let bytes =
            read_within(path, wavetable::LARGEST_BYTES as u64).map_err(|cause| format!("{name}: {cause}"))?;
        let wavetable::Table { frames, kind, mut notices } =
            wavetable::read(&bytes).map_err(|cause| format!("{name} {cause}"))?;
        if kind == Kind::Recording {
            notices.insert(
                0,
                format!("{name} is a recording, and was cut into {} frames by its pitch.", frames.count()),
            );
        }
        let name = path.file_stem().map_or(name, |stem| stem.to_string_lossy().into());
        Ok((Self { name, frames: Some(frames) }, notices))
    }

    /// The table as the oscillators play it.
    pub fn prepare(&self) -> Result<Arc<Wavetable>, DocumentError> {
        let Some(frames) = &self.frames else {
            return Wavetable::factory(&self.name)
                .ok_or_else(|| DocumentError::Invalid(format!("no wavetable is called {:?}", self.name)));
        };
        let key = Key::of_samples(frames.samples());
        if let Some(table) = cache::find(key) {
            return Ok(table);
        }
        cache::ensure_memory((LARGEST_GROWTH * size_of_val(frames.samples())) as u64)?;
        let table = Arc::new(Wavetable::new(frames));
        let retention = Retention::Budgeted(table.bytes());
        Ok(cache::insert(key, table, retention))
    }
}
