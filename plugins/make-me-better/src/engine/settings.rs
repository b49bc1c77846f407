//! The engine's inputs: parameters, prepared data and commands.

use std::sync::Arc;

use quartet_runtime::{TAIL_DB, tail_of};
use shared_dsp::audio::Audio;
use shared_dsp::effects::ReverbSettings;
use shared_dsp::melody::{self, Melody, Mode};
use shared_dsp::psola::{AnalysisSettings, HarmonyVoice, LeadVoice, PsolaAnalyser, SynthesisSettings};

use super::freezer::{FrozenInbox, FrozenVoice};
use super::pass_recorder::PassInbox;
use super::recorder::Inbox;
pub use crate::take::HARMONIES;
use crate::take::Take;

pub const MELODIES: usize = 4;
/// The lead's lag in Live, and the whole latency in Studio.
const LIVE_SECONDS: f32 = 0.002;
pub const STUDIO_SECONDS: f32 = 0.3;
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

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Timing {
    /// The lead has the shortest lag that is possible.
    Live,
    #[default]
    Normal,
    /// The input is delayed, so that each note is known before it is corrected.
    Studio,
}

/// The delays of a [`Timing`], in samples. `delays.rs` has a diagram.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Lags {
    /// Before the analyser.
    pub look_ahead: usize,
    /// Whether the analyser waits long enough for the lowest voices.
    pub is_constant: bool,
    /// From the input to the analyser's pitch tracker.
    pub analysis: usize,
    /// From the analyser's input to the lead's output.
    pub lead: usize,
    /// What the host is told.
    pub latency: usize,
}

impl Lags {
    pub fn of(settings: &Settings, rate: f32) -> Self {
        let is_constant = settings.timing == Timing::Studio
            || settings.timing == Timing::Normal && settings.reports_latency;
        let [short, voices] =
            [false, is_constant].map(|is_constant| PsolaAnalyser::lag_samples(rate, is_constant));
        let (look_ahead, lead) = match settings.timing {
            Timing::Live => (0, ((LIVE_SECONDS * rate) as usize).max(LeadVoice::SHORTEST_LAG)),
            Timing::Normal => (0, voices),
            Timing::Studio => ((STUDIO_SECONDS * rate) as usize - voices, voices),
        };
        let latency = if settings.reports_latency { look_ahead + lead } else { 0 };
        Self { look_ahead, is_constant, analysis: look_ahead + voices - short, lead, latency }
    }

    /// No delay is longer.
    pub fn longest(rate: f32) -> usize {
        ((STUDIO_SECONDS * rate) as usize).max(LeadVoice::SHORTEST_LAG)
    }
}

#[derive(Clone, Copy)]
pub struct NoteOutputSettings {
    /// The receiver's bend range in semitones, if pitch bend is sent.
    pub bend_range: Option<f32>,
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
    pub timing: melody::Timing,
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
    pub tolerance: f32,
    pub drift: f32,
    pub transpose_semitones: f32,
    /// Whether a held key steers the lead.
    pub follows_keys: bool,
    /// Whether the lead is the stereo input itself, shifted.
    pub keeps_input: bool,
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
    pub timing: Timing,
    pub reports_latency: bool,
    /// Whether the notes are being learned.
    pub listens: bool,
    pub note_output: Option<NoteOutputSettings>,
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
            && self.tune.transpose_semitones == 0.0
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
        let look_ahead = if self.timing == Timing::Studio { STUDIO_SECONDS } else { 0.0 };
        voices + look_ahead + LAG_SECONDS + self.reverb.map_or(0.0, |reverb| reverb.tail_seconds(TAIL_DB))
    }
}

#[derive(Default)]
pub struct Data {
    pub melodies: [Melody; MELODIES],
    pub capture: Option<Arc<Audio>>,
    /// The same inbox is carried over from each edit to the next.
    pub inbox: Arc<Inbox>,
    pub frozen: Option<Arc<FrozenVoice>>,
    pub frozen_inbox: Arc<FrozenInbox>,
    pub take: Take,
    /// Whether any of its notes has an edit.
    pub has_edits: bool,
    /// Also carried over between edits.
    pub passes: Arc<PassInbox>,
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
