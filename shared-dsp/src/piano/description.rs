//! An acoustic piano as data, which presets and projects hold.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::keyboard::HIGHEST_KEY;
use super::property::Property;

/// Where a piano's stringing changes, as keys.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct StringLayout {
    /// The lowest key with two strings, and the lowest with three.
    pub two_from: u8,
    pub three_from: u8,
    /// The lowest key with no damper.
    pub undamped_from: u8,
}

impl StringLayout {
    /// The values that `undamped_from` may have. A lower string with no damper would ring on for minutes.
    pub const UNDAMPED_FROM: RangeInclusive<u8> = 72..=HIGHEST_KEY + 1;

    pub fn strings(self, key: u8) -> usize {
        1 + usize::from(key >= self.two_from) + usize::from(key >= self.three_from)
    }
}

/// The default is the grand of formats 1 and 2, which was fitted to Alexander Holm's Salamander Grand Piano V3 (CC BY
/// 3.0). Their projects sound by it, so `original_grand.json` must not change.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Description {
    pub strings: StringLayout,
    properties: BTreeMap<Property, Vec<f32>>,
}

static ORIGINAL: LazyLock<Description> =
    LazyLock::new(|| serde_json::from_str(include_str!("original_grand.json")).expect("it is valid"));

impl Default for Description {
    fn default() -> Self {
        ORIGINAL.clone()
    }
}

impl Description {
    /// A property's numbers, which its [`axis`](Property::axis) explains. One that is left out has the default's.
    pub fn get(&self, property: Property) -> &[f32] {
        self.properties.get(&property).unwrap_or_else(|| &ORIGINAL.properties[&property])
    }

    pub fn set(&mut self, property: Property, numbers: Vec<f32>) {
        self.properties.insert(property, numbers);
    }
}
