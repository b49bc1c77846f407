//! The parameters as plain values.

use quartet_runtime::modulation::LfoSettings;
use quartet_runtime::params::Section;
use quartet_runtime::rack::RackSettings;
use shared_dsp::arpeggiator;
use shared_dsp::envelope::Adsr;
use shared_dsp::filter::FilterKind;
use shared_dsp::lfo::LfoShape;
use shared_dsp::time_stretch::GrainSettings;
use shared_dsp::voices::Mode;

use crate::library::KNOBS;

/// The pads that have parameters. They are on the keys from [`FIRST_PAD_KEY`] up, where slices begin too.
pub const PADS: usize = 16;
pub const FIRST_PAD_KEY: u8 = 36;

#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub voice: Section<VoiceSettings>,
    pub rack: RackSettings,
    pub sketch_gain: f32,
    pub backing_gain: f32,
    pub arp: Section<arpeggiator::Settings>,
    pub drawn: Section<[LfoSettings; 2]>,
    pub pads: Section<[PadMix; PADS]>,
    /// The positions of a library's own knobs.
    pub knobs: Section<[f32; KNOBS]>,
}

/// The settings that modulation can change for each note.
#[derive(Clone, Copy, Default)]
pub struct VoiceSettings {
    pub time: Time,
    pub pitch: Pitch,
    pub region: Region,
    pub slicing: Slicing,
    pub amp: Adsr,
    pub filter: Filter,
    pub lfo: Lfo,
    pub playing: Playing,
    pub is_granular: bool,
    pub grains: GrainSettings,
    pub vintage: Vintage,
    /// The envelope that is only a modulation source.
    pub spare: Adsr,
}

impl VoiceSettings {
    /// Whether the sound is a loop at the song's tempo.
    #[inline]
    pub fn follows_song(&self) -> bool {
        let time = &self.time;
        time.length == Length::Beats
            && !time.turntable
            && !time.freeze
            && self.region.looping == Looping::Forward
    }
}

#[derive(Clone, Copy)]
pub struct PadMix {
    pub gain: f32,
    pub pan: f32,
    pub semitones: f32,
}

impl Default for PadMix {
    fn default() -> Self {
        Self { gain: 1.0, pan: 0.0, semitones: 0.0 }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Vintage {
    pub is_on: bool,
    pub rate_hz: f32,
    pub bits: f32,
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
    /// Whether a loop that follows the song also takes its position from it.
    pub is_locked: bool,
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
