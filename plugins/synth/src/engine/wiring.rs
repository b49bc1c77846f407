//! The document's routings, as the engine plays them.

use quartet_runtime::params::{Driver, Link, Links};
use shared_dsp::lfo::DrawnShape;

use super::drums::StrokeRoute;
use super::modulation::{DRUMS, Route, SOURCES, Source};
use super::targets::VoiceTarget;

#[derive(Clone, Copy, Debug)]
pub enum To {
    /// Each voice, which hears its own source.
    Voices(&'static VoiceTarget),
    /// The parameter with this index, which hears the source of the part's latest note.
    Knob(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Wire {
    /// Whose source it is.
    pub part: usize,
    pub source: Source,
    pub to: To,
    pub amount: f32,
}

#[derive(Default)]
pub struct Wiring {
    /// In the order of the document.
    pub wires: Vec<Wire>,
    /// The same, by who plays them: the analog and the FM part, the drums, and the kit.
    pub routes: [Vec<Route>; 2],
    pub strokes: Vec<StrokeRoute>,
    pub links: Links,
    pub shapes: [DrawnShape; 2],
}

impl Wiring {
    /// `macros` are the indices of their knobs.
    pub fn add(&mut self, wire: Wire, macros: impl FnOnce(usize) -> usize) {
        let Wire { part, source, to, amount } = wire;
        match to {
            To::Voices(&VoiceTarget { part: DRUMS, place, drum, .. }) => {
                self.strokes.push((drum, Route { source, place, amount }));
            }
            To::Voices(target) => self.routes[part].push(Route { source, place: target.place, amount }),
            To::Knob(target) => {
                let knob = (source as usize).checked_sub(Source::Macro1 as usize).map(macros);
                let driver = knob.map_or(Driver::Engine(part * SOURCES + source as usize), Driver::Knob);
                self.links.add(Link { driver, target, amount });
            }
        }
        self.wires.push(wire);
    }

    /// The most that the routings add to a place among a part's amounts.
    pub fn reach(&self, part: usize, place: usize) -> f32 {
        let is_there =
            |wire: &&Wire| matches!(wire.to, To::Voices(to) if (to.part, to.place) == (part, place));
        let most =
            |wire: &Wire| if wire.source.is_bipolar() { wire.amount.abs() } else { wire.amount.max(0.0) };
        self.wires.iter().filter(is_there).map(most).sum()
    }
}
