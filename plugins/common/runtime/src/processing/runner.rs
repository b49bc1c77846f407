//! Runs an engine: cuts the host's blocks at control ticks and events, and feeds it settings.

use std::sync::Arc;

use shared_dsp::event::{Event, Note, cc};
use shared_dsp::simd::Level;
use shared_dsp::time::{CONTROL_PERIOD, Transport};
use shared_dsp::tuning::Tuning;

use super::arp::Arpeggiated;
use super::bus::{Block, Bus};
use super::controllers::Controllers;
use super::dry_delay::DryDelay;
use super::event_delay::{Delayed, EventDelay};
use super::event_queue::HostEvent;
use super::events::EventStage;
use super::modulator::Modulator;
use super::output::Output;
use super::programs::ProgramChanger;
use super::tuner::Tuner;
use crate::editor_channel::{AudioEnd, Message, Status};
use crate::engine::{Engine, Span};
use crate::guards::Guard;
use crate::note_output::{NoteOutput, OutputEvent};
use crate::params::Smoother;
use crate::product::{Data, Product, View};
use crate::state::{Common, PreparedSetup, Saved};

const SILENCE: [[f32; CONTROL_PERIOD]; 2] = [[0.0; CONTROL_PERIOD]; 2];
const STATUS_HZ: f32 = 30.0;
/// The meter falls by about 30 dB a second, and rests at zero from −70 dBFS.
const METER_FALL: f32 = 0.89;
const METER_FLOOR: f32 = 3e-4;
/// While parameters change, the main thread checks at this rate whether note names or the voice count have changed.
const REVIEW_HZ: f32 = 4.0;

/// The work to do at the current sample, before its first event.
#[derive(Default)]
struct Due {
    changes: bool,
    meter: bool,
    tick: bool,
    messages: bool,
}

/// How the engine is given its settings.
#[derive(Clone, Copy, PartialEq)]
enum Update {
    /// Only the sections that the engine's modulation sources have changed.
    Sources,
    /// Only the sections that have changed.
    Changes,
    /// Every section, because the data or the time signature is new.
    All,
    /// Every section, and with no ramps, because nothing is sounding.
    Jump,
}

pub struct Runner<P: Product> {
    engine: Arpeggiated<P::Engine>,
    data: Arc<Data<P>>,
    smoother: Smoother,
    controllers: Controllers,
    programs: ProgramChanger<P>,
    events: EventStage,
    tuner: Tuner,
    dry_delay: DryDelay,
    event_delay: EventDelay,
    notes_out: NoteOutput,
    modulator: Modulator<P>,
    /// The common settings as they were last applied.
    common: Option<Common>,
    /// The main output's stage, and then those of the auxiliary ones.
    outputs: Vec<Output>,
    aux: Vec<Option<[[f32; CONTROL_PERIOD]; 2]>>,
    /// Samples since the last reset.
    now: u64,
    due: Due,
    /// The host's latest transport, and the sample at which it was valid.
    transport: (Transport, u64),
    /// The cached tail length in seconds. It is cleared when settings, data or tempo change.
    tail: Option<f32>,
    status: Status<View<P>>,
    next_status: u64,
    next_collection: u64,
    /// Whether a parameter has changed since the last check at `REVIEW_HZ`, and the earliest sample for the next check.
    review: (bool, u64),
    is_offline: bool,
    /// It is dropped last, so that the cache sees that the engine has let go of its data.
    saved: Arc<Saved<P>>,
}

impl<P: Product> Runner<P> {
    /// `aux` is the number of the engine's auxiliary outputs to provide, counted from the first.
    pub fn new(saved: Arc<Saved<P>>, rate: f32, aux: usize) -> Self {
        let baseline = std::env::var_os("QUARTET_SIMD").is_some_and(|level| level == "baseline");
        let mut engine =
            Arpeggiated::<P::Engine>::new(rate, if baseline { Level::baseline() } else { Level::best() });
        // This may prepare the default document, which takes too long to do under the lock.
        saved.store.data();
        let store = saved.store.clone();
        let _swap = store.swap.lock();
        store.swap.fade_wanted.take();
        store.handover.take();
        let data = store.data();
        engine.load(data.clone());
        let mut runner = Self {
            smoother: Smoother::new(&saved.params, rate),
            controllers: Controllers::new(saved.setup.prepared(), &saved.params, rate),
            programs: ProgramChanger::new(&saved),
            events: EventStage::new(rate),
            tuner: Tuner::new(),
            dry_delay: DryDelay::new((P::LONGEST_LATENCY_SECONDS * rate).ceil() as usize),
            event_delay: EventDelay::new(P::LONGEST_LATENCY_SECONDS > 0.0),
            notes_out: NoteOutput::new(P::NOTE_OUTPUT),
            modulator: Modulator::new(&saved.params, &mut engine, rate),
            common: None,
            outputs: (0..=aux).map(|_| Output::new(rate)).collect(),
            aux: vec![None; aux],
            status: Status { rate, ..Status::default() },
            saved,
            engine,
            data,
            now: 0,
            due: Due::default(),
            transport: Default::default(),
            tail: None,
            next_status: 0,
            next_collection: 0,
            review: (false, 0),
            is_offline: false,
        };
        runner.saved.setup.handover.take();
        runner.load_setup(runner.saved.setup.prepared());
        runner.reset();
        runner
    }

    /// Clears voices and buffers. Volume, pan, wheels and key switches stay.
    pub fn reset(&mut self) {
        self.flush_delayed();
        (self.now, self.next_status, self.next_collection, self.transport) = Default::default();
        (self.due.tick, self.review.1) = (true, 0);
        self.dry_delay.clear();
        self.outputs.fill_with(|| Output::new(self.status.rate));
        self.restart_engine();
    }

    /// `events` come in order, each with its sample. In a block of no frames they all take effect now.
    pub fn process(
        &mut self,
        block: Block,
        events: impl Iterator<Item = (usize, HostEvent)>,
        editor: &mut AudioEnd<P>,
    ) {
        (self.due.changes, self.due.messages, self.is_offline) = (true, true, block.is_offline);
        self.engine.set_offline(block.is_offline);
        let mut done = 0;
        for (at, event) in events {
            done = self.play(block, done..at.min(block.frames), editor);
            match event {
                HostEvent::Event(event) => {
                    match event {
                        Event::Control { number: cc::BANK | cc::BANK_FINE, .. } => {
                            self.catch_up_before_tick(editor)
                        }
                        _ => self.catch_up(editor),
                    }
                    self.engine
                        .voice_matrix()
                        .into_iter()
                        .for_each(|matrix| matrix.host.listen(event, self.now));
                    let event = self.take_event(event);
                    self.delay(event);
                }
                HostEvent::NoteModulation(notes, index, share) => {
                    self.modulator.modulate_notes(
                        (notes, index, share),
                        &self.smoother,
                        &mut self.engine,
                        self.now,
                    );
                }
                HostEvent::Program(channel, program) => {
                    self.catch_up_before_tick(editor);
                    if !channel.is_some_and(|channel| self.engine.take_program_change(channel, program)) {
                        self.programs.choose(program, &self.saved);
                        self.replace_sound(false);
                    }
                    self.delay(Delayed::Program(program));
                }
                HostEvent::SongPosition(position) => self.align_with_song(position, editor),
                HostEvent::Transport(transport, meter) => {
                    if transport.playing != self.transport.0.playing || self.now == 0 {
                        self.delay(Delayed::Playing(transport.playing));
                    }
                    self.due.meter |= self.saved.params.set_meter(meter);
                    self.tail.take_if(|_| transport.bpm != self.transport.0.bpm);
                    (self.transport, self.due.changes) = ((transport, self.now), true);
                }
                HostEvent::Ramp(index, position, samples) => {
                    self.smoother.ramp(&self.saved.params, index, position, samples, self.now);
                    self.due.changes = true;
                }
                HostEvent::Value(..) | HostEvent::Modulation(..) => {
                    event.apply(&self.saved.params);
                    self.due.changes = true;
                }
            }
        }
        self.play(block, done..block.frames, editor);
        if block.frames > 0 {
            self.report(editor);
        }
    }

    /// Renders a range of the block, and returns the sample offset that it has reached.
    fn play(&mut self, block: Block, range: std::ops::Range<usize>, editor: &mut AudioEnd<P>) -> usize {
        let mut start = range.start;
        while start < range.end {
            self.catch_up(editor);
            let offset = (self.now % CONTROL_PERIOD as u64) as usize;
            let most =
                (CONTROL_PERIOD - offset).min(range.end - start).min(self.event_delay.until_next(self.now));
            let count = self.engine.run(most);
            self.render(block, start..start + count, offset);
            self.now += count as u64;
            self.due.tick = offset + count == CONTROL_PERIOD;
            start += count;
            self.notes_out.move_to(start);
        }
        start
    }

    /// When the transport starts, aligns the control ticks with song positions that are multiples of [`CONTROL_PERIOD`]. The song
    /// then sounds the same wherever in a block the host starts it. This renders samples and discards them, so it is
    /// done only while the engine is silent.
    fn align_with_song(&mut self, position: i64, editor: &mut AudioEnd<P>) {
        if !self.transport.0.playing && self.engine.is_silent() && !self.engine.plays_by_itself() {
            let behind = (position as u64).wrapping_sub(self.now) % CONTROL_PERIOD as u64;
            self.play(Block::default(), 0..behind as usize, editor);
        }
    }

    /// If a control tick is due on the sample of a program change or its bank select, it must run after them.
    fn catch_up_before_tick(&mut self, editor: &mut AudioEnd<P>) {
        let tick = std::mem::take(&mut self.due.tick);
        self.catch_up(editor);
        self.due.tick = tick;
    }

    fn catch_up(&mut self, editor: &mut AudioEnd<P>) {
        let due = std::mem::take(&mut self.due);
        if due.changes {
            self.take_changes(due.meter);
            self.tuner.listen(&mut self.engine);
            self.engine.transport(self.present_transport());
        }
        if due.tick {
            self.replace_sound(false);
            let is_moved = self.modulator.before_tick(&mut self.engine, self.now);
            let is_ramping = self.smoother.is_ramping(self.now);
            let is_smoothing = self.smoother.advance(&self.saved.params, self.now);
            if is_smoothing || is_moved {
                // A silent engine does not move its own ramps on.
                self.configure(if is_ramping && self.engine.is_silent() {
                    Update::Jump
                } else if !is_smoothing {
                    Update::Sources
                } else {
                    Update::Changes
                });
            }
            self.events.tick(&mut self.engine);
            self.tuner.tick();
            self.engine.tick();
            self.modulator.after_tick(&mut self.engine);
        }
        while let Some(event) = self.event_delay.pop(self.now) {
            self.deliver(event);
        }
        if due.messages {
            self.take_messages(editor);
        }
    }

    fn present_transport(&self) -> Transport {
        let (transport, then) = self.transport;
        let minutes = (self.now - then) as f64 / f64::from(self.status.rate) / 60.0;
        let passed = if transport.playing { minutes * transport.bpm.unwrap_or(0.0) } else { 0.0 };
        Transport { beat: transport.beat.map(|beat| beat + passed), ..transport }
    }

    fn take_changes(&mut self, new_meter: bool) {
        // Check this first, because loading new data can change the answer.
        let silent = self.engine.is_silent();
        self.programs.follow(&self.saved);
        let store = self.saved.store.clone();
        // If a new sound is only partly set, or is waiting for a fade-out, try again on a later sample.
        let Some(_swap) = store.swap.try_lock().filter(|_| silent || !store.swap.fade_wanted.is_raised())
        else {
            (self.due.changes, self.due.meter) = (true, new_meter);
            return;
        };
        store.swap.fade_wanted.take();
        if let Some(setup) = self.saved.setup.handover.take() {
            self.load_setup(setup);
        }
        let loaded = self.saved.store.handover.take().map(|data| {
            self.engine.load(data.clone());
            self.data = data;
        });
        let reread = new_meter || loaded.is_some();
        if self.saved.params.take_changed() | reread {
            self.review.0 = true;
            if silent {
                self.smoother.jump(&self.saved.params, self.now);
                self.configure(Update::Jump);
            } else if self.smoother.follow(&self.saved.params, self.now) | reread {
                self.configure(if reread { Update::All } else { Update::Changes });
            }
        }
    }

    fn load_setup(&mut self, setup: Arc<PreparedSetup>) {
        for binding in &setup.bindings {
            binding
                .controllers()
                .for_each(|number| self.events.let_go(binding.channel, number, &mut self.engine));
        }
        self.tuner.load(&setup.tuning, &mut self.engine);
        self.controllers.load(setup);
    }

    /// Lets an event act on the parameters and the program. The result is what remains to be done with it.
    fn take_event(&mut self, event: Event) -> Delayed {
        let Saved { params, learning, store, .. } = &*self.saved;
        match event {
            Event::Control { channel, number, value } => {
                let message = (channel, number, value);
                if let Some(binding) = self.controllers.learn(message, learning, params, self.now) {
                    binding
                        .controllers()
                        .for_each(|number| self.events.let_go(Some(channel), number, &mut self.engine));
                    store.outbox.wake_worker();
                }
                if self.controllers.turn(message, params, self.now) {
                    self.due.changes = true;
                    return Delayed::Learned(event);
                }
                self.programs.hear(event);
            }
            Event::NoteOn { .. } => self.replace_sound(true),
            _ => {}
        }
        self.engine.early_event(event);
        Delayed::Event(event)
    }

    fn delay(&mut self, event: Delayed) {
        if let Some(due) = self.event_delay.push(event, self.now) {
            self.deliver(due);
        }
    }

    fn deliver(&mut self, delayed: Delayed) {
        match delayed {
            Delayed::Event(event) => {
                self.events.take(event, self.now, &mut self.engine);
                self.notes_out.pass(event);
            }
            Delayed::Learned(event) => self.notes_out.pass(event),
            Delayed::Program(number) => self.notes_out.pass_program(number),
            Delayed::Playing(is_playing) => self.events.follow_transport(is_playing, &mut self.engine),
        }
    }

    /// Before everything is silenced: drops the notes that are still waiting, and delivers the rest.
    fn flush_delayed(&mut self) {
        while let Some(event) = self.event_delay.pop(u64::MAX) {
            if !matches!(event, Delayed::Event(Event::NoteOn { .. })) {
                self.deliver(event);
            }
        }
    }

    /// Switches to the requested program, or to a loaded sound that is waiting for a fade-out. The switch happens once
    /// the old sound has faded out, or immediately if `at_once` is set.
    fn replace_sound(&mut self, at_once: bool) {
        if self.is_offline {
            self.programs.wait(&self.saved);
        }
        let is_wanted = self.saved.store.swap.fade_wanted.is_raised() || self.programs.is_ready(&self.saved);
        let is_time = is_wanted && (at_once || self.outputs[0].is_ducked() || self.engine.is_silent());
        let store = is_time.then(|| self.saved.store.clone());
        let swap = store.as_ref().and_then(|store| store.swap.try_lock());
        let Some(data) = swap.as_ref().and_then(|_| self.take_new_sound()) else {
            return self.outputs.iter_mut().for_each(|output| output.duck(is_wanted));
        };
        // An effect's input is already at full level, so its output must fade in.
        let fades_in = P::AUDIO_INPUT && self.outputs[0].is_ducked();
        self.outputs
            .iter_mut()
            .for_each(|output| if fades_in { output.duck(false) } else { output.come_back() });
        self.events.silence(&mut self.engine);
        self.engine.load(data.clone());
        self.data = data;
        self.saved.params.take_changed();
        self.smoother.jump(&self.saved.params, self.now);
        self.configure(Update::Jump);
        self.engine.transport(self.present_transport());
    }

    /// Returns the new sound's data, after which its parameters are in the table. The swap lock must be held.
    fn take_new_sound(&mut self) -> Option<Arc<Data<P>>> {
        if !self.saved.store.swap.fade_wanted.take() {
            return self.programs.take(&self.saved, &self.controllers.setup.locked);
        }
        if let Some(setup) = self.saved.setup.handover.take() {
            self.load_setup(setup);
        }
        self.saved.store.handover.take()
    }

    fn take_messages(&mut self, editor: &mut AudioEnd<P>) {
        while let Ok(message) = editor.messages.pop() {
            match message {
                // The on-screen keyboard is not part of the song, so it is neither delayed nor passed on.
                Message::Event(event) => {
                    if let Delayed::Event(event) = self.take_event(event) {
                        self.events.take(event, self.now, &mut self.engine);
                    }
                }
                Message::Command(command) => self.engine.command(command),
                Message::Panic => {
                    self.flush_delayed();
                    self.events.panic(&mut self.engine);
                    self.notes_out.release_all();
                }
            }
        }
    }

    pub fn retune(&mut self, tuning: Tuning) {
        self.tuner.retune(tuning, &mut self.engine);
    }

    fn configure(&mut self, update: Update) {
        let (inputs, jump) =
            ((&self.saved.params, &self.smoother, P::routings(&self.data)), update == Update::Jump);
        let (settings, common) = match update {
            Update::Sources => self.modulator.follow_sources(inputs, &mut self.engine, self.now),
            _ => self.modulator.update(inputs, &mut self.engine, self.now, update != Update::Changes),
        };
        self.engine.configure(settings, jump);
        let latency = P::latency(settings, self.status.rate);
        self.dry_delay.set_latency(latency as usize);
        self.event_delay.set_latency(latency.into(), self.now);
        self.notes_out.choose_source(!P::sends_notes(settings) || common.bypassed);
        self.tail = None;
        if self.common.replace(common) != Some(common) || jump {
            self.programs.switch(common.program_change, &self.saved);
            self.engine.obey_program_changes(common.program_change);
            self.events.obey_faders(common.midi_mix, &mut self.engine);
            self.events.centre_slide(common.centred_slide, &mut self.engine);
            self.tuner.configure(common, &mut self.engine);
            self.outputs.iter_mut().for_each(|output| output.set(common, jump));
        }
    }

    fn restart_engine(&mut self) {
        self.engine.reset();
        self.notes_out.release_all();
        self.events.restart();
        self.tuner.restart(&mut self.engine);
        self.modulator.restart(&mut self.engine);
        self.smoother.restart(&self.saved.params);
        self.configure(Update::Jump);
    }

    fn render(&mut self, block: Block, range: std::ops::Range<usize>, offset: usize) {
        let count = range.len();
        let (mut audio, mut sidechain, mut delayed) = (SILENCE, SILENCE, None);
        if P::AUDIO_INPUT {
            audio = block.input.read(range.clone(), &self.saved.guards);
            sidechain = block.sidechain.read(range.clone(), &self.saved.guards);
            self.dry_delay.process(delayed.insert(audio), count);
        }
        let delayed = delayed.as_ref().unwrap_or(&SILENCE);
        let is_broken = self.events.rendered();
        if is_broken {
            self.notes_out.release_own();
        }
        let [left, right] = audio.each_mut().map(|samples| &mut samples[..count]);
        let sidechain = sidechain.each_ref().map(|samples| &samples[..count]);
        for (index, audio) in self.aux.iter_mut().enumerate() {
            *audio = (!matches!(block.aux.get(index), None | Some(Bus::Absent))).then_some(SILENCE);
        }
        let dry = delayed.each_ref().map(|samples| &samples[..count]);
        self.engine.render(Span {
            audio: [left, right],
            sidechain,
            dry,
            notes_out: &mut self.notes_out,
            aux: &mut self.aux,
            offset,
        });

        // Zero times a finite sample is a zero of either sign; otherwise it is NaN. This form of the test vectorises.
        let is_finite =
            |samples: &[f32]| samples.iter().fold(0, |bits, x| bits | (x * 0.0).to_bits()) << 1 == 0;
        let aux_are_finite = self.aux.iter().flatten().all(|audio| is_finite(audio.as_flattened()));
        let blown_up = !(is_finite(left) && is_finite(right) && aux_are_finite);
        if blown_up {
            left.fill(0.0);
            right.fill(0.0);
            self.aux.iter_mut().flatten().for_each(|audio| *audio = SILENCE);
            self.restart_engine();
        }
        if is_broken || blown_up {
            self.outputs.iter_mut().for_each(Output::join);
        }

        let guards = &self.saved.guards;
        let mut clamped = self.outputs[0].process([left, right], delayed);
        block.output.write(range.start, [left, right]);
        for ((audio, output), bus) in self.aux.iter_mut().zip(&mut self.outputs[1..]).zip(block.aux) {
            let [left, right] = audio.get_or_insert(SILENCE).each_mut().map(|samples| &mut samples[..count]);
            clamped |= output.process([left, right], &SILENCE);
            bus.write(range.start, [left, right]);
        }
        guards.note(Guard::NonFinite, blown_up);
        guards.note(Guard::Clamp, clamped);
    }

    /// Calls `tell` for each host note that has ended. If it returns false, the note is reported again next time.
    pub fn report_ended(&mut self, tell: impl FnMut(Note) -> bool) {
        if let Some(matrix) = self.engine.voice_matrix() {
            matrix.host.report_ended(tell);
        }
    }

    /// Pass on what the engine has sent to its note output, each event with its sample. If `tell` returns false, the rest waits.
    pub fn drain_notes(&mut self, tell: impl FnMut(u32, OutputEvent) -> bool) {
        self.notes_out.drain(tell);
    }

    /// The host's tempo, if it has given one.
    pub fn bpm(&self) -> Option<f64> {
        self.transport.0.bpm
    }

    pub fn plays_by_itself(&self) -> bool {
        self.engine.plays_by_itself() || !self.event_delay.is_empty()
    }

    /// [`Product::tail`] for the current sound. It is briefly `None` after a change.
    pub fn tail(&self) -> Option<f32> {
        self.tail
    }

    fn report(&mut self, editor: &mut AudioEnd<P>) {
        let collect = self.now >= self.next_collection && self.saved.has_retired();
        if self.engine.wants_service() || collect {
            self.next_collection = self.now + self.status.rate as u64;
            self.saved.store.outbox.wake_worker();
        }
        if self.review.0 && self.now >= self.review.1 {
            self.review = (false, self.now + (self.status.rate / REVIEW_HZ) as u64);
            self.saved.store.outbox.call_main_thread();
        }
        if self.now < self.next_status {
            return;
        }
        // The editor may still show the last status of an earlier runner.
        let is_first = self.next_status == 0;
        self.next_status = self.now + (self.status.rate / STATUS_HZ) as u64;
        if self.tail.is_none() {
            self.tail = Some(self.saved.tail(&self.data, self.bpm()));
        }
        let peaks = self.outputs[0].take_peaks();
        if editor.is_open() {
            let mut status = self.status.clone();
            self.engine.view(&mut status.view);
            status.keys = self.engine.keys();
            status.sources = (!self.engine.is_silent()).then(|| self.modulator.present_sources(&self.engine));
            status.arp_step = self.engine.step();
            status.clips = status.clips.wrapping_add(u32::from(peaks[0].max(peaks[1]) > 1.0));
            status.peaks = [0, 1].map(|side| peaks[side].max(status.peaks[side] * METER_FALL));
            status.peaks = status.peaks.map(|peak| if peak < METER_FLOOR { 0.0 } else { peak });
            let changed = is_first || status != self.status;
            editor.status.write(status.clone());
            self.status = status;
            if changed {
                self.saved.store.request_repaint();
            }
        }
    }
}
