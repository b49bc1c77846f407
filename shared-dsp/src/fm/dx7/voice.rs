//! A voice's settings, in the DX7's own units.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::fm::OPERATORS;

/// The number of parameters in a voice, excluding its name.
pub const VALUES: usize = 145;
pub const NAME_LENGTH: usize = 10;

/// A four-stage envelope. Each stage moves to its level at its rate, both from 0 to 99. The third level is held while
/// the key is down, and the fourth stage is the release.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct EnvelopeStages {
    pub rates: [u8; 4],
    pub levels: [u8; 4],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Operator {
    pub envelope: EnvelopeStages,
    /// The break point of the keyboard level scaling. 0 is A-1, and 39 is middle C.
    pub break_point: u8,
    /// The scaling depths and curves below and above the break point. The curves are −linear, −exponential,
    /// +exponential and +linear.
    pub depths: [u8; 2],
    pub curves: [u8; 2],
    /// From 0 to 7: how much faster the envelope is on high keys.
    pub rate_scaling: u8,
    /// The amplitude modulation sensitivity, from 0 to 3, and the velocity sensitivity, from 0 to 7.
    pub tremolo: u8,
    pub velocity: u8,
    pub level: u8,
    /// 1 if the operator has a fixed frequency.
    pub fixed: u8,
    pub coarse: u8,
    pub fine: u8,
    /// From 0 to 14; 7 is none.
    pub detune: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Voice {
    #[serde(serialize_with = "write_name", deserialize_with = "read_name")]
    pub name: [u8; NAME_LENGTH],
    /// From operator 1 up.
    pub operators: [Operator; OPERATORS],
    /// A level of 50 is the key's own pitch.
    pub pitch: EnvelopeStages,
    /// From 0 to 31.
    pub algorithm: u8,
    pub feedback: u8,
    /// 1 if the operators' phases reset on each note.
    pub key_sync: u8,
    pub lfo_speed: u8,
    pub lfo_delay: u8,
    pub vibrato: u8,
    pub tremolo: u8,
    pub lfo_sync: u8,
    /// The LFO's waveform: triangle, saw down, saw up, square, sine or sample-and-hold.
    pub lfo_wave: u8,
    /// The pitch modulation sensitivity, from 0 to 7, which scales `vibrato`.
    pub vibrato_range: u8,
    /// From 0 to 48; 24 is none.
    pub transpose: u8,
}

impl Default for Operator {
    /// A silent operator at the key's pitch, with an organ-like envelope.
    fn default() -> Self {
        Self {
            envelope: EnvelopeStages { rates: [99, 99, 99, 75], levels: [99, 99, 99, 0] },
            break_point: 39,
            depths: [0; 2],
            curves: [0; 2],
            rate_scaling: 0,
            tremolo: 0,
            velocity: 0,
            level: 0,
            fixed: 0,
            coarse: 1,
            fine: 0,
            detune: 7,
        }
    }
}

impl Default for Voice {
    /// One carrier, lightly modulated by one other operator.
    fn default() -> Self {
        let mut operators = [Operator::default(); OPERATORS];
        (operators[0].level, operators[0].velocity) = (99, 2);
        (operators[1].level, operators[1].velocity) = (66, 3);
        Self {
            name: *b"NEW VOICE ",
            operators,
            pitch: EnvelopeStages { rates: [99; 4], levels: [50; 4] },
            algorithm: 0,
            feedback: 0,
            key_sync: 1,
            lfo_speed: 33,
            lfo_delay: 0,
            vibrato: 0,
            tremolo: 0,
            lfo_sync: 1,
            lfo_wave: 4,
            vibrato_range: 2,
            transpose: 24,
        }
    }
}

impl EnvelopeStages {
    fn values(&mut self) -> impl Iterator<Item = (&mut u8, u8)> {
        self.rates.iter_mut().chain(&mut self.levels).map(|value| (value, 99))
    }
}

impl Operator {
    /// The operator's frequency in hertz if it is fixed, and otherwise its ratio to the key's frequency. Detuning is
    /// not included.
    pub fn frequency(&self) -> f32 {
        let (coarse, fine) = (f32::from(self.coarse), f32::from(self.fine) / 100.0);
        if self.fixed == 0 { coarse.max(0.5) * (1.0 + fine) } else { 10f32.powf(coarse % 4.0 + fine) }
    }

    fn values(&mut self) -> impl Iterator<Item = (&mut u8, u8)> {
        let ([under, over], [left, right]) = (&mut self.depths, &mut self.curves);
        self.envelope.values().chain([
            (&mut self.break_point, 99),
            (under, 99),
            (over, 99),
            (left, 3),
            (right, 3),
            (&mut self.rate_scaling, 7),
            (&mut self.tremolo, 3),
            (&mut self.velocity, 7),
            (&mut self.level, 99),
            (&mut self.fixed, 1),
            (&mut self.coarse, 31),
            (&mut self.fine, 99),
            (&mut self.detune, 14),
        ])
    }
}

impl Voice {
    /// Each of the voice's [`VALUES`] parameters with its maximum, in the DX7's parameter order.
    pub fn values(&mut self) -> impl Iterator<Item = (&mut u8, u8)> {
        self.operators.iter_mut().rev().flat_map(Operator::values).chain(self.pitch.values()).chain([
            (&mut self.algorithm, 31),
            (&mut self.feedback, 7),
            (&mut self.key_sync, 1),
            (&mut self.lfo_speed, 99),
            (&mut self.lfo_delay, 99),
            (&mut self.vibrato, 99),
            (&mut self.tremolo, 99),
            (&mut self.lfo_sync, 1),
            (&mut self.lfo_wave, 5),
            (&mut self.vibrato_range, 7),
            (&mut self.transpose, 48),
        ])
    }

    /// Clamps every value to its range, and returns how many were out of range.
    pub fn limit(&mut self) -> usize {
        self.values().filter(|(value, most)| **value > *most).map(|(value, most)| *value = most).count()
    }

    /// The name as the DX7 shows it, without the spaces that pad it.
    pub fn title(&self) -> String {
        let shown = |&code: &u8| match code {
            92 => '¥',
            126 => '→',
            127 => '←',
            32..126 => char::from(code),
            _ => ' ',
        };
        self.name.iter().map(shown).collect::<String>().trim_end().into()
    }

    /// Sets the name to the first ten characters of `title`. Characters that the DX7 lacks become question marks.
    pub fn set_title(&mut self, title: &str) {
        let mut codes = title.chars().map(|shown| match shown {
            '¥' => 92,
            '→' => 126,
            '←' => 127,
            ' '..='}' if shown != '\\' => shown as u8,
            _ => b'?',
        });
        self.name = std::array::from_fn(|_| codes.next().unwrap_or(b' '));
    }
}

fn write_name<S: Serializer>(name: &[u8; NAME_LENGTH], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&Voice { name: *name, ..Voice::default() }.title())
}

fn read_name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<[u8; NAME_LENGTH], D::Error> {
    let mut voice = Voice::default();
    voice.set_title(&String::deserialize(deserializer)?);
    Ok(voice.name)
}
