//! The state that a project saves beside the parameters: the melodies, the capture, the frozen sound and the learned notes.

use std::path::Path;
use std::sync::Arc;

use quartet_runtime::state::files::file_name;
use quartet_runtime::{Change, DocumentError, OpenProject};
use serde::{Deserialize, Serialize};
use shared_dsp::audio::{Audio, AudioFile};
use shared_dsp::math::smoothstep;
use shared_dsp::melody::Melody;

use crate::MakeMeBetter;
use crate::engine::{CAPTURE_SECONDS, Data, FrozenVoice, MELODIES};
use crate::take::{NoteEdit, Take, notes_of_pass};

const FADE_IN_SECONDS: f32 = 0.005;
const FADE_OUT_SECONDS: f32 = 0.03;
/// A capture is trimmed to where it is within 40 dB of its peak.
const TRIM: f32 = 0.01;
/// The longest file whose start can become the capture.
const LONGEST_FILE_SECONDS: f64 = 600.0;

#[derive(Clone, Serialize, Deserialize)]
#[serde(default)]
pub struct Document {
    pub lanes: [String; MELODIES],
    #[serde(skip_serializing_if = "Option::is_none")]
    pub capture: Option<Arc<Audio>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub frozen: Option<Arc<FrozenVoice>>,
    #[serde(skip_serializing_if = "Take::is_empty")]
    pub take: Take,
}

impl Default for Document {
    fn default() -> Self {
        Self {
            lanes: ["1155665-4433221-", "", "", ""].map(String::from),
            capture: None,
            frozen: None,
            take: Take::default(),
        }
    }
}

impl Document {
    pub fn prepare(&self, previous: Option<&Data>) -> Result<Data, DocumentError> {
        let mut melodies: [Melody; MELODIES] = Default::default();
        for (lane, (melody, text)) in melodies.iter_mut().zip(&self.lanes).enumerate() {
            *melody = Melody::parse(text)
                .map_err(|mistake| DocumentError::Invalid(format!("in lane {}, {mistake}", lane + 1)))?;
        }
        if self
            .capture
            .as_ref()
            .is_some_and(|audio| audio.seconds() > 1.01 * f64::from(CAPTURE_SECONDS) || audio.peak() > 16.0)
        {
            return Err(DocumentError::Invalid(
                "its capture is longer or louder than a recording can be".into(),
            ));
        }
        if self.frozen.as_ref().is_some_and(|frozen| !(0.0..128.0).contains(&frozen.tonic)) {
            return Err(DocumentError::Invalid("its frozen sound has no pitch".into()));
        }
        self.take.check().map_err(|fault| DocumentError::Invalid(fault.to_string()))?;
        Ok(Data {
            take: self.take.clone(),
            has_edits: self.take.notes().iter().any(|note| note.edit != NoteEdit::default()),
            passes: previous.map(|data| data.passes.clone()).unwrap_or_default(),
            melodies,
            capture: self.capture.clone(),
            inbox: previous.map(|data| data.inbox.clone()).unwrap_or_default(),
            frozen: self.frozen.clone(),
            frozen_inbox: Arc::default(),
        })
    }
}

/// Stores the engine's finished recording as the capture, and learns the notes of the passes that have ended.
pub fn take_recordings(data: &Data) -> Result<Option<Change<MakeMeBetter>>, String> {
    let too_short = "The recording was not kept: it was too short.";
    let capture =
        data.inbox.take().map(|(samples, rate)| trim(samples, rate).ok_or(too_short)).transpose()?;
    let passes = Vec::from_iter(data.passes.take_ended().iter().map(|pass| notes_of_pass(pass)));
    let learn = move |take: &Take| passes.iter().fold(take.clone(), |take, notes| take.with_pass(notes));
    // Hearing the same voice again is no edit.
    if capture.is_none() && learn(&data.take) == data.take {
        return Ok(None);
    }
    Ok(Some(Box::new(move |document| {
        document.capture = capture.map(Arc::new).or(document.capture.take());
        document.take = learn(&document.take);
    })))
}

/// Loads the first sound in a file as the capture. Returns remarks for the user.
pub fn load_capture(
    project: &OpenProject<MakeMeBetter>,
    path: &Path,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<Vec<String>, String> {
    let name = file_name(path);
    let file =
        AudioFile::open(path, LONGEST_FILE_SECONDS, progress).map_err(|error| format!("{name} {error}"))?;
    let (rate, samples) = (file.audio.rate() as f32, file.audio.loudest_channel());
    let floor = TRIM * file.audio.peak();
    let sound = &samples[samples.iter().position(|x| x.abs() > floor).unwrap_or(0)..];
    let (kept, rest) = sound.split_at(sound.len().min((CAPTURE_SECONDS * rate) as usize));
    let audio =
        trim(kept.to_vec(), rate).ok_or_else(|| format!("{name} is silent, or too short to sing from"))?;
    project.edit(&[], |document| document.capture = Some(Arc::new(audio)))?;
    let cut = rest.iter().any(|x| x.abs() > floor).then(|| "Its first ten seconds are the capture.".into());
    Ok(file.notices.into_iter().chain(cut).map(|remark| format!("{name}: {remark}")).collect())
}

fn trim(mut samples: Vec<f32>, rate: f32) -> Option<Audio> {
    let floor = TRIM * samples.iter().fold(0.0, |peak, x| x.abs().max(peak));
    samples.truncate(samples.iter().rposition(|x| x.abs() > floor)? + 1);
    samples.drain(..samples.iter().position(|x| x.abs() > floor)?);
    let length = samples.len() as f32;
    for (index, x) in samples.iter_mut().enumerate() {
        let (since, until) = (index as f32 / rate, (length - 1.0 - index as f32) / rate);
        *x *= smoothstep((since / FADE_IN_SECONDS).min(until / FADE_OUT_SECONDS).min(1.0));
    }
    (length > 2.0 * FADE_OUT_SECONDS * rate).then(|| Audio::new(rate.round() as u32, vec![samples]))
}
