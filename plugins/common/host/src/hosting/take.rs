//! A whole performance, and playing it block by block.

use std::ops::{ControlFlow, Range};

use anyhow::Result;
use shared_dsp::random::Random;

use super::{Block, HostEvent, Position, Process, Signature};
use crate::midi::TempoMap;

pub type Stereo = [Vec<f32>; 2];

#[derive(Clone, Copy, Debug)]
pub enum Blocks {
    Fixed(usize),
    /// Seeded random sizes from 1 to this.
    Random(usize),
}

impl Blocks {
    pub fn longest(self) -> usize {
        let (Self::Fixed(frames) | Self::Random(frames)) = self;
        frames
    }
}

#[derive(Clone, Debug)]
pub struct Take {
    pub rate: f64,
    pub frames: usize,
    pub blocks: Blocks,
    /// The events with their sample times, in any order. Events on the same sample keep their order.
    pub events: Vec<(usize, HostEvent)>,
    pub input: Stereo,
    pub sidechain: Stereo,
    /// With a tempo map, the transport plays from beat 0 until `frames`. Without one there is no transport.
    pub tempo: Option<TempoMap>,
    /// The time signatures, in order. Before the first, the signature is 4/4.
    pub signatures: Vec<Signature>,
}

impl Take {
    /// Silence at 48 kHz, in blocks of 256.
    pub fn new(seconds: f64) -> Self {
        Self::at_rate(48_000.0, seconds)
    }

    pub fn at_rate(rate: f64, seconds: f64) -> Self {
        let (events, input, sidechain, tempo, signatures) = Default::default();
        Self {
            rate,
            frames: (seconds * rate).round() as usize,
            blocks: Blocks::Fixed(256),
            events,
            input,
            sidechain,
            tempo,
            signatures,
        }
    }

    pub fn event(mut self, seconds: f64, event: HostEvent) -> Self {
        self.events.push(((seconds * self.rate).round() as usize, event));
        self
    }

    /// A MIDI note on the first channel.
    pub fn note(self, key: u8, velocity: u8, start: f64, seconds: f64) -> Self {
        self.event(start, HostEvent::Midi([0x90, key, velocity]))
            .event(start + seconds, HostEvent::Midi([0x80, key, 64]))
    }

    pub fn control(self, seconds: f64, number: u8, value: u8) -> Self {
        self.event(seconds, HostEvent::Midi([0xb0, number, value]))
    }

    /// The same audio on both channels of the main input.
    pub fn mono_input(self, samples: &[f32]) -> Self {
        Self { input: [samples.to_vec(), samples.to_vec()], ..self }
    }

    pub fn bpm(self, bpm: f64) -> Self {
        Self { tempo: Some(TempoMap::steady(bpm)), ..self }
    }

    pub fn play(&self, processor: &mut (impl Process + ?Sized)) -> Result<Stereo> {
        let mut audio = [(); 2].map(|()| Vec::with_capacity(self.frames));
        self.stream(processor, 0..self.frames, |block| {
            audio.iter_mut().zip(block).for_each(|(audio, block)| audio.extend_from_slice(block));
            ControlFlow::Continue(())
        })?;
        Ok(audio)
    }

    /// Plays it as a DAW bounces a track: the transport runs on for the plugin's latency, and the output is moved back by that much.
    pub fn play_compensated(
        &self,
        processor: &mut (impl Process + ?Sized),
        latency: usize,
    ) -> Result<Stereo> {
        let audio = match latency {
            0 => self.play(processor)?,
            _ => self.clone().lengthened(latency).play(processor)?,
        };
        Ok(audio.map(|mut side| side.split_off(latency)))
    }

    pub fn lengthened(self, frames: usize) -> Self {
        Self { frames: self.frames + frames, ..self }
    }

    /// Play a range of samples, which may run past the take's end, and hand each block to `listen`.
    pub fn stream(
        &self,
        processor: &mut (impl Process + ?Sized),
        range: Range<usize>,
        mut listen: impl FnMut([&[f32]; 2]) -> ControlFlow<()>,
    ) -> Result<()> {
        let mut events: Vec<_> = self.events.iter().copied().filter(|(at, _)| range.contains(at)).collect();
        events.sort_by_key(|&(at, _)| at);
        let (mut events, mut start, mut random) = (&mut events[..], range.start, Random::new(1));
        while start < range.end {
            let (position, next_change) = self.position(start);
            let size = match self.blocks {
                Blocks::Fixed(frames) => frames,
                Blocks::Random(longest) => (longest as f32 + 1.0).powf(random.unit()) as usize,
            };
            let end = (start + size.clamp(1, self.blocks.longest())).min(range.end).min(next_change);
            let now;
            (now, events) = events.split_at_mut(events.partition_point(|&(at, _)| at < end));
            now.iter_mut().for_each(|(at, _)| *at -= start);
            let [input, sidechain] = [&self.input, &self.sidechain]
                .map(|bus| bus.each_ref().map(|x| x.get(start..).unwrap_or_default()));
            if listen(processor.process(Block {
                frames: end - start,
                events: now,
                input,
                sidechain,
                position,
                omits_sidechain: false,
            })?)
            .is_break()
            {
                break;
            }
            start = end;
        }
        Ok(())
    }

    /// The transport at a sample, and the sample at which its tempo or signature next changes. Blocks end there.
    fn position(&self, frame: usize) -> (Option<Position>, usize) {
        let Some(tempo) = &self.tempo else { return (None, usize::MAX) };
        let (beat, bpm, change) = tempo.at(frame.min(self.frames) as f64 / self.rate);
        let later =
            self.signatures.partition_point(|next| tempo.seconds(next.since) <= frame as f64 / self.rate);
        let signature = self.signatures[..later].last().copied().unwrap_or(Signature::COMMON);
        let change = self.signatures.get(later).map_or(change, |next| change.min(tempo.seconds(next.since)));
        let next = ((change * self.rate).ceil() as usize).max(frame + 1);
        let playing = frame < self.frames;
        (
            Some(Position { playing, bpm, beat, loop_beats: None, signature }),
            if playing { next } else { usize::MAX },
        )
    }
}
