//! A [`Description`] that has been checked, and evaluated for every key and band.

use std::fmt;
use std::ops::Index;
use std::sync::LazyLock;

use super::description::{Description, StringLayout};
use super::keyboard::{HIGHEST_KEY, KEYS, LOWEST_KEY, position};
use super::property::{Axis, BANDS, Property};
use crate::math::gain_to_db;

/// The minimum skew of keys with two loops, which would beat down to silence if they were equal: for the two
/// polarisations of a single string, and for two strings below and from [`LIGHT_PAIRS_KEY`].
const MIN_BASS_SKEWS: [f32; 3] = [0.5, 0.33, 0.28];
const LIGHT_PAIRS_KEY: u8 = 37;
/// The minimum skew of three strings, so that every key has some aftersound.
const MIN_SKEW: f32 = 0.12;
/// The skew stays below 1, so that the second string is always struck.
const MAX_SKEW: f32 = 0.8;
/// A tail is reckoned as if the frame's ring began this far below a note's peak, and the aftersound at most so far.
const MAX_PROMPT_DB: f32 = 35.0;

/// Why a description is no piano. Displays as a clause.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum DescriptionError {
    Numbers(Property),
    Strings,
}

impl fmt::Display for DescriptionError {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Numbers(property) => {
                write!(
                    formatter,
                    "its {property:?} must have 1 to {} finite numbers",
                    property.axis().length()
                )
            }
            Self::Strings => write!(
                formatter,
                "its two strings must begin no higher than its three, and its dampers must end between keys {} and {}",
                StringLayout::UNDAMPED_FROM.start(),
                StringLayout::UNDAMPED_FROM.end()
            ),
        }
    }
}

impl std::error::Error for DescriptionError {}

/// One key's value of each property. Those along [`Axis::Bands`] belong to no key.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct KeyProperties([f32; Property::ALL.len()]);

impl Index<Property> for KeyProperties {
    type Output = f32;

    fn index(&self, property: Property) -> &f32 {
        &self.0[property as usize]
    }
}

#[derive(Clone, PartialEq)]
pub struct Instrument {
    strings: StringLayout,
    /// A band's values are stored with the key of the same index.
    rows: Vec<KeyProperties>,
    /// The slowest decay rate of the undamped strings, and the least that their aftersound begins below a note's peak.
    tail: (f32, f32),
}

pub(super) static ORIGINAL: LazyLock<Instrument> =
    LazyLock::new(|| Instrument::new(&Description::default()).expect("it is valid"));

/// Sums a Chebyshev series by Clenshaw's recurrence (Wikipedia, "Clenshaw algorithm").
fn chebyshev(terms: &[f32], x: f32) -> f32 {
    let (b1, b2) = terms.iter().rfold((0.0, 0.0), |(b1, b2), c| (c + 2.0 * x * b1 - b2, b1));
    b1 - x * b2
}

impl Instrument {
    /// Values beyond a property's [`limits`](Property::limits) are held at them, so no description can gain energy.
    pub fn new(description: &Description) -> Result<Self, DescriptionError> {
        let strings = description.strings;
        if strings.two_from > strings.three_from
            || !StringLayout::UNDAMPED_FROM.contains(&strings.undamped_from)
        {
            return Err(DescriptionError::Strings);
        }
        let mut rows = vec![KeyProperties([0.0; _]); KEYS];
        for &property in Property::ALL {
            let (numbers, [low, high]) = (description.get(property), property.limits());
            if !(1..=property.axis().length()).contains(&numbers.len()) {
                return Err(DescriptionError::Numbers(property));
            }
            for ((index, row), key) in rows.iter_mut().enumerate().zip(LOWEST_KEY..) {
                let value = match property.axis() {
                    Axis::Curve => chebyshev(numbers, position(key)),
                    _ => numbers[index.min(numbers.len() - 1)],
                };
                if !value.is_finite() {
                    return Err(DescriptionError::Numbers(property));
                }
                row.0[property as usize] = value.clamp(low, high);
            }
        }
        let tail = (f32::MAX, MAX_PROMPT_DB);
        let mut instrument = Self { strings, rows, tail };
        for key in strings.undamped_from..=HIGHEST_KEY {
            let (db_s, prompt_db) = instrument.tail;
            let aftersound = 2.0 * instrument.skew(key).powi(2) / 3.0;
            instrument.tail = (
                db_s.min(instrument.at(Property::LnAftersoundDbS, key).exp()),
                prompt_db.min(-gain_to_db(aftersound)),
            );
        }
        Ok(instrument)
    }

    /// Like `clone_from`, but without the heap.
    pub(super) fn copy_from(&mut self, other: &Self) {
        (self.strings, self.tail) = (other.strings, other.tail);
        self.rows.copy_from_slice(&other.rows);
    }

    pub fn strings(&self) -> StringLayout {
        self.strings
    }

    /// A property's value for a key, which is held within the piano's range.
    pub fn at(&self, property: Property, key: u8) -> f32 {
        self.key(key.clamp(LOWEST_KEY, HIGHEST_KEY))[property]
    }

    pub(super) fn key(&self, key: u8) -> &KeyProperties {
        &self.rows[usize::from(key - LOWEST_KEY)]
    }

    pub(super) fn single(&self, property: Property) -> f32 {
        self.rows[0][property]
    }

    pub(super) fn bands(&self, property: Property) -> [f32; BANDS] {
        std::array::from_fn(|band| self.rows[band][property])
    }

    /// The imbalance between a key's first two loops, which sets the level of its aftersound.
    pub(super) fn skew(&self, key: u8) -> f32 {
        let least = match self.strings.strings(key) {
            1 => MIN_BASS_SKEWS[0],
            2 => MIN_BASS_SKEWS[1 + usize::from(key >= LIGHT_PAIRS_KEY)],
            _ => MIN_SKEW,
        };
        self.key(key)[Property::LnSkew].exp().hypot(least).min(MAX_SKEW)
    }

    /// The time that it takes to decay by `db` after all keys and pedals are released, with its decay times multiplied
    /// by `decay`. The undamped strings and the frame sound longest.
    pub fn tail_seconds(&self, decay: f32, db: f32) -> f32 {
        let (db_s, prompt_db) = self.tail;
        let wood_seconds = db / self.single(Property::LnWoodDbS).exp();
        let frame_seconds = (db - MAX_PROMPT_DB) / self.single(Property::LnFrameDbS).exp();
        (((db - prompt_db) / db_s).max(frame_seconds) * decay).max(wood_seconds).max(TAIL_SECONDS)
    }
}

/// The soundboard is silent this long after its input ends.
pub(super) const TAIL_SECONDS: f32 = 1.2;
