//! A separate plugin instance that renders a patch off the audio thread, through the same stages as playback.

use std::cell::Cell;
use std::sync::Arc;

use shared_dsp::event::Event;
use shared_dsp::time::{CONTROL_PERIOD, Transport};

use crate::editor_channel::{AudioEnd, EditorEnd, Message, editor_channel};
use crate::guards::Guard;
use crate::processing::{Block, Bus, HostEvent, Runner};
use crate::product::{Command, Product};
use crate::state::{Patch, Saved};

pub struct Offline<P: Product> {
    saved: Arc<Saved<P>>,
    runner: Runner<P>,
    ends: (AudioEnd<P>, EditorEnd<P>),
}

impl<P: Product> Offline<P> {
    pub fn new(patch: Patch<P>, rate: f32) -> Result<Self, String> {
        let saved = Arc::new(Saved::of(patch)?);
        Ok(Self { runner: Runner::new(saved.clone(), rate, 0), saved, ends: editor_channel::<P>() })
    }

    pub fn send(&mut self, command: Command<P>) {
        self.ends.1.messages.push(Message::Command(command)).ok();
    }

    /// Renders one control period, with the events at its start. Returns `None` if the sound has broken down, after
    /// which the guard has reset the engine.
    pub fn render(&mut self, transport: Transport, events: &[Event]) -> Option<[[f32; CONTROL_PERIOD]; 2]> {
        let mut block = [[0.0; CONTROL_PERIOD]; 2];
        let output =
            Bus::Stereo(block.each_mut().map(|side| Cell::from_mut(&mut side[..]).as_slice_of_cells()));
        let transport = HostEvent::Transport(transport, self.saved.params.meter());
        let events = [transport].into_iter().chain(events.iter().copied().map(HostEvent::Event));
        self.runner.process(
            Block { frames: CONTROL_PERIOD, output, is_offline: true, ..Block::default() },
            events.map(|event| (0, event)),
            &mut self.ends.0,
        );
        (self.saved.guards.count(Guard::NonFinite) == 0).then_some(block)
    }
}
