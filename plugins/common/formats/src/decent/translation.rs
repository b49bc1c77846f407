//! A binding's translation, which turns the position of its source into the value that it sets.

use shared_dsp::multisample::Link;

use crate::xml::{Element, parse_flag, parse_number};

const MAX_TABLE_POINTS: usize = 128;
/// A table whose inputs end at about 1 is over the source's position, and any other is over its value.
const UNIT_TABLE_END: f32 = 1.01;

/// A function of a position from 0 to 1.
pub struct Translation(Link);

impl Translation {
    /// `range` holds the source's own values at the two ends of its travel. Returns `None` if the binding sets something other than a number.
    pub fn of(binding: &Element, [low, high]: [f32; 2]) -> Option<Self> {
        let points = match binding.text("translation").unwrap_or("linear") {
            "fixed_value" => vec![[
                0.0,
                binding
                    .number("translationValue")
                    .or(binding.get("translationValue", parse_flag).map(f32::from))?,
            ]],
            "table" => {
                let point = |pair: &str| {
                    let (input, output) = pair.split_once(',')?;
                    Some([parse_number(input)? as f32, parse_number(output)? as f32])
                };
                let pairs = binding
                    .text("translationTable")
                    .unwrap_or("0,0;1,1")
                    .split(';')
                    .filter(|pair| !pair.trim().is_empty());
                let mut points = pairs.take(MAX_TABLE_POINTS + 1).map(point).collect::<Option<Vec<_>>>()?;
                if points.iter().any(|point| point[0] > UNIT_TABLE_END || point[0] < 0.0) && low != high {
                    points.iter_mut().for_each(|point| point[0] = (point[0] - low) / (high - low));
                }
                points.sort_by(|a, b| a[0].total_cmp(&b[0]));
                Some(points).filter(|points| (1..=MAX_TABLE_POINTS).contains(&points.len()))?
            }
            "linear" => {
                let mut ends = [("translationOutputMin", low), ("translationOutputMax", high)]
                    .map(|(name, own)| binding.number(name).unwrap_or(own));
                if binding.flag("translationReversed") == Some(true) {
                    ends.reverse();
                }
                vec![[0.0, ends[0]], [1.0, ends[1]]]
            }
            _ => return None,
        };
        Some(Self(Link::new(0, [0.0, 1.0], 0, points)))
    }

    pub fn value_at(&self, position: f32) -> f32 {
        self.0.value_at(position.clamp(0.0, 1.0)).unwrap_or(0.0)
    }

    /// The points of a link that applies this translation and then `convert`, which need not be linear.
    pub fn points(&self, convert: impl Fn(f32) -> f32) -> Vec<[f32; 2]> {
        const STEPS: u8 = 64;
        let mut positions = Vec::from_iter(self.0.points.iter().map(|point| point[0].clamp(0.0, 1.0)));
        if positions.len() > 1 {
            positions.extend((0..=STEPS).map(|step| f32::from(step) / f32::from(STEPS)));
        }
        positions.sort_by(f32::total_cmp);
        positions.dedup();
        positions.into_iter().map(|position| [position, convert(self.value_at(position))]).collect()
    }
}
