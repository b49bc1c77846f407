//! The parser that all notations share. It normalises typed characters, and handles rests, holds, marks and limits.

use std::fmt::{self, Display, Formatter};
use std::ops::Range;

use super::step::{MAX_STEPS, Pitch, Step};

const MAX_ACCIDENTALS: i8 = 2;
const MAX_OCTAVES: i8 = 3;
/// Room for the most steps with generous spacing.
const MAX_CHARACTERS: usize = 16 * MAX_STEPS;

/// The first character in a text that is not valid notation, with the reason.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    /// In characters, from 0.
    pub position: usize,
    /// In bytes.
    pub span: Range<usize>,
    found: char,
    reason: &'static str,
}

impl Display for ParseError {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{:?} at character {} {}", self.found, self.position + 1, self.reason)
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Spelling {
    #[default]
    Degree,
    Syllable,
    /// An altered syllable such as "me". Like a note name, it is a fixed interval whatever the scale.
    AlteredSyllable,
    Name,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct ParsedStep {
    pub step: Step,
    pub spelling: Spelling,
    /// The bytes of the text that spell it.
    pub span: Range<usize>,
}

/// Maps a character that a keyboard, word processor or input method has substituted back to its ASCII original.
fn plain(typed: char) -> char {
    match typed {
        '！'..='～' => plain(char::from((u32::from(typed) - 0xFEE0) as u8)),
        'X' | '×' => 'x',
        '‐'..='―' | '−' | 'ー' | '﹣' => '-',
        '♯' => '#',
        '♭' => 'b',
        'ó' | 'ò' => 'o',
        'é' | 'è' => 'e',
        'á' | 'à' => 'a',
        'í' | 'ì' => 'i',
        '‘' | '’' | '′' | '´' | '`' | '^' => '\'',
        ',' | '|' | '、' | '¦' | '‖' | '│' | '𝄀' | '\u{FEFF}' | '\u{200B}'..='\u{200F}' | '\u{2060}' => {
            ' '
        }
        _ if typed.is_whitespace() => ' ',
        _ => typed,
    }
}

#[derive(Clone, Copy)]
pub(super) struct Cursor<'a> {
    text: &'a str,
    /// In bytes, and in characters.
    at: usize,
    position: usize,
}

impl Cursor<'_> {
    /// The next character, normalised to ASCII.
    pub fn peek(&self) -> Option<char> {
        self.text[self.at..].chars().next().map(plain)
    }

    pub fn skip(&mut self) {
        self.at += self.text[self.at..].chars().next().map_or(0, char::len_utf8);
        self.position += 1;
    }

    /// Consumes `word` if it comes next, ignoring case.
    pub fn take(&mut self, word: &str) -> bool {
        let mut ahead = *self;
        let is_next = word.chars().all(|letter| {
            let found = ahead.peek();
            ahead.skip();
            found.is_some_and(|found| found.eq_ignore_ascii_case(&letter))
        });
        *self = if is_next { ahead } else { *self };
        is_next
    }

    /// An error about the next character.
    pub fn error(&self, reason: &'static str) -> ParseError {
        let found = self.text[self.at..].chars().next().unwrap_or_default();
        ParseError { position: self.position, span: self.at..self.at + found.len_utf8(), found, reason }
    }

    /// Consumes any sharps and flats, and adds them to `semitones`.
    pub fn accidentals(&mut self, semitones: i8) -> Result<i8, ParseError> {
        self.count(semitones, ['#', 'b'], MAX_ACCIDENTALS, "is a third accidental; two is the most")
    }

    /// Consumes any octave marks, and returns their total.
    pub fn octave_marks(&mut self) -> Result<Option<i8>, ParseError> {
        let before = self.at;
        let octaves =
            self.count(0, ['\'', '_'], MAX_OCTAVES, "is a fourth octave mark; three is the most")?;
        Ok((self.at > before).then_some(octaves))
    }

    fn count(
        &mut self,
        mut sum: i8,
        [up, down]: [char; 2],
        most: i8,
        reason: &'static str,
    ) -> Result<i8, ParseError> {
        while let Some(mark) = self.peek().filter(|&mark| mark == up || mark == down) {
            sum += if mark == up { 1 } else { -1 };
            if sum.abs() > most || self.position == MAX_CHARACTERS {
                return Err(self.error(if sum.abs() > most { reason } else { TOO_LONG }));
            }
            self.skip();
        }
        Ok(sum)
    }
}

const TOO_LONG: &str = "is past the limit of 16384 characters";

/// The octave of a note that states none. It is that of the previous note, unless the two are one step apart across the
/// octave boundary.
pub(super) fn octave_after(last: Pitch, degree: u8) -> i8 {
    let action = i8::from((last.degree, degree) == (7, 1)) - i8::from((last.degree, degree) == (1, 7));
    (last.octave + action).clamp(-MAX_OCTAVES, MAX_OCTAVES)
}

/// Parses the steps. `note` parses anything that is not a rest, a hold or a space.
pub(super) fn read(
    text: &str,
    mut note: impl FnMut(&mut Cursor) -> Result<(Pitch, Spelling), ParseError>,
) -> Result<Vec<ParsedStep>, ParseError> {
    let (mut cursor, mut steps) = (Cursor { text, at: 0, position: 0 }, Vec::new());
    while let Some(typed) = cursor.peek() {
        let start = cursor;
        if cursor.position >= MAX_CHARACTERS {
            return Err(cursor.error(TOO_LONG));
        }
        let (step, spelling) = match typed {
            _ if cursor.take(" ") => continue,
            _ if cursor.take("x") => (Step::Rest, Spelling::Degree),
            _ if cursor.take("-") => (Step::Hold, Spelling::Degree),
            '\'' | '_' => return Err(cursor.error("must come just after a note, as in 2' or 5_")),
            _ => note(&mut cursor).map(|(pitch, spelling)| (Step::Note(pitch), spelling))?,
        };
        if steps.len() == MAX_STEPS {
            return Err(start.error("is past the limit of 1024 steps"));
        }
        steps.push(ParsedStep { step, spelling, span: start.at..cursor.at });
    }
    Ok(steps)
}
