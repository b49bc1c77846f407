//! A region: one sample of an instrument, with its trigger conditions and playback settings.

use std::sync::Arc;

use super::flex::FlexEnvelope;
use super::route::{FILTERS, LFOS, Route, Source, Target};
use crate::lfo::LfoShape;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Trigger {
    #[default]
    Attack,
    /// `First` triggers when no other key is down, and `Legato` when one is.
    First,
    Legato,
    /// Triggers when the key and pedals release the note, if it is still sounding.
    Release,
    /// Like `Release`, but also if the note has already decayed.
    LateRelease,
    /// Triggers when the key is released, even if a pedal is down.
    KeyUp,
    /// Triggers when this controller enters the range. An [`extended`](super::extended) controller that notes send triggers on every note
    /// in the range. Those and key pressure trigger only on the region's keys, if it has any.
    Controller(u16, [f32; 2]),
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Condition {
    Within(Source, [f32; 2]),
    /// The region's position in a round robin, from 0, and the round robin's length.
    Turn(u8, u8),
    /// The last key switch that was pressed is among these keys.
    Switch([u8; 2]),
    KeyDown(u8),
    KeyUp(u8),
    /// The previous note was on this key.
    After(u8),
    /// The previous note was on one of these keys. Bit `n` stands for key `n`.
    AfterAny(u128),
    /// Like `Turn`, but the next position is drawn at random from the others.
    Shuffled(u8, u8),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LoopMode {
    /// Loops continuously if the sample has a loop.
    #[default]
    AsSample,
    Off,
    /// Plays to the end, ignoring the note-off.
    OneShot,
    Continuous,
    /// Loops until the release, and then plays to the end.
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

/// A set of regions, which can limit their voices together or choke others.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Tag {
    pub number: u32,
    /// The limit on its voices: a constant, times the value of a source. With less than 1, there is none.
    pub polyphony: (f32, Source),
}

impl Tag {
    pub fn new(number: u32, polyphony: (f32, Source)) -> Self {
        Self { number, polyphony }
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Region {
    /// The index of the region's sample.
    pub sample: usize,
    /// The lowest and highest key and velocity, as MIDI values.
    pub keys: [u8; 2],
    pub velocities: [u8; 2],
    pub trigger: Trigger,
    pub conditions: Vec<Condition>,
    /// The key that plays the sample at its recorded pitch. With `None`, the sample's own root is used.
    pub root: Option<f32>,

    /// Positions in frames. Ends are exclusive, and `None` uses the sample's own value.
    pub start: u32,
    pub end: Option<u32>,
    pub loop_span: [Option<u32>; 2],
    pub looping: LoopMode,
    /// How many times the loop repeats, or `None` for endlessly. If this is set, even a one-shot loops.
    pub repeats: Option<u16>,
    pub crossfade_seconds: f32,
    /// The crossfade, for formats that state it in frames. The longer of the two counts.
    pub crossfade_frames: u32,
    pub has_equal_power_crossfade: bool,
    pub ping_pong: bool,
    pub reverse: bool,

    /// The stereo output that it plays on, where 0 is the main one. It is less than [`OUTPUTS`](super::OUTPUTS).
    pub output: u8,

    pub group: u32,
    /// The group whose notes choke this region, and the fade time if it differs from the release.
    pub off_by: Option<u32>,
    pub off_seconds: Option<f32>,
    /// The limits on simultaneous voices in the region's group: in total, and on one key.
    pub polyphony: Option<u16>,
    pub key_polyphony: Option<u16>,
    /// Whether a soft note on that key may end a louder one.
    pub ends_louder: bool,
    pub ignores_pedals: bool,
    /// The sets of regions that this one belongs to, such as those under one header. Their numbers are apart from those of groups.
    pub tags: Vec<Tag>,
    /// The tags whose notes choke this region.
    pub off_by_tags: Vec<u32>,

    /// The pitch change at the wheel's top and at its bottom, in cents. With `None`, the player's range applies.
    pub bend_cents: [Option<f32>; 2],
    /// If not zero, a bend up or down is rounded to multiples of this.
    pub bend_step_cents: [f32; 2],

    /// Each filter's type and number of poles.
    pub filters: [Option<(FilterType, u8)>; FILTERS],
    pub lfos: [LfoShape; LFOS],
    /// At most [`FLEX_ENVELOPES`](super::FLEX_ENVELOPES) of them are played.
    pub flex_envelopes: Arc<[FlexEnvelope]>,
    /// Whether the envelopes follow controller changes while the region sounds.
    pub has_live_envelopes: bool,
    /// The index of the curve that maps velocity to gain. With `None`, the gain is the velocity squared.
    pub velocity_curve: Option<u16>,
    /// Constant values, which are applied to their targets in the same way as routes.
    pub values: Vec<(Target, f32)>,
    pub routes: Arc<[Route]>,
}

impl Region {
    /// The sum of its constant values for a target.
    pub fn constant(&self, target: Target) -> f32 {
        self.values.iter().filter(|value| value.0 == target).map(|value| value.1).sum()
    }
}
