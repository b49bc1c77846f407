//! A scale: a description, a count, and that many pitches above the first degree.

use super::lines::{Error, Line, Lines};
use super::number;

#[derive(Clone, Debug, PartialEq)]
pub struct Scale {
    pub description: String,
    /// The pitches from degree 1 onwards, of which there is at least one. The last is the period at which the scale
    /// repeats.
    cents: Vec<f64>,
    /// The line number of a surplus pitch after the counted ones. Scala ignores it, and so does this reader.
    pub uncounted_line: Option<usize>,
}

/// Returns the description and the line with the note count. Real files often omit the description, or put blank lines
/// before it.
fn heading<'a>(lines: &mut Lines<'a>) -> Result<(&'a str, Line<'a>), Error> {
    const COUNT: &str = "the number of notes";
    let after_blank = lines.clone().next().is_some_and(|line| line.text.is_empty());
    let first = lines.expect(COUNT)?;
    let second = lines.clone().filled().map_or("", |line| line.text);
    let is_count = match (after_blank, number::is_bare_count(first.text)) {
        (true, true) => true,
        (true, false) => number::whole(first.text).is_ok() && !number::is_bare_count(second),
        (false, true) => {
            let value = second.split_whitespace().next().unwrap_or("");
            value.contains(['.', '/']) && number::pitch(second).is_ok()
        }
        (false, false) => false,
    };
    if is_count { Ok(("", first)) } else { Ok((first.text, lines.expect(COUNT)?)) }
}

impl Scale {
    /// Twelve equal semitones.
    pub fn equal() -> Self {
        let cents = (1..=12).map(|step| 100.0 * f64::from(step)).collect();
        Self { description: String::new(), cents, uncounted_line: None }
    }

    /// Parses the text that [`decode`](super::decode) returns.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut lines = Lines::new(text)?;
        let (description, count_line) = heading(&mut lines)?;
        let count = number::whole(count_line.text).ok().filter(|&count| count > 0);
        let count =
            count.ok_or_else(|| count_line.quoted_error("should be the number of notes, from 1 up"))?;
        let mut cents = Vec::new();
        for read in 0..count {
            let Some(line) = lines.filled() else {
                return Err(count_line.error(format!("it counts {count} notes, but the file has {read}")));
            };
            cents.push(number::pitch(line.text).map_err(|cause| line.quoted_error(cause))?);
        }
        let uncounted = lines.filled().filter(|line| number::pitch(line.text).is_ok());
        Ok(Self {
            description: description.replace(char::is_control, " "),
            cents,
            uncounted_line: uncounted.map(|line| line.number),
        })
    }

    /// How many notes there are in a period.
    pub fn notes(&self) -> usize {
        self.cents.len()
    }

    pub fn period_cents(&self) -> f64 {
        self.cents[self.cents.len() - 1]
    }

    /// The distance of any degree from degree 0.
    pub fn cents(&self, degree: i64) -> f64 {
        let notes = self.notes() as i64;
        let within = (degree.rem_euclid(notes) as usize).checked_sub(1).map_or(0.0, |at| self.cents[at]);
        within + degree.div_euclid(notes) as f64 * self.period_cents()
    }
}
