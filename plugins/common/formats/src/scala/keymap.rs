//! A keyboard map: which degree of a scale each key plays, and the frequency of one key.

use std::ops::RangeInclusive;

use super::lines::{Error, Line, Lines};
use super::number;
use super::scale::Scale;

/// Middle C of equal temperament, with A at 440 Hz.
const MIDDLE_C_HZ: f64 = 261.625_565_300_598_6;

#[derive(Clone, Debug, PartialEq)]
pub struct Keymap {
    /// The pattern repeats after this many keys. With 0, each key is the next degree.
    size: i64,
    /// The range of keys that are mapped.
    keys: RangeInclusive<i32>,
    /// The key at which the pattern begins.
    pub middle_key: i32,
    pub reference_key: i32,
    pub reference_hz: f64,
    /// The degree whose interval separates two repeats of the pattern. With 0, the scale's period is used.
    octave_degree: i32,
    /// Entries that the file leaves out at the end are unmapped.
    degrees: Vec<Option<i32>>,
}

impl Default for Keymap {
    /// Key 60 is degree 0, at 261.63 Hz.
    fn default() -> Self {
        Self {
            size: 0,
            keys: 0..=127,
            middle_key: 60,
            reference_key: 60,
            reference_hz: MIDDLE_C_HZ,
            octave_degree: 0,
            degrees: Vec::new(),
        }
    }
}

fn whole<'a>(lines: &mut Lines<'a>, what: &str) -> Result<(i32, Line<'a>), Error> {
    let line = lines.expect(what)?;
    let refuse = |cause| line.quoted_error(&format!("{cause}; it should be {what}"));
    Ok((number::whole(line.text).map_err(refuse)?, line))
}

fn entries(lines: Lines, size: usize) -> Result<Vec<Option<i32>>, Error> {
    let (mut degrees, mut blank, mut gap) = (Vec::new(), None, None);
    for line in lines {
        if degrees.len() == size {
            break;
        } else if line.text.is_empty() {
            blank = Some(line).filter(|_| !degrees.is_empty());
            continue;
        }
        gap = gap.or(blank);
        let is_unmapped =
            line.text.strip_prefix(['x', 'X']).is_some_and(|rest| !rest.starts_with(char::is_alphanumeric));
        let degree = (!is_unmapped).then(|| number::whole(line.text)).transpose();
        degrees.push(degree.map_err(|_| line.quoted_error("is neither a degree nor x, for a silent key"))?);
    }
    // The blank line might stand for an entry. Skipping it would give every later key its neighbour's degree, so report
    // an error.
    match gap.filter(|_| degrees.len() < size) {
        Some(line) => Err(line.error("it is blank, and the map lacks entries; write x for a silent key")),
        None => Ok(degrees),
    }
}

impl Keymap {
    /// Parses the text that [`decode`](super::decode) returns.
    pub fn parse(text: &str) -> Result<Self, Error> {
        let mut lines = Lines::new(text)?;
        let (size, size_line) = whole(&mut lines, "the size of the map")?;
        let size = u32::try_from(size).map_err(|_| size_line.quoted_error("is no size for a map"))?;
        let (first, _) = whole(&mut lines, "the first key")?;
        let (last, last_line) = whole(&mut lines, "the last key")?;
        if last < first {
            return Err(last_line.error(format!("the last key, {last}, lies under the first, {first}")));
        }
        let (middle_key, _) = whole(&mut lines, "the key of the map's first entry")?;
        let (reference_key, reference_line) = whole(&mut lines, "the reference key")?;
        let line = lines.expect("the reference frequency")?;
        let reference_hz = number::hertz(line.text).map_err(|cause| line.quoted_error(cause))?;
        let (octave_degree, _) = whole(&mut lines, "the degree of the formal octave")?;
        let (keys, degrees) = (first..=last, entries(lines, size as usize)?);
        let map =
            Self { size: size.into(), keys, middle_key, reference_key, reference_hz, octave_degree, degrees };
        match map.place(reference_key) {
            Some(_) => Ok(map),
            None => Err(reference_line.error(format!(
                "the reference key, {reference_key}, is unmapped, so no note has the reference frequency"
            ))),
        }
    }

    /// The number of whole patterns between the middle key and `key`, and the key's degree.
    fn place(&self, key: i32) -> Option<(i64, i64)> {
        let distance = i64::from(key) - i64::from(self.middle_key);
        if self.size == 0 {
            return Some((0, distance));
        }
        let degree = (*self.degrees.get(distance.rem_euclid(self.size) as usize)?)?;
        Some((distance.div_euclid(self.size), degree.into()))
    }

    /// A key's pitch in cents above the reference frequency, or `None` if it is unmapped.
    pub fn cents(&self, scale: &Scale, key: u8) -> Option<f64> {
        let octave = match self.octave_degree {
            0 => scale.period_cents(),
            degree => scale.cents(degree.into()),
        };
        let cents =
            |key| self.place(key).map(|(patterns, degree)| patterns as f64 * octave + scale.cents(degree));
        let key = Some(key.into()).filter(|key| self.keys.contains(key))?;
        Some(cents(key)? - cents(self.reference_key)?).filter(|cents| cents.is_finite())
    }
}
