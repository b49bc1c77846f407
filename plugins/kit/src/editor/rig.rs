//! A plugin with its editor and engine but no host or window, for tests and screenshots.

use std::cell::RefCell;
use std::path::Path;
use std::sync::Arc;

use shared_dsp::event::Event;
use shared_dsp::time::Transport;

use super::frame::Frame;
use super::gui::Host;
use crate::params::{Bank, Spec};
use crate::product::Product;
use crate::shell::link::{AudioEnd, link};
use crate::shell::runner::{Block, Runner};
use crate::state::{Patch, Saved, Store};

const BLOCK: usize = 256;

/// What the editor told the host about the parameter with this ID.
#[derive(Clone, Debug, PartialEq)]
pub enum Gesture {
    Begin(String),
    Set(String),
    End(String),
}

#[derive(Default)]
struct Recorder {
    gestures: RefCell<Vec<Gesture>>,
    ignores: bool,
}

impl Host for Recorder {
    fn begin(&self, bank: &Bank, index: usize) {
        self.gestures.borrow_mut().push(Gesture::Begin(bank.specs[index].id.clone()));
    }

    fn set(&self, bank: &Bank, index: usize, position: f32) {
        self.gestures.borrow_mut().push(Gesture::Set(bank.specs[index].id.clone()));
        if self.ignores {
            return;
        }
        // SAFETY: this stands in for the host, and the pointer leads into the borrowed bank.
        unsafe { bank.pointer(index)._internal_set_normalized_value(position) };
    }

    fn end(&self, bank: &Bank, index: usize) {
        self.gestures.borrow_mut().push(Gesture::End(bank.specs[index].id.clone()));
    }
}

pub struct Rig<P: Product> {
    /// Moves on by itself while it is playing.
    pub transport: Transport,
    saved: Arc<Saved<P>>,
    frame: Frame<P>,
    audio_end: AudioEnd<P>,
    runner: Runner<P>,
    host: Recorder,
    opened: bool,
}

impl<P: Product> Rig<P> {
    pub const RATE: f32 = 48_000.0;

    /// `home` stands for the user's Quartet folder.
    pub fn new(home: &Path) -> Self {
        let (saved, (audio_end, editor_end)) = (Arc::<Saved<P>>::default(), link());
        let (frame, runner) =
            (Frame::new(saved.clone(), editor_end, home.into()), Runner::new(saved.clone(), Self::RATE));
        Self {
            transport: Transport::default(),
            saved,
            frame,
            audio_end,
            runner,
            host: Recorder::default(),
            opened: false,
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        if std::mem::replace(&mut self.opened, true) {
            self.frame.show(ui, &self.host);
        } else {
            self.frame.open(ui.ctx());
            ui.ctx().request_repaint();
        }
    }

    /// From now on the host applies nothing that the editor sends.
    pub fn ignore_edits(&mut self) {
        self.host.ignores = true;
    }

    pub fn close(&mut self) {
        self.frame.close(&self.host);
    }

    /// Run the engine, with `events` on the first sample and `input` on both main channels.
    pub fn play(&mut self, seconds: f32, events: &[Event], input: &[f32]) -> [Vec<f32>; 2] {
        let mut left = input.to_vec();
        left.resize((seconds * Self::RATE) as usize, 0.0);
        let (mut right, mut events) = (left.clone(), events.iter());
        for (left, right) in left.chunks_mut(BLOCK).zip(right.chunks_mut(BLOCK)) {
            let (transport, seconds) = (self.transport, left.len() as f64 / f64::from(Self::RATE));
            let block = Block { main: &mut [left, right], inputs: 2, sidechain: [&[]; 2], transport };
            self.runner.process(block, &mut self.audio_end, || Some((0, *events.next()?)));
            if let (true, Some(bpm), Some(beat)) =
                (transport.playing, transport.bpm, &mut self.transport.beat)
            {
                *beat += seconds * bpm / 60.0;
            }
        }
        [left, right]
    }

    pub fn store(&self) -> &Store<P> {
        &self.saved.store
    }

    pub fn specs(&self) -> Arc<[Spec]> {
        self.saved.bank.specs.clone()
    }

    pub fn value(&self, id: &str) -> Option<f32> {
        Some(self.saved.bank.value(self.saved.bank.index(id)?))
    }

    /// Set a plain value, as automation would.
    pub fn automate(&mut self, id: &str, value: f32) {
        let bank = &self.saved.bank;
        let index = bank.index(id).unwrap_or_else(|| panic!("no parameter {id}"));
        Recorder::default().set(bank, index, bank.specs[index].normalise(value));
    }

    pub fn load_preset(&mut self, name: &str) -> Result<(), String> {
        let preset = P::PRESETS.iter().find(|preset| preset.name == name).ok_or("no such factory preset")?;
        self.frame.apply(Patch::from_json(name, preset.json.as_bytes())?, &self.host)
    }

    /// The gestures since the last call.
    pub fn take_gestures(&mut self) -> Vec<Gesture> {
        self.host.gestures.take()
    }

    /// The IDs of parameters for which no control has been drawn yet, and IDs that pages use but do not exist.
    pub fn missing_and_unknown(&self) -> (Vec<String>, Vec<String>) {
        let memory = &self.frame.memory;
        let missing =
            self.saved.bank.specs.iter().enumerate().filter(|(index, _)| !memory.shown.contains(index));
        (missing.map(|(_, spec)| spec.id.clone()).collect(), memory.unknown.iter().cloned().collect())
    }
}
