//! The features that distinguish a real grand from ideal strings, and the listening position.

/// Each amount is 0 for the plain model, and 1 for the measured grand. The default is the plain model.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Character {
    /// How much the hammer's width and mass attenuate the highest partials. Up to 2.
    pub warmth: f32,
    /// How unevenly the bridge takes energy from each partial. Up to 1.
    pub bridge: f32,
    /// The level of the long resonance of the soundboard and frame. Up to 3.
    pub wood: f32,
    /// The level of the effects of tension modulation: phantom partials and longitudinal modes. Up to 3.
    pub growl: f32,
    /// The level of the strings' free ends behind the bridge. Up to 3.
    pub duplex: f32,
    /// How much keys differ from their neighbours, and strikes from each other. Up to 3.
    pub unevenness: f32,
    /// From 0 (shut) to 1 (on its long prop).
    pub lid: f32,
    /// Whether the piano is heard from the audience instead of from the player's seat.
    pub from_audience: bool,
}

impl Character {
    /// The measured grand.
    pub const GRAND: Self = Self::even(1.0);

    const fn even(amount: f32) -> Self {
        Self {
            warmth: amount,
            bridge: amount,
            wood: amount,
            growl: amount,
            duplex: amount,
            unevenness: amount,
            lid: 1.0,
            from_audience: false,
        }
    }

    /// Clamps every amount to its range, which keeps the bridge passive.
    pub(super) fn bounded(&self) -> Self {
        let within = |amount: f32, most: f32| if amount > 0.0 { amount.min(most) } else { 0.0 };
        Self {
            warmth: within(self.warmth, 2.0),
            bridge: within(self.bridge, 1.0),
            wood: within(self.wood, 3.0),
            growl: within(self.growl, 3.0),
            duplex: within(self.duplex, 3.0),
            unevenness: within(self.unevenness, 3.0),
            lid: within(self.lid, 1.0),
            from_audience: self.from_audience,
        }
    }
}

impl Default for Character {
    fn default() -> Self {
        Self::even(0.0)
    }
}
