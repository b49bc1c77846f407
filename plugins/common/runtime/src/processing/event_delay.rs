//! Delays the host's MIDI by the plugin's latency. The host plays everything that much early, so the notes then land on time.

use std::collections::VecDeque;

use shared_dsp::event::Event;

/// With more than this waiting, the oldest are delivered early.
const CAPACITY: usize = 4096;

#[derive(Clone, Copy)]
pub(super) enum Delayed {
    Event(Event),
    /// A controller that turns a parameter, or a program change. They have had their effect, and only pass through.
    Learned(Event),
    Program(u8),
    /// The host's transport has started or stopped.
    Playing(bool),
}

pub(super) struct EventDelay {
    /// Each with the sample on which it is due, in order.
    waiting: VecDeque<(u64, Delayed)>,
    latency: u64,
}

impl EventDelay {
    pub fn new(has_latency: bool) -> Self {
        Self { waiting: VecDeque::with_capacity(if has_latency { CAPACITY } else { 0 }), latency: 0 }
    }

    /// If it has become shorter, nothing waits longer than the new latency.
    pub fn set_latency(&mut self, latency: u64, now: u64) {
        if std::mem::replace(&mut self.latency, latency) > latency {
            self.waiting.iter_mut().for_each(|(due, _)| *due = (now + latency).min(*due));
        }
    }

    /// Returns an event to deliver now: this one if there is no delay, or the oldest if there is no room.
    pub fn push(&mut self, event: Delayed, now: u64) -> Option<Delayed> {
        if self.latency == 0 && self.waiting.is_empty() {
            return Some(event);
        }
        let oldest = if self.waiting.len() == CAPACITY { self.pop(u64::MAX) } else { None };
        self.waiting.push_back((self.waiting.back().map_or(0, |last| last.0).max(now + self.latency), event));
        oldest
    }

    /// The next event that is due by this sample.
    #[inline]
    pub fn pop(&mut self, now: u64) -> Option<Delayed> {
        self.waiting.pop_front_if(|next| next.0 <= now).map(|(_, event)| event)
    }

    /// The samples until the next event is due, which is at least 1.
    #[inline]
    pub fn until_next(&self, now: u64) -> usize {
        self.waiting.front().map_or(usize::MAX, |next| next.0.saturating_sub(now).max(1) as usize)
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }
}
