//! The engine's inputs: parameters, prepared data and commands.

use std::sync::Arc;

use quartet_runtime::{TAIL_DB, tail_of};
use shared_dsp::audio::Audio;
use shared_dsp::effects::ReverbSettings;
use shared_dsp::melody::{Melody, Mode, Timing};
use shared_dsp::psola::{AnalysisSettings, HarmonyVoice, SynthesisSettings};

use super::freezer::{FrozenInbox, FrozenVoice};
use super::recorder::Inbox;

pub const MELODIES: usize = 4;
pub const HARMONIES: usize = 4;
/// An allowance for the time that the analysis takes to notice that a voice has ended.
const LAG_SECONDS: f32 = 0.15;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Notes {
    #[default]
    Melody,
    Midi,
    /// The singer's own notes, pitch-corrected, with a harmony.
    Sung,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Bus {
    #[default]
    Main,
    Sidechain,
}

/// What triggers the capture, in addition to its button.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Trigger {
    #[default]
    Button,
    Transport,
    Midi,
}

#[derive(Clone, Copy, Default)]
pub struct Lane {
    pub gain: f32,
    pub pan: f32,
    pub octave: i32,
    pub muted: bool,
}

#[derive(Clone, Copy, Default)]
pub struct MelodySettings {
    /// A fixed tonic, in semitones above C.
    pub key: Option<i32>,
    pub mode: Mode,
    pub timing: Timing,
    /// The attack's fraction of a note's length.
    pub shape: f32,
    pub shape_depth: f32,
    pub lanes: [Lane; MELODIES],
}

#[derive(Clone, Copy, Default)]
pub struct KeySettings {
    pub attack: f32,
    pub release: f32,
    pub velocity: f32,
    /// The range in semitones, and whether MPE is on.
    pub bend: (f32, bool),
}

#[derive(Clone, Copy, Default)]
pub struct Harmony {
    pub on: bool,
    pub degrees: i32,
    pub gain: f32,
    pub pan: f32,
    pub formant_semitones: f32,
    pub delay_seconds: f32,
}

#[derive(Clone, Copy, Default)]
pub struct TuneSettings {
    pub retune_seconds: f32,
    pub amount: f32,
    pub gain: f32,
    /// Hand-picked notes that replace the key and scale. Bit `n` is the note `n` semitones above C.
    pub picked: Option<u16>,
    pub harmonies: [Harmony; HARMONIES],
    pub from_chord: bool,
}

/// The options that make detection tolerant of an unsteady singer and a noisy room.
#[derive(Clone, Copy, Default)]
pub struct Tolerance {
    pub ignores_room: bool,
    pub waits_for_note: bool,
    pub holds_best: bool,
}

#[derive(Clone, Default)]
pub struct Settings {
    pub notes: Notes,
    pub mix: f32,
    /// `None` is automatic.
    pub source: Option<Bus>,
    /// The weights of left and right; `None` is automatic.
    pub channel: Option<[f32; 2]>,
    pub trigger: Trigger,
    pub tolerance: Tolerance,
    pub listening: AnalysisSettings,
    pub spread: f32,
    pub singing: SynthesisSettings,
    pub melody: MelodySettings,
    pub keys: KeySettings,
    pub tune: TuneSettings,
    pub reverb: Option<ReverbSettings>,
}

impl Settings {
    /// The pitch classes that the voice is corrected to, as in [`TuneSettings::picked`]. `None` means every note.
    pub fn classes(&self) -> Option<u16> {
        self.tune.picked.or(self.melody.key.map(|tonic| self.melody.mode.classes(tonic)))
    }

    /// Whether the settings would leave the lead identical to the input.
    pub fn leaves_lead_alone(&self) -> bool {
        let SynthesisSettings { formant_semitones, tone, .. } = self.singing;
        (self.tune.amount, formant_semitones, tone.drive, tone.poles, self.listening.freeze)
            == (0.0, 0.0, 0.0, 0, false)
    }

    /// The longest that the sound goes on after the voice and the keys, in seconds.
    pub fn tail(&self, data: &Data, bpm: Option<f64>) -> f32 {
        let (timing, steps) = (self.melody.timing, data.melodies.iter().map(Melody::len).max().unwrap_or(0));
        let voices = match self.notes {
            Notes::Midi => tail_of(self.keys.release),
            _ if self.listening.freeze => f32::INFINITY,
            Notes::Sung => HarmonyVoice::LONGEST_DELAY_SECONDS,
            // A phrase that has just begun is sung to its end.
            Notes::Melody => (steps as f64 / timing.steps_a_beat * 60.0 / bpm.unwrap_or(timing.bpm)) as f32,
        };
        voices + LAG_SECONDS + self.reverb.map_or(0.0, |reverb| reverb.tail_seconds(TAIL_DB))
    }
}

#[derive(Default)]
pub struct Data {
    pub melodies: [Melody; MELODIES],
    pub capture: Option<Arc<Audio>>,
    /// The same inbox is carried over from each edit to the next.
    pub inbox: Arc<Inbox>,
    pub frozen: Option<Arc<FrozenVoice>>,
    /// Also carried over between edits.
    pub frozen_inbox: Arc<FrozenInbox>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Command {
    Record,
    Play,
    /// Ends a recording, a replay and the melody.
    Stop,
    /// Restarts key detection.
    ForgetKey,
}

/// The pan positions of successive notes at full spread.
pub fn spread_pan(note: usize) -> f32 {
    [-0.7, 0.7, -0.25, 1.0, -1.0, 0.25][note % 6]
}
