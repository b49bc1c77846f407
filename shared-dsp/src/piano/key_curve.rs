//! A quantity that varies smoothly across the keyboard, as a Chebyshev series.
//!
//! It is summed by Clenshaw's recurrence (Wikipedia, "Clenshaw algorithm").

use super::keyboard::position;

pub(super) struct KeyCurve(pub &'static [f32]);

impl KeyCurve {
    /// Clenshaw's recurrence.
    pub fn at(&self, key: u8) -> f32 {
        let x = position(key);
        let (b1, b2) = self.0.iter().rfold((0.0, 0.0), |(b1, b2), c| (c + 2.0 * x * b1 - b2, b1));
        b1 - x * b2
    }

    /// The exponential of the curve, for curves that store a natural logarithm.
    pub fn exp_at(&self, key: u8) -> f32 {
        self.at(key).exp()
    }
}
