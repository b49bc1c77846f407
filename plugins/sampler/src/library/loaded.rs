//! A loaded library, and the notices about it for the user.

use std::collections::BTreeMap;
use std::sync::Arc;

use quartet_formats::library::{Effect, Knob, Program, Quantity};
use quartet_runtime::jobs::Streamer;
use shared_dsp::multisample::{Library, Pcm};

/// The name of the main file among a library's texts.
pub const MAIN: &str = "";
/// Format 2 hashed every byte of every sample, and its hashes lack this mark.
pub const QUICK_HASH: char = '-';
/// How many of a library's own knobs are parameters.
pub const KNOBS: usize = 16;

pub struct Loaded {
    /// The programs that can be played, by their numbers in rising order. Only a SoundFont has any but the chosen one.
    pub libraries: Vec<(u16, Library)>,
    /// The index of the chosen program among them.
    pub chosen: usize,
    pub loads_everything: bool,
    pub path: String,
    /// The fallback folder that was searched for its samples.
    pub folder: Option<String>,
    /// The hash of the main file, followed by [`QUICK_HASH`] and the hash of this program's texts and of each sample's start.
    pub hash: String,
    pub program: u16,
    pub programs: Vec<Program>,
    /// The controllers that the library labels.
    pub labels: Vec<(u16, String)>,
    /// The first [`KNOBS`] of the controls on its own panel. The others are among the `labels`.
    pub knobs: Vec<Knob>,
    pub effects: Vec<(Quantity, Effect)>,
    /// The names of its key switches and drums, by key.
    pub key_names: BTreeMap<u8, String>,
    pub ignored: Vec<String>,
    /// Each file that could not be read, with the cause if the file exists.
    pub missing: Vec<String>,
    pub ring_seconds: f32,
    /// The library's definition files by name. `samples` holds the chosen program's samples that came from files.
    pub texts: BTreeMap<String, Vec<u8>>,
    pub samples: Vec<(String, Arc<Pcm>)>,
    /// The memory that the audio of all its programs takes.
    pub bytes: u64,
    /// The threads that read its samples, if any are streamed.
    pub streamer: Option<Arc<Streamer>>,
}

/// The first few, and how many more there are.
pub fn some_of(names: &[String], most: usize) -> String {
    let shown = names[..names.len().min(most)].join(", ");
    if names.len() > most { format!("{shown} and {} more", names.len() - most) } else { shown }
}

impl Loaded {
    pub fn library(&self) -> &Library {
        &self.libraries[self.chosen].1
    }

    /// The value that the library gives a controller at first.
    pub fn initial(&self, controller: u16) -> f32 {
        self.library()
            .instrument()
            .controllers
            .iter()
            .rfind(|own| own.0 == controller)
            .map_or(0.0, |own| own.1)
    }

    /// The streamed samples whose files could not be read when they were last needed.
    pub fn failed(&self) -> Vec<String> {
        self.samples.iter().filter(|sample| sample.1.has_failed()).map(|sample| sample.0.clone()).collect()
    }

    pub fn seconds(&self) -> f64 {
        self.samples.iter().map(|sample| sample.1.seconds()).sum()
    }

    pub fn missing_text(&self, most: usize) -> Option<String> {
        (!self.missing.is_empty())
            .then(|| format!("Missing, and so silent: {}.", some_of(&self.missing, most)))
    }

    pub fn ignored_text(&self, most: usize) -> Option<String> {
        (!self.ignored.is_empty()).then(|| format!("Ignored: {}.", some_of(&self.ignored, most)))
    }

    pub fn notices(&self) -> Vec<String> {
        let is_empty = self.library().instrument().regions.is_empty();
        let empty = is_empty.then(|| "It has no samples or oscillators that can be played.".into());
        self.missing_text(3).into_iter().chain(empty).chain(self.ignored_text(40)).collect()
    }
}
