//! Records the notes played live while a song runs, for an editor to collect.

use super::Note;
use crate::event::{self, Event};

const KEPT: usize = 64;
const MAX_HELD: usize = 32;

/// The latest recorded notes. Their starts are ticks of the song, and their parts are MIDI channels.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Take {
    count: usize,
    notes: [Note; KEPT],
}

impl Default for Take {
    fn default() -> Self {
        Self { count: 0, notes: [Note::new(0, 0, 0); KEPT] }
    }
}

impl Take {
    /// How many notes have been recorded in all.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The notes after the first `seen`.
    pub fn since(&self, seen: usize) -> impl Iterator<Item = Note> {
        (seen.max(self.count.saturating_sub(KEPT))..self.count).map(|index| self.notes[index % KEPT])
    }
}

#[derive(Clone, Copy, Default)]
pub(super) struct Recorder {
    pub armed: bool,
    pub take: Take,
    /// Each key that is down, with the value of `elapsed` when it went down.
    held: [Option<(event::Note, Note, f64)>; MAX_HELD],
    /// The total number of ticks played, which loops and seeks do not affect.
    elapsed: f64,
}

impl Recorder {
    pub fn arm(&mut self, armed: bool) {
        self.armed = armed;
        self.finish(|_| true);
    }

    pub fn advance(&mut self, ticks: f64) {
        self.elapsed += ticks;
    }

    /// `tick` is `None` while the song is not playing.
    pub fn handle_event(&mut self, event: Event, tick: Option<u32>) {
        match (event, tick) {
            (Event::NoteOn { note, velocity }, Some(tick)) if self.armed => {
                self.finish(|held| held == note);
                let velocity = ((velocity * 127.0).round() as u8).max(1);
                if let Some(free) = self.held.iter_mut().find(|held| held.is_none()) {
                    *free = Some((
                        note,
                        Note { velocity, part: note.channel, ..Note::new(tick, 0, note.key) },
                        self.elapsed,
                    ));
                }
            }
            (Event::NoteOff { target, .. } | Event::Choke { target }, _) => {
                self.finish(|held| target.matches(held))
            }
            _ => {}
        }
    }

    fn finish(&mut self, lifted: impl Fn(event::Note) -> bool) {
        for (_, note, began) in self.held.iter_mut().filter_map(|held| held.take_if(|(key, ..)| lifted(*key)))
        {
            self.take.notes[self.take.count % KEPT] = Note { length: (self.elapsed - began) as u32, ..note };
            self.take.count += 1;
        }
    }
}
