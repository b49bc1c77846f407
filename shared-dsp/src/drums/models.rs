//! The drums and their synthesis parameters.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drum {
    Kick,
    Snare,
    Clap,
    Rim,
    ClosedHat,
    OpenHat,
    LowTom,
    MidTom,
    HighTom,
    Cymbal,
}

impl Drum {
    pub const ALL: [Self; 10] = {
        use Drum::*;
        [Kick, Snare, Clap, Rim, ClosedHat, OpenHat, LowTom, MidTom, HighTom, Cymbal]
    };

    pub fn name(self) -> &'static str {
        ["Kick", "Snare", "Clap", "Rim", "Closed Hat", "Open Hat", "Low Tom", "Mid Tom", "High Tom", "Cymbal"]
            [self as usize]
    }

    /// The drum's General MIDI keys, the usual one first.
    pub fn keys(self) -> &'static [u8] {
        const KEYS: [&[u8]; 10] = [
            &[36, 35],
            &[38, 40],
            &[39],
            &[37],
            &[42, 44],
            &[46],
            &[41, 43],
            &[45, 47],
            &[48, 50],
            &[49, 51, 52, 53, 55, 57, 59],
        ];
        KEYS[self as usize]
    }

    pub fn on_key(key: u8) -> Option<Self> {
        Self::ALL.into_iter().find(|drum| drum.keys().contains(&key))
    }

    /// Whether a hit on this drum chokes `other`. A drum chokes itself, except for the cymbal, and the hi-hats choke
    /// each other.
    pub fn chokes(self, other: Self) -> bool {
        let is_hat = |drum| matches!(drum, Self::ClosedHat | Self::OpenHat);
        self == other && self != Self::Cymbal || is_hat(self) && is_hat(other)
    }
}

/// The parameters of one drum. Times are for a decay of 60 dB.
#[derive(Clone, Copy, Default)]
pub(super) struct DrumModel {
    /// The drum head: two modes that start sharp by the fraction `sweep` and then fall to their pitch.
    pub hz: f32,
    pub body: f32,
    pub body_seconds: f32,
    pub overtone_ratio: f32,
    pub overtone: f32,
    pub sweep: f32,
    pub sweep_seconds: f32,
    /// The noise layer, for snare wires, claps and cymbals: noise and the metallic tone through a filter, with a short
    /// snap and a longer tail.
    pub noise: f32,
    pub metal: f32,
    pub filter_hz: f32,
    pub filter_damping: f32,
    /// The amount of high-pass output that is added to the band-pass.
    pub high: f32,
    pub snap: f32,
    pub snap_seconds: f32,
    /// How often the snap repeats before the tail begins.
    pub repeats: f32,
    pub tail: f32,
    pub tail_seconds: f32,
}

impl DrumModel {
    /// `tone` runs from 0, dull, to 1, bright.
    pub fn new(drum: Drum, tone: f32) -> Self {
        let octaves = |span: f32| crate::portable_math::exp2(span * (tone - 0.5));
        let skin = Self {
            noise: 1.0,
            filter_damping: 1.2,
            snap_seconds: 0.02,
            tail_seconds: 0.05,
            sweep_seconds: 0.1,
            ..Self::default()
        };
        let tom = |hz: f32, body_seconds: f32| Self {
            hz,
            body: 0.62,
            body_seconds,
            overtone_ratio: 1.59,
            overtone: 0.3 * octaves(2.0),
            sweep: 0.45 * octaves(1.5),
            sweep_seconds: 0.3,
            filter_hz: 14.0 * hz * octaves(2.0),
            snap: 0.6 * octaves(2.0),
            snap_seconds: 0.04,
            tail: 0.06,
            tail_seconds: 0.2,
            ..skin
        };
        let brass = |filter_hz: f32, snap: f32, tail: f32, tail_seconds: f32| Self {
            noise: 0.55,
            metal: 0.6,
            filter_hz: filter_hz * octaves(1.4),
            high: 0.6,
            snap,
            snap_seconds: 0.04,
            tail,
            tail_seconds,
            ..skin
        };
        match drum {
            Drum::Kick => Self {
                hz: 50.0,
                body: 1.0,
                body_seconds: 0.65,
                overtone_ratio: 2.0,
                overtone: 0.12 * octaves(3.0),
                sweep: 3.2 * octaves(2.0),
                sweep_seconds: 0.085,
                filter_hz: 2800.0 * octaves(1.5),
                snap: 0.45 * octaves(4.0),
                snap_seconds: 0.014,
                ..skin
            },
            Drum::Snare => Self {
                hz: 185.0,
                body: 0.5 * octaves(-1.2),
                body_seconds: 0.2,
                overtone_ratio: 1.78,
                overtone: 0.55,
                sweep: 0.6,
                sweep_seconds: 0.05,
                filter_hz: 2800.0 * octaves(2.0),
                filter_damping: 1.4,
                high: 0.4,
                snap: 0.4,
                snap_seconds: 0.05,
                tail: 0.62,
                tail_seconds: 0.32,
                ..skin
            },
            Drum::Clap => Self {
                filter_hz: 1150.0 * octaves(1.6),
                filter_damping: 0.55,
                high: 0.09,
                snap: 1.1,
                snap_seconds: 0.035,
                repeats: 3.0,
                tail: 0.75,
                tail_seconds: 0.34,
                ..skin
            },
            Drum::Rim => Self {
                hz: 460.0,
                body: 0.4,
                body_seconds: 0.08,
                overtone_ratio: 3.63,
                overtone: 0.9 * octaves(2.0),
                sweep: 0.15,
                sweep_seconds: 0.02,
                filter_hz: 3600.0 * octaves(1.5),
                snap: 0.5,
                ..skin
            },
            Drum::ClosedHat => brass(8200.0, 0.22, 0.3, 0.12),
            Drum::OpenHat => brass(7600.0, 0.16, 0.27, 0.8),
            Drum::LowTom => tom(82.0, 0.8),
            Drum::MidTom => tom(116.0, 0.65),
            Drum::HighTom => tom(164.0, 0.52),
            Drum::Cymbal => Self { snap_seconds: 0.5, filter_damping: 1.5, ..brass(5600.0, 0.2, 0.2, 3.2) },
        }
    }
}
