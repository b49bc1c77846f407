//! Splits a Scala file into numbered lines, and defines the reader's error type.

use crate::text;

pub const LARGEST_BYTES: u64 = 1 << 20;
/// An error quotes this much of its line.
const QUOTED_CHARS: usize = 32;

/// Displays as a clause that names the cause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Error {
    #[error("it is over 1 MB, which is too large for a Scala file")]
    TooLarge,
    #[error("it is not a text file")]
    NotText,
    #[error("it is empty")]
    Empty,
    /// Lines count from 1.
    #[error("line {number}: {cause}")]
    Line { number: usize, cause: String },
}

/// The text of a scale or a keyboard map.
pub fn decode(bytes: &[u8]) -> Result<String, Error> {
    if bytes.len() as u64 > LARGEST_BYTES {
        return Err(Error::TooLarge);
    }
    text::decode(bytes).ok_or(Error::NotText)
}

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    pub number: usize,
    /// Trimmed.
    pub text: &'a str,
}

impl Line<'_> {
    pub fn error(self, cause: impl Into<String>) -> Error {
        Error::Line { number: self.number, cause: cause.into() }
    }

    /// An error that quotes the line, followed by `cause`.
    pub fn quoted_error(self, cause: &str) -> Error {
        let quoted: String = self.text.chars().take(QUOTED_CHARS).collect();
        let more = if quoted.len() < self.text.len() { "…" } else { "" };
        self.error(format!("\"{}{more}\" {cause}", quoted.replace(char::is_control, " ")))
    }
}

/// The lines that are not comments.
#[derive(Clone)]
pub(super) struct Lines<'a> {
    rest: std::str::Lines<'a>,
    /// The number of the line that was read last.
    number: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Result<Self, Error> {
        if text.trim().is_empty() { Err(Error::Empty) } else { Ok(Self { rest: text.lines(), number: 0 }) }
    }

    /// The next line that is not blank.
    pub fn filled(&mut self) -> Option<Line<'a>> {
        self.find(|line| !line.text.is_empty())
    }

    /// The next line that is not blank, or an error that says `what` is missing.
    pub fn expect(&mut self, what: &str) -> Result<Line<'a>, Error> {
        self.filled()
            .ok_or_else(|| Error::Line { number: self.number, cause: format!("the file ends before {what}") })
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        loop {
            let text = self.rest.next()?.trim_matches(|c: char| c.is_whitespace() || c.is_control());
            self.number += 1;
            if !text.starts_with('!') {
                return Some(Line { number: self.number, text });
            }
        }
    }
}
