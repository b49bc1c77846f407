//! A frozen sound in a form that can be saved, and restored at any sample rate.

use serde::{Deserialize, Serialize};

use super::input_buffer::{Epoch, InputBuffer};
use super::{HIGHEST_HZ, LOWEST_HZ};
use crate::audio::Audio;

/// The longest frozen sound.
pub(super) const FROZEN_SECONDS: f32 = 0.22;
const MAX_MARKS: usize = (2.0 * FROZEN_SECONDS * HIGHEST_HZ) as usize;
/// The highest level (+36 dBFS) and the deepest vibrato that a saved sound may have.
const MAX_RMS: f32 = 64.0;
const MAX_DEPTH_SEMITONES: f32 = 2.0;

/// The pitch mark of one period. Times are in samples from the sound's start.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct PitchMark {
    time: f64,
    slip: f64,
    period: f32,
    rms: f32,
}

/// Everything about a frozen sound except its samples.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct FrozenSegment {
    /// The start and length of the part that is read back and forth.
    pub start: f64,
    pub length: f64,
    pub rms: f32,
    pub key: f32,
    pub vibrato_semitones: f32,
    pub marks: Vec<PitchMark>,
}

impl FrozenSegment {
    /// The marks as epochs, for a buffer whose sample rate is `scale` times theirs.
    pub fn epochs(&self, scale: f64) -> impl Iterator<Item = Epoch> {
        self.marks.iter().map(move |mark| Epoch {
            time: mark.time * scale,
            slip: mark.slip * scale,
            period: mark.period * scale as f32,
            rms: mark.rms,
            loudness: mark.rms,
            ..Epoch::default()
        })
    }
}

/// A preallocated buffer into which [`PsolaAnalyser::save`](super::PsolaAnalyser::save) copies the frozen sound on the
/// audio thread.
pub struct FreezeBuffer {
    samples: Vec<f32>,
    pub(super) segment: FrozenSegment,
    rate: f32,
}

impl FreezeBuffer {
    /// Allocates the buffer for an analyser with this sample rate.
    pub fn new(rate: f32) -> Self {
        let segment = FrozenSegment { marks: Vec::with_capacity(MAX_MARKS), ..FrozenSegment::default() };
        Self { samples: Vec::with_capacity((FROZEN_SECONDS * rate) as usize), segment, rate }
    }

    /// Copies the end of an input buffer, with the marks of one voiced run. Returns the buffer time at which the copy
    /// starts.
    pub(super) fn take(&mut self, buffer: &InputBuffer, run: u32) -> f64 {
        let origin = buffer.now() - f64::from((FROZEN_SECONDS * self.rate).floor());
        self.samples.clear();
        self.samples.extend((origin as i64..buffer.now() as i64).map(|time| buffer.from(time)[0]));
        let epochs = buffer.epochs().filter(|epoch| epoch.run == run && epoch.time >= origin).take(MAX_MARKS);
        let mark = |epoch: Epoch| PitchMark {
            time: epoch.time - origin,
            slip: epoch.slip,
            period: epoch.period,
            rms: epoch.rms,
        };
        self.segment.marks.clear();
        self.segment.marks.extend(epochs.map(mark));
        origin
    }

    /// Returns `None` if the copy would fail validation when loaded. It allocates, so do not call it on the audio
    /// thread.
    pub fn to_frozen(&self) -> Option<FrozenSound> {
        let audio = Audio::new(self.rate.round() as u32, vec![self.samples.clone()]);
        FrozenSound::try_from((audio, self.segment.clone())).ok()
    }
}

/// A saved sound for [`PsolaAnalyser::restore`](super::PsolaAnalyser::restore). It is validated when it is
/// deserialised.
#[derive(Clone, Serialize, Deserialize)]
#[serde(try_from = "(Audio, FrozenSegment)", into = "(Audio, FrozenSegment)")]
pub struct FrozenSound {
    pub(super) audio: Audio,
    pub(super) segment: FrozenSegment,
}

impl From<FrozenSound> for (Audio, FrozenSegment) {
    fn from(frozen: FrozenSound) -> Self {
        (frozen.audio, frozen.segment)
    }
}

impl TryFrom<(Audio, FrozenSegment)> for FrozenSound {
    type Error = &'static str;

    fn try_from((audio, segment): (Audio, FrozenSegment)) -> Result<Self, Self::Error> {
        let (rate, times, levels) = (audio.rate() as f32, 0.0..=audio.frames() as f64, 0.0..=MAX_RMS);
        let periods = 0.5 * rate / HIGHEST_HZ..=1.25 * rate / LOWEST_HZ;
        let is_mark = |mark: &PitchMark| {
            times.contains(&mark.time) && periods.contains(&mark.period) && levels.contains(&mark.rms)
        };
        let follows = |pair: &[PitchMark]| {
            pair[1].time > pair[0].time + 0.5 && (pair[1].slip - pair[0].slip).abs() < pair[1].period.into()
        };
        let is_sound = audio.seconds() < 1.01 * f64::from(FROZEN_SECONDS)
            && levels.contains(&audio.peak().max(segment.rms))
            && segment.rms >= 0.0
            && [segment.start, segment.length, segment.start + segment.length]
                .iter()
                .all(|time| times.contains(time))
            && (0.0..128.0).contains(&segment.key)
            && (0.0..=MAX_DEPTH_SEMITONES).contains(&segment.vibrato_semitones)
            && (1..=MAX_MARKS).contains(&segment.marks.len())
            && segment.marks.iter().all(is_mark)
            && segment.marks.windows(2).all(follows);
        is_sound.then_some(Self { audio, segment }).ok_or("the frozen sound is no voice")
    }
}
