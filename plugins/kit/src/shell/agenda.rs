//! All that a host sends with one block, in the order in which it takes effect.

use shared_dsp::event::{Event, Target, cc};
use shared_dsp::time::Transport;

use crate::params::{Meter, ParamTable};

/// Room for dense MPE and automation in the longest blocks.
const CAPACITY: usize = 16_384;

/// Parameters are named by their index in the table. Every number is finite.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cue {
    /// A position from 0 to 1.
    Value(usize, f32),
    /// A position that a smooth knob reaches in a straight line, after so many samples.
    Ramp(usize, f32, u32),
    /// A share of the travel, which is added to the value until the next such cue.
    Modulation(usize, f32),
    /// The same for some notes, in place of that.
    NoteModulation(Target, usize, f32),
    /// The playing song's position in samples. It comes before the transport that it belongs to.
    SongPosition(i64),
    Transport(Transport, Meter),
    /// From 0 to 127.
    Program(u8),
    Event(Event),
}

impl Cue {
    /// Its turn among the cues of one sample.
    fn rank(&self) -> u8 {
        match self {
            Self::Value(..)
            | Self::Ramp(..)
            | Self::Modulation(..)
            | Self::NoteModulation(..)
            | Self::SongPosition(_)
            | Self::Transport(..) => 0,
            Self::Event(Event::Control { number: cc::BANK | cc::BANK_FINE, .. }) => 1,
            Self::Program(_) => 2,
            Self::Event(_) => 3,
        }
    }

    /// Do what the cue asks of a parameter, if anything.
    pub fn apply(self, params: &ParamTable) {
        match self {
            Self::Value(index, position) | Self::Ramp(index, position, _) => {
                params.set(index, params.specs[index].plain(position))
            }
            Self::Modulation(index, share) => params.modulate(index, share),
            Self::NoteModulation(..)
            | Self::SongPosition(_)
            | Self::Transport(..)
            | Self::Program(_)
            | Self::Event(_) => {}
        }
    }
}

/// Each cue with its sample and its place in the order of arrival.
pub(crate) struct Agenda(Vec<(u32, u32, Cue)>);

impl Default for Agenda {
    fn default() -> Self {
        Self(Vec::with_capacity(CAPACITY))
    }
}

impl Agenda {
    pub fn is_full(&self) -> bool {
        self.0.len() == CAPACITY
    }

    /// It must not be full.
    pub fn push(&mut self, at: u32, cue: Cue) {
        self.0.push((at, self.0.len() as u32, cue));
    }

    /// A note hears the parameters and the program of its own sample, whichever the host listed first.
    pub fn sort(&mut self) {
        self.0.sort_unstable_by_key(|&(at, arrival, ref cue)| (at, cue.rank(), arrival));
    }

    pub fn cues(&self) -> impl Iterator<Item = (usize, Cue)> {
        self.0.iter().map(|&(at, _, cue)| (at as usize, cue))
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
