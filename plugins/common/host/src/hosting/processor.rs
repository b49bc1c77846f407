//! An active plugin, as the host's audio thread sees it.

use std::cell::Cell;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use anyhow::Result;
use clack_extensions::tail::{PluginTail, TailLength};
use clack_host::prelude::*;

use super::callbacks::Callbacks;
use super::{Habits, HostEvent, Position, Suspension};

/// Channel counts; 0 is no bus.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Layout {
    pub input: usize,
    pub sidechain: usize,
    pub output: usize,
    /// The number of auxiliary stereo outputs.
    pub aux: usize,
}

thread_local!(static PROCESSING: Cell<bool> = const { Cell::new(false) });

/// Whether this thread is inside a plugin's `process` or `reset`. The tests' allocator checks this.
pub fn is_processing() -> bool {
    PROCESSING.get()
}

/// Make a call to a plugin in which it must not use the heap.
pub fn as_audio_thread<T>(call: impl FnOnce() -> T) -> T {
    PROCESSING.set(true);
    let result = call();
    PROCESSING.set(false);
    result
}

/// One call of `process`.
#[derive(Clone, Copy, Default)]
pub struct Block<'a> {
    pub frames: usize,
    /// In order, each with its sample in the block.
    pub events: &'a [(usize, HostEvent)],
    /// Padded with silence if short.
    pub input: [&'a [f32]; 2],
    pub sidechain: [&'a [f32]; 2],
    pub position: Option<Position>,
    /// Leave that bus out of the call, as hosts do that have nothing routed to it.
    pub omits_sidechain: bool,
}

impl Block<'_> {
    /// Whether the block has events or sound.
    pub fn is_busy(&self) -> bool {
        let has_sound = |channel: &&[f32]| channel.iter().take(self.frames).any(|&x| x != 0.0);
        !self.events.is_empty() || self.input.iter().chain(&self.sidechain).any(has_sound)
    }
}

/// An active plugin of any format.
pub trait Process {
    /// Processes a block, and returns left and right. A mono output is returned as both.
    fn process(&mut self, block: Block) -> Result<[&[f32]; 2]>;
    fn reset(&mut self);
    fn set_habits(&mut self, habits: Habits);
    /// The buffers, as the last block left them.
    fn buffers(&self) -> &Buffers;
}

/// The channels of each bus.
pub struct Buffers {
    pub inputs: Vec<Vec<Vec<f32>>>,
    /// The output buses, the main one first.
    pub outputs: Vec<Vec<Vec<f32>>>,
}

impl Buffers {
    pub fn new(layout: Layout, longest_block: usize) -> Self {
        let bus = |channels: usize| vec![vec![0.0; longest_block]; channels];
        let inputs = [layout.input, layout.sidechain].into_iter().filter(|&channels| channels > 0).map(bus);
        let outputs = [layout.output].into_iter().chain(vec![2; layout.aux]).map(bus);
        Self { inputs: inputs.collect(), outputs: outputs.collect() }
    }

    pub fn fill(&mut self, block: &Block) {
        for (bus, source) in self.inputs.iter_mut().zip([block.input, block.sidechain]) {
            for (channel, source) in bus.iter_mut().zip(source) {
                let given = source.len().min(block.frames);
                channel[..given].copy_from_slice(&source[..given]);
                channel[given..block.frames].fill(0.0);
            }
        }
        // Hosts need not clear their buffers.
        self.outputs.iter_mut().flatten().for_each(|channel| channel[..block.frames].fill(f32::NAN));
    }

    /// Clears and returns the outputs, for a block that was skipped.
    pub fn silence(&mut self, frames: usize) -> [&[f32]; 2] {
        self.outputs.iter_mut().flatten().for_each(|channel| channel[..frames].fill(0.0));
        self.heard(frames)
    }

    pub fn heard(&self, frames: usize) -> [&[f32]; 2] {
        let main = &self.outputs[0];
        [&main[0][..frames], &main[main.len() - 1][..frames]]
    }
}

pub struct Processor {
    pub rate: f64,
    /// How long the plugin took over the last block.
    pub elapsed: Duration,
    pub(super) plugin: PluginAudioProcessor<Callbacks>,
    habits: Habits,
    suspension: Suspension,
    is_live: bool,
    buffers: Buffers,
    ports: [AudioPorts; 2],
    /// The input and the output event lists.
    events: [EventBuffer; 2],
}

impl Processor {
    pub(super) fn new(
        started: StartedPluginAudioProcessor<Callbacks>,
        layout: Layout,
        rate: f64,
        longest_block: usize,
    ) -> Self {
        Self {
            rate,
            elapsed: Duration::ZERO,
            plugin: started.into(),
            habits: Habits::default(),
            suspension: Suspension::default(),
            is_live: false,
            buffers: Buffers::new(layout, longest_block),
            ports: [
                AudioPorts::with_capacity(4, 2),
                AudioPorts::with_capacity(2 + 2 * layout.aux, 1 + layout.aux),
            ],
            events: [EventBuffer::new(), EventBuffer::with_capacity(4096)],
        }
    }

    /// Prepares it for a real-time thread. With up to `most_events` in a block it then neither allocates nor locks, and of the
    /// plugin's events only the ends of gestures are counted.
    pub fn live(mut self, most_events: usize) -> Self {
        (self.events[0], self.is_live) = (EventBuffer::with_capacity(most_events), true);
        self
    }
}

impl Process for Processor {
    fn buffers(&self) -> &Buffers {
        &self.buffers
    }

    fn reset(&mut self) {
        as_audio_thread(|| self.plugin.reset());
    }

    fn set_habits(&mut self, habits: Habits) {
        self.habits = habits;
    }

    fn process(&mut self, block: Block) -> Result<[&[f32]; 2]> {
        if self.habits.suspends {
            let is_woken =
                self.plugin.access_shared_handler(|host| host.heard.wants_process.swap(false, Relaxed));
            let handle = self.plugin.plugin_handle();
            let tail = handle.get_extension::<PluginTail>().map(|tail| tail.get(&handle));
            let tail = if let Some(TailLength::Finite(samples)) = tail { Some(samples) } else { None };
            if self.suspension.skips(block.frames, is_woken || block.is_busy(), tail) {
                return Ok(self.buffers.silence(block.frames));
            }
        }
        if self.habits.restarts_processing {
            as_audio_thread(|| _ = self.plugin.ensure_processing_stopped());
        }
        let started = as_audio_thread(|| self.plugin.ensure_processing_started())?;
        let (frames, [sent, received]) = (block.frames, &mut self.events);
        self.buffers.fill(&block);
        sent.clear();
        received.clear();
        block.events.iter().for_each(|&(at, event)| event.push(at as u32, sent));
        let [input_ports, output_ports] = &mut self.ports;
        let buses = self.buffers.inputs.iter_mut().take(if block.omits_sidechain { 1 } else { 2 });
        let inputs = input_ports.with_input_buffers(buses.map(|bus| {
            let channels = bus.iter_mut().map(|channel| InputChannel::variable(&mut channel[..frames]));
            AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_input_only(channels) }
        }));
        let mut outputs = output_ports.with_output_buffers(self.buffers.outputs.iter_mut().map(|bus| {
            let channels = bus.iter_mut().map(|channel| &mut channel[..frames]);
            AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_output_only(channels) }
        }));
        let (events, transport) = (sent.as_input(), block.position.map(|position| position.event(0)));
        let start = Instant::now();
        let status = as_audio_thread(|| {
            started.process(
                &inputs,
                &mut outputs,
                &events,
                &mut received.as_output(),
                None,
                transport.as_ref(),
            )
        });
        self.elapsed = start.elapsed();
        status?;
        self.plugin.access_shared_handler(|host| match self.is_live {
            true => host.heard.count_gestures(received),
            false => host.heard.note_events(received),
        });
        Ok(self.buffers.heard(frames))
    }
}
