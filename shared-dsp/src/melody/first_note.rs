//! Detects the first note that the singer intends, ignoring any speech, noise or scoop before it.
//!
//! The melody starts as soon as there is any voice, so a clean note has no extra latency. Until a note has settled, the
//! melody returns to its first step on each new sound and each new semitone. Speech would keep it there forever, so
//! after about a second of voice the melody runs on, and only a settled note can still change its tonic.

use super::steady_pitch::SteadyPitchDetector;
use super::tonic::TonicDetector;

/// The melody waits through this many seconds of voice. A silence of the second length restarts that count.
const MAX_WAIT_SECONDS: f32 = 1.2;
const RESET_SILENCE_SECONDS: f32 = 1.0;
/// The minimum length of a sung note. Hardly any spoken word is this long and steady. During continuous speech one
/// might be, so a note must then reach the second length.
const SUNG_SECONDS: f32 = 0.5;
const SUNG_AFTER_SPEECH_SECONDS: f32 = 0.7;
/// A gap of this length separates two sounds.
const SEPARATING_GAP_SECONDS: f32 = 0.03;
/// A sound shorter than the first time is not a note. A gap of the second length shows that a sound has ended.
const MIN_NOTE_SECONDS: f32 = 0.18;
const ENDED_SECONDS: f32 = 0.06;

/// The action that the phrase should take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum PhraseAction {
    GoOn,
    /// The same sound has moved to another note.
    Rewind,
    /// Another sound has begun.
    Restart,
    Drop,
}

#[derive(Clone, Default)]
pub(super) struct FirstNoteDetector {
    /// The present or last sound.
    sound: Option<SteadyPitchDetector>,
    voiced_seconds: f32,
    gap_seconds: f32,
    /// Whether the tonic is following that sound, and whether the search is over because the tonic came from a settled
    /// note.
    follows: bool,
    is_over: bool,
}

impl FirstNoteDetector {
    /// Call this when a phrase begins. The phrase may be a retry of one that was dropped.
    pub fn begin(&mut self) {
        let is_retry = !self.is_over && self.gap_seconds < RESET_SILENCE_SECONDS;
        *self = Self { voiced_seconds: if is_retry { self.voiced_seconds } else { 0.0 }, ..Self::default() };
    }

    /// Stops searching for the tonic.
    pub fn end(&mut self) {
        *self = Self { is_over: true, ..Self::default() };
    }

    /// Call this when the melody repeats. Returns the pitch of a sound that came after the tonic's, if that sound has
    /// settled or still might.
    pub fn take_later_note(&mut self, is_sounding: bool) -> Option<f32> {
        let sound = self.sound.as_ref().filter(|sound| !self.follows && (sound.is_settled || is_sounding))?;
        (self.follows, self.is_over, self.voiced_seconds) = (true, sound.is_settled, 0.0);
        Some(sound.pitch)
    }

    pub fn pause(&mut self, seconds: f32) -> PhraseAction {
        let has_just_ended = (ENDED_SECONDS - seconds..ENDED_SECONDS).contains(&self.gap_seconds);
        self.gap_seconds += seconds;
        let was_no_note =
            |sound: &SteadyPitchDetector| sound.seconds() < MIN_NOTE_SECONDS || !sound.is_level();
        match has_just_ended
            && self.is_waiting()
            && self.follows
            && self.sound.as_ref().is_some_and(was_no_note)
        {
            true => PhraseAction::Drop,
            false => PhraseAction::GoOn,
        }
    }

    /// Takes the pitch of the last `seconds`. `note_gap` is the gap that starts a new note once the tonic is known.
    pub fn push_pitch(
        &mut self,
        key: f32,
        seconds: f32,
        note_gap: f32,
        tonic: &mut TonicDetector,
    ) -> PhraseAction {
        let (gap, mut action) = (std::mem::take(&mut self.gap_seconds), PhraseAction::GoOn);
        if self.sound.is_none() || gap > if self.is_over { note_gap } else { SEPARATING_GAP_SECONDS } {
            self.voiced_seconds =
                if gap < RESET_SILENCE_SECONDS { self.voiced_seconds } else { MAX_WAIT_SECONDS };
            (self.sound, self.follows) = (Some(SteadyPitchDetector::new(key)), self.is_waiting());
            if self.follows {
                (*tonic, action) = (TonicDetector::new(key), PhraseAction::Restart);
            }
        }
        self.voiced_seconds += seconds;
        let Some(sound) = &mut self.sound else { return action };
        let is_amid_speech = !self.is_over && !self.follows;
        sound.push_pitch(key, seconds, if is_amid_speech { SUNG_AFTER_SPEECH_SECONDS } else { SUNG_SECONDS });
        // If the sound that gave the tonic is no longer settled, the search resumes.
        self.is_over &= sound.is_settled || !self.follows;
        if !self.is_over && (sound.is_settled || self.follows && self.voiced_seconds < MAX_WAIT_SECONDS) {
            let has_moved = tonic.follow(sound.pitch, sound.hysteresis(), sound.is_settled);
            if action == PhraseAction::GoOn && (has_moved || !self.follows) {
                action = PhraseAction::Rewind;
            }
            (self.follows, self.is_over) = (true, sound.is_settled);
        }
        action
    }

    fn is_waiting(&self) -> bool {
        !self.is_over && self.voiced_seconds < MAX_WAIT_SECONDS
    }
}
