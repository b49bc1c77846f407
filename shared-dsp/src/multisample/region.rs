//! One sample of an instrument: when it sounds, and how.

use std::sync::Arc;

use super::route::{FILTERS, LFOS, Route, Source, Target};
use crate::lfo::LfoShape;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Trigger {
    #[default]
    Attack,
    /// With no other key down, and with one.
    First,
    Legato,
    /// When key and pedals have let go, if the note still sounds.
    Release,
    /// The same, even if it has died away.
    LateRelease,
    /// When the key comes up, whatever the pedals do.
    KeyUp,
    /// When this controller moves into the range.
    Controller(u16, [f32; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Condition {
    Within(Source, [f32; 2]),
    /// Its place in a round robin, from 0, and the length of that.
    Turn(u8, u8),
    /// The last key switch that was pressed is among these keys.
    Switch([u8; 2]),
    KeyDown(u8),
    KeyUp(u8),
    /// The note before was on this key.
    After(u8),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoopMode {
    /// Continuous if the sample names a loop.
    #[default]
    AsSample,
    Off,
    /// To its end, however soon the key comes up.
    OneShot,
    Continuous,
    /// Until the release, and then on to its end.
    Sustain,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FilterType {
    LowPass,
    HighPass,
    BandPass,
    Notch,
    AllPass,
    Peak,
    LowShelf,
    HighShelf,
}

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// The number of its sample.
    pub sample: usize,
    /// The lowest and the highest, as MIDI counts them.
    pub keys: [u8; 2],
    pub velocities: [u8; 2],
    pub trigger: Trigger,
    pub conditions: Vec<Condition>,
    /// The key that plays it as recorded. With none, that is the sample's.
    pub root: Option<f32>,

    /// Frames. An end is the first frame after, and what is left out is the sample's own.
    pub start: u32,
    pub end: Option<u32>,
    pub loop_span: [Option<u32>; 2],
    pub looping: LoopMode,
    /// How often it goes back to its loop's start, if not for ever. With this even a one-shot does.
    pub repeats: Option<u16>,
    pub crossfade_seconds: f32,
    pub ping_pong: bool,
    pub reverse: bool,

    pub group: u32,
    /// The group whose notes end it, and how long that takes, if not as long as its release.
    pub off_by: Option<u32>,
    pub off_seconds: Option<f32>,
    /// How many of its group sound at once: in all, and on one key.
    pub polyphony: Option<u16>,
    pub key_polyphony: Option<u16>,
    /// Whether a soft note on that key may end a louder one.
    pub ends_louder: bool,
    pub ignores_pedals: bool,

    /// Each with its number of poles.
    pub filters: [Option<(FilterType, u8)>; FILTERS],
    pub lfos: [LfoShape; LFOS],
    /// Whether its envelopes follow controllers while it sounds.
    pub has_live_envelopes: bool,
    /// The gain at each velocity. With none, that is the square.
    pub velocity_curve: Option<u16>,
    /// Applied to the targets as routes are.
    pub values: Vec<(Target, f32)>,
    pub routes: Arc<[Route]>,
}
