//! Parses notes written as scale degrees: `1` to `8`, or the syllables of movable-do solfège.

use super::parser::{self, Cursor, ParseError, ParsedStep, Spelling, octave_after};
use super::step::{Pitch, Step};

/// Each syllable with its degree and accidental. If one syllable is a prefix of another, the longer comes first. "Si"
/// is the seventh degree, as in Romance languages.
const SYLLABLES: [(&str, u8, i8); 23] = [
    ("doh", 1, 0),
    ("ray", 2, 0),
    ("fah", 4, 0),
    ("soh", 5, 0),
    ("lah", 6, 0),
    ("do", 1, 0),
    ("re", 2, 0),
    ("mi", 3, 0),
    ("fa", 4, 0),
    ("sol", 5, 0),
    ("la", 6, 0),
    ("ti", 7, 0),
    ("so", 5, 0),
    ("si", 7, 0),
    ("di", 1, 1),
    ("ri", 2, 1),
    ("fi", 4, 1),
    ("li", 6, 1),
    ("ra", 2, -1),
    ("me", 3, -1),
    ("se", 5, -1),
    ("le", 6, -1),
    ("te", 7, -1),
];
const USUAL_SYLLABLES: [&str; 7] = ["do", "re", "mi", "fa", "sol", "la", "ti"];

/// Consumes the next syllable, and returns its degree and accidental.
fn syllable(cursor: &mut Cursor) -> Option<(u8, i8)> {
    SYLLABLES.iter().find_map(|&(word, degree, accidental)| {
        let mut after = *cursor;
        // "Sola" must be read as "so la".
        let is_next = after.take(word) && !(word == "sol" && matches!(after.peek(), Some('a' | 'e' | 'i')));
        *cursor = if is_next { after } else { *cursor };
        is_next.then_some((degree, accidental))
    })
}

pub(super) fn read(text: &str) -> Result<Vec<ParsedStep>, ParseError> {
    // The last note, if it was a syllable with no octave mark.
    let mut last: Option<Pitch> = None;
    parser::read(text, |cursor| {
        let (start, has_sign) = (*cursor, matches!(cursor.peek(), Some('#' | 'b')));
        let (accidental, before) = (cursor.accidentals(0)?, last.take());
        if let Some(digit @ '1'..='8') = cursor.peek() {
            cursor.skip();
            let pitch =
                Pitch { degree: digit as u8 - b'0', accidental, octave: cursor.octave_marks()?.unwrap_or(0) };
            return Ok((pitch, Spelling::Degree));
        }
        let Some((degree, alteration)) = syllable(cursor) else {
            return Err(start.error(match start.peek() {
                _ if has_sign => "must come just before a degree, as in #4 or b7",
                Some('0') => "is not a degree; a rest is x",
                Some('9') => "is not a degree; the note above 8 is 2'",
                Some('A'..='G') => "is a note's name, which cannot be mixed with degrees",
                _ => "is not a note; use 1 to 8, do re mi or C D E, x for a rest and - to hold",
            }));
        };
        let (accidental, marks) =
            (cursor.accidentals((accidental + alteration).clamp(-2, 2))?, cursor.octave_marks()?);
        if cursor.peek().is_some_and(|next| next.is_ascii_digit()) {
            return Err(cursor.error("cannot follow a syllable; an octave up is do', and one down do_"));
        }
        let octave = marks.unwrap_or(before.map_or(0, |before| octave_after(before, degree)));
        let pitch = Pitch { degree, accidental, octave };
        last = marks.is_none().then_some(pitch);
        Ok((pitch, if alteration == 0 { Spelling::Syllable } else { Spelling::AlteredSyllable }))
    })
}

/// Spells a pitch as a syllable. Degree `8` has no syllable, and stays a digit.
pub(super) fn spell(pitch: Pitch) -> String {
    let degree = Step::Note(pitch).to_string();
    let syllable = USUAL_SYLLABLES.get(usize::from(pitch.degree).wrapping_sub(1));
    syllable.map_or(degree.clone(), |syllable| degree.replace(|typed: char| typed.is_ascii_digit(), syllable))
}
