//! The wavetables of a project's two oscillators.

use std::path::Path;
use std::sync::Arc;

use quartet_formats::wavetable::{self, Kind};
use quartet_runtime::DocumentError;
use quartet_runtime::params::Param;
use quartet_runtime::state::files::{file_name, read_within};
use serde::{Deserialize, Serialize};
use shared_dsp::audio::Audio;
use shared_dsp::wavetable::{FACTORY_NAMES, FRAME, Frames, Wavetable};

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
    /// Whether the frames are key frames, between which more are morphed.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub morphs: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uncut: Option<Uncut>,
}

/// The samples of a file that states no frame length, kept so that the user can choose another.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Uncut {
    pub audio: Arc<Audio>,
    /// `None` while it is cut by its pitch.
    pub frame_length: Option<usize>,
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
        Self { name: name.into(), frames: None, morphs: false, uncut: None }
    }

    /// Reads a wavetable file. Also returns remarks for the user. The error text fits inside a sentence.
    pub fn open(path: &Path) -> Result<(Self, Vec<String>), String> {
        let name = file_name(path);
        let bytes =
            read_within(path, wavetable::LARGEST_BYTES as u64).map_err(|cause| format!("{name}: {cause}"))?;
        let wavetable::Table { frames, kind, mut notices, frame_length, uncut } =
            wavetable::read(&bytes).map_err(|cause| format!("{name} {cause}"))?;
        if kind == Kind::Recording {
            notices.insert(
                0,
                format!("{name} is a recording, and was cut into {} frames by its pitch.", frames.count()),
            );
        }
        if let (Some(length), Some(_)) = (frame_length, &uncut) {
            notices.insert(0, format!("{name} states no frame length, and was cut into frames of {length} samples. The Tables tab can change that."));
        }
        let uncut = uncut.map(|audio| Uncut { audio: Arc::new(audio), frame_length });
        let name = path.file_stem().map_or(name, |stem| stem.to_string_lossy().into());
        Ok((Self { name, frames: Some(frames), morphs: false, uncut }, notices))
    }

    /// The same file, cut into frames of another length. Returns `None` if no sound is left.
    pub fn cut_at(&self, length: usize) -> Option<Self> {
        let audio = self.uncut.clone()?.audio;
        let frames = Some(Frames::from_cycles(audio.channels().first()?, length)?);
        Some(Self { frames, uncut: Some(Uncut { audio, frame_length: Some(length) }), ..self.clone() })
    }

    /// The frames that the editor changes, one after another. `prepared` is this table, which a factory one is read from.
    pub fn key_frames(&self, prepared: &Wavetable) -> Vec<f32> {
        match &self.frames {
            Some(frames) => frames.samples().into(),
            None => (0..prepared.frames()).flat_map(|index| self.key_frame(prepared, index)).collect(),
        }
    }

    pub fn key_frame(&self, prepared: &Wavetable, index: usize) -> Vec<f32> {
        match &self.frames {
            Some(frames) => frames.samples()[index * FRAME..][..FRAME].into(),
            None => prepared.outline(index as f32 / (prepared.frames() - 1).max(1) as f32, FRAME),
        }
    }

    /// This table with other key frames. Returns `None` if they are silent.
    pub fn edited(&self, key_frames: &[f32]) -> Option<Self> {
        let name = if self.frames.is_some() { self.name.clone() } else { format!("My {}", self.name) };
        Some(Self {
            name,
            frames: Some(Frames::from_cycles(key_frames, FRAME)?),
            morphs: self.morphs,
            uncut: None,
        })
    }

    /// The frames as they are played. A factory table has none of its own.
    pub fn played_frames(&self) -> Option<Frames> {
        self.frames.as_ref().map(|frames| if self.morphs { frames.morphed() } else { frames.clone() })
    }

    /// The table as the oscillators play it.
    pub fn prepare(&self) -> Result<Arc<Wavetable>, DocumentError> {
        let Some(frames) = &self.played_frames() else {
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
