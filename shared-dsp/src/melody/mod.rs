//! Melodies written as scale degrees, solfège or note names, and the [`Phrase`] sequencer that plays them from a sung
//! note.
//!
//! In a minor key the third is three semitones up. A dash holds a note, and an `x` rests.
//!
//! ```
//! use shared_dsp::melody::{Melody, Mode};
//!
//! let melody = Melody::parse("1 3 5 - x").unwrap();
//! let semitones = |step| melody.note_at(step).map(|note| Mode::Minor.semitones(note.pitch));
//! assert_eq!([0, 1, 2, 3, 4].map(semitones), [Some(0), Some(3), Some(7), Some(7), None]);
//! ```

mod degrees;
mod first_note;
mod names;
mod parser;
mod phrase;
mod steady_pitch;
mod step;
#[cfg(test)]
mod tests;
mod tonic;

pub use parser::ParseError;
use parser::{ParsedStep, Spelling};
pub use phrase::{Phrase, Timing};
pub use step::{MAX_STEPS, Pitch, Step};

#[doc(hidden)]
pub use crate::released_names::melody::*;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Major,
    Minor,
    HarmonicMinor,
    Dorian,
    Phrygian,
    Lydian,
    Mixolydian,
    MajorPentatonic,
    MinorPentatonic,
    Blues,
}

impl Mode {
    pub(crate) fn notes(self) -> &'static [i32] {
        match self {
            Self::Major => &[0, 2, 4, 5, 7, 9, 11],
            Self::Minor => &[0, 2, 3, 5, 7, 8, 10],
            Self::HarmonicMinor => &[0, 2, 3, 5, 7, 8, 11],
            Self::Dorian => &[0, 2, 3, 5, 7, 9, 10],
            Self::Phrygian => &[0, 1, 3, 5, 7, 8, 10],
            Self::Lydian => &[0, 2, 4, 6, 7, 9, 11],
            Self::Mixolydian => &[0, 2, 4, 5, 7, 9, 10],
            Self::MajorPentatonic => &[0, 2, 4, 7, 9],
            Self::MinorPentatonic => &[0, 3, 5, 7, 10],
            Self::Blues => &[0, 3, 5, 6, 7, 10],
        }
    }

    /// The pitch's distance from the tonic, in semitones. In a scale of fewer than seven notes, the degrees continue
    /// into the next octave.
    pub fn semitones(self, pitch: Pitch) -> i32 {
        self.interval(pitch.degree.saturating_sub(1).into())
            + 12 * i32::from(pitch.octave)
            + i32::from(pitch.accidental)
    }

    /// The distance in semitones from the tonic to the note that is `steps` scale steps above it, or below it if
    /// negative.
    pub fn interval(self, steps: i32) -> i32 {
        let (notes, count) = (self.notes(), self.notes().len() as i32);
        notes[steps.rem_euclid(count) as usize] + 12 * steps.div_euclid(count)
    }

    /// Bit `n` is set if the note `n` semitones above C is in the scale whose tonic is `tonic` above C.
    pub fn classes(self, tonic: i32) -> u16 {
        self.notes().iter().fold(0, |classes, note| classes | 1 << (tonic + note).rem_euclid(12))
    }
}

/// A note, including the hold steps that extend it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Note {
    pub pitch: Pitch,
    /// In steps.
    pub start: i64,
    pub length: u32,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Melody {
    text: String,
    steps: Vec<ParsedStep>,
    /// The note that sounds during each step.
    notes: Vec<Option<(Note, Spelling)>>,
    /// The melody's notation: note names, or syllables if it has any, or else degrees.
    spelling: Spelling,
}

/// Tries degrees first, because `b7` is valid both as a degree and as a note name.
fn read(text: &str) -> Result<Vec<ParsedStep>, ParseError> {
    degrees::read(text).or_else(|as_degrees| {
        names::read(text).map_err(|as_names| {
            let has_name = text[..as_names.span.start]
                .contains(|typed: char| typed.is_alphabetic() && !"bxX".contains(typed));
            if has_name && as_names.position > as_degrees.position { as_names } else { as_degrees }
        })
    })
}

impl Melody {
    pub fn parse(text: &str) -> Result<Self, ParseError> {
        let steps = read(text)?;
        let (mut notes, mut last) = (Vec::with_capacity(steps.len()), None);
        while let Some(&ParsedStep { step, spelling, .. }) = steps.get(notes.len()) {
            // A hold that does not follow a note repeats the last note, or is a rest if there has been none.
            let pitch = match step {
                Step::Note(pitch) => Some((pitch, spelling)),
                Step::Hold => last,
                Step::Rest => None,
            };
            let holds =
                steps[notes.len() + 1..].iter().take_while(|next| pitch.is_some() && next.step == Step::Hold);
            let (start, length) = (notes.len() as i64, 1 + holds.count() as u32);
            notes.extend(
                (0..length).map(|_| pitch.map(|(pitch, spelling)| (Note { pitch, start, length }, spelling))),
            );
            last = pitch.or(last);
        }
        let spelling =
            match steps.iter().map(|step| step.spelling).find(|&spelling| spelling != Spelling::Degree) {
                Some(Spelling::AlteredSyllable) => Spelling::Syllable,
                other => other.unwrap_or_default(),
            };
        Ok(Self { text: text.into(), steps, notes, spelling })
    }

    pub fn len(&self) -> usize {
        self.steps.len()
    }

    pub fn is_empty(&self) -> bool {
        self.steps.is_empty()
    }

    pub fn step(&self, index: usize) -> Option<Step> {
        self.steps.get(index).map(|written| written.step)
    }

    /// The note that sounds during a step, with the melody repeating endlessly.
    pub fn note_at(&self, step: i64) -> Option<Note> {
        let within = step.checked_rem_euclid(self.len() as i64)?;
        self.notes[within as usize].map(|(note, _)| Note { start: note.start + step - within, ..note })
    }

    /// Whether the melody is written in note names. Its tonic is then middle C, whatever is sung.
    pub fn is_named(&self) -> bool {
        self.spelling == Spelling::Name
    }

    /// The distance in semitones from the tonic to one of the melody's notes. Only degrees and unaltered syllables
    /// depend on the scale.
    pub fn semitones(&self, note: Note, mode: Mode) -> i32 {
        let own =
            note.start.checked_rem_euclid(self.len() as i64).and_then(|within| self.notes[within as usize]);
        let is_fixed = matches!(own, Some((_, Spelling::Name | Spelling::AlteredSyllable)));
        if is_fixed { Mode::Major } else { mode }.semitones(note.pitch)
    }

    /// Spells a step in this melody's notation.
    pub fn spell(&self, step: Step) -> String {
        match (step, self.spelling) {
            (Step::Note(pitch), Spelling::Name) => names::spell(pitch),
            (Step::Note(pitch), Spelling::Syllable) => degrees::spell(pitch),
            _ => step.to_string(),
        }
    }

    /// Returns the text with one step replaced. The rest stays as it was typed, except for any later note that
    /// inherited its octave from that step. If the step is past the end, rests fill the gap.
    pub fn text_with(&self, index: usize, step: Step) -> String {
        let mut text = self.text_replacing(index, &self.spell(step));
        let mut from = 0;
        while let Ok(edited) = Self::parse(&text) {
            let wanted = |at: usize| if at == index { Some(step) } else { self.step(at) };
            let is_moved = |&(at, step): &(usize, Step)| {
                matches!(step, Step::Note(_))
                    && (edited.step(at) != Some(step) || edited.is_named() != self.is_named())
            };
            let mut steps = (from..edited.len()).filter_map(|at| Some((at, wanted(at)?)));
            let Some((at, moved)) = steps.find(is_moved) else { break };
            // A note name with an octave, or a degree, does not depend on the notes before it.
            let sure = if self.is_named() { self.spell(moved) } else { moved.to_string() };
            (text, from) = (edited.text_replacing(at, &sure), at + 1);
        }
        text
    }

    /// Replaces one step's text, adding spaces where they are needed to separate words.
    fn text_replacing(&self, index: usize, word: &str) -> String {
        let end = self.text.len();
        let span = self.steps.get(index).map_or(end..end, |written| written.span.clone());
        let (before, after) = (&self.text[..span.start], &self.text[span.end..]);
        let gap = |beside: Option<char>| match beside {
            Some(typed) if self.spelling != Spelling::Degree && !typed.is_whitespace() => " ",
            _ => "",
        };
        let rests = "x".repeat(index.saturating_sub(self.len()));
        format!(
            "{before}{}{rests}{word}{}{after}",
            gap(before.chars().next_back()),
            gap(after.chars().next())
        )
    }

    /// The text up to the end of the first `steps` steps.
    pub fn text_of_first(&self, steps: usize) -> &str {
        let last = self.steps[..steps.min(self.len())].last();
        &self.text[..last.map_or(0, |written| written.span.end)]
    }
}
