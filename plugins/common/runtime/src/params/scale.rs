//! The range, unit and taper of a knob.

use nice_plug::prelude::FloatRange;

use super::unit::{SILENT_DB, Unit};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Scale {
    pub unit: Unit,
    pub min: f32,
    pub max: f32,
    taper: Taper,
    /// Whether the runtime smooths changes of value.
    pub(super) smooth: bool,
    /// The mouse moves the knob in steps of this, unless Shift is down.
    pub detent: Option<f32>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Taper {
    Linear,
    /// This value is at the middle of the knob's travel.
    Centre(f32),
    /// Finer around zero.
    Bipolar,
}

impl Scale {
    pub const PERCENT: Self = Self::linear(Unit::Percent, 0.0, 1.0);
    /// −100 to 100 %.
    pub const AMOUNT: Self = Self::linear(Unit::Percent, -1.0, 1.0);
    pub const PAN: Self = Self::linear(Unit::Pan, -1.0, 1.0);
    pub const AUDIBLE_HZ: Self = Self::linear(Unit::Hertz, 20.0, 20_000.0).centre(900.0);

    pub const fn linear(unit: Unit, min: f32, max: f32) -> Self {
        Self { unit, min, max, taper: Taper::Linear, smooth: true, detent: None }
    }

    /// From silence to `max_db`.
    pub const fn level(max_db: f32) -> Self {
        Self::linear(Unit::Level, SILENT_DB, max_db).centre(max_db - 18.0)
    }

    pub const fn seconds(min: f32, centre: f32, max: f32) -> Self {
        Self::linear(Unit::Seconds, min, max).centre(centre)
    }

    pub const fn hertz(min: f32, centre: f32, max: f32) -> Self {
        Self::linear(Unit::Hertz, min, max).centre(centre)
    }

    /// Bend the taper so that `value` is at the middle of the knob's travel.
    pub const fn centre(self, value: f32) -> Self {
        Self { taper: Taper::Centre(value), ..self }
    }

    /// From −`max` to `max`, finer around zero.
    pub const fn bipolar(unit: Unit, max: f32) -> Self {
        Self { taper: Taper::Bipolar, ..Self::linear(unit, -max, max) }
    }

    /// Passes each new value to the engine on its sample, unsmoothed. Use it for tempos, and for values that are read
    /// only when a note starts.
    pub const fn instant(self) -> Self {
        Self { smooth: false, ..self }
    }

    pub const fn detent(self, step: f32) -> Self {
        Self { detent: Some(step), ..self }
    }

    pub(super) fn range(&self) -> FloatRange {
        let (min, max) = (self.min, self.max);
        match self.taper {
            Taper::Linear => FloatRange::Linear { min, max },
            Taper::Centre(centre) => {
                FloatRange::Skewed { min, max, factor: 0.5f32.log((centre - min) / (max - min)) }
            }
            Taper::Bipolar => FloatRange::SymmetricalSkewed { min, max, factor: 0.5, center: 0.0 },
        }
    }
}
