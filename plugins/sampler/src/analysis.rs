//! The analysis of a zone or of the backing for the vocoder, which all instances share through the cache.

use std::sync::Arc;

use quartet_runtime::DocumentError;
use quartet_runtime::cache::{self, Key, OutOfMemory, Retention};
use shared_dsp::audio::{Audio, FileLoop};
use shared_dsp::math::key_to_hz;
use shared_dsp::time_stretch::{Resolution, Sample, Window};

use crate::document::{Sound, Zone};

/// An analysis takes up to this many times the memory of its audio, while it is being made.
const LARGEST_GROWTH: usize = 6;

pub struct Analysed {
    pub sample: Sample,
    /// A factory sound's loop.
    pub own_loop: Option<FileLoop>,
}

impl Analysed {
    /// With its audio.
    pub fn bytes(&self) -> usize {
        self.sample.analysis_bytes() + audio_bytes(self.sample.audio())
    }
}

/// Displays as a clause.
#[derive(Debug, thiserror::Error)]
pub enum AnalysisError {
    #[error("it was cancelled")]
    Cancelled,
    #[error("it names a factory sound that does not exist")]
    NoSuchSound,
    #[error(transparent)]
    OutOfMemory(#[from] OutOfMemory),
}

impl From<AnalysisError> for DocumentError {
    fn from(error: AnalysisError) -> Self {
        match error {
            AnalysisError::OutOfMemory(error) => Self::OutOfMemory(error),
            error => Self::Invalid(error.to_string()),
        }
    }
}

fn audio_bytes(audio: &Audio) -> usize {
    audio.channels().iter().map(|samples| size_of_val(&samples[..])).sum()
}

/// `progress` cancels by returning false.
pub fn analyse(zone: &Zone, progress: &mut dyn FnMut(f32) -> bool) -> Result<Arc<Analysed>, AnalysisError> {
    find_or_analyse(&zone.sound, zone.pitch_hz, zone.window, progress)
}

pub fn analyse_backing(
    audio: &Arc<Audio>,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<Arc<Analysed>, AnalysisError> {
    find_or_analyse(&Sound::Recorded(audio.clone()), None, Resolution::Uniform(Window::Medium), progress)
}

fn find_or_analyse(
    sound: &Sound,
    pitch_hz: Option<f32>,
    window: Resolution,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<Arc<Analysed>, AnalysisError> {
    let source = match sound {
        Sound::Recorded(audio) => Key::of(&(cache::audio_key(audio), pitch_hz.map(f32::to_bits))),
        Sound::Factory(instrument, key) => Key::of(&(instrument.name(), key)),
        Sound::Drums(drums) => Key::of(&format!("{drums:?}")),
    };
    let key = Key::of(&(source, format!("{window:?}")));
    if let Some(known) = cache::find(key) {
        return Ok(known);
    }
    let (audio, pitch_hz, own_loop) = match *sound {
        Sound::Recorded(ref audio) => (audio.clone(), pitch_hz.map(|hz| hz.clamp(20.0, 5000.0)), None),
        Sound::Drums(ref drums) => (Arc::new(drums.render().ok_or(AnalysisError::NoSuchSound)?), None, None),
        Sound::Factory(instrument, key) => {
            let file = instrument
                .keys()
                .contains(&key)
                .then(|| instrument.render(key))
                .ok_or(AnalysisError::NoSuchSound)?;
            (Arc::new(file.audio), Some(key_to_hz(key.into())), file.sustain_loop)
        }
    };
    cache::ensure_memory((LARGEST_GROWTH * audio_bytes(&audio)) as u64)?;
    let sample =
        Sample::with_resolution(audio, pitch_hz, window, progress).ok_or(AnalysisError::Cancelled)?;
    let analysed = Arc::new(Analysed { sample, own_loop });
    let retention = Retention::Budgeted(analysed.bytes());
    Ok(cache::insert(key, analysed, retention))
}
