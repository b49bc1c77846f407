//! The engine's inputs: the parameters as plain values, and the prepared document.

use quartet_runtime::{NoteName, TAIL_DB, tail_of};
use shared_dsp::arpeggiator;
use shared_dsp::drums::{Drum, Stroke};
use shared_dsp::fm::dx7::Voice;
use shared_dsp::song::Timeline;
use shared_dsp::voices::Mode;

use super::analog::{AnalogSettings, Table};
use super::drums::{DECAY_SPAN_OCTAVES, LONGEST_DECAY, Pad};
use super::fm::{FmGenerator, FmSettings};
use super::modulation::{ANALOG, DRUMS, FM, Law, Target, moved_adsr};
use super::shared::VoiceSettings;
use super::strip::{MasterSettings, StripSettings};
use super::wiring::Wiring;

/// The auxiliary outputs: one for each part, and then one for each drum.
#[rustfmt::skip]
pub const OUTPUTS: [&str; 3 + Drum::ALL.len()] = [
    "Analog", "FM", "Drums",
    "Kick", "Snare", "Clap", "Rim", "Closed Hat", "Open Hat", "Low Tom", "Mid Tom", "High Tom", "Cymbal",
];
/// Each part's MIDI channel, from 0, when they are played by channel.
pub const CHANNELS: [u8; 3] = [0, 1, 9];
/// An allowance for the ringing of the chorus, the phaser and the equalisers.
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
    pub macros: [f32; 4],
    pub routing: MidiRouting,
    /// The range in semitones, and whether MPE is on.
    pub bend: (f32, bool),
    pub analog: (VoiceSettings, AnalogSettings),
    pub fm: (VoiceSettings, FmSettings),
    pub pads: [Pad; Drum::ALL.len()],
    pub strips: [StripSettings; 3],
    pub master: MasterSettings,
    pub own_outputs: [bool; OUTPUTS.len()],
    pub arp: arpeggiator::Settings,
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
            moved_adsr(voices.amp, [0.0, 0.0, 0.0, data.wiring.reach(part, Target::AmpAttack.nth(3))]).release
        };
        let longer = data.wiring.reach(DRUMS, Target::DrumDecay.nth(0));
        let drums = Drum::ALL.into_iter().zip(&self.pads).map(|(drum, Pad { stroke, .. })| {
            let decay = Law::Doubles(DECAY_SPAN_OCTAVES).moved(stroke.decay, longer).min(LONGEST_DECAY);
            Stroke { decay, ..*stroke }.ring_seconds(drum, TAIL_DB)
        });
        let voices = [
            tail_of(release(ANALOG, &self.analog.0)),
            match self.fm.1.generator {
                FmGenerator::Operators => tail_of(release(FM, &self.fm.0).min(operators)),
                FmGenerator::Dx7 => data.voice.release_seconds(TAIL_DB),
            },
            drums.fold(0.0, f32::max),
        ];
        let parts = (0..3).filter(|&part| self.strips[part].on || data.in_song[part]).map(|part| {
            voices[part]
                + self.strips[part].rack_at(bpm).delay.map_or(0.0, |delay| delay.ring_seconds(TAIL_DB))
        });
        let reverb = self.master.reverb.map_or(0.0, |reverb| reverb.ring_seconds(TAIL_DB));
        // The part and the reverb decay at the same time, so the longer tail dominates.
        parts.fold(0.0, f32::max).hypot(reverb) + SHORT_EFFECTS_SECONDS
    }
}

/// The document as the engine plays it.
#[derive(Default)]
pub struct Data {
    pub timeline: Timeline,
    /// Whether the song has notes for each part.
    pub in_song: [bool; 3],
    pub wiring: Wiring,
    /// The DX7 voice, with every value clamped to its range.
    pub voice: Voice,
    pub tables: [Table; 2],
}
