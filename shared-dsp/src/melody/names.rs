//! Parses note names such as `C4`, `F#` and `Bb3`. Each is read as a degree of C major, counted from middle C.

use super::parser::{self, ParseError, ParsedStep, Spelling, octave_after};
use super::step::Pitch;

const LETTERS: &str = "CDEFGAB";
const MIDDLE_OCTAVE: i8 = 4;

pub(super) fn read(text: &str) -> Result<Vec<ParsedStep>, ParseError> {
    let mut last: Option<Pitch> = None;
    parser::read(text, |cursor| {
        let typed = cursor.peek().unwrap_or_default();
        let Some(index) = LETTERS.find(typed.to_ascii_uppercase()) else {
            return Err(cursor.error(match typed {
                '0'..='9' => {
                    "is a degree, which cannot be mixed with names; an octave goes just after its note"
                }
                '#' => "must come just after a note's letter, as in F#",
                _ => "is not a note; use A to G, x for a rest and - to hold",
            }));
        };
        cursor.skip();
        let (degree, accidental) = (index as u8 + 1, cursor.accidentals(0)?);
        let octave = match cursor.peek() {
            Some(digit @ '1'..='7') => {
                cursor.skip();
                (digit as u8 - b'0') as i8 - MIDDLE_OCTAVE
            }
            Some('0' | '8' | '9') => return Err(cursor.error("is not an octave from 1 to 7")),
            _ => last.map_or(0, |last| octave_after(last, degree)),
        };
        if matches!(cursor.peek(), Some('\'' | '_')) {
            return Err(cursor.error("is for degrees; give a name its octave, as in C5"));
        }
        Ok((*last.insert(Pitch { degree, accidental, octave }), Spelling::Name))
    })
}

/// Spells a pitch with its octave, so that it does not depend on the previous note.
pub(super) fn spell(pitch: Pitch) -> String {
    let index = usize::from(pitch.degree.saturating_sub(1));
    let octave = (pitch.octave + (index / LETTERS.len()) as i8 + MIDDLE_OCTAVE).clamp(1, 7);
    let signs = if pitch.accidental > 0 { "#" } else { "b" }.repeat(pitch.accidental.unsigned_abs().into());
    format!("{}{signs}{octave}", &LETTERS[index % LETTERS.len()..][..1])
}
