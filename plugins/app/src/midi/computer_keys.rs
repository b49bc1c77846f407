//! Playing from the computer's keys, in the layout that most DAWs use. Keys count by their place, whatever their letters.

use std::time::{Duration, Instant};

use keyboard_types::Code;

use super::queue::MidiQueue;

/// From C upwards: the home row has the white keys, and the row above it the black ones.
const NOTES: [Code; 17] = {
    use Code::*;
    [
        KeyA, KeyW, KeyS, KeyE, KeyD, KeyF, KeyT, KeyG, KeyY, KeyH, KeyU, KeyJ, KeyK, KeyO, KeyL, KeyP,
        Semicolon,
    ]
};
const VELOCITY_STEP: u8 = 20;
/// X11 repeats a held key as a release and a press. A release counts only if no press follows within this time.
const REPEAT_GAP: Duration = Duration::from_millis(10);

struct Held {
    code: Code,
    key: u8,
    released: Option<Instant>,
}

pub struct ComputerKeys {
    /// The MIDI key of the first note.
    pub lowest: u8,
    pub velocity: u8,
    held: Vec<Held>,
}

impl Default for ComputerKeys {
    fn default() -> Self {
        Self { lowest: 60, velocity: 100, held: Vec::new() }
    }
}

impl ComputerKeys {
    pub fn press(&mut self, code: Code, now: Instant, queue: &MidiQueue) {
        self.end_released(now, queue);
        if let Some(held) = self.held.iter_mut().find(|held| held.code == code) {
            return held.released = None;
        }
        match code {
            Code::KeyZ => self.lowest = self.lowest.saturating_sub(12),
            Code::KeyX => self.lowest = (self.lowest + 12).min(108),
            Code::KeyC => self.velocity = (self.velocity - VELOCITY_STEP).max(VELOCITY_STEP),
            Code::KeyV => self.velocity = (self.velocity + VELOCITY_STEP).min(120),
            _ => {}
        }
        if let Some(offset) = NOTES.iter().position(|&note| note == code) {
            let key = self.lowest + offset as u8;
            self.held.push(Held { code, key, released: None });
            queue.push(now, &[0x90, key, self.velocity]);
        }
    }

    /// With no `code` it releases all keys, for a window that has lost the focus.
    pub fn release(&mut self, code: Option<Code>, now: Instant) {
        let released = self.held.iter_mut().filter(|held| code.is_none_or(|code| code == held.code));
        released.for_each(|held| held.released = Some(now));
    }

    /// Call it from a timer.
    pub fn end_released(&mut self, now: Instant, queue: &MidiQueue) {
        for held in self.held.extract_if(.., |held| held.released.is_some_and(|then| now > then + REPEAT_GAP))
        {
            queue.push(now, &[0x80, held.key, 64]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_repeating_key_is_one_note_and_ends_on_its_own_key_after_a_change_of_octave() {
        let (mut keys, queue, start) = (ComputerKeys::default(), MidiQueue::default(), Instant::now());
        let at = |milliseconds| start + Duration::from_millis(milliseconds);
        keys.press(Code::KeyD, at(0), &queue);
        keys.release(Some(Code::KeyD), at(500));
        keys.press(Code::KeyD, at(501), &queue);
        [Code::KeyZ, Code::KeyC, Code::KeyW].into_iter().for_each(|code| keys.press(code, at(600), &queue));
        keys.release(None, at(700));
        keys.end_released(at(720), &queue);
        let sent = Vec::from_iter(std::iter::from_fn(|| queue.pop()).map(|message| message.1));
        assert_eq!(sent, [[0x90, 64, 100], [0x90, 49, 80], [0x80, 64, 64], [0x80, 49, 64]]);
    }
}
