//! The engine's inputs: the parameters as plain values, and the prepared document.

use std::sync::Arc;

use quartet_runtime::modulation::{Routing, Scaling};
use quartet_runtime::params::Section;
use quartet_runtime::rack::{EffectKind, EffectOrder, RackLayout, RackSettings};
use quartet_runtime::{NoteName, TAIL_DB, tail_of};
use shared_dsp::arpeggiator;
use shared_dsp::drums::{Drum, DrumHit};
use shared_dsp::fm::dx7::Voice;
use shared_dsp::lfo::DrawnShape;
use shared_dsp::song::Timeline;
use shared_dsp::voices::Mode;
use shared_dsp::wavetable::{FACTORY_NAMES, Warp, Wavetable};

use super::analog::{AnalogSettings, Assets};
use super::channel_strip::StripSettings;
use super::drums::{DECAY_SPAN_OCTAVES, LONGEST_DECAY, Pad};
use super::fm::{FmGenerator, FmSettings};
use super::parts::{ANALOG, DRUMS, FM};
use super::shared::VoiceSettings;
use super::targets::moved_adsr;
use quartet_runtime::modulation::LfoSettings;

/// The auxiliary outputs: one for each part, and then one for each drum.
#[rustfmt::skip]
pub const OUTPUTS: [&str; 3 + Drum::ALL.len()] = [
    "Analog", "FM", "Drums",
    "Kick", "Snare", "Clap", "Rim", "Closed Hat", "Open Hat", "Low Tom", "Mid Tom", "High Tom", "Cymbal",
];
/// Each part's MIDI channel, from 0, when they are played by channel.
pub const CHANNELS: [u8; 3] = [0, 1, 9];
/// The parts' racks, and then the master's.
pub const RACKS: [RackLayout; 4] = {
    use EffectKind::*;
    const PART: RackLayout = RackLayout {
        id: "",
        prefix: "",
        effects: &[
            RingModulator,
            Distortion,
            Crusher,
            Equaliser,
            Compressor,
            Multiband,
            Phaser,
            Flanger,
            Chorus,
            Echo,
        ],
        on_by_default: &[],
        added_in: 0,
        older_effect: None,
    };
    [
        RackLayout { id: "analog", prefix: "analog_", ..PART },
        RackLayout { id: "fm", prefix: "fm_", ..PART },
        RackLayout { id: "drums", prefix: "drums_", ..PART },
        RackLayout {
            id: "master",
            effects: &[Equaliser, Reverb, Limiter],
            on_by_default: &[Reverb, Limiter],
            ..PART
        },
    ]
};
pub const MASTER: usize = 3;
/// Covers what rings in the chorus, the phaser and the equalisers.
const SHORT_EFFECTS_SECONDS: f32 = 0.2;

/// Which parts MIDI reaches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MidiRouting {
    /// Every part that is on plays every note.
    #[default]
    Layer,
    ByChannel,
}

#[derive(Clone, Copy, Default)]
pub struct Settings {
    pub routing: MidiRouting,
    pub oversampling: Section<usize>,
    /// The range in semitones, and whether MPE is on.
    pub bend: (f32, bool),
    pub analog: (Section<VoiceSettings>, Section<AnalogSettings>),
    pub fm: (Section<VoiceSettings>, Section<FmSettings>),
    pub pads: Section<[Pad; Drum::ALL.len()]>,
    pub strips: [Section<StripSettings>; 3],
    pub racks: [RackSettings; RACKS.len()],
    /// Both parts' voice settings have a copy of these.
    pub drawn: Section<[LfoSettings; 2]>,
    pub own_outputs: Section<[bool; OUTPUTS.len()]>,
    pub arp: Section<arpeggiator::Settings>,
}

impl Settings {
    /// Whether every part that MIDI plays is in Mono or Legato.
    pub fn is_monophonic(&self) -> bool {
        let modes = [self.analog.0.mode, self.fm.0.mode, Mode::Poly];
        self.strips.iter().zip(modes).all(|(strip, mode)| !strip.on || mode != Mode::Poly)
    }

    /// The drum that each key strikes, while the drum part is on.
    pub fn note_names(&self) -> Vec<NoteName> {
        let channel = (self.routing == MidiRouting::ByChannel).then_some(CHANNELS[DRUMS]);
        let drums = Drum::ALL.into_iter().zip(&OUTPUTS[3..]).filter(|_| self.strips[DRUMS].on);
        drums
            .flat_map(|(drum, &name)| {
                drum.keys().iter().map(move |&key| NoteName { channel, key, name: name.into() })
            })
            .collect()
    }

    /// The longest tail at a tempo, in seconds. A part that is off still counts if the song plays it.
    pub fn tail(&self, bpm: f64, data: &Data) -> f32 {
        let operators =
            self.fm.1.operators.iter().map(|operator| operator.envelope.release).fold(0.0, f32::max);
        let release = |part: usize, voices: &VoiceSettings| {
            moved_adsr(voices.amp, [0.0, 0.0, 0.0, data.longest[part]]).release
        };

        let drums = Drum::ALL.into_iter().zip(&*self.pads).map(|(drum, Pad { stroke, .. })| {
            let decay = Scaling::Octaves(DECAY_SPAN_OCTAVES)
                .apply(stroke.decay, data.longest[DRUMS])
                .min(LONGEST_DECAY);
            DrumHit { decay, ..*stroke }.tail_seconds(drum, TAIL_DB)
        });
        let voices = [
            tail_of(release(ANALOG, &self.analog.0)),
            match self.fm.1.generator {
                FmGenerator::Operators => tail_of(release(FM, &self.fm.0).min(operators)),
                FmGenerator::Dx7 => data.voice.release_seconds(TAIL_DB),
            },
            drums.fold(0.0, f32::max),
        ];
        let parts = (0..3)
            .filter(|&part| self.strips[part].on || data.in_song[part])
            .map(|part| voices[part] + self.racks[part].tail_seconds(bpm));
        let reverb = self.racks[MASTER].tail_seconds(bpm);
        // Both fade together, and the slower is what is left.
        parts.fold(0.0, f32::max).hypot(reverb) + SHORT_EFFECTS_SECONDS
    }
}

/// The document as the engine plays it.
pub struct Data {
    pub timeline: Arc<Timeline>,
    /// Whether it has notes for each part.
    pub in_song: [bool; 3],
    pub routings: Vec<Routing>,
    /// The largest offsets that the routings give the analog release, the FM release and the drums' decay.
    pub longest: [f32; 3],
    pub shapes: [DrawnShape; 2],
    pub effect_orders: [EffectOrder; RACKS.len()],
    /// With every value in its range.
    pub voice: Voice,
    pub analog: Assets,
}

impl Default for Data {
    fn default() -> Self {
        let (timeline, in_song, routings, longest, shapes, effect_orders, voice) = Default::default();
        let tables = [(); 2].map(|()| Wavetable::factory(FACTORY_NAMES[0]).expect("it is a factory table"));
        let analog = Assets { tables, second_warps: [Warp::LowPass; 2], filter_models: [None; 2] };
        Self { timeline, in_song, routings, longest, shapes, effect_orders, voice, analog }
    }
}
