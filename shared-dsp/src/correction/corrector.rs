//! Pitch correction: chooses the note that the singer intends, and moves the pitch to it.
//!
//! corrected = note + kept vibrato + kept drift + slide. The slide absorbs each jump in the correction, at an onset or a change of
//! note, and decays at the retune speed. A slow retune can therefore still remove vibrato, and a fast one can keep it.

use super::notes::NoteSet;
use super::tolerance::Tolerance;
use super::vibrato_centre::VibratoCentre;
use crate::math::{one_pole, smoothstep};
use crate::psola::VibratoSeparator;

/// To change note, the pitch must pass the midpoint between two notes by this fraction of their distance if they are a
/// semitone apart, and by twice this fraction if they are a whole tone apart. Wider gaps count as a whole tone.
const HYSTERESIS_FRACTION: f32 = 0.08;
const WIDEST_GAP_SEMITONES: f32 = 2.0;
/// The hysteresis when the centre of a vibrato is being tested, and when the pitch has been wavering between the two
/// notes.
const VIBRATO_FRACTION: f32 = 0.12;
const WAVERING_FRACTION: f32 = 0.35;
/// If the pitch leaves a note without having come within this fraction of the gap to it, the pitch counts as wavering.
const REACHED_FRACTION: f32 = 0.25;
/// A pitch that has gone to another note and back also counts as wavering, until it has stayed on its own side for this
/// long.
const WAVERING_SECONDS: f32 = 0.45;
/// A note no longer than this was a slip or a passing note.
const PASSING_NOTE_SECONDS: f32 = 0.05;
/// A pitch that stays on the other note's side for this long changes note, even if it was wavering.
const STAY_SECONDS: f32 = 0.16;
/// A gap shorter than this does not end a note.
const GAP_SECONDS: f32 = 0.03;
/// The kept vibrato fades in over this time, because at first it cannot be distinguished from the approach to the note.
const VIBRATO_FADE_IN_SECONDS: f32 = 0.2;

/// When one known note follows another, the difference between their corrections is spread over about this time constant.
const SETTLE_SECONDS: f32 = 0.008;
/// Without a known centre, drift is measured from the note's mean so far, and at most this much of it is kept.
const LARGEST_DRIFT_SEMITONES: f32 = 0.5;
/// A guide that moves by less than this in one step is still the same note.
const SAME_NOTE_SEMITONES: f32 = 0.2;
/// A pitch within this distance of another octave of a known note is the tracker's octave error.
const OCTAVE_ERROR_SEMITONES: f32 = 2.5;

/// The note to correct to, when that is known from elsewhere: a look-ahead, an edit or a MIDI key.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Guide {
    note: f32,
    /// The sung note's centre, and its present pitch without vibrato.
    sung: Option<(f32, f32)>,
}

impl Guide {
    pub fn new(note: f32) -> Self {
        Self { note, sung: None }
    }

    /// The same sung note, corrected to another.
    pub fn with_note(self, note: f32) -> Self {
        Self { note, ..self }
    }

    /// Adds what is known of the whole sung note: its centre, and its present pitch without vibrato.
    pub fn sung(self, centre: f32, trend: f32) -> Self {
        Self { sung: Some((centre, trend)), ..self }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Corrected {
    pub note: f32,
    /// The semitones of vibrato that are kept.
    pub vibrato: f32,
    /// The note, plus the kept vibrato and the remaining slide towards the note.
    pub pitch: f32,
    /// From 0 to 1: how much of the singer's quick changes of pitch the correction removes.
    pub flatten: f32,
}

#[derive(Clone, Copy, Default)]
struct NoteState {
    note: f32,
    /// The previous note, and how much longer the pitch counts as wavering between it and the present note.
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
    /// The most recent correction, in semitones.
    correction: f32,
    /// The mean pitch of the note so far.
    mean: f32,
    /// The guide's centre, if it has one.
    centre: Option<f32>,
    /// The distance from that centre to the note, or else 0.
    distance: f32,
    /// Like `slide`, for jumps in `distance`, which must not linger at a slow retune speed.
    settle: f32,
    tolerance: Tolerance,
}

impl NoteState {
    /// Returns the note to change to, if the pitch has left the present one.
    fn next_note(&mut self, pitch: f32, middle: Option<f32>, notes: &NoteSet, seconds: f32) -> Option<f32> {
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

/// A pitch corrector for one voice. By default it retunes instantly and keeps no vibrato.
#[derive(Clone, Copy, Default)]
pub struct Corrector {
    retune_seconds: f32,
    vibrato: f32,
    drift: f32,
    tolerance: f32,
    state: Option<NoteState>,
    gap_seconds: f32,
}

impl Corrector {
    /// `retune_seconds` is the time to cover 95 % of the distance to a note, and `vibrato` is the fraction of the
    /// vibrato to keep.
    pub fn set(&mut self, retune_seconds: f32, vibrato: f32) {
        (self.retune_seconds, self.vibrato) = (retune_seconds, vibrato);
    }

    /// The fraction to keep of the slow changes within a note, such as its scoop. With all of those and all of the vibrato kept, a note
    /// is moved whole.
    pub fn set_drift(&mut self, drift: f32) {
        self.drift = drift;
    }

    /// At 0 every pitch is corrected. Towards 1, only a steady pitch that is ever nearer to its note is.
    pub fn set_tolerance(&mut self, tolerance: f32) {
        self.tolerance = tolerance;
    }

    pub fn clear(&mut self) {
        self.state = None;
    }

    /// Takes the pitch of the last `seconds`, or `None` if the input was unvoiced. Returns `None` if there is no voice
    /// or `notes` is empty.
    pub fn push_pitch(&mut self, pitch: Option<f32>, notes: &NoteSet, seconds: f32) -> Option<Corrected> {
        self.push_guided(pitch, notes, None, seconds)
    }

    /// Like [`push_pitch`](Self::push_pitch), but a guide takes the place of the corrector's own choice of note.
    pub fn push_guided(
        &mut self,
        pitch: Option<f32>,
        notes: &NoteSet,
        guide: Option<Guide>,
        seconds: f32,
    ) -> Option<Corrected> {
        let first_note = |pitch| guide.map(|guide| guide.note).or_else(|| notes.nearest(pitch));
        let Some((heard, first_note)) = pitch.zip(pitch.and_then(first_note)) else {
            self.gap_seconds += seconds;
            self.state = self.state.filter(|_| self.gap_seconds < GAP_SECONDS);
            return None;
        };
        self.gap_seconds = 0.0;
        let known = guide.and_then(|guide| guide.sung);
        let pitch = known.map_or(heard, |(centre, _)| without_octave_error(heard, centre));
        let distance = known.map_or(0.0, |(centre, _)| first_note - centre);
        let state = self.state.get_or_insert_with(|| NoteState {
            note: first_note,
            nearest: f32::MAX,
            vibrato_centre: VibratoCentre::new(pitch),
            correction: distance,
            distance,
            tolerance: Tolerance::new(pitch),
            ..NoteState::default()
        });
        let middle = state.vibrato_centre.push_pitch(pitch, seconds);
        let next = match guide {
            Some(guide) => Some(guide.note).filter(|&note| (note - state.note).abs() > SAME_NOTE_SEMITONES),
            None => state.next_note(pitch, middle, notes, seconds),
        };
        next.into_iter().for_each(|note| state.take(note));
        // A bent MIDI key moves its note without beginning another.
        state.note = guide.map_or(state.note, |guide| guide.note);
        let is_new = state.age_seconds == 0.0;
        state.age_seconds += seconds;
        state.vibrato.push_pitch(pitch, seconds, state.age_seconds);
        state.mean += (2.0 * seconds / state.age_seconds).min(1.0) * (pitch - state.mean);

        let (deviation, drift) = match known {
            Some((centre, trend)) => (pitch - trend, trend - centre),
            None => {
                let drift = state.vibrato.centre() - state.mean;
                (state.vibrato.deviation, drift.clamp(-LARGEST_DRIFT_SEMITONES, LARGEST_DRIFT_SEMITONES))
            }
        };
        let faded_in = smoothstep((state.age_seconds / VIBRATO_FADE_IN_SECONDS).min(1.0));
        let share = self.vibrato * (faded_in + self.drift * (1.0 - faded_in));
        let (vibrato, centre) = (share * deviation, known.map(|(centre, _)| centre));
        let wanted = state.note + vibrato + self.drift * drift;
        match (std::mem::replace(&mut state.centre, centre), centre) {
            (Some(old), Some(new)) if !is_new => state.settle += self.drift * (new - old),
            (None, None) if !is_new => {}
            _ => {
                state.settle += state.distance - distance;
                state.slide = pitch + state.correction - wanted - state.settle;
            }
        }
        state.distance = distance;
        state.slide *= 1.0 - one_pole(self.retune_seconds / 3.0, 1.0 / seconds);
        state.settle *= 1.0 - one_pole(SETTLE_SECONDS.min(self.retune_seconds / 3.0), 1.0 / seconds);
        let corrected = wanted + state.slide + state.settle;
        state.correction = corrected - pitch;

        let steady = known.map(|(_, trend)| trend).or(middle).unwrap_or(pitch);
        let pull = state.tolerance.pull(self.tolerance, steady, state.note, seconds);
        let pitch = corrected + (heard - pitch) - (1.0 - pull) * state.correction;
        Some(Corrected { note: state.note, vibrato, pitch, flatten: pull * (1.0 - share) })
    }
}

fn without_octave_error(pitch: f32, centre: f32) -> f32 {
    let folded = pitch - 12.0 * ((pitch - centre) / 12.0).round();
    if (folded - centre).abs() < OCTAVE_ERROR_SEMITONES { folded } else { pitch }
}
