//! One running plugin, as both formats' wrappers see it.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};

use nice_plug::prelude::AtomicF32;
use quartet_runtime::OutputEvent;
use shared_dsp::event::Note;

use super::descriptions::Descriptions;
use quartet_runtime::editor_channel::{AudioEnd, editor_channel};
use quartet_runtime::fault::{self, Work};
use quartet_runtime::params::{Spec, host_order};
use quartet_runtime::processing::{Block, Bus, EventQueue, HostEvent, MAX_AUX_OUTPUTS, Runner, Worker};
use quartet_runtime::state::presets::Entry;
use quartet_runtime::state::{Saved, files};
use quartet_ui::Editable;
use quartet_ui::{SharedFrame, Window};

/// The length that both formats treat as an infinite tail.
const ENDLESS: u32 = u32::MAX;
/// An engine is built on the stack, in up to half a megabyte, which a host's thread may not have to spare.
const BUILDING_STACK_BYTES: usize = 8 << 20;

struct Audio<P: Editable> {
    /// `Some` while the plugin is active.
    runner: Option<Box<Runner<P>>>,
    /// After a panic the runner is not run again. It is freed off the audio thread, at deactivation.
    broken: bool,
    end: AudioEnd<P>,
    event_queue: EventQueue,
}

/// The last known tail length, and its inputs other than the plugin's state.
struct Tail {
    rate: AtomicF32,
    /// The host's tempo, or zero until the host reports one.
    bpm: AtomicF32,
    plays_by_itself: AtomicBool,
    /// The editor's keys and buttons can start a sound at any moment.
    is_editor_open: Arc<AtomicBool>,
    seconds: AtomicF32,
}

pub(super) struct Instance<P: Editable> {
    pub saved: Arc<Saved<P>>,
    pub descriptions: Descriptions<P>,
    /// A bit for each auxiliary output that the host has not activated.
    pub inactive_outputs: AtomicU32,
    frame: SharedFrame<P>,
    /// The audio thread only uses `try_lock`, which fails only if the host breaks the format's threading rules.
    audio: Mutex<Audio<P>>,
    tail: Tail,
}

/// Maps between parameter indices and the numeric IDs that nice-plug assigns for hosts.
pub(super) struct Numbers {
    pub by_index: Vec<u32>,
    indices: HashMap<u32, usize>,
}

impl Numbers {
    /// `number_at` returns the numeric ID of the parameter at a position in the host's list.
    pub fn new(specs: &[Spec], number_at: impl Fn(usize) -> u32) -> Self {
        let mut by_index = vec![0; specs.len()];
        host_order(specs)
            .into_iter()
            .enumerate()
            .for_each(|(position, index)| by_index[index] = number_at(position));
        Self { indices: by_index.iter().copied().zip(0..).collect(), by_index }
    }

    pub fn index(&self, number: u32) -> Option<usize> {
        self.indices.get(&number).copied()
    }
}

fn on_a_large_stack<T: Send>(build: impl FnOnce() -> T + Send) -> Option<T> {
    std::thread::scope(|scope| {
        let builder = std::thread::Builder::new().stack_size(BUILDING_STACK_BYTES);
        builder.spawn_scoped(scope, build).ok()?.join().ok()
    })
}

impl<P: Editable> Default for Instance<P> {
    fn default() -> Self {
        fault::install_hook();
        let saved = Arc::new(Saved::new(files::home()));
        // The channel's snapshots are large too.
        let (end, editor_end) = on_a_large_stack(editor_channel).expect("a thread can be started");
        let [rate, bpm, seconds] = [48_000.0, 0.0, 0.0].map(AtomicF32::new);
        Self {
            descriptions: Descriptions::new(saved.clone()),
            inactive_outputs: AtomicU32::default(),
            tail: Tail {
                rate,
                bpm,
                plays_by_itself: AtomicBool::new(false),
                is_editor_open: end.open_flag(),
                seconds,
            },
            frame: SharedFrame::new(saved.clone(), editor_end),
            audio: Mutex::new(Audio { runner: None, broken: false, end, event_queue: EventQueue::default() }),
            saved,
        }
    }
}

impl<P: Editable> Instance<P> {
    /// Starts the worker thread. The caller must drop the worker before anything that `call_main_thread` uses.
    pub fn start_worker(&self, call_main_thread: impl Fn() + Send + 'static) -> Worker {
        Worker::start(self.saved.clone(), call_main_thread)
    }

    pub fn window(&self) -> Window<P> {
        Window::new(self.saved.clone(), self.frame.clone())
    }

    /// Runs the handler of a host call. Returns `None` if it panics.
    pub fn guard<T>(&self, answer: impl FnOnce() -> T) -> Option<T> {
        self.saved.store.guard(Work::HostCall, answer)
    }

    /// Loads a preset that the user has chosen in the host, as the editor's browser does. An error is returned as a
    /// full sentence, and is also shown in the editor.
    pub fn load_preset(&self, entry: &Entry) -> Result<(), String> {
        let loaded = self.guard(|| Ok(self.saved.apply(entry.open().map_err(|error| error.to_string())?)?));
        loaded.unwrap_or_else(|| Err(String::from("its data is damaged"))).map_err(|cause| {
            let sentence = format!("“{}” was not loaded: {cause}. The sound is unchanged.", entry.name);
            self.saved.store.report_error(&sentence);
            sentence
        })
    }

    pub fn rate(&self) -> f32 {
        self.tail.rate.load(Relaxed)
    }

    pub fn set_rate(&self, rate: f32) {
        self.tail.rate.store(rate, Relaxed);
    }

    /// Builds the engine for this sample rate. Returns whether that succeeded.
    pub fn activate(&self, rate: f32, aux_outputs: usize) -> bool {
        self.deactivate();
        self.set_rate(rate);
        self.saved.ready_programs();
        let saved = &self.saved;
        let build =
            || saved.store.guard(Work::Audio, || Box::new(Runner::new(saved.clone(), rate, aux_outputs)));
        let runner = on_a_large_stack(build).flatten();
        let mut audio = self.lock();
        (audio.runner, audio.broken) = (runner, false);
        audio.runner.is_some()
    }

    pub fn deactivate(&self) {
        let runner = {
            let mut audio = self.lock();
            audio.end.show_silence();
            audio.runner.take()
        };
        self.saved.store.request_repaint();
        self.guard(|| drop(runner));
        self.tail.plays_by_itself.store(false, Relaxed);
    }

    pub fn reset(&self) {
        if let Ok(mut audio) = self.audio.try_lock() {
            self.run(&mut audio, |runner, _, _| runner.reset());
        }
    }

    /// Processes a block, which may have no frames. `gather` supplies its events with their sample offsets, in any
    /// order.
    pub fn process(&self, block: Block, gather: impl FnOnce(&mut dyn FnMut(u32, HostEvent))) {
        let Ok(mut audio) = self.audio.try_lock() else { return block.clear_outputs() };
        // Audio for an inactive output stays on the main output, even if the host supplies a buffer for that bus.
        let (inactive, mut aux) = (self.inactive_outputs.load(Relaxed), [Bus::Absent; MAX_AUX_OUTPUTS]);
        for (index, (active, &bus)) in aux.iter_mut().zip(block.aux).enumerate() {
            if inactive >> index & 1 == 1 { bus.clear() } else { *active = bus }
        }
        let block = Block { aux: &aux[..block.aux.len()], ..block };
        let last = block.frames.saturating_sub(1) as u32;
        let mut note = |at: u32, event| {
            // If the queue is full, play the queued events early. Dropping them could leave a note hanging.
            if audio.event_queue.is_full() {
                self.play(&mut audio, Block::default());
            }
            audio.event_queue.push(at.min(last), event);
        };
        self.guard(|| gather(&mut note));
        self.play(&mut audio, block);
    }

    /// Calls `tell` for each host note that has ended. If it returns false, the note is reported again next time.
    pub fn report_ended(&self, tell: impl FnMut(Note) -> bool) {
        if let Ok(mut audio) = self.audio.try_lock()
            && let Some(runner) = &mut audio.runner
        {
            runner.report_ended(tell);
        }
    }

    /// Pass on the last block's events for the note output, each with its sample. If `tell` returns false, the rest waits.
    pub fn drain_notes(&self, frames: usize, mut tell: impl FnMut(u32, OutputEvent) -> bool) {
        if P::NOTE_OUTPUT
            && frames > 0
            && let Ok(mut audio) = self.audio.try_lock()
            && let Some(runner) = &mut audio.runner
        {
            runner.drain_notes(|at, event| tell(at.min(frames as u32 - 1), event));
        }
    }

    pub fn latency(&self) -> u32 {
        self.guard(|| self.saved.latency(self.rate())).unwrap_or(0)
    }

    fn play(&self, audio: &mut Audio<P>, block: Block) {
        audio.event_queue.sort();
        if !self.run(audio, |runner, event_queue, end| runner.process(block, event_queue.events(), end)) {
            // Parameter changes still apply without an engine, so that they are saved.
            audio.event_queue.events().for_each(|(_, event)| event.apply(&self.saved.params));
            block.clear_outputs();
            if audio.runner.is_none() {
                self.saved.store.outbox.call_main_thread();
            }
        }
        audio.event_queue.clear();
    }

    /// Runs `work` on the runner. Returns false if there is no usable runner or if `work` panics.
    fn run(
        &self,
        audio: &mut Audio<P>,
        work: impl FnOnce(&mut Runner<P>, &EventQueue, &mut AudioEnd<P>),
    ) -> bool {
        let Audio { runner: Some(runner), broken: broken @ false, end, event_queue } = audio else {
            return false;
        };
        let ran = self.saved.store.guard(Work::Audio, || {
            // SAFETY: this sets the SIMD unit to flush denormal numbers, on which no code inside depends.
            unsafe { no_denormals::no_denormals(|| work(runner, event_queue, end)) };
            self.tail.bpm.store(runner.bpm().unwrap_or(0.0) as f32, Relaxed);
            runner.tail().into_iter().for_each(|seconds| self.tail.seconds.store(seconds, Relaxed));
            runner.plays_by_itself()
        });
        self.tail.plays_by_itself.store(ran == Some(true), Relaxed);
        *broken = ran.is_none();
        !*broken
    }

    /// The tail length in samples for the current state, even if no block has been processed with it. Never blocks.
    pub fn tail(&self) -> u32 {
        let bpm = Some(self.tail.bpm.load(Relaxed).into()).filter(|&bpm| bpm > 0.0);
        if let Some(Some(seconds)) = self.guard(|| Some(self.saved.tail(&*self.saved.store.try_data()?, bpm)))
        {
            self.tail.seconds.store(seconds, Relaxed);
        }
        self.known_tail()
    }

    /// The tail length in samples, as computed by the last block or the last call of [`tail`](Self::tail).
    pub fn known_tail(&self) -> u32 {
        let samples = self.tail.seconds.load(Relaxed) * self.tail.rate.load(Relaxed);
        match self.tail.plays_by_itself.load(Relaxed)
            || self.tail.is_editor_open.load(Relaxed)
            || samples.is_infinite()
        {
            true => ENDLESS,
            // CLAP treats `i32::MAX` and above as infinite.
            false => (samples.ceil() as u32).min(i32::MAX as u32 - 1),
        }
    }

    fn lock(&self) -> MutexGuard<'_, Audio<P>> {
        fault::lock(&self.audio)
    }
}
