//! Note values, and the host's time signature, which gives bars their length.

/// A length of time that follows the tempo.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Division {
    Bars(u8),
    /// Quarter notes.
    Beats(f32),
}

/// The choices for tempo-synced parameters, longest first.
pub const DIVISIONS: [(Division, &str); 17] = [
    (Division::Bars(8), "8 bars"),
    (Division::Bars(4), "4 bars"),
    (Division::Bars(2), "2 bars"),
    (Division::Bars(1), "1 bar"),
    (Division::Beats(3.0), "1/2 dotted"),
    (Division::Beats(2.0), "1/2"),
    (Division::Beats(1.5), "1/4 dotted"),
    (Division::Beats(4.0 / 3.0), "1/2 triplet"),
    (Division::Beats(1.0), "1/4"),
    (Division::Beats(0.75), "1/8 dotted"),
    (Division::Beats(2.0 / 3.0), "1/4 triplet"),
    (Division::Beats(0.5), "1/8"),
    (Division::Beats(0.375), "1/16 dotted"),
    (Division::Beats(1.0 / 3.0), "1/8 triplet"),
    (Division::Beats(0.25), "1/16"),
    (Division::Beats(1.0 / 6.0), "1/16 triplet"),
    (Division::Beats(0.125), "1/32"),
];

/// A [`Division`] in the host's time signature, in quarter notes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Period {
    pub beats: f32,
    /// The song position at which a period begins.
    pub origin: f32,
}

/// The time signature, as the period of one bar.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Meter(Period);

/// Bar lines are rounded to this many parts of a quarter note, which removes the host's rounding errors.
const BAR_LINE_PARTS: f64 = 3840.0;
/// The shortest and longest bar in quarter notes: from 1/32 to 64/4.
const BAR_LIMITS: (f64, f64) = (0.125, 64.0);

impl Default for Meter {
    fn default() -> Self {
        Self(Period { beats: 4.0, origin: 0.0 })
    }
}

impl Meter {
    /// `bar_line` is the position of any bar line under this signature. An invalid signature becomes 4/4.
    pub fn new(numerator: i32, denominator: i32, bar_line: Option<f64>) -> Self {
        let beats = 4.0 * f64::from(numerator) / f64::from(denominator);
        if numerator <= 0 || !(BAR_LIMITS.0..=BAR_LIMITS.1).contains(&beats) {
            return Self::default();
        }
        let parts = |beats: f64| (beats * BAR_LINE_PARTS).round();
        let origin = bar_line.map(|line| parts(line).rem_euclid(parts(beats)) / BAR_LINE_PARTS);
        Self(Period { beats: beats as f32, origin: origin.filter(|at| at.is_finite()).unwrap_or(0.0) as f32 })
    }

    pub fn period(self, division: Division) -> Period {
        match division {
            Division::Bars(bars) => Period { beats: f32::from(bars) * self.0.beats, ..self.0 },
            Division::Beats(beats) => Period { beats, origin: 0.0 },
        }
    }

    pub(super) fn to_bits(self) -> u64 {
        u64::from(self.0.beats.to_bits()) << 32 | u64::from(self.0.origin.to_bits())
    }

    pub(super) fn from_bits(bits: u64) -> Self {
        Self(Period { beats: f32::from_bits((bits >> 32) as u32), origin: f32::from_bits(bits as u32) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bars_begin_on_the_hosts_bar_lines_and_a_wild_signature_is_common_time() {
        let bar = |meter: Meter| meter.period(Division::Bars(1));
        assert_eq!(bar(Meter::new(7, 8, Some(8.0))), Period { beats: 3.5, origin: 1.0 });
        assert_eq!(bar(Meter::new(3, 4, Some(8.999_999_9))), Period { beats: 3.0, origin: 0.0 });
        assert_eq!(bar(Meter::new(3, 4, Some(f64::NAN))), Period { beats: 3.0, origin: 0.0 });
        for (numerator, denominator) in [(0, 0), (4, 0), (-3, -4), (i32::MAX, 1)] {
            assert_eq!(Meter::new(numerator, denominator, Some(1.0)), Meter::default());
        }
    }
}
