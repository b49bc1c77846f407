//! The parameters as plain values.

use shared_dsp::arpeggiator;
use shared_dsp::effects::ReverbSettings;
use shared_dsp::envelope::Adsr;
use shared_dsp::filter::FilterKind;
use shared_dsp::lfo::LfoShape;
use shared_dsp::voices::Mode;

#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub time: Time,
    pub pitch: Pitch,
    pub region: Region,
    pub slicing: Slicing,
    pub amp: Adsr,
    pub filter: Filter,
    pub lfo: Lfo,
    pub playing: Playing,
    pub reverb: Option<ReverbSettings>,
    pub sketch_gain: f32,
    pub backing_gain: f32,
    pub arp: arpeggiator::Settings,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Length {
    #[default]
    Stretch,
    Beats,
    Held,
}

#[derive(Clone, Copy, Default)]
pub struct Time {
    pub turntable: bool,
    pub length: Length,
    pub stretch: f32,
    pub beats: f32,
    pub freeze: bool,
    pub position: f32,
}

#[derive(Clone, Copy, Default)]
pub struct Pitch {
    pub root: Option<f32>,
    pub transpose: f32,
    pub cents: f32,
    pub keep_formants: bool,
    /// In semitones.
    pub formant: f32,
}

impl Pitch {
    #[inline]
    pub fn semitones(&self) -> f32 {
        self.transpose + self.cents / 100.0
    }
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Looping {
    #[default]
    Off,
    Forward,
    PingPong,
    File,
}

/// Positions are fractions of the recording's length.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Region {
    pub span: [f32; 2],
    pub reverse: bool,
    pub one_shot: bool,
    pub looping: Looping,
    pub loop_span: [f32; 2],
    pub crossfade: f32,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub enum Slicing {
    #[default]
    Off,
    /// Slices at detected attacks, with this sensitivity.
    Attacks(f32),
    Equal(usize),
    Markers,
}

#[derive(Clone, Copy, Default)]
pub struct Filter {
    pub kind: FilterKind,
    pub cutoff_hz: f32,
    pub resonance: f32,
    pub octaves: f32,
    pub tracking: f32,
    pub velocity: f32,
    pub envelope: Adsr,
}

#[derive(Clone, Copy, Default)]
pub struct Lfo {
    pub shape: LfoShape,
    pub hz: f32,
    /// The cycle's length, while it follows the tempo.
    pub beats: Option<f32>,
    /// Whether it moves the playhead.
    pub moves_position: bool,
}

#[derive(Clone, Copy, Default)]
pub struct Playing {
    pub mode: Mode,
    pub glide: f32,
    pub velocity: f32,
    /// The range in semitones, and whether MPE is on.
    pub bend: (f32, bool),
}
