//! The description of one parameter: its names, its range and its text conversions.

use super::handle::{BYPASS, OF_THE_PROJECT};
use super::unit::normalise;
use super::{Param, Scale};

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Knob(Scale),
    /// Whole numbers.
    Steps(Scale),
    Choice(Vec<&'static str>),
    Switch,
}

#[derive(Clone, Debug)]
pub struct Spec {
    pub id: String,
    /// The path of its handle, such as "analog.osc#0.wave".
    pub handle: String,
    /// As a host lists it: "Analog Filter Cutoff".
    pub name: String,
    /// As the editor shows it: "Cutoff".
    pub label: &'static str,
    /// The path of its group, such as "Analog/Filter".
    pub group: String,
    pub help: &'static str,
    pub kind: Kind,
    /// A plain value: a choice's is its index, and a switch's is 0 or 1.
    pub default: f32,
    /// The format version that added it; 0 for the parameters of formats 1 and 2.
    pub added_in: u32,
    /// If a run of sections that is skipped as one begins with this parameter, how many parameters that has.
    pub(super) sections_length: usize,
    /// If a [`Section`](super::Section) begins with this parameter, how many parameters it has.
    pub section_length: usize,
    /// See [`Product::OF_THE_PROJECT`](crate::Product::OF_THE_PROJECT).
    pub(crate) is_products_project_param: bool,
}

/// The parameters' indices in the order in which hosts list them. Ardour stores automation by position, so the
/// parameters of each release follow all earlier ones, wherever they are declared.
pub fn host_order(specs: &[Spec]) -> Vec<usize> {
    let mut order: Vec<usize> = (0..specs.len()).collect();
    order.sort_by_key(|&index| specs[index].added_in);
    order
}

impl Spec {
    pub fn param(&'static self) -> Param {
        Param::new(&self.id)
    }

    /// Whether it belongs to the project, so that choosing a preset leaves it alone.
    pub fn is_of_the_project(&self) -> bool {
        self.is_products_project_param || OF_THE_PROJECT.iter().any(|param| param.id() == self.id)
    }

    pub fn is_bypass(&self) -> bool {
        self.id == BYPASS.id()
    }

    /// Whether changes of value are smoothed.
    pub fn is_smooth(&self) -> bool {
        matches!(&self.kind, Kind::Knob(scale) if scale.smooth)
    }

    /// The number of steps from the minimum to the maximum, or 1 for a continuous knob.
    pub fn steps(&self) -> f32 {
        let (min, max) = self.bounds();
        if matches!(self.kind, Kind::Knob(_)) { 1.0 } else { max - min }
    }

    pub fn bounds(&self) -> (f32, f32) {
        match &self.kind {
            Kind::Knob(scale) | Kind::Steps(scale) => (scale.min, scale.max),
            Kind::Choice(names) => (0.0, (names.len() - 1) as f32),
            Kind::Switch => (0.0, 1.0),
        }
    }

    /// The nearest valid value.
    pub fn limit(&self, value: f32) -> f32 {
        let (min, max) = self.bounds();
        match self.kind {
            _ if value.is_nan() => self.default,
            Kind::Knob(_) => value.clamp(min, max),
            _ => value.round().clamp(min, max),
        }
    }

    /// The knob's position for a value, from 0 to 1.
    pub fn normalise(&self, value: f32) -> f32 {
        let (min, max) = self.bounds();
        match &self.kind {
            Kind::Knob(scale) => scale.range().normalize(value),
            _ => (self.limit(value) - min) / (max - min),
        }
    }

    /// The value at a knob's position.
    pub fn plain(&self, position: f32) -> f32 {
        let (min, max) = self.bounds();
        match &self.kind {
            Kind::Knob(scale) => self.limit(scale.range().unnormalize(position)),
            _ => self.limit(min + position * (max - min)),
        }
    }

    /// The plain value that results from adding a share of the range to `value`.
    #[inline]
    pub fn offset(&self, value: f32, share: f32) -> f32 {
        if share == 0.0 { value } else { self.plain(self.normalise(value) + share) }
    }

    pub fn format(&self, value: f32) -> String {
        match &self.kind {
            Kind::Knob(scale) => scale.unit.format(value, false),
            Kind::Steps(scale) => scale.unit.format(value, true),
            Kind::Choice(names) => names[self.limit(value) as usize].into(),
            Kind::Switch => if value > 0.5 { "On" } else { "Off" }.into(),
        }
    }

    /// The value that typed text stands for, which may be out of range.
    pub fn parse(&self, text: &str) -> Option<f32> {
        match &self.kind {
            Kind::Knob(scale) | Kind::Steps(scale) => scale.unit.parse(text, scale.max),
            Kind::Choice(names) => {
                let exact = names.iter().position(|name| *name == text.trim());
                exact
                    .or_else(|| names.iter().position(|name| normalise(name) == normalise(text)))
                    .map(|i| i as f32)
            }
            Kind::Switch => match normalise(text).as_str() {
                "on" | "true" | "yes" | "1" => Some(1.0),
                "off" | "false" | "no" | "0" => Some(0.0),
                _ => None,
            },
        }
    }

    /// The valid values, for messages and the manual.
    pub fn range_text(&self) -> String {
        let (min, max) = self.bounds();
        match &self.kind {
            Kind::Choice(names) => names.join(", "),
            Kind::Switch => "Off, On".into(),
            _ => format!("{} to {}", self.format(min), self.format(max)),
        }
    }
}
