//! A library as a project saves it: its path and hash, or an embedded copy.

use std::collections::BTreeMap;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};
use shared_dsp::audio::{Audio, AudioFile, FileLoop};

use super::format::Format;
use super::loaded::Loaded;
use super::performance::Performance;

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Reference {
    pub path: String,
    /// Where to look for samples that are not where the library says.
    pub folder: Option<String>,
    pub hash: String,
    pub program: u16,
    /// The size of its audio in memory.
    pub bytes: u64,
    /// The user's values for its controllers, from 0 to 1.
    pub controllers: BTreeMap<u16, f32>,
    /// What MIDI has changed since. All copies of a reference share it.
    pub performance: Arc<Performance>,
    /// The names of its own knobs, for the host.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub knobs: Vec<String>,
    /// Whether all of its audio is held in memory, and none is streamed.
    pub loads_everything: bool,
    /// Whether the pedal catches a note in its release. It did not in format 2, whose projects lack this field.
    pub catches_releases: bool,
    pub embedded: Option<Arc<Embedded>>,
    /// Its address tells a copy that an edit has made from the same reference in a project that was loaded again.
    #[serde(skip)]
    pub loading: Arc<()>,
}

#[derive(Serialize, Deserialize)]
pub struct Embedded {
    /// In Base64.
    texts: BTreeMap<String, String>,
    samples: BTreeMap<String, EmbeddedSample>,
}

#[derive(Serialize, Deserialize)]
struct EmbeddedSample {
    audio: Audio,
    root: Option<f32>,
    sustain_loop: Option<FileLoop>,
}

impl Reference {
    pub fn to(loaded: &Loaded) -> Self {
        Self {
            path: loaded.path.clone(),
            folder: loaded.folder.clone(),
            hash: loaded.hash.clone(),
            program: loaded.program,
            bytes: loaded.bytes,
            knobs: loaded.knobs.iter().map(|knob| knob.name.clone()).collect(),
            loads_everything: loaded.loads_everything,
            catches_releases: true,
            ..Self::default()
        }
    }

    /// A reference to the same library after it has been opened again, with the user's and the player's settings. The player's belong to
    /// one program, and so do the user's if each program has its own knobs.
    pub fn renewed(&self, loaded: &Loaded) -> Self {
        let (mut new, is_same) = (Self::to(loaded), loaded.program == self.program);
        if is_same || Format::of(&self.path) != Format::DecentCollection {
            new.controllers.clone_from(&self.controllers);
        }
        if is_same {
            (new.performance, new.catches_releases) = (self.performance.clone(), self.catches_releases);
        }
        new
    }

    pub fn is_soundfont(&self) -> bool {
        Format::of(&self.path) == Format::SoundFont
    }

    /// The file's name, whichever system saved the path.
    pub fn name(&self) -> &str {
        self.path.rsplit(['/', '\\']).next().unwrap_or_default()
    }

    pub fn recordings(&self) -> impl Iterator<Item = &Audio> {
        self.embedded.iter().flat_map(|embedded| embedded.samples.values()).map(|sample| &sample.audio)
    }
}

impl Embedded {
    /// Embeds a loaded library's chosen program. Returns `None` if `progress` cancels, or a streamed file cannot be read.
    pub fn of(loaded: &Loaded, progress: &mut dyn FnMut(f32) -> bool) -> Option<Self> {
        let texts =
            loaded.texts.iter().map(|(name, bytes)| (name.clone(), BASE64_STANDARD.encode(bytes))).collect();
        let samples = loaded.samples.iter().enumerate().map(|(index, (name, pcm))| {
            let AudioFile { audio, root, sustain_loop, .. } = pcm.to_file();
            // Compress the audio now, so that the host's next save does not have to.
            audio.stored_bytes();
            let goes_on = progress(index as f32 / loaded.samples.len() as f32) && !pcm.has_failed();
            goes_on.then(|| (name.clone(), EmbeddedSample { audio, root, sustain_loop }))
        });
        Some(Self { texts, samples: samples.collect::<Option<_>>()? })
    }

    pub fn text(&self, name: &str) -> Option<Vec<u8>> {
        BASE64_STANDARD.decode(self.texts.get(name)?).ok()
    }

    pub fn sample(&self, name: &str) -> Option<AudioFile> {
        let &EmbeddedSample { ref audio, root, sustain_loop } = self.samples.get(name)?;
        Some(AudioFile { audio: audio.clone(), root, sustain_loop, notices: Vec::new() })
    }
}
