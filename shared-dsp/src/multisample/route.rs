//! A region's modulation sources, targets and routes.

pub const FILTERS: usize = 2;
pub const BANDS: usize = 3;
pub const LFOS: usize = 8;
pub const CONTROLLERS: usize = 512;
/// The controllers from [`CONTROLLERS`] on. Only [`Link`](super::Link)s move them, and their values need not be from 0 to 1.
pub const SETTINGS: usize = 2048;
pub const FLEX_ENVELOPES: usize = 6;
/// The limit on a region's routes that have a generator.
pub const MAX_GENERATOR_ROUTES: usize = 32;

/// The numbers of the controllers that SFZ 2 and ARIA derive from other messages.
pub mod extended {
    pub const BEND: u16 = 128;
    pub const CHANNEL_PRESSURE: u16 = 129;
    pub const KEY_PRESSURE: u16 = 130;
    pub const VELOCITY: u16 = 131;
    pub const RELEASE_VELOCITY: u16 = 132;
    pub const KEY: u16 = 133;
    /// 1 while any key is down.
    pub const GATE: u16 = 134;
    pub const RANDOM: u16 = 135;
    pub const BIPOLAR_RANDOM: u16 = 136;
    pub const ALTERNATE: u16 = 137;
    pub const INTERVAL: u16 = 140;
    pub const DISTANCE: u16 = 141;
    /// In beats per minute.
    pub const TEMPO: u16 = 142;
}

/// The amplitude, pitch and filter envelopes, in that order.
pub(super) const ENVELOPES: usize = 3;
const STAGES: usize = Stage::Release as usize + 1;

/// A modulation source that comes from the note or the keyboard. Its value is from 0 to 1, unless it states a unit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Source {
    #[default]
    One,
    Key,
    Velocity,
    /// The MIDI channel, in fifteenths.
    Channel,
    Controller(u16),
    Pressure,
    /// The pitch wheel, whose centre is 0.5.
    Bend,
    /// A random value. It is drawn once per note for conditions, and once per target for routes.
    Random,
    /// Alternates between 0 and 1 on successive notes.
    Alternate,
    /// For a release region, how long the note was held, in seconds.
    Held,
    /// The last pressure on the note's key. Unlike `Pressure`, it is known before the note starts.
    KeyPressure,
    ReleaseVelocity,
    /// The semitones from the previous note to this one, and their absolute value.
    Interval,
    Distance,
    /// 1 if another key was down when the note began.
    Legato,
    /// The instrument's [`Variable`](super::Variable) with this index.
    Variable(u16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    Delay,
    /// The level before the attack.
    Start,
    Attack,
    Hold,
    Decay,
    Sustain,
    Release,
}

/// A region parameter that can be modulated. Each defaults to 0 unless stated otherwise. Times and rates are in the
/// instrument's [`Units`](super::Units).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Target {
    /// In dB.
    Volume,
    /// A factor that defaults to 1. Routes multiply this target, while they add to all others.
    Gain,
    /// −1 to 1.
    Pan,
    /// The stereo width, which defaults to 1. 0 is mono.
    Width,
    /// In cents.
    Pitch,
    /// In cents above key 0.
    Cutoff(u8),
    /// Added to the cutoff, after being limited to 20 kHz.
    BaseCutoff(u8),
    /// In Hz, added to the cutoff's frequency.
    CutoffHz(u8),
    /// In dB.
    Resonance(u8),
    FilterGain(u8),
    BandHz(u8),
    BandGain(u8),
    BandOctaves(u8),
    LfoRate(u8),
    LfoDelay(u8),
    LfoFade(u8),
    LfoPhase(u8),
    Envelope(u8, Stage),
    /// Cents per key, which defaults to 100.
    KeyTrack,
    /// How much of the velocity curve applies, −1 to 1.
    VelocityTrack,
    Delay,
    /// In frames, added to the region's own.
    Start,
    End,
    LoopStart,
    LoopEnd,
}

const FIRST_FILTER: usize = 5;
const FIRST_BAND: usize = FIRST_FILTER + 4 * FILTERS;
const FIRST_LFO: usize = FIRST_BAND + 3 * BANDS;
/// Targets with an index below this can be modulated while a note sounds.
pub(super) const LIVE_TARGETS: usize = FIRST_LFO + LFOS;
const FIRST_ENVELOPE: usize = FIRST_LFO + 4 * LFOS;
const FIRST_SINGLE: usize = FIRST_ENVELOPE + STAGES * ENVELOPES;
pub(super) const TARGETS: usize = FIRST_SINGLE + 7 + FILTERS;

impl Target {
    /// Whether an envelope or an LFO can modulate it.
    pub fn is_live(self) -> bool {
        self.index() < LIVE_TARGETS
    }

    /// Which of a note's random values its routes get. Saved projects depend on these numbers, which do not count `CutoffHz`.
    pub(super) fn draw(self) -> usize {
        1 + self.index() - if self.index() >= FIRST_BAND { FILTERS } else { 0 }
    }

    /// The target's index in a table of values. A filter, band, LFO or envelope number that is too high selects the
    /// last one.
    #[inline(always)]
    pub(super) fn index(self) -> usize {
        let place = |first: usize, count: usize, row: usize, number: u8| {
            first + row * count + usize::from(number).min(count - 1)
        };
        match self {
            Self::Volume => 0,
            Self::Gain => 1,
            Self::Pan => 2,
            Self::Width => 3,
            Self::Pitch => 4,
            Self::Cutoff(n) => place(FIRST_FILTER, FILTERS, 0, n),
            Self::Resonance(n) => place(FIRST_FILTER, FILTERS, 1, n),
            Self::FilterGain(n) => place(FIRST_FILTER, FILTERS, 2, n),
            Self::CutoffHz(n) => place(FIRST_FILTER, FILTERS, 3, n),
            Self::BandHz(n) => place(FIRST_BAND, BANDS, 0, n),
            Self::BandGain(n) => place(FIRST_BAND, BANDS, 1, n),
            Self::BandOctaves(n) => place(FIRST_BAND, BANDS, 2, n),
            Self::LfoRate(n) => place(FIRST_LFO, LFOS, 0, n),
            Self::LfoDelay(n) => place(FIRST_LFO, LFOS, 1, n),
            Self::LfoFade(n) => place(FIRST_LFO, LFOS, 2, n),
            Self::LfoPhase(n) => place(FIRST_LFO, LFOS, 3, n),
            Self::Envelope(n, stage) => place(FIRST_ENVELOPE, ENVELOPES, stage as usize, n),
            Self::KeyTrack => FIRST_SINGLE,
            Self::VelocityTrack => FIRST_SINGLE + 1,
            Self::Delay => FIRST_SINGLE + 2,
            Self::Start => FIRST_SINGLE + 3,
            Self::End => FIRST_SINGLE + 4,
            Self::LoopStart => FIRST_SINGLE + 5,
            Self::LoopEnd => FIRST_SINGLE + 6,
            Self::BaseCutoff(n) => place(FIRST_SINGLE + 7, FILTERS, 0, n),
        }
    }
}

/// A modulation generator that runs during a note: an envelope or an LFO.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ModGenerator {
    /// Envelope 0 controls the amplitude. The other two can be routed freely.
    Envelope(u8),
    Lfo(u8),
    /// One of the region's [`FlexEnvelope`](super::FlexEnvelope)s.
    Flex(u8),
}

/// A source, and the index of the instrument's curve that shapes it.
pub type Input = (Source, Option<u16>);

/// A modulation route. It modulates its target by the product of its amount, its inputs and its generator (`mover`).
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Route {
    pub target: Target,
    pub amount: f32,
    pub inputs: [Input; 2],
    pub mover: Option<ModGenerator>,
    /// The index of a curve that shapes the generator's value. An LFO's range of −1 to 1 spans the whole curve.
    pub mover_curve: Option<u16>,
}

impl Route {
    pub fn new(target: Target, amount: f32, input: Input, mover: Option<ModGenerator>) -> Self {
        Self { target, amount, inputs: [input, Input::default()], mover, mover_curve: None }
    }
}
