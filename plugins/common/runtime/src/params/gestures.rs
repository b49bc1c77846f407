//! Queues the editor's parameter gestures for the host.
//!
//! Each parameter stores only the state that has not been sent yet. So the final value is never lost, however long the
//! host waits, and every gesture that the host sees begin also ends.

use std::sync::atomic::{AtomicU8, Ordering::*};

use nice_plug::prelude::AtomicF32;

use crate::outbox::Flag;

/// State bits: the user holds the control; its value has changed; the host has been sent `Begin`.
const HELD: u8 = 1;
const MOVED: u8 = 2;
const TOLD: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Gesture {
    Begin,
    /// A move to this normalised value.
    Move(f32),
    End,
}

pub struct Gestures {
    slots: Box<[(AtomicU8, AtomicF32)]>,
    waiting: Flag,
    /// Raised by every gesture. The editor takes it and then requests a main-thread callback.
    pub made: Flag,
}

impl Gestures {
    pub fn new(count: usize) -> Self {
        let slots = (0..count).map(|_| Default::default()).collect();
        Self { slots, waiting: Flag::default(), made: Flag::default() }
    }

    /// A move with no `Begin` before it is a whole gesture.
    pub fn post(&self, index: usize, gesture: Gesture) {
        let (state, position) = &self.slots[index];
        match gesture {
            Gesture::Begin => state.fetch_or(HELD, Release),
            Gesture::Move(to) => {
                position.store(to, Relaxed);
                state.fetch_or(MOVED, Release)
            }
            Gesture::End => state.fetch_and(!HELD, Release),
        };
        self.waiting.raise();
        self.made.raise();
    }

    /// Discards unsent moves, because a new sound has replaced the values.
    pub(crate) fn forget_moves(&self) {
        self.slots.iter().for_each(|(state, _)| _ = state.fetch_and(!MOVED, Relaxed));
    }

    pub fn are_waiting(&self) -> bool {
        self.waiting.is_raised()
    }

    /// Passes the pending gestures to `tell`. One that `tell` refuses is kept for the next call. Neither blocks nor
    /// allocates, and only one thread at a time may call it.
    pub fn deliver(&self, mut tell: impl FnMut(usize, Gesture) -> bool) {
        if !self.waiting.take() {
            return;
        }
        for (index, (state, position)) in self.slots.iter().enumerate() {
            if state.load(Relaxed) == 0 {
                continue;
            }
            let was = state.fetch_and(HELD, Acquire);
            let owed = if was & TOLD == 0 && was != 0 && !tell(index, Gesture::Begin) {
                Some(was & MOVED)
            } else if was & MOVED != 0 && !tell(index, Gesture::Move(position.load(Relaxed))) {
                Some(MOVED | TOLD)
            } else if was & HELD != 0 {
                state.fetch_or(TOLD, Relaxed);
                None
            } else {
                (was != 0 && !tell(index, Gesture::End)).then_some(TOLD)
            };
            if let Some(owed) = owed {
                state.fetch_or(owed, Relaxed);
                return self.waiting.raise();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Gesture::*;
    use super::*;

    fn delivered(gestures: &Gestures) -> Vec<Gesture> {
        let mut told = Vec::new();
        gestures.deliver(|_, gesture| {
            told.push(gesture);
            true
        });
        told
    }

    #[test]
    fn a_host_that_fetches_late_hears_one_whole_gesture_with_the_last_value() {
        let gestures = Gestures::new(2);
        for step in 0..=10_000 {
            [Begin, Move(step as f32 / 10_000.0), End].into_iter().for_each(|made| gestures.post(1, made));
        }
        assert_eq!(delivered(&gestures), [Begin, Move(1.0), End]);
        assert_eq!(delivered(&gestures), []);
    }

    #[test]
    fn a_host_that_takes_one_event_a_call_still_hears_the_whole_gesture() {
        let (gestures, mut told) = (Gestures::new(1), Vec::new());
        [Begin, Move(0.5), End].into_iter().for_each(|made| gestures.post(0, made));
        for room in 0..5 {
            gestures.deliver(|_, gesture| {
                let fits = told.len() < room;
                told.extend(fits.then_some(gesture));
                fits
            });
        }
        assert_eq!(told, [Begin, Move(0.5), End]);
    }

    #[test]
    fn a_new_sound_drops_a_waiting_move_but_the_gesture_still_ends() {
        let gestures = Gestures::new(1);
        gestures.post(0, Begin);
        assert_eq!(delivered(&gestures), [Begin]);
        gestures.post(0, Move(0.5));
        gestures.post(0, End);
        gestures.forget_moves();
        assert_eq!(delivered(&gestures), [End]);
    }
}
