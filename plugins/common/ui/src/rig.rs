//! A plugin with its editor and engine but no host or window, for tests and screenshots.

use std::cell::Cell;
use std::path::Path;
use std::sync::Arc;

use nice_plug::prelude::Params;
use shared_dsp::event::Event;
use shared_dsp::time::Transport;
use shared_dsp::tuning::Tuning;

use super::dragged::Dragged;
use super::frame::Frame;
use crate::Editable;
use quartet_runtime::editor_channel::{AudioEnd, editor_channel};
use quartet_runtime::params::{Gesture, Meter, Spec};
use quartet_runtime::processing::{Block, Bus, HostEvent, Runner, Worker};
use quartet_runtime::state::{Patch, Saved, Store, repair};

const BLOCK: usize = 256;

/// A notification that a host would have received. Parameters are named by their IDs.
#[derive(Clone, Debug, PartialEq)]
pub enum Told {
    Begin(String),
    Set(String),
    End(String),
    ValuesChanged,
    ProjectChanged,
}

pub struct Rig<P: Editable> {
    /// The simulated host transport, which advances while it is playing.
    pub transport: Transport,
    /// The files that are over the window.
    pub dragged: Option<Dragged>,
    saved: Arc<Saved<P>>,
    frame: Frame<P>,
    audio_end: AudioEnd<P>,
    runner: Runner<P>,
    told: Vec<Told>,
    opened: bool,
    /// How many quick jobs have ended, and how many frames have been drawn since the last of them.
    quick_jobs: (u64, usize),
    _worker: Worker,
}

impl<P: Editable> Rig<P> {
    pub const RATE: f32 = 48_000.0;

    /// `home` stands for the user's Quartet folder.
    pub fn new(home: &Path) -> Self {
        let (saved, (audio_end, editor_end)) = (Arc::new(Saved::new(home.into())), editor_channel());
        Self {
            transport: Transport::default(),
            dragged: None,
            frame: Frame::new(saved.clone(), editor_end),
            audio_end,
            runner: Runner::new(
                saved.clone(),
                Self::RATE,
                <P::Engine as quartet_runtime::engine::Engine>::AUX_OUTPUTS.len(),
            ),
            told: Vec::new(),
            opened: false,
            quick_jobs: (0, 0),
            _worker: Worker::start(saved.clone(), || {}),
            saved,
        }
    }

    pub fn show(&mut self, ui: &mut egui::Ui) {
        if std::mem::replace(&mut self.opened, true) {
            self.frame
                .drag_files(self.dragged.take_if(|files| files.dropped).or_else(|| self.dragged.clone()));
            self.frame.show(ui);
            self.listen();
        } else {
            self.frame.open(ui.ctx());
            ui.ctx().request_repaint();
        }
        let ended = self.saved.jobs.wait_for_quick_jobs();
        self.quick_jobs = (ended, if ended == self.quick_jobs.0 { self.quick_jobs.1 + 1 } else { 0 });
    }

    /// Each frame waits for the quick jobs that it starts. This is how many frames have been drawn since one did.
    pub fn frames_since_job(&self) -> usize {
        self.quick_jobs.1
    }

    pub fn close(&mut self) {
        self.frame.close();
    }

    fn listen(&mut self) {
        let (params, outbox) = (&self.saved.params, &self.saved.store.outbox);
        params.gestures.deliver(|index, gesture| {
            let id = params.specs[index].id.clone();
            self.told.push(match gesture {
                Gesture::Begin => Told::Begin(id),
                Gesture::Move(_) => Told::Set(id),
                Gesture::End => Told::End(id),
            });
            true
        });
        self.told.extend(outbox.take_values_changed().then_some(Told::ValuesChanged));
        self.told.extend(outbox.take_project_changed().then_some(Told::ProjectChanged));
    }

    /// Run the engine, with `events` on the first sample and `input` on both main channels.
    pub fn play(&mut self, seconds: f32, events: &[Event], input: &[f32]) -> [Vec<f32>; 2] {
        self.play_outputs(1, seconds, events, input).swap_remove(0)
    }

    /// Like [`play`](Self::play), with this many outputs connected. The main output comes first.
    pub fn play_outputs(
        &mut self,
        outputs: usize,
        seconds: f32,
        events: &[Event],
        input: &[f32],
    ) -> Vec<[Vec<f32>; 2]> {
        let (length, mut events, mut input) =
            ((seconds * Self::RATE) as usize, events.iter(), input.to_vec());
        input.resize(length, 0.0);
        let mut outputs = vec![[input.clone(), input]; outputs];
        for start in (0..length).step_by(BLOCK) {
            let (transport, frames) = (self.transport, BLOCK.min(length - start));
            let seconds = frames as f64 / f64::from(Self::RATE);
            let buses = outputs.iter_mut().map(|sides| {
                Bus::Stereo(
                    sides
                        .each_mut()
                        .map(|side| Cell::from_mut(&mut side[start..][..frames]).as_slice_of_cells()),
                )
            });
            let buses: Vec<_> = buses.collect();
            let events = [HostEvent::Transport(transport, Meter::default())]
                .into_iter()
                .chain(events.by_ref().copied().map(HostEvent::Event));
            let block = Block {
                frames,
                input: buses[0],
                sidechain: Bus::Absent,
                output: buses[0],
                aux: &buses[1..],
                is_offline: false,
            };
            self.runner.process(block, events.map(|event| (0, event)), &mut self.audio_end);
            if let (true, Some(bpm), Some(beat)) =
                (transport.playing, transport.bpm, &mut self.transport.beat)
            {
                *beat += seconds * bpm / 60.0;
            }
        }
        outputs
    }

    /// A program change, which takes effect with the next [`play`](Self::play).
    pub fn choose_program(&mut self, program: u8) {
        self.saved.ready_programs();
        self.runner.process(
            Block::default(),
            [(0, HostEvent::Program(Some(0), program))].into_iter(),
            &mut self.audio_end,
        );
    }

    pub fn retune(&mut self, tuning: Tuning) {
        self.runner.retune(tuning);
    }

    /// How often the input guard, the non-finite output guard and the output clamp have acted.
    pub fn guard_counts(&self) -> [u32; 3] {
        self.saved.guards.counts()
    }

    /// Returns a function that loads a project's document as a host would, from any thread.
    pub fn project_loader(&self) -> impl Fn(&P::Document) + Send + Sync + use<P> {
        let saved = self.saved.clone();
        move |document| {
            let text = serde_json::to_string(document).unwrap_or_default();
            saved.deserialize_fields(&[("document".into(), text)].into());
        }
    }

    /// Loads a whole project as a host would.
    pub fn load_state(&mut self, json: &str) {
        let mut state = serde_json::from_str(json).expect("a state is JSON");
        repair::<P>(&mut state);
        self.saved.deserialize_fields(&state.fields);
    }

    /// The text fields of the state that a host would save.
    pub fn saved_fields(&self) -> std::collections::BTreeMap<String, String> {
        let state =
            serde_json::from_slice::<nice_plug::plugin::PluginState>(&self.saved.text().pieces().concat());
        state.expect("a state is JSON").fields
    }

    pub fn store(&self) -> &Store<P> {
        &self.saved.store
    }

    pub fn specs(&self) -> &'static [Spec] {
        self.saved.params.specs
    }

    pub fn value(&self, id: &str) -> Option<f32> {
        Some(self.saved.params.value(self.saved.params.index(id)?))
    }

    /// Set a plain value, as automation would.
    pub fn automate(&mut self, id: &str, value: f32) {
        let params = &self.saved.params;
        let index = params.index(id).unwrap_or_else(|| panic!("no parameter {id}"));
        params.set(index, value);
    }

    pub fn load_preset(&mut self, name: &str) -> Result<(), String> {
        let preset = P::PRESETS.iter().find(|preset| preset.name == name).ok_or("no such factory preset")?;
        Ok(self
            .saved
            .apply(Patch::from_json(name, preset.json.as_bytes()).map_err(|error| error.to_string())?)?)
    }

    /// Close the message, if there is one.
    pub fn dismiss(&self) {
        self.saved.store.set_notice(None);
    }

    /// Whether loading a preset leaves this parameter unchanged.
    pub fn is_locked(&self, id: &str) -> bool {
        let index = self.saved.params.index(id).unwrap_or_else(|| panic!("no parameter {id}"));
        self.saved.params.specs[index].is_of_the_project() || self.saved.setup.prepared().locked[index]
    }

    /// The whole state, as a host would save it.
    pub fn state(&self) -> String {
        String::from_utf8_lossy(&self.saved.text().pieces().concat()).into()
    }

    pub fn zoom_percent(&self) -> u32 {
        self.saved.zoom_percent()
    }

    /// The notifications that the host has received since the last call.
    pub fn take_told(&mut self) -> Vec<Told> {
        self.listen();
        std::mem::take(&mut self.told)
    }

    /// The IDs of parameters for which no control has been drawn yet.
    pub fn missing(&self) -> Vec<String> {
        let specs = self.saved.params.specs.iter().enumerate();
        specs
            .filter(|(index, _)| !self.frame.memory.shown.contains(index))
            .map(|(_, spec)| spec.id.clone())
            .collect()
    }
}
