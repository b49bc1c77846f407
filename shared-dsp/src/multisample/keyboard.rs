//! The keyboard's state (held keys, key switches and round robins), which decides the regions that a note triggers.

use super::inputs::Inputs;
use super::instrument::MAX_REGIONS;
use super::region::{Condition, Region};
use super::route::Source;

/// A range of 7-bit values extends this far beyond its ends, so that high-resolution values cannot fall between two
/// ranges.
const HALF_STEP: f32 = 0.5 / 127.0;

pub(super) struct KeyboardState {
    /// A bit for each key.
    pub down: u128,
    pub switch: Option<u8>,
    /// The previous key and the latest key.
    pub last: [Option<u8>; 2],
    /// The latest key that started a note, which a key switch does not.
    pub last_played: Option<u8>,
    /// Each region's round-robin counter.
    pub round_robins: Vec<u8>,
}

pub(super) fn is_within(value: f32, [low, high]: [f32; 2]) -> bool {
    (low - HALF_STEP..high + HALF_STEP).contains(&value)
}

impl KeyboardState {
    pub fn new() -> Self {
        Self { down: 0, switch: None, last: [None; 2], last_played: None, round_robins: vec![0; MAX_REGIONS] }
    }

    /// Whether the region's conditions hold. Its round robin advances even if they do not, which keeps velocity layers
    /// in step.
    pub fn allows(&mut self, region: &Region, index: u16, inputs: Inputs) -> bool {
        let is_down = |key: u8| self.down >> (key & 127) & 1 == 1;
        let turn = &mut self.round_robins[usize::from(index)];
        let holds = |condition: &Condition| match *condition {
            Condition::Within(Source::Random, [low, high]) => {
                (low..high).contains(&inputs.source(Source::Random, 0))
            }
            Condition::Within(source, range) => is_within(inputs.source(source, 0), range),
            Condition::Turn(place, length) => {
                std::mem::replace(turn, turn.wrapping_add(1) % length.max(1)) == place
            }
            // All regions of a note have the same seed, so they take the same step.
            Condition::Shuffled(place, length) => {
                let length = u32::from(length.max(2));
                *turn = ((u32::from(*turn) + 1 + (inputs.note.seed >> 8) % (length - 1)) % length) as u8;
                *turn == place
            }
            Condition::Switch([low, high]) => self.switch.is_some_and(|key| (low..=high).contains(&key)),
            Condition::KeyDown(key) => is_down(key),
            Condition::KeyUp(key) => !is_down(key),
            Condition::After(key) => self.last[0] == Some(key),
            Condition::AfterAny(keys) => self.last[0].is_some_and(|key| keys >> key & 1 == 1),
        };
        let velocity = (127.0 * inputs.note.velocity).round().max(1.0) as u8;
        let failures = region.conditions.iter().map(holds).filter(|holds| !holds).count();
        failures == 0 && (region.velocities[0]..=region.velocities[1]).contains(&velocity)
    }
}
