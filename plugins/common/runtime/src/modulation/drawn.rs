//! The shapes of the drawn LFOs, as the document stores them.

use serde::{Deserialize, Serialize};
use shared_dsp::lfo::DrawnShape;

#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("a drawn LFO has {0} corners, and the limit is {most}", most = DrawnShape::MOST_CORNERS)]
pub struct TooManyCorners(usize);

/// The corners of each drawn LFO, as [`DrawnShape`] takes them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Drawings(pub [Vec<[f32; 3]>; 2]);

impl Default for Drawings {
    fn default() -> Self {
        let swell = vec![[0.0, -1.0, -0.4], [0.75, 1.0, 0.4]];
        let steps = [1.0, -0.5, 0.5, -1.0].into_iter().zip(0u8..);
        let steps = steps.flat_map(|(level, n)| [n, n + 1].map(|edge| [f32::from(edge) / 4.0, level, 0.0]));
        Self([swell, steps.collect()])
    }
}

impl Drawings {
    pub fn prepare(&self) -> Result<[DrawnShape; 2], TooManyCorners> {
        match self.0.iter().map(Vec::len).find(|&count| count > DrawnShape::MOST_CORNERS) {
            Some(count) => Err(TooManyCorners(count)),
            None => Ok(self.0.each_ref().map(|corners| DrawnShape::new(corners))),
        }
    }

    pub fn are_new(&self) -> bool {
        *self == Self::default()
    }
}
