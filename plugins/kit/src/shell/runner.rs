//! Runs an engine: cuts the host's blocks at grid lines and events, and feeds it settings.

use std::sync::Arc;

use shared_dsp::event::{Event, cc};
use shared_dsp::simd::Level;
use shared_dsp::time::{GRID, Transport};

use super::link::{AudioEnd, Message, Status};
use super::output::Output;
use super::worker::Worker;
use crate::engine::{Engine, Span};
use crate::params::{Smoother, read};
use crate::product::{Product, View};
use crate::state::{Saved, settings};

/// Input beyond +24 dBFS is a fault upstream, and is taken as silence.
const LOUDEST_INPUT: f32 = 16.0;
const STATUS_HZ: f32 = 30.0;
/// The meter falls by about 30 dB a second, and rests at zero from −70 dBFS.
const METER_FALL: f32 = 0.89;
const METER_FLOOR: f32 = 3e-4;

/// One call's audio. `main` has one or two channels and is worked in place.
pub(crate) struct Block<'a, 'b> {
    pub main: &'a mut [&'b mut [f32]],
    /// How many of `main`'s channels hold input.
    pub inputs: usize,
    pub sidechain: [&'a [f32]; 2],
    pub transport: Transport,
}

pub(crate) struct Runner<P: Product> {
    saved: Arc<Saved<P>>,
    engine: P::Engine,
    smoother: Smoother,
    output: Output,
    worker: Worker,
    /// Samples since the last reset.
    now: u64,
    /// Whether nothing has been played since the engine was silenced. Hosts send CC120 sixteen times over.
    silenced: bool,
    status: Status<View<P>>,
    next_status: u64,
    next_collection: u64,
}

impl<P: Product> Runner<P> {
    pub fn new(saved: Arc<Saved<P>>, rate: f32) -> Self {
        let baseline = std::env::var_os("QUARTET_SIMD").is_some_and(|level| level == "baseline");
        let mut engine = P::Engine::new(rate, if baseline { Level::baseline() } else { Level::best() });
        saved.store.take_data();
        engine.load(saved.store.data());
        let mut runner = Self {
            smoother: Smoother::new(&saved.bank, rate),
            output: Output::new(rate),
            worker: Worker::start(saved.store.clone()),
            status: Status { rate, ..Status::default() },
            saved,
            engine,
            now: 0,
            silenced: false,
            next_status: 0,
            next_collection: 0,
        };
        runner.reset();
        runner
    }

    pub fn reset(&mut self) {
        (self.now, self.next_status, self.next_collection) = (0, 0, 0);
        self.output = Output::new(self.status.rate);
        self.restart_engine();
    }

    /// `next_event` gives the block's events in order, each with its sample.
    pub fn process(
        &mut self,
        mut block: Block,
        link: &mut AudioEnd<P>,
        mut next_event: impl FnMut() -> Option<(usize, Event)>,
    ) {
        self.take_changes();
        self.engine.transport(block.transport);
        let length = block.main[0].len();
        let (mut start, mut pending) = (0, next_event());
        while start < length {
            let offset = (self.now % GRID as u64) as usize;
            if offset == 0 {
                if self.smoother.advance(&self.saved.bank, self.now) {
                    self.configure(false);
                }
                self.engine.tick();
            }
            if start == 0 {
                self.take_messages(link);
            }
            while let Some((_, event)) = pending.filter(|&(at, _)| at.min(length - 1) <= start) {
                self.event(event);
                pending = next_event();
            }
            let end = (start + GRID - offset).min(pending.map_or(length, |(at, _)| at.min(length - 1)));
            self.render(&mut block, start..end, offset);
            self.now += (end - start) as u64;
            start = end;
        }
        self.report(link);
    }

    fn take_changes(&mut self) {
        // Asked before new data can change the answer.
        let silent = self.engine.is_silent();
        if let Some(data) = self.saved.store.take_data() {
            self.engine.load(data);
        }
        if self.saved.bank.take_changed() {
            if silent {
                self.smoother.jump(&self.saved.bank);
                self.configure(true);
            } else if self.smoother.follow(&self.saved.bank, self.now) {
                self.configure(false);
            }
        }
    }

    fn take_messages(&mut self, link: &mut AudioEnd<P>) {
        while let Ok(message) = link.messages.pop() {
            match message {
                Message::Event(event) => self.event(event),
                Message::Command(command) => self.engine.command(command),
                Message::Panic => {
                    self.event(Event::control(cc::ALL_SOUND_OFF, 0.0));
                    for channel in 0..16 {
                        self.event(Event::Control { channel, number: cc::RESET_CONTROLLERS, value: 0.0 });
                    }
                }
            }
        }
    }

    fn event(&mut self, event: Event) {
        match event {
            Event::Control { number: cc::ALL_SOUND_OFF, .. } if self.silenced => {}
            Event::Control { number: cc::ALL_SOUND_OFF, .. } => {
                self.engine.silence();
                self.output.join();
                self.silenced = true;
            }
            _ => {
                self.silenced &= !matches!(event, Event::NoteOn { .. });
                self.engine.event(event);
            }
        }
    }

    fn configure(&mut self, jump: bool) {
        let (settings, gain) = read(&self.saved.bank.specs, &self.smoother.values, settings::<P>);
        self.engine.configure(&settings, jump);
        self.output.set_gain(gain, jump);
    }

    fn restart_engine(&mut self) {
        self.engine.reset();
        self.smoother.jump(&self.saved.bank);
        self.configure(true);
    }

    fn render(&mut self, block: &mut Block, range: std::ops::Range<usize>, offset: usize) {
        let count = range.len();
        let (mut audio, mut sidechain) = ([[0.0; GRID]; 2], [[0.0; GRID]; 2]);
        for side in 0..2 {
            if block.inputs > 0 {
                copy_sane(&block.main[side.min(block.inputs - 1)][range.clone()], &mut audio[side]);
            }
            copy_sane(block.sidechain[side].get(range.clone()).unwrap_or_default(), &mut sidechain[side]);
        }
        let [left, right] = audio.each_mut().map(|samples| &mut samples[..count]);
        let sidechain = sidechain.each_ref().map(|samples| &samples[..count]);
        self.engine.render(Span { audio: [left, right], sidechain, offset });
        self.silenced = false;
        if left.iter().zip(&*right).fold(false, |bad, (left, right)| bad | !(left + right).is_finite()) {
            left.fill(0.0);
            right.fill(0.0);
            self.restart_engine();
            self.output.join();
        }
        self.output.process([left, right]);
        match &mut *block.main {
            [mono] => mono[range].iter_mut().enumerate().for_each(|(i, x)| *x = 0.5 * (left[i] + right[i])),
            stereo => stereo
                .iter_mut()
                .zip([left, right])
                .for_each(|(out, side)| out[range.clone()].copy_from_slice(side)),
        }
    }

    fn report(&mut self, link: &mut AudioEnd<P>) {
        let collect = self.now >= self.next_collection && self.saved.store.has_retired();
        if self.engine.wants_service() || collect {
            self.next_collection = self.now + self.status.rate as u64;
            self.worker.wake();
        }
        if self.now < self.next_status {
            return;
        }
        self.next_status = self.now + (self.status.rate / STATUS_HZ) as u64;
        let (peaks, gave_up) = (self.output.take_peaks(), self.saved.bank.lose_patience());
        if link.is_open() {
            let mut status = self.status.clone();
            self.engine.view(&mut status.view);
            status.keys = self.engine.keys();
            status.clips = status.clips.wrapping_add(u32::from(peaks[0].max(peaks[1]) > 1.0));
            status.peaks = [0, 1].map(|side| peaks[side].max(status.peaks[side] * METER_FALL));
            status.peaks = status.peaks.map(|peak| if peak < METER_FLOOR { 0.0 } else { peak });
            if status != self.status || gave_up {
                self.saved.store.request_repaint();
            }
            link.status.write(status.clone());
            self.status = status;
        }
    }
}

fn copy_sane(from: &[f32], to: &mut [f32]) {
    for (to, &x) in to.iter_mut().zip(from) {
        *to = if (f32::MIN_POSITIVE..=LOUDEST_INPUT).contains(&x.abs()) { x } else { 0.0 };
    }
}
