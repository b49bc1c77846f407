//! A library that has been read, and what there is to say of it.

use std::collections::BTreeMap;
use std::sync::Arc;

use quartet_formats::library::Program;
use shared_dsp::library::{Library, Pcm};

/// The name of the main file among a library's texts.
pub const MAIN: &str = "";

pub struct Loaded {
    pub library: Library,
    pub path: String,
    /// Where else its samples were looked for.
    pub folder: Option<String>,
    /// Of the main file, and then of all that this program reads.
    pub hash: String,
    pub program: u16,
    pub programs: Vec<Program>,
    /// The controllers that it names.
    pub labels: Vec<(u16, String)>,
    /// The names of its key switches and drums, by key.
    pub key_names: BTreeMap<u8, String>,
    pub ignored: Vec<String>,
    /// Each file that could not be read, with the cause if it is there.
    pub missing: Vec<String>,
    pub ring_seconds: f32,
    /// What describes it, and the samples that came from files, by their names.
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
