//! The settings that a zone or a slice has of its own, in addition to the parameters that all of them share.

use serde::{Deserialize, Serialize};
use shared_dsp::envelope::Adsr;
use shared_dsp::filter::FilterKind;

/// A slice uses neither the velocities, the round robin, the span nor the loop switch.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Own {
    /// The lowest and highest velocity that play the zone.
    pub velocities: [u8; 2],
    /// Whether the zone alternates with other round-robin zones that have the same keys, root and velocities.
    pub round_robin: bool,
    /// The choke group, or 0 for none. A note cuts off the other notes of its group.
    pub choke: u8,
    pub level_db: f32,
    /// −1 to 1.
    pub pan: f32,
    pub semitones: f32,
    /// The start and end of the part that plays, as fractions of the length.
    pub span: [f32; 2],
    /// Whether its loop, if it has one, is in use.
    pub loops: bool,
    pub reverse: bool,
    pub one_shot: bool,
    /// The auxiliary output that it plays on, counted from 1, or 0 for the main output.
    #[serde(skip_serializing_if = "is_main")]
    pub output: u8,
    /// An amp envelope that it has in place of the common one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub envelope: Option<OwnEnvelope>,
    /// A filter that it passes before the common one.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub filter: Option<OwnFilter>,
}

fn is_main(output: &u8) -> bool {
    *output == 0
}

/// The times are in seconds.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct OwnEnvelope {
    pub attack: f32,
    pub decay: f32,
    pub sustain: f32,
    pub release: f32,
}

impl OwnEnvelope {
    pub const ATTACK_SECONDS: [f32; 2] = [0.0, 10.0];
    pub const FALL_SECONDS: [f32; 2] = [0.005, 20.0];

    fn limited(self) -> Self {
        let [decay, release] = [self.decay, self.release].map(|seconds| within(seconds, Self::FALL_SECONDS));
        Self {
            attack: within(self.attack, Self::ATTACK_SECONDS),
            decay,
            sustain: self.sustain.clamp(0.0, 1.0),
            release,
        }
    }
}

impl From<Adsr> for OwnEnvelope {
    fn from(Adsr { attack, decay, sustain, release }: Adsr) -> Self {
        Self { attack, decay, sustain, release }
    }
}

impl From<OwnEnvelope> for Adsr {
    fn from(OwnEnvelope { attack, decay, sustain, release }: OwnEnvelope) -> Self {
        Self { attack, decay, sustain, release }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct OwnFilter {
    pub kind: OwnFilterKind,
    pub cutoff_hz: f32,
    pub resonance: f32,
}

impl OwnFilter {
    pub const CUTOFFS_HZ: [f32; 2] = [20.0, 20_000.0];

    fn limited(self) -> Self {
        Self {
            cutoff_hz: within(self.cutoff_hz, Self::CUTOFFS_HZ),
            resonance: self.resonance.clamp(0.0, 1.0),
            ..self
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum OwnFilterKind {
    LowPass,
    HighPass,
    BandPass,
    Notch,
}

impl From<OwnFilterKind> for FilterKind {
    fn from(kind: OwnFilterKind) -> Self {
        match kind {
            OwnFilterKind::LowPass => Self::LowPass,
            OwnFilterKind::HighPass => Self::HighPass,
            OwnFilterKind::BandPass => Self::BandPass,
            OwnFilterKind::Notch => Self::Notch,
        }
    }
}

fn within(value: f32, [least, most]: [f32; 2]) -> f32 {
    value.clamp(least, most)
}

impl Default for Own {
    fn default() -> Self {
        let (round_robin, choke, level_db, pan, semitones, reverse, one_shot, output, envelope, filter) =
            Default::default();
        let (velocities, span, loops) = ([1, 127], [0.0, 1.0], true);
        Self {
            velocities,
            round_robin,
            choke,
            level_db,
            pan,
            semitones,
            span,
            loops,
            reverse,
            one_shot,
            output,
            envelope,
            filter,
        }
    }
}

impl Own {
    pub const LEVELS_DB: [f32; 2] = [-60.0, 24.0];
    pub const MAX_SEMITONES: f32 = 48.0;

    /// Clamps every value to its range, since a file may hold anything.
    pub fn limited(self) -> Self {
        let [start, end] = self.span.map(|place| place.clamp(0.0, 1.0));
        Self {
            level_db: within(self.level_db, Self::LEVELS_DB),
            pan: self.pan.clamp(-1.0, 1.0),
            semitones: self.semitones.clamp(-Self::MAX_SEMITONES, Self::MAX_SEMITONES),
            span: [start.min(end), start.max(end)],
            envelope: self.envelope.map(OwnEnvelope::limited),
            filter: self.filter.map(OwnFilter::limited),
            ..self
        }
    }
}

/// A slice that has been edited. It belongs to whichever slice begins at frame `at`, however the sound is cut.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct SliceEdit {
    pub at: usize,
    /// The frames at which it starts and ends, where those are not the cuts.
    #[serde(default)]
    pub trim: [Option<usize>; 2],
    /// These take the place of its zone's.
    #[serde(default)]
    pub own: Own,
}
