//! What distinguishes one electric piano from another, and how that and the user's adjustments become one blow.

use shared_dsp::math::{db_to_gain, key_to_hz};
use shared_dsp::piano::{Action, KeyEdit, Voicing};

use super::tone;

/// The RMS level at the start of the hardest note.
const FULL_LEVEL: f32 = 0.17;
/// The pickup's harmonics fall by about 8.7 dB for each multiple of the swing. With the swing limited to this over the pitch, they are
/// 78 dB down at the Nyquist frequency of 44.1 kHz, so nothing is oversampled.
const MAX_SWING_HZ: f32 = 2450.0;
/// A higher mode is left out, as its sidebands would alias.
const HIGHEST_MODE_HZ: f32 = 16_000.0;
const USUAL_RATE: f32 = 44_100.0;
/// The time constant with which the hammer sets middle C moving.
const CONTACT_SECONDS: f32 = 0.0012;

/// A positive quantity that varies smoothly with the key and the hammer's speed. These are the coefficients of its logarithm.
pub struct Surface(pub [f32; 6]);

impl Surface {
    /// Beyond the keys and speeds that were recorded, it stays level.
    pub fn at(&self, pitch: f32, speed: f32) -> f32 {
        let (u, s) = (((pitch - 62.0) / 32.0).clamp(-1.1, 1.1), (speed - 0.7).max(-0.55));
        [1.0, u, u * u, s, u * s, s * s]
            .iter()
            .zip(self.0)
            .map(|(term, factor)| term * factor)
            .sum::<f32>()
            .exp()
    }
}

/// Distances are in half-widths of the pickup's field, and decays in nepers a second.
pub struct Design {
    /// The frequencies of the bar's second and third modes, as multiples of its first.
    pub ratios: [f32; 2],
    pub swing: Surface,
    /// How far the tip rests from the middle of the pickup.
    pub offset: Surface,
    pub decay: Surface,
    /// The part of the swing that is lost quickly, relative to the part that stays.
    pub prompt_level: Surface,
    pub prompt_decay: Surface,
    /// The higher modes, relative to the swing. Their decays add to the prompt one, so they never outlast the note.
    pub second_level: Surface,
    pub second_decay: Surface,
    pub third_level: Surface,
    pub third_decay: Surface,
    /// The body's modes, relative to the note.
    pub knock_level: Surface,
    pub frame_level: Surface,
    /// The linear and square terms of the logarithm of a body mode's gain, and the constant and linear terms of that of its decay.
    pub knock_gain: [f32; 2],
    pub knock_decay: [f32; 2],
    pub frame_gain: [f32; 2],
    pub frame_decay: [f32; 2],
    /// The logarithms of the values for [`Tone`](super::tone::Tone).
    pub tone: [f32; 4],
}

#[derive(Clone, Copy)]
pub struct Adjustments {
    pub action: Action,
    /// Factors on the design's decay times, its pickups' distance and its higher modes.
    pub decay: f32,
    pub distance: f32,
    pub bell: f32,
    /// From −1 to 1. At 1 the tip rests near the middle of the pickup.
    pub symmetry: f32,
}

impl Default for Adjustments {
    fn default() -> Self {
        Self { action: Voicing::default().action, decay: 1.0, distance: 1.0, bell: 1.0, symmetry: 0.0 }
    }
}

pub struct Blow {
    /// The lasting and the prompt part of the first mode, and the two higher modes.
    pub amplitudes: [f32; 4],
    pub decays: [f32; 4],
    pub offset: f32,
    /// The RMS level of the note's start, and the gain on the pickup that gives it.
    pub level: f32,
    pub gain: f32,
    pub contact_seconds: f32,
    /// The levels of the knock and of the frame's ring.
    pub body: [f32; 2],
    pub hz: f32,
}

impl Design {
    pub fn blow(
        &self,
        pitch: f32,
        velocity: f32,
        (adjustments, edit): (&Adjustments, KeyEdit),
        rate: f32,
    ) -> Blow {
        let Adjustments { action, distance, bell, symmetry, .. } = adjustments;
        let (speed, hz, bandwidth) = (action.speed(velocity), key_to_hz(pitch), (rate / USUAL_RATE).min(1.0));
        let at = |surface: &Surface| surface.at(pitch, speed);
        // A harder tip leaves the bar sooner. That gives it a little more swing, and much more of its higher modes.
        let hardness = |octaves: f32| (octaves * (action.hardness + edit.hardness)).exp2();
        let swing = (at(&self.swing) * hardness(0.4) / distance).min(bandwidth * MAX_SWING_HZ / hz);
        let offset = at(&self.offset) * (-2.5 * symmetry).exp2() / distance;
        let lasting = swing / (1.0 + at(&self.prompt_level));
        let higher = |ratio: f32, level| {
            f32::from(ratio * hz < bandwidth * HIGHEST_MODE_HZ)
                * (at(level) * bell * hardness(1.5)).min(0.3)
                * swing
        };
        let (level, prompt) =
            (FULL_LEVEL * action.gain(velocity) * db_to_gain(edit.level_db), at(&self.prompt_decay));
        Blow {
            amplitudes: [
                lasting,
                swing - lasting,
                higher(self.ratios[0], &self.second_level),
                higher(self.ratios[1], &self.third_level),
            ],
            decays: [
                at(&self.decay),
                prompt,
                prompt + at(&self.second_decay),
                prompt + at(&self.third_decay),
            ]
            .map(|decay| decay / edit.decay_doublings.exp2()),
            offset,
            level,
            gain: level / tone::rms_of_cycle(self.tone, hz, swing, offset) / (1.0 + offset * offset),
            contact_seconds: CONTACT_SECONDS * ((60.0 - pitch) / 30.0).exp2() / hardness(1.0),
            body: [at(&self.knock_level) * hardness(0.5), at(&self.frame_level)].map(|share| share * level),
            hz,
        }
    }
}
