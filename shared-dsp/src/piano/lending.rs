//! Lends each note a key's strings, and keeps all strings in the tuning.
//!
//! A note keeps its strings until they have died away, so neighbours in a fine scale do not cut each other off.

use super::course::Course;
use super::dampers::FIRST_UNDAMPED_KEY;
use super::keyboard::{KEYS, LOWEST_KEY};
use super::layout::{Layout, SAME_SEMITONES};
use crate::math::gain_to_db;
use crate::simd::LANES;
use crate::tuning::Tuning;

/// Strings can be tuned an octave either way. This leaves the usual range of the pitch wheel.
const REACH_SEMITONES: f32 = 10.0;
/// Under this power (−80 dB) a note gives its strings back.
const FADED: f32 = 1e-8;
/// Under this (−50 dB) they can jump to another pitch, which the new blow hides.
const MASKED: f32 = 1e-5;

// What speaks for and against a key's strings, counted as semitones of distance from the note's home.
const RINGS_THE_NOTE: f32 = -1000.0;
const WAITS_AT_THE_NOTE: f32 = -0.5;
const OTHER_DAMPING: f32 = 30.0;
const A_DECIBEL_OF_ANOTHER_NOTE: f32 = 0.3;
const HELD_BY_ANOTHER_NOTE: f32 = 100.0;

/// A key of the keyboard, and the transposition under which it was struck.
type Borrower = (u8, i32);

pub(super) struct Lending {
    layout: Layout,
    borrowers: [Option<Borrower>; KEYS],
}

fn key_of(index: usize) -> u8 {
    LOWEST_KEY + index as u8
}

impl Lending {
    pub fn new() -> Self {
        Self { layout: Layout::new(&Tuning::EQUAL, 0), borrowers: [None; KEYS] }
    }

    pub fn retune(&mut self, tuning: &Tuning, transpose: i32, courses: &mut [Course]) {
        self.layout = Layout::new(tuning, transpose);
        courses.iter_mut().for_each(|course| course.follow_scale(!self.layout.is_equal));
        (0..KEYS).for_each(|index| self.tune(index, courses));
    }

    pub fn clear(&mut self, courses: &mut [Course]) {
        self.borrowers.fill(None);
        (0..KEYS).for_each(|index| self.tune(index, courses));
    }

    fn pitch(&self, index: usize) -> f32 {
        self.borrowers[index]
            .map_or(self.layout.rest[index], |(key, transpose)| self.layout.pitch(key, transpose))
    }

    fn tune(&self, index: usize, courses: &mut [Course]) {
        courses[index / LANES].tune(index % LANES, self.pitch(index) - f32::from(key_of(index)));
    }

    /// The key whose strings are to play `key`. Bit `n` of `held` is set while key `n`'s damper is held up.
    pub fn lend(&mut self, key: u8, held: u128, courses: &mut [Course]) -> Option<u8> {
        let (home, pitch) = (self.layout.home(key)?, self.layout.pitch(key, self.layout.transpose));
        let is_damped = |key: f32| key.round() < f32::from(FIRST_UNDAMPED_KEY);
        let power = |index: usize| courses[index / LANES].power[index % LANES];
        let is_held = |index: usize| held >> key_of(index) & 1 == 1;
        let distance = |index: usize| (f32::from(key_of(index)) - home).abs();
        let cost = |index: usize| {
            let is_in_tune = (self.pitch(index) - pitch).abs() < SAME_SEMITONES;
            let state = match (self.borrowers[index], is_in_tune) {
                (Some(_), true) => RINGS_THE_NOTE,
                (None, true) => WAITS_AT_THE_NOTE,
                (None, false) => 0.0,
                (Some(_), false) if is_held(index) => HELD_BY_ANOTHER_NOTE,
                (Some(_), false) => {
                    A_DECIBEL_OF_ANOTHER_NOTE * gain_to_db((power(index) / FADED).sqrt().max(1.0))
                }
            };
            let damping = f32::from(is_damped(key_of(index).into()) != is_damped(home));
            distance(index) + state + OTHER_DAMPING * damping
        };
        let place = pitch - f32::from(LOWEST_KEY);
        let near =
            (place - REACH_SEMITONES).ceil() as usize..((place + REACH_SEMITONES + 1.0) as usize).min(KEYS);
        let (index, _) = near.map(|index| (index, cost(index))).min_by(|a, b| a.1.total_cmp(&b.1))?;
        let can_jump = self.borrowers[index].is_none() || !is_held(index) && power(index) < MASKED;
        self.borrowers[index] = Some((key, self.layout.transpose));
        self.tune(index, courses);
        if can_jump {
            courses[index / LANES].hurry(index % LANES);
        }
        Some(key_of(index))
    }

    /// Takes back those strings of one course whose notes have died away.
    pub fn take_back(&mut self, course: usize, held: u128, courses: &mut [Course]) {
        for index in course * LANES..(course + 1) * LANES {
            let is_used = held >> key_of(index) & 1 == 1
                || courses[course].is_struck()
                || courses[course].power[index % LANES] > FADED;
            if self.borrowers[index].take_if(|_| !is_used).is_some() {
                self.tune(index, courses);
            }
        }
    }
}
