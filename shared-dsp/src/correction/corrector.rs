//! Chooses the note that a singer means, and moves their pitch to it.
//!
//! corrected = note + kept vibrato + slide. The slide takes up each jump of the correction, at an onset or a new
//! note, and dies away at the retune speed. So even a gentle retune can flatten vibrato, and a fast one can keep it.

use super::notes::NoteSet;
use super::vibrato_centre::VibratoCentre;
use crate::math::{one_pole, smoothstep};
use crate::psola::VibratoSeparator;

/// The pitch must pass the middle between two notes by this share of a semitone's distance, and by twice the share of
/// a whole tone's. Wider gaps count as that.
const HYSTERESIS_FRACTION: f32 = 0.08;
const WIDEST_GAP_SEMITONES: f32 = 2.0;
/// It must pass by these if it is a vibrato's middle, and if it has been wavering between the two.
const VIBRATO_FRACTION: f32 = 0.12;
const WAVERING_FRACTION: f32 = 0.35;
/// A pitch that has not come within this share of the distance to its note is wavering if it leaves again.
const REACHED_FRACTION: f32 = 0.25;
/// So is one that has gone there and back, until it has stayed on its own side for this long.
const WAVERING_SECONDS: f32 = 0.45;
/// A note that lasted no longer than this was a slip, or on the way to another.
const PASSING_NOTE_SECONDS: f32 = 0.05;
/// A pitch that stays on the other note's side for this long takes it, however it came there.
const STAY_SECONDS: f32 = 0.16;
/// A gap shorter than this does not end a note.
const GAP_SECONDS: f32 = 0.03;
/// Vibrato comes in over this long, since at first it cannot be told from the way to the note.
const VIBRATO_FADE_IN_SECONDS: f32 = 0.2;

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Corrected {
    pub note: f32,
    /// The semitones of vibrato that are kept.
    pub vibrato: f32,
    /// The note with that vibrato, and with what is left of the way there.
    pub pitch: f32,
}

#[derive(Clone, Copy, Default)]
struct NoteState {
    note: f32,
    /// The note before it, and for how much longer the pitch counts as wavering between the two.
    left: Option<f32>,
    wavering_seconds: f32,
    has_gone_back: bool,
    /// The nearest that the pitch has come to the note, in semitones.
    nearest: f32,
    age_seconds: f32,
    /// For how long the pitch has been nearer to another note.
    away_seconds: f32,
    vibrato: VibratoSeparator,
    vibrato_centre: VibratoCentre,
    slide: f32,
    /// What was last added to the pitch.
    correction: f32,
}

impl NoteState {
    /// The note to take, if the pitch has left this one.
    fn next_note(&mut self, pitch: f32, notes: &NoteSet, seconds: f32) -> Option<f32> {
        let middle = self.vibrato_centre.push_pitch(pitch, seconds);
        let meant = middle.unwrap_or(pitch);
        let (own, other) = (notes.nearest(self.note)?, notes.nearest(meant)?);
        if own != self.note {
            return Some(other);
        }
        let gap = (other - own).abs().clamp(1e-3, WIDEST_GAP_SEMITONES);
        let past = 0.5 * ((meant - own).abs() - (meant - other).abs()) / gap;
        let is_wavering = self.wavering_seconds > 0.0 && self.left == Some(other);
        self.wavering_seconds = if is_wavering { WAVERING_SECONDS } else { self.wavering_seconds - seconds };
        self.nearest = self.nearest.min((pitch - own).abs());
        let hysteresis = HYSTERESIS_FRACTION * gap.max(1.0);
        self.away_seconds = if past > hysteresis { self.away_seconds + seconds } else { 0.0 };
        let needed = match middle {
            _ if self.away_seconds > STAY_SECONDS => hysteresis,
            Some(_) => VIBRATO_FRACTION.max(hysteresis),
            None if is_wavering => WAVERING_FRACTION,
            None => hysteresis,
        };
        (past > needed).then_some(other)
    }

    fn take(&mut self, note: f32) {
        let goes_back = self.left == Some(note) && self.age_seconds < WAVERING_SECONDS;
        let was_reached = self.nearest < REACHED_FRACTION * (note - self.note).abs();
        let is_again = std::mem::replace(&mut self.has_gone_back, goes_back) && goes_back;
        let wavers = is_again || (goes_back || !was_reached) && self.age_seconds > PASSING_NOTE_SECONDS;
        self.wavering_seconds = if wavers { WAVERING_SECONDS } else { 0.0 };
        (self.left, self.note, self.nearest) = (Some(self.note), note, f32::MAX);
        (self.age_seconds, self.away_seconds) = (0.0, 0.0);
    }
}

/// At first it is instant, and keeps no vibrato.
#[derive(Clone, Copy, Default)]
pub struct Corrector {
    retune_seconds: f32,
    vibrato: f32,
    state: Option<NoteState>,
    gap_seconds: f32,
}

impl Corrector {
    /// `retune_seconds` covers 95 % of the way to a note, and `vibrato` is the share that is kept.
    pub fn set(&mut self, retune_seconds: f32, vibrato: f32) {
        (self.retune_seconds, self.vibrato) = (retune_seconds, vibrato);
    }

    pub fn clear(&mut self) {
        self.state = None;
    }

    /// Takes the pitch of the last `seconds`, if there was a voice. Gives `None` with no voice, or no notes.
    pub fn push_pitch(&mut self, pitch: Option<f32>, notes: &NoteSet, seconds: f32) -> Option<Corrected> {
        let Some((pitch, nearest)) = pitch.zip(pitch.and_then(|pitch| notes.nearest(pitch))) else {
            self.gap_seconds += seconds;
            self.state = self.state.filter(|_| self.gap_seconds < GAP_SECONDS);
            return None;
        };
        self.gap_seconds = 0.0;
        let first = || NoteState {
            note: nearest,
            nearest: f32::MAX,
            vibrato_centre: VibratoCentre::new(pitch),
            ..NoteState::default()
        };
        let state = self.state.get_or_insert_with(first);
        if let Some(note) = state.next_note(pitch, notes, seconds) {
            state.take(note);
        }
        if state.age_seconds == 0.0 {
            state.slide = pitch + state.correction - state.note;
        }
        state.age_seconds += seconds;
        state.vibrato.push_pitch(pitch, seconds, state.age_seconds);
        state.slide *= 1.0 - one_pole(self.retune_seconds / 3.0, 1.0 / seconds);
        let vibrato = self.vibrato
            * smoothstep((state.age_seconds / VIBRATO_FADE_IN_SECONDS).min(1.0))
            * state.vibrato.deviation;
        let corrected = state.note + vibrato + state.slide;
        state.correction = corrected - pitch;
        Some(Corrected { note: state.note, vibrato, pitch: corrected })
    }
}
