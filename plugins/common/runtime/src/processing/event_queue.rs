//! The events that a host sends with one block, sorted into the order in which they take effect.

use shared_dsp::event::{Event, Target, cc};
use shared_dsp::time::Transport;

use crate::params::{Meter, ParamTable};

/// Room for dense MPE and automation in the longest blocks.
const CAPACITY: usize = 16_384;

/// Parameters are named by their index in the table. Every number is finite.
#[derive(Clone, Copy, Debug)]
pub enum HostEvent {
    /// A parameter's normalised value.
    Value(usize, f32),
    /// A normalised value that a smoothed parameter reaches linearly, after the given number of samples.
    Ramp(usize, f32, u32),
    /// A normalised offset, which is added to the value until the next such event.
    Modulation(usize, f32),
    /// Polyphonic modulation: an offset for the matching notes, which replaces the `Modulation` offset for them.
    NoteModulation(Target, usize, f32),
    /// The playing song's position in samples. It comes before the transport that it belongs to.
    SongPosition(i64),
    Transport(Transport, Meter),
    /// A program change from 0 to 127, after its MIDI channel. It has none if it was picked from the host's list of presets.
    Program(Option<u8>, u8),
    Event(Event),
}

impl HostEvent {
    /// The event's sort order among the events of one sample.
    fn rank(&self) -> u8 {
        match self {
            Self::Value(..)
            | Self::Ramp(..)
            | Self::Modulation(..)
            | Self::NoteModulation(..)
            | Self::SongPosition(_)
            | Self::Transport(..) => 0,
            Self::Event(Event::Control { number: cc::BANK | cc::BANK_FINE, .. }) => 1,
            Self::Program(..) => 2,
            Self::Event(_) => 3,
        }
    }

    /// Applies the event if it sets or modulates a parameter.
    pub fn apply(self, params: &ParamTable) {
        match self {
            Self::Value(index, position) | Self::Ramp(index, position, _) => {
                params.set(index, params.specs[index].plain(position))
            }
            Self::Modulation(index, share) => params.modulate(index, share),
            Self::NoteModulation(..)
            | Self::SongPosition(_)
            | Self::Transport(..)
            | Self::Program(..)
            | Self::Event(_) => {}
        }
    }
}

/// Each entry holds a sample offset, the index of arrival, and the event.
pub struct EventQueue(Vec<(u32, u32, HostEvent)>);

impl Default for EventQueue {
    fn default() -> Self {
        Self(Vec::with_capacity(CAPACITY))
    }
}

impl EventQueue {
    pub fn is_full(&self) -> bool {
        self.0.len() == CAPACITY
    }

    /// The queue must not be full.
    pub fn push(&mut self, at: u32, event: HostEvent) {
        self.0.push((at, self.0.len() as u32, event));
    }

    /// Sorts by time. On one sample, parameter and program changes come before notes, whatever the host's order.
    pub fn sort(&mut self) {
        self.0.sort_unstable_by_key(|&(at, arrival, ref event)| (at, event.rank(), arrival));
    }

    pub fn events(&self) -> impl Iterator<Item = (usize, HostEvent)> {
        self.0.iter().map(|&(at, _, event)| (at as usize, event))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
