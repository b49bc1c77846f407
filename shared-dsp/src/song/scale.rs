//! Keys and scales.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum ScaleKind {
    Major,
    Minor,
    MajorPentatonic,
    MinorPentatonic,
    MajorBlues,
    MinorBlues,
    #[default]
    Chromatic,
}

impl ScaleKind {
    pub const NAMED: [(Self, &'static str); 7] = [
        (Self::Major, "Major"),
        (Self::Minor, "Minor"),
        (Self::MajorPentatonic, "Major pentatonic"),
        (Self::MinorPentatonic, "Minor pentatonic"),
        (Self::MajorBlues, "Major blues"),
        (Self::MinorBlues, "Minor blues"),
        (Self::Chromatic, "Chromatic"),
    ];

    /// Semitones above the tonic.
    fn degrees(self) -> &'static [i32] {
        match self {
            Self::Major => &[0, 2, 4, 5, 7, 9, 11],
            Self::Minor => &[0, 2, 3, 5, 7, 8, 10],
            Self::MajorPentatonic => &[0, 2, 4, 7, 9],
            Self::MinorPentatonic => &[0, 3, 5, 7, 10],
            Self::MajorBlues => &[0, 2, 3, 4, 7, 9],
            Self::MinorBlues => &[0, 3, 5, 6, 7, 10],
            Self::Chromatic => &[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11],
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Scale {
    /// Semitones above C.
    pub tonic: u8,
    pub kind: ScaleKind,
}

impl Scale {
    pub fn contains(self, key: u8) -> bool {
        self.degree(key.into()).is_some()
    }

    fn degree(self, key: i32) -> Option<usize> {
        self.kind.degrees().iter().position(|&degree| degree == (key - i32::from(self.tonic)).rem_euclid(12))
    }

    /// The key in the scale `to` that corresponds to `key` in this scale.
    pub(super) fn transpose_to(self, key: u8, to: Self) -> u8 {
        let (old, new) = (self.kind.degrees(), to.kind.degrees());
        let moved = i32::from(key) + (i32::from(to.tonic) - i32::from(self.tonic) + 5).rem_euclid(12) - 5;
        let carried = match self.degree(key.into()) {
            Some(degree) if old.len() == new.len() => moved + new[degree] - old[degree],
            _ => [0, -1, 1, -2]
                .map(|step| moved + step)
                .into_iter()
                .find(|&key| to.degree(key).is_some())
                .unwrap_or(moved),
        };
        (carried + 12 * (i32::from(carried < 0) - i32::from(carried > 127))).clamp(0, 127) as u8
    }
}
