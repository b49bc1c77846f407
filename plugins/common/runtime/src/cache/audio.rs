//! Audio in documents, of which equal copies are held only once.

use std::sync::Arc;

use serde::{Deserialize, Deserializer};
use shared_dsp::audio::Audio;

use super::entries::{Key, Retention, insert, key_of};

/// The hash of the audio's content. It is computed only if the audio is not from [`share_audio`].
pub fn audio_key(audio: &Arc<Audio>) -> Key {
    key_of(audio).unwrap_or_else(|| {
        Key::of(&(
            audio.rate(),
            Vec::from_iter(audio.channels().iter().map(|samples| Key::of_samples(samples))),
        ))
    })
}

/// This audio, or an equal one that is in memory already.
pub fn share_audio(audio: Audio) -> Arc<Audio> {
    let audio = Arc::new(audio);
    insert(audio_key(&audio), audio, Retention::WhileUsed)
}

/// For `#[serde(deserialize_with)]`.
pub fn deserialize_audio<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Arc<Audio>, D::Error> {
    Audio::deserialize(deserializer).map(share_audio)
}
