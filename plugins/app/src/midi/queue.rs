//! Carries MIDI messages from any thread to the audio thread.

use std::time::Instant;

use crossbeam_queue::ArrayQueue;
use shared_dsp::event::cc;

const CAPACITY: usize = 4096;

pub struct MidiQueue(ArrayQueue<(Instant, [u8; 3])>);

impl Default for MidiQueue {
    fn default() -> Self {
        Self(ArrayQueue::new(CAPACITY))
    }
}

impl MidiQueue {
    /// Takes channel messages, and drops the others, such as clock and SysEx. It never blocks or allocates.
    pub fn push(&self, arrival: Instant, message: &[u8]) {
        let bytes = match *message {
            [status @ 0x80..0xf0, first] => [status, first, 0],
            [status @ 0x80..0xf0, first, second] => [status, first, second],
            _ => return,
        };
        self.0.force_push((arrival, bytes));
    }

    pub fn pop(&self) -> Option<(Instant, [u8; 3])> {
        self.0.pop()
    }

    /// Lifts the pedals and the keys on every channel, for a source that has stopped in the middle of its notes.
    pub fn release_all(&self) {
        for channel in 0..16 {
            for number in [cc::SUSTAIN, cc::SOSTENUTO, cc::ALL_NOTES_OFF] {
                self.push(Instant::now(), &[0xb0 | channel, number, 0]);
            }
        }
    }
}
