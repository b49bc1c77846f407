//! Reads an engine's settings from the knobs, with all that turns them, and keeps its single notes' knobs.

use shared_dsp::event::Note;
use shared_dsp::time::GRID;

use crate::engine::Engine;
use crate::note_knobs::NoteKnobs;
use crate::params::{Link, Moved, ParamTable, Smoother, Sources, Turning, read};
use crate::product::{Data, Product, Settings};
use crate::state::{Common, settings};

/// In samples: how often the engine's sources are heard while it is silent, and how often notes are seen to end.
const IDLE_STEP: u64 = 16 * GRID as u64;
const SWEEP_STEP: u64 = 4 * GRID as u64;
/// No engine has more sounding voices.
const MOST_VOICES: usize = 512;

pub(super) struct Turner {
    sources: Sources,
    /// Each parameter as it was last read.
    heard: Box<[f32]>,
    voices: Vec<Note>,
}

impl Turner {
    pub fn new<P: Product>(params: &ParamTable, engine: &mut impl Engine, rate: f32) -> Self {
        if let Some(knobs) = engine.note_knobs() {
            *knobs = NoteKnobs::new(&P::note_knobs(), params, rate);
        }
        Self { sources: [0.0; _], heard: params.values().into(), voices: Vec::with_capacity(MOST_VOICES) }
    }

    /// The engine has been reset.
    pub fn restart(&mut self, engine: &mut impl Engine) {
        self.sources.fill(0.0);
        engine.note_knobs().into_iter().for_each(NoteKnobs::restart);
    }

    /// Before each `Engine::tick`. Tells whether the settings have changed.
    pub fn tick(&mut self, engine: &mut impl Engine, links: &[Link], now: u64) -> bool {
        if let Some(knobs) = engine.note_knobs() {
            knobs.tick();
            if now.is_multiple_of(SWEEP_STEP) && knobs.has_lifted() {
                self.sweep(engine);
            }
        }
        let used = || links.iter().filter_map(Link::source);
        if used().next().is_none() || !now.is_multiple_of(IDLE_STEP) && engine.is_silent() {
            return false;
        }
        let before = self.sources;
        engine.sources(&mut self.sources);
        used().any(|source| self.sources[source] != before[source])
    }

    fn sweep(&mut self, engine: &mut impl Engine) {
        self.voices.clear();
        engine.list_notes(&mut |note| {
            if self.voices.len() < MOST_VOICES {
                self.voices.push(note);
            }
        });
        engine.note_knobs().into_iter().for_each(|knobs| knobs.sweep(&self.voices));
    }

    pub fn read<P: Product>(
        &mut self,
        (params, smoother, data): (&ParamTable, &Smoother, &Data<P>),
        engine: &mut impl Engine,
        now: u64,
    ) -> (Settings<P>, Common) {
        let (links, moved) = (P::links(data), Moved::To(&self.sources));
        let turning = Turning { specs: &params.specs, links, moved, meter: params.meter() };
        let settings = read(turning, &smoother.values, &mut self.heard, settings::<P>);
        if let Some(knobs) = engine.note_knobs() {
            knobs.follow(|index| (self.heard[index], smoother.modulation(index, now)));
        }
        settings
    }
}
