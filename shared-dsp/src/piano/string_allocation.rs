//! Allocates a key's strings to each note, and keeps all strings in the present tuning.
//!
//! A note keeps its strings until they have decayed, so neighbouring notes of a microtonal scale do not cut each other
//! off.

use super::keyboard::{KEYS, LOWEST_KEY};
use super::string_bank::StringBank;
use super::tuning_map::{SAME_SEMITONES, TuningMap};
use crate::math::gain_to_db;
use crate::simd::LANES;
use crate::tuning::Tuning;

/// Strings can be retuned by an octave either way. Allocation uses only this much, which leaves the usual range for
/// pitch bend.
const REACH_SEMITONES: f32 = 10.0;
/// Below this power (−80 dB), a note's strings are freed.
const FADED: f32 = 1e-8;
/// Below this power (−50 dB), strings can jump to another pitch, because the new strike masks the jump.
const MASKED: f32 = 1e-5;

// The costs of choosing a key's strings, expressed as semitones of distance from the note's ideal strings.
const COST_SAME_NOTE: f32 = -1000.0;
const COST_IDLE_IN_TUNE: f32 = -0.5;
const COST_DAMPER_MISMATCH: f32 = 30.0;
const COST_PER_DB_OF_OTHER_NOTE: f32 = 0.3;
const COST_HELD_BY_OTHER_NOTE: f32 = 100.0;

/// A key of the keyboard, and the transposition under which it was struck.
type Owner = (u8, i32);

pub(super) struct StringAllocator {
    tuning_map: TuningMap,
    owners: [Option<Owner>; KEYS],
}

fn key_of(index: usize) -> u8 {
    LOWEST_KEY + index as u8
}

impl StringAllocator {
    pub fn new() -> Self {
        Self { tuning_map: TuningMap::new(&Tuning::EQUAL, 0), owners: [None; KEYS] }
    }

    pub fn retune(&mut self, tuning: &Tuning, transpose: i32, banks: &mut [StringBank]) {
        self.tuning_map = TuningMap::new(tuning, transpose);
        banks.iter_mut().for_each(|bank| bank.follow_scale(!self.tuning_map.is_equal));
        (0..KEYS).for_each(|index| self.tune(index, banks));
    }

    pub fn clear(&mut self, banks: &mut [StringBank]) {
        self.owners.fill(None);
        (0..KEYS).for_each(|index| self.tune(index, banks));
    }

    fn pitch(&self, index: usize) -> f32 {
        self.owners[index]
            .map_or(self.tuning_map.rest[index], |(key, transpose)| self.tuning_map.pitch(key, transpose))
    }

    fn tune(&self, index: usize, banks: &mut [StringBank]) {
        banks[index / LANES].tune(index % LANES, self.pitch(index) - f32::from(key_of(index)));
    }

    /// Returns the key whose strings will play `key`. Bit `n` of `held` is set while key `n`'s damper is held up.
    pub fn allocate(
        &mut self,
        key: u8,
        held: u128,
        undamped_from: u8,
        banks: &mut [StringBank],
    ) -> Option<u8> {
        let (home, pitch) =
            (self.tuning_map.home(key)?, self.tuning_map.pitch(key, self.tuning_map.transpose));
        let is_damped = |key: f32| key.round() < f32::from(undamped_from);
        let power = |index: usize| banks[index / LANES].power[index % LANES];
        let is_held = |index: usize| held >> key_of(index) & 1 == 1;
        let distance = |index: usize| (f32::from(key_of(index)) - home).abs();
        let cost = |index: usize| {
            let is_in_tune = (self.pitch(index) - pitch).abs() < SAME_SEMITONES;
            let state = match (self.owners[index], is_in_tune) {
                (Some(_), true) => COST_SAME_NOTE,
                (None, true) => COST_IDLE_IN_TUNE,
                (None, false) => 0.0,
                (Some(_), false) if is_held(index) => COST_HELD_BY_OTHER_NOTE,
                (Some(_), false) => {
                    COST_PER_DB_OF_OTHER_NOTE * gain_to_db((power(index) / FADED).sqrt().max(1.0))
                }
            };
            let damping = f32::from(is_damped(key_of(index).into()) != is_damped(home));
            distance(index) + state + COST_DAMPER_MISMATCH * damping
        };
        let place = pitch - f32::from(LOWEST_KEY);
        let near =
            (place - REACH_SEMITONES).ceil() as usize..((place + REACH_SEMITONES + 1.0) as usize).min(KEYS);
        let (index, _) = near.map(|index| (index, cost(index))).min_by(|a, b| a.1.total_cmp(&b.1))?;
        let can_jump = self.owners[index].is_none() || !is_held(index) && power(index) < MASKED;
        self.owners[index] = Some((key, self.tuning_map.transpose));
        self.tune(index, banks);
        if can_jump {
            banks[index / LANES].skip_glide(index % LANES);
        }
        Some(key_of(index))
    }

    /// Frees the strings of one bank whose notes have decayed.
    pub fn free_silent(&mut self, bank: usize, held: u128, banks: &mut [StringBank]) {
        for index in bank * LANES..(bank + 1) * LANES {
            let is_used = held >> key_of(index) & 1 == 1
                || banks[bank].is_struck()
                || banks[bank].power[index % LANES] > FADED;
            if self.owners[index].take_if(|_| !is_used).is_some() {
                self.tune(index, banks);
            }
        }
    }
}
