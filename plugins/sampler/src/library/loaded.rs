//! A loaded library, and the notices about it for the user.

use std::collections::BTreeMap;
use std::sync::Arc;

use quartet_formats::library::Program;
use shared_dsp::multisample::{Library, Pcm};

/// The name of the main file among a library's texts.
pub const MAIN: &str = "";

pub struct Loaded {
    pub library: Library,
    pub path: String,
    /// The fallback folder that was searched for its samples.
    pub folder: Option<String>,
    /// The hash of the main file, followed by the hash of everything that this program reads.
    pub hash: String,
    pub program: u16,
    pub programs: Vec<Program>,
    /// The controllers that the library labels.
    pub labels: Vec<(u16, String)>,
    /// The names of its key switches and drums, by key.
    pub key_names: BTreeMap<u8, String>,
    pub ignored: Vec<String>,
    /// Each file that could not be read, with the cause if the file exists.
    pub missing: Vec<String>,
    pub ring_seconds: f32,
    /// The library's definition files by name. `samples` holds the samples that came from files.
    pub texts: BTreeMap<String, Vec<u8>>,
    pub samples: Vec<(String, Arc<Pcm>)>,
}

/// The first few, and how many more there are.
pub fn some_of(names: &[String], most: usize) -> String {
    let shown = names[..names.len().min(most)].join(", ");
    if names.len() > most { format!("{shown} and {} more", names.len() - most) } else { shown }
}

impl Loaded {
    pub fn bytes(&self) -> u64 {
        self.samples.iter().map(|sample| sample.1.bytes() as u64).sum()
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
        self.missing_text(3).into_iter().chain(self.ignored_text(40)).collect()
    }
}
