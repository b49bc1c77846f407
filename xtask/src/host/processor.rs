//! An active plugin, as the host's audio thread sees it.

use std::cell::Cell;
use std::time::{Duration, Instant};

use anyhow::Result;
use clack_host::prelude::*;

use super::callbacks::Callbacks;
use super::{Cue, Layout, Position};

thread_local!(static PROCESSING: Cell<bool> = const { Cell::new(false) });

/// Whether this thread is inside a plugin's `process` or `reset`. The tests' allocator asks.
pub fn is_processing() -> bool {
    PROCESSING.get()
}

/// One call of `process`.
#[derive(Clone, Copy, Default)]
pub struct Block<'a> {
    pub frames: usize,
    /// In order, each with its sample in the block.
    pub cues: &'a [(usize, Cue)],
    /// Padded with silence if short.
    pub input: [&'a [f32]; 2],
    pub sidechain: [&'a [f32]; 2],
    pub position: Option<Position>,
}

pub struct Processor {
    pub rate: f64,
    /// How long the plugin took over the last block.
    pub elapsed: Duration,
    pub(super) started: StartedPluginAudioProcessor<Callbacks>,
    /// The channels of each bus.
    inputs: Vec<Vec<Vec<f32>>>,
    output: Vec<Vec<f32>>,
    ports: [AudioPorts; 2],
    events: EventBuffer,
}

impl Processor {
    pub(super) fn new(
        started: StartedPluginAudioProcessor<Callbacks>,
        layout: Layout,
        rate: f64,
        longest_block: usize,
    ) -> Self {
        let bus = |channels: usize| vec![vec![0.0; longest_block]; channels];
        Self {
            rate,
            elapsed: Duration::ZERO,
            started,
            inputs: [layout.input, layout.sidechain]
                .into_iter()
                .filter(|&channels| channels > 0)
                .map(bus)
                .collect(),
            output: bus(layout.output),
            ports: [AudioPorts::with_capacity(4, 2), AudioPorts::with_capacity(2, 1)],
            events: EventBuffer::new(),
        }
    }

    pub fn reset(&mut self) {
        PROCESSING.set(true);
        self.started.reset();
        PROCESSING.set(false);
    }

    /// Gives left and right; a mono output is both.
    pub fn process(&mut self, block: Block) -> Result<[&[f32]; 2]> {
        let frames = block.frames;
        for (bus, source) in self.inputs.iter_mut().zip([block.input, block.sidechain]) {
            for (channel, source) in bus.iter_mut().zip(source) {
                let given = source.len().min(frames);
                channel[..given].copy_from_slice(&source[..given]);
                channel[given..frames].fill(0.0);
            }
        }
        // Hosts need not clear their buffers.
        self.output.iter_mut().for_each(|channel| channel[..frames].fill(f32::NAN));
        self.events.clear();
        block.cues.iter().for_each(|&(at, cue)| cue.push(at as u32, &mut self.events));
        let [input_ports, output_ports] = &mut self.ports;
        let inputs = input_ports.with_input_buffers(self.inputs.iter_mut().map(|bus| {
            let channels = bus.iter_mut().map(|channel| InputChannel::variable(&mut channel[..frames]));
            AudioPortBuffer { latency: 0, channels: AudioPortBufferType::f32_input_only(channels) }
        }));
        let channels = AudioPortBufferType::f32_output_only(
            self.output.iter_mut().map(|channel| &mut channel[..frames]),
        );
        let mut outputs = output_ports.with_output_buffers([AudioPortBuffer { latency: 0, channels }]);
        let (events, transport) = (self.events.as_input(), block.position.map(|position| position.event(0)));
        let start = Instant::now();
        PROCESSING.set(true);
        let status = self.started.process(
            &inputs,
            &mut outputs,
            &events,
            &mut OutputEvents::void(),
            None,
            transport.as_ref(),
        );
        PROCESSING.set(false);
        self.elapsed = start.elapsed();
        status?;
        Ok([&self.output[0][..frames], &self.output[self.output.len() - 1][..frames]])
    }
}
