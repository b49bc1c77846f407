//! A library as a project saves it: its path and hash, or an embedded copy.

use std::collections::BTreeMap;
use std::sync::Arc;

use base64::prelude::{BASE64_STANDARD, Engine};
use serde::{Deserialize, Serialize};
use shared_dsp::audio::{Audio, AudioFile, FileLoop};

use super::loaded::Loaded;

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
        let Loaded { path, folder, hash, program, .. } = loaded;
        let (path, folder, hash) = (path.clone(), folder.clone(), hash.clone());
        Self { path, folder, hash, program: *program, bytes: loaded.bytes(), ..Self::default() }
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
    /// Embeds a loaded library. Returns `None` if `progress` cancels.
    pub fn of(loaded: &Loaded, progress: &mut dyn FnMut(f32) -> bool) -> Option<Self> {
        let texts =
            loaded.texts.iter().map(|(name, bytes)| (name.clone(), BASE64_STANDARD.encode(bytes))).collect();
        let samples = loaded.samples.iter().enumerate().map(|(index, (name, pcm))| {
            let AudioFile { audio, root, sustain_loop, .. } = pcm.to_file();
            // Compress the audio now, so that the host's next save does not have to.
            audio.stored_bytes();
            let goes_on = progress(index as f32 / loaded.samples.len() as f32);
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
